"""Finds how many runs could have led to code that a profile never saw running.

Such code has a reach of 0, but it is not impossible, so the reports show "0 of N" instead of "0%". If `x` in
`if (x) retry();` was counted as false 1,000 times and never as true, `retry()` is shown as "0 of 1,000".
"""

from collections.abc import Iterator
from itertools import chain

from cfgprob.engine.batch import Solved
from cfgprob.frontends.sites import Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import Basis, ProfileEntry

_MOST_RUNS = 1e18  # Visits can be infinite, but the result must be a whole number that fits in 64 bits.


def count_unseen(method: Solved) -> dict[int, int]:
    """Return, for vertices with reach 0, the runs of the most-run counted branch that could have led there.

    From each counted branch, the busiest first, this follows the edges through all the unreached vertices behind it.
    """
    flow = method.flow
    missed_runs: dict[int, int] = {}
    for runs, branch_vertex in sorted(_counted_vertices(method), reverse=True):
        pending = [branch_vertex]
        while pending:
            for edge in flow.edges(pending.pop()):
                target = flow.targets[edge]
                if method.reach[target] == 0 and target not in missed_runs:
                    missed_runs[target] = runs
                    pending.append(target)
    return missed_runs


def _counted_vertices(method: Solved) -> Iterator[tuple[int, int]]:
    """Yield the runs and the vertex of each branch that is reached, and whose probabilities come from counts."""
    for site, origin in method.weights.origins.items():
        if origin.basis != Basis.PROFILE or not isinstance(site, Operand | Switch | ThrowPoint):
            continue
        vertices = _vertices_of(site)
        runs = _counted_runs(site, origin.entry) if origin.entry else _derived_runs(method, vertices)
        if not runs:
            continue
        for vertex in vertices:
            if method.reach[vertex]:
                yield round(runs), vertex


def _vertices_of(site: Operand | Switch | ThrowPoint) -> list[int]:
    if isinstance(site, Switch):
        return list(chain.from_iterable(stage.vertices for stage in site.stages))
    if isinstance(site, Operand):
        return site.vertices + site.first_vertices
    return site.vertices


def _counted_runs(site: Operand | Switch | ThrowPoint, entry: ProfileEntry) -> float | None:
    """Return how many runs an entry has counted, or None if it gives a probability instead."""
    if isinstance(site, ThrowPoint):
        return entry.throws.total if entry.throws else None
    counted = entry.counts or entry.cases
    return counted.total if counted else None


def _derived_runs(method: Solved, vertices: list[int]) -> float | None:
    """Return how often a site without an entry ran, going by the method's counted calls, if it has any.

    An example is a call in a `try`, in a profile which lists all the exceptions that happened and has none for it.
    """
    calls = method.weights.facts.calls
    if not calls:
        return None
    return min(calls * method.total_visits(vertices), _MOST_RUNS)
