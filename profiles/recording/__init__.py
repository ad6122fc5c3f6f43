"""Makes a profile by running a program and counting what it does.

A *recorder* runs the program and gives plain counts for each site of each method. One translator turns the counts of
any recorder into profile entries.

    site_counts.py   `SiteCounts`, which is all that a recorder has to produce
    translating.py   from `SiteCounts` to a profile
    git_variables.py the variables of a git hook, which the program must not inherit
    source/          the recorder that builds and runs a copy of the project with counters in its sources
"""
