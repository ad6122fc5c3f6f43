"""Another tool's findings in their new order, as text and as Markdown."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from click import style

from cfgprob.analysis.ranking.locating import Placed
from cfgprob.analysis.ranking.log import Result
from cfgprob.analysis.ranking.ordering import Ranking
from cfgprob.reports.findings.markdown import MOST_BYTES, code, place, prose, table
from cfgprob.wording import MARKS, amount, plural, printable, reach_of


def sum_up(ranking: Ranking) -> list[str]:
    """None of it is foreign text."""
    order = "how many recorded calls reach them" if ranking.has_calls else "how likely one call is to reach them"
    lines = [f"{plural(len(ranking.ranked), 'finding')} ranked by {order}."]
    if ranking.has_calls and (uncounted := sum(each.placed.calls is None for each in ranking.ranked)):
        lines.append(f"For {uncounted:,} of them the profile has no calls, so the method counts as called once.")
    if ranking.unplaced:
        reasons = ", ".join(f"{count:,} {why}" for why, count in Counter(why for _, why in ranking.unplaced).items())
        lines.append(f"{len(ranking.unplaced):,} not placed, and kept at the end: {reasons}.")
    if any(each.placed.result.basis == "estimate" for each in ranking.ranked):
        lines.append("~ marks a figure that rests on an estimate.")
    return lines


def write_text(ranking: Ranking) -> Iterator[str]:
    def figures(runs: str, reach: str) -> str:
        return f"{runs:>9} " * ranking.has_calls + f"{reach:>10}"

    if ranking.ranked or ranking.unplaced:
        yield style(figures("runs", "reach") + "  finding", dim=True) + "\n"
    for result, placed, _ in ranking.ranked:
        yield f"{style(figures(_runs(placed), reach_of(placed.result)), bold=True)}  {_say(result, placed.path)}\n"
    for result, _ in ranking.unplaced:
        yield f"{figures('-', '-')}  {_say(result, result.path)}\n"
    yield "\n" * bool(ranking.ranked or ranking.unplaced) + "\n".join(sum_up(ranking)) + "\n"


def write_markdown(ranking: Ranking) -> Iterator[str]:
    yield f"### cfgprob rank\n\n{prose(' '.join(sum_up(ranking)))}\n"
    rows = chain(
        (_cells(it, _runs(at), reach_of(at.result), place(at.path, it.line)) for it, at, _ in ranking.ranked),
        (_cells(it, "", "", code(_where(it, it.path))) for it, _ in ranking.unplaced),
    )
    skipped, count = int(not ranking.has_calls), len(ranking.ranked) + len(ranking.unplaced)
    titles = ("Runs:", "Reach:", "Place", "Rule", "Finding")
    yield from table(titles[skipped:], (row[skipped:] for row in rows), count, MOST_BYTES)


def _cells(result: Result, runs: str, reach: str, where: str) -> tuple[str, ...]:
    return prose(runs), prose(reach), where, code(result.rule), prose(" ".join(result.message.split()))


def _runs(placed: Placed) -> str:
    return "" if placed.calls is None else MARKS.get(placed.result.basis, "") + amount(placed.runs)


def _where(result: Result, path: str) -> str:
    return (path or "(no file)") + (f":{result.line}" if result.line else "")


def _say(result: Result, path: str) -> str:
    rule = style(f" [{printable(result.rule)}]", dim=True) if result.rule else ""
    return printable(f"{_where(result, path)}: {' '.join(result.message.split())}") + rule
