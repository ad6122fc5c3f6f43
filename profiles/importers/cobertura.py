"""Finds what the hits in a Cobertura report count, as far as that can be told.

A class file has a table that says at which instructions each line starts. A line can be in it several times, and
Cobertura counts a hit whenever control passes any of those places. So hits are not simply how often a line ran:

    total += n;                          5 hits: the statement ran 5 times
    for (int i = 0; i < n; i++) {        11 hits: one for the start and one for each `i++`, so the test ran 11 times
    total = f(a,                         10 hits: control comes back to this line to make the call
              g(b));                     5 hits

Only the lines whose hits have a known meaning are used. `counting.py` derives the rest from them where it can.
"""

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.lines import (
    CodeLines,
    has_arm_boundary,
    has_block_as_body,
    open_parentheses_after_first_line,
)
from cfgprob.frontends.java.features.spans import has_cleanup, has_init_and_update, resource_starts
from cfgprob.frontends.sites import JUMPS, LOOPS, Condition, Operand, Span, Statement
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.counting import Seen, seen_calls, solve_counts
from cfgprob.profiles.importers.layout import CountsError, Head, Member, edges_from
from cfgprob.profiles.importers.records import Line
from cfgprob.profiles.matching.facts import Facts

_JUMPS_BUT_THROW = JUMPS - {"throw"}
_SIMPLE = frozenset({"expression", "declaration", "lambda", *JUMPS})  # statements without a body


class LineCounts:
    """One member, with the report's lines that belong to it alone."""

    def __init__(self, member: Member, lines: dict[int, Line], code: CodeLines, wrapped: list[Span]) -> None:
        """`wrapped` is the code to whose exits Lombok adds a cleanup."""
        self._member = member
        self._file = member.file
        self._lines = lines
        self._code = code
        self._wrapped = wrapped
        # The statements that have a `finally`, resources or a lock, which the compiler releases at each exit.
        self._cleanups = [head.statement for head in member.heads if has_cleanup(member.file, head.statement)]
        self._loop_conditions: dict[int, Condition] = {}  # by the offset of the loop
        for _, branch in member.branches():
            if isinstance(branch, Condition) and branch.kind in LOOPS:
                self._loop_conditions[branch.owner.start] = branch

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        """Return what the hits tell about each of the member's graphs. `blank` has the location for new entries."""
        member = self._member
        seen: dict[Flow, list[Seen]] = {flow: [] for flow in member.flows}
        for head in member.heads:
            count = self._see_loop(head) if head.statement.kind in LOOPS else self._see_statement(head)
            if count:
                seen[head.flow].append(count)
        if member.flow.kind == "method" and not member.flow.statements:
            calls = self._hits(member.span[-1])  # An empty method returns at its closing brace.
            if calls is not None:
                seen[member.flow].append(seen_calls(calls))
        return {flow: solve_counts(file, flow, each, blank) for flow, each in seen.items()}

    def check_outcomes(self, found: dict[Flow, Facts | None]) -> None:
        """Raise `CountsError` if an outcome was counted 0 times, though the report says that it was seen."""
        for facts in filter(None, found.values()):
            for branch, entry in facts.branches.items():
                span = self._member.lines(branch.start, branch.end)
                lines = [self._lines[number] for number in span if number in self._lines]
                went_both_ways = any(line.taken for line in lines) and not any(line.untaken for line in lines)
                if went_both_ways and entry.counts and not (entry.counts.true and entry.counts.false):
                    raise CountsError(f"line {span.start} went both ways, but not by its hits")

    def _hits(self, line: int) -> int | None:
        if line not in self._lines:
            return None
        if line in self._code.with_method_references:  # It may be compiled to a method, whose hits are added here.
            return None
        return self._lines[line].hits

    def _see_statement(self, head: Head) -> Seen | None:
        if not head.plain or head.may_be_bypassed or not self._leads_its_line(head):
            return None
        runs = self._runs(head)
        return None if runs is None else Seen(edges_from(head.flow, head.statement.vertices), runs)

    def _runs(self, head: Head) -> int | None:
        """Return how often a statement that leads its line ran, or None if the hits do not tell."""
        statement = head.statement
        hits = self._hits(head.span.start)
        is_one_line = len(head.span) == 1
        if statement.kind in _SIMPLE:
            return hits if is_one_line else self._common_hits(head)
        if statement.kind == "if":
            # If a parenthesis besides that of the `if` is still open, control comes back to this line to make a call.
            if is_one_line or open_parentheses_after_first_line(self._file, statement.start, head.end) == 1:
                return hits
        elif statement.kind == "catch":
            if not self._follows_resources(statement):
                return hits
        elif statement.kind == "switch" and is_one_line:
            return hits
        return None

    def _follows_resources(self, catch: Statement) -> bool:
        """The code that closes a `try`'s resources can be put on the line of its `catch`."""
        around = [each for each in self._cleanups if each.start < catch.start < each.end]
        return any(resource_starts(self._file, each) for each in around)

    def _leads_its_line(self, head: Head) -> bool:
        """Tell whether control enters the line at this statement and nowhere else."""
        heads = self._member.heads_on[head.span.start]
        if heads[0] is not head:
            return False
        for other in heads[1:]:
            if other.flow is not head.flow or other.statement.kind in LOOPS or len(other.span) > 1:
                return False
        if head.flow.kind == "constructor" and self._member.source.line(head.flow.name_start) == head.span.start:
            return False  # The initialisers of fields run in between.
        if any(self._jumps_through_cleanup(each.statement) for each in heads):
            return False  # Control comes back to the line after the cleanup.
        last = heads[-1].statement
        if last.end <= head.statement.end:  # The other statements are all inside this one.
            return True
        return not has_arm_boundary(self._file, head.end, last.start)

    def _jumps_through_cleanup(self, statement: Statement) -> bool:
        around: list[Statement | Span] = [*self._cleanups, *self._wrapped]
        return statement.kind in _JUMPS_BUT_THROW and any(each.start < statement.start < each.end for each in around)

    def _common_hits(self, head: Head) -> int | None:
        """Return how often a statement over several lines ran.

        Each run passes each of its lines a fixed number of times, so all the hits must be multiples of the least.
        """
        if any(head.statement.start <= each.start < head.end for each in head.flow.branches):
            return None
        if any(len(self._member.heads_on[line]) > 1 for line in head.span):
            return None
        hits = [self._hits(line) for line in head.span if line in self._lines]
        counts = [each for each in hits if each is not None]
        if not counts or None in hits:
            return None
        least = min(counts)
        if least == 0:
            return None if any(counts) else 0
        return least if all(count % least == 0 for count in counts) else None

    def _see_loop(self, head: Head) -> Seen | None:
        """A loop's test that has a line to itself gives how often it was made."""
        statement = head.statement
        condition = self._loop_conditions.get(statement.start)
        if not condition or not isinstance(condition.first_operand, Operand):
            return None
        if statement.kind == "do":  # Its test is at the end, on a line that must have no statement.
            span = self._member.lines(condition.start, condition.end)
            expected_heads = []
        else:
            span = head.span
            expected_heads = [head]
        hits = self._hits(span.start)
        if hits is None or len(span) > 1 or self._member.heads_on.get(span.start, []) != expected_heads:
            return None
        if statement.kind == "for" and not has_init_and_update(self._file, statement):
            return None  # The hits equal the tests only if one of these two comes before each test.
        counted = [*condition.first_operand.first_vertices, *condition.first_operand.vertices]
        if statement.kind == "foreach":
            closing = self._member.source.line(statement.end - 1)
            if closing not in self._code.lone_braces or not has_block_as_body(self._file, statement):
                return None
            # Over an array, the header has the step, and is hit once for each test. Over an Iterable, the closing
            # brace has the jump back, and the header is hit only when the loop starts.
            if closing in self._lines:
                counted = statement.vertices
        return Seen(edges_from(head.flow, counted), hits)
