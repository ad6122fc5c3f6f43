"""Findings for a terminal, each starting as a compiler's message does, so that editors and builds link to it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from click import style

from cfgprob.analysis.checks.findings import LEVELS, Finding, Verdict
from cfgprob.wording import percent, plural, printable

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def write_text(verdict: Verdict) -> Iterator[str]:
    for finding in verdict.findings:
        yield from write_finding(finding)
    if verdict.findings:
        yield "\n"
    headline, *rest = sum_up(verdict)
    yield from (line + "\n" for line in rest)
    yield style(headline, fg="green" if verdict.passed else "red", bold=True) + "\n"


def write_finding(finding: Finding) -> Iterator[str]:
    place = style(
        printable(f"{finding.path}:{finding.line}:" + (f"{finding.column}:" if finding.column else "")), bold=True
    )
    level = style(finding.level + ":", fg=_COLOURS[finding.level], bold=True)
    yield f"{place} {level} {printable(finding.message)} {style(f'[{finding.rule}]', dim=True)}\n"
    for cause in finding.causes:
        yield style(f"    line {cause.line}: {printable(cause.message)}", dim=True) + "\n"


def count_levels(findings: Sequence[Finding]) -> str:
    counts = Counter(each.level for each in findings)
    return ", ".join(plural(counts[level], level) for level in LEVELS if counts[level]) or "no findings"


def sum_up(verdict: Verdict) -> list[str]:
    """The headline, and then what else is to be said. None of it is foreign text."""
    asides = [f"{plural(verdict.expectations, 'expectation')} checked"] if verdict.expectations else []
    asides += [f"{verdict.suppressed:,} suppressed"] if verdict.suppressed else []
    asides += [f"{verdict.baselined:,} in the baseline"] if verdict.baselined else []
    outcome, aside = "Passed" if verdict.passed else "Failed", f" ({', '.join(asides)})" if asides else ""
    lines = [f"{outcome}: {count_levels(verdict.findings)} in {plural(verdict.files, 'file')}{aside}."]
    if (sums := verdict.coverage) and sums.weight:
        guessed = min(sums.estimated_weight / sums.weight, 1)
        line = f"Coverage weighted by use: {'~' if guessed > 0.5 else ''}{percent(sums.share)}"
        line += f" (unweighted {percent(sums.tested_lines / sums.lines)} of {plural(sums.lines, 'line')})."
        lines.append(line + (f" {percent(guessed)} of the weight is estimated." if guessed else ""))
    if verdict.fixed:
        lines.append(f"Gone since the baseline: {plural(verdict.fixed, 'finding')}. --update-baseline drops them.")
    return lines
