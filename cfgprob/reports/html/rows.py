"""The data that the pages of the report hold.

To keep the pages small, each row is written to JSON as an array. `assets/rows.js` gives the fields their names back, so
the two files must list them in the same order.

Offsets count the characters of the source as it was saved. A `basis` is a position in `results.BASES`. A *shade* is the
colour for a reach, from 0 for code that never runs to 5 for code that nearly always does.
"""

from typing import NamedTuple

from msgspec import Struct

from cfgprob.reports.highlights import Summary

NONE = -1  # in the place of an offset or a position that does not exist


class IndexRow(Struct, array_like=True, gc=False):
    """A method, as the index lists it."""

    name: str  # its id without the package
    line: int
    column: int
    calls: float | None
    shades: list[int]  # how many of its statements have each shade
    bases: list[int]  # and each basis
    lowest: float  # the lowest reach among its statements
    lowest_text: str
    busiest: float | None  # the most visits; None if they are endless
    busiest_text: str
    throws: float | None  # the share of its calls that end in an exception; None if that is unknown, or it never ran
    throws_text: str


class StatementRow(Struct, array_like=True, gc=False):
    start: int
    end: int
    kind: str
    reach: float
    reach_text: str
    visits_text: str  # empty if they equal the reach
    shade: int
    basis: int
    turn: int  # the position of the last turn on its likeliest path
    bounds: tuple[float, float, str] | None  # the least and the greatest reach, and both in words
    if_called: str = (
        ""  # in a method that never ran: its reach in words. `reach` is then 0, as for code that cannot run.
    )


class TurnRow(Struct, array_like=True, gc=False):
    """One decision on a likeliest path. Paths share their beginnings, so the turns of a method form a tree."""

    before: int  # the position of the turn before it
    line: int
    column: int
    words: str
    outcome: str
    probability: float
    text: str  # the probability in words
    basis: int
    origin: str
    so_far: str  # the probability of the path up to here


class ConditionRow(NamedTuple):
    line: int
    code: str
    text: str  # how often it is true. For a loop, it also says that this is over all tests.
    basis: int


class ThrowRow(NamedTuple):
    """Code that throws according to the profile, without being a `throw`."""

    line: int
    statement: int  # a position in `MethodRow.statements`
    code: str
    text: str  # how often it throws, in words
    origin: str


class BoxRow(NamedTuple):
    """A box of the method's drawing: see `reports/drawing.py`."""

    shape: str
    text: str
    start: int
    statement: int  # a position in `MethodRow.statements`
    shade: int
    reach_text: str


class ArrowRow(NamedTuple):
    source: int  # a position in `MethodRow.boxes`, like `target`
    target: int
    outcome: str
    probability: float
    text: str  # the probability in words; empty unless the source is a branch
    basis: int


class MethodRow(Struct, array_like=True, gc=False):
    index_row: IndexRow
    kind: str
    start: int
    end: int
    statements: list[StatementRow]
    turns: list[TurnRow]
    conditions: list[ConditionRow]
    boxes: list[BoxRow]
    arrows: list[ArrowRow]
    calls_text: str  # how often it was called and how the calls end, as far as that is known
    throwing: list[ThrowRow]


class Page(Struct):
    """All that the report knows of one source file."""

    path: str
    content: bytes  # the JSON for its own page
    methods: list[IndexRow]  # for the index, like `summary`
    summary: Summary
