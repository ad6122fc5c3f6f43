"""Reads a location, written as `FILE:LINE` or `FILE:LINE:COLUMN`, and finds the statement or method that it means.

The commands that ask about one place use this, and so does the editor, for the place under the cursor.
"""

import re
from typing import NamedTuple

from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.frontends.sites import Statement
from cfgprob.frontends.source import Source

_LOCATION = re.compile(r"(?P<path>.+?):(?P<line>\d{1,9})(?::(?P<column>\d{1,9}))?", re.DOTALL)
_KINDS_WITH_A_BODY = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "catch", "synchronized"})
_LINES_SUGGESTED = 3  # when there is nothing at the location


class Location(NamedTuple):
    """A place in a source file. Lines and columns count from 1."""

    path: str
    line: int
    column: int | None = None


def read_location(text: str) -> Location:
    found = _LOCATION.fullmatch(text)
    if not found:
        raise error_without_file(f"`{text}` is no place: write FILE:LINE, as in src/shop/Cart.java:42")
    column = int(found["column"]) if found["column"] else None
    return Location(found["path"], int(found["line"]), column)


def find_statement(file: SolvedFile, location: Location) -> tuple[Solved, Statement]:
    """Return the statement at a location, and its method. Raises `InputError` if there is none.

    With a column, it is the innermost statement there. Without one, it is the first that starts on the line, or else
    one that runs across the line:

        1  if (ready) send(a,      line 1 means the `if`, and 1:12 means the call of `send`
        2                  b);     line 2 means the call of `send`
    """
    source = file.flows.source
    statements: list[tuple[Solved, Statement]] = []
    for method in file.methods:
        statements += [(method, statement) for statement in method.flow.statements]
    statements.sort(key=lambda pair: pair[1].start)
    around = [(method, each) for method, each in statements if _holds(source, each, location)]
    starting = [(method, each) for method, each in statements if source.line(each.start) == location.line]

    if around and (location.column or not starting):
        method, innermost = around[-1]
        if _is_own_place(file, method, innermost, location):
            return method, innermost
    if starting:
        return starting[0]
    raise _nothing_there(file, location, "statement", {source.line(each.start) for _, each in statements})


def find_statement_to_explain(file: SolvedFile, location: Location) -> tuple[Solved, Statement]:
    """Do as `find_statement`, but without a column pass over a lambda that has no braces and starts on the line.

    Its body runs in every call of the lambda, which tells nothing of how likely the line is, or how often it fails:

        1  return find(id)
        2      .orElseThrow(() -> new Gone());     line 2 means the `return`
    """
    method, statement = find_statement(file, location)
    if statement.kind == "lambda" and not location.column:
        line, column = file.flows.source.locate(method.flow.start)
        if line == location.line and column > 1:
            return find_statement(file, location._replace(column=column - 1))
    return method, statement


def _is_own_place(file: SolvedFile, method: Solved, statement: Statement, location: Location) -> bool:
    """Tell whether a location within a statement belongs to it, and is not just a gap in a body that it holds."""
    source = file.flows.source
    line = location.line
    for other in file.methods:
        if other is method or other.flow.start <= statement.start:
            continue
        shares_its_line = other.flow.kind == "lambda" and location.column  # as in `.map(x -> f(x))`
        if _holds(source, other.flow, location) if shares_its_line else _has_line(source, other.flow, line):
            return False  # The location is in a lambda or a class inside the statement.
    if statement.kind not in _KINDS_WITH_A_BODY or source.line(statement.start) == line:
        return True
    # A condition may run over several lines, and that of a `do` comes after the body.
    branches = [branch for branch in method.flow.branches if branch.start >= statement.start]
    return any(source.line(branch.start) <= line <= source.line(branch.end) for branch in branches)


def find_method(file: SolvedFile, location: Location) -> Solved:
    """Return the innermost method at a location. Raises `InputError` if there is none.

    Without a column, the line on which a lambda starts means the method around the lambda.
    """
    source = file.flows.source
    found = [method for method in file.methods if _has_line(source, method.flow, location.line)]
    if location.column:
        found = [method for method in found if _holds(source, method.flow, location)]
    else:
        preferred = [
            each for each in found if each.flow.kind != "lambda" or source.line(each.flow.start) < location.line
        ]
        found = preferred or found
    if not found:
        raise _nothing_there(file, location, "method", {source.line(each.flow.name_start) for each in file.methods})
    return found[-1]


def _holds(source: Source, code: Statement | Flow, location: Location) -> bool:
    """Tell whether a location lies within some code. Without a column, it lies just before the start of its line."""
    return source.locate(code.start) <= (location.line, location.column or 0) < source.locate(code.end)


def _has_line(source: Source, flow: Flow, line: int) -> bool:
    return source.line(flow.start) <= line <= source.line(flow.end - 1)


def _nothing_there(file: SolvedFile, location: Location, noun: str, lines: set[int]) -> InputError:
    """Return the error for a location with no statement or method. `lines` are those on which one does start."""
    by_distance = sorted(lines, key=lambda line: (abs(line - location.line), line))
    nearest = sorted(by_distance[:_LINES_SUGGESTED])
    remedy = f"The nearest start on lines {', '.join(map(str, nearest))}" if nearest else "The file has none"
    if file.flows.problems:
        remedy += f". Part of the file could not be read: {file.flows.problems[0]}"
    return InputError(file.flows.source.path, location.line, f"there is no {noun} on this line. {remedy}")
