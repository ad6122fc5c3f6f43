"""Writes what `cfgprob cost` found: the costliest methods, each with the statements that contribute most."""

import math
from collections.abc import Iterable, Iterator

from click import style
from msgspec.structs import replace

from cfgprob.analysis.costs.results import FileCost, MethodCost
from cfgprob.wording import MARKS, amount, percent, plural, printable, shorten

# Costs in different units cannot be compared, so each unit has a list of its own.
_TITLES = {
    "profile": "Cost per call, in the unit of the profile's `cost` entries",
    "statement": "Statements run per call: these methods have no `cost` entry, so each statement counts one",
}
_INDENT = " " * 12

Row = tuple[str, MethodCost]  # a method, and the path of its file


def write_costs(files: Iterable[FileCost], discount: float | None, most: int | None, advice: str) -> Iterator[str]:
    """Write up to `most` methods for each unit, or all of them if it is None. `advice` says how to measure."""
    rows = []
    for file in files:
        for method in file.methods:
            rows.append((file.path, replace(method, statements=[], branches=[])))  # These would only fill memory.
    rows.sort(key=lambda row: -row[1].cost)

    has_estimates = False
    for unit, title in _TITLES.items():
        in_unit = [(path, method) for path, method in rows if method.unit == unit]
        if not in_unit:
            continue
        yield style(title, bold=True) + "\n\n"
        shown = _choose(in_unit, most)
        for path, method in shown:
            has_estimates |= method.basis == "estimate"
            yield from _write_method(path, method, discount)
        if len(shown) < len(in_unit):
            yield f"{plural(len(in_unit) - len(shown), 'more method')}: --all shows them.\n\n"
    yield style("A method's cost is its own: what it calls counts only by `cost` entries.", dim=True) + "\n"
    if has_estimates:
        yield style(f"~ rests on an estimate. To measure it: {advice}", dim=True) + "\n"


def _choose(rows: list[Row], most: int | None) -> list[Row]:
    """Methods that may never end would fill the list. They get a quarter of it, and any room that others leave."""
    if most is None:
        return rows
    endless = [row for row in rows if row[1].cost == math.inf]
    finite = [row for row in rows if row[1].cost != math.inf]
    shown = endless[: max(most // 4, most - len(finite))]
    return shown + finite[: most - len(shown)]


def _write_method(path: str, method: MethodCost, discount: float | None) -> Iterator[str]:
    yield style(f"{_figure(method, method.cost):>10}  {printable(method.id)}", bold=True)
    yield style(f"  {printable(path)}:{method.line}", dim=True) + "\n"
    for note in _notes(method, discount):
        yield f"{_INDENT}{note}\n"
    for statement in method.costliest:
        cost = "" if statement.cost == math.inf else _figure(method, statement.cost)
        code = style(printable(shorten(statement.code, 70)), dim=True)
        yield f"{_INDENT}{percent(statement.share):>6} {cost:>9}  line {statement.line}: {code}\n"
    yield "\n"


def _notes(method: MethodCost, discount: float | None) -> Iterator[str]:
    if method.calls == 0:
        yield "never ran: this is what a call would cost"
    if method.calls and method.cost < math.inf:
        yield f"{_figure(method, method.calls * method.cost)} in all, over {plural(method.calls, 'call')}"
    if method.discounted_cost is not None:
        yield f"{_figure(method, method.discounted_cost)} discounted by {discount} a statement"
    if method.long_run_cost is None:  # Every call ends.
        return
    in_the_long_run = f"{_figure(method, method.long_run_cost)} per statement in the long run"
    if method.ending_cost is None:  # No call ends.
        yield f"never returns: {in_the_long_run}"
    else:
        yield f"{MARKS.get(method.basis, '')}{percent(method.endless)} of calls never return: {in_the_long_run}"
        yield f"the others cost {_figure(method, method.ending_cost)} each"


def _figure(method: MethodCost, cost: float) -> str:
    """Write a cost with the mark of the method's basis. The word `endless` is no figure, and gets no mark."""
    if cost == math.inf:
        return amount(cost)
    return MARKS.get(method.basis, "") + amount(cost)
