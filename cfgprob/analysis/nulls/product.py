"""Combines a flow graph with what is known about a few variables, into a larger graph called their *product*.

A *pair* is a vertex of the flow graph together with the state on arriving there (see `frontends/effects.py`). The
pairs are the product's vertices. A test follows the state where that decides it, and otherwise the flow graph's
probabilities. A use of a null leads to a pair of its own, a *failure*, and from there goes on as the exception does.

    String x = null;             (test of a(), x null)  --30%-->  (x = "s", x null)  -->  (x.length(), x not null)
    if (a()) x = "s";                                   --70%-->  (x.length(), x null)  -->  failure
    x.length();

If `a()` is true 30% of the time, the failure is reached in 70% of calls. The ordinary solver finds that number, because
the product is again a graph with a probability on each edge.

Three things keep it small. Only the pairs that a call can get to are made. Slots that nothing will read again are
cleared, so that states merge. Vertices that neither branch nor act are passed over. With k states for each vertex, a
graph of width t gives a product of width at most k·(t + 1).
"""

import heapq
import math
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from cfgprob.frontends.effects import ASKED, NOT_NULL, NULL, Assign, Effects, State, Test, Use, change
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.solver.walks import Copies, solve_walks

START = 0  # the pair at which every call starts
END = 1  # the pair for every call that can meet nothing more of interest
TO_FAILURE = -1  # the position of an edge into a failure, which the flow graph does not have

_ALL_SLOTS = -1  # every bit is set


class TooLargeError(Exception):
    """The product has more pairs than it may."""


class Edge(NamedTuple):
    """An edge of the product."""

    target: int  # a pair's number
    probability: float
    position: int  # which edge of the flow graph's vertex it follows


class Reach(NamedTuple):
    """The probability that one call meets at least one of some pairs, and the `Basis` of that number."""

    probability: float
    basis: int


class Product:
    """Pairs are numbered in the order in which they are found, and each list here has an item for each pair."""

    def __init__(self, weights: Weights, effects: Effects, goals: Collection[int], most: float = math.inf) -> None:
        """`goals` are the flow vertices at which the variable is of interest. `most` limits the number of pairs."""
        self.weights = weights
        self.effects = effects
        self.pairs: list[tuple[int, State]] = [(ENTRY, tuple(effects.initial)), (EXIT, ())]
        self.edges: list[list[Edge]] = []
        self.bases: list[int] = []  # the `Basis` of each pair's probabilities
        self.failures: dict[int, Use] = {}  # for the pairs that are failures, the use that threw
        self._goals = goals
        self._goal_ahead = 1 << len(effects.initial)  # a bit beside those of the slots: a goal can still be reached
        self._live = self._find_live_slots()
        self._numbers: dict[tuple[int, State], int] = {}  # the inverse of `pairs`, without the failures
        self._after_failure: dict[int, int] = {}  # the pair at which each failure's exception arrives
        self._next_stop = cache(self._find_next_stop)
        self._explore(most)

    def _explore(self, most: float) -> None:
        for number, (vertex, state) in enumerate(self.pairs):  # The list grows as new pairs are found.
            if number > most:
                raise TooLargeError
            basis: int = Basis.STRUCTURE
            if number == END:
                edges = []
            elif number in self.failures:
                edges = [Edge(self._after_failure[number], 1.0, 0)]
            else:
                edges, basis = self._leave(vertex, state)
            self.edges.append(edges)
            self.bases.append(basis)

    def _find_live_slots(self) -> list[int]:
        """Return, for each flow vertex, the slots that may be read from there on before they are written.

        A vertex needs the slots that it reads itself, and those that its successors need and it does not write. This
        is passed backwards through the graph until nothing changes.
        """
        flow = self.weights.flow
        offsets, targets = flow.edge_offsets, flow.targets
        live, unwritten = self._find_reads_and_writes()
        backwards = [*range(flow.size - 1, EXIT, -1), ENTRY]
        changed = True
        while changed:
            changed = False
            for vertex in backwards:
                edge = offsets[vertex]
                slots = live[vertex] | (live[targets[edge]] & unwritten[vertex])
                # On the other edges an exception may have come before the assignment, so nothing counts as written.
                # Most vertices have no other edge, and for them `while` is quicker than making a range.
                while (edge := edge + 1) < offsets[vertex + 1]:
                    slots |= live[targets[edge]]
                if slots != live[vertex]:
                    live[vertex] = slots
                    changed = True
        return live

    def _find_reads_and_writes(self) -> tuple[list[int], list[int]]:
        """Return, for each flow vertex, the slots that it reads and the slots that it does not write."""
        read = [0] * self.weights.flow.size
        unwritten = [_ALL_SLOTS] * self.weights.flow.size
        for vertex in self._goals:
            read[vertex] = self._goal_ahead | 1 << ASKED
        for vertex, tests in self.effects.tests.items():
            for test in tests:
                read[vertex] |= test.reads
        for vertex, actions in self.effects.actions.items():
            for action in actions:
                if isinstance(action, Assign):
                    read[vertex] |= action.reads
                    unwritten[vertex] &= ~(1 << action.slot)
                else:
                    read[vertex] |= 1 << action.slot
        return read, unwritten

    def _leave(self, vertex: int, state: State) -> tuple[list[Edge], int]:
        """Perform a vertex's actions, and return the pair's edges and their basis."""
        state_if_thrown = None  # set if an exception leaves before some assignment
        for action in self.effects.actions.get(vertex, ()):
            if isinstance(action, Assign):
                if action.last and state_if_thrown is None:
                    state_if_thrown = state
                state = change(state, action.slot, action.value(state))
            elif state[action.slot] is NULL:
                return [Edge(self._add_failure(vertex, state, action), 1.0, TO_FAILURE)], Basis.STRUCTURE
            else:
                state = change(state, action.slot, NOT_NULL)
        tests = self.effects.tests.get(vertex, ())
        positions, probabilities, basis = self._open_edges(vertex, state, tests)
        edges = []
        for position in positions:
            # An edge that only evidence rules out is kept, because that evidence bears on the basis of the result.
            if probabilities[position] or basis != Basis.STRUCTURE:
                after = state_if_thrown if position and state_if_thrown else state  # Only the first edge is normal.
                target = self._arrive(self.weights.flow.edge(vertex, position), learn(after, tests, position))
                edges.append(Edge(target, probabilities[position], position))
        return edges, basis

    def _open_edges(
        self, vertex: int, state: State, tests: Sequence[Test]
    ) -> tuple[Sequence[int], Sequence[float], int]:
        """Return the positions that are open in a state, a probability for each position, and their basis."""
        probabilities = self.weights.get(vertex)
        basis = self.weights.bases[vertex]
        for test in tests:
            if positions := test.open_edges(state):
                total = sum(probabilities[position] for position in positions)
                if total:  # The open edges share what the closed ones had, in proportion.
                    shares = [each / total for each in probabilities]
                else:
                    shares = [1 / len(positions)] * len(probabilities)
                return positions, shares, basis if len(positions) > 1 else Basis.STRUCTURE
        return range(len(probabilities)), probabilities, basis

    def _add_failure(self, vertex: int, state: State, use: Use) -> int:
        thrown_to = self._arrive(self.weights.flow.edge(vertex, use.failure), state)
        number = len(self.pairs)
        self.pairs.append((vertex, state))
        self.failures[number] = use
        self._after_failure[number] = thrown_to
        return number

    def _arrive(self, edge: int, state: State) -> int:
        """Return the pair that an edge of the flow graph leads to, and add it if it is new."""
        vertex = self._next_stop(edge)
        live = self._live[vertex]
        if not live & self._goal_ahead:
            return END
        if live != 2 * self._goal_ahead - 1:  # Some slots will not be read again.
            state = tuple([value if live >> slot & 1 else None for slot, value in enumerate(state)])
        number = self._numbers.setdefault((vertex, state), len(self.pairs))
        if number == len(self.pairs):
            self.pairs.append((vertex, state))
        return number

    def _find_next_stop(self, edge: int) -> int:
        """Return the first vertex along an edge at which something happens."""
        weights, effects = self.weights, self.effects
        while edge not in effects.barred:
            vertex = weights.flow.targets[edge]
            onward = weights.flow.edge_offsets[vertex]
            if onward <= edge:  # The edge leads backwards. Stopping here ends the search in an empty loop.
                return vertex
            if vertex in effects.actions or vertex in effects.tests or vertex in self._goals:
                return vertex
            if weights.bases[vertex] or weights.probabilities[onward] != 1:  # It branches.
                return vertex
            edge = onward
        return EXIT

    def likeliest_paths(self) -> dict[int, tuple[int, int]]:
        """Return, for each pair that a call can meet, the pair before it on its likeliest path and which edge of that.

        This is Dijkstra's algorithm, with −log p as an edge's length. So the keys come in order, likeliest first.
        """
        before: dict[int, tuple[int, int]] = {}
        waiting = [(0.0, START, START, 0)]
        while waiting:
            length, pair, previous, edge_number = heapq.heappop(waiting)
            if pair in before:
                continue
            before[pair] = previous, edge_number
            for number, edge in enumerate(self.edges[pair]):
                if edge.probability and edge.target not in before:
                    heapq.heappush(waiting, (length - math.log(edge.probability), edge.target, pair, number))
        return before

    def order(self) -> list[int]:
        """Return the order in which the solver should remove the pairs: that of their vertices in the flow graph."""
        rank = {vertex: number for number, vertex in enumerate(self.weights.flow.order)}
        return sorted(range(len(self.pairs)), key=lambda number: rank[self.pairs[number][0]])


def learn(state: State, tests: Sequence[Test], position: int) -> State:
    """Return the state with all that taking one edge shows."""
    for test in tests:
        for slot, value in test.learns.get(position, ()):
            state = change(state, slot, value)
        if test.refine:
            state = test.refine(state, position)
    return state


def solve_products(asked: Sequence[tuple[Product, Iterable[list[int]]]]) -> list[Reach]:
    """Return the reach of each group of pairs, in the order given. The groups of one product must not overlap.

    The products are numbered one after another and go to the solver together, which is much quicker than one by one.
    """
    offsets = [0, *np.cumsum([len(product.pairs) for product, _ in asked]).tolist()]
    edges, order, copies = [], [], []
    for (product, groups), start in zip(asked, offsets, strict=False):
        for source, leaving in enumerate(product.edges, start):
            edges += [(source, start + edge.target, edge.probability) for edge in leaving]
        order += [start + pair for pair in product.order()]
        for group in groups:
            copies.append(Copies([start + pair for pair in group], exclusive=False, resumes=False))
    if not copies:
        return []
    sources, targets, probabilities = zip(*edges, strict=True)
    bounds = np.array(offsets, np.int32)
    starts = bounds[:-1]  # `START` is the first pair of each product
    walks = solve_walks(
        bounds,
        starts,
        np.array(sources, np.int32),
        np.array(targets, np.int32),
        np.array(probabilities),
        np.array(order, np.int32),
        np.fromiter(chain.from_iterable(product.bases for product, _ in asked), np.int8),
        copies,
    )
    return list(map(Reach, walks.copies_reach.tolist(), walks.copies_levels.tolist()))
