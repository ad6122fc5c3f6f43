"""What both recorders need in order to run the user's command.

work_folder.py    the folder that holds the copy of the project and the count files
copying.py        copies the project
repositories.py   gives the copy a git repository of its own
overwriting.py    changes and removes files in the copy
commands.py       runs the command, in the copy or in place
"""
