"""Finds the site in the source that each profile entry is about. The result for one method is its `Facts`.

facts.py            `Facts`, the `Evidence` that gives them, and how the facts of several profiles add up; start here
sites.py            the text by which a profile names each site of a method
entries.py          matches one method's entries to its sites
statements.py       names a method's statements, and matches the entries for them
outline.py          which statements of a method must come before which, and which can repeat
methods.py          matches a profile's methods to those of a file
staleness.py        decides which of the methods that matched nothing are stale
derived_counts.py   works out the counts of exceptions that a profile leaves open
starter.py          writes the profile that `cfgprob profile init` gives a user to fill in
"""
