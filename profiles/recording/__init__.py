"""Makes a profile by running a program and counting what it does.

A *recorder* runs the program and gives plain counts for each site of each method. One translator turns the counts of
any recorder into profile entries.

    site_counts.py   `SiteCounts`, which is all that a recorder has to produce
    translating.py   from `SiteCounts` to a profile
    git_variables.py the variables of a git hook, which the program must not inherit
    count_paths.py   finds count files, and tells which recorder wrote one
    choice.py        which code the user wants to have recorded
    reading.py       reads the source files
    graphs.py        reads the sources into the graphs that the counts are for
    twins.py         tells apart two classes of the same name
    skipping.py      the option --skip
    running/         copies the project, and runs the user's command
    agent/           the recorder that adds counters to classes as a JVM loads them
    source/          the recorder that builds and runs a copy of the project with counters in its sources
"""
