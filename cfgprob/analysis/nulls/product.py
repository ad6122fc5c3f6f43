"""The product of a flow graph with the states of a few variables: a Markov chain again.

Model: a vertex is a pair of a flow vertex and the state on arriving there. A test follows the state where that
tells, and otherwise the graph's probabilities. A use of a null passes through a vertex of its own, a *failure*, and
goes on as the exception does.
Cost: only pairs that a walk can meet are made. Slots that nothing will read are cleared, so that states merge, and
vertices that neither branch nor act are passed over. With k states per vertex, width t becomes at most k·(t + 1).
"""

import heapq
import math
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

import numpy as np

from cfgprob.frontends.effects import NOT_NULL, NULL, Assign, Effects, State, Use, change
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.solver.walks import Copies, solve_walks

END = 1  # the product's vertex for every walk that can meet nothing more of interest. It starts at 0.


class TooLargeError(Exception):
    """The states multiply."""


class Product:
    """`goals` are the flow vertices at which slot 0 is of interest."""

    def __init__(self, weights: Weights, effects: Effects, goals: Collection[int], most: float = math.inf) -> None:
        self.weights, self.effects, self._goals = weights, effects, goals
        self._wanted = 1 << len(effects.initial)  # as a bit beside the slots': a goal can still be met
        self._live = self._find_live()
        self._numbers: dict[tuple[int, State], int] = {}
        self._onward: dict[int, int] = {}
        self.pairs: list[tuple[int, State]] = [(ENTRY, tuple(effects.initial)), (EXIT, ())]
        self.edges: list[list[tuple[int, float, int]]] = []  # per vertex: target, probability and way
        self.levels: list[int] = []
        self.failures: dict[int, Use] = {}
        self._resumes: dict[int, int] = {}
        for number, (vertex, state) in enumerate(self.pairs):  # which grows
            if number > most:
                raise TooLargeError
            if number == END or number in self._resumes:
                edges, level = [(self._resumes[number], 1.0, 0)] if number != END else [], 0
            else:
                edges, level = self._leave(vertex, state)
            self.edges.append(edges)
            self.levels.append(level)

    def _find_live(self) -> list[int]:
        """Per flow vertex, the slots that may be read before they are written."""
        flow, effects = self.weights.flow, self.effects
        first, targets = flow.edge_offsets, flow.targets
        live, kept = [0] * flow.size, [-1] * flow.size
        for vertex in self._goals:
            live[vertex] = self._wanted | 1
        for vertex, tests in effects.tests.items():
            for test in tests:
                live[vertex] |= test.reads
        for vertex, actions in effects.actions.items():
            for action in actions:
                live[vertex] |= action.reads if isinstance(action, Assign) else 1 << action.slot
                if isinstance(action, Assign):
                    kept[vertex] &= ~(1 << action.slot)
        order, changed = [*range(flow.size - 1, EXIT, -1), ENTRY], True
        while changed:
            changed = False
            for vertex in order:
                edge, stop = first[vertex], first[vertex + 1]
                bits = live[vertex] | live[targets[edge]] & kept[vertex]
                while (edge := edge + 1) < stop:
                    bits |= live[targets[edge]]
                if bits != live[vertex]:
                    live[vertex], changed = bits, True
        return live

    def _leave(self, vertex: int, state: State) -> tuple[list[tuple[int, float, int]], int]:
        effects, level = self.effects, self.weights.bases[vertex]
        edge, chances = self.weights.flow.edge_offsets[vertex], self.weights.get(vertex)
        thrown = None  # the state in which an exception leaves, if that differs
        for action in effects.actions.get(vertex, ()):
            if isinstance(action, Assign):
                thrown = state if action.last and thrown is None else thrown
                state = change(state, action.slot, action.value(state))
            elif state[action.slot] is NULL:
                resumed = self._arrive(edge + effects.failures[vertex], state)
                self.failures[len(self.pairs)], self._resumes[len(self.pairs)] = action, resumed
                self.pairs.append((vertex, state))
                return [(len(self.pairs) - 1, 1.0, -1)], 0
            else:
                state = change(state, action.slot, NOT_NULL)
        tests = effects.tests.get(vertex, ())
        ways: Sequence[int] | None = next((told for test in tests if (told := test.ways(state))), None)
        if ways:
            total, level = sum(chances[way] for way in ways), level if len(ways) > 1 else 0
            chances = [chance / total if total else 1 / len(ways) for chance in chances]
        edges = []
        for way in ways or range(len(chances)):
            if chances[way] or level:  # what evidence rules out is kept, as it bears on the basis
                after = thrown if way and thrown else state
                for test in tests:
                    for slot, value in test.learns.get(way, ()):
                        after = change(after, slot, value)
                    after = test.refine(after, way) if test.refine else after
                edges.append((self._arrive(edge + way, after), chances[way], way))
        return edges, level

    def _arrive(self, edge: int, state: State) -> int:
        vertex = self._onward.get(edge) or self._onward.setdefault(edge, self._follow(edge))
        live = self._live[vertex]
        if not live & self._wanted:
            return END
        if live != 2 * self._wanted - 1:
            state = tuple([value if live >> slot & 1 else None for slot, value in enumerate(state)])
        number = self._numbers.setdefault((vertex, state), len(self.pairs))
        if number == len(self.pairs):
            self.pairs.append((vertex, state))
        return number

    def _follow(self, edge: int) -> int:
        """The first vertex along an edge at which something happens."""
        flow, effects, weights = self.weights.flow, self.effects, self.weights
        while edge not in effects.barred:
            vertex = flow.targets[edge]
            after = flow.edge_offsets[vertex]
            if after <= edge or vertex in effects.actions or vertex in effects.tests or vertex in self._goals:
                return vertex  # with every step back, so that an empty loop ends the search
            if weights.bases[vertex] or weights.probabilities[after] != 1:
                return vertex
            edge = after
        return EXIT

    def likeliest_paths(self) -> dict[int, tuple[int, int]]:
        """For each vertex that a walk can meet: the one before it on the likeliest path, and which edge of that."""
        before: dict[int, tuple[int, int]] = {}
        waiting = [(0.0, 0, 0, 0)]
        while waiting:
            length, vertex, previous, number = heapq.heappop(waiting)
            if vertex not in before:
                before[vertex] = previous, number
                for number, (target, chance, _) in enumerate(self.edges[vertex]):
                    if chance and target not in before:
                        heapq.heappush(waiting, (length - math.log(chance), target, vertex, number))
        return before

    def order(self) -> list[int]:
        """For elimination: that of the flow graph, with each vertex's states side by side."""
        rank = {vertex: number for number, vertex in enumerate(self.weights.flow.order)}
        return sorted(range(len(self.pairs)), key=lambda number: rank[self.pairs[number][0]])


def solve_products(asked: Sequence[tuple[Product, Iterable[list[int]]]]) -> list[tuple[float, int]]:
    """For each group of vertices in turn: the probability of meeting one of them, and its `Basis`.

    The groups of one product must not overlap. All the products go to the solver in one call.
    """
    offsets = [0, *np.cumsum([len(product.pairs) for product, _ in asked]).tolist()]
    edges, order, copies = [], [], []
    for (product, groups), start in zip(asked, offsets, strict=False):
        for source, leaving in enumerate(product.edges, start):
            edges += [(source, start + target, chance) for target, chance, _ in leaving]
        order += [start + vertex for vertex in product.order()]
        copies += [Copies([start + vertex for vertex in group], False, False) for group in groups]
    if not copies:
        return []
    sources, targets, chances = zip(*edges, strict=True)
    bounds = np.array(offsets, np.int32)
    levels = np.fromiter(chain.from_iterable(product.levels for product, _ in asked), np.int8)
    ends = np.array(sources, np.int32), np.array(targets, np.int32)
    walks = solve_walks(bounds, bounds[:-1], *ends, np.array(chances), np.array(order, np.int32), levels, copies)
    return list(zip(walks.copies_reach.tolist(), walks.copies_levels.tolist(), strict=True))
