"""Writes one file's source, with each statement's reach and visits in the margin.

    reach   visits  line
     100%              3  for (Item item : items) {
      80%      2.5     4      if (item.isFree()) continue;   << continue 10%

The margin is for the first statement of its line. Visits are left out where they equal the reach. A note behind `<<`
has what the margin has no room for.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from click import style

from cfgprob.results import File, Method, Statement
from cfgprob.wording import amount, percent, plural, printable, reach_of

_LEGEND = {
    "estimate": "~ rests on an estimate. To measure it: {advice}",
    "coverage": "? rests on coverage, which tells only whether a line ran.",
}


class _Margin(NamedTuple):
    """The layout of the columns of figures."""

    reach_width: int
    has_bounds: bool

    def fill(self, reach: str = "", least: str = "", most: str = "", visits: str = "") -> str:
        bounds = f" {least:>8} {most:>8}" if self.has_bounds else ""
        return f"{reach:>{self.reach_width}}{bounds} {visits:>8}"

    def of(self, statement: Statement) -> str:
        least = "" if statement.reach_min is None else percent(statement.reach_min)
        most = "" if statement.reach_max is None else percent(statement.reach_max)
        visits = "" if statement.visits == statement.reach else amount(statement.visits)
        return style(self.fill(reach_of(statement), least, most, visits), fg=colour_of(statement))


def write_listing(file: File, lines: list[str], advice: str) -> Iterator[str]:
    """`lines` are those of the source. `advice` says how to measure what is estimated."""
    statements = [statement for method in file.methods for statement in method.statements]
    statements_on: dict[int, list[Statement]] = {}
    for statement in sorted(statements, key=lambda statement: statement.column):
        statements_on.setdefault(statement.line, []).append(statement)
    method_on = {method.line: method for method in reversed(file.methods)}  # The first method of a line wins.

    margin = _Margin(
        reach_width=max(map(len, ["reach", *map(reach_of, statements)])),
        has_bounds=any(statement.reach_max is not None for statement in statements),
    )
    digits = max(len(str(len(lines))), len("line"))
    yield style(printable(file.path), bold=True) + "\n"
    yield style(f"{margin.fill('reach', 'min', 'max', 'visits')}  {'line':>{digits}}", dim=True) + "\n"
    for number, text in enumerate(lines, 1):
        here = statements_on.get(number, [])
        figures = margin.of(here[0]) if here else margin.fill()
        code = _show_code(text, is_heading=number in method_on and not here)
        notes = _notes(here, method_on.get(number))
        yield f"{figures}  {style(f'{number:>{digits}}', dim=True)}{code}{notes}\n"
    yield "\n"
    for line in _legend(statements, margin.has_bounds, advice):
        yield style(line, dim=True) + "\n"


def colour_of(statement: Statement) -> str:
    """Return a warm colour for likely code, and a cold one for rare code. Red and green would be easier to confuse."""
    if statement.reach >= 0.5:
        return "bright_yellow"
    if statement.reach >= 0.05:
        return "cyan"
    if statement.reach > 0:
        return "bright_blue"
    return "bright_black"


def _show_code(text: str, is_heading: bool) -> str:
    code = printable(text.expandtabs(4).rstrip())
    if not code:
        return ""
    if is_heading:
        code = style(code, bold=True)
    return "  " + code


def _notes(statements: list[Statement], method: Method | None) -> str:
    """Tell of each later statement on the line whose figures differ from those before, and of a method's calls."""
    notes = []
    for previous, statement in pairwise(statements):
        if _figures(statement) != _figures(previous):
            notes.append(_note_on(statement))
    if method and method.calls:
        notes.append(style(plural(method.calls, "call"), dim=True))
    elif method and method.calls == 0:
        notes.append(style("never ran, so estimated", dim=True))
    if not notes:
        return ""
    return style("   << ", dim=True) + ", ".join(notes)


def _figures(statement: Statement) -> tuple[float | None, ...]:
    return statement.reach, statement.visits, statement.reach_min, statement.reach_max


def _note_on(statement: Statement) -> str:
    note = f"{statement.kind} {reach_of(statement)}"
    if statement.reach_min is not None and statement.reach_max is not None:
        note += f" ({percent(statement.reach_min)} to {percent(statement.reach_max)})"
    return style(note, fg=colour_of(statement))


def _legend(statements: list[Statement], has_bounds: bool, advice: str) -> Iterator[str]:
    yield "reach: the chance that a statement starts in one call. visits: how often, on average."
    if has_bounds:
        yield "min, max: the least and greatest reach, whatever the unknown branches do."
    bases = {statement.basis for statement in statements}
    for basis, line in _LEGEND.items():
        if basis in bases:
            yield line.format(advice=advice)
