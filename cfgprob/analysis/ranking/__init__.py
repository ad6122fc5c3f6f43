"""`cfgprob rank`: puts the findings of another tool, such as SpotBugs or PMD, in order of how often their lines run.

log       Reads the tool's findings from a SARIF file, which SARIF calls a *log*.
locating  Matches each finding to a source file and a statement, whose reach is known.
ordering  Sorts the findings, gives each a rank, and writes both back into the log.
"""
