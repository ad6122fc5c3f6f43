"""Corrects a profiled method's numbers where the Markov chain alone is wrong, and marks what is still in doubt.

The chain has no memory. That does no harm to counts, except in two places: to reach inside a loop, and to everything
behind a `finally` block that is sometimes cut short.

refine.py       writes the corrections into a solved method; start here
figures.py      one statement's numbers, and two rules for changing them
statements.py   works out each statement's numbers from what was counted, or else from the chain
passes.py       estimates reach in a loop from what the source shows about its passes
spreading.py    the arithmetic of that
cleanups.py     the visits behind a `finally` block or a `close()`
whatif.py       carries counted reach over to assumed probabilities
"""
