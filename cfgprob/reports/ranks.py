"""Writes what `cfgprob rank` found: another tool's findings in their new order, as text and as Markdown.

The column of *runs* says how many recorded calls reach a finding. It is left out if the profile has no calls.
"""

from collections import Counter
from collections.abc import Iterator

from click import style

from cfgprob.analysis.ranking.locating import Placed
from cfgprob.analysis.ranking.log import Result
from cfgprob.analysis.ranking.ordering import Ranking
from cfgprob.reports.findings.markdown import MOST_BYTES, code, place, prose, table
from cfgprob.wording import MARKS, amount, plural, printable, reach_of


def sum_up(ranking: Ranking) -> list[str]:
    """Return the closing sentences. They hold no foreign text, so they need no escaping."""
    order = "how many recorded calls reach them" if ranking.has_calls else "how likely one call is to reach them"
    lines = [f"{plural(len(ranking.ranked), 'finding')} ranked by {order}."]
    uncounted = sum(finding.placed.calls is None for finding in ranking.ranked)
    if ranking.has_calls and uncounted:
        lines.append(f"For {uncounted:,} of them the profile has no calls, so the method counts as called once.")
    if ranking.unplaced:
        by_reason = Counter(reason for _, reason in ranking.unplaced)
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in by_reason.items())
        lines.append(f"{len(ranking.unplaced):,} not placed, and kept at the end: {reasons}.")
    if ranking.dismissed:
        by_dismissal = Counter(result.dismissal for result in ranking.dismissed)
        dismissals = ", ".join(f"{count:,} {dismissal}" for dismissal, count in by_dismissal.items())
        lines.append(f"{len(ranking.dismissed):,} dismissed, and not ranked: {dismissals}.")
    if not ranking.is_complete:  # A reader of the report may never see the warning.
        lines.append("The log is incomplete, so findings may be missing.")
    if any(finding.placed.result.basis == "estimate" for finding in ranking.ranked):
        lines.append("~ marks a figure that rests on an estimate.")
    return lines


def write_text(ranking: Ranking) -> Iterator[str]:
    def figures(runs: str, reach: str) -> str:
        if ranking.has_calls:
            return f"{runs:>9} {reach:>10}"
        return f"{reach:>10}"

    if ranking.ranked or ranking.unplaced:
        yield style(figures("runs", "reach") + "  finding", dim=True) + "\n"
        for result, placed, _ in ranking.ranked:
            margin = style(figures(_runs(placed), reach_of(placed.result, placed.calls)), bold=True)
            yield f"{margin}  {_describe(result, placed.path)}\n"
        for result, _ in ranking.unplaced:
            yield f"{figures('-', '-')}  {_describe(result, result.path)}\n"
        yield "\n"
    for line in sum_up(ranking):
        yield line + "\n"


def write_markdown(ranking: Ranking) -> Iterator[str]:
    yield f"### cfgprob rank\n\n{prose(' '.join(sum_up(ranking)))}\n"
    first_column = 0 if ranking.has_calls else 1
    titles = ("Runs:", "Reach:", "Place", "Rule", "Finding")
    rows = (row[first_column:] for row in _rows(ranking))
    yield from table(titles[first_column:], rows, len(ranking.ranked) + len(ranking.unplaced), MOST_BYTES)


def _rows(ranking: Ranking) -> Iterator[tuple[str, ...]]:
    for result, placed, _ in ranking.ranked:
        figures = prose(_runs(placed)), prose(reach_of(placed.result, placed.calls))
        yield *figures, place(placed.path, result.line), code(result.rule), prose(_message(result))
    for result, _ in ranking.unplaced:
        yield "", "", code(_location(result, result.path)), code(result.rule), prose(_message(result))


def _runs(placed: Placed) -> str:
    if placed.calls is None:
        return ""
    return MARKS.get(placed.result.basis, "") + amount(placed.runs)


def _location(result: Result, path: str) -> str:
    file = path or "(no file)"
    return f"{file}:{result.line}" if result.line else file


def _message(result: Result) -> str:
    """Return the tool's message on one line."""
    return " ".join(result.message.split())


def _describe(result: Result, path: str) -> str:
    text = printable(f"{_location(result, path)}: {_message(result)}")
    if result.rule:
        text += style(f" [{printable(result.rule)}]", dim=True)
    return text
