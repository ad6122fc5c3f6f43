"""A method's branching vertices as people know them: which site each stands for, and what its edges are called.

A *coin* is what has one probability of its own: the largest part of a condition that a profile speaks of, or else
one operand. The probabilities of the operands inside a larger coin are only fitted, so they are never shown.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.frontends.sites import Condition, Operand, Switch, ThrowPoint, Try
from cfgprob.profiles.assumptions import ASSUMED
from cfgprob.profiles.format.model import Basis, Probability, ProfileEntry, Range
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.compound import OperandProbabilities, probability_of
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.results import BASES, Decision

_BY_SOURCE = Origin(Basis.STRUCTURE, reason="the source decides it")
_ASSERTS_OFF = Origin(Basis.STRUCTURE, reason="assertions are off unless a profile speaks of them")
_NO_THROW = Origin(Basis.STRUCTURE, reason="nothing says that it throws")


class IndependentTest(NamedTuple):
    """In a loop's `first` test, or in all other tests."""

    condition: Condition
    site: Condition | Operand
    first: bool

    @property
    def operands(self) -> list[Operand]:
        return [self.site] if isinstance(self.site, Operand) else self.site.operands

    @property
    def first_operand(self) -> Operand:
        """Constants may skip the first operands."""
        entry = self.site if isinstance(self.site, Operand) else self.site.first_operand
        return entry if isinstance(entry, Operand) and entry in self.operands else self.operands[0]

    def vertices(self, operand: Operand) -> list[int]:
        """One for each copy of the code."""
        return operand.first_vertices if self.first else operand.vertices

    def probabilities(self, weights: Weights) -> OperandProbabilities:
        return {operand: weights.probability(operand, self.first) for operand in self.operands}

    def probability(self, weights: Weights) -> Probability:
        if isinstance(self.site, Operand):
            return weights.probability(self.site, self.first)
        return probability_of(self.site, self.probabilities(weights))

    def decide(self, operand: Operand, way: int) -> bool | None:
        """The coin's outcome once the operand has taken this edge; None if another of its operands is next."""
        if isinstance(self.site, Operand):
            return not way
        following = operand.on_false if way else operand.on_true
        return True if following is self.site.yes else False if following is self.site.no else None


class BranchVertex(NamedTuple):
    """What a vertex with several edges is. A `Condition` as the site is the gate of an assert."""

    site: Operand | Condition | Switch | ThrowPoint | Try
    test: IndependentTest | None = None
    stage: int = 0


def find_independent_tests(weights: Weights, condition: Condition) -> Iterator[IndependentTest]:
    taken: set[Operand] = set()
    sites: list[Condition | Operand] = []
    for part in (condition, *reversed(condition.parts)):
        lone = part is condition and len(part.operands) == 1 and _is_plain(weights, part.operands[0])
        if (lone or part in weights.origins) and part.operands and part.operands[0] not in taken:
            sites.append(part)
            taken.update(part.operands)
    for site in (*sites, *(operand for operand in condition.operands if operand not in taken)):
        yield IndependentTest(condition, site, False)
        if condition.operands[0].first_vertices:
            yield IndependentTest(condition, site, True)


def _is_plain(weights: Weights, operand: Operand) -> bool:
    """Whether an only operand is best told as its whole condition, `!` and all."""
    return operand.on_true is not operand.on_false and not weights.origins[operand].entry


def find_branch_vertices(weights: Weights) -> dict[int, BranchVertex]:
    """By vertex."""
    flow, forks = weights.flow, dict[int, BranchVertex]()
    for branch in flow.branches:
        if isinstance(branch, Switch):
            for number, stage in enumerate(branch.stages):
                forks.update(dict.fromkeys(stage.vertices, BranchVertex(branch, None, number)))
            continue
        forks.update(dict.fromkeys(branch.gates, BranchVertex(branch)))
        for coin in find_independent_tests(weights, branch):
            for operand in coin.operands:
                forks.update(dict.fromkeys(coin.vertices(operand), BranchVertex(operand, coin)))
    others: list[ThrowPoint | Try] = [*flow.throw_points, *flow.tries]
    for site in others:
        forks.update(dict.fromkeys(site.vertices, BranchVertex(site)))
    return {
        vertex: fork for vertex, fork in forks.items() if flow.edge_offsets[vertex + 1] - flow.edge_offsets[vertex] > 1
    }


def describe_outcome(weights: Weights, coin: IndependentTest, outcome: bool) -> Decision:
    site, chance, operands = coin.site, coin.probability(weights), coin.operands
    origin = weights.origins.get(site) or weights.origins[operands[0]]
    if not any(weights.bases[coin.vertices(operand)[0]] for operand in operands):
        origin = _BY_SOURCE
    probability = chance.true if outcome else chance.false
    decision = _decision(weights, site.start, site.end, coin.condition.kind, str(outcome).lower(), probability, origin)
    if operands[0].first_vertices:
        decision.test = "first" if coin.first else "later"
    return decision


def describe_edge(weights: Weights, fork: BranchVertex, vertex: int, way: int) -> Decision:
    """An edge of a vertex that is no operand."""
    site, probability = fork.site, weights.probabilities[weights.flow.edge_offsets[vertex] + way]
    if isinstance(site, Switch):
        cases = site.stages[fork.stage].cases
        outcome = ", ".join(site.cases[cases[way]].labels) if way < len(cases) else "a later case"
        return _decision(weights, site.start, site.end, site.kind, outcome, probability, weights.origins[site])
    if isinstance(site, Try):
        outcome = " | ".join(site.handlers[way].types) if way < len(site.handlers) else "an outer handler"
        start, origin = site.statement.start, weights.origins.get(site, _NO_THROW)
        decision = _decision(weights, start, start, "catch", outcome, probability, origin)
        decision.when = "the exception"
        return decision
    if isinstance(site, ThrowPoint):
        origin = weights.origins.get(site, _NO_THROW)
        decision = _decision(weights, site.start, site.end, "call", _name_throw(site, way), probability, origin)
        decision.when += site.implied
        return decision
    assert isinstance(site, Condition)
    stated = (weights.origins.get(site), *map(weights.origins.get, site.operands))
    origin = next((each for each in stated if each and each.entry), _ASSERTS_OFF)
    return _decision(weights, site.start, site.end, "assert", "off" if way else "on", probability, origin)


def _name_throw(step: ThrowPoint, way: int) -> str:
    if not way:
        return "completes"
    handlers = list(step.within.all_handlers()) if step.within else []
    return f"throws {' | '.join(handlers[way - 2].types)}" if 0 <= way - 2 < len(handlers) else "throws"


def _decision(
    weights: Weights, start: int, end: int, kind: str, outcome: str, probability: float, origin: Origin
) -> Decision:
    source = weights.file.source
    line, column = source.locate(start)
    return Decision(
        line=line,
        column=column,
        kind=kind,
        when=source.quote(start, end),
        outcome=outcome,
        probability=probability,
        basis=BASES[origin.basis],
        origin=describe_origin(origin),
    )


def describe_origin(origin: Origin) -> str:
    entry = origin.entry
    if not entry:
        return f"estimate: {origin.reason}" if origin.basis == Basis.ESTIMATE else origin.reason
    place = "assumed" if entry.path == ASSUMED else entry.path if entry.at is None else f"{entry.path}:{entry.at}"
    figures = _describe_entry(entry) if origin.basis != Basis.COVERAGE else ""
    details = [each for each in (figures, origin.reason) if each]
    return f"{place}: {', '.join(details)}" if details else place


def _describe_entry(entry: ProfileEntry) -> str:
    if entry.counts:
        return f"true {_count(entry.counts.true)} of {_count(entry.counts.total)} times"
    if isinstance(entry.probability, Range):
        return f"{entry.probability.low * 100:.6g}% to {entry.probability.high * 100:.6g}%"
    if entry.iterations is not None:
        return f"{_count(entry.iterations)} iterations"
    shares = entry.cases or entry.throws
    return f"counted over {_count(shares.total)} runs" if shares and shares.total is not None else ""


def _count(number: float) -> str:
    return f"{number:,.15g}"
