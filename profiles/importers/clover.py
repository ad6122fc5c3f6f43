"""Lines up Clover's records with a member's statements and conditions. They have no columns, only an order."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import colon_labels, is_value, labelled_start, resource_starts
from cfgprob.frontends.sites import Case, Condition, Statement, Switch
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.counting import Seen, solve_counts
from cfgprob.profiles.importers.layout import Member, MisfitError, case_edges, edges_from, outcome_edges, signature
from cfgprob.profiles.importers.records import FileRecord, Method
from cfgprob.profiles.matching.facts import Facts

Count = TypeVar("Count")
_COUNTED = frozenset({"if", "while", "do", "for", "ternary", "assert"})
_NAMES_SOMETHING = re.compile(rb"\b(?!true\b|false\b)[A-Za-z_$]").search
# Which records a line may lack, by version and settings. Each level is given up with those above it.
_ALWAYS, _NESTED, _IN_LAMBDA, _DOUBTFUL = range(4)


class _Slot(NamedTuple):
    """A place of which Clover keeps a record."""

    order: int
    line: int
    level: int
    flow: Flow
    site: Statement | Condition | Case | None


class CloverFit:
    """Raises `MisfitError` unless each line of the member has the records that its code calls for."""

    def __init__(self, member: Member, record: FileRecord, declared: list[Method], shared: set[int]) -> None:
        """`declared` are the methods in the member's lines. Other members have code in the `shared` lines too."""
        self.member = member
        self.calls = dict(_match_methods(member, declared))
        lines = {n: record.lines[n] for n in member.span if n in record.lines and n not in shared}
        statements = {number: line.statements for number, line in lines.items() if line.statements}
        conditions = {number: line.conditions for number, line in lines.items() if line.conditions}
        self.statements = _align(list(self._statement_slots()), statements, shared, "statement")
        self.conditions = _align(list(self._condition_slots()), conditions, shared, "condition")

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        seen: dict[Flow, list[Seen]] = {flow: [] for flow in self.member.flows}
        labels: dict[Case, list[int | None]] = {}
        for slot, counts in self.conditions:
            if isinstance(slot.site, Condition) and slot.site.operands and counts != (0, 0):  # 0/0: not instrumented
                sides = zip(outcome_edges(slot.flow, slot.site), counts, strict=True)
                seen[slot.flow] += [Seen(edges, times) for edges, times in sides if times is not None]
        for flow, calls in self.calls.items():
            seen[flow] += [Seen([0], calls)] if calls is not None else []
        for slot, times in self.statements:
            if isinstance(slot.site, Case):
                labels.setdefault(slot.site, []).append(times)
            elif isinstance(slot.site, Statement) and times is not None:
                seen[slot.flow].append(Seen(edges_from(slot.flow, slot.site.vertices), times))
        known = {case: [times or 0 for times in counts] for case, counts in labels.items() if None not in counts}
        for flow, branch in self.member.branches() if known else ():
            if isinstance(branch, Switch):
                cases = zip(branch.cases, case_edges(flow, branch), strict=True)
                seen[flow] += [Seen(edges, sum(known[case])) for case, edges in cases if case in known]
        return {flow: solve_counts(file, flow, each, blank, known) for flow, each in seen.items()}

    def _level(self, flow: Flow) -> int:
        if flow in self.calls and flow.kind != "lambda":
            return _ALWAYS
        return _IN_LAMBDA if flow.kind in ("lambda", "field") else _NESTED

    def _statement_slots(self) -> Iterator[_Slot]:
        line = self.member.source.line
        for flow in self.member.flows:
            level = self._level(flow)
            for statement in flow.statements:
                if statement.kind == "lambda":
                    yield _Slot(statement.start, line(statement.start), _DOUBTFUL, flow, statement)
                elif statement.kind not in ("catch", "assert"):
                    yield _Slot(
                        statement.start, line(labelled_start(self.member.file, statement)), level, flow, statement
                    )
                yield from (
                    _Slot(start, line(start), level, flow, None)
                    for start in resource_starts(self.member.file, statement)
                )
            for switch in (each for each in flow.branches if isinstance(each, Switch)):
                direct = not is_value(switch, flow.statements)  # there a label counts what falls through it too
                for start, case in colon_labels(self.member.file, switch):
                    yield _Slot(start, line(start), level, flow, case if direct else None)

    def _condition_slots(self) -> Iterator[_Slot]:
        for flow, branch in self.member.branches():
            if isinstance(branch, Condition) and branch.kind in _COUNTED:
                named = _NAMES_SOMETHING(self.member.code(branch.start, branch.end))
                level = self._level(flow) if named and branch.operands else _DOUBTFUL
                yield _Slot(branch.end, self.member.source.line(branch.start), level, flow, branch)


def _match_methods(member: Member, declared: list[Method]) -> Iterator[tuple[Flow, int | None]]:
    left = list(declared)
    for flow in member.flows:
        header = member.lines(flow.start, flow.name_start + 1)
        found = next((each for each in left if each.line in header and _is_of(each, flow)), None)
        if found:
            left.remove(found)
            yield flow, found.calls
        elif flow is member.flow and flow.kind not in ("field", "lambda"):
            raise MisfitError(f"the report has no such method at line {header.start}")


def _is_of(method: Method, flow: Flow) -> bool:
    if flow.kind in ("lambda", "field"):
        return False  # a lambda's first statement tells its calls
    if not method.name:  # old versions give no signature
        return True
    name, parameters = signature(flow)
    if flow.kind == "initialiser":
        return method.name.startswith("<")
    if flow.kind == "constructor":  # a compact one is listed without parameters
        return f"{method.name}.<init>(" in flow.id and method.parameters in (0, parameters)
    return (method.name, method.parameters) == (name, parameters)


def _align(
    slots: list[_Slot], records: dict[int, tuple[Count, ...]], shared: set[int], noun: str
) -> list[tuple[_Slot, Count]]:
    by_line: dict[int, list[_Slot]] = {line: [] for line in records}
    for slot in sorted(slots, key=lambda each: each.order):
        by_line.setdefault(slot.line, []).append(slot)
    pairs: list[tuple[_Slot, Count]] = []
    for line in sorted(by_line.keys() - shared):
        counts = records.get(line, ())
        choices = ([slot for slot in by_line[line] if slot.level <= level] for level in range(_DOUBTFUL, -1, -1))
        chosen = next((each for each in choices if len(each) == len(counts)), None)
        if chosen is None:
            here = len(by_line[line])
            raise MisfitError(f"line {line} has {here} {noun}{'s' * (here != 1)}, but {len(counts)} in the report")
        pairs += zip(chosen, counts, strict=True)
    return pairs
