"""JSON, one file's results to a line, written as they come."""

from collections.abc import Iterable, Iterator
from typing import Any

from msgspec.json import encode

from cfgprob.analysis.statements.results import Describing
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.problems import Problem


class Encode(Describing[bytes]):
    """Encodes where the work is done, as bytes pass between processes faster than objects."""

    def answer(self, files: list[SolvedFile]) -> list[bytes]:
        return [encode(file) for file in self.describe(files)]

    def answer_type(self) -> Any:
        return bytes


def write_json(files: Iterable[bytes], problems: list[Problem]) -> Iterator[bytes]:
    """`problems` is read after the last file."""
    yield b'{"version":1,"files":['
    for number, file in enumerate(files):
        yield b",\n" if number else b"\n"
        yield file
    yield b'\n],"problems":' + encode(problems) + b"}\n"
