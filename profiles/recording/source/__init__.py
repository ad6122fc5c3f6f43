"""The recorder that builds and runs a copy of the project whose sources have counters in them.

    workspace.py      the steps of a recording: prepare the copy, run it, and collect the counts
    plugins.py        turns off the checks of style and design that counters would fail
    permissions.py    lets the counters work under a SecurityManager
    diagnosis.py      explains how counters may have made the command fail
    compiled.py       finds out which files it has compiled
    pooling.py        warns where counters in the source cannot give exact figures
    archive.py        the file that says what the counters mean, and its versions
    counts.py         reads the count files that the running program writes, and turns them into `SiteCounts`

`frontends/java/probes` inserts the counters.
"""
