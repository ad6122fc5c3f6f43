"""Writes what `cfgprob reach` found: one statement's numbers, its likeliest path, and the branches that matter most."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from click import style

from cfgprob.reports.listing import colour_of
from cfgprob.results import Decision, Explanation, Sensitivity
from cfgprob.wording import (
    LONGEST_CODE,
    MARKS,
    WHY_APPROXIMATE,
    amount,
    is_not_run,
    marked,
    name_types,
    percent,
    plural,
    printable,
    reach_of,
    say_calls,
    say_decision,
    shorten,
)

MOST_DECISIONS = 10
MOST_SENSITIVITIES = 3


class _Row(NamedTuple):
    line: str
    words: str
    figure: str
    note: str


def write_explanation(found: Explanation, columns: int) -> Iterator[str]:
    """`columns` is the width of the terminal."""
    location = printable(f"{found.path}:{found.line}")
    method = printable(f"in {found.method}")
    gap = " " if len(location + method) < columns else "\n"
    yield style(location, bold=True) + gap + method + "\n"

    reach = style(reach_of(found), fg=colour_of(found), bold=True)
    if found.reach_before is not None:
        reach += f" ({percent(found.reach_before)} without the assumptions)"
    figures = f"reach {reach}, visits {amount(found.visits)}, basis {found.basis}\n"
    if is_not_run(found, found.calls):
        yield style("not run", bold=True) + ": the profile has no call of this method\n"
        figures = f"if it were called: {figures}"
    yield figures
    if found.approximate:
        yield style(WHY_APPROXIMATE, dim=True) + "\n"
    if found.reach_min is not None and found.reach_max is not None:
        yield f"at least {percent(found.reach_min)}, at most {percent(found.reach_max)}\n"
    if found.calls != 0 and (parts := say_calls(found.calls, found.endings)):
        yield f"the method: {', '.join(parts)}\n"
    yield from _write_throwing_calls(found, columns)
    yield from _write_path(found, columns)
    yield from _write_sensitivities(found.sensitivities, columns)


def _write_throwing_calls(found: Explanation, columns: int) -> Iterator[str]:
    """Reach is only about the start of a statement, so it would not show that the statement often fails."""
    if not found.throwing_calls:
        return
    yield "\n" + style("Exceptions in this statement", bold=True) + "\n"
    rows = []
    for call in found.throwing_calls:
        words = f"{shorten(call.when, LONGEST_CODE)} throws {name_types(call)}".rstrip()
        fate = "caught in this method; " if call.caught else ""
        figure = f"{marked(call.reach, call.basis)} of calls"
        rows.append(_Row(str(call.line), printable(words), figure, printable(fate + call.origin)))
    yield from _write_table(rows, columns)


def _write_path(found: Explanation, columns: int) -> Iterator[str]:
    if not found.route:
        yield "\nNo branch comes before it.\n" if found.reach else "\nNo path leads to it.\n"
        return
    if found.reach == 1 and found.basis == "structure":
        yield "\nEvery call gets there, whichever way the branches before it go.\n"
        return
    title = f"Likeliest path ({percent(found.route_probability)} of calls)" if found.reach else "What bars the way"
    yield "\n" + style(title, bold=True) + "\n"
    rows = [_row(decision, _probability(decision), note) for decision, note in choose_decisions(found, MOST_DECISIONS)]
    yield from _write_table(rows, columns)
    if left_out := len(found.route) - len(rows):
        yield style(f"  and {plural(left_out, 'decision')} of less weight: --format json lists all", dim=True) + "\n"


def choose_decisions(found: Explanation, most: int) -> list[tuple[Decision, str]]:
    """Return up to `most` decisions of the likeliest path, in their order, each with a note on where it comes from.

    A decision is *idle* if the statement is just as likely whichever way it goes, as with an earlier `if` that only
    logs. A path that is too long loses its idle decisions first, and then its likeliest ones.
    """
    route = found.route
    with_slope = {(each.line, each.column) for each in found.sensitivities}

    def is_idle(position: int) -> bool:
        decision = route[position]
        if found.reach == 0 or decision.basis == "structure":  # Then having no slope says nothing.
            return False
        return (decision.line, decision.column) not in with_slope

    positions = list(range(len(route)))
    if len(route) > most:
        positions = [position for position in positions if not is_idle(position)] or positions
        positions.sort(key=lambda position: (route[position].probability, -position))
    chosen = []
    for position in sorted(positions[:most]):
        note = route[position].origin
        if is_idle(position):
            note = "does not affect reach; " + note
        chosen.append((route[position], note))
    return chosen


def _write_sensitivities(found: Sequence[Sensitivity], columns: int) -> Iterator[str]:
    """The steepest guess is always shown, because it is the branch that is most worth measuring."""
    if not found:
        return
    shown = list(found[:MOST_SENSITIVITIES])
    guess = next((each for each in found if each.basis in MARKS), None)
    if guess and guess not in shown:
        shown.append(guess)
    unit = style(" (points of reach for one point more of each)", dim=True)
    yield "\n" + style("Most sensitive to", bold=True) + unit + "\n"
    rows = [_row(each, _slope(each.slope), f"now {_probability(each)}, {each.origin}") for each in shown]
    yield from _write_table(rows, columns)
    if guess:
        advice = f"Line {guess.line} is the guess most worth measuring. For a what-if: --assume 'CONDITION=20%'"
        yield "\n" + style(advice, dim=True) + "\n"


def _probability(decision: Decision) -> str:
    return marked(decision.probability, decision.basis)


def _slope(slope: float) -> str:
    """A slope is infinite where any change at all makes reach jump, as with the only exit of an endless loop."""
    return f"{slope:+.3g}" if math.isfinite(slope) else "jumps"


def _row(decision: Decision, figure: str, note: str) -> _Row:
    return _Row(str(decision.line), printable(say_decision(decision)), figure, printable(note))


def _write_table(rows: Sequence[_Row], columns: int) -> Iterator[str]:
    """A note that would run past the last column goes under its row."""
    line_width = max(len(row.line) for row in rows)
    words_width = max(len(row.words) for row in rows)
    figure_width = max(len(row.figure) for row in rows)
    room_for_note = columns - line_width - words_width - figure_width - 8  # There are four gaps of two.
    for row in rows:
        line = style(row.line.rjust(line_width), dim=True)
        gap = "  " if len(row.note) <= room_for_note else "\n" + " " * (line_width + 6)
        yield f"  {line}  {row.words:<{words_width}}  {row.figure:>{figure_width}}{gap}{style(row.note, dim=True)}\n"
