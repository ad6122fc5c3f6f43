"""Sums up a project's checked files, for the command line and the language server.

`find_faults` tells whether a verdict would mean anything. A *gate* is a rule that is set to fail the build, and one
that has nothing to measure must not seem to pass. `reach_verdict` then applies the two rules that are about the whole
project, `weighted-coverage` and `stale-profile`, and the baseline.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfgprob.analysis.checks.baseline import Identity, add_fingerprints, apply_baseline
from cfgprob.analysis.checks.checking import Checked
from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Finding, Verdict, WeightedCoverage, in_order
from cfgprob.analysis.checks.rules import OFF, RULES, Rules
from cfgprob.analysis.checks.unjudged import Lacking, list_unjudged
from cfgprob.frontends.problems import Problem
from cfgprob.wording import percent

NEVER_ACCEPTED = "weighted-coverage"  # In a baseline, this rule's finding would hide every further fall.

_NEED_COVERAGE = ("untested", "weighted-coverage")
_NEED_PROFILE = ("untested", "weighted-coverage", "likely-throw", "likely-null")
_GIVE_PROFILE = "give one with --profile, such as `cfgprob record` writes"

# Finds what a warning about a profile or a report is about. Every message fits one of the two forms.
_STALE_SUBJECT = re.compile(
    r"`(?P<entry>.*?)`(?= )(?:.*? in (?P<method>\S+\)\S*?)[.:,] )?"  # `b` matches no branch in p.A.m(boolean). ...
    r"|(?:\S*/)?(?P<file>\S*)"  # src/p/A.java no longer fits ...
)


class Inputs(NamedTuple):
    """What a check was given to work with."""

    profiles: Sequence[str]  # their paths
    reports: Sequence[str]  # the paths of the coverage reports that tell what the tests ran
    whole: bool  # all of the configuration's sources are checked, so what is not found here is not anywhere
    is_module: bool = False  # they are one module's, which may have no tests, no code, or none that was profiled
    advice: str = "cfgprob record"  # what to type to get a profile


def find_faults(files: Sequence[Checked], rules: Rules, inputs: Inputs) -> list[Problem]:
    """Return the reasons why there can be no verdict, if there are any."""
    faults = [fault for file in files for fault in file.faults]
    if inputs.whole and rules.is_on("expectation"):
        faults += _find_unmatched_expectations(files, rules)
    if not any(rules.is_on(name) for name in RULES if name != "changed-reach"):  # Only `diff` applies that rule.
        faults.append(Problem(rules.path, None, "every rule is off, so there is nothing to check: turn one on"))
    may_have_no_code = inputs.is_module and not misfits_of(files)
    if inputs.reports and not may_have_no_code and not any(file.coverage.lines for file in files):
        misfits = misfits_of(files)
        remedy = misfits[0].message if misfits else "Give the report that was made from them"
        faults.append(Problem(", ".join(inputs.reports), None, f"no line of the report fits these sources. {remedy}"))
    if faults:  # These may well be why a gate has nothing to measure, so the gates are not looked at yet.
        return faults

    return [fault for name, fault in find_idle_gates(files, rules, inputs).items() if not _may_be_idle(name, inputs)]


def find_idle_gates(files: Sequence[Checked], rules: Rules, inputs: Inputs) -> dict[str, Problem]:
    """Return the gates that have nothing to measure, by name, and what each of them lacks."""
    idle = {}
    for name, line in rules.lines.items():
        if missing := _find_what_gate_lacks(name, files, rules, inputs):
            idle[name] = Problem(rules.path, line, f"`{name}` has nothing to measure: {missing}")
    return idle


def _may_be_idle(gate: str, inputs: Inputs) -> bool:
    """One module may lack a coverage report, or figures in the profile. Having no profile is the project's fault."""
    lacks_report = gate in _NEED_COVERAGE and not inputs.reports
    return inputs.is_module and (lacks_report or bool(inputs.profiles))


def misfits_of(files: Sequence[Checked]) -> list[Problem]:
    """Return all the warnings that a coverage report does not fit one of the files."""
    return [misfit for file in files for misfit in file.misfits]


def _find_unmatched_expectations(files: Sequence[Checked], rules: Rules) -> Iterator[Problem]:
    matched = {position for file in files for position in file.matched}
    for position, configured in enumerate(rules.expectations):
        if position not in matched:
            message = f"`{configured.method}` is in no class of the sources: give its package and class in full"
            yield Problem(rules.path, configured.line, message)


def _find_what_gate_lacks(name: str, files: Sequence[Checked], rules: Rules, inputs: Inputs) -> str | None:
    """Say what a rule is missing, and the remedy. The result is None if it has what it needs, or is no gate."""
    setting = rules.settings[name]
    is_gate = rules.is_on(name) and "error" in (setting.level, setting.estimates)
    if not is_gate:
        return None
    if name in _NEED_COVERAGE and not inputs.reports:
        return "give a JaCoCo XML report with --coverage, or under `coverage`"
    if name == "stale-profile" and not inputs.profiles:
        return f"there is no profile: {_GIVE_PROFILE}"
    if name == "expectation" and inputs.whole and not any(file.expectations for file in files):
        return "no expectation is stated. Write one, such as `// cfgprob: reach < 1%`, or leave this rule out"
    if name in _NEED_PROFILE and setting.estimates == OFF and not any(file.is_profiled for file in files):
        return f"no profile has figures for these sources: {_GIVE_PROFILE}, or set `estimates` to a level"
    if name == "weighted-coverage" and not any(file.coverage.weight for file in files):
        return "the profile says that none of the report's lines runs: record it again"
    return None


def reach_verdict(
    files: Sequence[Checked],
    problems: Sequence[Problem],
    rules: Rules,
    inputs: Inputs,
    accepted: Counter[Identity] | None = None,
) -> Verdict:
    """Return the verdict on these files. `problems` are the warnings of the analysis, and `accepted` is the baseline.

    If the rule `stale-profile` is on, each problem in a profile or a coverage report becomes a finding.
    """
    coverage = WeightedCoverage()
    for file in files:
        coverage.add(file.coverage)

    found = [finding for file in files for finding in file.findings]
    evidence_paths = {*inputs.profiles, *inputs.reports}
    other_problems = []
    for problem in dict.fromkeys([*problems, *misfits_of(files)]):
        if rules.is_on("stale-profile") and problem.path in evidence_paths:
            found.append(_as_stale_finding(problem, rules.settings["stale-profile"].level))
        else:
            other_problems.append(problem)
    if low_coverage := _judge_coverage(coverage, rules, any(file.is_profiled for file in files)):
        found.append(low_coverage)

    method_count = sum(file.methods for file in files)
    unread = {each.path for each in other_problems if each.path.endswith(".java")}
    lacking = Lacking(not inputs.profiles, not inputs.reports, len(unread), inputs.advice)

    add_fingerprints(found)
    new, fixed = apply_baseline(found, accepted or Counter())
    return Verdict(
        passed=all(each.level != "error" for each in new),
        findings=in_order(new),
        files=len(files),
        methods=method_count,
        unjudged=list_unjudged([file.gaps for file in files], method_count, rules, lacking),
        expectations=sum(file.expectations for file in files),
        suppressed=sum(file.suppressed for file in files),
        baselined=len(found) - len(new),
        fixed=fixed if inputs.whole else 0,  # Otherwise the missing findings may be in files that were not checked.
        weighted_coverage=coverage.share if coverage.weight else None,
        coverage=coverage if coverage.lines else None,
        problems=other_problems,
    )


def _as_stale_finding(problem: Problem, severity: str) -> Finding:
    """Make a finding of a problem in a profile or a report.

    Its identity is the profile entry or the file that its message starts with. The rest of the message has line
    numbers, which would change the fingerprint with every edit.
    """
    subject = _STALE_SUBJECT.match(problem.message)
    assert subject
    return Finding(
        rule="stale-profile",
        level=severity,
        path=problem.path,
        line=problem.line or 1,
        message=problem.message,
        method=subject["method"] or "",
        code=subject["entry"] or subject["file"] or "",
    )


def _judge_coverage(coverage: WeightedCoverage, rules: Rules, is_profiled: bool) -> Finding | None:
    """Return a finding, on the configuration's line, if the weighted coverage is below its threshold."""
    setting = rules.settings["weighted-coverage"]
    if setting.limit is None or not coverage.weight:
        return None
    basis = "profile" if is_profiled else "estimate"
    severity = setting.severity_for(basis)
    if not severity or not exceeds(setting.limit, coverage.share):
        return None
    mark = "" if is_profiled else "~"
    return Finding(
        rule="weighted-coverage",
        level=severity,
        path=rules.path,
        line=rules.lines["weighted-coverage"],
        message=f"coverage weighted by use is {mark}{percent(coverage.share)}, which is below {percent(setting.limit)}",
        value=coverage.share,
        basis=basis,
    )
