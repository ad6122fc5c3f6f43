"""Applies the rules to one solved file. The rules about a whole project are in `verdict.py`.

Nothing here reads or writes a file, or raises an error for bad input, so the language server can call it after every
edit. An expectation or suppression that cannot be used comes back as a *fault* instead.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import Struct, field

from cfgprob.analysis.checks.comments import Comments
from cfgprob.analysis.checks.expectations import judge_expectation, match_expectation
from cfgprob.analysis.checks.findings import Finding, WeightedCoverage
from cfgprob.analysis.checks.hazards import find_likely_nulls, find_likely_throws
from cfgprob.analysis.checks.rules import Rules
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.analysis.checks.unjudged import Gaps, count_gaps
from cfgprob.analysis.checks.unreachable import find_unreachable
from cfgprob.analysis.checks.untested import find_untested, read_tested_lines, weigh_coverage
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.importers.evidence import ReportEvidence


class Checked(Struct):
    """What the rules made of one file."""

    findings: list[Finding] = []  # in source order, without the suppressed ones
    faults: list[Problem] = []  # expectations and suppressions that cannot be used, here or in the configuration
    suppressed: int = 0  # how many findings a comment has suppressed
    expectations: int = 0  # how many bounds were judged
    matched: list[int] = []  # the positions in `Rules.expectations` of those that name a class of this file
    is_profiled: bool = False  # a profile shows that at least one of its methods runs
    coverage: WeightedCoverage = field(default_factory=WeightedCoverage)  # its part of the project's sums
    misfits: list[Problem] = []  # where a coverage report does not fit the file, being older than it
    methods: int = 0  # how many it has, apart from bare lambdas
    gaps: Gaps = {}  # how many of those each rule could not judge, and why


class CheckFiles(Question[Checked]):
    """Asks for `check_file` on every file of a project."""

    def __init__(self, rules: Rules, reports: Sequence[ReportEvidence] = ()) -> None:
        self.rules = rules
        self.reports = reports

    def answer(self, files: list[SolvedFile]) -> list[Checked]:
        return [check_file(file, self.rules, self.reports) for file in files]

    def answer_type(self) -> Any:
        # The cache cannot tell when a coverage report has changed, so answers that depend on one are not kept.
        return None if self.reports else Checked


def check_file(file: SolvedFile, rules: Rules, reports: Sequence[ReportEvidence] = ()) -> Checked:
    """Apply the rules, as `read_rules` returns them, to a file. `reports` tell which lines the tests ran."""
    subjects = [Subject(method) for method in file.methods]
    comments = Comments(file.flows, subjects)
    tested = read_tested_lines(file.flows, reports)
    checked = Checked(
        faults=comments.faults, is_profiled=any(each.is_profiled for each in subjects), misfits=tested.problems
    )

    to_judge = [each for each in subjects if not each.is_bare_lambda]
    checked.methods = len(to_judge)
    checked.gaps = count_gaps(to_judge, rules, is_reported=bool(tested.ran or tested.missed))

    found: list[Finding] = []
    if rules.is_on("expectation"):
        found += _check_expectations(file, subjects, comments, rules, checked)
    if rules.is_on("likely-null"):
        found += find_likely_nulls(file, subjects, rules.settings["likely-null"])
    for subject in subjects:
        found += find_likely_throws(subject, rules.settings["likely-throw"])
        if rules.is_on("unreachable"):
            found += find_unreachable(subject, rules.settings["unreachable"].level)
        if tested.ran or tested.missed:
            found += find_untested(subject, tested, rules.settings["untested"])
            checked.coverage.add(weigh_coverage(subject, tested))

    kept = [each for each in found if not comments.suppresses(each.rule, each.line, each.column)]
    checked.findings = sorted(kept, key=lambda each: (each.line, each.column))
    checked.suppressed = len(found) - len(kept)
    return checked


def _check_expectations(
    file: SolvedFile, subjects: list[Subject], comments: Comments, rules: Rules, checked: Checked
) -> Iterator[Finding]:
    """Judge the expectations of the comments and of the configuration, and add their counts and faults to `checked`."""
    expectations = list(comments.expectations)
    for position, configured in enumerate(rules.expectations):
        try:
            expectation = match_expectation(configured, rules.path, file.flows, subjects)
        except InputError as error:  # It names a class of this file, but not one statement there.
            checked.faults.append(error.problem)
            checked.matched.append(position)
            continue
        if expectation is not None:
            expectations.append(expectation)
            checked.matched.append(position)
    for expectation in expectations:
        checked.expectations += len(expectation.bounds)
        yield from judge_expectation(expectation, rules.settings["expectation"].level)
