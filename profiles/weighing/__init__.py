"""Puts a probability on each edge of a flow graph: from a method's `Facts` where it has any, and otherwise estimated.

weights.py      `Weights`, the result; start here
weighing.py     `weigh`, which calls the three below
conditions.py   the edges of conditions, those of loops and of `assert` included
switches.py     the edges of switches
exceptions.py   the edges of throw points and of `try` statements
operand_fit.py  what conditions.py does for a condition that has profile entries
labels.py       finds the case that a label in a profile means
compound.py     relates the probability of `a && b` to those of `a` and `b`
"""
