"""Writes results as JSON. Each file's results take one line, and are written as soon as they are ready."""

from collections.abc import Iterable, Iterator
from typing import Any

from msgspec.json import encode

from cfgprob.analysis.statements.results import ResultsQuestion
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.problems import Problem


class EncodeFiles(ResultsQuestion[bytes]):
    """Answers with each file's results as JSON. Bytes pass between processes much faster than objects do."""

    def answer(self, files: list[SolvedFile]) -> list[bytes]:
        return [encode(file) for file in self.describe(files)]

    def answer_type(self) -> Any:
        return bytes


def write_json(files: Iterable[bytes], problems: list[Problem]) -> Iterator[bytes]:
    """Put the files into one document. `problems` may still grow meanwhile: it is read after the last file."""
    yield b'{"version":1,"files":['
    separator = b"\n"
    for file in files:
        yield separator
        yield file
        separator = b",\n"
    yield b'\n],"problems":' + encode(problems) + b"}\n"
