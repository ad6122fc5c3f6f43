"""A file's text, and the way from the parser's offsets back to places in it."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np


class Source(ABC):
    """`text` is the file as saved. `code` is what the parser reads, and every offset in a flow graph refers to it.

    The two run in step except at `shifts`: pairs of an offset in `code` and the index in `text` that it stands for.
    Lines end at LF, CRLF or CR. Lines and columns count from 1, columns in characters.
    """

    def __init__(self, path: str, text: str, code: bytes, shifts: Sequence[tuple[int, int]] = ()) -> None:
        self.path = path
        self.text = text
        self.code = code
        self._offsets = [offset for offset, _ in shifts]
        self._lags = [0, *(index - offset for offset, index in shifts)]
        self.line_starts = _find_line_starts(text)

    def index(self, offset: int) -> int:
        """Where an offset of `code` is in `text`."""
        return offset + self._lags[bisect_right(self._offsets, offset)] if self._offsets else offset

    def line(self, offset: int) -> int:
        return bisect_right(self.line_starts, self.index(offset) if self._offsets else offset)

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset."""
        index = self.index(offset) if self._offsets else offset
        line = bisect_right(self.line_starts, index)
        return line, index - self.line_starts[line - 1] + 1

    def span(self, start: int, end: int) -> tuple[int, int, int]:
        """The line and column at which a stretch starts, and its last line."""
        starts, last = self.line_starts, end - 1
        if self._offsets:
            start, last = self.index(start), self.index(last)
        line = bisect_right(starts, start)
        ends_here = line == len(starts) or last < starts[line]
        return line, start - starts[line - 1] + 1, line if ends_here else bisect_right(starts, last, line)

    def lines(self) -> list[str]:
        ends = [*self.line_starts[1:], len(self.text)]
        lines = [self.text[start:end] for start, end in zip(self.line_starts, ends, strict=True)]
        return [line.rstrip("\r\n") for line in lines if line]

    @abstractmethod
    def quote(self, start: int, end: int) -> str:
        """A stretch of code on one line, as people and profiles name it."""

    @staticmethod
    @abstractmethod
    def key(text: str) -> str:
        """What is the same for all spellings of a stretch of code."""


def _find_line_starts(text: str) -> list[int]:
    if "\r" in text:
        text = text.replace("\r\n", " \n").replace("\r", "\n")
    characters = np.frombuffer(b"\n" + text.encode("ascii", "replace"), np.uint8)
    starts: list[int] = (characters == ord("\n")).nonzero()[0].tolist()
    return starts
