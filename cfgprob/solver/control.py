"""Sets up strategy iteration for an MDP, and solves again in decimals any component that rounding leaves in doubt.

`mdp.py` and `bounds.py` use this module. `kernels/strategies.py` explains the iteration itself.

The doubt arises because the kernel takes two edges as *tied* if their values differ by no more than rounding. That is
harmless unless the choice comes up very often. Suppose that a pass of a loop meets the target with probability 1e-15
if the player picks one edge, and with 2e-15 if the other, and otherwise fails with probability 1e-15 or repeats. The
two edges differ only in the 16th digit, yet always picking one gives 1/2, and always picking the other gives 2/3.
The kernel reports such components to a *referee*, which is made here.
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

SPARE_DIGITS = 12  # In decimals, a difference in only this many of the last digits is put down to rounding.
DIGITS_GROWTH = 4  # Each new attempt has this many times the digits of the last, so that few attempts are needed.
# These two count margins of rounding. They are whole numbers so that they multiply floats and decimals alike.
FAINT = 10**8  # An edge that adds less to a value is *faint*: it is known to fewer than eight digits.
NEGLIGIBLE = 100  # If no strategy could gain more than this, a tie does not matter.


class Layout:
    """What strategy iteration needs to know of a graph besides its plan. Vertices are named by their positions."""

    controlled: Flags  # for each position, whether the player has a choice there
    largest: int  # the size of the largest component
    turns: Ints  # the order of updating: by component, and within one, successors first as far as cycles allow
    entering: Ints  # the edges into position p from its own component are inward[entering[p]:entering[p + 1]]
    inward: Ints
    origins: Ints  # for each edge in `inward`, the position that it comes from

    def __init__(self, plan: Plan, controlled: Flags) -> None:
        self.controlled = controlled & (plan.degrees() > 1)  # A lone edge is no choice.
        self.largest = int(np.diff(plan.bounds).max(initial=0))
        successors_first = graphs.sort_successors_first(plan.first, plan.heads, plan.positions)
        _, self.turns = sort_by(successors_first, plan.components, plan.component_count)
        inside_components = np.flatnonzero(plan.slots != LEAVES).astype(np.int32)
        self.entering, self.inward = sort_by(inside_components, plan.heads, plan.size)
        self.origins = plan.tails[self.inward]


def make_iteration(
    core: Elimination, layout: Layout, minimize: bool, rewards: Reals | None = None, long_run: bool = False
) -> Iteration:
    """Return an `Iteration` with its referee. Set `long_run` if it is to find mean payoffs.

    `rewards` are those of the plan's edges. The core's weights must be 1 at controlled vertices, and are overwritten.
    """

    def referee(iteration: Iteration, component: int, surely_in_doubt: bool) -> None:
        if surely_in_doubt or _may_hide_a_better_loop(iteration, component, long_run):
            _decide_in_decimals(iteration, component, long_run)

    return Iteration(core, layout, minimize, rewards, referee)


def _may_hide_a_better_loop(iteration: Any, component: int, long_run: bool) -> bool:
    """Return whether some loop of nearly equal values has both a tied choice and a faint edge.

    Only there can rounding matter, as in the example above. This is a heuristic, which spares most ties the decimals.
    """
    core = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]
    values = np.asarray(core.values)

    # All of these arrays have one element for each edge out of the component's vertices.
    offsets = np.asarray(core.first[low : high + 1])
    tails = np.arange(low, high, dtype=np.int32).repeat(np.diff(offsets))
    heads = np.asarray(core.heads[offsets[0] : offsets[-1]])
    weights = np.asarray(core.weights[offsets[0] : offsets[-1]])
    differences = abs(values[heads] - values[tails])
    margins = iteration.tolerance * abs(values[tails]) + iteration.floor
    is_choice = np.asarray(iteration.controlled)[tails] > 0
    is_inner = (np.asarray(core.fixed)[tails] == 0) & (heads >= low)  # A walk can take it and stay in the component.

    # Find the loops along which the value hardly changes. From here on, vertices count from the component's first.
    is_flat = is_inner & (differences <= np.where(is_choice, 2 * margins, FAINT * margins))
    sources, targets = tails - low, heads - low
    loop_of = find_components(high - low, sources[is_flat], targets[is_flat]).of

    is_tied = is_flat & is_choice & (weights == 0)  # The edge was not picked, but looks as good as the one that was.
    if not long_run:
        is_tied &= iteration.sign * (iteration.bound - values[tails]) > NEGLIGIBLE * margins
    tied_sources, tied_targets = sources[is_tied], targets[is_tied]
    ends = _follow_certain_edges(high - low, sources, targets, weights > 0, is_inner)
    is_exact_tie = ends[tied_sources] == ends[tied_targets]  # Both edges lead to the same vertex for certain.
    is_on_loop = loop_of[tied_sources] == loop_of[tied_targets]
    loops_with_a_tie = loop_of[tied_sources[is_on_loop & ~is_exact_tie]]

    is_faint = ~is_choice & (differences > margins) & (weights * differences < FAINT * margins)
    return bool(np.isin(loops_with_a_tie, loop_of[sources[is_faint]]).any())


def _follow_certain_edges(size: int, sources: Ints, targets: Ints, is_taken: Flags, is_inner: Flags) -> Ints:
    """Return where the walk from each vertex of a component first branches at random, meets a target or leaves."""
    is_only_edge = is_taken & (np.bincount(sources[is_taken], minlength=size)[sources] == 1)
    followed = is_only_edge & is_inner
    ends = np.arange(size, dtype=np.int32)
    ends[sources[followed]] = targets[followed]
    for _ in range(len(ends).bit_length()):  # Each round doubles the distance that has been followed.
        ends = ends[ends]
    return ends


def _decide_in_decimals(whole: Iteration, component: int, long_run: bool) -> None:
    """Solve the component with more and more digits until no doubt is left, and store the result in `whole`."""
    excerpt = precise.Excerpt(whole.core, component)
    layout = Layout(excerpt.plan, excerpt.inside & (np.asarray(whole.controlled)[excerpt.origins] > 0))
    rewards = None
    if whole.paid or long_run:
        rewards = precise.decimals(np.asarray(whole.rewards)[excerpt.edges])

    # Start from the strategy that floats have found. A vertex has its edges in the same order here as in the whole.
    controlled = np.flatnonzero(layout.controlled)
    whole_choices = np.asarray(whole.choices)
    choices = excerpt.plan.first.copy()
    choices[controlled] += whole_choices[excerpt.origins[controlled]] - excerpt.edges[choices[controlled]]

    in_doubt = True

    def referee(iteration: Any, component: int, surely_in_doubt: bool) -> None:
        nonlocal in_doubt
        in_doubt = surely_in_doubt or _may_hide_a_better_loop(iteration, component, long_run)

    digits = precise.FIRST_DIGITS
    while in_doubt:
        in_doubt = False  # It stays so unless the kernel calls the referee.
        with precise.digits(digits):
            core = excerpt.make_core()
            iteration = precise.kernel("strategies").Iteration(core, layout, whole.sign < 0, rewards, referee)
            iteration.tolerance = Decimal(10) ** (SPARE_DIGITS - digits)
            iteration.patience = digits**2  # This grows too, in case the last attempt only ran out of rounds.
            iteration.choices = choices  # The array is shared, so each attempt goes on from the last.
            if long_run:
                precise.kernel("gains").sweep_gains(iteration)
            else:
                iteration.sweep(0, excerpt.plan.component_count)
        digits *= DIGITS_GROWTH

    excerpt.copy_back(core)
    whole_choices[excerpt.origins[controlled]] = excerpt.edges[choices[controlled]]
    whole.rounds = max(whole.rounds, iteration.rounds)
