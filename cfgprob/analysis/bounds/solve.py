"""How sure: the least and the greatest reach of each statement, over all that its method's branches may be.

Every vertex may take its own value, so the copies of a branch, and a loop's first and later tests, need not agree.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cfgprob.analysis.bounds.ranges import Limit, ProbabilityRange, even_probabilities, exactly, find_limits
from cfgprob.analysis.decisions import IndependentTest
from cfgprob.engine.batch import Solved, pack
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.compound import ALWAYS, NEVER, fit
from cfgprob.solver.bounds import Ranged, solve_bounds

_ROUNDING = 1e-12
_FREE = ProbabilityRange((0.0, 0.0), (1.0, 1.0), 1.0)


class Bounds(NamedTuple):
    """In step with `flow.statements`."""

    least: list[float]
    most: list[float]
    problem: Problem | None = None  # says so if they are wider than they need be


def bound_methods(methods: Sequence[Solved], confidence: float | None = None) -> list[Bounds]:
    """Give many methods at once. With a `confidence`, such as 0.95, counts are ranges."""
    if not methods:
        return []
    extent = solve_bounds(*build_ranged(methods, confidence))
    reach = np.array([method.numbers(each)[0] for method in methods for each in method.flow.statements])
    # Reach is among the possible values even if its own loops never end, and rounding must not open a gap.
    least = iter(np.where(extent.least < reach * (1 - _ROUNDING), extent.least, reach).tolist())
    most = iter(np.where(extent.most > reach * (1 + _ROUNDING), extent.most, reach).tolist())
    found = []
    for method, loose in zip(methods, extent.loose.tolist(), strict=True):
        count = len(method.flow.statements)
        found.append(Bounds(list(islice(least, count)), list(islice(most, count)), _loose(method) if loose else None))
    return found


def build_ranged(methods: Sequence[Solved], confidence: float | None) -> tuple[Ranged, list[list[int]]]:
    """The methods as one model, and the vertices of each statement in it."""
    graph, goals = _Graph(methods), []
    for method, start in zip(methods, graph.starts, strict=True):
        if method.weights.facts.branches or method.flow.detailed:
            graph.apply(start, list(find_limits(method, confidence)))
        goals += [[start + vertex for vertex in each.vertices] for each in method.flow.statements]
    for goal in goals if graph.clones else ():
        for vertex in goal:  # it grows, as a clone may have been cloned
            goal += graph.clones.get(vertex, ())
    return graph.finish(), goals


def _loose(method: Solved) -> Problem:
    source = method.weights.file.source
    message = (
        f"{method.flow.id} is too large for exact bounds, so some are wider than they need be. "
        "Move parts of its largest loop or switch into methods of their own"
    )
    return Problem(source.path, source.line(method.flow.name_start), message)


class _Graph:
    """A `Ranged` in the making. Vertices that are added come after those of all the methods."""

    def __init__(self, methods: Sequence[Solved]) -> None:
        batch = pack([each.weights for each in methods])
        size, free = len(batch.bases), batch.bases > Basis.PROFILE
        self.starts: list[int] = batch.offsets[:-1].tolist()
        self.graph_of: list[int] = np.arange(len(methods)).repeat(np.diff(batch.offsets)).tolist()
        self.first: list[int] = np.searchsorted(batch.sources, np.arange(size + 1)).tolist()
        self.targets: list[int] = batch.targets.tolist()
        self.lows: list[float] = np.where(free[batch.sources], 0.0, batch.probabilities).tolist()
        self.rooms: list[float] = free[batch.sources].astype(float).tolist()
        self.slacks: list[float] = free.astype(float).tolist()
        self.clones: dict[int, list[int]] = {}

    def finish(self) -> Ranged:
        sources = np.arange(len(self.slacks), dtype=np.int32).repeat(np.diff(self.first))
        slacks, rooms = np.array(self.slacks), np.array(self.rooms)
        free = slacks == 1
        free[sources[(rooms > 0) & (rooms < 1)]] = False
        starts, graph_of, targets = (np.array(each, np.int32) for each in (self.starts, self.graph_of, self.targets))
        return Ranged(starts, graph_of, free, slacks, sources, targets, np.array(self.lows), rooms)

    def apply(self, start: int, limits: list[Limit]) -> None:
        compounds = []
        for on, leeway in limits:
            if not isinstance(on, IndependentTest):
                for vertex in on:
                    self._limit(start + vertex, leeway or _FREE)
            elif leeway and len(on.operands) > 1:
                compounds.append((on, leeway))
            elif leeway:
                step = 1 if on.decide(on.first_operand, 0) else -1
                for vertex in on.vertices(on.first_operand):
                    self._limit(
                        start + vertex, ProbabilityRange(leeway.lows[::step], leeway.rooms[::step], leeway.slack)
                    )
        for coin, leeway in sorted(compounds, key=lambda pair: pair[0].site.end - pair[0].site.start):
            for copy in range(len(coin.vertices(coin.first_operand))):
                self._bind(start, coin, copy, leeway)

    def _limit(self, vertex: int, leeway: ProbabilityRange) -> None:
        edges = slice(self.first[vertex], self.first[vertex + 1])
        self.lows[edges], self.rooms[edges], self.slacks[vertex] = leeway

    def _bind(self, start: int, coin: IndependentTest, copy: int, leeway: ProbabilityRange) -> None:
        """Makes the compound's first vertex toss for the whole.

        If more than tests happens on the way to the outcome, such as a call that may throw, each outcome gets a
        clone of that way, in which the operands may do whatever leads to it.
        """
        assert isinstance(coin.site, Condition)
        at = {operand: start + coin.vertices(operand)[copy] for operand in coin.operands}
        entry, last = at[coin.first_operand], max(at.values())
        ends = {
            coin.decide(operand, way): self.targets[self.first[vertex] + way]
            for operand, vertex in at.items()
            for way in (0, 1)
        }
        if last - entry + 1 > sum(vertex >= entry for vertex in at.values()):
            region = self._with_clones(entry, last)
            for outcome, wanted in ((True, ALWAYS), (False, NEVER)):
                chances = even_probabilities(coin)
                fit(coin.site, chances, wanted, ())
                clone = self._clone(region)
                for operand, chance in chances.items():
                    if at[operand] in clone:
                        ways = chance.true, chance.false
                        self._limit(clone[at[operand]], _FREE if all(ways) else exactly(ways))
                ends[outcome] = clone[entry]
        self.targets[self.first[entry] : self.first[entry + 1]] = ends[True], ends[False]
        self._limit(entry, leeway)

    def _with_clones(self, low: int, high: int) -> list[int]:
        region = list(range(low, high + 1))
        for vertex in region:  # it grows
            region += self.clones.get(vertex, ())
        return sorted(region)

    def _clone(self, region: list[int]) -> dict[int, int]:
        clone = {vertex: number for number, vertex in enumerate(region, len(self.slacks))}
        for vertex, number in clone.items():
            edges = slice(self.first[vertex], self.first[vertex + 1])
            self.targets += [clone.get(target, target) for target in self.targets[edges]]
            self.lows += self.lows[edges]
            self.rooms += self.rooms[edges]
            self.first.append(len(self.targets))
            self.slacks.append(self.slacks[vertex])
            self.graph_of.append(self.graph_of[vertex])
            self.clones.setdefault(vertex, []).append(number)
        return clone
