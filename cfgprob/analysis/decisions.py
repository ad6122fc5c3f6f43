"""Tells which piece of source each branching vertex stands for, and puts its outcomes into words as `Decision`s.

Explanations, bounds and drawings use this, so that they all show a branch as its author would think of it.

An *independent test* is what has one probability of its own. It is the largest part of a condition that a profile has
an entry for, or else a single operand. Take `a && (b || c)`:

    with no entry                 there are three independent tests: a, b and c
    with an entry for `b || c`    there are two: a, and b || c
    with an entry for the whole   there is one

The operands inside a larger test have probabilities too, since the graph needs them. But those were only fitted to
give the right whole, so they are never shown.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cfgprob.frontends.sites import Condition, Operand, Span, Switch, ThrowPoint, Try
from cfgprob.profiles.assumptions import ASSUMED
from cfgprob.profiles.format.model import Basis, Counts, Probability, ProfileEntry, Range
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.compound import OperandProbabilities, probability_of
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.results import BASES, Decision

TRUE_EDGE = 0  # the positions of the two edges of an operand's vertex
FALSE_EDGE = 1
_ASSERTS_ON_EDGE = 0  # of the vertex that asks whether an `assert` is enabled

_BY_SOURCE = Origin(Basis.STRUCTURE, reason="the source decides it")
_ASSERTS_OFF = Origin(Basis.STRUCTURE, reason="assertions are off unless a profile speaks of them")
_NO_THROW = Origin(Basis.STRUCTURE, reason="nothing says that it throws")


class IndependentTest(NamedTuple):
    """A condition, a part of one or an operand, that has one probability of its own."""

    condition: Condition  # the whole condition that it is in
    site: Condition | Operand
    first: bool  # it stands for a loop's first test, whose probability may differ from that of the later tests

    @property
    def operands(self) -> list[Operand]:
        return [self.site] if isinstance(self.site, Operand) else self.site.operands

    @property
    def first_operand(self) -> Operand:
        """The operand at which testing starts. That is not always the first written, as constants may skip some."""
        if isinstance(self.site, Operand):
            return self.site
        start = self.site.first_operand
        if isinstance(start, Operand) and start in self.operands:
            return start
        return self.operands[0]  # Constants decide the test, so none of its operands runs.

    def vertices(self, operand: Operand) -> list[int]:
        """Return the vertices of one of its operands: one for each copy of the code."""
        return operand.first_vertices if self.first else operand.vertices

    def probabilities(self, weights: Weights) -> OperandProbabilities:
        """Return the probability of each of its operands."""
        return {operand: weights.probability(operand, self.first) for operand in self.operands}

    def probability(self, weights: Weights) -> Probability:
        """Return the probability of the test as a whole."""
        if isinstance(self.site, Operand):
            return weights.probability(self.site, self.first)
        return probability_of(self.site, self.probabilities(weights))

    def decide(self, operand: Operand, edge: int) -> bool | None:
        """Return the test's outcome once an operand has taken this edge, or None if another operand is next."""
        if isinstance(self.site, Operand):
            return edge == TRUE_EDGE
        following = operand.on_true if edge == TRUE_EDGE else operand.on_false
        if following is self.site.yes:
            return True
        if following is self.site.no:
            return False
        return None

    def is_decided_by_source(self, weights: Weights) -> bool:
        """Tell whether its outcome needs neither evidence nor a guess, as with the first test of `i = 0; i < 9`."""
        return all(weights.bases[self.vertices(operand)[0]] == Basis.STRUCTURE for operand in self.operands)


class BranchVertex(NamedTuple):
    """What a vertex with several edges stands for."""

    site: Operand | Condition | Switch | ThrowPoint | Try  # a `Condition` here is an `assert` that may be switched off
    test: IndependentTest | None = None  # for an operand: the test that it is in
    stage: int = 0  # for a switch: the position of its stage in `Switch.stages`


def find_independent_tests(weights: Weights, condition: Condition) -> Iterator[IndependentTest]:
    """Yield the tests that make up a condition. In a loop's condition, each comes again for the loop's first test."""
    sites: list[Condition | Operand] = []
    taken: set[Operand] = set()  # the operands of those sites
    for part in (condition, *reversed(condition.parts)):  # The outer ones come first, so the largest wins.
        if not part.operands or part.operands[0] in taken:
            continue
        if part in weights.origins or (part is condition and _is_best_shown_whole(weights, condition)):
            sites.append(part)
            taken.update(part.operands)
    sites += [operand for operand in condition.operands if operand not in taken]
    for site in sites:
        yield IndependentTest(condition, site, first=False)
        if condition.operands[0].first_vertices:
            yield IndependentTest(condition, site, first=True)


def _is_best_shown_whole(weights: Weights, condition: Condition) -> bool:
    """Tell whether a condition with one operand should be shown as it is written: as `!done`, and not as `done`."""
    if len(condition.operands) != 1:
        return False
    [operand] = condition.operands
    decides_the_condition = operand.on_true is not operand.on_false
    return decides_the_condition and not weights.origins[operand].entry


def find_branch_vertices(weights: Weights) -> dict[int, BranchVertex]:
    """Return what each vertex with several edges stands for."""
    flow = weights.flow
    found: dict[int, BranchVertex] = {}

    def add(vertices: Iterable[int], meaning: BranchVertex) -> None:
        for vertex in vertices:
            if len(flow.edges(vertex)) > 1:
                found[vertex] = meaning

    for branch in flow.branches:
        if isinstance(branch, Switch):
            for number, stage in enumerate(branch.stages):
                add(stage.vertices, BranchVertex(branch, stage=number))
        else:
            add(branch.gates, BranchVertex(branch))
            for test in find_independent_tests(weights, branch):
                for operand in test.operands:
                    add(test.vertices(operand), BranchVertex(operand, test))
    for throw_point in flow.throw_points:
        add(throw_point.vertices, BranchVertex(throw_point))
    for attempt in flow.tries:
        add(attempt.vertices, BranchVertex(attempt))
    return found


def describe_outcome(weights: Weights, test: IndependentTest, outcome: bool, all_tests: bool = False) -> Decision:
    """Describe the decision that an independent test is true, or that it is false.

    With `all_tests` it stands for a loop's first and later tests together, which must have the same probability.
    """
    if test.is_decided_by_source(weights):
        origin = _BY_SOURCE
    else:
        origin = weights.origins.get(test.site) or weights.origins[test.operands[0]]
    whole = test.probability(weights)
    probability = whole.true if outcome else whole.false
    decision = _decision(weights, test.site, test.condition.kind, str(outcome).lower(), probability, origin)
    if test.operands[0].first_vertices and not all_tests:
        decision.test = "first" if test.first else "later"
        if origin.entry and origin.entry.counts:
            decision.origin = describe_origin(origin, _describe_loop_counts(weights, test, origin.entry.counts))
    return decision


def _describe_loop_counts(weights: Weights, test: IndependentTest, counts: Counts) -> str:
    """Return the counts of just those tests of a loop that a decision is about.

    A loop that made 5 passes in each of 24 runs was true 120 of 144 times. That would not fit beside the 100% of its
    first test, which was true 24 of 24 times.
    """
    if test.site in weights.loop_counts:
        first, later = weights.loop_counts[test.site]
        own = first if test.first else later
        # Where the division had to be worked out from guesses, its fractions are not counts of anything.
        if own.total and float(own.true).is_integer() and float(own.false).is_integer():
            return f"true in {_count(own.true)} of {_count(own.total)} {'first' if test.first else 'later'} tests"
    return f"true in {_count(counts.true)} of {_count(counts.total)} tests, first and later together"


def describe_edge(weights: Weights, branch: BranchVertex, vertex: int, edge: int) -> Decision:
    """Describe the decision to take an edge, given by its position at the vertex. For operands, see the above."""
    site = branch.site
    probability = weights.probabilities[weights.flow.edge(vertex, edge)]
    if isinstance(site, Switch):
        outcome = _name_case(site, branch.stage, edge)
        return _decision(weights, site, site.kind, outcome, probability, weights.origins[site])
    if isinstance(site, Try):
        outcome = " | ".join(site.handlers[edge].types) if edge < len(site.handlers) else "an outer handler"
        keyword = Span(site.statement.start, site.statement.start)
        decision = _decision(weights, keyword, "catch", outcome, probability, weights.origins.get(site, _NO_THROW))
        decision.when = "the exception"
        return decision
    if isinstance(site, ThrowPoint):
        origin = weights.origins.get(site, _NO_THROW)
        decision = _decision(weights, site, "call", _name_throw(site, edge), probability, origin)
        decision.when += site.implied
        throws = origin.entry.throws if origin.entry else None
        if origin.entry and throws and throws.first:  # It is in a loop's condition, and each copy has its own figure.
            decision.test = "first" if vertex == site.vertices[0] else "later"
            decision.origin = describe_origin(origin, f"{_describe_figures(origin.entry)}, first and later together")
        return decision
    assert isinstance(site, Condition)
    outcome = "on" if edge == _ASSERTS_ON_EDGE else "off"
    return _decision(weights, site, "assert", outcome, probability, _origin_of_assert(weights, site))


def _name_case(switch: Switch, stage: int, edge: int) -> str:
    cases = switch.stages[stage].cases
    if edge < len(cases):
        return ", ".join(switch.cases[cases[edge]].labels)
    return "a later case"


def _name_throw(throw_point: ThrowPoint, edge: int) -> str:
    if edge == throw_point.normal_edge:
        return "completes"
    if handler := throw_point.handler_at(edge):
        return f"throws {' | '.join(handler.types)}"
    return "throws"


def _origin_of_assert(weights: Weights, condition: Condition) -> Origin:
    """Return why an `assert` is on or off. A profile entry for its condition, or for an operand, switches it on."""
    sites: list[Condition | Operand] = [condition, *condition.operands]
    for site in sites:
        origin = weights.origins.get(site)
        if origin and origin.entry:
            return origin
    return _ASSERTS_OFF


def _decision(
    weights: Weights,
    code: Condition | Operand | Switch | ThrowPoint | Span,
    kind: str,
    outcome: str,
    probability: float,
    origin: Origin,
) -> Decision:
    source = weights.source
    line, column = source.locate(code.start)
    return Decision(
        line=line,
        column=column,
        kind=kind,
        when=source.quote(code.start, code.end),
        outcome=outcome,
        probability=probability,
        basis=BASES[origin.basis],
        origin=describe_origin(origin),
    )


def describe_origin(origin: Origin, figures: str = "") -> str:
    """Say where a probability came from, as in `profile.yaml:6: true 52 of 100 times`.

    `figures` takes the place of the entry's own, for a decision that is about only some of the runs that it counts.
    """
    entry = origin.entry
    if not entry:
        return f"estimate: {origin.reason}" if origin.basis == Basis.ESTIMATE else origin.reason
    # What a coverage report gives is not a real count of runs, so it is not shown as one.
    figures = "" if origin.basis == Basis.COVERAGE else (figures or _describe_figures(entry))
    details = ", ".join(detail for detail in (figures, origin.reason) if detail)
    location = _describe_location(entry)
    return f"{location}: {details}" if details else location


def _describe_location(entry: ProfileEntry) -> str:
    if entry.path == ASSUMED:
        return "assumed"
    if entry.at is None:
        return entry.path
    return f"{entry.path}:{entry.at}"


def _describe_figures(entry: ProfileEntry) -> str:
    """Return what an entry gives beyond a plain probability, which the decision shows anyway."""
    if entry.counts:
        return f"true {_count(entry.counts.true)} of {_count(entry.counts.total)} times"
    if isinstance(entry.probability, Range):
        return f"{entry.probability.low * 100:.6g}% to {entry.probability.high * 100:.6g}%"
    if entry.iterations is not None:
        return f"{_count(entry.iterations)} iterations"
    if entry.throws and entry.throws.total is not None:
        runs = f"at least {_count(entry.throws.total)}" if entry.throws.at_least else _count(entry.throws.total)
        figures = f"threw in {_count(sum(entry.throws.amounts.values()))} of {runs} runs"
        # A decision is about one kind of exception, so the sum alone would not fit beside its probability.
        kinds = [f"{_count(amount)} {name}" for name, amount in entry.throws.amounts.items() if amount]
        return f"{figures} ({', '.join(kinds)})" if len(kinds) > 1 else figures
    if entry.cases and entry.cases.total is not None:
        return f"counted over {_count(entry.cases.total)} runs"
    return ""


def _count(number: float) -> str:
    return f"{number:,.15g}"
