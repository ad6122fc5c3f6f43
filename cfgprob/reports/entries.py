"""Writes what `cfgprob entries` found, as a table for each kind of entry point."""

from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath

from click import style

from cfgprob.analysis.entries.results import Entry
from cfgprob.wording import plural, printable

_TITLES = {"http": "route", "listener": "listener", "job": "scheduled job", "main": "main method"}
_WIDEST_NAME = 50  # A longer name pushes only its own row to the right.
_SHARED = "+"
_NONE_FOUND = (
    "No entry point was found. cfgprob knows `main`, Spring's and JAX-RS's routes, servlets, scheduled jobs, and "
    "Kafka, JMS, Rabbit and event listeners.\n"
)


def write_entries(entries: list[Entry], advice: str) -> Iterator[str]:
    """`advice` says how to measure."""
    if not entries:
        yield _NONE_FOUND
        return
    ways_in = Counter((entry.path, entry.method) for entry in entries)
    has_calls = any(entry.calls is not None for entry in entries)
    is_shared = {entry: entry.calls is not None and ways_in[entry.path, entry.method] > 1 for entry in entries}
    width = min(max(len(entry.name) for entry in entries), _WIDEST_NAME)
    for kind, title in _TITLES.items():
        if of_kind := [entry for entry in entries if entry.kind == kind]:
            yield style(plural(len(of_kind), title), bold=True) + "\n"
            for entry in of_kind:
                calls = _calls(entry, is_shared[entry]) if has_calls else ""
                yield f"{calls}  {printable(entry.name):<{width}}  {style(_place(entry), dim=True)}\n"
            yield "\n"
    if not has_calls:
        yield style(f"To count their calls: {advice}", dim=True) + "\n"
        return
    yield style("The number is how often the method was called; ? if no profile says.", dim=True) + "\n"
    if any(is_shared.values()):
        yield style(f"{_SHARED} The method has several entries, and these are the calls of them all.", dim=True) + "\n"


def _calls(entry: Entry, is_shared: bool) -> str:
    number = "?" if entry.calls is None else f"{entry.calls:,.0f}"
    return f"{number:>11}{_SHARED if is_shared else ' '}"


def _place(entry: Entry) -> str:
    method = entry.method.partition("(")[0].rpartition(".")[2]
    return printable(f"{PurePath(entry.path).name}:{entry.line} {method}")
