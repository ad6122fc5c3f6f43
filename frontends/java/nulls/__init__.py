"""Reads what Java code does to local variables that may be null, and writes it down as `frontends.effects`.

nullness.py     The way in, and all that the analysis of nulls sees.
variables.py    A method's local variables, and the places that name each.
uses.py         What each of those places does: assigns the variable, tests it or dereferences it.
suspects.py     Which variables are worth examining.
tracking.py     Turns uses into effects on the vertices of a detailed graph.
formulas.py     The tests for null that are not spelt `x == null`.
guards.py       The calls that do not return, always or for a null.

What a call does with a null:

bodies.py       Chooses among the method's body, its documented contract and a guess from its name.
running.py      Goes through a body.
expressions.py  Evaluates an expression of which only some variables are known.
contracts.py    Knows the libraries, and makes the guesses.

Leaving out the paths that cannot happen:

links.py        Finds the tests that go together.
claims.py       Recognises one test in its different spellings.
getters.py      Tells the methods that change nothing.
flags.py        Follows the values of primitive variables, such as `found`.
labels.py       Follows which enum constant or string a variable holds.
sizes.py        Follows whether a collection is empty.
properties.py   Follows what comparisons have shown of a field or a getter.
handlers.py     Keeps unchecked exceptions away from the handlers of checked ones.
"""
