"""Solves Markov chains, MDPs and linear systems. It knows nothing of Java, and reads and writes no files.

A *Markov chain* is a directed graph with a probability on each edge. A *walk* starts at a vertex and keeps leaving
by an edge picked with those probabilities, as a run of a method moves through its flow graph. The *reach* of a
vertex is the probability that the walk ever meets it, and its *visits* are how often it does so on average. In an
*MDP*, a Markov decision process, a player picks the edge at some vertices, and we ask for the best possible value.

Each such question is a system of linear equations, with one unknown for each vertex. It is solved exactly, by
*eliminating* one vertex after another and rerouting the edges through it. The *width* is the most neighbours that a
vertex has when its turn comes. A graph of n vertices and width t takes about n·t² operations, and flow graphs are
narrow. The method is that of Asadi, Chatterjee, Goharshady, Mohammadi and Pavlogiannis (arXiv 2004.08828).

Other terms that recur:

    source, target  The vertex that an edge comes from, and the one that it leads to. Edges are held in two arrays:
                    edge i leads from `sources[i]` to `targets[i]`.
    component       A largest set of vertices that can all reach one another, such as a loop with its body. A vertex
                    on no cycle is a component by itself. Components are solved one at a time.
    closed class    A component that has a cycle and no edge out: a loop that never ends.
    position        A vertex's number in the order of solving. See `plan.py`.
    tail, head      The positions of an edge's source and target. The kernels know positions only.
    weights         The probabilities of a plan's edges.
    core            An `Elimination`, which holds the working arrays for one question.

For users of the library:

    chain.py, mdp.py   `MarkovChain` and `MDP`. Their base class is in `model.py`.
    linear.py          `solve_linear_system`, for any linear equations.
    decomposition.py   `TreeDecomposition`, with which a user can supply the order of elimination.
    errors.py          `SolverError` and its subclasses.
    formats/           Storm's DRN, PRISM's files, PACE's `.td` and networkx, to and from arrays.

For the analysis of Java, which solves many methods in one call:

    walks.py           Reach and visits of every vertex.
    dependence.py      Which vertices are certain, and which branches decide the others.
    groups.py          The reach of a statement that has several vertices.
    bounds.py          The least and the greatest reach, when probabilities are known only to lie in a range.

Underneath:

    inputs.py          Checks what callers pass, and names the array types.
    graph.py           Components, reachability and sorting.
    ordering.py        Finds a narrow order of elimination.
    plan.py            Lays a graph out for the kernels.
    flow.py            Runs the kernel for reach and visits.
    control.py         Runs the kernels for MDPs.
    precise.py         Runs kernels in long decimals where floats are not enough.
    kernels/           The inner loops, which Cython compiles.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cfgprob.solver.chain import MarkovChain as MarkovChain
    from cfgprob.solver.decomposition import TreeDecomposition as TreeDecomposition
    from cfgprob.solver.errors import SolverError as SolverError
    from cfgprob.solver.linear import solve_linear_system as solve_linear_system
    from cfgprob.solver.mdp import MDP as MDP

# The module of each public name. It is imported on first use, so that starting the program does not load numpy.
_HOMES = {
    "MDP": "mdp",
    "MarkovChain": "chain",
    "SolverError": "errors",
    "TreeDecomposition": "decomposition",
    "solve_linear_system": "linear",
}


def compiled() -> bool:
    """Return whether the kernels run compiled. Interpreted, they give the same numbers more slowly."""
    from cfgprob.solver.kernels import graphs

    return graphs.is_compiled()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
