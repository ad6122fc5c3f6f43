"""Reads the count files that the agent writes. docs/count-files.md describes them.

    {"format":"cfgprob agent counts","version":1,"recording":...}     the first line
    {"shape":...}                                                     for each class: see `shapes.py`
    {"counts":...}                                                    for each class that has run
    {"end":true,"in_sight":...}                                       the last line

A file is used whole or not at all. From a part of one, code that has run would seem not to have.
"""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

from msgspec import DecodeError, Struct
from msgspec.json import Decoder, decode

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.recording.agent.shapes import ClassCounts, ClassShape
from cfgprob.profiles.recording.count_paths import AGENT_START, SOURCE_START, list_count_files

VERSION = 1

_LONGEST_FIRST_LINE = 1 << 16  # in bytes
_LEFT_OUT = "so its counts are left out: fetch it again, or remove it"
_CUT_SHORT = f"this count file is cut short, {_LEFT_OUT}"
_DAMAGED = f"this count file is damaged, {_LEFT_OUT}"
_JOINED = "this count file goes on after its last line, so its counts are left out: keep each JVM's file apart"

_Result = TypeVar("_Result")


class FirstLine(Struct):
    version: int
    recording: str = ""  # the same in all copies of one JVM's file
    serial: int = 0  # higher in a later copy
    attached: bool = False
    final: bool = False  # it was written as the JVM or the recording ended


class LastLine(Struct):
    in_sight: dict[str, list[str]]  # top-level classes, such as shop/Cart, by the address of their jar or folder
    missed: dict[str, str]  # why each of these classes was loaded without counters
    running: dict[str, list[int]] = {}  # by source name: the lines at which calls stood when the agent was attached


class CountFile(NamedTuple):
    first: FirstLine
    shapes: list[ClassShape]
    counts: dict[str, ClassCounts]  # by the id of the shape
    last: LastLine


class _Kind(Struct):
    """Just enough of a line to tell what it is. Passing over the rest is many times quicker than decoding it."""

    shape: str = ""
    counts: str = ""
    end: bool = False


_read_kind = Decoder(_Kind).decode
_read_counts = Decoder(ClassCounts).decode


class CountFileReader:
    """Reads any number of files in turn. All that it keeps of them is one copy of each shape that is wanted."""

    def __init__(self, is_wanted: Callable[[ClassShape], bool]) -> None:
        self.problems: list[Problem] = []
        self._is_wanted = is_wanted
        self._shapes: dict[str, ClassShape | None] = {}  # by id; None if it is not wanted

    def read_all(self, paths: Iterable[Path]) -> Iterator[CountFile]:
        """Yield the latest sound copy of each JVM's file, which holds all that the earlier ones do."""
        copies: dict[str, list[tuple[FirstLine, Path]]] = {}
        for file in list_count_files(paths):
            if first := self._attempt(_read_first_line, file):
                copies.setdefault(first.recording, []).append((first, file))
        for of_one_jvm in copies.values():
            for _, file in sorted(of_one_jvm, key=lambda copy: -copy[0].serial):
                if content := self._attempt(self._read, file):
                    yield content
                    break

    def _attempt(self, read: Callable[[Path], _Result], file: Path) -> _Result | None:
        try:
            return read(file)
        except InputError as error:
            self.problems.append(error.problem)
        except OSError as error:
            self.problems.append(Problem(str(file), None, f"cannot be read: {error.strerror}. Check the file"))
        return None

    def _read(self, file: Path) -> CountFile:
        shapes: dict[str, ClassShape | None] = {}
        counts: dict[str, ClassCounts] = {}
        last = None
        number = 1
        with open(file, "rb") as lines:
            first = _decode_first_line(file, lines.readline(_LONGEST_FIRST_LINE))
            for number, line in enumerate(lines, start=2):
                if line.isspace():
                    continue
                if last:
                    raise InputError(str(file), number, _JOINED)
                try:
                    kind = _read_kind(line)
                    if kind.shape:
                        shapes[kind.shape] = self._read_shape(kind.shape, line)
                    elif kind.counts and (shape := shapes[kind.counts]):
                        counts[shape.id] = _read_counts_of(shape, line)
                    elif kind.end:
                        last = decode(line, type=LastLine)
                except (DecodeError, KeyError, ValueError):
                    raise _blame(file, number, line) from None
        if not last:
            raise InputError(str(file), number, _CUT_SHORT)
        return CountFile(first, [shape for shape in shapes.values() if shape], counts, last)

    def _read_shape(self, shape_id: str, line: bytes) -> ClassShape | None:
        if shape_id not in self._shapes:
            shape = decode(line, type=ClassShape)
            self._shapes[shape_id] = shape if self._is_wanted(shape) else None
        return self._shapes[shape_id]


def _read_counts_of(shape: ClassShape, line: bytes) -> ClassCounts:
    counts = _read_counts(line)
    if not counts.fit(shape):
        raise ValueError(f"the counts of {shape.name} do not fit its shape")
    return counts


def _read_first_line(file: Path) -> FirstLine:
    with open(file, "rb") as lines:
        return _decode_first_line(file, lines.readline(_LONGEST_FIRST_LINE))


def _decode_first_line(file: Path, line: bytes) -> FirstLine:
    if line.startswith(SOURCE_START):
        message = "these counts are from counters in the sources: collect them with the `--work DIR` of that build"
        raise InputError(str(file), 1, message)
    if not (line.startswith(AGENT_START) or AGENT_START.startswith(line)):
        raise InputError(str(file), 1, "this is no count file: give the .counts files that a recorded program wrote")
    try:
        first = decode(line, type=FirstLine)
    except (DecodeError, ValueError):
        raise _blame(file, 1, line) from None
    if first.version > VERSION:
        message = f"this count file has version {first.version}, and this cfgprob reads only {VERSION}: upgrade cfgprob"
        raise InputError(str(file), 1, message)
    if not first.recording:
        raise InputError(str(file), 1, _DAMAGED)
    return first


def _blame(file: Path, number: int, line: bytes) -> InputError:
    """Return the error for a line that cannot be decoded."""
    return InputError(str(file), number, _DAMAGED if line.endswith(b"\n") else _CUT_SHORT)
