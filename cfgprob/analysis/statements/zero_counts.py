"""Code that counts never saw is not impossible. This finds how many chances it had, to show "0 of N"."""

from collections.abc import Iterator

from cfgprob.engine.batch import Solved
from cfgprob.frontends.sites import Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import Basis


def count_unseen(method: Solved) -> dict[int, int]:
    """For vertices with reach 0: the runs of the most-run counted branch that could have led there."""
    flow, chances = method.flow, dict[int, int]()
    for runs, vertex in sorted(_counted_vertices(method), reverse=True):
        pending = [vertex]
        while pending:
            current = pending.pop()
            for target in flow.targets[flow.edge_offsets[current] : flow.edge_offsets[current + 1]]:
                if not method.reach[target] and target not in chances:
                    chances[target] = runs
                    pending.append(target)
    return chances


def _counted_vertices(method: Solved) -> Iterator[tuple[int, int]]:
    calls = method.weights.facts.calls
    for site, origin in method.weights.origins.items():
        if origin.basis != Basis.PROFILE or not isinstance(site, Operand | Switch | ThrowPoint):
            continue
        if isinstance(site, Switch):
            vertices = [vertex for stage in site.stages for vertex in stage.vertices]
        else:
            vertices = site.vertices + (site.first_vertices if isinstance(site, Operand) else [])
        if entry := origin.entry:
            counted = entry.throws if isinstance(site, ThrowPoint) else entry.counts or entry.cases
            runs = counted.total if counted else None
        else:
            runs = calls and min(calls * sum(method.visits[vertex] for vertex in vertices), 1e18)
        yield from ((round(runs), vertex) for vertex in vertices if runs and method.reach[vertex])
