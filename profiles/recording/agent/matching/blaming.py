"""Tells at which throw point of the source a step's exceptions were thrown.

A passage may hold many steps and many statements. Both run in the same order, so each step that can throw is given to
a statement such that the order is kept, and as many calls, lines and handlers as possible agree:

    count++;                 (no step that can throw)
    cells[0] = read();       load cells, int 0, call read, op
    cells[1] = 5;            load cells, int 1, int 5, op
"""

from collections import defaultdict
from typing import NamedTuple

from cfgprob.frontends.sites import Handler, Statement, ThrowPoint, Unwinding
from cfgprob.frontends.source import Source
from cfgprob.profiles.recording.agent.matching.forks import TRUE
from cfgprob.profiles.recording.agent.matching.glue import calls_in
from cfgprob.profiles.recording.agent.matching.routes import RAISE
from cfgprob.profiles.recording.agent.matching.walking import Match, Origin, Passage

# How much each kind of agreement is worth.
_HANDLERS = 16
_CALL = 8
_LINE = 4
_RISK = 2
_OWN_POINT = 1  # The step before it was given to another throw point.


class Blame(NamedTuple):
    point: ThrowPoint
    passage: Passage
    position: int  # the point's among the stops of that passage; -1 if it comes before them all
    is_written: bool  # The step is the end of a `throw` statement or of a failed `assert`.


class _Piece(NamedTuple):
    """A whole statement, operand or arm on a route."""

    point: ThrowPoint
    position: int
    calls: set[str]
    lines: range


class Blaming:
    def __init__(self, source: Source, match: Match) -> None:
        self._source = source
        self._match = match
        self._steps = match.glue.steps
        self._passages_through: dict[int, list[Passage]] = defaultdict(list)
        self._next_items: dict[Origin, ThrowPoint] = {}  # for each edge into the body of a for-each loop
        for passage in match.passages:
            for index in self._steps_of(passage):
                self._passages_through[index].append(passage)
            if passage.branch and passage.fork and passage.branch.owner.kind == "foreach":
                edge = dict(passage.fork.outcomes)[TRUE]
                self._next_items[edge] = passage.route.points()[-1]
        self._aligned: dict[Passage, dict[int, _Piece]] = {}

    def _steps_of(self, passage: Passage) -> list[int]:
        return passage.stretch.steps + (passage.fork.inside if passage.fork else [])

    def is_on_a_passage(self, index: int) -> bool:
        return index in self._passages_through

    def unwinding_that_ends_at(self, index: int) -> Unwinding | None:
        """Return the copy of a `finally` block whose exception a step throws on, if it does."""
        for passage in self._passages_through.get(index, ()):
            stops = passage.route.stops
            if index == passage.stretch.last and stops and isinstance(stops[-1], Unwinding):
                return stops[-1]
        return None

    def blame(self, index: int) -> Blame | None:
        """Return None if the source has no throw point for a step, as for an `assert` without a message."""
        passage = self._passages_through[index][0]
        route = passage.route
        if index == passage.stretch.last and route.end == RAISE:
            last = route.stops[-1] if route.stops else None
            return Blame(last, passage, len(route.stops) - 1, True) if isinstance(last, ThrowPoint) else None
        if passage not in self._aligned:
            self._aligned[passage] = self._align(passage)
        piece = self._aligned[passage].get(index)
        return Blame(piece.point, passage, piece.position, False) if piece else None

    def _align(self, passage: Passage) -> dict[int, _Piece]:
        """Find the best order-keeping choice of a piece for each step, by dynamic programming."""
        pieces = self._pieces(passage)
        throwing = [index for index in self._steps_of(passage) if self._steps[index].throws]
        if not pieces:
            return {}
        best = [0] * len(pieces)  # the best score so far, if the latest step is given to each piece
        choices: list[list[int]] = []  # for each step and piece: the piece of the step before
        for index in throwing:
            scores = self._scores(index, pieces)
            before, totals = [], []
            earlier = 0  # the best of the pieces before this one
            for position in range(len(pieces)):
                moves_on = bool(choices) and position > 0 and best[earlier] + _OWN_POINT > best[position]
                before.append(earlier if moves_on else position)
                totals.append(scores[position] + best[before[-1]] + moves_on * _OWN_POINT)
                earlier = position if best[position] > best[earlier] else earlier
            best = totals
            choices.append(before)
        chosen = best.index(max(best))
        aligned = {}
        for index, before in zip(reversed(throwing), reversed(choices), strict=True):
            aligned[index] = pieces[chosen]
            chosen = before[chosen]
        return aligned

    def _pieces(self, passage: Passage) -> list[_Piece]:
        pieces = []
        if point := self._next_items.get(passage.origin):  # The bytecode fetches the item after its test.
            pieces.append(_Piece(point, -1, {"call next"}, self._lines(point, point)))
        calls: set[str] = set()
        last_call = None
        statement = None
        for position, stop in enumerate(passage.route.stops):
            statement = stop if isinstance(stop, Statement) else statement
            if not isinstance(stop, ThrowPoint):
                continue
            if name := self._match.routes.call_names.get(stop):
                calls.add(name)
                last_call = stop, position
            if stop.whole:
                # In `f(g(), flag ? a : b)`, the call of `g` comes right before the operand `flag`, which is harmless.
                point, place = last_call if last_call and not stop.risky else (stop, position)
                implied = {"call hasNext"} if stop.implied == ".next()" else set()
                pieces.append(_Piece(point, place, calls | implied, self._lines(statement or stop, stop)))
                calls, last_call, statement = set(), None, None
        return pieces

    def _lines(self, first: Statement | ThrowPoint, last: ThrowPoint) -> range:
        return range(self._source.line(min(first.start, last.start)), self._source.line(last.end) + 1)

    def _scores(self, index: int, pieces: list[_Piece]) -> list[int]:
        step = self._steps[index]
        calls = set(calls_in(step))
        handlers = [site for each in step.handlers if isinstance(site := self._match.handlers.get(each), Handler)]
        # A step that several passages share belongs to code that they all share.
        others = [set(each.route.points()) for each in self._passages_through[index][1:]]
        return [
            _HANDLERS * (piece.point.handlers[: len(handlers)] == handlers)
            + _HANDLERS * all(piece.point in points or piece.position < 0 for points in others)
            + _CALL * len(calls & piece.calls)
            + _LINE * any(line in piece.lines for line in step.lines)
            + _RISK * piece.point.risky
            for piece in pieces
        ]
