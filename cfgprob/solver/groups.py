"""Finds the probability that a walk meets any vertex of a group, for many groups. `walks.py` uses it for its `Copies`.

Adding up the members' reach would count twice a walk that meets two of them. There are two correct methods.

*One by one.* Make the group's members the targets, and solve for the probability of meeting one. This is accurate,
but each group costs one pass over its graph.

*Together.* Let G[u, v] be the expected number of visits to v on a walk from u, and let x[u] be the probability that u
is the first member that the walk meets. Every visit to a member v follows such a first meeting, so

    G[start, v] = the sum over the members u of x[u]·G[u, v].

That is one small system of equations for each group, and the answer is the sum of x. For example, suppose that half
of all walks meet a, that all of these go on to b, and that another quarter meet only b. Then 1/2 = x[a], and
3/4 = x[a] + x[b]. So x[b] is 1/4, and the group's reach is 3/4.

`kernels/visits.py` gives G between neighbours only. Edges of probability 0 make all members of a group neighbours, so
one pass serves all groups, although at a greater width. But solving for x subtracts, and loses as many digits as G has
before the point. So a group in a loop of very many passes is solved by itself all the same, and so is a large group.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.solver import precise
from cfgprob.solver.flow import run_flow
from cfgprob.solver.inputs import Ints, Reals
from cfgprob.solver.kernels import elimination, visits
from cfgprob.solver.plan import Plan

FEW_GROUPS = 64  # For a graph with up to this many groups, a new plan would cost more than solving them one by one.
MOST_MEMBERS = 12  # Joining the members of a larger group would make the graph too wide.
MOST_VISITS = 1e5  # With G below this, solving for x keeps about 11 of a float's 16 digits.


def reach_groups(plan: Plan, weights: Reals, groups: Sequence[list[int]], starts: Ints, graph_of: Ints) -> Reals:
    """Return the reach of each group, for a walk from `starts[group]`. That start must be able to reach all members."""
    reach = np.full(len(groups), np.nan)  # NaN stands for "not yet known".
    small_groups_by_start = defaultdict(list)
    for index, start in enumerate(starts.tolist()):
        if len(groups[index]) <= MOST_MEMBERS:
            small_groups_by_start[start].append(index)
    for start, indices in small_groups_by_start.items():
        if len(indices) > FEW_GROUPS:
            reach[indices] = _reach_together(plan, weights, [groups[index] for index in indices], start, graph_of)
    core = elimination.Elimination(plan, weights, precise.rescue)
    for index in np.flatnonzero(np.isnan(reach)).tolist():
        reach[index] = _reach_one(core, plan, plan.positions[groups[index]], plan.positions[starts[index]])
    return reach


def _reach_one(core: elimination.Elimination, plan: Plan, members: Ints, start: np.int32) -> float:
    """Return the probability of meeting one of these positions from the start, and leave `core` cleared again."""
    values = np.asarray(core.values)
    fixed = np.asarray(core.fixed)
    # Edges lead only to lower components, so only those from the lowest member's to the start's need solving.
    highest = plan.components[start]
    members = members[plan.components[members] <= highest]
    lowest = plan.components[members.min()]
    values[members] = 1
    fixed[members] = 1
    core.sweep(lowest, highest + 1)
    reach = float(values[start])
    values[plan.bounds[lowest] : plan.bounds[highest + 1]] = 0
    fixed[members] = 0
    return reach


class _Graph(NamedTuple):
    """One graph, cut out of a batch and numbered anew."""

    size: int
    sources: Ints
    targets: Ints
    probabilities: Reals
    numbers: list[int]  # the number here of each vertex of the batch that is in this graph


def _cut_out(plan: Plan, weights: Reals, start: int, graph_of: Ints) -> _Graph:
    """Return the start's graph, changed so that every walk ends and G is finite.

    Each closed class becomes one vertex, since a walk that enters it meets all of it. Those vertices, and the others
    that have no edges, lead to an added last vertex.
    """
    in_graph = graph_of[plan.vertices] == graph_of[start]  # This and the next arrays are indexed by position.
    is_closed = plan.closed[plan.components]
    end = int(in_graph.sum())
    numbers = np.zeros(plan.size, np.int32)
    numbers[in_graph] = np.arange(end)
    first_of_component = plan.bounds[plan.components]
    numbers = np.where(is_closed, numbers[first_of_component], numbers)

    kept = in_graph[plan.tails] & ~is_closed[plan.tails]
    sources, targets = numbers[plan.tails[kept]], numbers[plan.heads[kept]]
    without_edges = np.setdiff1d(np.arange(end), sources)
    return _Graph(
        size=end + 1,
        sources=np.concatenate((sources, without_edges), dtype=np.int32),
        targets=np.concatenate((targets, np.full(len(without_edges), end)), dtype=np.int32),
        probabilities=np.concatenate((weights[kept], np.ones(len(without_edges)))),
        numbers=numbers[plan.positions].tolist(),
    )


class _Table(NamedTuple):
    """The groups of one size, whose systems of equations numpy solves in one call."""

    indices: Ints  # for each row, which group it is
    members: Ints  # one row for each group


def _tabulate(groups: list[list[int]], numbers: list[int]) -> list[_Table]:
    """Renumber the members of the groups, and sort the groups into tables by their size."""
    by_size: dict[int, dict[int, list[int]]] = defaultdict(dict)
    for index, group in enumerate(groups):
        members = sorted({numbers[vertex] for vertex in group})
        by_size[len(members)][index] = members
    return [_Table(np.array(list(rows)), np.array(list(rows.values()))) for rows in by_size.values()]


def _reach_together(plan: Plan, weights: Reals, groups: list[list[int]], start: int, graph_of: Ints) -> Reals:
    """Return the reach of groups in one graph, with NaN for any group for which this method is not accurate."""
    graph = _cut_out(plan, weights, start, graph_of)
    tables = _tabulate(groups, graph.numbers)

    # Add an edge of probability 0 for each ordered pair of members. The group (a, b) gets aa, ab, ba and bb.
    pair_sources = [table.members.repeat(table.members.shape[1], axis=1).ravel() for table in tables]
    pair_targets = [np.tile(table.members, table.members.shape[1]).ravel() for table in tables]
    sources = np.concatenate((graph.sources, *pair_sources), dtype=np.int32)
    targets = np.concatenate((graph.targets, *pair_targets), dtype=np.int32)
    probabilities = np.zeros(len(sources))
    probabilities[: len(graph.sources)] = graph.probabilities

    joined = Plan(graph.size, sources, targets)
    core = elimination.Elimination(joined, probabilities[joined.edges])
    flow = run_flow(core, visits, joined, np.array([graph.numbers[start]], np.int32))
    reach = np.full(len(groups), np.nan)
    if flow.strained.any():
        return reach

    # Read off G[source, target] for each added edge. It is either a self-loop or stored in a slot.
    along_edges = np.empty(len(sources))
    along_edges[joined.edges] = flow.diagonal[joined.tails]
    is_stored = joined.slots >= 0
    along_edges[joined.edges[is_stored]] = flow.between[joined.slots[is_stored]]

    next_edge = len(graph.sources)
    for table in tables:
        count, size = table.members.shape
        matrices = along_edges[next_edge : next_edge + count * size * size].reshape(count, size, size)
        next_edge += matrices.size
        # G[v, v] is at least 1. It is left at 0 if the flow into v's component was too small for a float.
        was_computed = matrices.diagonal(axis1=1, axis2=2).min(axis=1) > 0
        is_accurate = was_computed & (matrices.max(axis=(1, 2)) < MOST_VISITS)
        from_start = flow.visits[table.members[is_accurate], None]
        met_first = np.linalg.solve(matrices[is_accurate].transpose(0, 2, 1), from_start)
        reach[table.indices[is_accurate]] = met_first.sum(axis=(1, 2))
    return reach
