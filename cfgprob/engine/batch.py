"""Has the solver work out reach and visits for many methods in one call, and gives each method its results.

A vertex's *reach* is the probability that one call of the method gets there at least once. Its *visits* are how often
a call gets there on average. Its *basis* is the weakest kind of evidence that these numbers rest on.

Most methods are tiny, so calling the solver for each would take far longer than the solving does. Instead their graphs
are laid side by side, as one large graph, by renumbering the vertices. Two methods of 5 and 3 vertices get the
`offsets` [0, 5, 8], and vertex 2 of the second method becomes vertex 7 of the batch.
"""

from array import array
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.engine.endings import Edges, EndingShares, find_endings, mark_endings
from cfgprob.frontends.flow import ENTRY, EXIT, FileFlows, Flow
from cfgprob.frontends.sites import Statement
from cfgprob.frontends.source import Source
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.solver.inputs import Flags, Ints, Levels, Reals
from cfgprob.solver.walks import Copies, Walks, solve_walks

_NO_STATEMENTS: frozenset[Statement] = frozenset()


class Batch(NamedTuple):
    """The graphs of several methods, side by side."""

    offsets: Ints  # graph g has the vertices from offsets[g] up to offsets[g + 1]
    sources: Ints  # for each edge, the vertex that it leaves
    targets: Ints  # for each edge, the vertex that it leads to
    probabilities: Reals  # for each edge
    order: Ints  # the order in which the solver should remove the vertices
    bases: Levels  # for each vertex, the `Basis` of the probabilities on its own edges


class Solved:
    """One method with its results. Every analysis starts from these."""

    __slots__ = (
        "abrupt_endings",
        "approximate",
        "bases",
        "chain_reach",
        "copied",
        "flow",
        "order",
        "reach",
        "visits",
        "weights",
        "width",
    )

    def __init__(self, weights: Weights, reach: list[float], visits: list[float], bases: list[int]) -> None:
        self.flow: Flow = weights.flow
        self.weights = weights
        self.reach = reach  # for each vertex
        self.visits = visits  # for each vertex; infinite in a loop that is entered and never ends
        self.bases = bases  # for each vertex, the weakest `Basis` among the branches that decide whether it runs
        # What `numbers` returns for the statements that have several vertices, as those in a `finally` block do.
        self.copied: dict[Statement, tuple[float, float, int]] = {}
        # `refining` corrects the numbers of a profiled method, and fills in these two.
        self.approximate = _NO_STATEMENTS  # those whose reach comes from a profile, but may not be the true one
        self.chain_reach: dict[Statement, float] | None = None  # what the solver gave for those that were corrected
        self.abrupt_endings: EndingShares | None = None  # None if the graph has no edge on which to throw or halt
        self.width = 0  # how tangled the graph is. The time to solve it grows with the square of this.
        self.order: Ints  # the order in which the solver removed the vertices, by their numbers in the batch

    @property
    def file(self) -> FileFlows:
        """The graphs of the whole file that the method is in."""
        return self.weights.file

    @property
    def source(self) -> Source:
        """The text of that file."""
        return self.weights.source

    def numbers(self, statement: Statement) -> tuple[float, float, int]:
        """Return a statement's reach, visits and `Basis`, over all its copies.

        The result is a bare tuple for speed: this runs for every statement.
        """
        if len(statement.vertices) > 1:
            return self.copied[statement]
        vertex = statement.vertices[0]
        return self.reach[vertex], self.visits[vertex], self.bases[vertex]

    def uncorrected_reach(self, statement: Statement) -> float:
        """Return the reach that the edges' probabilities alone give a statement."""
        if self.chain_reach and statement in self.chain_reach:
            return self.chain_reach[statement]
        return self.numbers(statement)[0]

    def endings(self) -> EndingShares:
        """Return the shares of the calls that return, throw and halt."""
        return self.abrupt_endings or EndingShares(self.reach[EXIT], 0.0, 0.0, self.bases[EXIT])

    def always_returns(self) -> bool:
        """Tell whether the graph has no other way to go, whatever its branches do."""
        return not self.abrupt_endings and self.reach[EXIT] == 1 and not self.bases[EXIT]

    def total_visits(self, vertices: Iterable[int]) -> float:
        """Return the visits of several vertices together, such as the copies of one site."""
        return sum(self.visits[vertex] for vertex in vertices)

    def elimination_order(self) -> Ints:
        """Return the order in which the solver removed the vertices, by their numbers in this method."""
        order: Ints = self.order - self.order.min()
        return order


def solve_methods(methods: Sequence[Weights]) -> list[Solved]:
    """Solve the methods, and return them in the same order."""
    if not methods:
        return []
    _calibrate([weights for weights in methods if weights.calibrations])
    batch = pack(methods)
    offsets = batch.offsets.tolist()
    copies, owners = list_copies(methods, offsets)
    marks = mark_endings([weights.flow for weights in methods])
    edges = Edges(batch.sources, batch.targets, batch.probabilities, marks).only(_find_used_edges(batch, methods))
    batch = batch._replace(sources=edges.sources, targets=edges.targets, probabilities=edges.probabilities)
    walks = solve_batch(batch, copies)

    reach = walks.reach.tolist()
    visits = walks.visits.tolist()
    bases = walks.levels.tolist()
    solved = []
    for weights, start, stop, width in zip(methods, offsets, offsets[1:], walks.widths.tolist(), strict=False):
        method = Solved(weights, reach[start:stop], visits[start:stop], bases[start:stop])
        method.width = width
        method.order = walks.order[start:stop]
        solved.append(method)

    merged = zip(walks.copies_reach.tolist(), walks.copies_visits.tolist(), walks.copies_levels.tolist(), strict=True)
    for (method_number, statement), numbers in zip(owners, merged, strict=True):
        if statement:
            solved[method_number].copied[statement] = numbers
    for method_number, shares in find_endings(batch.offsets, edges, batch.bases, walks.visits).items():
        solved[method_number].abrupt_endings = shares
    return solved


def _calibrate(methods: Sequence[Weights]) -> None:
    """Solve these methods once in advance, because some of their probabilities depend on how often code runs.

    For example, the estimate that a `try` throws is spread over all the calls that its body is expected to make.
    """
    if not methods:
        return
    batch = pack(methods)
    visits = solve_batch(batch).visits.tolist()
    for weights, start in zip(methods, batch.offsets.tolist(), strict=False):
        weights.calibrate(visits[start : start + weights.flow.size])


def solve_batch(batch: Batch, copies: Sequence[Copies] = ()) -> Walks:
    """Solve each graph of a batch for one call, which starts at its entry vertex."""
    entries = batch.offsets[:-1] + ENTRY
    return solve_walks(
        batch.offsets, entries, batch.sources, batch.targets, batch.probabilities, batch.order, batch.bases, copies
    )


def pack(methods: Sequence[Weights]) -> Batch:
    """Lay the graphs of one or more methods side by side."""
    flows = [weights.flow for weights in methods]
    sizes = np.array([len(flow.order) for flow in flows], np.int32)
    edge_counts = np.array([len(flow.targets) for flow in flows], np.int32)
    offsets = np.concatenate(([0], sizes.cumsum()), dtype=np.int32)
    starts = offsets[:-1]

    # Each graph's edge offsets start again at 0, so the difference is negative where one graph meets the next.
    differences = np.diff(_join_ints(flow.edge_offsets for flow in flows))
    edges_per_vertex = differences[differences >= 0]
    return Batch(
        offsets=offsets,
        sources=np.arange(offsets[-1], dtype=np.int32).repeat(edges_per_vertex),
        targets=_join_ints(flow.targets for flow in flows) + starts.repeat(edge_counts),
        probabilities=_join_reals(weights.probabilities for weights in methods),
        order=_join_ints(flow.order for flow in flows) + starts.repeat(sizes),
        bases=np.frombuffer(b"".join(weights.bases for weights in methods), np.int8),
    )


def _join_ints(lists: Iterable[list[int]]) -> Ints:
    joined = array("i")  # It converts Python's numbers more quickly than numpy does.
    for numbers in lists:
        joined.fromlist(numbers)
    return np.frombuffer(joined, np.int32)


def _join_reals(lists: Iterable[list[float]]) -> Reals:
    joined = array("d")
    for numbers in lists:
        joined.fromlist(numbers)
    return np.frombuffer(joined)


def _find_used_edges(batch: Batch, methods: Sequence[Weights]) -> Flags:
    """Flag all the edges but those that exist only because a graph is detailed, and that nothing uses.

    The solver takes a branch's edge of probability 0 to be ruled out by evidence, and gives that evidence's basis to
    all that the edge would bypass. With these edges in, a detailed graph would get weaker bases than the plain one.
    """
    void = []
    first_edge = 0
    for weights in methods:
        for edge in weights.void:
            void.append(first_edge + edge)
        first_edge += len(weights.probabilities)
    kept = np.ones(len(batch.sources), np.bool_)
    kept[void] = False
    return kept


def list_copies(
    methods: Sequence[Weights], offsets: list[int]
) -> tuple[list[Copies], list[tuple[int, Statement | None]]]:
    """Return the groups of vertices that are copies of the same code, for the solver to give joint results.

    The second list gives each group's owner: the number of its method, and its statement. The ends of a `finally`
    block's copies are a group without a statement, which the solver needs only to get the bases right.
    """
    copies = []
    owners: list[tuple[int, Statement | None]] = []
    for method_number, (weights, start) in enumerate(zip(methods, offsets, strict=False)):
        for statement in weights.flow.statements:
            if len(statement.vertices) > 1:
                vertices = [start + vertex for vertex in statement.vertices]
                copies.append(Copies(vertices, statement.exclusive, resumes=False))
                owners.append((method_number, statement))
        for resumption in weights.flow.resumptions:
            vertices = [start + vertex for vertex in resumption.vertices]
            copies.append(Copies(vertices, resumption.exclusive, resumes=True))
            owners.append((method_number, None))
    return copies, owners
