"""Lines up OpenClover's records with a member's statements and conditions, and so finds what each record counts.

Clover counts every statement, and how often every condition was true and false. Its records have a line and an order,
but no column. So this module lists the *slots*, the places in the source for which Clover keeps a record, and pairs
them with the records line by line. `if (a) f();` has two statement slots and one condition slot. If its line has any
other numbers of records, the source has changed, and `MisfitError` is raised.

Code can also be left out on purpose: by a comment that says CLOVER:OFF, or by a filter in the build's settings.
"""

import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, TypeVar

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.lines import CodeLines, names_something
from cfgprob.frontends.java.features.spans import colon_labels, is_value, labelled_start, resource_starts
from cfgprob.frontends.sites import Case, Condition, Span, Statement, Switch
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.counting import Seen, seen_calls, solve_counts
from cfgprob.profiles.importers.layout import Member, MisfitError, case_edges, edges_from, outcome_edges, signature
from cfgprob.profiles.importers.records import FileRecord, MethodRecord
from cfgprob.profiles.matching.facts import Facts

Count = TypeVar("Count")  # one number for a statement, and two for a condition

_DIRECTIVE = re.compile(rb"CLOVER:(ON|OFF)")  # Clover obeys it anywhere in any comment.
_COUNTED_CONDITIONS = frozenset({"if", "while", "do", "for", "ternary", "assert"})


class _Doubt(IntEnum):
    """How doubtful it is that a slot has a record. That depends on Clover's version and settings.

    If a line has too few records, the slots of the highest doubt are given up first.
    """

    NONE = 0
    NESTED = 1  # in a method that the report does not list, such as one of an anonymous class
    IN_LAMBDA = 2  # in a lambda, or in a field's initialiser
    HIGH = 3  # a lambda's body that is just an expression, or a condition that is constant
    LEFT_OUT = 4  # in code that is switched off or filtered out


class _Slot(NamedTuple):
    """A place for which Clover keeps a record."""

    order: int  # an offset, by which the slots of one line are in the order of their records
    line: int
    doubt: _Doubt
    flow: Flow
    site: Statement | Condition | Case | None  # what the record counts; None if it is of no use


class CloverFit:
    """One member, paired with its records."""

    def __init__(
        self, member: Member, record: FileRecord, declared: list[MethodRecord], shared: set[int], code: CodeLines
    ) -> None:
        """`declared` are the report's methods in the member's lines. Other members have code in `shared` too."""
        self._member = member
        switched_off = _find_switched_off(member, code)
        self._filtered = _find_filtered(member, record, code, switched_off)
        self._left_out = switched_off + self._filtered
        self._calls = dict(_match_methods(member, declared, switched_off))
        numbers = [number for number in member.span if number in record.lines and number not in shared]
        own = {number: record.lines[number] for number in numbers}
        statements = {number: line.statements for number, line in own.items() if line.statements}
        conditions = {number: line.conditions for number, line in own.items() if line.conditions}
        self._statements = _align(self._doubt_left_out(self._statement_slots()), statements, shared, "statement")
        self._conditions = _align(self._doubt_left_out(self._condition_slots()), conditions, shared, "condition")

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        """Return what the counts tell about each of the member's graphs. `blank` has the location for new entries."""
        labels = self._label_counts()
        seen: dict[Flow, list[Seen]] = {flow: [] for flow in self._member.flows}
        # If counts contradict one another, the earlier ones win.
        for counts in (self._see_conditions(), self._see_calls(), self._see_statements(), self._see_cases(labels)):
            for flow, count in counts:
                seen[flow].append(count)
        found = {flow: solve_counts(file, flow, each, blank, labels) for flow, each in seen.items()}
        for facts in filter(None, found.values()):
            # That a filter took this code out is only inferred, so nothing is claimed about its branches.
            for branch in [each for each in facts.branches if _is_in(self._filtered, each.start)]:
                del facts.branches[branch]
        return found

    def _doubt_left_out(self, slots: Iterator[_Slot]) -> list[_Slot]:
        return [slot._replace(doubt=_Doubt.LEFT_OUT) if _is_in(self._left_out, slot.order) else slot for slot in slots]

    def _see_conditions(self) -> Iterator[tuple[Flow, Seen]]:
        for slot, counts in self._conditions:
            if counts == (0, 0):  # Clover also writes this for a condition that it could not instrument.
                continue
            if isinstance(slot.site, Condition) and slot.site.operands:
                for edges, times in zip(outcome_edges(slot.flow, slot.site), counts, strict=True):
                    if times is not None:
                        yield slot.flow, Seen(edges, times)

    def _see_calls(self) -> Iterator[tuple[Flow, Seen]]:
        for flow, calls in self._calls.items():
            if calls is not None:
                yield flow, seen_calls(calls)

    def _see_statements(self) -> Iterator[tuple[Flow, Seen]]:
        for slot, times in self._statements:
            if isinstance(slot.site, Statement) and times is not None:
                yield slot.flow, Seen(edges_from(slot.flow, slot.site.vertices), times)

    def _see_cases(self, labels: dict[Case, list[int]]) -> Iterator[tuple[Flow, Seen]]:
        if not labels:
            return
        for flow, branch in self._member.branches():
            if isinstance(branch, Switch):
                for case, edges in zip(branch.cases, case_edges(flow, branch), strict=True):
                    if case in labels:
                        yield flow, Seen(edges, sum(labels[case]))

    def _label_counts(self) -> dict[Case, list[int]]:
        """Return the count of each label, for the cases whose labels all have one."""
        labels: dict[Case, list[int | None]] = {}
        for slot, times in self._statements:
            if isinstance(slot.site, Case):
                labels.setdefault(slot.site, []).append(times)
        return {case: [times or 0 for times in counts] for case, counts in labels.items() if None not in counts}

    def _doubt(self, flow: Flow) -> _Doubt:
        if flow.kind in ("lambda", "field"):
            return _Doubt.IN_LAMBDA
        return _Doubt.NONE if flow in self._calls else _Doubt.NESTED

    def _statement_slots(self) -> Iterator[_Slot]:
        """Clover also counts each resource of a `try` and each `case ...:` label as a statement."""
        file = self._member.file
        line = file.source.line
        for flow in self._member.flows:
            doubt = self._doubt(flow)
            for statement in flow.statements:
                if statement.kind == "lambda":
                    yield _Slot(statement.start, line(statement.start), _Doubt.HIGH, flow, statement)
                elif statement.kind not in ("catch", "assert"):
                    yield _Slot(statement.start, line(labelled_start(file, statement)), doubt, flow, statement)
                for start in resource_starts(file, statement):
                    yield _Slot(start, line(start), doubt, flow, None)
            for branch in flow.branches:
                if isinstance(branch, Switch):
                    # In a switch that gives a value, a label also counts what falls through it from the case above.
                    is_usable = not is_value(branch, flow.statements)
                    for start, case in colon_labels(file, branch):
                        yield _Slot(start, line(start), doubt, flow, case if is_usable else None)

    def _condition_slots(self) -> Iterator[_Slot]:
        """Clover's records of conditions are in the order in which the conditions end."""
        for flow, branch in self._member.branches():
            if isinstance(branch, Condition) and branch.kind in _COUNTED_CONDITIONS:
                can_vary = branch.operands and names_something(self._member.file, branch)
                doubt = self._doubt(flow) if can_vary else _Doubt.HIGH
                yield _Slot(branch.end, self._member.source.line(branch.start), doubt, flow, branch)


def _is_in(spans: list[Span], offset: int) -> bool:
    return any(span.start <= offset < span.end for span in spans)


def _find_switched_off(member: Member, code: CodeLines) -> list[Span]:
    """Return the stretches from each CLOVER:OFF to the next CLOVER:ON, or to the end of the file."""
    text = member.source.code
    spans = []
    start = None
    for match in _DIRECTIVE.finditer(text):
        if not _is_in(code.comments, match.start()):
            continue
        if match[1] == b"OFF" and start is None:
            start = match.start()
        elif match[1] == b"ON" and start is not None:
            spans.append(Span(start, match.start()))
            start = None
    return spans if start is None else [*spans, Span(start, len(text))]


def _find_filtered(member: Member, record: FileRecord, code: CodeLines, switched_off: list[Span]) -> list[Span]:
    """Return the statements that a filter, such as one for logging or for `catch` blocks, has taken out whole.

    The report does not name its filters. But it tells how many lines of code the file had, and if it has as many,
    a statement without any record has not been added since.
    """
    if record.code_lines != len(code.with_code):
        return []
    spans = []
    for head in member.heads:
        statement = head.statement
        is_missing = record.lines.keys().isdisjoint(member.lines(statement.start, statement.end))
        if is_missing and not _is_in(switched_off, statement.start):
            spans.append(Span(statement.start, statement.end))
    return spans


def _match_methods(
    member: Member, declared: list[MethodRecord], switched_off: list[Span]
) -> Iterator[tuple[Flow, int | None]]:
    """Yield each graph that the report lists as a method, with its number of calls."""
    remaining = list(declared)
    for flow in member.flows:
        header = member.lines(flow.start, flow.name_start + 1)
        found = next((each for each in remaining if each.line in header and _is_record_of(each, flow)), None)
        if found:
            remaining.remove(found)
            yield flow, found.calls
        elif flow is member.flow and flow.kind not in ("field", "lambda") and not _is_in(switched_off, flow.name_start):
            raise MisfitError(f"the report has no such method at line {header.start}")


def _is_record_of(method: MethodRecord, flow: Flow) -> bool:
    if flow.kind in ("lambda", "field"):
        return False  # A lambda's first statement tells its calls.
    if not method.name:  # Old versions give no signature.
        return True
    name, parameters = signature(flow)
    if flow.kind == "initialiser":
        return method.name.startswith("<")
    if flow.kind == "constructor":  # It has the name of its class, and a compact one is listed without parameters.
        return f"{method.name}.<init>(" in flow.id and method.parameters in (0, parameters)
    return (method.name, method.parameters) == (name, parameters)


def _align(
    slots: list[_Slot], records: dict[int, tuple[Count, ...]], shared: set[int], noun: str
) -> list[tuple[_Slot, Count]]:
    """Pair slots with the records of their lines. `noun` names what they count, for the error."""
    by_line: dict[int, list[_Slot]] = {line: [] for line in records}
    for slot in sorted(slots, key=lambda each: each.order):
        by_line.setdefault(slot.line, []).append(slot)
    pairs: list[tuple[_Slot, Count]] = []
    for line in sorted(by_line.keys() - shared):
        counts = records.get(line, ())
        chosen = _least_doubtful(by_line[line], len(counts))
        if chosen is None:
            here = len(by_line[line])
            nouns = noun if here == 1 else noun + "s"
            raise MisfitError(f"line {line} has {here} {nouns}, but {len(counts)} in the report")
        pairs += zip(chosen, counts, strict=True)
    return pairs


def _least_doubtful(slots: list[_Slot], wanted: int) -> list[_Slot] | None:
    """Give up slots, one degree of doubt at a time, until `wanted` are left. Return None if that never happens."""
    for most_doubt in reversed(_Doubt):
        kept = [slot for slot in slots if slot.doubt <= most_doubt]
        if len(kept) == wanted:
            return kept
    return None
