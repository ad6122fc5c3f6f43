"""The `Plan`: everything about solving a graph that can be worked out before a single probability is known.

Textbooks on sparse matrices call this the symbolic step. A model makes its plan once, and uses it for every question.

The plan renumbers the vertices, and calls the new numbers *positions*. Each component gets consecutive positions,
after those of the components that it leads to, so values can be computed from position 0 upwards. Within a component
the positions follow the elimination order. Only edges inside a component cause fill (see `ordering.py`), so solving is
never wider than that order.

For example, take the edges 0 → 1, 1 → 2, 2 → 1 and 2 → 3, and the order 0, 1, 2, 3. The components are {3}, {1, 2}
and {0}. So `vertices` is [3, 1, 2, 0], `components` is [0, 1, 1, 2], and `bounds` is [0, 1, 3, 4].
"""

import numpy as np

from cfgprob.solver.graph import find_components, invert, sort_by
from cfgprob.solver.inputs import Flags, Ints
from cfgprob.solver.kernels import fill, graphs
from cfgprob.solver.ordering import Fill, find_order

# The slots of edges that elimination does not store.
LEAVES = -1  # The edge leads into another component.
SELF_LOOP = -2


class Plan:
    """A graph laid out for the kernels. Its edges are sorted by the position that they come from."""

    size: int  # the number of vertices
    vertices: Ints  # the vertex at each position
    positions: Ints  # the position of each vertex

    component_count: int
    components: Ints  # the component of each position
    bounds: Ints  # component c has the positions from bounds[c] to bounds[c + 1] - 1
    cyclic: Flags  # for each component, whether it has an edge inside it
    closed: Flags  # for each component, whether it is a closed class: cyclic, with no edge out of it

    first: Ints  # the edge offsets: position p has the edges from first[p] to first[p + 1] - 1
    edges: Ints  # for each edge, its index in the arrays that were given
    tails: Ints  # for each edge, the position that it comes from
    heads: Ints  # for each edge, the position that it leads to
    slots: Ints  # for each edge, its index in `Elimination.entries`, or LEAVES, or SELF_LOOP

    starts: Ints  # when position p is eliminated, its remaining neighbours are above[starts[p]:starts[p + 1]]
    above: Ints

    def __init__(self, size: int, sources: Ints, targets: Ints, order: Ints | None = None) -> None:
        """Plan to eliminate the vertices in the given order, or else in a narrow one."""
        components = find_components(size, sources, targets)
        if order is None:
            within = components.of[sources] == components.of[targets]
            order = find_order(size, sources[within], targets[within])

        # Number the positions.
        self.size = size
        self.component_count = len(components.cyclic)
        self.cyclic = components.cyclic
        self.closed = components.cyclic & components.bottom
        self.bounds, self.vertices = sort_by(order, components.of, self.component_count)
        self.positions = invert(self.vertices)
        self.components = components.of[self.vertices]

        # Sort the edges.
        self.first, self.edges = graphs.group(self.positions[sources], size)
        self.heads = self.positions[targets[self.edges]]
        self.tails = np.repeat(np.arange(size, dtype=np.int32), self.degrees())

        # Make room for the edges inside components, and for those that elimination will add.
        is_self_loop = self.tails == self.heads
        is_stored = (self.components[self.tails] == self.components[self.heads]) & ~is_self_loop
        tails, heads = self.tails[is_stored], self.heads[is_stored]
        self.starts, self.above = Fill(size, tails, heads).list_above()
        self.slots = np.where(is_self_loop, np.int32(SELF_LOOP), np.int32(LEAVES))
        self.slots[is_stored] = fill.find_slots(self.starts, self.above, tails, heads)

    def degrees(self) -> Ints:
        """Return the number of edges out of each position."""
        return np.diff(self.first)

    def flag_endless_vertices(self) -> Flags:
        """Return for each vertex whether it is in a loop that never ends."""
        component_of_vertex = self.components[self.positions]
        return self.closed[component_of_vertex]
