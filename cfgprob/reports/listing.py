"""Writes one file's source, with each statement's reach and visits in the margin.

    reach   visits  line
     100%              3  for (Item item : items) {
      80%      2.5     4      if (item.isFree()) continue;   << continue 10%

The margin is for the first statement of its line. Visits are left out where they equal the reach. A note behind `<<`
has what the margin has no room for: later statements, code that throws, and how the calls of a method end.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from click import style

from cfgprob.results import File, Method, Statement, ThrowingCall
from cfgprob.wording import (
    APPROXIMATE,
    NOT_RUN,
    amount,
    is_not_run,
    percent,
    printable,
    reach_of,
    say_calls,
    say_throws,
)

_COLOUR_OF_NEVER = "bright_black"
_LEGEND = {
    "estimate": "~ rests on an estimate. To measure it: {advice}",
    "coverage": "? rests on coverage, which tells only whether a line ran.",
}


class _Shown(NamedTuple):
    """A statement, with the calls of its method."""

    statement: Statement
    calls: float | None

    @property
    def is_not_run(self) -> bool:
        return is_not_run(self.statement, self.calls)

    @property
    def reach(self) -> str:
        return reach_of(self.statement, self.calls)


class _Margin(NamedTuple):
    """The layout of the columns of figures."""

    reach_width: int
    has_bounds: bool

    def fill(self, reach: str = "", least: str = "", most: str = "", visits: str = "") -> str:
        bounds = f" {least:>8} {most:>8}" if self.has_bounds else ""
        return f"{reach:>{self.reach_width}}{bounds} {visits:>8}"

    def of(self, shown: _Shown) -> str:
        if shown.is_not_run:
            return style(self.fill(NOT_RUN), fg=_COLOUR_OF_NEVER)
        statement = shown.statement
        least = "" if statement.reach_min is None else percent(statement.reach_min)
        most = "" if statement.reach_max is None else percent(statement.reach_max)
        visits = "" if statement.visits == statement.reach else amount(statement.visits)
        return style(self.fill(reach_of(statement), least, most, visits), fg=colour_of(statement))


def write_listing(file: File, lines: list[str], advice: str) -> Iterator[str]:
    """`lines` are those of the source. `advice` says how to measure what is estimated."""
    statements = [_Shown(statement, method.calls) for method in file.methods for statement in method.statements]
    statements_on: dict[int, list[_Shown]] = {}
    for shown in sorted(statements, key=lambda shown: shown.statement.column):
        statements_on.setdefault(shown.statement.line, []).append(shown)
    headings = {method.line for method in file.methods}
    method_notes = _notes_on_methods(file.methods, statements_on)

    margin = _Margin(
        reach_width=max(map(len, ["reach", *(shown.reach for shown in statements)])),
        has_bounds=any(shown.statement.reach_max is not None for shown in statements),
    )
    digits = max(len(str(len(lines))), len("line"))
    yield style(printable(file.path), bold=True) + "\n"
    yield style(f"{margin.fill('reach', 'min', 'max', 'visits')}  {'line':>{digits}}", dim=True) + "\n"
    for number, text in enumerate(lines, 1):
        here = statements_on.get(number, [])
        figures = margin.of(here[0]) if here else margin.fill()
        code = _show_code(text, is_heading=number in headings and not here)
        notes = _join_notes([*_notes_on_statements(here), *method_notes.get(number, [])])
        yield f"{figures}  {style(f'{number:>{digits}}', dim=True)}{code}{notes}\n"
    yield "\n"
    for line in _legend(statements, margin.has_bounds, advice):
        yield style(line, dim=True) + "\n"


def colour_of(code: Statement | ThrowingCall) -> str:
    """Return a warm colour for likely code, and a cold one for rare code. Red and green would be easier to confuse."""
    if code.reach >= 0.5:
        return "bright_yellow"
    if code.reach >= 0.05:
        return "cyan"
    if code.reach > 0:
        return "bright_blue"
    return _COLOUR_OF_NEVER


def _show_code(text: str, is_heading: bool) -> str:
    code = printable(text.expandtabs(4).rstrip())
    if not code:
        return ""
    if is_heading:
        code = style(code, bold=True)
    return "  " + code


def _join_notes(notes: list[str]) -> str:
    if not notes:
        return ""
    return style("   << ", dim=True) + ", ".join(notes)


def _notes_on_statements(statements: list[_Shown]) -> Iterator[str]:
    """Tell of each later statement on the line whose figures differ from those before.

    In a method that never ran, tell instead of each one that a call would not be sure to reach.
    The body of `() -> new Gone()` gets no note: its 100% is per call of the lambda, but would read as "always runs".
    """
    later = [shown for shown in statements[1:] if shown.statement.kind != "lambda"]
    for previous, shown in pairwise([None, *statements[:1], *later]):
        assert shown
        statement = shown.statement
        if shown.is_not_run:
            if statement.reach < 1:
                kind = f"{statement.kind} " if previous else ""
                yield style(f"{kind}{reach_of(statement)} if called", fg=_COLOUR_OF_NEVER)
        elif previous and _figures(statement) != _figures(previous.statement):
            yield _note_on(statement)


def _notes_on_methods(methods: list[Method], statements_on: dict[int, list[_Shown]]) -> dict[int, list[str]]:
    """Return, by line, what is known of each method's calls and of the code in it that throws."""
    notes: dict[int, list[str]] = {}
    has_calls = any(method.calls for method in methods)
    for method in methods:
        is_lambda = "$lambda" in method.id.rpartition(".")[2]  # Its line is mostly that of another's statement.
        words = ", ".join(say_calls(method.calls, method.endings))
        if is_lambda and has_calls and not words and _fills_margin(method, statements_on):
            words = "calls not counted"  # Its 100% would be taken for that of the method around it.
        if words:
            notes.setdefault(method.line, []).append(style(f"lambda: {words}" if is_lambda else words, dim=True))
        for call in method.throwing_calls:
            notes.setdefault(call.line, []).append(style(printable(say_throws(call)), fg=colour_of(call)))
    return notes


def _fills_margin(method: Method, statements_on: dict[int, list[_Shown]]) -> bool:
    """Tell whether the figures beside a method's own first line are those of its first statement."""
    here = statements_on.get(method.line)
    return bool(here and method.statements and here[0].statement is method.statements[0])


def _figures(statement: Statement) -> tuple[float | None, ...]:
    return statement.reach, statement.visits, statement.reach_min, statement.reach_max


def _note_on(statement: Statement) -> str:
    note = f"{statement.kind} {reach_of(statement)}"
    if statement.reach_min is not None and statement.reach_max is not None:
        note += f" ({percent(statement.reach_min)} to {percent(statement.reach_max)})"
    return style(note, fg=colour_of(statement))


def _legend(statements: list[_Shown], has_bounds: bool, advice: str) -> Iterator[str]:
    yield "reach: the chance that a statement starts in one call. visits: how often, on average."
    if has_bounds:
        yield "min, max: the least and greatest reach, whatever the unknown branches do."
    if any(shown.is_not_run for shown in statements):
        yield f"{NOT_RUN}: the profile has no call of the method, so its branches are estimated."
    if any(shown.statement.approximate for shown in statements):
        yield f"{APPROXIMATE} approximate: in a loop or behind a finally, reach is exact only if the agent counts it."
    bases = {shown.statement.basis for shown in statements}
    for basis, line in _LEGEND.items():
        if basis in bases:
            yield line.format(advice=advice)
