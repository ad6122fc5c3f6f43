"""What Cobertura's hits count. A line is hit each time that control passes one of its entries in the line table, so
only lines with one entry, or with entries of known meaning, are used."""

import re

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import has_cleanup, has_init_and_update, resource_starts
from cfgprob.frontends.sites import LOOPS, Condition, Operand
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.counting import Seen, solve_counts
from cfgprob.profiles.importers.layout import Head, Member, edges_from
from cfgprob.profiles.importers.records import Line
from cfgprob.profiles.matching.facts import Facts

_JUMPS = frozenset({"return", "break", "continue", "yield"})
_SIMPLE = frozenset({"expression", "declaration", "throw", "lambda", *_JUMPS})
_OTHER_WAY_IN = re.compile(rb"\}|\b(?:case|default|else)\b").search


class LineCounts:
    def __init__(self, member: Member, lines: dict[int, Line], text: list[str]) -> None:
        self.member, self.lines, self.text = member, lines, text
        self.cleanups = [head.statement for head in member.heads if has_cleanup(self.member.file, head.statement)]
        self.loops = {
            each.owner.start: each for _, each in member.branches() if isinstance(each, Condition) and _loops(each)
        }

    def facts(self, file: FileFlows, blank: ProfileEntry) -> dict[Flow, Facts | None]:
        seen: dict[Flow, list[Seen]] = {flow: [] for flow in self.member.flows}
        for head in self.member.heads:
            if found := self._see_loop(head) if head.statement.kind in LOOPS else self._see_statement(head):
                seen[head.flow].append(found)
        for flow in self.member.flows:
            if not flow.statements and flow.kind == "method" and flow is self.member.flow:
                hits = self._hits(self.member.span[-1])
                seen[flow] += [Seen([0], hits)] if hits is not None else []
        return {flow: solve_counts(file, flow, each, blank) for flow, each in seen.items()}

    def _hits(self, line: int) -> int | None:
        """A method reference may be compiled to a method, whose hits are added to its line."""
        return self.lines[line].hits if line in self.lines and "::" not in self.text[line - 1] else None

    def _see_statement(self, head: Head) -> Seen | None:
        statement, hits = head.statement, self._hits(head.span.start)
        if not head.plain or head.may_be_bypassed or not self._leads_its_line(head):
            return None
        if statement.kind in _SIMPLE and len(head.span) > 1:
            hits = self._common_hits(head)
        elif statement.kind == "if":
            code = self.member.code(statement.start, head.end).partition(b"\n")[0]
            hits = hits if len(head.span) == 1 or code.count(b"(") == code.count(b")") + 1 else None
        elif statement.kind == "catch":
            closes = any(
                resource_starts(self.member.file, each) and each.start < statement.start < each.end
                for each in self.cleanups
            )
            hits = None if closes else hits
        elif statement.kind not in (*_SIMPLE, "switch") or len(head.span) > 1:
            return None
        return None if hits is None else Seen(edges_from(head.flow, statement.vertices), hits)

    def _leads_its_line(self, head: Head) -> bool:
        """Control enters the line at this statement and nowhere else."""
        first, *others = heads = self.member.heads_on[head.span.start]
        if first is not head or any(each.flow is not head.flow or each.statement.kind in LOOPS for each in others):
            return False
        if head.flow.kind == "constructor" and self.member.source.line(head.flow.name_start) == head.span.start:
            return False  # field initialisers run in between
        for jump in (each.statement for each in heads if each.statement.kind in _JUMPS):
            if any(each.start < jump.start < each.end for each in self.cleanups):
                return False  # control comes back to it after the cleanup
        last = heads[-1].statement
        if any(len(each.span) > 1 for each in others):
            return False
        return last.end <= head.statement.end or not _OTHER_WAY_IN(self.member.code(head.end, last.start))

    def _common_hits(self, head: Head) -> int | None:
        """A statement over several lines comes back to some of them, each time that it runs."""
        start, end = head.statement.start, head.end
        if any(start <= each.start < end for each in head.flow.branches):
            return None
        if any(len(self.member.heads_on[line]) > 1 for line in head.span):
            return None
        counts = [self._hits(line) for line in head.span if line in self.lines]
        least = min((count or 0 for count in counts), default=None)
        fits = all(count is not None and (count % least == 0 if least else count == 0) for count in counts)
        return least if fits else None

    def _see_loop(self, head: Head) -> Seen | None:
        statement, condition = head.statement, self.loops.get(head.statement.start)
        if not condition or not isinstance(condition.first_operand, Operand):
            return None
        span = self.member.lines(condition.start, condition.end) if statement.kind == "do" else head.span
        hits, others = self._hits(span.start), self.member.heads_on.get(span.start, [])
        if hits is None or len(span) > 1 or others != ([] if statement.kind == "do" else [head]):
            return None
        tests = [*condition.first_operand.first_vertices, *condition.first_operand.vertices]
        if statement.kind == "for" and not has_init_and_update(self.member.file, statement):
            return None
        if statement.kind == "foreach":
            # Over an array the header has the step. Over an Iterable the closing brace has the jump back.
            closing = self.member.source.line(statement.end - 1)
            if self.text[closing - 1].strip() != "}" or self._ends_in_one_brace(head):
                return None
            tests = statement.vertices if closing in self.lines else tests
        return Seen(edges_from(head.flow, tests), hits)

    def _ends_in_one_brace(self, head: Head) -> bool:
        """The loop has no braces of its own, so the last one is that of its body."""
        return not self.member.code(head.end, head.statement.end).lstrip().startswith(b"{")


def _loops(condition: Condition) -> bool:
    return condition.kind in LOOPS
