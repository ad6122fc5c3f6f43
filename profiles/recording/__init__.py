"""Makes a profile by running a program and counting what it does.

A *recorder* runs the program and gives plain counts for each site of each method. One translator turns the counts of
any recorder into profile entries.

    site_counts.py   `SiteCounts`, which is all that a recorder has to produce
    translating.py   from `SiteCounts` to a profile
    source/          the recorder that builds and runs a copy of the project with counters in its sources
"""
