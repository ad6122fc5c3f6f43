"""Gives the reach and visits of every statement. This is the question that `analyze` asks.

results       turns solved methods into the public result classes
exceptions    tells how a method's calls end, and which calls in it throw
zero_counts   finds the N in "0 of N", for code that a profile never saw running
"""
