"""Use, from the profile, against tests, from a coverage report."""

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


class Tests(Struct):
    """What all the reports say of one file. A line that any of them saw run is tested."""

    ran: set[int] = set()
    missed: set[int] = set()
    problems: list[Problem] = []

    def have_run(self, subject: Subject, statement: Statement) -> bool | None:
        """None if its lines have no code of their own, or if the reports do not fit it."""
        source = subject.source
        lines = range(
            source.line(statement.start), source.line(head_end(subject.method.weights.file, statement) - 1) + 1
        )
        return True if not self.ran.isdisjoint(lines) else None if self.missed.isdisjoint(lines) else False


def read_tests(file: FileFlows, reports: Sequence[ReportEvidence]) -> Tests:
    tests = Tests()
    for lines in filter(None, (report.lines(file) for report in reports)):
        tests.ran |= lines.ran
        tests.missed |= lines.missed
        tests.problems += lines.problems
    return tests


def find_untested(subject: Subject, tests: Tests, setting: Setting) -> Iterator[Finding]:
    """One finding for each run of untested statements, at the first that is likely."""
    if subject.calls is not None and subject.calls < max(setting.calls, 1):
        return
    runs: list[list[Statement]] = [[]]
    for statement in subject.flow.statements:
        if (ran := tests.have_run(subject, statement)) is False:
            runs[-1].append(statement)
        elif ran and runs[-1]:
            runs.append([])
    for run in runs:
        for number, statement in enumerate(run):
            result = subject.results[statement]
            basis = result.basis if subject.is_profiled else "estimate"  # nothing says that the method is called
            if exceeds(result.reach, setting.limit or 0) and (level := setting.level_for(basis)):
                more = f" or the {plural(len(run) - number - 1, 'statement')} after it" if run[number + 1 :] else ""
                share = f"{reach_of(result)} of {subject.say_calls()}"
                message = f"{share} reach `{shorten(subject.head(statement))}`, but no test ran it{more}"
                yield subject.finding("untested", level, statement, message, result.reach)
                break


def weigh_coverage(subject: Subject, tests: Tests) -> WeightedCoverage:
    """A line has the reach of its first statement."""
    sums, seen = WeightedCoverage(), set[int]()
    for statement, result in subject.results.items():
        if result.line in seen or (ran := tests.have_run(subject, statement)) is None:
            continue
        seen.add(result.line)
        weight = result.reach * (1 if subject.calls is None else subject.calls)
        is_guess = result.basis in GUESSES or not subject.is_profiled
        sums.add(WeightedCoverage(1, int(ran), weight, weight * ran, weight * is_guess))
    return sums
