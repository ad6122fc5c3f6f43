"""One file's counters to what a profile says of its methods."""

from collections.abc import Mapping

from msgspec.structs import replace

from cfgprob.frontends.counters import CountedFile, Counters, Outcomes, Sum
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.sites import UNCAUGHT, Condition, Handler, Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, MethodProfile, ProfileEntry, Shares
from cfgprob.profiles.matching.derived_counts import derive_counts, stand_in
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.sites import Sites

_BLANK = ProfileEntry("", None)


def translate(counted: CountedFile, values: Mapping[int, int]) -> list[MethodProfile]:
    methods = (_Translation(counted.file, counters, values).write() for counters in counted.methods)
    return [method for method in methods if method]


class _Translation:
    def __init__(self, file: FileFlows, counters: Counters, values: Mapping[int, int]) -> None:
        self.file, self.counters, self.values, self.flow = file, counters, values, counters.flow
        self.facts = Facts()
        self.thrown: dict[ThrowPoint, dict[Handler | None, int]] = {}
        for (step, way), terms in counters.throws.items():
            if count := self.add(terms):
                self.thrown.setdefault(step, {})[way] = count

    def add(self, terms: Sum) -> int:
        """A difference can be negative only in a JVM that was still running."""
        return max(sum(self.values.get(abs(term), 0) * (1 if term > 0 else -1) for term in terms), 0)

    def write(self) -> MethodProfile | None:
        flow, facts = self.flow, self.facts
        self._set_aside_throw_statements()
        for branch in flow.branches:
            if isinstance(branch, Condition):
                self._read_condition(branch)
            elif sums := self.counters.cases.get(branch):
                self._give_cases(branch, [self.add(terms) for terms in sums])
        facts.calls = self.add(self.counters.calls) if self.counters.calls else self._first_tests()
        if facts.calls is None and not facts.branches:
            return None
        self._read_throws()
        sites = Sites(self.file.source, flow)
        found = sorted([*facts.branches.items(), *facts.throws.items()], key=lambda pair: (pair[0].start, -pair[0].end))
        entries = [replace(entry, when=sites.name(site)[0], nth=sites.name(site)[1]) for site, entry in found]
        return MethodProfile(flow.id, None, facts.calls, None if self.counters.complete else False, entries)

    def _first_tests(self) -> float | None:
        """An expression runs as often as the first of its branches that is counted, which no other holds."""
        ends = 0
        for branch in self.flow.branches:
            if isinstance(branch, Switch) and branch in self.counters.cases:
                return sum(map(self.add, self.counters.cases[branch]))
            if isinstance(branch, Condition) and branch.first_operand in self.counters.tests:
                assert isinstance(branch.first_operand, Operand)
                return self._counts(self.counters.tests[branch.first_operand]).total if branch.start >= ends else None
            ends = max(ends, branch.owner.end)
        return None

    def _counts(self, outcomes: Outcomes, flipped: bool = False) -> Counts:
        true, false = self.add(outcomes.true), self.add(outcomes.false)
        return Counts(false, true) if flipped else Counts(true, false)

    def _read_condition(self, condition: Condition) -> None:
        operands = [each for each in condition.operands if each in self.counters.tests]
        for operand in operands:
            site, flipped = stand_in(condition, operand)
            counts = self._counts(self.counters.tests[operand], flipped)
            if not counts.total:
                continue
            entry = replace(_BLANK, counts=counts)
            if outcomes := self.counters.first_tests.get(operand):
                first = self._counts(outcomes, flipped)
                skipped = min(first.false, counts.false)
                entry = replace(entry, skipped=skipped, first_tests=skipped + min(first.true, counts.true))
            self.facts.branches[site] = entry
        if terms := self.counters.disabled.get(condition):
            self._read_assert(condition, self.add(terms), self.add([-terms[1]]))

    def _read_assert(self, condition: Condition, disabled: int, enabled: int) -> None:
        """`skipped` goes with the first test."""
        branches, start = self.facts.branches, condition.first_operand
        if isinstance(start, bool):
            if enabled:
                branches[condition] = replace(_BLANK, counts=Counts(enabled * start, enabled * (not start)))
            site: Condition | Operand = condition
        else:
            site = stand_in(condition, start)[0]
        if disabled or enabled:
            branches[site] = replace(branches.get(site) or replace(_BLANK, counts=Counts(0, 0)), skipped=disabled)

    def _give_cases(self, switch: Switch, counts: list[int]) -> None:
        if any(counts):
            amounts: dict[str, float] = {}
            for case, count in zip(switch.cases, counts, strict=True):
                label = ", ".join(case.labels)
                amounts[label] = amounts.get(label, 0) + count
            self.facts.branches[switch] = replace(_BLANK, cases=Shares(amounts, sum(counts)))

    def _set_aside_throw_statements(self) -> None:
        """The graph has its own edges for a `throw` and a failed `assert`, so those are not what their steps throw."""
        flow = self.flow
        choices = {
            each.owner.start: each for each in flow.branches if isinstance(each, Switch) and each.kind == "throw"
        }
        raising = [each for each in flow.statements if each.kind in ("throw", "assert")] if self.thrown else []
        for statement in raising:
            inside = [
                step for step in flow.throw_points if step.whole and statement.start <= step.start < statement.end
            ]
            last = max(inside, key=lambda step: step.vertices[0], default=None)
            ways = self.thrown.get(last) if last else None
            if not (last and ways) or (statement.kind == "assert" and self._is_in_claim(last, statement.start)):
                continue
            if choice := choices.get(statement.start):
                by_node = {way and way.start: way for way in ways}
                taken = [case.span and case.span.start for case in choice.cases]
                self._give_cases(choice, [ways.pop(by_node[each]) if each in by_node else 0 for each in taken])
            else:
                for way in [way for way in ways if self._target(last, way) == self._target(last)]:
                    del ways[way]

    def _is_in_claim(self, step: ThrowPoint, owner: int) -> bool:
        claims = (each for each in self.counters.disabled if each.owner.start == owner)
        return any(step.start < claim.end for claim in claims)

    def _target(self, step: ThrowPoint, *way: Handler | None) -> int:
        """Where an exception that goes this way lands, or else where the step goes on."""
        vertex, handlers = step.vertices[0], list(step.within.all_handlers()) if step.within else []
        edge = 0 if not way else 2 + handlers.index(way[0]) if way[0] else len(handlers) + 1 + bool(handlers)
        return self.flow.targets[self.flow.edge_offsets[vertex] + edge]

    def _read_throws(self) -> None:
        throws = self.facts.throws
        for step, ways in self.thrown.items():
            amounts: dict[str, float] = {}
            for way, count in ways.items():
                name = way.types[0] if way else UNCAUGHT
                amounts[name] = amounts.get(name, 0) + count
            if amounts:
                throws[step] = replace(_BLANK, throws=Shares(amounts, sum(amounts.values()), at_least=True))
        for step, terms in self.counters.runs.items():
            if count := self.add(terms):
                known = (throws[step].throws if step in throws else None) or Shares({}, 0)
                throws[step] = replace(_BLANK, throws=Shares(known.amounts, max(count, known.total or 0)))
        self.facts.throws = derive_counts(
            self.file, self.flow, replace(self.facts, branches=dict(self.facts.branches))
        ).throws
