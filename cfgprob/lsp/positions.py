"""Converts between cfgprob's lines and columns, and the positions of the Language Server Protocol.

cfgprob counts both from 1, and columns in characters. The protocol counts both from 0, and columns in the units of an
encoding that the editor chooses. In `"😀" + x` the `x` is in column 7, and at position 7 in UTF-16 but 9 in UTF-8.

pygls can convert too, but it ends a line wherever Python does, as at a form feed. The protocol does not.
"""

import re
from bisect import bisect_right

from lsprotocol.types import Position, Range, TextEdit

_BREAK = re.compile(r"\r\n?|\n")
# For each of the protocol's encodings: Python's codec for it, and the bytes in one unit.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Lines:
    """A text, by lines. Every `line` and `column` here is counted as cfgprob counts them."""

    def __init__(self, text: str, encoding: str, starts: list[int] | None = None) -> None:
        """`starts` has the index at which each line starts, for a caller that knows those already."""
        self.text = text
        self._codec, self._unit = _UNITS[encoding]
        self._starts = starts or [0, *(each.end() for each in _BREAK.finditer(text))]

    def __getitem__(self, line: int) -> str:
        """Return a line without its line break. A line past the end is empty."""
        if line > len(self._starts):
            return ""
        end = self._starts[line] if line < len(self._starts) else None
        return self.text[self._starts[line - 1] : end].rstrip("\r\n")

    @property
    def newline(self) -> str:
        return newline_of(self.text)

    def position(self, line: int, column: int | None = None) -> Position:
        """Return the editor's position for a line and a column. Without a column, it is the end of the line."""
        before = self[line] if column is None else self[line][: column - 1]
        return Position(line - 1, self._measure(before))

    def width(self, line: int) -> int:
        """Return a line's length in the editor's units."""
        return self._measure(self[line])

    def locate(self, position: Position) -> tuple[int, int]:
        """Return the line and the column of one of the editor's positions."""
        line = position.line + 1
        before = self[line].encode(self._codec, "surrogatepass")[: position.character * self._unit]
        return line, len(before.decode(self._codec, "ignore")) + 1

    def span(self, line: int, column: int | None = None, end_column: int | None = None) -> Range:
        """Return a range on one line. Without columns, it is the whole line apart from its indentation."""
        line = max(1, min(line, len(self._starts)))
        column = column or len(self[line]) - len(self[line].lstrip()) + 1
        return Range(self.position(line, column), self.position(line, end_column))

    def change_to(self, text: str) -> TextEdit:
        """Return the one edit that turns this text into another. It replaces only the lines that differ."""
        # `first` is the first line that differs, and `last` the first of those that both texts end with.
        first = bisect_right(self._starts, _count_shared(self.text, text)) - 1
        start = self._starts[first]
        shared = _count_shared(self.text[start:][::-1], text[start:][::-1])
        last = bisect_right(self._starts, len(self.text) - shared - 1)
        if last == len(self._starts):  # They do not end with the same line.
            return TextEdit(Range(Position(first, 0), self.position(last)), text[start:])
        kept = len(self.text) - self._starts[last]
        return TextEdit(Range(Position(first, 0), Position(last, 0)), text[start : len(text) - kept])

    def _measure(self, text: str) -> int:
        return len(text) if text.isascii() else len(text.encode(self._codec, "surrogatepass")) // self._unit


def _count_shared(one: str, other: str) -> int:
    """Return how many characters both texts start with."""
    differing = (at for at, (left, right) in enumerate(zip(one, other, strict=False)) if left != right)
    return next(differing, min(len(one), len(other)))


def newline_of(text: str) -> str:
    """Return the line break that a text uses, so that added lines can use the same."""
    return found[0] if (found := _BREAK.search(text)) else "\n"
