"""Where walks from given starts go: reach and visits of every vertex."""

from typing import Any

import numpy as np

from cfgprob.solver import precise
from cfgprob.solver.inputs import Ints, Reals
from cfgprob.solver.kernels import elimination, visits
from cfgprob.solver.plan import Plan


def spread(plan: Plan, weights: Reals, starts: Ints, graph_of: Ints | None = None) -> tuple[Reals, Reals]:
    """Reach and visits per vertex. In a closed class, the share of the long run stands in place of visits.

    `graph_of` tells separate graphs apart, so that one whose numbers are beyond floats changes no other's.
    """
    reach, counts, (_, _, strained) = run_flow(elimination.Elimination(plan, weights), visits, plan, starts)
    if not strained.any():
        return reach, counts
    chosen = np.ones(plan.size, np.bool_)  # per position
    if graph_of is not None:
        chosen = np.isin(graph_of[plan.vertices], graph_of[plan.vertices[plan.bounds[:-1][strained > 0]]])
    numbers, edges = chosen.cumsum(dtype=np.int32) - 1, chosen[plan.tails]
    size, entered = int(chosen.sum()), plan.positions[starts]
    part = Plan(size, numbers[plan.tails[edges]], numbers[plan.heads[edges]], np.arange(size, dtype=np.int32))
    with precise.digits(precise.FIRST_DIGITS):
        core = precise.kernel("elimination").Elimination(part, precise.decimals(weights[edges][part.edges]))
        found = run_flow(core, precise.kernel("visits"), part, numbers[entered[chosen[entered]]])
    reach[plan.vertices[chosen]], counts[plan.vertices[chosen]] = found[:2]
    return reach, counts


def run_flow(core: Any, kernel: Any, plan: Plan, starts: Ints) -> tuple[Reals, Reals, Any]:
    """Reach and visits per vertex, and the rest of what `spread_flow` returns."""
    values = np.asarray(core.values)
    values[plan.positions[starts]] = 1
    with np.errstate(all="ignore"):
        reach, *rest = kernel.spread_flow(core, plan.closed.view(np.uint8))
    return np.asarray(reach[plan.positions], np.float64), np.asarray(values[plan.positions], np.float64), rest
