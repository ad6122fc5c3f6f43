"""Elimination orders: finding one, and the fill that one causes."""

import os

import numpy as np

from cfgprob.solver.errors import TooWideError
from cfgprob.solver.inputs import Ints
from cfgprob.solver.kernels import fill, graphs, minimum_degree

DEGREE_LIMIT = 48  # minimum degree costs the square of the degree, and gives way above this
BYTES_PER_ENTRY = 36  # a vertex number, two probabilities, and two entries of the inverse


def find_order(size: int, sources: Ints, targets: Ints) -> Ints:
    """A narrow elimination order, in near-linear time."""
    order, core = minimum_degree.order_by_degree(size, sources, targets, DEGREE_LIMIT)
    if len(order) == size:
        return np.asarray(order, np.int32)
    # What is too dense for that goes as a band, inwards to a far end (reverse Cuthill-McKee).
    graph = graphs.join_both_ways(size, core[:, 0].copy(), core[:, 1].copy())
    rest = np.setdiff1d(np.arange(size, dtype=np.int32), order, assume_unique=True)
    for _ in range(2):
        rest = graphs.sort_by_distance(graph[0], graph[1], rest)[::-1].copy()
    return np.concatenate((order, rest), dtype=np.int32)


class Fill:
    """What eliminating a graph's vertices in the order 0, 1, 2... would do. Cheap until `list_above` is called."""

    def __init__(self, size: int, sources: Ints, targets: Ints) -> None:
        self._first, self._heads = graphs.join_both_ways(size, sources, targets)
        self.parents: Ints = fill.find_tree(self._first, self._heads)
        self.counts: Ints = fill.count_above(self._first, self._heads, self.parents)

    @property
    def width(self) -> int:
        return int(self.counts.max(initial=0))

    def list_above(self) -> tuple[Ints, Ints]:
        """`starts` and `above`: vertex v's neighbours when it goes are `above[starts[v]:starts[v + 1]]`."""
        require_memory(int(self.counts.sum(dtype=np.int64)) * BYTES_PER_ENTRY, self.width)
        starts = np.zeros(len(self.counts) + 1, np.int32)
        self.counts.cumsum(out=starts[1:])
        return starts, fill.list_above(self._first, self._heads, self.parents, starts)


def require_memory(needed: int, width: int) -> None:
    if needed > 1 << 26 and needed > (usable := usable_memory()):
        raise TooWideError(
            f"the graph is too wide: at width {width}, elimination needs {needed / 1e9:,.1f} GB and may use "
            f"{usable / 1e9:,.1f} GB. Give a narrower decomposition, or use an iterative solver"
        )


def usable_memory() -> int:
    """Half of the machine's, and no more than the kernels can number."""
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        installed = 16 << 30
    return min(installed // 2, 16 << 30)
