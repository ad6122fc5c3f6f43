"""Chooses the order in which vertices are eliminated, and works out what an order will cost.

Eliminating a vertex joins its remaining neighbours to one another. We say that those neighbours are *above* it, and
call the new edges *fill*. The *width* of an order is the most neighbours that are above any vertex. The directions of
edges play no part here.

The order matters. Take a star with a hub and 100 leaves. Eliminating the hub first joins all the leaves, with 4,950
edges of fill and width 100. Eliminating the leaves first causes no fill, and has width 1.
"""

import os

import numpy as np

from cfgprob.solver.errors import TooWideError
from cfgprob.solver.inputs import Ints
from cfgprob.solver.kernels import fill, graphs, minimum_degree

DEGREE_LIMIT = 48  # Minimum degree costs the square of the degree, so above this a cheaper heuristic takes over.
BYTES_PER_ENTRY = 36  # Each neighbour above a vertex needs its number, two probabilities and two cells of the inverse.
ALWAYS_AVAILABLE = 64 << 20  # Up to this many bytes are taken without asking how much memory the machine has.
MOST_BYTES = 16 << 30  # With more, the kernels' 32-bit indices could overflow.
ASSUMED_MEMORY = 16 << 30  # For a system that does not tell how much it has.


def find_order(size: int, sources: Ints, targets: Ints) -> Ints:
    """Return a narrow elimination order, in near-linear time. It is not always the narrowest."""
    order, edges_left = minimum_degree.order_by_degree(size, sources, targets, DEGREE_LIMIT)
    if len(order) == size:
        return np.asarray(order, np.int32)
    # What is too dense for minimum degree is ordered by falling distance from one end (reverse Cuthill-McKee).
    # The first search finds a vertex at a far end, and the second measures from there.
    offsets, neighbours = graphs.join_both_ways(size, edges_left[:, 0].copy(), edges_left[:, 1].copy())
    rest = np.setdiff1d(np.arange(size, dtype=np.int32), order, assume_unique=True)
    for _ in range(2):
        rest = graphs.sort_by_distance(offsets, neighbours, rest)[::-1].copy()
    return np.concatenate((order, rest), dtype=np.int32)


class Fill:
    """What eliminating a graph's vertices in the order 0, 1, 2... would do. `kernels/fill.py` shows an example.

    Making one is cheap at any width. Only `list_above` needs memory in proportion to the fill.
    """

    parents: Ints  # for each vertex, the lowest vertex above it, or -1 if there is none
    counts: Ints  # for each vertex, how many are above it

    def __init__(self, size: int, sources: Ints, targets: Ints) -> None:
        self._offsets, self._heads = graphs.join_both_ways(size, sources, targets)
        self.parents = fill.find_tree(self._offsets, self._heads)
        self.counts = fill.count_above(self._offsets, self._heads, self.parents)

    @property
    def width(self) -> int:
        return int(self.counts.max(initial=0))

    def list_above(self) -> tuple[Ints, Ints]:
        """Return `starts` and `above`, such that the vertices above v are `above[starts[v]:starts[v + 1]]`."""
        require_memory(int(self.counts.sum(dtype=np.int64)) * BYTES_PER_ENTRY, self.width)
        starts = np.zeros(len(self.counts) + 1, np.int32)
        self.counts.cumsum(out=starts[1:])
        return starts, fill.list_above(self._offsets, self._heads, self.parents, starts)


def require_memory(needed: int, width: int) -> None:
    """Raise `TooWideError` if an elimination needs more bytes than it may use."""
    if needed <= ALWAYS_AVAILABLE:
        return
    usable = usable_memory()
    if needed > usable:
        raise TooWideError(
            f"the graph is too wide: at width {width}, elimination needs {needed / 1e9:,.1f} GB and may use "
            f"{usable / 1e9:,.1f} GB. Give a narrower decomposition, or use an iterative solver"
        )


def usable_memory() -> int:
    """Return how many bytes the solver may use: half of the machine's, but no more than the kernels can index."""
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        installed = ASSUMED_MEMORY
    return min(installed // 2, MOST_BYTES)
