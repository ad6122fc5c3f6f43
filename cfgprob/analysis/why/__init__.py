"""Explains why a statement is as likely as it is. This is the question that `reach` asks.

paths         finds the likeliest path to each statement of a method
sensitivity   finds how much one statement's reach depends on each branch
explain       puts both together in an `Explanation`
"""
