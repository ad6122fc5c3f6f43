"""Tree decompositions, which users may give to a model to say in which order its equations are solved.

A *tree decomposition* of a graph is a tree of *bags*, each a set of vertices. Every vertex is in a bag, the two ends
of every edge share a bag, and the bags that hold any one vertex are connected in the tree. Its *width* is the size
of the largest bag less one, and the time to solve grows with the square of that.

For example, the cycle 0 - 1 - 2 - 3 - 0 has a decomposition of width 2: the bag {0, 1, 3} joined to the bag {1, 2, 3}.

A decomposition and an elimination order (see `ordering.py`) can each be made from the other. Solving uses the order.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.errors import DecompositionError, FormatError, SolverError
from cfgprob.solver.formats.graphs import read_tree, write_tree
from cfgprob.solver.formats.td import count_from_one, read_td, write_td
from cfgprob.solver.graph import invert
from cfgprob.solver.inputs import MOST, Ints, check_edges, check_indices, check_order, check_size
from cfgprob.solver.kernels import bags as bag_checks
from cfgprob.solver.kernels import graphs
from cfgprob.solver.ordering import Fill, find_order


class TreeDecomposition:
    """Bags of vertices, and the edges of a tree on the bags, which are numbered from 0."""

    _offsets: Ints  # bag b holds the vertices _members[_offsets[b]:_offsets[b + 1]], in ascending order
    _members: Ints
    _tree: tuple[Ints, Ints]  # edge i of the tree joins the bags _tree[0][i] and _tree[1][i]

    def __init__(self, bags: Iterable[Iterable[int]], edges: Iterable[tuple[int, int]]) -> None:
        try:
            contents = [sorted(set(bag)) for bag in bags]
            pairs = [(one, other) for one, other in edges]
        except (TypeError, ValueError):
            raise DecompositionError("bags must be collections of vertices, and edges pairs of bags") from None
        if not contents:  # A tree has at least one node, so the empty graph gets one empty bag.
            contents = [[]]
        self._offsets = np.cumsum([0, *map(len, contents)], dtype=np.int32)
        self._members = _flatten(contents)
        self._tree = _check_tree(len(contents), pairs)

    @classmethod
    def from_order(cls, size: int, sources: ArrayLike, targets: ArrayLike, order: ArrayLike) -> Self:
        """Make the decomposition whose bag i holds `order[i]` and the neighbours it has when it is eliminated."""
        size = check_size(size)
        sources, targets = check_edges(size, sources, targets)
        vertices = check_order(order, size)
        if size == 0:
            return cls([], [])
        positions = invert(vertices)
        fill = Fill(size, positions[sources], positions[targets])
        starts, above = fill.list_above()
        bags = np.arange(size, dtype=np.int32)

        # Put each bag's number in the high half of a key and a member in the low half. One sort then orders both.
        keys = np.concatenate((bags, bags.repeat(fill.counts)), dtype=np.int64) << 32
        keys |= np.concatenate((vertices, vertices[above]))
        keys.sort(kind="stable")
        # A graph in several pieces has a forest of bags. Hanging each root on the next bag makes that one tree.
        parents = np.where(fill.parents < 0, bags + 1, fill.parents)

        made = cls.__new__(cls)  # A fast path: the constructor would make a Python list of every bag.
        made._offsets = starts
        made._offsets[1:] += bags + 1  # Each bag holds its own vertex besides those above it.
        made._members = keys.astype(np.int32)
        made._tree = bags[:-1], parents[:-1]
        made.order = _read_only(vertices)
        return made

    @classmethod
    def from_graph(cls, size: int, sources: ArrayLike, targets: ArrayLike) -> Self:
        """Find a narrow decomposition, though not always the narrowest, in near-linear time."""
        size = check_size(size)
        sources, targets = check_edges(size, sources, targets)
        return cls.from_order(size, sources, targets, find_order(size, sources, targets))

    @staticmethod
    def from_td(text: str) -> "TreeDecomposition":
        """Read PACE's `.td` format. Its vertex 1 is vertex 0."""
        file = read_td(text)
        try:
            decomposition = TreeDecomposition(file.bags, file.edges)
            decomposition.validate(file.size, [], [])  # All but the graph's edges can be checked already.
        except DecompositionError as error:
            raise FormatError(file.header_line, count_from_one(str(error))) from None
        return decomposition

    @staticmethod
    def from_networkx(tree: Any, graph: Any = None) -> "TreeDecomposition":
        """Read a tree whose nodes are frozensets. Give the graph too if its nodes are not the numbers 0 to n − 1."""
        return TreeDecomposition(*read_tree(tree, graph))

    def to_td(self) -> str:
        """Return the text of a file in PACE's `.td` format."""
        return write_td(self.bags, self.edges)

    def to_networkx(self) -> Any:
        """Return a tree whose nodes are frozensets, as networkx's own treewidth functions do."""
        return write_tree(self.bags, self.edges)

    @property
    def bags(self) -> list[tuple[int, ...]]:
        """The vertices of each bag, in ascending order."""
        members = self._members.tolist()
        return [tuple(members[start:stop]) for start, stop in pairwise(self._offsets.tolist())]

    @property
    def edges(self) -> list[tuple[int, int]]:
        """The pairs of bags that the tree joins."""
        ones, others = self._tree
        return list(zip(ones.tolist(), others.tolist(), strict=True))

    @property
    def width(self) -> int:
        """The size of the largest bag, less one."""
        largest = int(np.diff(self._offsets).max())
        return max(largest - 1, 0)

    @cached_property
    def order(self) -> Ints:
        """An elimination order that is no wider than the decomposition."""
        size = int(self._members.max(initial=-1)) + 1
        _, order = self._find_tops(size)
        return _read_only(order)

    def validate(self, size: int, sources: ArrayLike, targets: ArrayLike) -> None:
        """Raise `DecompositionError` unless this is a tree decomposition of the graph, directions ignored."""
        size = check_size(size)
        sources, targets = check_edges(size, sources, targets)
        tops, _ = self._find_tops(size)
        bag_checks.check_edges(self._offsets, self._members, tops, sources, targets)

    def _find_tops(self, size: int) -> tuple[Ints, Ints]:
        """Check the tree and the vertices. Return each vertex's bag nearest the root, and an elimination order."""
        tree = graphs.join_both_ways(len(self._offsets) - 1, *self._tree)
        tops, order = bag_checks.find_tops(size, self._offsets, self._members, tree)
        return tops, order

    def __repr__(self) -> str:
        return f"<TreeDecomposition of width {self.width} with {len(self._offsets) - 1} bags>"


def check_decomposition(given: object) -> TreeDecomposition:
    """Return what a caller gave as a decomposition, or explain how to make one if it is something else."""
    if not isinstance(given, TreeDecomposition):
        raise DecompositionError(
            f"the decomposition must be a TreeDecomposition, not a {type(given).__name__}: "
            "make one with TreeDecomposition(bags, edges) or TreeDecomposition.from_networkx(tree)"
        )
    return given


def convert_networkx_tree(given: Any, graph: Any) -> Any:
    """If `given` is a networkx tree, return it as a decomposition of the graph. Leave anything else as it is."""
    if hasattr(given, "nodes"):
        return TreeDecomposition.from_networkx(given, graph)
    return given


def _flatten(bags: list[list[int]]) -> Ints:
    """Return the members of all bags in one checked array."""
    members = []
    for bag in bags:
        members += bag
    try:
        return check_indices(members, MOST, "bags")
    except SolverError:  # Only now is it worth a slow search for the bag at fault.
        for number, bag in enumerate(bags):
            for vertex in bag:
                if not isinstance(vertex, int | np.integer) or isinstance(vertex, bool) or not 0 <= vertex < MOST:
                    raise DecompositionError(f"bag {number} holds {vertex!r}, which is no vertex number") from None
        raise


def _check_tree(count: int, pairs: list[tuple[int, int]]) -> tuple[Ints, Ints]:
    """Return the two ends of the tree's edges, after checking their range and their number.

    With the right number of edges, the bags form a tree if they are connected. `validate` checks that.
    """
    for pair in pairs:
        for bag in pair:
            if not isinstance(bag, int | np.integer) or not 0 <= bag < count:
                raise DecompositionError(f"the tree edge {pair} names bag {bag!r}, but the bags are 0 to {count - 1}")
    if len(pairs) != count - 1:
        raise DecompositionError(f"a tree on {count} bags has {count - 1} edges, not {len(pairs)}")
    ends = np.array(pairs, np.int32).reshape(-1, 2)
    return ends[:, 0].copy(), ends[:, 1].copy()


def _read_only(array: Ints) -> Ints:
    array.flags.writeable = False
    return array
