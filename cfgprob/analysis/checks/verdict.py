"""Sums up the files of a project: the rules about all of it, and whether each gate had anything to measure."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfgprob.analysis.checks.baseline import Identity, add_fingerprints, leave_out
from cfgprob.analysis.checks.checking import Checked
from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Finding, Verdict, WeightedCoverage, in_order
from cfgprob.analysis.checks.rules import OFF, RULES, Rules
from cfgprob.frontends.problems import Problem
from cfgprob.wording import percent

NEVER_ACCEPTED = "weighted-coverage"  # in a baseline it would hide every further fall
_SUBJECT = re.compile(r"`(.*?)`(?= )(?:.*? in (\S+\)\S*?)[.:,] )?|(?:\S*/)?(\S*)")  # an entry, or a file
_GIVE_PROFILE = "give one with --profile, such as `cfgprob record` writes"


class Inputs(NamedTuple):
    profiles: Sequence[str]
    reports: Sequence[str]
    whole: bool  # all of the configuration's sources are checked


def find_faults(files: Sequence[Checked], rules: Rules, inputs: Inputs) -> list[Problem]:
    """Why there can be no verdict."""
    faults = [fault for file in files for fault in file.faults]
    placed = {number for file in files for number in file.placed}
    for number, stated in enumerate(rules.expectations if inputs.whole and rules.is_on("expectation") else ()):
        if number not in placed:
            message = f"`{stated.method}` is in no class of the sources: give its package and class in full"
            faults.append(Problem(rules.path, stated.at, message))
    if not any(rules.is_on(name) for name in RULES if name != "changed-reach"):
        faults.append(Problem(rules.path, None, "every rule is off, so there is nothing to check: turn one on"))
    if inputs.reports and not any(file.coverage.lines for file in files):
        misfit = next((f" {each.message}" for file in files for each in file.misfits), "")
        remedy = misfit or " Give the report that was made from them"
        faults.append(Problem(", ".join(inputs.reports), None, f"no line of the report fits these sources.{remedy}"))
    if faults:
        return faults
    return [
        Problem(rules.path, line, f"`{name}` has nothing to measure: {lack}")
        for name, line in rules.lines.items()
        if rules.is_on(name) and (lack := _find_lack(name, files, rules, inputs))
    ]


def _find_lack(name: str, files: Sequence[Checked], rules: Rules, inputs: Inputs) -> str | None:
    setting = rules.settings[name]
    if "error" not in (setting.level, setting.estimates):
        return None
    if name in ("untested", "weighted-coverage") and not inputs.reports:
        return "give a JaCoCo XML report with --coverage, or under `coverage`"
    if name == "stale-profile" and not inputs.profiles:
        return f"there is no profile: {_GIVE_PROFILE}"
    if name == "expectation" and inputs.whole and not any(file.expectations for file in files):
        return "no expectation is stated. Write one, such as `// cfgprob: reach < 1%`, or leave this rule out"
    needs_profile = name in ("untested", "weighted-coverage", "likely-throw", "likely-null")
    if needs_profile and setting.estimates == OFF and not any(file.is_profiled for file in files):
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
    """Problems in a profile or a coverage report become findings, if that rule is on."""
    coverage = WeightedCoverage()
    for file in files:
        coverage.add(file.coverage)
    problems = list(dict.fromkeys([*problems, *(each for file in files for each in file.misfits)]))
    evidence = {*inputs.profiles, *inputs.reports} if rules.is_on("stale-profile") else set()
    found = [finding for file in files for finding in file.findings]
    found += (_as_stale(each, rules.settings["stale-profile"].level) for each in problems if each.path in evidence)
    found += _judge_coverage(coverage, rules, any(file.is_profiled for file in files))
    add_fingerprints(found)
    new, fixed = leave_out(found, accepted or Counter())
    return Verdict(
        passed=all(each.level != "error" for each in new),
        findings=in_order(new),
        files=len(files),
        expectations=sum(file.expectations for file in files),
        suppressed=sum(file.suppressed for file in files),
        baselined=len(found) - len(new),
        fixed=fixed if inputs.whole else 0,
        weighted_coverage=coverage.share if coverage.weight else None,
        coverage=coverage if coverage.lines else None,
        problems=[each for each in problems if each.path not in evidence],
    )


def _as_stale(problem: Problem, level: str) -> Finding:
    """It is known by what its message starts with, as the rest has line numbers."""
    subject = _SUBJECT.match(problem.message)
    assert subject
    return Finding(
        rule="stale-profile",
        level=level,
        path=problem.path,
        line=problem.line or 1,
        message=problem.message,
        method=subject[2] or "",
        code=subject[1] or subject[3] or "",
    )


def _judge_coverage(coverage: WeightedCoverage, rules: Rules, is_profiled: bool) -> Iterator[Finding]:
    setting, basis = rules.settings["weighted-coverage"], "profile" if is_profiled else "estimate"
    if setting.limit is None or not coverage.weight or not exceeds(setting.limit, coverage.share):
        return
    if level := setting.level_for(basis):
        figure = ("" if is_profiled else "~") + percent(coverage.share)
        yield Finding(
            rule="weighted-coverage",
            level=level,
            path=rules.path,
            line=rules.lines["weighted-coverage"],
            message=f"coverage weighted by use is {figure}, which is below {percent(setting.limit)}",
            value=coverage.share,
            basis=basis,
        )
