"""Tree decompositions: given as bags and a tree, or made from an elimination order."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.errors import DecompositionError, SolverError
from cfgprob.solver.graph import invert
from cfgprob.solver.inputs import MOST, Ints, check_edges, check_indices, check_order, check_size
from cfgprob.solver.kernels import bags as checks
from cfgprob.solver.kernels import graphs
from cfgprob.solver.ordering import Fill, find_order


class TreeDecomposition:
    """Bags of vertices, and the edges of a tree on the bags, which are numbered from 0."""

    def __init__(self, bags: Iterable[Iterable[int]], edges: Iterable[tuple[int, int]]) -> None:
        try:
            contents = [sorted(set(bag)) for bag in bags] or [[]]
            pairs = [(one, other) for one, other in edges]
        except (TypeError, ValueError):
            raise DecompositionError("bags must be collections of vertices, and edges pairs of bags") from None
        self._first = np.cumsum([0, *map(len, contents)], dtype=np.int32)
        self._members = _flatten(contents)
        self._tree = _check_tree(len(contents), pairs)

    @classmethod
    def from_order(cls, size: int, sources: ArrayLike, targets: ArrayLike, order: ArrayLike) -> Self:
        """The decomposition whose bag i is `order[i]` and the neighbours it has when it is eliminated."""
        size = check_size(size)
        tails, heads = check_edges(size, sources, targets)
        vertices = check_order(order, size)
        if not size:
            return cls([], [])
        places = invert(vertices)
        fill = Fill(size, places[tails], places[heads])
        starts, above = fill.list_above()
        own = np.arange(size + 1, dtype=np.int32)
        keys = np.concatenate((own[:-1], own[:-1].repeat(fill.counts)), dtype=np.int64) << 32
        keys |= np.concatenate((vertices, vertices[above]))
        keys.sort(kind="stable")
        made = cls.__new__(cls)
        made._first, made._members = starts + own, keys.astype(np.int32)
        made._tree = own[:-2], np.where(fill.parents < 0, own[1:], fill.parents)[:-1]  # a root hangs on the next bag
        made.__dict__["order"] = _frozen(vertices)
        return made

    @classmethod
    def from_graph(cls, size: int, sources: ArrayLike, targets: ArrayLike) -> Self:
        """A narrow decomposition, though not always the narrowest, found in near-linear time."""
        size = check_size(size)
        tails, heads = check_edges(size, sources, targets)
        return cls.from_order(size, tails, heads, find_order(size, tails, heads))

    @staticmethod
    def from_td(text: str) -> "TreeDecomposition":
        """Reads PACE's `.td` format. Its vertex 1 is vertex 0."""
        from cfgprob.solver.formats.td import read_td

        return read_td(text)

    @staticmethod
    def from_networkx(tree: Any, graph: Any = None) -> "TreeDecomposition":
        """Reads a tree whose nodes are frozensets. Give the graph too if its nodes are not the numbers 0 to n − 1."""
        from cfgprob.solver.formats.graphs import read_decomposition

        return read_decomposition(tree, graph)

    def to_td(self) -> str:
        from cfgprob.solver.formats.td import write_td

        return write_td(self)

    def to_networkx(self) -> Any:
        """A tree whose nodes are frozensets, as networkx's own treewidth functions return."""
        from cfgprob.solver.formats.graphs import write_decomposition

        return write_decomposition(self)

    @property
    def bags(self) -> list[tuple[int, ...]]:
        members = self._members.tolist()
        return [tuple(members[start:stop]) for start, stop in pairwise(self._first.tolist())]

    @property
    def edges(self) -> list[tuple[int, int]]:
        return list(zip(self._tree[0].tolist(), self._tree[1].tolist(), strict=True))

    @property
    def width(self) -> int:
        """The size of the largest bag, less one."""
        return max(int((self._first[1:] - self._first[:-1]).max()) - 1, 0)

    @cached_property
    def order(self) -> Ints:
        """An elimination order that is no wider than the decomposition."""
        return _frozen(self._find_tops(int(self._members.max(initial=-1)) + 1)[1])

    def validate(self, size: int, sources: ArrayLike, targets: ArrayLike) -> None:
        """Raises `DecompositionError` unless this is a tree decomposition of the graph, directions ignored."""
        size = check_size(size)
        tails, heads = check_edges(size, sources, targets)
        checks.check_edges(self._first, self._members, self._find_tops(size)[0], tails, heads)

    def _find_tops(self, size: int) -> tuple[Ints, Ints]:
        tree = graphs.join_both_ways(len(self._first) - 1, *self._tree)
        found: tuple[Ints, Ints] = checks.find_tops(size, self._first, self._members, tree)
        return found

    def __repr__(self) -> str:
        return f"<TreeDecomposition of width {self.width} with {len(self._first) - 1} bags>"


def _flatten(bags: list[list[int]]) -> Ints:
    try:
        return check_indices([vertex for bag in bags for vertex in bag], MOST, "bags")
    except SolverError:
        for number, bag in enumerate(bags):
            for vertex in bag:
                if not isinstance(vertex, int | np.integer) or isinstance(vertex, bool) or not 0 <= vertex < MOST:
                    raise DecompositionError(f"bag {number} holds {vertex!r}, which is no vertex number") from None
        raise


def _check_tree(count: int, pairs: list[tuple[int, int]]) -> tuple[Ints, Ints]:
    """With the right number of edges, the bags form a tree if they are connected, which `validate` sees."""
    for pair in pairs:
        for bag in pair:
            if not isinstance(bag, int | np.integer) or not 0 <= bag < count:
                raise DecompositionError(f"the tree edge {pair} names bag {bag!r}, but the bags are 0 to {count - 1}")
    if len(pairs) != count - 1:
        raise DecompositionError(f"a tree on {count} bags has {count - 1} edges, not {len(pairs)}")
    ends = np.array(pairs, np.int32).reshape(-1, 2)
    return ends[:, 0].copy(), ends[:, 1].copy()


def _frozen(array: Ints) -> Ints:
    array.flags.writeable = False
    return array


def check_decomposition(given: object) -> TreeDecomposition:
    if not isinstance(given, TreeDecomposition):
        raise DecompositionError(
            f"the decomposition must be a TreeDecomposition, not a {type(given).__name__}: "
            "make one with TreeDecomposition(bags, edges) or TreeDecomposition.from_networkx(tree)"
        )
    return given
