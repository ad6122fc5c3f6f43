"""Finds how steeply one statement's reach depends on the probability of each branch.

    if (a)                With `a` true 50% of the time and `b` 20%, `send` has a reach of 10%.
        if (b) send();    One more point for `a` adds 0.2 points to that, so its *slope* is 0.2. That of `b` is 0.5.

Reach asks only whether the statement runs at all, so let every call stop as soon as it gets there. Two numbers for
each vertex then give all the slopes: its visits, and its *prospect*, which is the probability of getting from it to
the statement. Moving probability from one edge of a branch to another changes reach at this rate:

    visits of the branch × (prospect behind the edge that gains − prospect behind the edge that loses)

For `b` above, that is 0.5 × (1 − 0). The copies of a branch move together, so their rates add up. All other
probabilities are held still. The cost is two solves of the method, for all its branches together.

Where reach was corrected, as by counting it in a loop, the slopes are scaled with it. That is exact for the branches
before the loop.
"""

import math
from collections.abc import Iterator

import numpy as np
from msgspec.structs import asdict

from cfgprob.analysis.decisions import (
    FALSE_EDGE,
    TRUE_EDGE,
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
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.weighing.compound import outlooks
from cfgprob.results import Decision, Sensitivity
from cfgprob.solver.chain import MarkovChain

_ROUNDING_ERROR = 1e-13  # Two prospects that differ by less than this share of the greater are taken to be equal.


def find_sensitivities(method: Solved, statement: Statement) -> list[Sensitivity]:
    """Return the slopes of the branches, the steepest first. Those that make no difference are left out."""
    slopes = _Slopes(method, statement)
    found: list[Sensitivity] = []
    for branch in method.flow.branches:
        if isinstance(branch, Condition):
            found += slopes.of_condition(branch)
    found += slopes.of_other_branches()
    reach, uncorrected = method.numbers(statement)[0], method.uncorrected_reach(statement)
    if reach and reach != uncorrected:
        for each in found:
            each.slope *= reach / uncorrected
    return sorted(found, key=lambda each: (-abs(each.slope), each.line, each.column))


def _with_slope(decision: Decision, slope: float) -> Sensitivity:
    return Sensitivity(**asdict(decision), slope=slope)


class _Slopes:
    """The slopes of one statement's reach."""

    def __init__(self, method: Solved, statement: Statement) -> None:
        self.weights = method.weights
        self.flow = method.flow
        sources = np.array(self.flow.sources())
        targets = np.array(self.flow.targets)
        probabilities = np.array(self.weights.probabilities)
        kept = ~np.isin(sources, statement.vertices)  # Without its edges, a call stops at the statement.
        chain = MarkovChain(self.flow.size, sources[kept], targets[kept], probabilities[kept])
        self.prospects: list[float] = chain.hitting_probabilities(statement.vertices).tolist()  # for each vertex
        self.visits: list[float] = chain.expected_visits(ENTRY).tolist()  # for each vertex, before the statement runs

    def of_condition(self, condition: Condition) -> Iterator[Sensitivity]:
        """Yield the slope of each independent test in a condition, by its probability of being true."""
        by_site: dict[Condition | Operand, list[IndependentTest]] = {}
        for test in find_independent_tests(self.weights, condition):
            if not test.is_decided_by_source(self.weights):
                by_site.setdefault(test.site, []).append(test)
        for tests in by_site.values():
            if self._are_one_branch(tests):
                slope = sum(self._of_test(test) for test in tests)
                if slope:
                    yield _with_slope(describe_outcome(self.weights, tests[0], True, all_tests=True), slope)
            else:
                for test in tests:
                    if slope := self._of_test(test):
                        yield _with_slope(describe_outcome(self.weights, test, True), slope)

    def _are_one_branch(self, tests: list[IndependentTest]) -> bool:
        """Tell whether these are a loop's later and first tests with the same probability, which then move together."""
        if len(tests) != 2:
            return False
        later, first = tests
        return math.isclose(later.probability(self.weights).false, first.probability(self.weights).false)

    def _of_test(self, test: IndependentTest) -> float:
        if isinstance(test.site, Operand):
            return self._of_operand(test, test.site)
        whole = test.probability(self.weights)
        if len(test.operands) == 1 or not (whole.true and whole.false):
            return self._of_test_as_one_vertex(test)
        return self._of_compound(test, test.site)

    def _of_operand(self, test: IndependentTest, operand: Operand) -> float:
        rates = []
        for vertex in test.vertices(operand):
            prospects = self._prospects_behind(vertex)
            rates.append(self._rate(vertex, prospects[TRUE_EDGE], prospects[FALSE_EDGE]))
        return sum(rates)

    def _of_compound(self, test: IndependentTest, compound: Condition) -> float:
        """Return the slope of a test with several operands, as the sum of each one's slope times how fast it moves.

        When the whole becomes likelier, its operands move as `profiles.weighing.compound.fit` would move them: the
        paths on which the whole is true all grow by one factor, and the others all shrink by another.
        """
        whole = test.probability(self.weights)
        probabilities = test.probabilities(self.weights)
        whole_from = outlooks(compound, probabilities)  # the probability of the whole, once a given operand is next
        terms = []
        for operand, own in probabilities.items():
            if_true = whole_from[operand.on_true]
            if_false = whole_from[operand.on_false]
            # This equals if_true.true − if_false.true, in a form that keeps its digits when both are near 1.
            influence = if_true.true * if_false.false - if_true.false * if_false.true
            speed = own.true * own.false * influence / (whole.true * whole.false)
            if speed:
                terms.append(speed * self._of_operand(test, operand))
        return sum(terms)

    def _of_test_as_one_vertex(self, test: IndependentTest) -> float:
        """Return the slope of a test as if its first operand led straight to the test's two outcomes.

        This serves for one operand, which may be negated, and for a compound at 0% or 100%, where one outcome has no
        paths that could grow.
        """
        slope = 0.0
        for copy, first_vertex in enumerate(test.vertices(test.first_operand)):
            by_outcome = {}
            for operand in test.operands:
                for edge, prospect in enumerate(self._prospects_behind(test.vertices(operand)[copy])):
                    by_outcome[test.decide(operand, edge)] = prospect
            if True in by_outcome and False in by_outcome:
                slope += self._rate(first_vertex, by_outcome[True], by_outcome[False])
        return slope

    def of_other_branches(self) -> Iterator[Sensitivity]:
        """Yield a slope for each switch, `try`, `assert` and throw point: that of the outcome which matters most."""
        copies: dict[BranchVertex, list[int]] = {}
        for vertex, branch in find_branch_vertices(self.weights).items():
            if not branch.test and self.weights.bases[vertex] != Basis.STRUCTURE:
                copies.setdefault(branch, []).append(vertex)
        for branch, vertices in copies.items():
            rates = {vertex: self._of_edges(branch, vertex) for vertex in vertices}
            slopes = [sum(of_edge) for of_edge in zip(*rates.values(), strict=True)]
            edges = list(range(len(slopes)))
            if isinstance(branch.site, ThrowPoint):
                edges = self._exceptions_worth_naming(branch.site)
            steepest = max(edges, key=lambda edge: abs(slopes[edge]), default=None)
            if steepest is not None and slopes[steepest]:
                # Copies differ for a call in a loop's condition, which may throw in later tests but never in the first.
                shown = max(vertices, key=lambda vertex: self.weights.get(vertex)[steepest])
                yield _with_slope(describe_edge(self.weights, branch, shown, steepest), slopes[steepest])

    def _exceptions_worth_naming(self, point: ThrowPoint) -> list[int]:
        """Return the edges by which a call may be described: those of the exceptions that it throws.

        An exception that never happens is left out, or every call in a `try` would be listed. But if the statement
        never runs, such an exception may be just what it is waiting for.
        """
        edges = [edge for edge in range(point.edge_count) if edge != point.normal_edge]
        thrown = [edge for edge in edges if any(self.weights.get(vertex)[edge] for vertex in point.vertices)]
        if self.prospects[ENTRY]:
            return thrown
        if point.detailed:
            return [edge for edge in edges if edge in thrown or edge in point.typed_edges]
        # An exception without a type needs a guess at its handler, unless there is only one.
        return edges if len(point.handlers) == 1 else thrown

    def _of_edges(self, branch: BranchVertex, vertex: int) -> list[float]:
        """Return the slope of each edge of a vertex. Raising one edge lowers all the others in proportion."""
        probabilities = self.weights.get(vertex)
        prospects = self._prospects_behind(vertex)
        likeliest = max(range(len(probabilities)), key=lambda edge: probabilities[edge])
        # What each edge gains from is the average prospect of the others, found by taking that edge out of the total.
        # The likeliest edge may be nearly all of the total, so subtracting it would leave no digits: it is added last.
        rest = [edge for edge in range(len(probabilities)) if edge != likeliest]
        rest_probability = sum(probabilities[edge] for edge in rest)
        rest_total = sum(probabilities[edge] * prospects[edge] for edge in rest)
        total = rest_total + probabilities[likeliest] * prospects[likeliest]

        slopes = []
        for edge, (probability, prospect) in enumerate(zip(probabilities, prospects, strict=True)):
            if edge != likeliest:
                of_the_others = (total - probability * prospect) / (1 - probability)
            elif rest_probability:
                of_the_others = rest_total / rest_probability
            elif isinstance(branch.site, ThrowPoint):  # A call that always throws would otherwise complete.
                of_the_others = prospects[branch.site.normal_edge]
            else:  # The others are all at 0%, so they count equally.
                of_the_others = sum(prospects[other] for other in rest) / len(rest)
            slopes.append(self._rate(vertex, prospect, of_the_others))
        return slopes

    def _prospects_behind(self, vertex: int) -> list[float]:
        """Return the prospect at the end of each edge of a vertex."""
        return [self.prospects[self.flow.targets[edge]] for edge in self.flow.edges(vertex)]

    def _rate(self, vertex: int, gained: float, lost: float) -> float:
        """Return how fast reach changes when a vertex moves probability from the prospect `lost` to `gained`."""
        if abs(gained - lost) > _ROUNDING_ERROR * max(gained, lost):
            return self.visits[vertex] * (gained - lost)
        return 0.0
