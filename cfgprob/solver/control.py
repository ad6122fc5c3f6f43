"""Sets up strategy iteration on a plan, and settles in decimals the components that it is unsure of.

To ask many questions of one model, call `prepare` once. Then, for each, set the targets in `core.fixed` and
`core.values`, `sweep` the components from the lowest target's to the start's, read the value, and clear them again.
"""

from decimal import Decimal
from typing import Any

import numpy as np

from cfgprob.solver import precise
from cfgprob.solver.graph import find_components, sort_by
from cfgprob.solver.inputs import Flags, Ints, Reals
from cfgprob.solver.kernels import graphs
from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.strategies import Iteration
from cfgprob.solver.plan import LEAVES, Plan

SPARE_DIGITS = 12  # of those that decimals have, how many are left to rounding


class Layout:
    """The symbolic step of strategy iteration. `controlled` is given per position."""

    def __init__(self, plan: Plan, controlled: Flags) -> None:
        self.plan = plan
        self.controlled = controlled & (np.diff(plan.first) > 1)  # a lone edge is no choice
        self.largest = int(np.diff(plan.bounds).max(initial=0))
        finished = graphs.sort_successors_first(plan.first, plan.heads, plan.positions)
        self.turns = sort_by(finished, plan.components, len(plan.cyclic))[1]
        # The edges into position p from its own component are inward[entering[p]:entering[p + 1]].
        inner = np.flatnonzero(plan.slots != LEAVES).astype(np.int32)
        self.entering, self.inward = sort_by(inner, plan.heads, plan.size)
        self.origins = plan.tails[self.inward]


def prepare(
    layout: Layout, weights: Reals, minimize: bool, rewards: Reals | None = None, long_run: bool = False
) -> Iteration:
    """Weights and rewards are per edge of the plan. A controlled vertex's weights must be 1."""
    return make_iteration(Elimination(layout.plan, weights.copy()), layout, minimize, rewards, long_run)


def make_iteration(
    core: Elimination, layout: Layout, minimize: bool, rewards: Reals | None = None, long_run: bool = False
) -> Iteration:
    """As `prepare`, on a core whose weights may be overwritten."""

    def referee(iteration: Iteration, component: int, certain: bool) -> None:
        if certain or _may_hide_a_better_loop(iteration, component, long_run):
            _settle(iteration, component, long_run)

    return Iteration(core, layout, minimize, rewards, referee)


def _may_hide_a_better_loop(iteration: Any, component: int, long_run: bool) -> bool:
    """Rounding matters only on a loop of nearly equal values that has both a tied choice and a faint edge."""
    core = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]
    first, values = np.asarray(core.first[low : high + 1]), np.asarray(core.values)
    tails = np.arange(low, high, dtype=np.int32).repeat(np.diff(first))
    heads, weights = (np.asarray(column[first[0] : first[-1]]) for column in (core.heads, core.weights))
    steps, margins = abs(values[heads] - values[tails]), iteration.tolerance * abs(values[tails]) + iteration.floor
    choosing, free = np.asarray(iteration.controlled)[tails] > 0, np.asarray(core.fixed)[tails] == 0
    calm = free & (heads >= low) & (steps <= np.where(choosing, 2 * margins, 10**8 * margins))
    loops = find_components(high - low, tails[calm] - low, heads[calm] - low).of
    tied = calm & choosing & (weights == 0)
    ends = _follow_certain_edges(tails, heads, weights, free, low, high)
    tied &= ends[tails - low] != np.where(calm, ends[(heads - low).clip(0)], -1)  # else the tie is exact
    if not long_run:
        tied &= iteration.sign * (iteration.bound - values[tails]) > 100 * margins
    tied[tied] = loops[tails[tied] - low] == loops[heads[tied] - low]
    faint = ~choosing & (steps > margins) & (weights * steps < 10**8 * margins)
    return bool(np.isin(loops[tails[tied] - low], loops[tails[faint] - low]).any())


def _follow_certain_edges(tails: Ints, heads: Ints, weights: Reals, free: Flags, low: int, high: int) -> Ints:
    """Per vertex of a component: where its walk first meets chance, a target or the way out."""
    ends = np.arange(high - low, dtype=np.int32)
    taken = weights > 0
    certain = taken & free & (heads >= low) & (np.bincount(tails[taken] - low, minlength=len(ends))[tails - low] == 1)
    ends[tails[certain] - low] = heads[certain] - low
    for _ in range(len(ends).bit_length()):
        ends = ends[ends]
    return ends


def _settle(whole: Iteration, component: int, long_run: bool) -> None:
    """Solves the component again with more and more digits, until no doubt is left."""
    excerpt = precise.Excerpt(whole.core, component)
    layout = Layout(excerpt.plan, excerpt.inside & (np.asarray(whole.controlled)[excerpt.origins] > 0))
    rewards = precise.decimals(np.asarray(whole.rewards)[excerpt.edges]) if whole.paid or long_run else None
    length, settled = precise.FIRST_DIGITS, False
    chosen, choices = np.flatnonzero(layout.controlled), excerpt.plan.first.copy()
    choices[chosen] += np.asarray(whole.choices)[excerpt.origins[chosen]] - excerpt.edges[choices[chosen]]

    def object_to(iteration: Any, component: int, certain: bool) -> None:
        nonlocal settled
        settled = not (certain or _may_hide_a_better_loop(iteration, component, long_run))

    while not settled:
        with precise.digits(length):
            core, settled = excerpt.elimination(whole.core.weights), True
            iteration = precise.kernel("strategies").Iteration(core, layout, whole.sign < 0, rewards, object_to)
            iteration.tolerance, iteration.patience = Decimal(10) ** (SPARE_DIGITS - length), length**2
            iteration.choices = choices  # each attempt goes on from the last
            if long_run:
                precise.kernel("gains").sweep_gains(iteration)
            else:
                iteration.sweep(0, len(excerpt.plan.cyclic))
        length *= 4
    excerpt.report(core)
    np.asarray(whole.choices)[excerpt.origins[chosen]] = excerpt.edges[choices[chosen]]
    whole.rounds = max(whole.rounds, iteration.rounds)
