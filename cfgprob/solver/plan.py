"""The symbolic step: all that solving needs to know of a graph before it sees a number.

Vertices are renumbered into *positions*: component by component, each after those it leads to, and in the given
elimination order within one. Only edges inside a component cause fill, so no solve is wider than the order.
"""

import numpy as np

from cfgprob.solver.graph import find_components, invert, sort_by
from cfgprob.solver.inputs import Flags, Ints
from cfgprob.solver.kernels import fill, graphs
from cfgprob.solver.ordering import Fill, find_order

LEAVES, SELF_LOOP = -1, -2


class Plan:
    size: int
    vertices: Ints  # per position
    positions: Ints  # per vertex
    components: Ints  # per position
    bounds: Ints  # component c has the positions bounds[c]..bounds[c + 1] - 1
    cyclic: Flags  # per component
    closed: Flags  # per component: cyclic, and no edge leaves it
    first: Ints  # position p has the edges first[p]..first[p + 1] - 1
    edges: Ints  # per edge: its index as given
    tails: Ints  # per edge: the position it comes from
    heads: Ints  # per edge: the position it leads to
    slots: Ints  # per edge: its place among the entries of the elimination, or LEAVES, or SELF_LOOP
    starts: Ints  # position p has above it the positions above[starts[p]:starts[p + 1]]
    above: Ints

    def __init__(self, size: int, sources: Ints, targets: Ints, order: Ints | None = None) -> None:
        components = find_components(size, sources, targets)
        if order is None:
            within = components.of[sources] == components.of[targets]
            order = find_order(size, sources[within], targets[within])
        self.size = size
        self.cyclic, self.closed = components.cyclic, components.cyclic & components.bottom
        self.bounds, self.vertices = sort_by(order, components.of, len(self.cyclic))
        self.positions = invert(self.vertices)
        self.components = components.of[self.vertices]
        self.first, self.edges = graphs.group(self.positions[sources], size)
        self.heads = self.positions[targets[self.edges]]
        self.tails = tails = np.repeat(np.arange(size, dtype=np.int32), np.diff(self.first))
        self.slots = np.where(tails == self.heads, np.int32(SELF_LOOP), np.int32(LEAVES))
        inside = (self.components[tails] == self.components[self.heads]) & (tails != self.heads)
        inner = tails[inside], self.heads[inside]
        self.starts, self.above = Fill(size, *inner).list_above()
        self.slots[inside] = fill.find_slots(self.starts, self.above, *inner)
