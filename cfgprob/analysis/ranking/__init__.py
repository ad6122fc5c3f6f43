"""`cfgprob rank`: puts the findings of another tool, such as SpotBugs or PMD, in order of how often their lines run.

members   Takes members out of JSON objects, and checks their types.
rules     Looks up a finding's rule, and the severity and the message that come from it.
regions   Turns a tool's lines, columns and offsets into ours.
log       Reads the tool's findings from a SARIF file, which SARIF calls a *log*.
locating  Matches each finding to a source file and a statement, whose reach is known.
ordering  Sorts the findings, gives each a rank, and writes both back into the log.

Numbers such as 3.27.10 in these modules are sections of the standard, SARIF 2.1.0.
"""
