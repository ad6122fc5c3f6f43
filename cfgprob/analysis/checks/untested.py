"""Compares how much code is used, which the profile tells, with what the tests ran, which a coverage report tells.

The rule `untested` reports likely code that no test ran. `weigh_coverage` makes the sums for the rule
`weighted-coverage`, which `verdict.py` judges for the whole project.
"""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Finding, WeightedCoverage
from cfgprob.analysis.checks.rules import GUESSES, Setting
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.importers.evidence import ReportEvidence
from cfgprob.wording import plural, reach_of, shorten


class TestedLines(Struct):
    """What all the coverage reports together show of one file. A line that any of them saw run is tested."""

    ran: set[int] = set()  # the lines that some report saw run
    missed: set[int] = set()  # the lines that some report saw not run
    problems: list[Problem] = []  # where a report does not fit the file

    def is_tested(self, subject: Subject, statement: Statement) -> bool | None:
        """Return whether a test ran a statement, going by the lines of its own text.

        The result is None if the reports do not tell: those lines compile to no code, or no report fits them.
        """
        first_line = subject.source.line(statement.start)
        last_line = subject.source.line(head_end(subject.file, statement) - 1)
        lines = range(first_line, last_line + 1)
        if not self.ran.isdisjoint(lines):
            return True
        if not self.missed.isdisjoint(lines):
            return False
        return None


def read_tested_lines(file: FileFlows, reports: Sequence[ReportEvidence]) -> TestedLines:
    tested = TestedLines()
    for report in reports:
        if lines := report.lines(file):
            tested.ran |= lines.ran
            tested.missed |= lines.missed
            tested.problems += lines.problems
    return tested


def find_untested(subject: Subject, tested: TestedLines, setting: Setting) -> Iterator[Finding]:
    """Yield one finding for each run of untested statements, at the first of them that is likely enough."""
    if subject.has_fewer_calls_than(max(setting.calls, 1)):  # Even with `calls: 0`, an uncalled method is not in use.
        return
    for run in _untested_runs(subject, tested):
        for position, statement in enumerate(run):
            result = subject.results[statement]
            # Unless a profile shows that the method is called at all, it is a guess that the statement is in use.
            basis = result.basis if subject.is_profiled else "estimate"
            severity = setting.severity_for(basis)
            if severity and exceeds(result.reach, setting.limit or 0):
                message = _say_untested(subject, statement, following=len(run) - position - 1)
                yield subject.finding("untested", severity, statement, message, result.reach)
                break


def _untested_runs(subject: Subject, tested: TestedLines) -> Iterator[list[Statement]]:
    """Yield the untested statements in runs. Only a tested statement ends a run; one without code does not."""
    run: list[Statement] = []
    for statement in subject.flow.statements:
        is_tested = tested.is_tested(subject, statement)
        if is_tested is False:
            run.append(statement)
        elif is_tested and run:
            yield run
            run = []
    if run:
        yield run


def _say_untested(subject: Subject, statement: Statement, following: int) -> str:
    share = f"{reach_of(subject.results[statement])} of {subject.say_calls()}"
    message = f"{share} reach `{shorten(subject.head(statement))}`, but no test ran it"
    if following:
        message += f" or the {plural(following, 'statement')} after it"
    return message


def weigh_coverage(subject: Subject, tested: TestedLines) -> WeightedCoverage:
    """Return the sums over a method's lines. A line weighs its first statement's reach times the method's calls."""
    calls = 1 if subject.calls is None else subject.calls
    sums = WeightedCoverage()
    counted_lines: set[int] = set()
    for statement, result in subject.results.items():
        if result.line in counted_lines:
            continue
        is_tested = tested.is_tested(subject, statement)
        if is_tested is None:
            continue
        counted_lines.add(result.line)
        weight = result.reach * calls
        sums.lines += 1
        sums.weight += weight
        if is_tested:
            sums.tested_lines += 1
            sums.tested_weight += weight
        if result.basis in GUESSES or not subject.is_profiled:
            sums.estimated_weight += weight
    return sums
