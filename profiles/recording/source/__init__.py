"""The recorder that builds and runs a copy of the project whose sources have counters in them.

    workspace.py   the work folder, and the two steps of a recording: prepare the copy, and collect the counts
    copying.py     copies the project
    builds.py      runs the user's command in the copy
    archive.py     the file that says what the counters mean, and its versions
    counts.py      reads the count files that the running program writes, and turns them into `SiteCounts`

`frontends/java/probes` inserts the counters.
"""
