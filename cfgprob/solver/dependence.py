"""Finds what follows from the shape of a graph alone: which vertices are certain, and which branches decide the rest.

`walks.py` uses this so that rounding never decides whether a reach is exactly 1, and to give each vertex its level.
A branch's *level* is a small number that says how weak the evidence for it is, such as 1 for a profile and 3 for an
estimate. Level 0 means that no evidence is needed, as for a constant condition.

A vertex *post-dominates* another if every path from that other to the end passes through it. In

    if (a) { x(); if (b) y(); }
    z();

`z()` post-dominates the start, so it is certain. A branch *decides* the vertices that a path from it meets before its
nearest post-dominator: `a` decides `x()`, `b` and `y()`, and `b` decides `y()`. The level of a vertex is the highest
level of a branch that decides it. If `a` has level 1 and `b` level 3, then `x()` has 1, `y()` has 3 and `z()` has 0.

An edge of probability 0 is *ruled out* by its branch. If `if (c) return;` never returns, the code after it is
certain, but only on the evidence for `c`. So when edges are ruled out, post-dominance is computed a second time with
those edges back in, to see what that evidence decides. Both passes take near-linear time.

The code tells these apart:

    positive edge       Its probability is not 0.
    live vertex         A path of positive edges leads to it from the start. Any other vertex is *dead*.
    taken edge          It is positive and leaves a live vertex, so some walk takes it.
    conceivable edge    It is taken, or it would be if the evidence had ruled nothing out.

`find_shape` sorts the edges in this way, and `find_dependence` draws the conclusions.
"""

from typing import NamedTuple

import numpy as np

from cfgprob.solver.graph import adjacency, find_components, highest_by, reachable
from cfgprob.solver.inputs import Flags, Ints, Levels
from cfgprob.solver.kernels import dominance


class Shape(NamedTuple):
    """A batch of graphs, with the edges that a walk can take and those that it could take but for the evidence."""

    starts: Ints  # the start of each graph
    sources: Ints  # of the conceivable edges only
    targets: Ints
    taken: Flags  # for each edge, whether a walk can take it; if not, it is ruled out or lies behind one that is
    live: Flags  # for each vertex, whether a walk can reach it
    branch_levels: Levels  # for each vertex, its level if it is a live branch, and otherwise 0
    ruling_levels: Levels  # the same, but only for the branches that rule out an edge


class Dependence(NamedTuple):
    """What the shape says about each vertex."""

    certain: Flags  # whether every walk meets it
    cyclic: Flags  # whether it lies on a cycle, so that a walk may meet it twice
    levels: Levels  # the highest level of a branch that decides it


class PostDominance:
    """The tree in which each vertex's parent is its nearest post-dominator.

    The tree needs a single end for its root, but a walk can end at any vertex without edges, or stay for ever in a loop
    that has no way out. Such a vertex or loop is a *bottom component*. A walk that enters one meets all its vertices,
    so one of them, the *stand-in*, can represent the rest. Each stand-in gets an edge to an added exit, the root.
    """

    def __init__(self, size: int, sources: Ints, targets: Ints) -> None:
        components = find_components(size, sources, targets)
        self.cyclic: Flags = components.cyclic[components.of]

        vertices = np.arange(size, dtype=np.int32)
        is_bottom = components.bottom[components.of]
        one_member = np.empty(len(components.bottom), np.int32)
        one_member[components.of] = vertices
        self._stand_in = np.where(is_bottom, one_member[components.of], vertices)

        kept = ~is_bottom[sources]
        ends = vertices[is_bottom]
        sources = np.concatenate((sources[kept], ends))
        targets = np.concatenate((self._stand_in[targets[kept]], np.full(len(ends), size, np.int32)))
        self._graph = adjacency(size + 1, sources, targets)
        reverse = adjacency(size + 1, targets, sources)
        self._parents, self._depths = dominance.find_post_dominators(*self._graph, *reverse)

    def find_certain(self, starts: Ints) -> Flags:
        """Flag the starts and their post-dominators, which are their ancestors in the tree."""
        vertices = np.arange(len(self._parents), dtype=np.int32)
        return reachable(len(vertices), vertices, self._parents, self._stand_in[starts])[self._stand_in]

    def spread_levels(self, branch_levels: Levels) -> Levels:
        """Return for each vertex the highest of these levels among the branches that decide it."""
        with_exit = np.append(branch_levels, np.int8(0))
        levels: Levels = dominance.spread_levels(*self._graph, self._parents, self._depths, with_exit)
        return levels[self._stand_in]


def find_shape(starts: Ints, sources: Ints, targets: Ints, positive: Flags, levels: Levels) -> Shape:
    """Return the shape of a batch. `positive` flags the edges whose probability is not 0."""
    size = len(levels)
    live = reachable(size, sources[positive], targets[positive], starts)
    branch_levels = np.where(live, levels, np.int8(0))
    ruling = sources[~positive]
    ruling_levels = np.zeros_like(branch_levels)
    ruling_levels[ruling] = branch_levels[ruling]

    # An edge of probability 0 out of a vertex of level 0 is impossible whatever the evidence, so it is left out.
    conceivable = positive | (levels[sources] > 0)
    if ruling_levels.any():
        conceivable &= reachable(size, sources[conceivable], targets[conceivable], starts)[sources]
    else:
        conceivable &= live[sources]
    taken = positive & live[sources]
    return Shape(
        starts=starts,
        sources=sources[conceivable],
        targets=targets[conceivable],
        taken=taken[conceivable],
        live=live,
        branch_levels=branch_levels,
        ruling_levels=ruling_levels,
    )


def merge(shape: Shape, into: Ints, branch_levels: Levels) -> Shape:
    """Return the shape in which each vertex v is renamed `into[v]`, so that some vertices become one.

    `branch_levels` replaces the shape's own. A merged vertex gets the highest level among its members.
    """
    live = np.zeros_like(shape.live)
    live[into[shape.live]] = True
    merged_levels = highest_by(into, branch_levels, len(live))
    merged_levels[~live] = 0
    return Shape(
        starts=into[shape.starts],
        sources=into[shape.sources],
        targets=into[shape.targets],
        taken=shape.taken,
        live=live,
        branch_levels=merged_levels,
        ruling_levels=highest_by(into, shape.ruling_levels, len(live)),
    )


def find_dependence(shape: Shape) -> Dependence:
    """Find which vertices are certain, which are on a cycle, and the level of each."""
    size = len(shape.live)
    tree = PostDominance(size, shape.sources[shape.taken], shape.targets[shape.taken])
    levels = tree.spread_levels(shape.branch_levels)
    if shape.ruling_levels.any():
        tree_of_all_edges = PostDominance(size, shape.sources, shape.targets)
        levels = np.maximum(levels, tree_of_all_edges.spread_levels(shape.ruling_levels))
        levels = np.maximum(levels, _find_levels_of_dead_vertices(shape))
    return Dependence(tree.find_certain(shape.starts), tree.cyclic, levels)


def _find_levels_of_dead_vertices(shape: Shape) -> Levels:
    """Give each vertex that no walk reaches the highest level of a branch that has ruled out a path to it."""
    into_dead = ~shape.live[shape.targets]
    sources, targets = shape.sources[into_dead], shape.targets[into_dead]
    levels = np.zeros_like(shape.ruling_levels)
    for level in np.unique(shape.ruling_levels[shape.ruling_levels > 0]):  # in rising order, so the highest stays
        behind = reachable(len(levels), sources, targets, shape.ruling_levels == level)
        levels[behind & ~shape.live] = level
    return levels
