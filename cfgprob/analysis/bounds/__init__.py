"""Finds the least and the greatest reach that a statement can have, given that some probabilities are uncertain.

ranges   decides which probabilities each branch may take
model    turns methods and those ranges into the solver's input
solve    has the solver find the bounds; the other packages call this
"""
