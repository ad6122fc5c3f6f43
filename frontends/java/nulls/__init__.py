"""Reads what Java code does to local variables that may be null, and writes it down as `frontends.effects`.

nullness.py    The way in, and all that the analysis of nulls sees.
variables.py   A method's local variables, and the places that name each.
uses.py        What each of those places does: assigns the variable, tests it or dereferences it.
suspects.py    Which variables are worth examining.
tracking.py    Turns uses into effects on the vertices of a detailed graph.
links.py       Finds the tests that go together, so that impossible paths are left out.
claims.py      Recognises one test in its different spellings.
flags.py       Follows the values of primitive variables, such as `found`.
trust.py       What a search for faults takes on trust, such as that `fail()` does not return.
"""
