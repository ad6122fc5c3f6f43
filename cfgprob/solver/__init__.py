"""Markov chains, MDPs and linear systems, solved along tree decompositions. Knows nothing of Java; does no I/O."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cfgprob.solver.chain import MarkovChain as MarkovChain
    from cfgprob.solver.decomposition import TreeDecomposition as TreeDecomposition
    from cfgprob.solver.errors import SolverError as SolverError
    from cfgprob.solver.linear import solve_linear_system as solve_linear_system
    from cfgprob.solver.mdp import MDP as MDP

_HOMES = {
    "MDP": "mdp",
    "MarkovChain": "chain",
    "SolverError": "errors",
    "TreeDecomposition": "decomposition",
    "solve_linear_system": "linear",
}


def compiled() -> bool:
    """Whether the kernels run compiled. Interpreted, they give the same numbers more slowly."""
    from cfgprob.solver.kernels import graphs

    return graphs.is_compiled()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
