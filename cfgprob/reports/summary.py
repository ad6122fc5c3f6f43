"""Writes one screenful about many files: how much of them is measured, and the statements that stand out.

`highlights.py` chooses what is shown. This module fits it into the width of the terminal.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from click import style

from cfgprob.reports.highlights import MEANINGS, SPREADS, TITLES, Notable, Summary, combine
from cfgprob.results import BASES
from cfgprob.wording import MARKS, percent, plural, printable, shorten

_MARGIN = 14  # the columns that a row's figure and its two gaps take
_ROOMY = 48  # With fewer columns than this left for code, paths are shortened.
_CRAMPED = 24  # With fewer than this, the code goes on a line of its own.


def write_summary(summaries: Iterable[Summary], columns: int, advice: str) -> Iterator[str]:
    """`columns` is the width of the terminal. `advice` says how to measure what is estimated."""
    counts, notables = combine(summaries)
    yield from _write_counts(counts)

    folder = _folder_to_drop([row for rows in notables.values() for row in rows], columns)
    if folder:
        yield "\n" + style(f"The files below are in {printable(folder)}", dim=True) + "\n"
    for topic, rows in notables.items():
        title = TITLES[topic]
        if topic == "dead":
            title += f" ({plural(counts['dead'], 'statement')})"
        yield from _write_table(title, rows, folder, columns)

    yield "\n"
    yield style("Next: cfgprob analyze FILE for every line, or cfgprob reach FILE:LINE for why.", dim=True) + "\n"
    if counts["estimate"] and not counts["profile"]:
        yield style(f"To measure rather than guess: {advice}", dim=True) + "\n"


def _write_counts(counts: Counter[str]) -> Iterator[str]:
    total = sum(counts[basis] for basis in BASES)
    methods, files = plural(counts["methods"], "method"), plural(counts["files"], "file")
    yield style(f"{plural(total, 'statement')} in {methods} of {files}", bold=True) + "\n"
    for basis, meaning in zip(BASES, MEANINGS, strict=True):
        if basis in MARKS:
            meaning += f", marked {MARKS[basis]}"
        if counts[basis]:
            yield f"  {percent(counts[basis] / total):>7}  {basis:<10} {style(meaning, dim=True)}\n"
    if counts["never ran"]:
        yield f"  {plural(counts['never ran'], 'method')} never ran, and fell back on estimates\n"
    if counts["threw"]:
        yield f"  {plural(counts['threw'], 'method')} had calls that ended in an exception\n"
    if spreads := [spread for spread in SPREADS if counts[spread]]:
        yield "\n" + style("Bounds on reach", bold=True) + "\n"
        for spread in spreads:
            yield f"  {percent(counts[spread] / total):>7}  {spread}\n"


def _location(row: Notable) -> str:
    return f"{row.path}:{row.line}"


def _room_for_code(locations: Iterable[str], columns: int) -> int:
    return columns - _MARGIN - max(map(len, locations), default=0)


def _folder_to_drop(rows: list[Notable], columns: int) -> str:
    """Return the folder that all rows share, if their paths would crowd out the code.

    What is left of each still works as the FILE:LINE of `cfgprob reach`, which accepts the end of a path.
    """
    if _room_for_code(map(_location, rows), columns) >= _ROOMY:
        return ""
    shared = []
    for names in zip(*(row.path.split("/")[:-1] for row in rows), strict=False):
        if len(set(names)) > 1:
            break
        shared.append(names[0])
    if not any(shared):  # Absolute paths always share the empty name before their first slash.
        return ""
    return "/".join(shared) + "/"


def _write_table(title: str, rows: list[Notable], folder: str, columns: int) -> Iterator[str]:
    if not rows:
        return
    yield "\n" + style(title, bold=True) + "\n"
    locations = [printable(_location(row).removeprefix(folder)) for row in rows]
    width = max(map(len, locations))
    room = _room_for_code(locations, columns)
    gap = "  "
    if room < _CRAMPED:
        width = 0
        room = max(columns - _MARGIN, _CRAMPED)
        gap = "\n" + " " * _MARGIN
    for row, location in zip(rows, locations, strict=True):
        code = shorten(printable(" ".join(row.code.split())), room)
        yield f"{style(f'{row.figure:>10}', fg=row.colour)}  {location:<{width}}{gap}{style(code, dim=True)}\n"
