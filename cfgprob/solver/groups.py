"""The chance of meeting any of a few vertices, for many such groups.

Model: with G = (I − P)⁻¹ and a group S, the chances x of meeting S first at each member have x·G[S, S] = G[start, S].
Edges of probability 0 between the members put G[S, S] into the fill pattern, where selected inversion finds it.
Cost: one solve of its graph per group where a graph has few. Otherwise one solve in all, at a greater width.
Known flaws: solving for x subtracts, and loses as many digits as G has. So a group in a loop of very many passes gets a
solve of its own all the same, as does a large one.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cfgprob.solver import precise
from cfgprob.solver.flow import run_flow
from cfgprob.solver.inputs import Ints, Reals
from cfgprob.solver.kernels import elimination, visits
from cfgprob.solver.plan import Plan

FEW_GROUPS = 64
MOST_MEMBERS = 12
MOST_VISITS = 1e5


def reach_groups(plan: Plan, weights: Reals, groups: Sequence[list[int]], starts: Ints, graph_of: Ints) -> Reals:
    """Each group has its own start, which can reach all its members."""
    reach, by_start = np.full(len(groups), np.nan), defaultdict[int, list[int]](list)
    for index, start in enumerate(starts.tolist()):
        if len(groups[index]) <= MOST_MEMBERS:
            by_start[start].append(index)
    for start, indices in by_start.items():
        if len(indices) > FEW_GROUPS:
            reach[indices] = _hit_together(plan, weights, [groups[index] for index in indices], start, graph_of)
    core = elimination.Elimination(plan, weights, precise.rescue)
    for index in np.flatnonzero(np.isnan(reach)).tolist():
        reach[index] = _hit(core, plan, plan.positions[groups[index]], plan.positions[starts[index]])
    return reach


def _hit(core: elimination.Elimination, plan: Plan, goals: Ints, start: np.int32) -> float:
    """The probability of meeting a goal. Sweeps only the components from the goals up to the start."""
    values, fixed = np.asarray(core.values), np.asarray(core.fixed)
    goals = goals[plan.components[goals] <= plan.components[start]]
    lowest, highest = plan.components[goals.min()], plan.components[start]
    values[goals] = fixed[goals] = 1
    core.sweep(lowest, highest + 1)
    found = float(values[start])
    values[plan.bounds[lowest] : plan.bounds[highest + 1]] = fixed[goals] = 0
    return found


def _hit_together(plan: Plan, weights: Reals, groups: list[list[int]], start: int, graph_of: Ints) -> Reals:
    """NaN for a group of which this cannot tell. Each closed class becomes one vertex that leads to a common end."""
    own = np.flatnonzero(graph_of[plan.vertices] == graph_of[start])  # positions
    closed = plan.closed[plan.components]
    numbers = np.zeros(plan.size, np.int32)
    numbers[own] = np.arange(len(own))
    numbers = numbers[np.where(closed, plan.bounds[plan.components], np.arange(plan.size))]
    kept = (graph_of[plan.vertices[plan.tails]] == graph_of[start]) & ~closed[plan.tails]
    ends = np.setdiff1d(np.arange(len(own)), numbers[plan.tails[kept]])
    edges = [(numbers[plan.tails[kept]], numbers[plan.heads[kept]]), (ends, np.full(len(ends), len(own)))]

    number_of, by_size = numbers[plan.positions].tolist(), defaultdict[int, dict[int, list[int]]](dict)
    for index, group in enumerate(groups):
        members = sorted({number_of[vertex] for vertex in group})
        by_size[len(members)][index] = members
    tables = {size: np.array(list(found.values())) for size, found in by_size.items()}
    edges += [(table.repeat(size, 1).ravel(), np.tile(table, size).ravel()) for size, table in tables.items()]
    sources, targets = (np.concatenate(side).astype(np.int32) for side in zip(*edges, strict=True))
    probabilities = np.concatenate((weights[kept], np.ones(len(ends)), np.zeros(len(sources) - kept.sum() - len(ends))))

    joined = Plan(len(own) + 1, sources, targets)
    core = elimination.Elimination(joined, probabilities[joined.edges])
    _, counts, green, diagonal, strained = run_flow(core, visits, joined, np.array([number_of[start]], np.int32))
    between = np.empty(len(sources))  # per edge: G from its source to its target
    between[joined.edges] = np.where(
        joined.slots >= 0, np.append(green, 0)[joined.slots.clip(0)], diagonal[joined.tails]
    )

    reach, done = np.full(len(groups), np.nan), kept.sum() + len(ends)
    if strained.any():
        return reach
    for size, table in tables.items():
        blocks = between[done : done + len(table) * size * size].reshape(-1, size, size)
        done += blocks.size
        sound = (blocks.max((1, 2)) < MOST_VISITS) & (blocks.diagonal(0, 1, 2).min(1) > 0)
        firsts = np.linalg.solve(blocks[sound].transpose(0, 2, 1), counts[table[sound], None])
        reach[np.array(list(by_size[size]))[sound]] = firsts.sum((1, 2))
    return reach
