"""Text to put around stretches of a source, in whatever order it is asked for."""

from enum import IntEnum

from cfgprob.frontends.source import Source


class Layer(IntEnum):
    """Which goes outside, of two that are around the same stretch. Within a layer, the earlier does."""

    BODY = 0
    STATEMENT = 1
    EXPRESSION = 2


class Edits:
    def __init__(self) -> None:
        self._pieces: list[tuple[tuple[int, ...], str, int]] = []  # order, text, and where the source goes on

    def wrap(self, start: int, end: int, before: str, after: str, layer: Layer) -> None:
        number = len(self._pieces)
        if start == end:
            self._pieces.append(((start, 1, -(1 << 62), layer, number), before + after, start))
            return
        self._pieces.append(((start, 1, -end, layer, number), before, start))
        self._pieces.append(((end, 0, -start, -layer, -number), after, end))

    def replace(self, start: int, end: int, text: str) -> None:
        """A single token."""
        self._pieces.append(((start, 2), text, end))

    def extend(self, other: "Edits") -> None:
        """`other` is for code inside, or beside, that of the edits so far."""
        shift = len(self._pieces)
        for order, text, resume in other._pieces:
            moved = (*order[:-1], order[-1] + (shift if order[1] else -shift)) if order[2:] else order
            self._pieces.append((moved, text, resume))

    def added(self) -> list[tuple[int, str]]:
        return [(order[0], text) for order, text, _ in self._pieces]

    def apply(self, source: Source) -> str:
        pieces, done = list[str](), 0
        for order, text, resume in sorted(self._pieces):
            pieces += (source.text[done : source.index(order[0])], text)
            done = source.index(resume)
        return "".join((*pieces, source.text[done:]))
