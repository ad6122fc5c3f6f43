"""Expectations and suppressions in source, and the statements that they are about."""

from bisect import bisect_left
from difflib import get_close_matches
from typing import NamedTuple

from cfgprob.analysis.checks.comparisons import EXAMPLES, Bound, read_bounds
from cfgprob.analysis.checks.rules import RULES
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.java.parsing.comments import Comment, find_comments
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Statement

Placed = tuple[Subject, Statement]


class Expected(NamedTuple):
    subject: Subject
    statement: Statement
    bounds: list[Bound]


class Suppression(NamedTuple):
    rules: frozenset[str]
    start: tuple[int, int]  # line and column
    end: tuple[int, int]


class Comments:
    def __init__(self, file: FileFlows, subjects: list[Subject]) -> None:
        self._file, self._source = file, file.source
        self.expected: list[Expected] = []
        self._suppressions: list[Suppression] = []
        self.faults: list[Problem] = []
        if not (comments := list(find_comments(file.source))):
            return
        placed = ((subject, statement) for subject in subjects for statement in subject.flow.statements)
        self._placed = sorted(placed, key=lambda pair: pair[1].start)
        self._lines = [file.source.line(statement.start) for _, statement in self._placed]
        for comment in comments:
            try:
                self._read(comment)
            except InputError as error:
                self.faults.append(error.problem)

    def suppress(self, rule: str, line: int, column: int | None) -> bool:
        return any(rule in it.rules and it.start <= (line, column or 0) < it.end for it in self._suppressions)

    def _read(self, comment: Comment) -> None:
        text = f"{comment.text} ".partition(" -- ")[0].strip()
        word, _, names = text.partition(" ")
        if word.lower() == "ignore":
            rules, (start, end) = self._read_names(names, comment), self._find_stretch(comment)
            self._suppressions.append(Suppression(rules, self._source.locate(start), self._source.locate(end)))
        elif not text:
            raise self._error(comment, f"nothing follows `cfgprob:`. Write {EXAMPLES}, or `ignore RULE`")
        else:
            bounds = read_bounds(text, self._source.path, self._source.line(comment.start))
            self.expected.append(Expected(*self._find_statement(comment), bounds))

    def _read_names(self, text: str, comment: Comment) -> frozenset[str]:
        names = text.lower().replace(",", " ").split()
        for name in names:
            if name not in RULES:
                near = get_close_matches(name, RULES, 1)
                remedy = f"did you mean `{near[0]}`?" if near else f"use {', '.join(RULES)}; a remark goes after ` -- `"
                raise self._error(comment, f"`{name}` is no rule: {remedy}")
        return frozenset(names or RULES.keys() - {"expectation"})

    def _find_statement(self, comment: Comment) -> Placed:
        """The nearest: the first on the line below, or the last on its own line, but not one in a lambda there."""
        starting = self._starting(comment)
        if comment.code_before is None:
            if starting:
                return starting[0]
        elif before := [pair for pair in starting if pair[1].start < comment.start]:
            outermost = min(before, key=lambda pair: pair[0].flow.start)[0]
            return [pair for pair in before if pair[0] is outermost][-1]
        elif around := self._around(comment.code_before - 1):
            return around
        raise self._nowhere(comment, "a statement's first line")

    def _find_stretch(self, comment: Comment) -> tuple[int, int]:
        """All the statements that start on the line, or the method whose heading is there."""
        line, line_of = self._line(comment), self._source.line
        spans = [(statement.start, statement.end) for _, statement in self._starting(comment)]
        for flow in self._file.flows:
            if flow.kind != "lambda" and line_of(flow.start) <= line <= line_of(flow.name_start):
                spans.append((flow.start, flow.end))
        if not spans and (around := self._around((comment.code_before or comment.code_after + 1) - 1)):
            spans.append((around[1].start, around[1].end))
        if not spans:
            raise self._nowhere(comment, "the first line of a statement or a method")
        return min(start for start, _ in spans), max(end for _, end in spans)

    def _line(self, comment: Comment) -> int:
        return self._source.line(comment.code_after if comment.code_before is None else comment.start)

    def _starting(self, comment: Comment) -> list[Placed]:
        line = self._line(comment)
        return self._placed[bisect_left(self._lines, line) : bisect_left(self._lines, line + 1)]

    def _around(self, offset: int) -> Placed | None:
        """The statement whose own text, over several lines, has this offset."""
        around = [pair for pair in self._placed if pair[1].start <= offset < pair[1].end]
        if not around:
            return None
        statement = around[-1][1]
        nested = (flow for flow in self._file.flows if flow.start > statement.start)
        is_nested = any(flow.start <= offset < flow.end - 1 for flow in nested)
        return around[-1] if offset < head_end(self._file, statement) and not is_nested else None

    def _nowhere(self, comment: Comment, place: str) -> InputError:
        remedy = f"put it at the end of {place}, or alone on the line above"
        if self._file.problems:
            remedy += f". Part of the file could not be read: {self._file.problems[0]}"
        return self._error(comment, f"`cfgprob: {comment.text}` is about no statement: {remedy}")

    def _error(self, comment: Comment, message: str) -> InputError:
        return InputError(self._source.path, self._source.line(comment.start), message)
