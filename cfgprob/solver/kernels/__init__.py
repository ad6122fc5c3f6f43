"""The solver's inner loops, in Cython's pure-Python mode: compiled by setup.py, or run as they stand.

Compiled, they check no index. Their callers in `cfgprob.solver` check all input first.
A graph is a pair of arrays: the neighbours of vertex v are `heads[first[v]:first[v + 1]]`.
A kernel that uses another's class imports it as usual and names it in a `.pxd` file of its own:
`cython.cimports` cannot find it when interpreted.
"""
