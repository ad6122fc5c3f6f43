"""Works out how the calls of each method in a batch end: which share returns, which throws, and which halts.

    if (a) throw new Refused();       With `a` true 10% of the time and `b` 50%, 10% of the calls throw,
    if (b) System.exit(1);            45% halt and 45% return.

A call takes at most one edge into the exit. So the probability of such an edge is the visits of the vertex that it
leaves, times its own probability, and nothing has to be solved again.

The basis needs more care. In `if (a) throw x; else throw y;` each `throw` depends on `a`, but that the method throws
does not. So each ending is given a vertex of its own, and the solver is asked which branches decide that vertex. This
is done only for the methods that have a way to throw or halt, which are few.

These numbers are about the graph alone. A called method throws here only if the profile says that it does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.frontends.flow import ENTRY, EXIT, Flow
from cfgprob.solver import dependence
from cfgprob.solver.inputs import Flags, Ints, Levels, Reals
from cfgprob.solver.walks import NEARLY_ONE, NEARLY_ZERO

_RETURNS, _THROWS, _HALTS = range(3)  # the order of the fields of `EndingShares`
_ENDING_COUNT = 3


class EndingShares(NamedTuple):
    """The probability of each `Ending`. What they leave of 1 is the share of calls that stay in a loop for ever."""

    returns: float
    throws: float
    halts: float
    basis: int  # the weakest `Basis` among the branches that decide how a call ends


class Edges(NamedTuple):
    """The edges of a batch."""

    sources: Ints
    targets: Ints
    probabilities: Reals
    endings: Levels  # as `mark_endings` returns them

    def only(self, kept: Flags) -> "Edges":
        return Edges(self.sources[kept], self.targets[kept], self.probabilities[kept], self.endings[kept])


def mark_endings(flows: Sequence[Flow]) -> Levels:
    """Return a mark for each edge of these graphs, side by side, which says how a call ends if it exits on that edge.

    This is `Flow.exits` for a whole batch, without a look at each edge.
    """
    throwing: list[int] = []
    halting: list[int] = []
    first_edge = 0
    for flow in flows:
        if flow.throwing_edges:
            throwing += [first_edge + edge for edge in flow.throwing_edges]
        if flow.halting_edges:
            halting += [first_edge + edge for edge in flow.halting_edges]
        first_edge += len(flow.targets)
    marks = np.full(first_edge, _RETURNS, np.int8)
    marks[throwing] = _THROWS
    marks[halting] = _HALTS
    return marks


def find_endings(offsets: Ints, edges: Edges, bases: Levels, visits: Reals) -> dict[int, EndingShares]:
    """Return the endings of the methods that have an edge on which to throw or halt, by their number in the batch.

    `offsets` and `bases` are those of the `Batch`, and `visits` are what solving it gave.
    """
    sizes = np.diff(offsets)
    method_of = np.arange(len(sizes)).repeat(sizes)  # for each vertex
    is_chosen = np.zeros(len(sizes), np.bool_)
    is_chosen[method_of[edges.sources[edges.endings != _RETURNS]]] = True
    chosen = np.flatnonzero(is_chosen)
    if not len(chosen):
        return {}

    # Make a smaller batch of just these methods. After all their vertices come three new ones for each method.
    is_kept = is_chosen[method_of]
    renumbered = (is_kept.cumsum() - 1).astype(np.int32)
    first_ending = int(is_kept.sum())
    ending_count = _ENDING_COUNT * len(chosen)
    kept_edges = is_kept[edges.sources]
    sources, targets, probabilities, marks = edges.only(kept_edges)
    methods = method_of[sources]
    ends_call = targets == offsets[methods] + EXIT
    endings = _ENDING_COUNT * (is_chosen.cumsum() - 1)[methods] + marks  # only meant for the edges that end a call
    new_targets = np.where(ends_call, first_ending + endings, renumbered[targets]).astype(np.int32)
    new_bases = np.concatenate((bases[is_kept], np.zeros(ending_count, np.int8)))
    entries = renumbered[offsets[chosen] + ENTRY]
    is_possible = probabilities > 0
    shape = dependence.find_shape(entries, renumbered[sources], new_targets, is_possible, new_bases)
    verdict = dependence.find_dependence(shape)

    taken = ends_call & is_possible  # An endless loop has infinite visits, which must not be multiplied by 0.
    shares = np.bincount(endings[taken], visits[sources[taken]] * probabilities[taken], ending_count)
    # As with reach, the shape of the graph decides what is exactly 0 or 1, and rounding does not.
    shares = shares.clip(NEARLY_ZERO, NEARLY_ONE)
    shares[~shape.live[first_ending:]] = 0.0
    shares[verdict.certain[first_ending:]] = 1.0
    weakest = verdict.levels[first_ending:].reshape(-1, _ENDING_COUNT).max(axis=1)
    rows = zip(chosen.tolist(), shares.reshape(-1, _ENDING_COUNT).tolist(), weakest.tolist(), strict=True)
    return {number: EndingShares(returns, throws, halts, basis) for number, (returns, throws, halts), basis in rows}
