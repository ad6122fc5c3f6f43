"""What `cfgprob entries` finds. These types are public, and their fields are those of the JSON."""

from msgspec import Struct

from cfgprob.frontends.problems import Problem


class Entry(Struct, frozen=True):
    """One way into the program. A method that serves several routes has an entry for each."""

    method: str  # its id, as in a profile
    kind: str  # "http", "listener", "job" or "main"
    name: str  # as people say it, such as "POST /orders/{id}"
    path: str
    line: int
    calls: float | None  # of the method, by all its routes and callers; None if no profile gives them


class EntryReport(Struct):
    version: int
    entries: list[Entry]
    problems: list[Problem]
