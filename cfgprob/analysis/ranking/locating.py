"""The source file that a finding's path means, and the reach of its line."""

import posixpath
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from cfgprob import results
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.engine.batch import Solved
from cfgprob.engine.locations import Location, find_method, find_statement
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import InputError
from cfgprob.project.files import JavaFile, package_of

NO_FILE, AMBIGUOUS = "in a file that is not among the sources", "in a file that fits several sources"
NO_LINE, NO_CODE = "without a line", "outside the code of any method"
Spot = tuple[int, int | None]


class Placed(Struct):
    path: str
    method: str
    calls: float | None
    result: results.Statement

    @property
    def runs(self) -> float:
        """How many calls reach it. A method without recorded calls counts as called once."""
        return self.result.reach * (1 if self.calls is None else self.calls)


class Sources:
    """Tools write paths from the source root, from the project's root, or from another machine's."""

    def __init__(self, files: Sequence[JavaFile], encoding: str | None) -> None:
        self._encoding = encoding
        self._by_name: dict[str, list[JavaFile]] = {}
        for file in files:
            self._by_name.setdefault(file.stem + ".java", []).append(file)

    def find(self, path: str) -> JavaFile | str:
        """The file whose path ends most like this one, if that covers its package; or why there is none."""
        theirs = posixpath.normpath(path).split("/")[::-1]
        scores = {}
        for file in self._by_name.get(theirs[0], ()):
            ours = (file.member or Path(file.location).as_posix()).split("/")[::-1]
            shared = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(ours, theirs, strict=False))))
            if shared == len(theirs) or self._fits_package(file, theirs[1:]):
                scores[file] = file.path == posixpath.normpath(path), shared
        best = [file for file, score in scores.items() if score == max(scores.values())]
        return best[0] if len(best) == 1 else AMBIGUOUS if best else NO_FILE

    def _fits_package(self, file: JavaFile, folders: list[str]) -> bool:
        try:
            package = package_of(file.read(self._encoding))[::-1]
        except InputError:
            return False
        return folders[: len(package)] == package


class Locate(Question[tuple[str, dict[Spot, Placed]]]):
    def __init__(self, spots: dict[str, set[Spot]]) -> None:
        self._spots = spots

    def answer(self, files: list[SolvedFile]) -> list[tuple[str, dict[Spot, Placed]]]:
        return [(file.flows.source.path, self._place_all(file)) for file in files]

    def _place_all(self, file: SolvedFile) -> dict[Spot, Placed]:
        source, found = file.flows.source, {}
        subjects, lines = {method: Subject(method) for method in file.methods}, source.lines()
        spans = {it: range(source.line(it.flow.start), source.line(it.flow.end - 1) + 1) for it in file.methods}
        for line, column in self._spots[source.path]:
            near = replace(file, methods=[it for it, span in spans.items() if line in span])  # all that need searching
            with suppress(InputError):
                method, result = _place(near, Location(source.path, line, column), subjects, lines)
                found[line, column] = Placed(source.path, method.flow.id, method.calls, result)
        return found


def _place(
    file: SolvedFile, place: Location, subjects: dict[Solved, Subject], lines: list[str]
) -> tuple[Subject, results.Statement]:
    """A method's heading runs on every call. A label, an `else` or a `finally` goes with the statement after it."""
    with suppress(InputError):
        method, statement = find_statement(file, place)
        return subjects[method], subjects[method].results[statement]
    subject = subjects[find_method(file, Location(place.path, place.line))]
    statements = list(subject.results.values())
    if not statements or place.line < statements[0].line:
        return subject, results.Statement(place.line, place.column or 1, place.line, "method", 1.0, 1.0, "structure")
    after = next((each for each in statements if each.line > place.line), None)
    if after and lines[place.line - 1].partition("//")[0].rstrip().endswith(("{", ":", "->", "else")):
        return subject, after
    raise InputError(place.path, place.line, NO_CODE)
