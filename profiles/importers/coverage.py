"""Lines that ran or did not, to probabilities of basis `coverage`.

An outcome that was missed is unlikely, but not impossible: a line that ran and threw can show as missed. Outcomes
that were all seen keep their estimated shares, as coverage has no word on how often. A branch of which the lines do
not tell gets no entry.
"""

from collections import Counter
from decimal import Decimal

from cfgprob.frontends.flow import EXIT, FileFlows, Flow
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.profiles.estimates import estimate_cases, estimate_condition
from cfgprob.profiles.format.model import Basis, Probability, ProfileEntry, Shares
from cfgprob.profiles.importers.layout import Head, Member, case_edges, is_open, outcome_edges
from cfgprob.profiles.importers.records import Line
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.weighing.compound import probability_of

MISSED = 0.01  # the chance of an outcome that was missed,
MISSED_FACTOR = 0.1  # or this much of its estimate if that is less
_TESTED_FIRST = ("while", "for", "foreach")

State = bool | None  # ran, missed, or not known


class LineStates:
    def __init__(self, member: Member, lines: dict[int, Line]) -> None:
        self.member, self.lines = member, lines
        self.spans = {branch: member.lines(branch.start, branch.end) for _, branch in member.branches()}
        for head in member.heads:  # a jump may be put at the line of the statement's keyword
            for branch in head.flow.branches if head.plain and len(head.span) > 1 else ():
                if head.statement.start <= branch.start < head.end:
                    self.spans[branch] = head.span
        self.crowds = Counter(line for branch, span in self.spans.items() if is_open(branch) for line in span)

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        return {flow: self._weigh(file, flow, blank) for flow in self.member.flows}

    def _weigh(self, file: FileFlows, flow: Flow, blank: ProfileEntry) -> Facts | None:
        own = [self.lines[line] for line in self.member.lines(flow.start, flow.end) if line in self.lines]
        heads = [head for head in self.member.heads if head.flow is flow]
        states = {vertex: self._state(head) for head in heads for vertex in head.statement.vertices}
        known = set(states.values()) - {None}
        if not own:
            return None
        if not any(line.ran for line in own) or (flow.kind == "lambda" and set(states.values()) == {False}):
            return Facts(calls=0)
        facts, arms = Facts(), _Arms(flow, states)
        for branch in filter(is_open, flow.all_branches()):
            if isinstance(branch, Switch):
                if branch.kind == "switch" and (cases := self._weigh_switch(file, arms, branch)):
                    facts.branches[branch] = ProfileEntry(blank.path, blank.at, cases=cases, basis=Basis.COVERAGE)
            elif branch.kind != "assert" and branch in flow.branches and (sides := self._sides(arms, branch)):
                facts.branches[branch] = _weigh_condition(file, flow, branch, sides, blank)
        return facts if flow is self.member.flow or True in known or facts.branches else None

    def _state(self, head: Head) -> State:
        numbers = [line for line in head.own if line in self.lines]
        if not numbers:
            return None
        if not any(self.lines[line].ran for line in numbers):
            return None if head.may_be_bypassed else False
        for number in numbers:
            line, heads = self.lines[number], self.member.heads_on[number]
            if line.ran and (line.complete or (heads[0] is head and heads[-1].flow is head.flow)):
                return True
        return False if self._is_missed_arm(head, numbers[0]) else None

    def _is_missed_arm(self, head: Head, number: int) -> bool:
        """In `if (test) arm;` with one way taken and some code missed, that code is the arm."""
        line, (first, *others) = self.lines[number], self.member.heads_on[number]
        alone = others == [head] and first.statement.kind == "if" and first.statement.end == head.statement.end
        alone &= not head.may_be_bypassed
        return alone and line.complete is False and (line.taken, line.untaken) == (1, 1) and head.flow is first.flow

    def _outcomes(self, branch: Condition | Switch) -> tuple[int, int, bool]:
        """How many outcomes on its lines were taken and were not, and whether no other branch is there."""
        lines = [self.lines[line] for line in self.spans[branch] if line in self.lines]
        alone = all(self.crowds[line] == 1 for line in self.spans[branch])
        return sum(line.taken for line in lines), sum(line.untaken for line in lines), alone

    def _sides(self, arms: "_Arms", condition: Condition) -> tuple[bool, bool] | None:
        """Whether it was ever true, and ever false."""
        taken, untaken, alone = self._outcomes(condition)
        if not taken:
            return None
        if not untaken:
            return True, True
        sides = [arms.state(edges) for edges in outcome_edges(arms.flow, condition)]
        if alone and taken + untaken == 2 * len(condition.operands):
            for side, outcome in enumerate((True, False)):
                if sides[side] is None and untaken < _ways_to(condition, outcome):
                    sides[side] = True
            for side, outcome in enumerate((True, False)):
                if sides[side] and sides[1 - side] is None and taken == _fewest_tests(condition, outcome):
                    sides[1 - side] = False
        if sides.count(False) == 1:
            return sides[0] is not False, sides[1] is not False
        return (True, True) if all(sides) else None

    def _weigh_switch(self, file: FileFlows, arms: "_Arms", switch: Switch) -> Shares | None:
        taken, untaken, alone = self._outcomes(switch)
        states = [arms.state(edges) for edges in case_edges(arms.flow, switch)]
        if taken and not untaken:
            states = [state is not False for state in states]
        elif alone and taken + untaken == len(states):
            if states.count(False) == untaken:
                states = [state is not False for state in states]
            elif states.count(True) == taken:
                states = [bool(state) for state in states]
        if True not in states or (None in states and False not in states):
            return None
        shares = _favour(estimate_cases(file, arms.flow, switch)[0], [state is not False for state in states])
        amounts: dict[str, Decimal] = {}
        for case, share in zip(switch.cases, shares, strict=True):
            label = ", ".join(case.labels)
            amounts[label] = amounts.get(label, Decimal(0)) + _rounded(share)
        amounts[max(amounts, key=amounts.__getitem__)] += 1 - sum(amounts.values())
        return Shares({label: float(amount) for label, amount in amounts.items()})


class _Arms:
    """Whether edges were taken, by the first statement behind them."""

    def __init__(self, flow: Flow, states: dict[int, State]) -> None:
        self.flow, self.states = flow, states
        self.entering = Counter(flow.targets)
        self.steps = {vertex for step in flow.throw_points for vertex in step.vertices}

    def state(self, edges: list[int]) -> State:
        arrivals = Counter(self.flow.targets[edge] for edge in edges)
        found = {self._follow(vertex, count) for vertex, count in arrivals.items()}
        return True if True in found else False if found == {False} else None

    def _follow(self, vertex: int, arrivals: int) -> State:
        flow, only_way = self.flow, True
        for _ in range(flow.size):
            only_way &= self.entering[vertex] == arrivals
            if (state := self.states.get(vertex)) is not None:
                return state if only_way or not state else None
            if vertex == EXIT or (
                flow.edge_offsets[vertex + 1] - flow.edge_offsets[vertex] > 1 and vertex not in self.steps
            ):
                break
            vertex, arrivals = flow.targets[flow.edge_offsets[vertex]], 1
        return None


def _ways_to(condition: Condition, outcome: bool) -> int:
    return sum((each.on_true is outcome) + (each.on_false is outcome) for each in condition.operands)


def _fewest_tests(condition: Condition, outcome: bool) -> int:
    tests: dict[Operand | bool, int] = {outcome: 0, not outcome: len(condition.operands) + 1}
    for operand in reversed(condition.operands):
        tests[operand] = 1 + min(tests[operand.on_true], tests[operand.on_false])
    return tests[condition.first_operand]


def _weigh_condition(
    file: FileFlows, flow: Flow, condition: Condition, sides: tuple[bool, bool], blank: ProfileEntry
) -> ProfileEntry:
    first, later = {}, {}
    for operand, (at_first, after, _) in zip(
        condition.operands, estimate_condition(file, flow, condition), strict=True
    ):
        at_first = at_first if operand.first_value is None else float(operand.first_value)
        first[operand], later[operand] = Probability(at_first, 1 - at_first), Probability(after, 1 - after)
    probability = _adjust(probability_of(condition, later), sides)
    skipped = _adjust(probability_of(condition, first), sides).flipped() if condition.kind in _TESTED_FIRST else None
    return ProfileEntry(blank.path, blank.at, probability=probability, skipped=skipped, basis=Basis.COVERAGE)


def _adjust(guess: Probability, sides: tuple[bool, bool]) -> Probability:
    if not (guess.true and guess.false):  # the source decides it
        return guess
    true, false = _favour([guess.true, guess.false], list(sides))
    rounded = _rounded(true) if true < false else 1 - _rounded(false)
    return Probability(float(rounded), float(1 - rounded))


def _favour(estimates: list[float], seen: list[bool]) -> list[float]:
    missed = [0.0 if ran else min(MISSED, each * MISSED_FACTOR) for each, ran in zip(estimates, seen, strict=True)]
    scale = (1 - sum(missed)) / (sum(each for each, ran in zip(estimates, seen, strict=True) if ran) or 1)
    return [each * scale if ran else rare for each, ran, rare in zip(estimates, seen, missed, strict=True)]


def _rounded(probability: float) -> Decimal:
    """To three digits, which a profile holds exactly."""
    return Decimal(f"{max(probability, 1e-9):.3g}")
