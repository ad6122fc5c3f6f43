"""Finds the likeliest path from the start of a method to each of its statements.

    if (a || b)       With `a` true 10% of the time and `b` 90%, two paths lead to `send`: "a is true" has 10%,
        send();       and "a is false, b is true" has 90% × 90% = 81%. The second is the likeliest.

A path's probability is the product of its decisions' probabilities. Give each edge the length −log(probability), and
products become sums, so the likeliest path is the shortest. One run of Dijkstra's algorithm then finds all of them.

An edge of probability 0 is made very long instead of being left out. The path to a statement with reach 0 then shows
which decision bars the way.
"""

import math
from heapq import heappop, heappush
from typing import NamedTuple

from msgspec import Struct

from cfgprob.analysis.decisions import BranchVertex, describe_edge, describe_outcome, find_branch_vertices
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY
from cfgprob.frontends.sites import Operand, Statement, ThrowPoint
from cfgprob.profiles.format.model import Basis
from cfgprob.results import Decision

# The lengths of edges with probability 0. Any other edge is shorter than 750, since floats end near e to the −745.
_NEVER_SEEN = 1e6  # The evidence rules it out.
_IMPOSSIBLE = 1e9  # The source rules it out, so a path takes it only if there is no other.


class Turn(Struct, eq=False):
    """One decision on a path. Paths that begin alike share their turns, so together they form a tree."""

    decision: Decision
    before: "Turn | None"  # the previous turn on the path
    probability: float  # of the whole path up to and including this decision

    def decisions(self) -> list[Decision]:
        """Return the decisions of the path that ends with this turn, in the order in which they are made."""
        decisions = []
        turn: Turn | None = self
        while turn:
            decisions.append(turn.decision)
            turn = turn.before
        decisions.reverse()
        return decisions


class _Choice(NamedTuple):
    """An edge out of a branch vertex."""

    vertex: int
    edge: int  # its position among the vertex's edges


class LikeliestPaths:
    """The likeliest paths in one method. A decision is put into words once, and only when a path needs it."""

    def __init__(self, method: Solved) -> None:
        self.method = method
        self._branches = find_branch_vertices(method.weights)
        # For each vertex: the length of the shortest path to it, and the last choice on that path.
        self._lengths = [math.inf] * method.flow.size
        self._last_choices: list[_Choice | None] = [None] * method.flow.size
        # The part of the tree that has been built: for each choice in it, the last turn of the path that ends with it.
        # It grows by a loop, since a path can have more decisions than Python can nest calls.
        self._tree: dict[_Choice, Turn | None] = {}
        self._find_shortest_paths()

    def route(self, statement: Statement) -> tuple[list[Decision], float]:
        """Return the decisions on the likeliest path to a statement, in order, and the probability of that path."""
        turn = self.last_turn(statement)
        if turn is None:
            reach, _, _ = self.method.numbers(statement)
            return [], 1.0 if reach > 0 else 0.0
        # In a loop, fewer calls may have been counted than the probabilities on one path would send there.
        is_corrected = statement in (self.method.chain_reach or ())
        most = self.method.numbers(statement)[0] if is_corrected else 1.0
        return turn.decisions(), min(turn.probability, most)

    def last_turn(self, site: Statement | ThrowPoint) -> Turn | None:
        """Return the end of the likeliest path to some code. It is None if there is no path, or no decision on it."""
        likeliest_copy = min(site.vertices, key=lambda vertex: self._lengths[vertex])
        # Go back along the path until it meets the tree, and then add what was missing.
        missing = []
        choice = self._last_choices[likeliest_copy]
        while choice and choice not in self._tree:
            missing.append(choice)
            choice = self._last_choices[choice.vertex]
        turn = self._tree[choice] if choice else None
        for choice in reversed(missing):
            decision = self._describe(choice)
            if decision:
                probability_before = turn.probability if turn else 1
                turn = Turn(decision, turn, decision.probability * probability_before)
            self._tree[choice] = turn
        return turn

    def _find_shortest_paths(self) -> None:
        """Fill in `_lengths` and `_last_choices`, by Dijkstra's algorithm."""
        flow = self.method.flow
        lengths = self._lengths
        last_choices = self._last_choices
        lengths[ENTRY] = 0.0
        queue = [(0.0, ENTRY)]
        while queue:
            length, vertex = heappop(queue)
            if length > lengths[vertex]:  # A shorter path was found after this one was queued.
                continue
            branch = self._branches.get(vertex)
            for position, edge in enumerate(flow.edges(vertex)):
                target = flow.targets[edge]
                new_length = length + self._length_of(branch, vertex, position) if branch else length
                if new_length < lengths[target]:
                    lengths[target] = new_length
                    last_choices[target] = _Choice(vertex, position) if branch else last_choices[vertex]
                    heappush(queue, (new_length, target))

    def _length_of(self, branch: BranchVertex, vertex: int, edge: int) -> float:
        weights = self.method.weights
        probability = weights.probabilities[weights.flow.edge(vertex, edge)]
        if probability == 0:
            return _IMPOSSIBLE if weights.bases[vertex] == Basis.STRUCTURE else _NEVER_SEEN
        if branch.test and len(branch.test.operands) > 1:
            # A compound test is one decision. Edges within it are free, and those that leave it pay for the whole.
            assert isinstance(branch.site, Operand)
            outcome = branch.test.decide(branch.site, edge)
            if outcome is None:
                return 0.0
            whole = branch.test.probability(weights)
            probability = whole.true if outcome else whole.false
            if probability == 0:
                return _NEVER_SEEN
        return -math.log(min(probability, 1))  # Rounding must not make a length negative.

    def _describe(self, choice: _Choice) -> Decision | None:
        """Put a choice into words, or return None if a reader would not see it as a decision."""
        weights = self.method.weights
        branch = self._branches[choice.vertex]
        if branch.test:
            assert isinstance(branch.site, Operand)
            outcome = branch.test.decide(branch.site, choice.edge)
            if outcome is None:  # It leads to another operand of the same test.
                return None
            return describe_outcome(weights, branch.test, outcome)
        is_certain = weights.probabilities[weights.flow.edge(choice.vertex, choice.edge)] == 1
        if is_certain and isinstance(branch.site, ThrowPoint) and choice.edge == branch.site.normal_edge:
            return None  # Most calls never throw. One that always does is news, and stays on the path.
        if is_certain and weights.bases[choice.vertex] == Basis.STRUCTURE:  # such as an `assert` that is off
            return None
        return describe_edge(weights, branch, choice.vertex, choice.edge)
