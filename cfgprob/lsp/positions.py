"""Between places in a text and the protocol's positions, whose columns are in the units that the editor chose.

pygls has its own, but ends lines where Python does: at a form feed too, which the protocol does not.
"""

import re
from bisect import bisect_right

from lsprotocol.types import Position, Range, TextEdit

_BREAK = re.compile(r"\r\n?|\n")
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Lines:
    """Lines and columns count from 1 and columns in characters, as in the analysis."""

    def __init__(self, text: str, encoding: str, starts: list[int] | None = None) -> None:
        self.text = text
        self._codec, self._unit = _UNITS[encoding]
        self._starts = starts or [0, *(each.end() for each in _BREAK.finditer(text))]

    def __getitem__(self, line: int) -> str:
        if line > len(self._starts):
            return ""
        end = self._starts[line] if line < len(self._starts) else None
        return self.text[self._starts[line - 1] : end].rstrip("\r\n")

    @property
    def newline(self) -> str:
        return newline_of(self.text)

    def position(self, line: int, column: int | None = None) -> Position:
        """Without a column, the end of the line."""
        return Position(line - 1, self._measure(self[line][: None if column is None else column - 1]))

    def width(self, line: int) -> int:
        return self._measure(self[line])

    def place(self, position: Position) -> tuple[int, int]:
        line, units = position.line + 1, position.character
        before = self[line].encode(self._codec, "surrogatepass")[: units * self._unit]
        return line, len(before.decode(self._codec, "ignore")) + 1

    def span(self, line: int, column: int | None = None, end_column: int | None = None) -> Range:
        """Without columns, the line without its indentation."""
        line = max(1, min(line, len(self._starts)))
        column = column or len(self[line]) - len(self[line].lstrip()) + 1
        return Range(self.position(line, column), self.position(line, end_column))

    def change_to(self, text: str) -> TextEdit:
        """One edit of whole lines, which leaves those before and after it alone."""
        first = bisect_right(self._starts, _count_shared(self.text, text)) - 1
        start = self._starts[first]
        shared = _count_shared(self.text[start:][::-1], text[start:][::-1])
        last = bisect_right(self._starts, len(self.text) - shared - 1)
        if last == len(self._starts):
            return TextEdit(Range(Position(first, 0), self.position(last)), text[start:])
        kept = len(self.text) - self._starts[last]
        return TextEdit(Range(Position(first, 0), Position(last, 0)), text[start : len(text) - kept])

    def _measure(self, text: str) -> int:
        return len(text) if text.isascii() else len(text.encode(self._codec, "surrogatepass")) // self._unit


def _count_shared(one: str, other: str) -> int:
    differing = (at for at, (left, right) in enumerate(zip(one, other, strict=False)) if left != right)
    return next(differing, min(len(one), len(other)))


def newline_of(text: str) -> str:
    return found[0] if (found := _BREAK.search(text)) else "\n"
