"""`FILE:LINE` and `FILE:LINE:COLUMN`, and the statement or method that they mean."""

import re
from typing import NamedTuple

from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.problems import InputError
from cfgprob.frontends.sites import Statement

_PLACE = re.compile(r"(.+?):(\d{1,9})(?::(\d{1,9}))?", re.DOTALL)
_COMPOUND = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "catch", "synchronized"})


class Location(NamedTuple):
    path: str
    line: int
    column: int | None = None


def read_location(text: str) -> Location:
    if not (found := _PLACE.fullmatch(text)):
        raise InputError("", None, f"`{text}` is no place: write FILE:LINE, as in src/shop/Cart.java:42")
    return Location(found[1], int(found[2]), int(found[3]) if found[3] else None)


def find_statement(file: SolvedFile, place: Location) -> tuple[Solved, Statement]:
    """With a column, the innermost one there. Else the first that starts on the line, or one that runs across it."""
    source, here = file.flows.source, (place.line, place.column or 0)
    everything = [(method, statement) for method in file.methods for statement in method.flow.statements]
    everything.sort(key=lambda pair: pair[1].start)
    around = [pair for pair in everything if source.locate(pair[1].start) <= here < source.locate(pair[1].end)]
    starting = [pair for pair in everything if source.line(pair[1].start) == place.line]
    if around and (place.column or not starting):
        method, statement = around[-1]
        branches = [each for each in method.flow.branches if each.start >= statement.start]
        in_header = any(source.line(each.start) <= place.line <= source.line(each.end) for each in branches)
        in_body = any(
            each is not method and _spans(each, place) and each.flow.start > statement.start for each in file.methods
        )
        if (statement.kind not in _COMPOUND or in_header or source.line(statement.start) == place.line) and not in_body:
            return method, statement
    if starting:
        return starting[0]
    lines = {source.line(statement.start) for _, statement in everything}
    raise _nothing_there(file, place, "statement", lines)


def find_method(file: SolvedFile, place: Location) -> Solved:
    """The innermost one there. Without a column, a lambda counts only on lines that it has to itself."""
    source = file.flows.source
    found = [method for method in file.methods if _spans(method, place)]
    if place.column:
        here = place.line, place.column
        found = [each for each in found if source.locate(each.flow.start) <= here < source.locate(each.flow.end)]
    else:
        found = [
            each for each in found if each.flow.kind != "lambda" or source.line(each.flow.start) < place.line
        ] or found
    if not found:
        raise _nothing_there(file, place, "method", {source.line(method.flow.name_start) for method in file.methods})
    return found[-1]


def _spans(method: Solved, place: Location) -> bool:
    source = method.weights.file.source
    return source.line(method.flow.start) <= place.line <= source.line(method.flow.end - 1)


def _nothing_there(file: SolvedFile, place: Location, noun: str, lines: set[int]) -> InputError:
    nearest = sorted(sorted(lines, key=lambda line: (abs(line - place.line), line))[:3])
    remedy = f"The nearest start on lines {', '.join(map(str, nearest))}" if nearest else "The file has none"
    if file.flows.problems:
        remedy += f". Part of the file could not be read: {file.flows.problems[0]}"
    return InputError(file.flows.source.path, place.line, f"there is no {noun} on this line. {remedy}")
