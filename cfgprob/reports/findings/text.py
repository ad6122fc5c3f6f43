"""Writes findings for a terminal. Each starts as a compiler's message does, so that editors can link to its line."""

from collections import Counter
from collections.abc import Iterator, Sequence

from click import style
from msgspec.structs import replace

from cfgprob.analysis.checks.findings import LEVELS, Finding, Verdict
from cfgprob.reports.alike import group_alike, say_rest
from cfgprob.wording import percent, plural, printable

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def write_text(verdict: Verdict, every_warning: bool = True) -> Iterator[str]:
    """Unless `every_warning` is wanted, many stale entries of one kind are one line: one recording mends them all."""
    stale = [] if every_warning else [each for each in verdict.findings if each.rule == "stale-profile"]
    groups = {id(each): group for group in group_alike(stale) for each in group}
    for finding in verdict.findings:
        group = groups.get(id(finding), [finding])
        if finding is group[0]:
            yield from write_finding(replace(finding, message=finding.message + say_rest(group)))
    if verdict.findings:
        yield "\n"
    headline, *rest = sum_up(verdict)
    yield from (line + "\n" for line in rest)
    yield style(headline, fg="green" if verdict.passed else "red", bold=True) + "\n"


def write_finding(finding: Finding) -> Iterator[str]:
    location = f"{finding.path}:{finding.line}:"
    if finding.column:
        location += f"{finding.column}:"
    location = style(printable(location), bold=True)
    level = style(finding.level + ":", fg=_COLOURS[finding.level], bold=True)
    yield f"{location} {level} {printable(finding.message)} {style(f'[{finding.rule}]', dim=True)}\n"
    for cause in finding.causes:
        yield style(f"    line {cause.line}: {printable(cause.message)}", dim=True) + "\n"


def count_levels(findings: Sequence[Finding]) -> str:
    """Return words such as `1 error, 2 warnings`."""
    counts = Counter(each.level for each in findings)
    return ", ".join(plural(counts[level], level) for level in LEVELS if counts[level]) or "no findings"


def sum_up(verdict: Verdict) -> list[str]:
    """Return the headline, and then any further sentences. They hold no foreign text, so they need no escaping."""
    lines = [_headline(verdict)]
    if verdict.coverage and verdict.coverage.weight:
        lines.append(_describe_coverage(verdict))
    lines += [each.message for each in verdict.unjudged]
    if verdict.fixed:
        lines.append(f"Gone since the baseline: {plural(verdict.fixed, 'finding')}. --update-baseline drops them.")
    return lines


def _headline(verdict: Verdict) -> str:
    outcome = "Passed" if verdict.passed else "Failed"
    headline = f"{outcome}: {count_levels(verdict.findings)} in {plural(verdict.files, 'file')}"
    asides = []
    if verdict.expectations:
        asides.append(f"{plural(verdict.expectations, 'expectation')} checked")
    if verdict.suppressed:
        asides.append(f"{verdict.suppressed:,} suppressed")
    if verdict.baselined:
        asides.append(f"{verdict.baselined:,} in the baseline")
    if asides:
        headline += f" ({', '.join(asides)})"
    return headline + "."


def _describe_coverage(verdict: Verdict) -> str:
    coverage = verdict.coverage
    assert coverage
    estimated = min(coverage.estimated_weight / coverage.weight, 1)
    mark = "~" if estimated > 0.5 else ""
    unweighted = f"{percent(coverage.tested_lines / coverage.lines)} of {plural(coverage.lines, 'line')}"
    sentence = f"Coverage weighted by use: {mark}{percent(coverage.share)} (unweighted {unweighted})."
    if estimated:
        sentence += f" {percent(estimated)} of the weight is estimated."
    return sentence
