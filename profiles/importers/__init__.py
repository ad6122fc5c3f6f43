"""Turns the reports of OpenClover, Cobertura and JaCoCo into evidence. docs/importing.md says what each one tells.

A report is read first, without any source:

    parsing.py     Reads the XML, and recognises its format.
    readers.py     Knows the elements of each format.
    hits.py        Decides whether the hits of a Cobertura report are counts.
    records.py     What a report says, in one form for all formats.

Then it is lined up with each source file. The source may have changed since, so each member is checked first:

    evidence.py    Chooses the report's record for a file, and collects the results.
    file_fit.py    Puts each member of the file through the modules below.
    layout.py      Describes the source by lines, and finds the edges that stand for an outcome.
    bytecode.py    Checks that the lines in a JaCoCo or Cobertura report can come from a member.
    dropping.py    Tells which code such a report may lack, though it is up to date.
    clover.py      Checks Clover's records, and finds what each of them counts.
    cobertura.py   Finds what Cobertura's hits count.
    counting.py    Derives the counts of branches from those, with the help of `equations.py`.
    coverage.py    Makes probabilities from reports that only say what ran.

`exporting.py` writes the results as profile entries, for `cfgprob profile import`.
"""
