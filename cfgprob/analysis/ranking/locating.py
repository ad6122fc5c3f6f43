"""Matches another tool's findings to our sources. `Sources` finds the file, and `LocateFindings` the line's reach."""

import posixpath
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from cfgprob import results
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.analysis.ranking.regions import Position
from cfgprob.engine.batch import Solved
from cfgprob.engine.locations import Location, find_method, find_statement
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.java.features.shapes import tokens_between
from cfgprob.frontends.problems import InputError
from cfgprob.project.files import JavaFile, package_of

# Why a finding could not be matched. Each follows a number in the summary, as in "3 without a line".
NO_FILE = "in a file that is not among the sources"
AMBIGUOUS = "in a file that fits several sources"
NO_LINE = "without a line"
PAST_THE_END = "past the end of the file"
NO_CODE = "outside the code of any method"

_OPENING_TOKENS = ("{", ":", "->", "else")  # A line that ends with one of these leads into the statement after it.


class Placed(Struct):
    """The code that a finding was matched to."""

    path: str  # of our source file
    method: str  # the method's id
    calls: float | None  # of that method; None if no profile gives them
    result: results.Statement  # the numbers of the statement

    @property
    def runs(self) -> float:
        """How many calls reach it. A method without recorded calls counts as called once."""
        return self.result.reach * (1 if self.calls is None else self.calls)


class Located(NamedTuple):
    """The answer of `LocateFindings` for one file."""

    path: str
    code_at: dict[Position, Placed]  # a position outside the code of any method is left out


class Sources:
    """Finds the source file that a tool's path means.

    Tools write paths from the source root (shop/Cart.java), from the project's root (src/shop/Cart.java), or from the
    root of another machine (/ci/build/src/shop/Cart.java). So paths are compared from their ends.
    """

    def __init__(self, files: Sequence[JavaFile], encoding: str | None) -> None:
        self._encoding = encoding
        self._by_name: dict[str, list[JavaFile]] = {}
        for file in files:
            self._by_name.setdefault(file.stem + ".java", []).append(file)

    def find(self, path: str) -> JavaFile | str:
        """Return the file whose path ends most like this one, or else the reason why there is none."""
        path = posixpath.normpath(path)
        theirs = path.split("/")
        scores: dict[JavaFile, tuple[bool, int]] = {}
        for file in self._by_name.get(theirs[-1], ()):
            ours = (file.member or Path(file.location).as_posix()).split("/")
            shared = _count_shared_ending(ours, theirs)
            # If the paths differ further up, the package must agree, or this is another class of the same name.
            if shared == len(theirs) or self._ends_with_package(theirs[:-1], file):
                scores[file] = (file.path == path, shared)  # The very same path beats any other.
        if not scores:
            return NO_FILE
        best_score = max(scores.values())
        best = [file for file, score in scores.items() if score == best_score]
        return best[0] if len(best) == 1 else AMBIGUOUS

    def _ends_with_package(self, folders: list[str], file: JavaFile) -> bool:
        try:
            package = package_of(file.read(self._encoding))
        except InputError:
            return False
        return _count_shared_ending(folders, package) == len(package)


def _count_shared_ending(one: Sequence[str], other: Sequence[str]) -> int:
    """Return how many names two paths share at their ends: 2 for a/p/A.java and b/p/A.java."""
    count = 0
    for name, other_name in zip(reversed(one), reversed(other), strict=False):
        if name != other_name:
            break
        count += 1
    return count


class LocateFindings(Question[Located]):
    """Asks for the code at some positions of each file."""

    def __init__(self, positions: dict[str, set[Position]]) -> None:
        self._positions = positions  # by the path of the file

    def answer(self, files: list[SolvedFile]) -> list[Located]:
        return [self._locate_all(file) for file in files]

    def _locate_all(self, file: SolvedFile) -> Located:
        source = file.flows.source
        subjects = {method: Subject(method) for method in file.methods}
        lines = {each: range(source.line(each.flow.start), source.line(each.flow.end - 1) + 1) for each in subjects}
        code_at = {}
        for position in self._positions[source.path]:
            # A file can have thousands of findings, so each search gets only the methods that span its line.
            nearby = replace(file, methods=[method for method in file.methods if position.line in lines[method]])
            if placed := _locate(nearby, Location(source.path, position.line, position.column), subjects):
                code_at[position] = placed
        return Located(source.path, code_at)


def _locate(file: SolvedFile, location: Location, subjects: dict[Solved, Subject]) -> Placed | None:
    """Return the code at a location, or None if no method has any there."""
    with suppress(InputError):  # which means that no statement is there
        method, statement = find_statement(file, location)
        subject = subjects[method]
        return Placed(location.path, subject.flow.id, subject.calls, subject.results[statement])
    try:
        subject = subjects[find_method(file, Location(location.path, location.line))]
    except InputError:
        return None
    result = _between_statements(subject, location)
    return Placed(location.path, subject.flow.id, subject.calls, result) if result else None


def _between_statements(subject: Subject, location: Location) -> results.Statement | None:
    """Return the numbers for a line of a method on which there is no statement, or None if it has no code that runs."""
    line = location.line
    before = [statement for statement, result in subject.results.items() if result.line <= line]
    after = [statement for statement, result in subject.results.items() if result.line > line]
    if not before:  # This is the method's heading, which every call passes.
        column = location.column or 1
        return results.Statement(line, column, end_line=line, kind="method", reach=1.0, visits=1.0, basis="structure")
    if not after:
        return None
    tokens = tokens_between(subject.file, subject.flow, before[-1].start, after[0].start)
    on_line = [token.text for token in tokens if subject.source.line(token.start) == line]
    if on_line and on_line[-1] in _OPENING_TOKENS:  # as with `case 1:`, `} else {` or `finally {`
        return subject.results[after[0]]
    return None
