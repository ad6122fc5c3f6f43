"""Reads a file's `// cfgprob:` comments for `check` and `diff`, and finds the code that each is about.

    if (a) fail();  // cfgprob: reach < 1%       an expectation about `fail();`, the last statement on its line

    // cfgprob: ignore likely-throw -- probing   a suppression for the whole `if`, which starts on the line below
    if (b) { throw new Absent(); }

What follows ` -- ` is a remark for people. A comment that cannot be used is a fault, never passed over in silence.
"""

from bisect import bisect_left
from difflib import get_close_matches
from typing import NamedTuple

from cfgprob.analysis.checks.comparisons import EXAMPLES, read_bounds
from cfgprob.analysis.checks.expectations import Expectation
from cfgprob.analysis.checks.rules import RULES
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.java.parsing.comments import Comment, find_comments
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Span, Statement

# A bare `ignore` leaves expectations alone, since somebody wrote each of them on purpose.
_IGNORED_BY_DEFAULT = frozenset(RULES) - {"expectation"}


class _Target(NamedTuple):
    """A statement that a comment could be about, and its method."""

    subject: Subject
    statement: Statement


class _Suppression(NamedTuple):
    """Rules whose findings are dropped in a stretch of the file."""

    rules: frozenset[str]
    start: tuple[int, int]  # a line and a column
    end: tuple[int, int]  # just after the stretch


class Comments:
    """The expectations and suppressions that one file's comments state."""

    def __init__(self, file: FileFlows, subjects: list[Subject]) -> None:
        self.expectations: list[Expectation] = []
        self.faults: list[Problem] = []  # one for each comment that cannot be used
        self._suppressions: list[_Suppression] = []
        self._file = file
        self._source = file.source
        self._targets: list[_Target] = []  # all the statements of the file, in source order
        self._target_lines: list[int] = []  # the line on which each of them starts

        comments = list(find_comments(file.source))
        if comments:  # Most files have none, and need no list of statements.
            self._list_targets(subjects)
        for comment in comments:
            try:
                self._read(comment)
            except InputError as error:
                self.faults.append(error.problem)

    def suppresses(self, rule: str, line: int, column: int | None) -> bool:
        """Return whether a comment suppresses this rule's findings at this location."""
        location = line, column or 0
        return any(rule in each.rules and each.start <= location < each.end for each in self._suppressions)

    def _list_targets(self, subjects: list[Subject]) -> None:
        for subject in subjects:
            self._targets += [_Target(subject, statement) for statement in subject.flow.statements]
        self._targets.sort(key=lambda each: each.statement.start)
        self._target_lines = [self._source.line(each.statement.start) for each in self._targets]

    def _read(self, comment: Comment) -> None:
        # With a space added, ` -- ` is also found where the remark is empty.
        text = f"{comment.text} ".partition(" -- ")[0].strip()
        if not text:
            raise self._error(comment, f"nothing follows `cfgprob:`. Write {EXAMPLES}, or `ignore RULE`")
        first_word, _, rest = text.partition(" ")
        if first_word.lower() == "ignore":
            rules = self._read_rule_names(rest, comment)
            span = self._find_suppressed_span(comment)
            self._suppressions.append(
                _Suppression(rules, self._source.locate(span.start), self._source.locate(span.end))
            )
        else:
            bounds = read_bounds(text, self._source.path, self._source.line(comment.start))
            target = self._find_expected_statement(comment)
            self.expectations.append(Expectation(target.subject, target.statement, bounds))

    def _read_rule_names(self, text: str, comment: Comment) -> frozenset[str]:
        names = text.lower().replace(",", " ").split()
        for name in names:
            if name in RULES:
                continue
            if nearest := get_close_matches(name, RULES, n=1):
                remedy = f"did you mean `{nearest[0]}`?"
            else:
                remedy = f"use {', '.join(RULES)}; a remark goes after ` -- `"
            raise self._error(comment, f"`{name}` is no rule: {remedy}")
        return frozenset(names) if names else _IGNORED_BY_DEFAULT

    def _find_expected_statement(self, comment: Comment) -> _Target:
        """Return the statement that an expectation is about, which is the one nearest to the comment."""
        starting = self._starting_on(self._line_meant(comment))
        before = [each for each in starting if each.statement.start < comment.start]
        target: _Target | None
        if comment.code_before is None:  # It has a line to itself, so it is about the first statement below.
            target = starting[0] if starting else None
        elif before:  # It is about the last statement before it, but not one in a lambda on that line.
            outermost = min((each.subject for each in before), key=lambda subject: subject.flow.start)
            target = [each for each in before if each.subject is outermost][-1]
        else:  # It may stand on a later line of a long statement.
            target = self._statement_at(comment.code_before - 1)
        if target is None:
            raise self._about_nothing(comment, "a statement's first line")
        return target

    def _find_suppressed_span(self, comment: Comment) -> Span:
        """Return the span of all the statements that start on the comment's line, and of a method headed there."""
        line = self._line_meant(comment)
        spans = [Span(each.statement.start, each.statement.end) for each in self._starting_on(line)]
        for flow in self._file.flows:
            # A heading runs from the first annotation to the method's name.
            if flow.kind != "lambda" and self._source.line(flow.start) <= line <= self._source.line(flow.name_start):
                spans.append(Span(flow.start, flow.end))
        if spans:
            return Span(min(each.start for each in spans), max(each.end for each in spans))

        # Nothing starts there, but the comment may stand on or above a later line of a long statement.
        nearest_code = comment.code_after if comment.code_before is None else comment.code_before - 1
        target = self._statement_at(nearest_code)
        if target is None:
            raise self._about_nothing(comment, "the first line of a statement or a method")
        return Span(target.statement.start, target.statement.end)

    def _line_meant(self, comment: Comment) -> int:
        """Return the comment's own line if code comes before it there, and otherwise the next line with code."""
        return self._source.line(comment.code_after if comment.code_before is None else comment.start)

    def _starting_on(self, line: int) -> list[_Target]:
        return self._targets[bisect_left(self._target_lines, line) : bisect_left(self._target_lines, line + 1)]

    def _statement_at(self, offset: int) -> _Target | None:
        """Return the statement whose own text holds an offset. Its body is not its own text, nor is a lambda in it."""
        around = [each for each in self._targets if each.statement.start <= offset < each.statement.end]
        if not around:
            return None
        innermost = around[-1]
        if offset >= head_end(self._file, innermost.statement):
            return None
        for flow in self._file.flows:
            # A lambda's last character is left to the statement, so that a comment may follow its closing brace.
            if innermost.statement.start < flow.start <= offset < flow.end - 1:
                return None
        return innermost

    def _about_nothing(self, comment: Comment, right_line: str) -> InputError:
        remedy = f"put it at the end of {right_line}, or alone on the line above"
        if self._file.problems:
            remedy += f". Part of the file could not be read: {self._file.problems[0]}"
        return self._error(comment, f"`cfgprob: {comment.text}` is about no statement: {remedy}")

    def _error(self, comment: Comment, message: str) -> InputError:
        return InputError(self._source.path, self._source.line(comment.start), message)
