"""Recording with the agent: count files from real JVMs, laid over the graphs of the sources.

building.py      builds the agent's jar
jar.py           finds the jar, or has it built
sources.py       the sources that a recording is for, and which of them a class comes from
workspace.py     runs a command with the agent, and keeps the counts until they are collected
attaching.py     counts in a JVM that is already running
processes.py     checks that a process is a JVM that can be attached to
shapes.py        the lines of a count file that are about classes
count_files.py   reads count files, one at a time
totals.py        adds them up
matching/        lays the counts of a file's classes over its graphs
collecting.py    turns the totals into a profile, and decides which code is known not to have run
"""
