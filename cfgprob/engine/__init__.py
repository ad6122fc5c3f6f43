"""Solves the methods of a project, in batches, with several processes and a cache. `analysis` builds on the results.

batch       solves many methods in one call of the solver
refining    corrects reach inside loops and behind `finally`, from what a profile has counted
pipeline    takes source files through every stage, up to solved methods
locations   finds the statement or method at FILE:LINE in a solved file
question    the base class of an analysis that runs over every file
runner      `Run`, which asks a question of every file
workers     where the work is done: in this process, in a pool, or on the caller's executor
cache       keeps answers on disk between runs
endings     how likely a call is to return, to throw, to halt or never to end
summaries   a question that describes each method in plain values, for linking methods by their calls
"""
