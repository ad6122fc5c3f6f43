"""Costs as text: the costliest methods, each with the statements that contribute most."""

import math
from collections.abc import Iterable, Iterator

from click import style
from msgspec.structs import replace

from cfgprob.analysis.costs.results import FileCost, MethodCost
from cfgprob.wording import MARKS, amount, percent, plural, printable, shorten

_TITLES = {
    "profile": "Cost per call, in the unit of the profile's `cost` entries",
    "statement": "Statements run per call: these methods have no `cost` entry, so each statement counts one",
}


def write_costs(files: Iterable[FileCost], discount: float | None, most: int | None, advice: str) -> Iterator[str]:
    """The two units cannot be compared, so each has a list of its own."""
    methods = [(file.path, replace(each, statements=[], branches=[])) for file in files for each in file.methods]
    methods.sort(key=lambda pair: -pair[1].cost)
    guessed = False
    for unit, title in _TITLES.items():
        if not (found := [pair for pair in methods if pair[1].unit == unit]):
            continue
        yield style(title, bold=True) + "\n\n"
        endless = [pair for pair in found if pair[1].cost == math.inf]
        shown = endless[: most and max(most // 4, most - len(found) + len(endless))]
        shown += found[len(endless) :][: most and most - len(shown)]
        for path, method in shown:
            guessed |= method.basis == "estimate"
            yield from _write_method(path, method, discount)
        if len(shown) < len(found):
            yield f"{plural(len(found) - len(shown), 'more method')}: --all shows them.\n\n"
    yield style("A method's cost is its own: what it calls counts only by `cost` entries.", dim=True) + "\n"
    if guessed:
        yield style(f"~ rests on an estimate. To measure it: {advice}", dim=True)
        yield "\n"


def _write_method(path: str, method: MethodCost, discount: float | None) -> Iterator[str]:
    def figure(number: float) -> str:
        return ("" if number == math.inf else MARKS.get(method.basis, "")) + amount(number)

    yield style(f"{figure(method.cost):>10}  {printable(method.id)}", bold=True)
    yield style(f"  {printable(path)}:{method.line}", dim=True) + "\n"
    notes = []
    if method.calls and method.cost < math.inf:
        notes.append(f"{figure(method.calls * method.cost)} in all, over {plural(method.calls, 'call')}")
    if method.discounted_cost is not None:
        notes.append(f"{figure(method.discounted_cost)} discounted by {discount} a statement")
    if method.long_run_cost is not None:
        chance = MARKS.get(method.basis, "") + percent(method.endless)
        who = "never returns" if method.ending_cost is None else f"{chance} of calls never return"
        notes.append(f"{who}: {figure(method.long_run_cost)} per statement in the long run")
        notes += [f"the others cost {figure(method.ending_cost)} each"] if method.ending_cost is not None else []
    yield from (f"{'':>12}{note}\n" for note in notes)
    for each in method.costliest:
        code = shorten(each.code, 70)
        cost = "" if each.cost == math.inf else figure(each.cost)
        yield f"{'':>12}{percent(each.share):>6} {cost:>9}  line {each.line}: {style(printable(code), dim=True)}\n"
    yield "\n"
