"""One statement's explanation in a few lines."""

import math
from collections.abc import Iterator, Sequence

from click import style

from cfgprob.reports.listing import colour_of
from cfgprob.results import Decision, Explanation, Sensitivity
from cfgprob.wording import MARKS, amount, percent, plural, printable, reach_of, say_decision

MOST_DECISIONS, MOST_SENSITIVITIES = 10, 3


def write_explanation(found: Explanation, columns: int) -> Iterator[str]:
    """With colour codes, which the writer drops where they do not belong."""
    place, method = printable(f"{found.path}:{found.line}"), printable(f"in {found.method}")
    yield style(place, bold=True) + (" " if len(place + method) < columns else "\n") + method + "\n"
    reach = style(reach_of(found), fg=colour_of(found), bold=True)
    before = "" if found.reach_before is None else f" ({percent(found.reach_before)} without the assumptions)"
    yield f"reach {reach}{before}, visits {amount(found.visits)}, basis {found.basis}\n"
    if found.reach_min is not None and found.reach_max is not None:
        yield f"at least {percent(found.reach_min)}, at most {percent(found.reach_max)}\n"
    yield from _write_route(found, columns)
    yield from _write_sensitivities(found.sensitivities, columns)


def _write_route(found: Explanation, columns: int) -> Iterator[str]:
    if not found.route:
        yield "\nNo branch comes before it.\n" if found.reach else "\nNo path leads to it.\n"
        return
    if found.reach == 1 and found.basis == "structure":
        yield "\nEvery call gets there, whichever way the branches before it go.\n"
        return
    title = f"Likeliest path ({percent(found.route_probability)} of calls)" if found.reach else "What bars the way"
    yield "\n" + style(title, bold=True) + "\n"
    shown = choose_decisions(found, MOST_DECISIONS)
    yield from _table([(it.line, say_decision(it), _chance(it), note) for it, note in shown], columns)
    if left := len(found.route) - len(shown):
        yield style(f"  and {plural(left, 'decision')} of less weight: --format json lists all", dim=True) + "\n"


def choose_decisions(found: Explanation, most: int) -> list[tuple[Decision, str]]:
    """Each with a note on it. Of a long path, the decisions that reach depends on, and of those the least likely."""
    route, matter = found.route, {(each.line, each.column) for each in found.sensitivities}
    idle = [bool(found.reach) and it.basis != "structure" and (it.line, it.column) not in matter for it in route]
    kept = sorted(range(len(route)), key=lambda at: (idle[at], route[at].probability, -at))[:most]
    if len(route) > most:
        kept = [at for at in kept if not idle[at]] or kept
    return [(route[at], "does not affect reach; " * idle[at] + route[at].origin) for at in sorted(kept)]


def _write_sensitivities(found: Sequence[Sensitivity], columns: int) -> Iterator[str]:
    if not found:
        return
    shown = list(found[:MOST_SENSITIVITIES])
    guess = next((each for each in found if each.basis in MARKS), None)
    shown += [guess] if guess and guess not in shown else []
    note = style(" (points of reach for one point more of each)", dim=True)
    yield "\n" + style("Most sensitive to", bold=True) + note + "\n"
    yield from _table(
        [(each.line, say_decision(each), _slope(each.slope), f"now {_chance(each)}, {each.origin}") for each in shown],
        columns,
    )
    if guess:
        advice = f"Line {guess.line} is the guess most worth measuring. For a what-if: --assume 'CONDITION=20%'"
        yield "\n" + style(advice, dim=True) + "\n"


def _chance(decision: Decision) -> str:
    return MARKS.get(decision.basis, "") + percent(decision.probability)


def _slope(slope: float) -> str:
    return f"{slope:+.3g}" if math.isfinite(slope) else "jumps"


def _table(rows: Sequence[tuple[int, str, str, str]], columns: int) -> Iterator[str]:
    """A note that would run past the last column goes under its row."""
    cells = [(str(line), printable(words), figure, printable(note)) for line, words, figure, note in rows]
    digits, wide, figures = (max(len(row[column]) for row in cells) for column in range(3))
    for line, words, figure, note in cells:
        margin = style(line.rjust(digits), dim=True)
        gap = "  " if digits + wide + figures + len(note) + 8 <= columns else "\n" + " " * (digits + 6)
        yield f"  {margin}  {words:<{wide}}  {figure:>{figures}}{gap}{style(note, dim=True)}\n"
