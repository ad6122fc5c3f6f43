"""`cfgprob diff`: which statements became more or less likely since a git revision, which is called the *base*.

The work goes through these modules in order:

    revision   Reads the base's files from the repository.
    spelling   Finds the names that the work tree's files really have, to compare them with git's.
    sides      Chooses the files and profiles to analyse, for the base and for the work tree.
    outlines   Keeps, of each solved method, what is needed to compare it.
    pairing    Finds which statement of the base each statement of the work tree is.
    comparing  Compares the reach in each pair, and applies the rule `changed-reach`.
"""
