"""Reach, visits and their levels of evidence, for every vertex of a batch of graphs with one start each.

Model: a walk leaves each vertex by its edges' probabilities, and ends at a vertex that has none.
Cost: O(n·t²) at width t. `Copies` that a walk can meet twice over cost more: see `groups`.
Stages: narrow the order; decide on the graph what is impossible, what is certain and what decides it
(`dependence`); compute the numbers (`kernels.visits`); keep them strictly inside 0 and 1 unless exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.solver import dependence
from cfgprob.solver.errors import SolverError
from cfgprob.solver.flow import find_reach_and_visits
from cfgprob.solver.graph import find_components, invert, sort_by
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

NARROW = 6  # above this width, minimum degree gets a try
LEAST, NEARLY_ONE = float(np.finfo(np.float64).tiny), float(np.nextafter(1.0, 0.0))


class Copies(NamedTuple):
    """Vertices of one graph that stand for one thing, such as a statement of a `finally` block."""

    vertices: Sequence[int]
    exclusive: bool  # promised: no walk meets two different ones, so their reach adds up
    resumes: bool  # these are the ends of the copies, each with one edge to its own destination


class Walks(NamedTuple):
    reach: Reals  # per vertex: exactly 1 only if certain, exactly 0 only if impossible
    visits: Reals  # per vertex: infinite in a loop that is entered and never ends
    levels: Levels  # per vertex: the highest level of a branch that decides it
    copies_reach: Reals
    copies_visits: Reals
    copies_levels: Levels
    widths: Ints  # per graph
    order: Ints  # the one that was used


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
    """Graph g has the vertices `offsets[g]..offsets[g + 1] - 1`, and that stretch of `order` is its own.

    `levels` is 0 for a vertex that is no branch; otherwise, the higher it is, the weaker the evidence.
    """
    graph_of = _number_graphs(offsets)
    size, count = len(graph_of), len(offsets) - 1
    sources, targets = check_edges(size, sources, targets)
    starts, order = check_indices(starts, size, "starts", count), check_order(order, size)
    _require_graphs(graph_of, starts, np.arange(count, dtype=np.int32), "starts")
    _require_graphs(graph_of, order, graph_of, "order")
    _require_graphs(graph_of, targets, graph_of[sources], "targets")
    levels = check_flat(levels, "levels", "iu", "whole numbers", size).astype(np.int8)
    probabilities = check_reals(probabilities, "probabilities", len(sources))
    positive = probabilities > 0
    probabilities = check_distributions(size, sources, targets, probabilities, positive)

    order, widths = _narrow(graph_of, count, sources, targets, order)
    shape = dependence.describe(starts, sources, targets, positive, levels)
    verdict = dependence.judge(shape)
    taken = positive & shape.live[sources]
    plan = Plan(size, sources[taken], targets[taken], order)
    weights = probabilities[taken][plan.edges]
    reach, counts = find_reach_and_visits(plan, weights, starts, graph_of)
    counts[plan.closed[plan.components[plan.positions]]] = np.inf
    reach, counts = _settle(reach, counts, shape.live, verdict.certain, verdict.cyclic)
    single = Walks(reach, counts, verdict.levels, reach[:0], counts[:0], levels[:0], widths, order)
    return _add_copies(single, copies, graph_of, shape, plan, weights) if len(copies) else single


def _number_graphs(offsets: Ints) -> Ints:
    """Each vertex's graph."""
    bounds = check_indices(offsets, MOST, "offsets")
    if not len(bounds) or bounds[0] != 0 or (np.diff(bounds) <= 0).any():
        raise SolverError("offsets must start at 0 and rise: every graph has at least its start")
    return np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))


def _require_graphs(graph_of: Ints, vertices: Ints, expected: Ints, name: str) -> None:
    astray = graph_of[vertices] != expected
    if astray.any():
        index = astray.argmax()
        raise SolverError(f"{name}[{index}] is vertex {vertices[index]}, which is not in graph {expected[index]}")


def _narrow(graph_of: Ints, count: int, sources: Ints, targets: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The order with minimum degree's in its place wherever that is needed and narrower; and the widths."""

    def measure(candidate: Ints, tails: Ints, heads: Ints) -> Ints:
        places, found = invert(candidate), np.zeros(count, np.int32)
        np.maximum.at(found, graph_of, Fill(len(places), places[tails], places[heads]).counts)
        return found

    widths = measure(order, sources, targets)
    wide = widths > NARROW
    if not wide.any():
        return order, widths
    chosen = wide[graph_of[sources]]
    edges = sources[chosen], targets[chosen]
    _, rival = sort_by(find_order(len(order), *edges), graph_of, count)
    rival_widths = measure(rival, *edges)
    better = wide & (rival_widths < widths)
    return np.where(better[graph_of], rival, order), np.where(better, rival_widths, widths)


def _settle(reach: Reals, counts: Reals, live: Flags, certain: Flags, cyclic: Flags) -> tuple[Reals, Reals]:
    """Makes exact what the graph has decided, and keeps rounding from claiming as much elsewhere."""
    reach = np.where(certain, 1.0, np.where(live, reach.clip(LEAST, NEARLY_ONE), 0.0))
    return reach, np.where(cyclic & live, np.maximum(counts, reach), reach)


def _add_copies(
    walks: Walks, copies: Sequence[Copies], graph_of: Ints, shape: dependence.Shape, plan: Plan, weights: Reals
) -> Walks:
    groups = [sorted(set(each.vertices)) for each in copies]
    if not all(groups):
        raise SolverError(f"copies[{groups.index([])}] has no vertices")
    members = check_indices([vertex for group in groups for vertex in group], plan.size, "copies")
    sizes = np.array([len(group) for group in groups])
    first = np.cumsum(sizes) - sizes
    leaders = members[first]
    _require_graphs(graph_of, members, graph_of[leaders].repeat(sizes), "copies")

    ties = np.concatenate((members, leaders.repeat(sizes))), np.concatenate((leaders.repeat(sizes), members))
    into = find_components(plan.size, *ties).of
    resuming = members[np.repeat([each.resumes for each in copies], sizes)]
    own = shape.own.copy()
    own[resuming] = np.maximum(own, walks.levels)[resuming]
    verdict = dependence.judge(dependence.merge(shape, into, own))
    certain, cyclic, levels = (column[into[leaders]] for column in verdict)

    alive = np.add.reduceat(shape.live[members].astype(np.int32), first)
    reach, counts = np.add.reduceat(walks.reach[members], first), np.add.reduceat(walks.visits[members], first)
    overlapping = np.flatnonzero(cyclic & (alive > 1) & ~np.array([each.exclusive for each in copies]))
    live = [[vertex for vertex in groups[index] if shape.live[vertex]] for index in overlapping]
    reach[overlapping] = reach_groups(plan, weights, live, shape.starts[graph_of[leaders[overlapping]]], graph_of)
    # Merging adds paths, and one of them may lead out of a loop that never ends: the number has to agree.
    certain = (certain & (reach > 1 - 1e-9)) | (np.maximum.reduceat(walks.reach[members], first) == 1)
    reach, counts = _settle(reach, counts, alive > 0, certain, cyclic)
    levels = np.where(alive > 0, levels, np.maximum.reduceat(walks.levels[members], first))
    return walks._replace(copies_reach=reach, copies_visits=counts, copies_levels=levels)
