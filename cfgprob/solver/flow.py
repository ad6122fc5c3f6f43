"""Computes the reach and the visits of every vertex, for walks from given starts. `chain.py` and `walks.py` use it.

`kernels/visits.py` does the arithmetic, and shows an example. This module runs it in floats, and runs it again in
decimals (see `precise.py`) on any graph whose numbers are too small or too large for floats.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgprob.solver import precise
from cfgprob.solver.inputs import Ints, Reals
from cfgprob.solver.kernels import elimination, visits
from cfgprob.solver.plan import Plan


class FlowResult(NamedTuple):
    """What `kernels/visits.py` finds. G[u, v] is the expected number of visits to v on a walk from u."""

    reach: Reals  # for each vertex
    visits: Reals  # for each vertex
    between: Reals  # G between the neighbours in a component, indexed by the plan's slots
    diagonal: Reals  # G[p, p] for each position p on a cycle
    strained: NDArray[np.uint8]  # for each component, 1 if its numbers may have left the range of floats


def find_reach_and_visits(
    plan: Plan, weights: Reals, starts: Ints, graph_of: Ints | None = None
) -> tuple[Reals, Reals]:
    """Return the reach and the visits of each vertex. `weights` are the probabilities of the plan's edges.

    In a closed class visits are infinite, so the share of the long run spent at the vertex is returned instead.
    If the plan holds several graphs, `graph_of` gives each vertex's. A graph that needs decimals then changes
    neither the speed nor the last digits of the others.
    """
    found = run_flow(elimination.Elimination(plan, weights), visits, plan, starts)
    if not found.strained.any():
        return found.reach, found.visits
    if graph_of is None:
        redone = np.ones(plan.size, np.bool_)
    else:
        strained_vertices = plan.vertices[plan.bounds[:-1][found.strained > 0]]
        redone = np.isin(graph_of[plan.vertices], graph_of[strained_vertices])
    exact = _run_in_decimals(plan, weights, starts, redone)
    found.reach[plan.vertices[redone]] = exact.reach
    found.visits[plan.vertices[redone]] = exact.visits
    return found.reach, found.visits


def _run_in_decimals(plan: Plan, weights: Reals, starts: Ints, chosen: NDArray[np.bool_]) -> FlowResult:
    """Solve the part of the plan at the chosen positions, which become the vertices 0, 1, 2... of the result."""
    size = int(chosen.sum())
    renumbered = chosen.cumsum(dtype=np.int32) - 1
    kept = chosen[plan.tails]
    part = Plan(size, renumbered[plan.tails[kept]], renumbered[plan.heads[kept]], np.arange(size, dtype=np.int32))
    start_positions = plan.positions[starts]
    part_starts = renumbered[start_positions[chosen[start_positions]]]
    with precise.digits(precise.FIRST_DIGITS):
        core = precise.kernel("elimination").Elimination(part, precise.decimals(weights[kept][part.edges]))
        return run_flow(core, precise.kernel("visits"), part, part_starts)


def run_flow(core: Any, kernel: Any, plan: Plan, starts: Ints) -> FlowResult:
    """Send one walk from each start. `core` must be fresh.

    `kernel` is the module `kernels/visits.py`, loaded for the same kind of number as `core`: floats or decimals.
    """
    values = np.asarray(core.values)
    values[plan.positions[starts]] = 1
    with np.errstate(all="ignore"):
        reach, between, diagonal, strained = kernel.spread_flow(core, plan.closed.view(np.uint8))
    return FlowResult(
        reach=np.asarray(reach[plan.positions], np.float64),
        visits=np.asarray(values[plan.positions], np.float64),
        between=between,
        diagonal=diagonal,
        strained=strained,
    )
