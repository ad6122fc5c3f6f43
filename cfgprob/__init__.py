"""How likely each statement of a Java program is to run, and why.

The names in `__all__` are the public API. Each is imported on first use, so that a command starts quickly.

A Java file passes through these packages in turn. docs/architecture.md says more about each.

    project     decides which files, settings and profiles to use
    frontends   turns each method into a graph of the paths that a call can take
    profiles    puts a probability on each edge of that graph
    solver      works out from those how likely each vertex is, and how often it runs
    engine      drives the three above over many files, with several processes and a cache
    analysis    answers one question in each of its packages, from the solved methods
    reports     writes the answers as text, JSON, HTML and other formats

Users come in through `api` (Python), `cli` (the command line) or `lsp` (an editor).
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cfgprob.analysis.costs.results import Contribution, CostReport, FileCost, MethodCost, StatementCost
    from cfgprob.analysis.entries.results import Entry, EntryReport
    from cfgprob.analysis.nulls.results import NullChance, NullFinding, NullReport, NullStep
    from cfgprob.api import analyze, cost, entries, null, null_findings, reach
    from cfgprob.frontends.problems import InputError, Problem
    from cfgprob.results import (
        Branch,
        Decision,
        Endings,
        Explanation,
        File,
        Method,
        Report,
        Sensitivity,
        Statement,
        ThrowingCall,
    )
    from cfgprob.solver import MDP, MarkovChain, SolverError, TreeDecomposition, solve_linear_system

__version__ = "0.1.0"
__all__ = [
    "MDP",
    "Branch",
    "Contribution",
    "CostReport",
    "Decision",
    "Endings",
    "Entry",
    "EntryReport",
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
    "ThrowingCall",
    "TreeDecomposition",
    "analyze",
    "cost",
    "entries",
    "null",
    "null_findings",
    "reach",
    "solve_linear_system",
]

# The module that defines each public name. The imports above tell type checkers the same.
_HOMES = {
    "cfgprob.api": ("analyze", "cost", "entries", "null", "null_findings", "reach"),
    "cfgprob.analysis.costs.results": ("Contribution", "CostReport", "FileCost", "MethodCost", "StatementCost"),
    "cfgprob.analysis.entries.results": ("Entry", "EntryReport"),
    "cfgprob.analysis.nulls.results": ("NullChance", "NullFinding", "NullReport", "NullStep"),
    "cfgprob.results": (
        "Branch",
        "Decision",
        "Endings",
        "Explanation",
        "File",
        "Method",
        "Report",
        "Sensitivity",
        "Statement",
        "ThrowingCall",
    ),
    "cfgprob.solver": ("MDP", "MarkovChain", "SolverError", "TreeDecomposition", "solve_linear_system"),
    "cfgprob.frontends.problems": ("InputError", "Problem"),
}


def __getattr__(name: str) -> object:
    """Import a public name when it is first asked for."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
