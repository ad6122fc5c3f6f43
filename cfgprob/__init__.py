"""How likely each statement of a Java program is to run, and why.

The names in `__all__` are the public API. Each is imported on first use, so that a command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cfgprob.analysis.costs.results import Contribution, CostReport, FileCost, MethodCost, StatementCost
    from cfgprob.analysis.nulls.results import NullChance, NullFinding, NullReport, NullStep
    from cfgprob.api import analyze, cost, null, null_findings, reach
    from cfgprob.frontends.problems import InputError, Problem
    from cfgprob.results import Branch, Decision, Explanation, File, Method, Report, Sensitivity, Statement
    from cfgprob.solver import MDP, MarkovChain, SolverError, TreeDecomposition, solve_linear_system

__version__ = "0.1.0"
__all__ = [
    "MDP",
    "Branch",
    "Contribution",
    "CostReport",
    "Decision",
    "Explanation",
    "File",
    "FileCost",
    "InputError",
    "MarkovChain",
    "Method",
    "MethodCost",
    "NullChance",
    "NullFinding",
    "NullReport",
    "NullStep",
    "Problem",
    "Report",
    "Sensitivity",
    "SolverError",
    "Statement",
    "StatementCost",
    "TreeDecomposition",
    "analyze",
    "cost",
    "null",
    "null_findings",
    "reach",
    "solve_linear_system",
]

_HOMES = {
    "cfgprob.api": ("analyze", "cost", "null", "null_findings", "reach"),
    "cfgprob.analysis.costs.results": ("Contribution", "CostReport", "FileCost", "MethodCost", "StatementCost"),
    "cfgprob.analysis.nulls.results": ("NullChance", "NullFinding", "NullReport", "NullStep"),
    "cfgprob.results": (
        "Branch",
        "Decision",
        "Explanation",
        "File",
        "Method",
        "Report",
        "Sensitivity",
        "Statement",
    ),
    "cfgprob.solver": ("MDP", "MarkovChain", "SolverError", "TreeDecomposition", "solve_linear_system"),
    "cfgprob.frontends.problems": ("InputError", "Problem"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
