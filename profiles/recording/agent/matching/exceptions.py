"""Tells where the exceptions of each throw point ended up.

The agent counts an exception from its step to the first handler. If that is a `finally` or glue, it is counted again
from there on, along with all others that passed the same way:

    try { try { a(); b(); } finally { c(); } } catch (IOException e) { }

    a() to the finally: 3     b() to the finally: 1     the finally to the catch: 2     and out of the method: 2

So how often each statement threw is exact, and so is how often each handler caught. Where several statements and
several handlers share a `finally`, as here, it is not known which of the exceptions went where. They are dealt out in
source order, after those of `throw` statements, whose handlers the source tells, and those that cannot go everywhere.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.sites import Handler, ThrowPoint, Unwinding
from cfgprob.profiles.recording.agent.matching.blaming import Blame, Blaming
from cfgprob.profiles.recording.agent.matching.routes import RAISE
from cfgprob.profiles.recording.agent.matching.tally import Tally
from cfgprob.profiles.recording.agent.matching.walking import Match
from cfgprob.profiles.recording.agent.shapes import UNCAUGHT
from cfgprob.profiles.recording.translating import name_of_handler


class _Wish(NamedTuple):
    """What the source tells of where one step's exceptions go."""

    expected: Handler | None
    hidden: list[Handler]  # They cannot get to these, as an earlier handler catches the same types.


class Exceptions:
    def __init__(self, file: FileFlows, match: Match, tally: Tally) -> None:
        self._match = match
        self._tally = tally
        self.blames: dict[int, Blame] = {}  # for the steps that threw
        self.by_point: dict[ThrowPoint, Counter[Handler | None]] = defaultdict(Counter)
        self.is_complete = True
        # For each `finally` and each handler that is glue: how many exceptions it threw on to each handler.
        self._onward: dict[Unwinding | int, Counter[int]] = defaultdict(Counter)
        blaming = Blaming(file.source, match)
        for index in sorted(tally.thrown):
            self._sort_out(blaming, index)
        wishes = {index: self._wish(file, blame) for index, blame in self.blames.items()}
        for index in sorted(wishes, key=lambda each: (not self.blames[each].is_written, -len(wishes[each].hidden))):
            for handler, count in tally.thrown[index].items():
                for final, share in self._follow(handler, count, wishes[index]):
                    self._add(self.blames[index].point, final, share)

    def _wish(self, file: FileFlows, blame: Blame) -> _Wish:
        hidden = [each for each in blame.point.handlers if not name_of_handler(file, blame.point, each)]
        return _Wish(self._expected_handler(blame) if blame.is_written else None, hidden)

    def _sort_out(self, blaming: Blaming, index: int) -> None:
        if unwinding := blaming.unwinding_that_ends_at(index):
            self._onward[unwinding].update(self._tally.thrown[index])
        elif not blaming.is_on_a_passage(index):
            return  # It is in a handler that is glue.
        elif blame := blaming.blame(index):
            self.blames[index] = blame
        elif self._tally.steps[index].code[-1] != "throw":
            self.is_complete = False

    def _expected_handler(self, blame: Blame) -> Handler | None:
        """Return the handler to which the graph leads a `throw`."""
        point = blame.point
        flow, _ = self._match.routes.locate(blame.passage.route.vertices[-1])
        targets = [flow.targets[edge] for edge in flow.edges(point.vertices[0])]
        assert blame.passage.route.end == RAISE
        return next((each for each in point.handlers if targets[point.edge_for(each)] == targets[0]), None)

    def _follow(self, step: int, count: int, wish: _Wish) -> Iterator[tuple[Handler | None, int]]:
        """Yield where some exceptions ended up that went to the handler at a step."""
        site = self._match.handlers.get(step)
        if step == UNCAUGHT or isinstance(site, Handler):
            yield site if isinstance(site, Handler) else None, count
            return
        onward = self._onward[site] if site else self._onward_from_glue(step)
        for later in sorted(onward, key=lambda each: self._unlikelihood(each, wish)):
            if share := min(count, onward[later]):
                onward[later] -= share
                count -= share
                yield from self._follow(later, share, wish)
        if count:  # The `finally` jumped or threw, and so dropped them.
            yield wish.expected, count

    def _unlikelihood(self, step: int, wish: _Wish) -> int:
        site = self._match.handlers.get(step)
        if step != UNCAUGHT and not isinstance(site, Handler):
            return 1
        if site in wish.hidden:
            return 3
        return 0 if site is wish.expected else 2

    def _onward_from_glue(self, step: int) -> Counter[int]:
        if step not in self._onward:
            inside = self._match.glue.only_throws(step)
            self.is_complete &= inside is not None
            thrown = [self._tally.thrown[index] for index in inside or () if index in self._tally.thrown]
            total: Counter[int] = sum(thrown, Counter())
            self._onward[step] = Counter({later: n for later, n in total.items() if later not in (inside or ())})
        return self._onward[step]

    def _add(self, point: ThrowPoint, handler: Handler | None, count: int) -> None:
        if handler is None or handler in point.handlers:
            self.by_point[point][handler] += count
        else:
            self.is_complete = False
