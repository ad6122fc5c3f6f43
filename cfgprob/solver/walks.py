"""Finds the reach, the visits and the level of every vertex in a batch of graphs. The analysis of Java runs on this.

Each graph has one start. A walk leaves each vertex by its edges' probabilities, and ends at a vertex that has no
edges. Many graphs are solved in one call, because a call into numpy costs more than solving a typical method.

For example, let the test of `while (c) body();` be true with probability 3/4. The test has reach 1 and 4 visits,
and the body has reach 3/4 and 3 visits.

A *level* is a small number that the caller puts on each branch vertex. The solver only compares levels, and gives
each vertex the highest level among the branches that decide whether and how often it runs. The analysis of Java passes
each branch's basis as its level: 0 for structure, 1 for a profile, 2 for coverage and 3 for an estimate. So a statement
behind one counted branch and one guessed branch gets level 3, and is shown as a guess.

The solver *eliminates* the vertices one at a time, and joins each one's neighbours by direct edges. The *width* of an
order of elimination is the most neighbours that a vertex has at its turn. Every order gives the same numbers, but a
wide one takes longer.

The stages are:

1. Keep the caller's order, unless its width is above `NARROW` and a narrower order can be found.
2. Let `dependence.py` work out from the graph alone what is impossible, what is certain, and the levels.
3. Let `flow.py` compute reach and visits, in O(n·t²) for n vertices and width t.
4. Clamp them, so that a reach is exactly 0 or 1 only where stage 2 found the vertex impossible or certain.
5. Combine the results for each set of `Copies`. If one walk can meet several of them, `groups.py` must solve again.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgprob.solver import dependence
from cfgprob.solver.errors import SolverError
from cfgprob.solver.flow import find_reach_and_visits
from cfgprob.solver.graph import find_components, highest_by, invert, sort_by
from cfgprob.solver.groups import reach_groups
from cfgprob.solver.inputs import (
    MOST,
    Flags,
    Ints,
    Levels,
    Reals,
    check_distributions,
    check_edges,
    check_flat,
    check_indices,
    check_order,
    check_reals,
)
from cfgprob.solver.ordering import Fill, find_order
from cfgprob.solver.plan import Plan

NARROW = 6  # An order up to this width is cheap to solve in, so no better one is sought.
NEARLY_ZERO = float(np.finfo(np.float64).tiny)  # The least reach of a vertex that is possible.
NEARLY_ONE = float(np.nextafter(1.0, 0.0))  # The greatest reach of a vertex that is not certain.
ROUNDING_ERROR = 1e-9  # A computed reach that is further than this from 1 is not 1.


class Copies(NamedTuple):
    """Vertices of one graph that stand for one thing, and so need one combined result.

    For example, a `finally` block is in the graph once for each route out of its `try`, and so is each statement in it.
    """

    vertices: Sequence[int]
    exclusive: bool  # the caller's promise that no walk meets two different ones, so that their reach adds up
    # True for the last vertices of the copies of a `finally` block. From each, the walk resumes what the block had
    # interrupted: one copy goes on to return, another to throw. False for the copies of a statement.
    resumes: bool


class Walks(NamedTuple):
    """The results for a batch."""

    reach: Reals  # for each vertex; exactly 1 only if it is certain, and exactly 0 only if it is impossible
    visits: Reals  # for each vertex; infinite in a loop that is entered and never ends
    levels: Levels  # for each vertex, the highest level of a branch that decides it
    copies_reach: Reals  # for each set of copies, the probability of meeting any of them
    copies_visits: Reals  # for each set of copies, the visits to all of them together
    copies_levels: Levels  # for each set of copies, the level that they have as one vertex
    widths: Ints  # for each graph, the width of its order
    order: Ints  # the order of elimination that was used


def solve_walks(
    offsets: Ints,
    starts: Ints,
    sources: Ints,
    targets: Ints,
    probabilities: Reals,
    order: Ints,
    levels: Levels,
    copies: Sequence[Copies] = (),
) -> Walks:
    """Solve a batch, in which graph g has the vertices from `offsets[g]` to `offsets[g + 1] - 1`.

    The same stretch of `order` lists that graph's vertices in a good order of elimination, and its walks begin at
    `starts[g]`. `levels` gives the level of each branch vertex, and is 0 for all other vertices.
    """
    graph_of = _number_graphs(offsets)
    size = len(graph_of)
    graph_count = len(offsets) - 1
    sources, targets = check_edges(size, sources, targets)
    starts = check_indices(starts, size, "starts", graph_count)
    order = check_order(order, size)
    _require_graphs(graph_of, starts, np.arange(graph_count, dtype=np.int32), "starts")
    _require_graphs(graph_of, order, graph_of, "order")
    _require_graphs(graph_of, targets, graph_of[sources], "targets")
    levels = check_flat(levels, "levels", "iu", "whole numbers", size).astype(np.int8)
    probabilities = check_reals(probabilities, "probabilities", len(sources))
    positive = probabilities > 0
    probabilities = check_distributions(size, sources, targets, probabilities, positive)

    order, widths = _narrow_order(graph_of, graph_count, sources, targets, order)
    shape = dependence.find_shape(starts, sources, targets, positive, levels)
    decided = dependence.find_dependence(shape)

    taken = positive & shape.live[sources]
    plan = Plan(size, sources[taken], targets[taken], order)
    weights = probabilities[taken][plan.edges]
    reach, visits = find_reach_and_visits(plan, weights, starts, graph_of)
    visits[plan.flag_endless_vertices()] = np.inf
    reach, visits = _clamp(reach, visits, shape.live, decided.certain, decided.cyclic)

    walks = Walks(
        reach=reach,
        visits=visits,
        levels=decided.levels,
        copies_reach=np.empty(0),
        copies_visits=np.empty(0),
        copies_levels=np.empty(0, np.int8),
        widths=widths,
        order=order,
    )
    if len(copies) == 0:
        return walks
    return _add_copies(walks, copies, graph_of, shape, plan, weights)


def _number_graphs(offsets: Ints) -> Ints:
    """Return the graph of each vertex: the offsets [0, 2, 3] give [0, 0, 1]."""
    checked = check_indices(offsets, MOST, "offsets")
    sizes = np.diff(checked)
    if len(checked) == 0 or checked[0] != 0 or (sizes <= 0).any():
        raise SolverError("offsets must start at 0 and rise: every graph has at least its start")
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def _require_graphs(graph_of: Ints, vertices: Ints, expected: Ints, name: str) -> None:
    """Raise an error unless each `vertices[i]` is in the graph `expected[i]`."""
    astray = graph_of[vertices] != expected
    if astray.any():
        index = astray.argmax()
        raise SolverError(f"{name}[{index}] is vertex {vertices[index]}, which is not in graph {expected[index]}")


def _narrow_order(graph_of: Ints, graph_count: int, sources: Ints, targets: Ints, order: Ints) -> tuple[Ints, Ints]:
    """Return the order to use, and each graph's width. A wide graph gets a computed order if that is narrower."""

    def measure_widths(candidate: Ints, sources: Ints, targets: Ints) -> Ints:
        positions = invert(candidate)
        fill = Fill(len(positions), positions[sources], positions[targets])
        return highest_by(graph_of, fill.counts, graph_count)

    widths = measure_widths(order, sources, targets)
    is_wide = widths > NARROW
    if not is_wide.any():
        return order, widths
    in_wide_graph = is_wide[graph_of[sources]]
    wide_sources, wide_targets = sources[in_wide_graph], targets[in_wide_graph]
    _, computed = sort_by(find_order(len(order), wide_sources, wide_targets), graph_of, graph_count)
    computed_widths = measure_widths(computed, wide_sources, wide_targets)
    is_better = is_wide & (computed_widths < widths)
    return np.where(is_better[graph_of], computed, order), np.where(is_better, computed_widths, widths)


def _clamp(reach: Reals, visits: Reals, live: Flags, certain: Flags, cyclic: Flags) -> tuple[Reals, Reals]:
    """Make exact what the shape of the graph has decided, and keep rounding from claiming as much elsewhere."""
    reach = reach.clip(NEARLY_ZERO, NEARLY_ONE)
    reach[~live] = 0.0
    reach[certain] = 1.0
    # Visits are never less than reach, and they equal it for a vertex that no walk can meet twice.
    return reach, np.where(cyclic & live, np.maximum(visits, reach), reach)


class _Groups:
    """The vertices of all sets of copies in one array, so that numpy can sum over each set."""

    def __init__(self, copies: Sequence[Copies], graph_of: Ints) -> None:
        self.lists = [sorted(set(each.vertices)) for each in copies]
        if [] in self.lists:
            raise SolverError(f"copies[{self.lists.index([])}] has no vertices")
        self.members = check_indices(list(chain.from_iterable(self.lists)), len(graph_of), "copies")
        self.sizes = np.array([len(group) for group in self.lists])
        self.offsets = np.cumsum(self.sizes) - self.sizes  # where each set starts in `members`
        self.leaders = self.members[self.offsets]  # the lowest vertex of each set
        _require_graphs(graph_of, self.members, graph_of[self.leaders].repeat(self.sizes), "copies")

    def total(self, values: NDArray[Any]) -> NDArray[Any]:
        """Given a value for each vertex, return the sum for each set. True counts as 1."""
        # `reduceat` cuts an array at the offsets, and reduces each piece: [1, 2, 4] cut at [0, 2] gives [3, 4].
        return np.add.reduceat(values[self.members], self.offsets)

    def highest(self, values: NDArray[Any]) -> NDArray[Any]:
        """Given a value for each vertex, return the highest for each set."""
        return np.maximum.reduceat(values[self.members], self.offsets)


def _add_copies(
    walks: Walks, copies: Sequence[Copies], graph_of: Ints, shape: dependence.Shape, plan: Plan, weights: Reals
) -> Walks:
    """Return `walks` with the results for the sets of copies filled in."""
    groups = _Groups(copies, graph_of)
    merged = _find_merged_dependence(groups, copies, shape, walks.levels)
    live_counts = groups.total(shape.live)
    is_live = live_counts > 0

    # Visits always add up. Reach does too, unless a walk can go from one copy to another. If it can, then the
    # merged vertex lies on a cycle.
    visits = groups.total(walks.visits)
    reach = groups.total(walks.reach)
    is_exclusive = np.array([each.exclusive for each in copies])
    overlapping = np.flatnonzero(merged.cyclic & (live_counts > 1) & ~is_exclusive)
    live_members = []
    for index in overlapping:
        live_members.append([vertex for vertex in groups.lists[index] if shape.live[vertex]])
    starts = shape.starts[graph_of[groups.leaders[overlapping]]]
    reach[overlapping] = reach_groups(plan, weights, live_members, starts, graph_of)

    # Merging adds paths, and one of them may lead out of a loop that never ends. A set can then be certain in the
    # merged graph but not in the real one. So it counts as certain only if its computed reach is about 1 too.
    has_certain_member = groups.highest(walks.reach) == 1
    certain = has_certain_member | (merged.certain & (reach > 1 - ROUNDING_ERROR))
    reach, visits = _clamp(reach, visits, is_live, certain, merged.cyclic)
    levels = np.where(is_live, merged.levels, groups.highest(walks.levels))
    return walks._replace(copies_reach=reach, copies_visits=visits, copies_levels=levels)


def _find_merged_dependence(
    groups: _Groups, copies: Sequence[Copies], shape: dependence.Shape, levels: Levels
) -> dependence.Dependence:
    """Return what the shape says of each set of copies, in the graph where each set is merged into one vertex.

    That shows, for example, that a `finally` block is certain although none of its copies is.
    """
    # Joining each member to its leader in both directions makes each set a component, also where sets overlap.
    leaders = groups.leaders.repeat(groups.sizes)
    sources = np.concatenate((groups.members, leaders))
    targets = np.concatenate((leaders, groups.members))
    into = find_components(len(levels), sources, targets).of

    # The merged ends of a block look like a branch, with one edge for each copy. Which of them a walk takes was
    # decided by whatever led it to that copy, so the new branch takes on the levels of its members.
    resuming = groups.members[np.repeat([each.resumes for each in copies], groups.sizes)]
    branch_levels = shape.branch_levels.copy()
    branch_levels[resuming] = np.maximum(branch_levels[resuming], levels[resuming])

    decided = dependence.find_dependence(dependence.merge(shape, into, branch_levels))
    merged = into[groups.leaders]
    return dependence.Dependence(decided.certain[merged], decided.cyclic[merged], decided.levels[merged])
