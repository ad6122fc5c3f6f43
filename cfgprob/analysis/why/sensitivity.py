"""How steeply one statement's reach depends on each branch.

Model: let walks end at the statement. With g(v) the visits of v and h(v) the chance of the statement from v, moving
probability from the edge v → b to the edge v → a changes reach at the rate g(v)·(h(a) − h(b)). The copies of a branch
move together, so their rates add up. All other probabilities are held still.
Cost: two solves of the method, for all its branches together.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import asdict

from cfgprob.analysis.decisions import (
    BranchVertex,
    IndependentTest,
    describe_edge,
    describe_outcome,
    find_branch_vertices,
    find_independent_tests,
)
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY
from cfgprob.frontends.sites import Condition, Operand, Statement, ThrowPoint
from cfgprob.profiles.weighing.compound import outlooks
from cfgprob.results import Decision, Sensitivity
from cfgprob.solver.chain import MarkovChain

_ROUNDING = 1e-13


def find_sensitivities(method: Solved, statement: Statement) -> list[Sensitivity]:
    """Steepest first, without the branches that make no difference."""
    rates = _Rates(method, statement)
    found = [Sensitivity(**asdict(each), slope=slope) for each, slope in (*rates.of_coins(), *rates.of_others())]
    return sorted(found, key=lambda each: (-abs(each.slope), each.line, each.column))


class _Rates:
    def __init__(self, method: Solved, statement: Statement) -> None:
        self.weights, self.flow = method.weights, method.flow
        sources = np.array(self.flow.sources())
        kept = ~np.isin(sources, statement.vertices)
        targets, probabilities = np.array(self.flow.targets)[kept], np.array(self.weights.probabilities)[kept]
        chain = MarkovChain(self.flow.size, sources[kept], targets, probabilities)
        self.ahead: list[float] = chain.hitting_probabilities(statement.vertices).tolist()
        self.visits: list[float] = chain.expected_visits(ENTRY).tolist()

    def of_coins(self) -> Iterator[tuple[Decision, float]]:
        """A loop's first and later tests are one branch if they have one probability."""
        for condition in self.flow.branches:
            if not isinstance(condition, Condition):
                continue
            tests: dict[Condition | Operand, list[IndependentTest]] = {}
            for coin in find_independent_tests(self.weights, condition):
                if any(self.weights.bases[coin.vertices(each)[0]] for each in coin.operands):
                    tests.setdefault(coin.site, []).append(coin)
            for coins in tests.values():
                alike = len(coins) == 2 and math.isclose(*(coin.probability(self.weights).false for coin in coins))
                for group in [coins] if alike else [[coin] for coin in coins]:
                    if slope := sum(self._of_coin(coin) for coin in group):
                        decision = describe_outcome(self.weights, group[0], True)
                        decision.test = None if alike else decision.test
                        yield decision, slope

    def of_others(self) -> Iterator[tuple[Decision, float]]:
        """For each choice among many, its steepest outcome. The other outcomes give way in proportion."""
        copies: dict[BranchVertex, list[int]] = {}
        for vertex, fork in find_branch_vertices(self.weights).items():
            if not fork.test and self.weights.bases[vertex]:
                copies.setdefault(fork, []).append(vertex)
        for fork, vertices in copies.items():
            ways = self.weights.get(vertices[0])
            slopes = [sum(rates) for rates in zip(*(self._of_ways(each, ways) for each in vertices), strict=True)]
            # A call is described by what it throws, and has nothing to tell if it throws nothing.
            throwing = (way for way in range(1, len(ways)) if ways[way])
            candidates = throwing if isinstance(fork.site, ThrowPoint) else range(len(ways))
            way = max(candidates, key=lambda each: abs(slopes[each]), default=None)
            if way is not None and slopes[way]:
                yield describe_edge(self.weights, fork, vertices[0], way), slopes[way]

    def _of_coin(self, coin: IndependentTest) -> float:
        """The operands of a compound move as `profiles.diagrams.fit` moves them: conditioned on the outcome."""
        site, whole = coin.site, coin.probability(self.weights)
        if isinstance(site, Operand):
            return self._of_operand(coin, site)
        if len(site.operands) == 1 or not (whole.true and whole.false):
            return self._between_ends(coin)
        chances = coin.probabilities(self.weights)
        ahead, terms = outlooks(site, chances), []
        for operand, own in chances.items():
            then, otherwise = ahead[operand.on_true], ahead[operand.on_false]
            lead = then.true * otherwise.false - then.false * otherwise.true
            if moves := own.true * own.false * lead / (whole.true * whole.false):
                terms.append(moves * self._of_operand(coin, operand))
        return sum(terms)

    def _of_operand(self, coin: IndependentTest, operand: Operand) -> float:
        return sum(self._rate(vertex, *self._values(vertex)) for vertex in coin.vertices(operand))

    def _between_ends(self, coin: IndependentTest) -> float:
        total = 0.0
        for copy, start in enumerate(coin.vertices(coin.first_operand)):
            ends = {
                coin.decide(operand, way): value
                for operand in coin.operands
                for way, value in enumerate(self._values(coin.vertices(operand)[copy]))
            }
            total += self._rate(start, ends[True], ends[False]) if True in ends and False in ends else 0
        return total

    def _of_ways(self, vertex: int, ways: Sequence[float]) -> list[float]:
        values = self._values(vertex)
        likeliest = max(range(len(ways)), key=ways.__getitem__)
        rest = [way for way in range(len(ways)) if way != likeliest]  # summed apart, as subtracting it would cancel
        mass, worth = sum(ways[way] for way in rest), sum(ways[way] * values[way] for way in rest)
        whole = worth + ways[likeliest] * values[likeliest]
        others = [
            (whole - share * value) / (1 - share) if way != likeliest else 0.0
            for way, (share, value) in enumerate(zip(ways, values, strict=True))
        ]
        others[likeliest] = worth / mass if mass else sum(values[way] for way in rest) / len(rest)
        return [self._rate(vertex, value, other) for value, other in zip(values, others, strict=True)]

    def _values(self, vertex: int) -> list[float]:
        return [
            self.ahead[each]
            for each in self.flow.targets[self.flow.edge_offsets[vertex] : self.flow.edge_offsets[vertex + 1]]
        ]

    def _rate(self, vertex: int, gained: float, lost: float) -> float:
        return self.visits[vertex] * (gained - lost) if abs(gained - lost) > _ROUNDING * max(gained, lost) else 0.0
