"""Writes the results of `cfgprob null` as text: one variable at one statement, or a list of findings.

The functions yield pieces of text. `advice` tells the user how to replace estimates by measurements.
"""

from collections.abc import Iterator

from click import style

from cfgprob.analysis.nulls.messages import MOST_CODE, describe_finding
from cfgprob.analysis.nulls.results import NullChance, NullFinding, NullStep
from cfgprob.wording import MARKS, percent, plural, printable, shorten

MOST_STEPS = 6  # of each finding's path, so that a list of them can be skimmed; a single answer shows twice as many

_FIGURE_WIDTH = 9  # of the column that holds the percentages
_INDENT = " " * (_FIGURE_WIDTH + 2)
_GUESS = "~ rests on an estimate. To measure it: "


def write_chance(chance: NullChance, advice: str) -> Iterator[str]:
    """Write how often one variable is null at one statement."""
    yield style(printable(f"{chance.path}:{chance.line}: `{chance.variable}`, per call of {chance.method}"), bold=True)
    yield "\n"
    for label, share in (("null", chance.null), ("unknown", chance.unknown), ("not null", chance.not_null)):
        figure = _marked(share, chance.basis) if share else "0%"
        yield f"{figure:>{_FIGURE_WIDTH}}  {label}\n"
    yield f"{_marked(chance.reach, chance.basis):>{_FIGURE_WIDTH}}  reached at all\n"
    yield _dim_line(f"{_INDENT}basis {chance.basis}")
    if chance.steps:
        yield "\nLikeliest path with a null:\n"
        yield from _write_steps(chance.steps, 2 * MOST_STEPS)
    if chance.basis == "estimate":
        yield "\n" + _dim_line(_GUESS + advice)


def write_findings(findings: list[NullFinding], most: int | None, advice: str) -> Iterator[str]:
    """Write the first `most` findings, or all if that is None, and then a summary."""
    if not findings:
        yield "No dereference of a local variable or parameter was found that can meet a null.\n"
        return
    shown = findings[:most]
    for finding in shown:
        yield from _write_finding(finding)
    summary = f"{plural(len(findings), 'dereference')} can meet a null, with these chances per call."
    if len(shown) < len(findings):
        summary += f" These are the likeliest {len(shown)}: --all shows the rest."
    yield summary + "\n"
    if any(each.basis == "estimate" for each in shown):
        yield _dim_line(_GUESS + advice)


def _write_finding(finding: NullFinding) -> Iterator[str]:
    figure = style(f"{_marked(finding.null, finding.basis):>{_FIGURE_WIDTH}}", bold=True)
    location = style(printable(f"{finding.path}:{finding.line}:{finding.column}"), bold=True)
    yield f"{figure}  {location}: {printable(describe_finding(finding))}\n"
    yield _dim_line(f"{_INDENT}in {printable(finding.method)}, basis {finding.basis}")
    yield from _write_steps(finding.steps, MOST_STEPS)
    yield "\n"


def _write_steps(steps: list[NullStep], most: int) -> Iterator[str]:
    expected = 0
    for number in _choose_steps(steps, most):
        if number > expected:
            yield _dim_line(f"{_INDENT}... {plural(number - expected, 'step')}")
        yield _step_line(steps[number])
        expected = number + 1


def _choose_steps(steps: list[NullStep], most: int) -> list[int]:
    """Return the positions of the steps to show. A long path loses what comes before the null, and then its middle."""
    if len(steps) <= most:
        return list(range(len(steps)))
    origin = next((number for number, each in enumerate(steps) if each.origin), 0)
    kept = list(range(origin, len(steps)))
    if len(kept) <= most:
        return kept
    return kept[: most // 2] + kept[-most // 2 :]


def _step_line(step: NullStep) -> str:
    line = f"{_INDENT}line {step.line}: {printable(shorten(step.code, MOST_CODE))}"
    if step.outcome != "assigned":
        how_often = "always" if step.basis == "structure" else _marked(step.probability, step.basis)
        line += style(f"  -> {printable(shorten(step.outcome, MOST_CODE))}, {how_often}", dim=True)
    return line + "\n"


def _marked(probability: float, basis: str) -> str:
    """Return a percentage with the mark of its basis, such as ~25% for an estimate."""
    return MARKS.get(basis, "") + percent(probability)


def _dim_line(text: str) -> str:
    return style(text, dim=True) + "\n"
