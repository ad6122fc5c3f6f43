"""A screenful about many files: how much is known, and the statements that stand out."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import takewhile
from typing import Any

from click import style
from msgspec import Struct

from cfgprob.analysis.statements.results import Describing
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.reports.listing import colour_of
from cfgprob.results import BASES, File, Method, Statement
from cfgprob.wording import MARKS, amount, percent, plural, printable, reach_of, shorten

SHOWN, ROOMY, CRAMPED = 5, 48, 24  # rows in a table; columns for code that are enough, and too few
TITLES = {
    "runs": "Run most often (calls × visits)",
    "visits": "Repeated most per call (visits)",
    "throws": "Likeliest to throw (reach)",
    "rare": "Rarest by the profile (reach)",
    "dead": "Cannot run",
}
_WIDTHS = ("exact", "within 10 points", "wider", "anything from 0% to 100%")
MEANINGS = ("no branch matters", "counted or stated", "only ran or did not", "guessed")
_LABEL = re.compile(r"(?:\bcase\b(?:(?!->).)*|\w+\s*|\([^()]*\)\s*)->\s*$")  # of an arm or a lambda


class Notable(Struct):
    score: float
    figure: str
    place: str
    code: str
    colour: str


class Summary(Struct):
    counts: dict[str, int]
    notables: dict[str, list[Notable]]  # by the keys of `TITLES`


class Summarise(Describing[Summary]):
    def answer(self, files: list[SolvedFile]) -> list[Summary]:
        return [summarise(*pair) for pair in zip(files, self.describe(files), strict=True)]

    def answer_type(self) -> Any:
        return Summary


def summarise(file: SolvedFile, described: File) -> Summary:
    source = file.flows.source
    counts = Counter(files=1, methods=len(described.methods))
    best: dict[str, list[tuple[float, str, Statement]]] = {topic: [] for topic in TITLES}
    for method in described.methods:
        counts.update(statement.basis for statement in method.statements)
        counts["never ran"] += method.calls == 0
        counts["dead"] += sum(not each.reach and each.basis == "structure" for each in method.statements)
        counts.update(
            _rate_bounds(each.reach_min, each.reach_max) for each in method.statements if each.reach_max is not None
        )
        for topic, *candidate in _candidates(method):
            best[topic].append(tuple(candidate))  # type: ignore[arg-type]
    lines = source.lines() if any(best.values()) else []
    notables = {
        topic: [
            Notable(score, figure, f"{source.path}:{each.line}", _quote(each, lines), colour_of(each))
            for score, figure, each in nlargest(SHOWN, found, key=lambda candidate: candidate[0])
        ]
        for topic, found in best.items()
    }
    return Summary(dict(counts), notables)


def _quote(statement: Statement, lines: list[str]) -> str:
    """From where it starts; but a bare value, such as `0`, says nothing without what stands before its arrow."""
    line, column = lines[statement.line - 1], statement.column - 1
    if statement.kind not in ("arm", "lambda"):
        return line[column:]
    before = " ".join([*lines[max(statement.line - 2, 0) : statement.line - 1], line[:column]])
    label = _LABEL.search(before[-200:])
    return (label[0] if label else "") + line[column:]


def _rate_bounds(least: float | None, most: float) -> str:
    width = most - (least or 0)
    return _WIDTHS[(width > 0) + (width > 0.1) + (width == 1)]


def _candidates(method: Method) -> Iterator[tuple[str, float, str, Statement]]:
    """At most one statement of a method for each topic."""
    statements = method.statements
    finite = (each for each in statements if each.visits < math.inf)
    if busiest := max(finite, key=lambda it: (it.visits, it.kind not in ("try", "do")), default=None):
        mark = MARKS.get(busiest.basis, "")
        if method.calls:
            yield "runs", method.calls * busiest.visits, mark + amount(method.calls * busiest.visits), busiest
        elif busiest.visits > 1 and method.calls is None:
            yield "visits", busiest.visits, mark + amount(busiest.visits), busiest
    measured = [each for each in statements if each.basis == "profile" and each.reach]
    if throw := max((each for each in measured if each.kind == "throw"), key=lambda it: it.reach, default=None):
        yield "throws", throw.reach, reach_of(throw), throw
    if (rarest := min(measured, key=lambda it: it.reach, default=None)) and rarest.reach < 0.5:
        yield "rare", -rarest.reach, reach_of(rarest), rarest
    if dead := next((each for each in statements if not each.reach and each.basis == "structure"), None):
        yield "dead", 0, reach_of(dead), dead


def combine(summaries: Iterable[Summary]) -> tuple[Counter[str], dict[str, list[Notable]]]:
    counts, notables = Counter[str](), {topic: list[Notable]() for topic in TITLES}
    for summary in summaries:
        counts.update(summary.counts)
        for topic, found in summary.notables.items():
            notables[topic] = nlargest(SHOWN, notables[topic] + found, key=lambda each: each.score)
    if notables["runs"]:
        del notables["visits"]
    return counts, notables


def write_summary(summaries: Iterable[Summary], columns: int, advice: str) -> Iterator[str]:
    """`advice` says how to measure."""
    counts, notables = combine(summaries)
    total = sum(counts[basis] for basis in BASES)
    sizes = plural(total, "statement"), plural(counts["methods"], "method"), plural(counts["files"], "file")
    yield style("{} in {} of {}".format(*sizes), bold=True) + "\n"
    for basis, meaning in zip(BASES, MEANINGS, strict=True):
        if counts[basis]:
            note = style(meaning + (f", marked {MARKS[basis]}" if basis in MARKS else ""), dim=True)
            yield f"  {percent(counts[basis] / total):>7}  {basis:<10} {note}\n"
    if counts["never ran"]:
        yield f"  {plural(counts['never ran'], 'method')} never ran, and fell back on estimates\n"
    if any(counts[width] for width in _WIDTHS):
        yield "\n" + style("Bounds on reach", bold=True) + "\n"
        yield from (f"  {percent(counts[width] / total):>7}  {width}\n" for width in _WIDTHS if counts[width])
    folder = _folder_to_drop([row.place for found in notables.values() for row in found], columns)
    if folder:
        yield "\n" + style(f"The files below are in {printable(folder)}", dim=True) + "\n"
    for topic, found in notables.items():
        count = f" ({plural(counts['dead'], 'statement')})" if topic == "dead" else ""
        yield from _table(TITLES[topic] + count, found, folder, columns)
    yield (
        "\n" + style("Next: cfgprob analyze FILE for every line, or cfgprob reach FILE:LINE for why.", dim=True) + "\n"
    )
    if not counts["profile"] and counts["estimate"]:
        yield style(f"To measure rather than guess: {advice}", dim=True) + "\n"


def _room(places: list[str], columns: int) -> int:
    return columns - 14 - max(map(len, places), default=0)


def _folder_to_drop(places: list[str], columns: int) -> str:
    """What the places share, if they would crowd out the code. The rest of each still serves as FILE:LINE."""
    if _room(places, columns) >= ROOMY:
        return ""
    levels = zip(*(place.split("/")[:-1] for place in places), strict=False)
    shared = [names[0] for names in takewhile(lambda names: len(set(names)) == 1, levels)]
    return "/".join(shared) + "/" if any(shared) else ""


def _table(title: str, rows: list[Notable], folder: str, columns: int) -> Iterator[str]:
    if not rows:
        return
    yield "\n" + style(title, bold=True) + "\n"
    places = [printable(row.place.removeprefix(folder)) for row in rows]
    width, room, gap = max(map(len, places)), _room(places, columns), "  "
    if room < CRAMPED:
        width, room, gap = 0, max(columns - 14, CRAMPED), "\n" + " " * 14
    for row, place in zip(rows, places, strict=True):
        code = printable(" ".join(row.code.split()))
        code = shorten(code, room)
        yield f"{style(f'{row.figure:>10}', fg=row.colour)}  {place:<{width}}{gap}{style(code, dim=True)}\n"
