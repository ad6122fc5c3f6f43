"""The solver's inner loops. setup.py compiles them with Cython; without a C compiler, Python runs the same source.

    graphs.py          Searches and sorts a directed graph.
    dominance.py       Finds post-dominators, and which branches decide which vertices.
    minimum_degree.py  Chooses an order of elimination.
    fill.py            Finds the edges that eliminating in a given order adds.
    bags.py            Checks a tree decomposition.
    elimination.py     Solves the equations of a Markov chain. The next four build on it.
    visits.py          Finds the reach and visits of all vertices from one start.
    strategies.py      Finds the best strategy of an MDP, for hitting probabilities and discounted sums.
    gains.py           Does the same for mean payoffs.
    extremes.py        Finds the least and greatest reach when probabilities lie in ranges.
    fronts.py          Solves any linear system.

To read a kernel:

- `cython.int[::1]` is an array of C ints. Assigning a numpy array to a name of that type gives a fast view of the same
  memory, so a function often fills the view and returns the array.
- `@cython.cfunc` makes a plain C function, and `@cython.exceptval(check=False)` promises that it never raises.
- A graph is a pair of arrays: the neighbours of vertex v are `heads[offsets[v]:offsets[v + 1]]`. In a `Plan` and an
  `Elimination`, the offsets are called `first`.
- `low` and `high` bound the positions of a component, with `high` excluded. A position below `low` is in a component
  that this one may lead to.

To change one:

- Compiled code checks no index. The callers in `cfgprob.solver` check all input first.
- `cfgprob.solver.precise` runs `elimination.py`, `visits.py`, `strategies.py` and `gains.py` in decimals too. There,
  a constant made with `cython.declare` stays a float, so it may be compared with a value but not multiplied by one.
- A kernel that uses another's class imports it as usual, and names it in a `.pxd` file of its own, because
  `cython.cimports` cannot find it when interpreted. The `.pxd` of the class declares the types of its fields.
"""
