"""Collects text to put around stretches of a source, and applies it so that the pieces nest properly.

Probes may ask in any order. Wrapping `a` in `f(` and `)`, and then all of `a && b` in `[` and `]`, gives `[f(a) && b]`:
where two stretches start or end together, the longer goes outside.
"""

from enum import IntEnum
from typing import NamedTuple

from cfgprob.frontends.source import Source


class Layer(IntEnum):
    """Decides between two edits around the very same stretch: the lower layer goes outside, and then the earlier."""

    BODY = 0
    STATEMENT = 1
    EXPRESSION = 2


class _Edit(NamedTuple):
    start: int
    end: int
    before: str
    after: str
    layer: Layer


class _Replacement(NamedTuple):
    start: int
    end: int
    text: str


class _Piece(NamedTuple):
    """A text that goes in at one offset. Pieces sort into the order in which they are written."""

    offset: int
    turn: int  # one of the four below
    nesting: tuple[int, ...]  # the order among the pieces of the same offset and turn
    text: str
    resume: int  # the offset at which the source goes on


# At one offset, the stretches that end there are closed first, and those that start there are opened afterwards.
_CLOSE, _INSERT, _OPEN, _REPLACE = range(4)


class Edits:
    def __init__(self) -> None:
        self._edits: list[_Edit] = []
        self._replacements: list[_Replacement] = []

    def wrap(self, start: int, end: int, before: str, after: str, layer: Layer) -> None:
        self._edits.append(_Edit(start, end, before, after, layer))

    def replace(self, start: int, end: int, text: str) -> None:
        """Replace a single token. No other edit may start or end inside it."""
        self._replacements.append(_Replacement(start, end, text))

    def extend(self, other: "Edits") -> None:
        """Add the edits for code that is inside, or beside, that of the edits so far."""
        self._edits += other._edits
        self._replacements += other._replacements

    def added(self) -> list[tuple[int, str]]:
        """Return each text that is added, after its offset."""
        return [(piece.offset, piece.text) for piece in self._pieces()]

    def apply(self, source: Source) -> str:
        written = []
        copied = 0
        for piece in sorted(self._pieces()):
            written.append(source.text[copied : source.index(piece.offset)])
            written.append(piece.text)
            copied = source.index(piece.resume)
        written.append(source.text[copied:])
        return "".join(written)

    def _pieces(self) -> list[_Piece]:
        pieces = []
        for number, (start, end, before, after, layer) in enumerate(self._edits):
            if start == end:
                pieces.append(_Piece(start, _INSERT, (layer, number), before + after, start))
            else:
                pieces.append(_Piece(start, _OPEN, (-end, layer, number), before, start))
                pieces.append(_Piece(end, _CLOSE, (-start, -layer, -number), after, end))
        pieces += (_Piece(start, _REPLACE, (), text, end) for start, end, text in self._replacements)
        return pieces
