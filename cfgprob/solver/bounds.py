"""The least and the greatest reach of many vertices, in a batch of graphs whose probabilities are partly unknown.

Model: see `kernels.extremes`. A loop is entered at its lowest vertex, its head, which has one edge.
Stages: a walk meets a vertex only after its immediate dominator, and the best strategies before and after that do not
hinder each other. So a vertex's bounds are its dominator's, times those of getting from there to it. That factor is 1
if it also post-dominates its dominator, which makes the two a *group*. Each group is one small question to the MDP.
Cost: near-linear outside loops; inside one, its groups times its edges. `BUDGET` limits that for each graph.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.solver import control
from cfgprob.solver.graph import adjacency, reachable, sort_by
from cfgprob.solver.inputs import Flags, Ints, Reals
from cfgprob.solver.kernels import dominance
from cfgprob.solver.kernels.extremes import Extremes
from cfgprob.solver.plan import LEAVES, Plan

BUDGET = 50_000_000  # edges that the questions of one graph may sweep


class Ranged(NamedTuple):
    """Graphs side by side. An edge's probability is from `lows` to `lows + rooms`, and a vertex's add up to 1."""

    starts: Ints  # per graph
    graph_of: Ints  # per vertex
    free: Flags  # per vertex: any probabilities at all, on those edges that have `lows + rooms` above 0
    slacks: Reals  # per vertex: 1 − the sum of its `lows`, given apart as that subtraction cancels
    sources: Ints
    targets: Ints
    lows: Reals
    rooms: Reals


class Extent(NamedTuple):
    least: Reals  # per goal
    most: Reals
    loose: Flags  # per graph: its budget ran out, so its bounds hold but may be too wide


def solve_bounds(graphs: Ranged, goals: Sequence[Sequence[int]], budget: float = BUDGET) -> Extent:
    """A goal is some vertices of one graph. It is reached when any of them is."""
    size = len(graphs.free)
    possible = graphs.lows + graphs.rooms > 0
    live = reachable(size, graphs.sources[possible], graphs.targets[possible], graphs.starts)
    kept = np.flatnonzero(possible & live[graphs.sources]).astype(np.int32)
    sources, targets = graphs.sources[kept], graphs.targets[kept]
    plan = Plan(size, sources, targets)
    loop_heads = np.where(plan.closed, np.minimum.reduceat(plan.vertices, plan.bounds[:-1]), -1)
    tree = _Groups(graphs.starts, live, sources, targets, plan, loop_heads)

    # Group g is numbered by its leader. Goals with several groups follow, as further children in the tree.
    nodes, joint = tree.place(goals)
    parents = np.concatenate((tree.parents, [tree.join(members) for members in joint])).astype(np.int32)
    wanted = reachable(len(parents), np.arange(len(parents), dtype=np.int32), parents, nodes)
    wanted[: size + 1] &= tree.parents != size
    least, most = np.ones(len(parents)), np.ones(len(parents))
    least[:size] = most[:size] = live

    chancy = np.zeros(len(graphs.starts), np.bool_)
    chancy[graphs.graph_of[(np.bincount(sources, minlength=size) > 1) & ~graphs.free]] = True
    evident = wanted[:size] & ~chancy[graphs.graph_of]  # where all is free, what is not certain can be avoided
    least[:size][evident], wanted[:size][evident] = 0, False

    asked, loose = np.flatnonzero(wanted).astype(np.int32), np.zeros(len(graphs.starts), np.bool_)
    if len(asked):
        singles = asked[asked < size]
        counts = [0, *[1] * len(singles), *map(len, joint)]
        members = np.array([*singles.tolist(), *(each for group in joint for each in group)])
        payers, budgets = graphs.graph_of[parents[asked]], np.full(len(loose), float(budget))
        starts = plan.positions[tree.gates(asked, parents)]
        questions = starts, np.cumsum(counts, dtype=np.int32), plan.positions[members]
        with np.errstate(all="ignore"):
            kernel = _prepare(graphs, kept[plan.edges], plan, loop_heads)
            least[asked], most[asked], skipped = kernel.answer(*questions, payers, budgets)
        loose[payers[skipped]] = True
    while (parents != size).any():  # products up the tree, by doubling
        least, most, parents = least * least[parents], most * most[parents], parents[parents]
    return Extent(least[nodes].clip(0, 1), most[nodes].clip(0, 1), loose)


class _Groups:
    """The dominator tree, with each group shrunk to its first vertex. Its root is an extra vertex, the last."""

    def __init__(self, starts: Ints, live: Flags, sources: Ints, targets: Ints, plan: Plan, loop_heads: Ints) -> None:
        size, component = plan.size, plan.components[plan.positions]
        before, self._depths = _find_tree(size, targets, sources, np.concatenate((starts, np.flatnonzero(~live))))
        # For post-dominance a walk ends where it comes round in a loop that never ends.
        round_again = loop_heads[component[sources]] == targets
        ends = np.flatnonzero(np.bincount(sources, minlength=size) == 0).astype(np.int32)
        after, _ = _find_tree(size, sources, np.where(round_again, np.int32(size), targets), ends)
        vertices = np.arange(size + 1, dtype=np.int32)
        leaders = np.where(after[before] == vertices, before, vertices)
        while ((further := leaders[leaders]) != leaders).any():
            leaders = further
        self._leaders, self._live, self._before = leaders, live, before
        self.parents: Ints = leaders[before]

    def gates(self, nodes: Ints, parents: Ints) -> Ints:
        """Where the question of each node starts: as late in its parent's group as can be."""
        return np.concatenate((self._before, parents[len(self._before) :]))[nodes]

    def place(self, goals: Sequence[Sequence[int]]) -> tuple[Ints, list[tuple[int, ...]]]:
        """Each goal's node, and the groups of those that have several."""
        leaders, live = self._leaders.tolist(), self._live.tolist()
        nodes, joint = [leaders[goal[0]] for goal in goals], dict[tuple[int, ...], int]()
        for number, goal in enumerate(goals):
            if len(goal) > 1 and (groups := tuple(sorted({leaders[each] for each in goal if live[each]}))):
                nodes[number] = groups[0] if len(groups) == 1 else joint.setdefault(groups, len(leaders) + len(joint))
        return np.array(nodes, np.int32), list(joint)

    def join(self, members: Sequence[int]) -> int:
        """The nearest group that dominates them all."""
        common, passed = members[0], set[int]()
        for member in members[1:]:
            while member != common and member not in passed:
                if self._depths[member] < self._depths[common]:
                    passed.add(common)
                    common = int(self.parents[common])
                else:
                    member = int(self.parents[member])
        return common


def _find_tree(size: int, sources: Ints, targets: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Immediate post-dominators and their depths, with an edge from each of the ends to a new last vertex."""
    tails = np.concatenate((sources, ends), dtype=np.int32)
    heads = np.concatenate((targets, np.full(len(ends), size)), dtype=np.int32)
    tree: tuple[Ints, Ints] = dominance.find_post_dominators(
        *adjacency(size + 1, tails, heads), *adjacency(size + 1, heads, tails)
    )
    return tree


def _prepare(graphs: Ranged, edges: Ints, plan: Plan, loop_heads: Ints) -> Extremes:
    """`edges` gives, for each edge of the plan, its number in the graphs."""
    free = graphs.free[plan.vertices]
    lows, rooms, slacks = graphs.lows[edges], graphs.rooms[edges], np.where(free, 0, graphs.slacks[plan.vertices])
    all_room = np.bincount(plan.tails, rooms, plan.size)
    weights = np.where(free[plan.tails], 1, lows + rooms * (slacks / np.where(all_room, all_room, 1))[plan.tails])
    layout = control.Layout(plan, free)
    iterations = [control.prepare(layout, weights, minimize) for minimize in (True, False, False)]
    leaving = np.flatnonzero(plan.slots == LEAVES).astype(np.int32)
    entering, inward = sort_by(leaving, plan.components[plan.heads], len(plan.cyclic))
    heads = np.where(loop_heads >= 0, plan.positions[loop_heads], np.int32(-1))
    origins = plan.components[plan.tails[inward]]
    return Extremes(iterations, (lows, rooms, slacks), plan.components, heads, (entering, origins))
