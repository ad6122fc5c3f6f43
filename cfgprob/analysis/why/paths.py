"""The likeliest path to every statement of a method, as one tree.

Model: a path's probability is the product of its decisions', so the likeliest is the shortest by −log p. An edge of
probability 0 is very long rather than absent: the path to a statement with reach 0 then shows what bars the way.
Cost: one run of Dijkstra's algorithm. A decision is put into words once, and only when a path needs it.
"""

import math
from heapq import heappop, heappush

from msgspec import Struct

from cfgprob.analysis.decisions import BranchVertex, describe_edge, describe_outcome, find_branch_vertices
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY
from cfgprob.frontends.sites import Operand, Statement, ThrowPoint
from cfgprob.results import Decision

_NEVER_SEEN, _IMPOSSIBLE = 1e6, 1e9


class Turn(Struct, eq=False):
    """A node of the tree. Paths that begin alike share their turns."""

    decision: Decision
    before: "Turn | None"
    probability: float  # of the whole path up to here


class LikeliestPaths:
    def __init__(self, method: Solved) -> None:
        self.method, self.forks = method, find_branch_vertices(method.weights)
        self._lengths = [math.inf] * method.flow.size
        self._arrivals: list[tuple[int, int] | None] = [None] * method.flow.size  # the last fork, and its edge
        self._turns: dict[tuple[int, int], Turn | None] = {}
        self._search()

    def last_turn(self, statement: Statement) -> Turn | None:
        """None if no decision lies on the way, or if there is no way."""
        arrival = self._arrivals[min(statement.vertices, key=self._lengths.__getitem__)]
        pending = []
        while arrival and arrival not in self._turns:
            pending.append(arrival)
            arrival = self._arrivals[arrival[0]]
        turn = self._turns[arrival] if arrival else None
        for arrival in reversed(pending):
            if decision := self._describe(*arrival):
                turn = Turn(decision, turn, decision.probability * (turn.probability if turn else 1))
            self._turns[arrival] = turn
        return turn

    def route(self, statement: Statement) -> tuple[list[Decision], float]:
        """The decisions from the entry on, and the probability of them all."""
        turn, decisions = self.last_turn(statement), []
        probability = turn.probability if turn else float(self.method.numbers(statement)[0] > 0)
        while turn:
            decisions.append(turn.decision)
            turn = turn.before
        return decisions[::-1], probability

    def _search(self) -> None:
        first, targets = self.method.flow.edge_offsets, self.method.flow.targets
        lengths, arrivals, forks = self._lengths, self._arrivals, self.forks
        lengths[ENTRY], heap = 0.0, [(0.0, ENTRY)]
        while heap:
            length, vertex = heappop(heap)
            if length > lengths[vertex]:
                continue
            fork = forks.get(vertex)
            for way, edge in enumerate(range(first[vertex], first[vertex + 1])):
                target, further = targets[edge], length + self._measure(fork, vertex, way) if fork else length
                if further < lengths[target]:
                    lengths[target], arrivals[target] = further, (vertex, way) if fork else arrivals[vertex]
                    heappush(heap, (further, target))

    def _measure(self, fork: BranchVertex, vertex: int, way: int) -> float:
        weights, coin = self.method.weights, fork.test
        probability = weights.probabilities[weights.flow.edge_offsets[vertex] + way]
        if not probability:
            return _NEVER_SEEN if weights.bases[vertex] else _IMPOSSIBLE
        if coin and len(coin.operands) > 1:  # its whole probability is paid on leaving it
            assert isinstance(fork.site, Operand)
            if (outcome := coin.decide(fork.site, way)) is None:
                return 0.0
            chance = coin.probability(weights)
            probability = chance.true if outcome else chance.false
        return -math.log(min(probability, 1)) if probability else _NEVER_SEEN

    def _describe(self, vertex: int, way: int) -> Decision | None:
        """None for what is no decision: an operand inside a coin, a call that never throws, an assert that is off."""
        fork, weights = self.forks[vertex], self.method.weights
        if fork.test:
            assert isinstance(fork.site, Operand)
            outcome = fork.test.decide(fork.site, way)
            return None if outcome is None else describe_outcome(weights, fork.test, outcome)
        certain = weights.probabilities[weights.flow.edge_offsets[vertex] + way] == 1
        if certain and (isinstance(fork.site, ThrowPoint) or not weights.bases[vertex]):
            return None
        return describe_edge(weights, fork, vertex, way)
