"""Finds the least and the greatest reach of many vertices, in a batch of graphs whose probabilities are partly unknown.

This is an MDP, in which the player sets each unknown probability so as to meet a goal, or to avoid it.
`kernels/extremes.py` solves it. Asking it about the whole graph for every goal would take quadratic time, so this
module cuts each question down with two observations.

A vertex's *dominator* is the nearest vertex that every path from the start to it must pass. The best choices before
the dominator and those after it do not hinder each other. So a vertex's bounds are its dominator's, multiplied by
the bounds on getting from there to it, which we call its *factor*.

If every path from the dominator must also pass the vertex, the factor is 1, and we put the two in one *group*. Only
the first vertex of each group, its *leader*, needs a question to the MDP. For example, in

    if (a) { x(); if (b) y(); z(); }

`x()`, `b` and `z()` form a group. Let `a` be true in 10% to 30% of runs, and `b` in 50% to 100%. These are the factors
of `x()` and `y()`. So the reach of `z()` is from 10% to 30%, and that of `y()` from 5% to 30%.

The cost is near-linear outside loops. Inside a loop it is the loop's groups times its edges, up to `BUDGET`.
The caller must number the vertices so that a loop is entered at its lowest vertex, the *loop head*, which has one edge.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from cfgprob.solver import control
from cfgprob.solver.graph import adjacency, reachable, sort_by
from cfgprob.solver.inputs import Flags, Ints, Reals
from cfgprob.solver.kernels import dominance
from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.extremes import Extremes
from cfgprob.solver.plan import LEAVES, Plan

BUDGET = 50_000_000  # How many edges the questions of one graph may go through, so that no method takes very long.


class Ranged(NamedTuple):
    """A batch of graphs with a probability range on each edge.

    Edge i gets `lows[i]` plus an extra of at most `rooms[i]`. The extras of a vertex's edges add up to its slack.
    A branch that is true in 10% to 30% of runs has lows (0.1, 0.7), rooms (0.2, 0.2) and slack 0.2.
    """

    starts: Ints  # the start of each graph
    graph_of: Ints  # the graph of each vertex
    free: Flags  # for each vertex, whether it may have any probabilities at all, on its edges whose range is not just 0
    slacks: Reals  # for each vertex, 1 − the sum of its lows; it is given, because that subtraction would lose digits
    sources: Ints
    targets: Ints
    lows: Reals
    rooms: Reals


class Extent(NamedTuple):
    """The bounds on the reach of each goal."""

    least: Reals
    most: Reals
    loose: Flags  # for each graph, whether its budget ran out, so that its bounds hold but may be too wide


def solve_bounds(graphs: Ranged, goals: Sequence[Sequence[int]], budget: float = BUDGET) -> Extent:
    """Bound the reach of each goal. A goal is some vertices of one graph, and is reached when any of them is."""
    size = len(graphs.free)
    possible = graphs.lows + graphs.rooms > 0
    live = reachable(size, graphs.sources[possible], graphs.targets[possible], graphs.starts)
    kept = np.flatnonzero(possible & live[graphs.sources]).astype(np.int32)
    sources, targets = graphs.sources[kept], graphs.targets[kept]
    plan = Plan(size, sources, targets)
    # `reduceat` cuts the vertices where a new component starts, and takes the minimum of each piece.
    lowest_vertices = np.minimum.reduceat(plan.vertices, plan.bounds[:-1])
    endless_heads = np.where(plan.closed, lowest_vertices, -1)  # for each component, the loop's head if it never ends
    tree = _GroupTree(graphs.starts, live, sources, targets, plan, endless_heads, goals)

    # Each node of the tree has a least and a greatest factor. They are 1, or 0 at a dead vertex, until computed.
    least = np.ones(len(tree.parents))
    least[:size] = live
    most = least.copy()
    needed = tree.find_needed_nodes()

    # A fast path. In a graph whose branches are all free, the player can reach any live vertex, and can avoid any
    # that is not certain. So each factor is from 0 to 1.
    is_restricted_branch = (np.bincount(sources, minlength=size) > 1) & ~graphs.free
    is_all_free = np.ones(len(graphs.starts), np.bool_)
    is_all_free[graphs.graph_of[is_restricted_branch]] = False
    evident = np.flatnonzero(needed[:size] & is_all_free[graphs.graph_of])
    least[evident] = 0
    needed[evident] = False

    asked = np.flatnonzero(needed).astype(np.int32)
    loose = np.zeros(len(graphs.starts), np.bool_)
    if len(asked):
        starts, offsets, members = tree.pose_questions(asked)
        payers = graphs.graph_of[tree.parents[asked]]
        budgets = np.full(len(graphs.starts), float(budget))
        with np.errstate(all="ignore"):
            kernel = _make_kernel(graphs, kept[plan.edges], plan, endless_heads)
            least[asked], most[asked], skipped = kernel.answer(
                plan.positions[starts], offsets, plan.positions[members], payers, budgets
            )
        loose[payers[skipped]] = True
    return Extent(tree.multiply_along_paths(least), tree.multiply_along_paths(most), loose)


class _GroupTree:
    """The tree of dominators, with each group shrunk to its leader.

    Its nodes are numbered as follows. First come the vertices, of which only leaders have children. Next is an added
    root, above all starts and dead vertices. Last comes one leaf for each *joint* goal, which spans several groups.
    """

    root: int
    parents: Ints  # for each node, the leader of the nearest group that dominates it; the root is its own parent
    goal_nodes: Ints  # for each goal, the node that has the same reach

    def __init__(
        self,
        starts: Ints,
        live: Flags,
        sources: Ints,
        targets: Ints,
        plan: Plan,
        endless_heads: Ints,
        goals: Sequence[Sequence[int]],
    ) -> None:
        self.root = size = plan.size
        # Dominators are the post-dominators of the reversed graph.
        below_root = np.concatenate((starts, np.flatnonzero(~live)), dtype=np.int32)
        self._dominators, self._depths = _find_post_dominators(size, targets, sources, below_root)

        # Post-dominance needs every walk to end. So in a loop that never ends, a walk stops when it comes round.
        comes_round = endless_heads[plan.components[plan.positions[sources]]] == targets
        ends = np.flatnonzero(np.bincount(sources, minlength=size) == 0).astype(np.int32)
        post_dominators, _ = _find_post_dominators(size, sources, np.where(comes_round, np.int32(size), targets), ends)

        leaders = _find_leaders(self._dominators, post_dominators)
        self.parents = leaders[self._dominators]
        self.goal_nodes, self._joint_goals = _match_goals(goals, leaders.tolist(), live.tolist())
        joint_parents = [self._find_common_ancestor(groups) for groups in self._joint_goals]
        self.parents = np.concatenate((self.parents, np.array(joint_parents, np.int32)))

    def _find_common_ancestor(self, groups: Sequence[int]) -> int:
        """Return the leader of the nearest group that dominates all of these."""
        common = groups[0]
        passed: set[int] = set()  # These lie below `common`, so a climb that meets one can stop.
        for node in groups[1:]:
            while node != common and node not in passed:
                if self._depths[node] < self._depths[common]:
                    passed.add(common)
                    common = int(self.parents[common])
                else:
                    node = int(self.parents[node])
        return common

    def find_needed_nodes(self) -> Flags:
        """Flag the nodes whose factor has to be computed: the goals and their ancestors."""
        count = len(self.parents)
        needed = reachable(count, np.arange(count, dtype=np.int32), self.parents, self.goal_nodes)
        vertices_and_root = slice(self.root + 1)
        needed[vertices_and_root] &= self.parents[vertices_and_root] != self.root  # These are certain or dead.
        return needed

    def pose_questions(self, nodes: Ints) -> tuple[Ints, Ints, Ints]:
        """Return `starts`, `offsets` and `members` for the factors of these nodes, which include all joint goals.

        Question i is that of getting from the vertex `starts[i]` to any of `members[offsets[i]:offsets[i + 1]]`.
        """
        leaders = nodes[nodes < self.root]
        # A leader's question starts at its own dominator, which is as late in the parent's group as can be.
        starts = np.concatenate((self._dominators[leaders], self.parents[self.root + 1 :]))
        sizes = [1] * len(leaders) + [len(groups) for groups in self._joint_goals]
        members = np.array([*leaders.tolist(), *chain.from_iterable(self._joint_goals)])
        return starts, np.cumsum([0, *sizes], dtype=np.int32), members

    def multiply_along_paths(self, factors: Reals) -> Reals:
        """Return for each goal the product of the factors from its node up to the root.

        Each round doubles the length of path that a node's product covers, so a tree of depth d takes log d rounds.
        """
        products, ancestors = factors, self.parents
        while (ancestors != self.root).any():
            products = products * products[ancestors]
            ancestors = ancestors[ancestors]
        return products[self.goal_nodes].clip(0, 1)


def _find_post_dominators(size: int, sources: Ints, targets: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Return each vertex's nearest post-dominator and its depth, after joining the ends to an added last vertex."""
    sources = np.concatenate((sources, ends), dtype=np.int32)
    targets = np.concatenate((targets, np.full(len(ends), size)), dtype=np.int32)
    forward = adjacency(size + 1, sources, targets)
    reverse = adjacency(size + 1, targets, sources)
    parents, depths = dominance.find_post_dominators(*forward, *reverse)
    return parents, depths


def _find_leaders(dominators: Ints, post_dominators: Ints) -> Ints:
    """Return the leader of each vertex's group."""
    vertices = np.arange(len(dominators), dtype=np.int32)
    leaders = np.where(post_dominators[dominators] == vertices, dominators, vertices)
    while (leaders[leaders] != leaders).any():  # Follow the links to the first vertex, doubling their length each time.
        leaders = leaders[leaders]
    return leaders


def _match_goals(
    goals: Sequence[Sequence[int]], leaders: list[int], live: list[bool]
) -> tuple[Ints, list[tuple[int, ...]]]:
    """Return each goal's node in the tree, and the leaders of the groups that each distinct joint goal spans."""
    nodes = [leaders[goal[0]] for goal in goals]  # This is right for a single vertex, and for a goal that is all dead.
    joint_nodes: dict[tuple[int, ...], int] = {}
    for index, goal in enumerate(goals):
        if len(goal) == 1:
            continue
        groups = tuple(sorted({leaders[vertex] for vertex in goal if live[vertex]}))
        if len(groups) == 1:
            nodes[index] = groups[0]
        elif len(groups) > 1:
            nodes[index] = joint_nodes.setdefault(groups, len(leaders) + len(joint_nodes))
    return np.array(nodes, np.int32), list(joint_nodes)


def _make_kernel(graphs: Ranged, edges: Ints, plan: Plan, endless_heads: Ints) -> Extremes:
    """Set up the MDP, in which the free vertices are controlled. Edge i of the plan is `edges[i]` in `graphs`."""
    free = graphs.free[plan.vertices]
    lows, rooms = graphs.lows[edges], graphs.rooms[edges]
    slacks = np.where(free, 0, graphs.slacks[plan.vertices])

    # Each range starts with its slack shared out in proportion to the rooms.
    total_room = np.bincount(plan.tails, rooms, plan.size)
    used_share = slacks / np.where(total_room == 0, 1, total_room)
    weights = np.where(free[plan.tails], 1, lows + rooms * used_share[plan.tails])
    layout = control.Layout(plan, free)
    least = control.make_iteration(Elimination(plan, weights.copy()), layout, minimize=True)
    most = control.make_iteration(Elimination(plan, weights.copy()), layout, minimize=False)
    escape = control.make_iteration(Elimination(plan, weights.copy()), layout, minimize=False)

    # The kernel searches backwards from a goal, so it needs the components that lead into each component.
    between_components = np.flatnonzero(plan.slots == LEAVES).astype(np.int32)
    entering, inward = sort_by(between_components, plan.components[plan.heads], plan.component_count)
    origins = plan.components[plan.tails[inward]]
    head_positions = np.where(endless_heads >= 0, plan.positions[endless_heads], np.int32(-1))
    return Extremes((least, most, escape), (lows, rooms, slacks), plan.components, head_positions, (entering, origins))
