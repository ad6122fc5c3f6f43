"""What the shape of a graph says of a walk, whatever the positive probabilities are.

Model: a walk ends in a bottom component, which is a vertex without edges or a loop that never ends, and meets all
of it. So each of those counts as one vertex with an edge to a common exit. A vertex is certain just if it
post-dominates the start. A branch decides what a path from it meets before its immediate post-dominator.
Cost: near-linear.
Stages: post-dominance on the edges that can be taken; then, if evidence has ruled edges out, once more with
those edges back in, to see what that evidence decides.
"""

from typing import NamedTuple

import numpy as np

from cfgprob.solver.graph import adjacency, find_components, reachable
from cfgprob.solver.inputs import Flags, Ints, Levels
from cfgprob.solver.kernels import dominance


class Shape(NamedTuple):
    """A batch of graphs. Edges that are not `taken` are ruled out by evidence, or lie behind such an edge."""

    starts: Ints
    sources: Ints
    targets: Ints
    taken: Flags  # per edge: a walk can take it
    live: Flags  # per vertex: a walk can reach it
    own: Levels  # per vertex: its level as a live branch
    ruling: Levels  # per vertex: its level if it is live and rules out an edge


class Verdict(NamedTuple):
    certain: Flags
    cyclic: Flags
    levels: Levels


class PostDominance:
    def __init__(self, size: int, sources: Ints, targets: Ints) -> None:
        components = find_components(size, sources, targets)
        self.cyclic: Flags = components.cyclic[components.of]
        ending = components.bottom[components.of]
        vertices = np.arange(size, dtype=np.int32)
        delegates = np.empty(len(components.bottom), np.int32)
        delegates[components.of] = vertices
        self._stand_in = np.where(ending, delegates[components.of], vertices)
        going, ends = ~ending[sources], vertices[ending]
        tails = np.concatenate((sources[going], ends))
        heads = np.concatenate((self._stand_in[targets[going]], np.full(len(ends), size, np.int32)))
        self._graph = adjacency(size + 1, tails, heads)
        self._after, self._depth = dominance.find_post_dominators(*self._graph, *adjacency(size + 1, heads, tails))

    def certain(self, starts: Ints) -> Flags:
        vertices = np.arange(len(self._after), dtype=np.int32)
        return reachable(len(vertices), vertices, self._after, self._stand_in[starts])[self._stand_in]

    def spread(self, own: Levels) -> Levels:
        levels: Levels = dominance.spread_levels(*self._graph, self._after, self._depth, np.append(own, np.int8(0)))
        return levels[self._stand_in]


def describe(starts: Ints, sources: Ints, targets: Ints, positive: Flags, levels: Levels) -> Shape:
    live = reachable(len(levels), sources[positive], targets[positive], starts)
    own = levels * live
    ruling = np.zeros_like(own)
    ruling[sources[~positive]] = own[sources[~positive]]
    real = positive | (levels[sources] > 0)
    possible = reachable(len(levels), sources[real], targets[real], starts) if ruling.any() else live
    real &= possible[sources]
    return Shape(starts, sources[real], targets[real], (positive & live[sources])[real], live, own, ruling)


def merge(shape: Shape, into: Ints, own: Levels) -> Shape:
    """The shape with each vertex v renamed `into[v]`, and with these levels for its branches."""
    live = np.zeros_like(shape.live)
    live[into[shape.live]] = True
    merged_own, ruling = np.zeros_like(own), np.zeros_like(own)
    np.maximum.at(merged_own, into, own)
    np.maximum.at(ruling, into, shape.ruling)
    return Shape(
        into[shape.starts], into[shape.sources], into[shape.targets], shape.taken, live, merged_own * live, ruling
    )


def judge(shape: Shape) -> Verdict:
    size = len(shape.live)
    taken = PostDominance(size, shape.sources[shape.taken], shape.targets[shape.taken])
    levels = taken.spread(shape.own)
    if shape.ruling.any():
        levels = np.maximum(levels, PostDominance(size, shape.sources, shape.targets).spread(shape.ruling))
        into_dead = ~shape.live[shape.targets]
        for level in np.unique(shape.ruling[shape.ruling > 0]):
            behind = reachable(size, shape.sources[into_dead], shape.targets[into_dead], shape.ruling == level)
            levels = np.maximum(levels, level * (behind & ~shape.live))
    return Verdict(taken.certain(shape.starts), taken.cyclic, levels)
