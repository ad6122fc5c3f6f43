"""Makes probabilities from a report that tells only which lines ran, as JaCoCo's does. Their basis is `coverage`.

For each branch, the lines show which of its outcomes were seen. The estimate is then adjusted to that:

    if (n < 0)          ran; one outcome was taken and one was not       estimated at 30%
        fail();         missed                                           becomes 1%

An outcome that was missed is unlikely, but not impossible: a line that ran and threw can show as missed. Outcomes
that were all seen keep their estimated shares, as coverage does not tell how often. A branch about which the lines
tell nothing gets no profile entry.
"""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cfgprob.frontends.flow import EXIT, FileFlows, Flow
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.profiles.estimates import estimate_cases, estimate_condition
from cfgprob.profiles.format.model import Basis, Probability, ProfileEntry, Shares
from cfgprob.profiles.importers.layout import Head, Member, case_edges, is_open, outcome_edges
from cfgprob.profiles.importers.records import Line
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.weighing.compound import probability_of

MISSED = 0.01  # the probability of an outcome that was missed,
MISSED_FACTOR = 0.1  # or this much of its estimate if that is less, so that being missed never makes it likelier

_LEAST_PROBABILITY = 1e-9  # Coverage never makes an outcome impossible.
_TESTED_FIRST = ("while", "for", "foreach")  # the loops whose body can be skipped

Ran = bool | None  # True if some code ran, False if it was missed, and None if the report does not tell


class _BytecodeOutcomes(NamedTuple):
    """What the report says about the jumps on the lines of a branch."""

    taken: int
    untaken: int
    alone: bool  # no other branch is on those lines


class LineStates:
    """One member, with the report's lines. Those in `shared` have other code too, so they tell nothing about it."""

    def __init__(self, member: Member, lines: dict[int, Line], shared: set[int]) -> None:
        self._member = member
        self._lines = {number: line for number, line in lines.items() if number not in shared}
        self._shared = {number: line for number, line in lines.items() if number in shared}
        self._spans = _lines_of_branches(member, lines)
        self._branches_on: Counter[int] = Counter()  # how many branches each line has
        for branch, span in self._spans.items():
            if is_open(branch):
                self._branches_on.update(span)

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        """Return what the lines tell about each of the member's graphs. `blank` has the location for new entries."""
        return {flow: self._weigh(file, flow, blank) for flow in self._member.flows}

    def _weigh(self, file: FileFlows, flow: Flow, blank: ProfileEntry) -> Facts | None:
        span = self._member.lines(flow.start, flow.end)
        if self._lines.keys().isdisjoint(span):
            return None
        lines = [line for number in span if (line := self._lines.get(number) or self._shared.get(number))]
        ran: dict[int, Ran] = {}  # by the vertex of each statement
        for head in self._member.heads:
            if head.flow is flow:
                ran.update(dict.fromkeys(head.statement.vertices, self._statement_ran(head)))
        # A lambda's first line also holds the code that creates it, so there the statements must tell.
        is_idle_lambda = flow.kind == "lambda" and set(ran.values()) == {False}
        if is_idle_lambda or not any(line.ran for line in lines):
            return Facts(calls=0)
        facts = Facts()
        arms = _Arms(flow, ran)
        for branch in filter(is_open, flow.branches):
            if isinstance(branch, Switch):
                if branch.kind == "switch" and (seen_cases := self._seen_cases(arms, branch)):
                    facts.branches[branch] = _weigh_switch(file, flow, branch, seen_cases, blank)
            elif branch.kind != "assert" and (seen := self._seen_outcomes(arms, branch)):
                facts.branches[branch] = _weigh_condition(file, flow, branch, seen, blank)
        is_known_to_have_run = flow is self._member.flow or True in ran.values() or facts.branches
        return facts if is_known_to_have_run else None

    def _statement_ran(self, head: Head) -> Ran:
        numbers = [number for number in head.own if number in self._lines]
        if not numbers:
            return None
        if not any(self._lines[number].ran for number in numbers):
            # The line of a `do` holds at most the loop's test, which a pass that leaves early never gets to.
            is_unsure = (
                head.may_be_bypassed or head.statement.kind == "do" or not self._shared.keys().isdisjoint(head.own)
            )
            return None if is_unsure else False
        for number in numbers:
            line = self._lines[number]
            heads = self._member.heads_on[number]
            leads_the_line = heads[0] is head and heads[-1].flow is head.flow
            if line.ran and (line.complete or leads_the_line):
                return True
        return False if self._is_missed_arm(head, numbers[0]) else None

    def _is_missed_arm(self, head: Head, number: int) -> bool:
        """If the line `if (test) arm;` had one outcome taken and some code missed, that code is the arm."""
        first, *others = self._member.heads_on[number]
        if others != [head] or first.flow is not head.flow or head.may_be_bypassed:
            return False
        if first.statement.kind != "if" or first.statement.end != head.statement.end:
            return False
        line = self._lines[number]
        return line.complete is False and (line.taken, line.untaken) == (1, 1)

    def _bytecode_outcomes(self, branch: Condition | Switch) -> _BytecodeOutcomes:
        span = self._spans[branch]
        if any(self._shared[number].has_branches for number in span if number in self._shared):
            return _BytecodeOutcomes(0, 0, alone=False)  # Its jumps cannot be told from the others.
        lines = [self._lines[number] for number in span if number in self._lines]
        alone = all(self._branches_on[number] == 1 for number in span)
        return _BytecodeOutcomes(sum(line.taken for line in lines), sum(line.untaken for line in lines), alone)

    def _seen_outcomes(self, arms: "_Arms", condition: Condition) -> list[bool] | None:
        """Return whether a condition was ever true and whether it was ever false, or None if that is not known."""
        taken, untaken, alone = self._bytecode_outcomes(condition)
        if not taken:
            return None
        if not untaken:
            return [True, True]
        true_edges, false_edges = outcome_edges(arms.flow, condition)
        seen = {True: arms.were_taken(true_edges), False: arms.were_taken(false_edges)}
        if alone and taken + untaken == 2 * len(condition.operands):  # The jumps are just those of its operands.
            for outcome in (True, False):
                # `a && b` has two edges to false. If only one jump was missed, the other of them was taken.
                if seen[outcome] is None and untaken < _edges_to(condition, outcome):
                    seen[outcome] = True
            for outcome in (True, False):
                # If this outcome needs all the jumps that were taken, none is left for the other.
                if seen[outcome] and seen[not outcome] is None and taken == _fewest_tests(condition, outcome):
                    seen[not outcome] = False
        results = list(seen.values())
        if results.count(False) == 1 or all(results):
            return [each is not False for each in results]
        return None

    def _seen_cases(self, arms: "_Arms", switch: Switch) -> list[bool] | None:
        """Return for each case whether it may have been taken, or None if the lines tell too little."""
        taken, untaken, alone = self._bytecode_outcomes(switch)
        cases = [arms.were_taken(edges) for edges in case_edges(arms.flow, switch)]
        if taken and not untaken:
            cases = _unknown_as(True, cases)
        elif alone and taken + untaken == len(cases):  # There is one jump for each case.
            if cases.count(False) == untaken:
                cases = _unknown_as(True, cases)
            elif cases.count(True) == taken:
                cases = _unknown_as(False, cases)
        if True not in cases:
            return None
        if None in cases and False not in cases:  # None is known to be missed, and not all are known to be seen.
            return None
        return [each is not False for each in cases]


class _Arms:
    """Tells whether edges were taken, by whether the first statement behind them ran."""

    def __init__(self, flow: Flow, ran: dict[int, Ran]) -> None:
        self.flow = flow
        self._ran = ran
        self._entering = Counter(flow.targets)  # how many edges lead to each vertex
        self._throw_points = {vertex: point for point in flow.throw_points for vertex in point.vertices}

    def were_taken(self, edges: list[int]) -> Ran:
        """Tell whether any of these edges was taken."""
        arrivals = Counter(self.flow.targets[edge] for edge in edges)
        found = {self._follow(vertex, count) for vertex, count in arrivals.items()}
        if True in found:
            return True
        return False if found == {False} else None

    def _follow(self, vertex: int, arrivals: int) -> Ran:
        """Go straight on from a vertex, to which `arrivals` of the edges lead, until a statement tells."""
        flow = self.flow
        has_other_entrances = False
        for _ in range(flow.size):  # An empty loop would go round for ever.
            if self._entering[vertex] != arrivals:
                has_other_entrances = True
            ran = self._ran.get(vertex)
            if ran is False:
                return False
            if ran:
                return None if has_other_entrances else True
            if point := self._throw_points.get(vertex):
                onward = flow.edge(vertex, point.normal_edge)
            elif vertex == EXIT or len(flow.edges(vertex)) > 1:
                return None
            else:
                onward = flow.edge(vertex, 0)
            vertex = flow.targets[onward]
            arrivals = 1
        return None


def _lines_of_branches(member: Member, lines: dict[int, Line]) -> dict[Condition | Switch, Sequence[int]]:
    """Return the lines on which each branch's jumps may be. A compiler may put them at the statement's keyword."""
    spans: dict[Condition | Switch, Sequence[int]] = {}
    for _, branch in member.branches():
        span = spans[branch] = member.lines(branch.start, branch.end)
        if isinstance(branch, Condition) and branch.kind == "do":
            jumps = sum(lines[number].taken + lines[number].untaken for number in span if number in lines)
            if jumps < 2 * len(branch.operands):  # The Eclipse compiler has put the rest at the `do`.
                spans[branch] = sorted({member.source.line(branch.owner.start), *span})
    for head in member.heads:
        if head.plain and len(head.span) > 1:
            for branch in head.flow.branches:
                if head.statement.start <= branch.start < head.end:
                    spans[branch] = head.span
    return spans


def _unknown_as(value: bool, cases: list[Ran]) -> list[Ran]:
    return [value if each is None else each for each in cases]


def _edges_to(condition: Condition, outcome: bool) -> int:
    """Return how many edges of a condition's operands decide it with this outcome."""
    ends = [end for each in condition.operands for end in (each.on_true, each.on_false)]
    return sum(end is outcome for end in ends)


def _fewest_tests(condition: Condition, outcome: bool) -> int:
    """Return how few operands can give an outcome. `a && b` needs two to be true, and one to be false."""
    too_many = len(condition.operands) + 1
    tests: dict[Operand | bool, int] = {outcome: 0, not outcome: too_many}
    for operand in reversed(condition.operands):
        tests[operand] = 1 + min(tests[operand.on_true], tests[operand.on_false])
    return tests[condition.first_operand]


def _weigh_switch(file: FileFlows, flow: Flow, switch: Switch, seen: list[bool], blank: ProfileEntry) -> ProfileEntry:
    shares = _favour_seen(estimate_cases(file, flow, switch)[0], seen)
    amounts: dict[str, Decimal] = {}
    for case, share in zip(switch.cases, shares, strict=True):
        label = ", ".join(case.labels)
        amounts[label] = amounts.get(label, Decimal(0)) + _rounded(share)
    largest = max(amounts, key=amounts.__getitem__)
    amounts[largest] += 1 - sum(amounts.values())  # It takes up the rounding errors.
    cases = Shares({label: float(amount) for label, amount in amounts.items()})
    return ProfileEntry(blank.path, blank.at, cases=cases, basis=Basis.COVERAGE)


def _weigh_condition(
    file: FileFlows, flow: Flow, condition: Condition, seen: list[bool], blank: ProfileEntry
) -> ProfileEntry:
    first_tests = {}  # the estimate for each operand in a loop's first test
    later_tests = {}
    estimates = estimate_condition(file, flow, condition)
    for operand, (at_first, later, _) in zip(condition.operands, estimates, strict=True):
        if operand.first_value is not None:
            at_first = float(operand.first_value)
        first_tests[operand] = Probability(at_first, 1 - at_first)
        later_tests[operand] = Probability(later, 1 - later)
    probability = _adjust(probability_of(condition, later_tests), seen)
    skipped = None
    if condition.kind in _TESTED_FIRST:
        skipped = _adjust(probability_of(condition, first_tests), seen).flipped()
    return ProfileEntry(blank.path, blank.at, probability=probability, skipped=skipped, basis=Basis.COVERAGE)


def _adjust(estimate: Probability, seen: list[bool]) -> Probability:
    if not (estimate.true and estimate.false):  # The source decides it.
        return estimate
    true, false = _favour_seen([estimate.true, estimate.false], seen)
    rounded = _rounded(true) if true < false else 1 - _rounded(false)  # Rounding the smaller one keeps its digits.
    return Probability(float(rounded), float(1 - rounded))


def _favour_seen(estimates: list[float], seen: list[bool]) -> list[float]:
    """Make the missed outcomes rare, and scale the others up. (0.5, 0.3, 0.2) with the last missed gives it 0.01."""
    outcomes = list(zip(estimates, seen, strict=True))
    rare = [0.0 if was_seen else min(MISSED, estimate * MISSED_FACTOR) for estimate, was_seen in outcomes]
    seen_total = sum(estimate for estimate, was_seen in outcomes if was_seen)
    scale = (1 - sum(rare)) / (seen_total or 1)
    return [estimate * scale if was_seen else rare[number] for number, (estimate, was_seen) in enumerate(outcomes)]


def _rounded(probability: float) -> Decimal:
    """Round to three digits, so that an exported profile holds just the same number."""
    return Decimal(f"{max(probability, _LEAST_PROBABILITY):.3g}")
