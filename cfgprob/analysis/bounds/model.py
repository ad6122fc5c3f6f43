"""Turns solved methods into the solver's input for bounds: a graph whose edges have ranges instead of probabilities.

Mostly this copies the flow graphs, and writes the ranges from `ranges.py` on their edges. The hard case is a range on
a compound test, such as `a && b` being true 10% to 30% of the time. No ranges on `a` and `b` alone say just that. So
the first vertex of the test is made to decide the whole, and leads straight to where the test goes on:

    before:   a -> b -> then        after:   a -> then   10% to 30%
              a, b -> else                   a -> else   70% to 90%

That would skip whatever else happens inside the test, such as a call in `a && f()` that may throw. Then each outcome
gets a *clone* of the test's vertices to pass through, in which the operands may do anything that gives that outcome.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from cfgprob.analysis.bounds.ranges import FREE, Limit, ProbabilityRange, even_probabilities, exactly, find_limits
from cfgprob.analysis.decisions import FALSE_EDGE, TRUE_EDGE, IndependentTest
from cfgprob.engine.batch import Solved, pack
from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.compound import ALWAYS, NEVER, fit
from cfgprob.solver.bounds import Ranged


def build_ranged(methods: Sequence[Solved], confidence: float | None) -> tuple[Ranged, list[list[int]]]:
    """Return the methods as one model, and the vertices that each of their statements has in it."""
    model = _Model(methods)
    statement_vertices = []
    for method, start in zip(methods, model.starts, strict=True):
        if method.weights.facts.branches or method.flow.detailed:  # A fast path: other methods have no limits.
            model.apply(start, find_limits(method, confidence))
        for statement in method.flow.statements:
            statement_vertices.append([start + vertex for vertex in statement.vertices])
    if model.clones:
        statement_vertices = [model.with_clones(vertices) for vertices in statement_vertices]
    return model.finish(), statement_vertices


class _Model:
    """A `Ranged` while it is being built. Clones are numbered after the vertices of all the methods."""

    def __init__(self, methods: Sequence[Solved]) -> None:
        """Start with the default: a guessed vertex may take any probabilities, and the others keep their own."""
        batch = pack([method.weights for method in methods])
        size = len(batch.bases)
        is_guessed = batch.bases > Basis.PROFILE
        self.starts: list[int] = batch.offsets[:-1].tolist()  # for each method, its first vertex
        self.method_of: list[int] = np.arange(len(methods)).repeat(np.diff(batch.offsets)).tolist()  # for each vertex
        self.edge_offsets: list[int] = np.searchsorted(batch.sources, np.arange(size + 1)).tolist()  # as in a `Flow`
        self.targets: list[int] = batch.targets.tolist()
        # The `ProbabilityRange` of every vertex: a low and a room for each edge, and a slack for each vertex.
        self.lows: list[float] = np.where(is_guessed[batch.sources], 0.0, batch.probabilities).tolist()
        self.rooms: list[float] = is_guessed[batch.sources].astype(float).tolist()
        self.slacks: list[float] = is_guessed.astype(float).tolist()
        self.clones: dict[int, list[int]] = {}  # for each vertex that has been cloned, its clones

    def apply(self, start: int, limits: Iterable[Limit]) -> None:
        """Apply the limits of the method whose first vertex is `start`."""
        compounds = []
        for on, allowed in limits:
            if not isinstance(on, IndependentTest):
                for vertex in on:
                    self._set_range(start + vertex, allowed)
            elif len(on.operands) == 1:
                self._limit_operand(start, on, allowed)
            else:
                compounds.append((on, allowed))
        # Clones copy the ranges that are there, so compounds come last, and one inside another comes before that.
        compounds.sort(key=lambda pair: pair[0].site.end - pair[0].site.start)
        for test, allowed in compounds:
            for copy in range(len(test.vertices(test.first_operand))):
                vertex_of = {operand: start + test.vertices(operand)[copy] for operand in test.operands}
                self._limit_compound(test, vertex_of, allowed)

    def with_clones(self, vertices: Iterable[int]) -> list[int]:
        """Return the vertices, their clones, the clones of those, and so on."""
        found = list(vertices)
        for vertex in found:  # The list grows while it is being read.
            found += self.clones.get(vertex, ())
        return found

    def finish(self) -> Ranged:
        slacks = np.array(self.slacks)
        rooms = np.array(self.rooms)
        sources = np.arange(len(slacks), dtype=np.int32).repeat(np.diff(self.edge_offsets))
        # A vertex is free if all of its probability is open, and each edge may have either all of that or none.
        is_free = slacks == 1
        is_free[sources[(rooms > 0) & (rooms < 1)]] = False
        starts = np.array(self.starts, np.int32)
        method_of = np.array(self.method_of, np.int32)
        targets = np.array(self.targets, np.int32)
        return Ranged(
            starts=starts,
            graph_of=method_of,
            free=is_free,
            slacks=slacks,
            sources=sources,
            targets=targets,
            lows=np.array(self.lows),
            rooms=rooms,
        )

    def _edges(self, vertex: int) -> slice:
        return slice(self.edge_offsets[vertex], self.edge_offsets[vertex + 1])

    def _set_range(self, vertex: int, allowed: ProbabilityRange) -> None:
        edges = self._edges(vertex)
        self.lows[edges] = allowed.lows
        self.rooms[edges] = allowed.rooms
        self.slacks[vertex] = allowed.slack

    def _limit_operand(self, start: int, test: IndependentTest, allowed: ProbabilityRange) -> None:
        """Limit a test that has only one operand."""
        operand = test.first_operand
        if not test.decide(operand, TRUE_EDGE):  # The test is the operand's negation, so the outcomes change places.
            allowed = ProbabilityRange(allowed.lows[::-1], allowed.rooms[::-1], allowed.slack)
        for vertex in test.vertices(operand):
            self._set_range(start + vertex, allowed)

    def _limit_compound(self, test: IndependentTest, vertex_of: dict[Operand, int], allowed: ProbabilityRange) -> None:
        """Make the first vertex of one copy of a compound test decide the whole, as the top of this module shows."""
        first = vertex_of[test.first_operand]
        last = max(vertex_of.values())
        destinations = {}  # by the test's outcome
        for operand, vertex in vertex_of.items():
            for edge in (TRUE_EDGE, FALSE_EDGE):
                destinations[test.decide(operand, edge)] = self.targets[self.edge_offsets[vertex] + edge]

        # The test's vertices are numbered in one run. Any in it that is not an operand is something else happening.
        stretch = range(first, last + 1)
        if len(stretch) > sum(vertex in stretch for vertex in vertex_of.values()):
            region = sorted(self.with_clones(stretch))
            for outcome in (True, False):
                destinations[outcome] = self._clone_for_outcome(test, vertex_of, region, outcome)
        self.targets[self._edges(first)] = [destinations[True], destinations[False]]
        self._set_range(first, allowed)

    def _clone_for_outcome(
        self, test: IndependentTest, vertex_of: dict[Operand, int], region: list[int], outcome: bool
    ) -> int:
        """Clone a test's region so that the test can have only this outcome. Return where the clone starts."""
        assert isinstance(test.site, Condition)
        probabilities = even_probabilities(test)
        fit(test.site, probabilities, ALWAYS if outcome else NEVER, ())
        clone_of = self._clone(region)
        for operand, probability in probabilities.items():
            if vertex_of[operand] not in clone_of:  # Constants skip this operand.
                continue
            if probability.true and probability.false:  # Either value can still lead to the outcome.
                allowed = FREE
            else:
                allowed = exactly((probability.true, probability.false))
            self._set_range(clone_of[vertex_of[operand]], allowed)
        return clone_of[vertex_of[test.first_operand]]

    def _clone(self, region: list[int]) -> dict[int, int]:
        """Add a clone of each vertex, and return them by their originals. Edges out of the region are kept."""
        clone_of = {vertex: clone for clone, vertex in enumerate(region, len(self.slacks))}
        for vertex, clone in clone_of.items():
            edges = self._edges(vertex)
            self.targets += [clone_of.get(target, target) for target in self.targets[edges]]
            self.lows += self.lows[edges]
            self.rooms += self.rooms[edges]
            self.edge_offsets.append(len(self.targets))
            self.slacks.append(self.slacks[vertex])
            self.method_of.append(self.method_of[vertex])
            self.clones.setdefault(vertex, []).append(clone)
        return clone_of
