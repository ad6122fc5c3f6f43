"""All the rules on one solved file. It does no I/O and raises nothing for bad input, so an editor can call it."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import Struct, field

from cfgprob.analysis.checks.comments import Comments
from cfgprob.analysis.checks.expectations import judge_expectation, place_expectation
from cfgprob.analysis.checks.findings import Finding, WeightedCoverage
from cfgprob.analysis.checks.hazards import find_likely_throws, judge_null
from cfgprob.analysis.checks.rules import Rules
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.analysis.checks.unreachable import find_unreachable
from cfgprob.analysis.checks.untested import find_untested, read_tests, weigh_coverage
from cfgprob.analysis.nulls.finding import find_nulls
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.importers.evidence import ReportEvidence


class Checked(Struct):
    findings: list[Finding] = []  # in this file, in source order, without the suppressed ones
    faults: list[Problem] = []  # expectations and suppressions that cannot be used, here or in the configuration
    suppressed: int = 0
    expectations: int = 0  # how many were judged
    placed: list[int] = []  # which of the configuration's are about this file
    is_profiled: bool = False
    coverage: WeightedCoverage = field(default_factory=WeightedCoverage)
    misfits: list[Problem] = []  # where a coverage report is older than the file


class Check(Question[Checked]):
    def __init__(self, rules: Rules, reports: Sequence[ReportEvidence] = ()) -> None:
        self.rules, self.reports = rules, reports

    def answer(self, files: list[SolvedFile]) -> list[Checked]:
        return [check_file(file, self.rules, self.reports) for file in files]

    def answer_type(self) -> Any:
        return None if self.reports else Checked


def check_file(file: SolvedFile, rules: Rules, reports: Sequence[ReportEvidence] = ()) -> Checked:
    """`rules` is `read_rules(configuration.rules)`. The rules about a whole project are in `verdict`."""
    subjects = [Subject(method) for method in file.methods]
    comments, settings = Comments(file.flows, subjects), rules.settings
    checked = Checked(faults=comments.faults, is_profiled=any(each.is_profiled for each in subjects))
    found: list[Finding] = []
    if rules.is_on("expectation"):
        found += _check_expectations(file, subjects, comments, rules, checked)
    if rules.is_on("likely-null"):
        by_id = {each.flow.id: each for each in subjects}
        for null in find_nulls([file])[0]:
            found += judge_null(null, by_id[null.method], settings["likely-null"])
    tests = read_tests(file.flows, reports)
    for subject in subjects:
        found += find_likely_throws(subject, settings["likely-throw"])
        if rules.is_on("unreachable"):
            found += find_unreachable(subject, settings["unreachable"].level)
        if tests.ran or tests.missed:
            found += find_untested(subject, tests, settings["untested"])
            checked.coverage.add(weigh_coverage(subject, tests))
    kept = [each for each in found if not comments.suppress(each.rule, each.line, each.column)]
    checked.findings = sorted(kept, key=lambda each: (each.line, each.column))
    checked.suppressed, checked.misfits = len(found) - len(kept), tests.problems
    return checked


def _check_expectations(
    file: SolvedFile, subjects: list[Subject], comments: Comments, rules: Rules, checked: Checked
) -> Iterator[Finding]:
    everything = list(comments.expected)
    for number, stated in enumerate(rules.expectations):
        try:
            if not (placed := place_expectation(stated, rules.path, file.flows, subjects)):
                continue
            everything.append(placed)
        except InputError as error:
            checked.faults.append(error.problem)
        checked.placed.append(number)
    for expected in everything:
        checked.expectations += len(expected.bounds)
        yield from judge_expectation(expected, rules.settings["expectation"].level)
