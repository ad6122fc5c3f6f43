"""Tells in how many calls a statement inside a loop started.

The agent counts such calls at edges and steps, so the statement's *place* in the bytecode is needed. Several passages
may hold one statement. Its place is where they have all met:

    while (more()) {
        if (isOdd()) tick();       the passages from "true" and from "false" both hold `tock();`
        tock();                    its place is the first step that they share
    }

Copies of a `finally` block never meet, and neither do the jumps of `if (a || b) continue;`. For those the agent has
counters that several places share.
"""

from collections import defaultdict

from cfgprob.frontends.sites import Statement, Unwinding
from cfgprob.profiles.recording.agent.matching.blaming import Blame
from cfgprob.profiles.recording.agent.matching.routes import Stop
from cfgprob.profiles.recording.agent.matching.tally import Place, Tally
from cfgprob.profiles.recording.agent.matching.walking import Match, Origin, Passage


class Reach:
    def __init__(self, match: Match, tally: Tally, blames: dict[int, Blame]) -> None:
        self._tally = tally
        self._blames = blames
        self._holders: dict[Stop, list[Passage]] = defaultdict(list)
        self._origins: dict[int, set[Origin]] = defaultdict(set)  # for each step, those of the passages through it
        self._offsets: dict[Origin, int] = {}  # where in the source each origin is
        for passage in match.distinct_passages():
            if tally.entered(passage.origin):  # One that never ran adds nothing, and so need not be met.
                for stop in passage.route.stops:
                    self._holders[stop].append(passage)
                for index in passage.stretch.steps:
                    self._origins[index].add(passage.origin)
            if passage.branch and passage.fork:
                self._offsets.update((edge, passage.branch.site.start) for _, edge in passage.fork.outcomes)
        for step, site in match.handlers.items():
            self._offsets[step] = site.block.start if isinstance(site, Unwinding) else site.start

    def of(self, statement: Statement, starts: int, calls: int) -> int | None:
        """Return None if the counts do not tell."""
        if starts <= 1 or calls == 1:
            return min(starts, 1)
        holders = self._holders[statement]
        origins = {passage.origin for passage in holders}
        windows = [self._window(passage, statement, origins) for passage in holders]
        places = {max(window, key=self._origins_met) for window in windows if window}
        # A window is empty after a `close()` that is skipped for null. Its passage still tells whether it repeats.
        nearby = [self._places(each, origins)[-1] for each, window in zip(holders, windows, strict=True) if not window]
        if len(origins) == len(holders) and not any(map(self._tally.repeats, [*places, *nearby])):
            return starts
        known = [reach for place in places if (reach := self._tally.reach(place)) is not None]
        if not nearby and len(known) == len(places):
            if max(known) >= min(sum(known), calls, starts):
                return min(max(known), starts)
            if self._tally.exclude_each_other(places):
                return sum(known)
        # A call that comes from inside the statement, as from the body of a loop, has started the statement too.
        origins |= {origin for origin, offset in self._offsets.items() if statement.start <= offset < statement.end}
        return self._shared_count([self._window(passage, statement, origins) for passage in holders])

    def _origins_met(self, place: Place) -> int:
        return len(self._origins[place]) if isinstance(place, int) else 1

    def _window(self, passage: Passage, statement: Statement, origins: set[Origin]) -> list[Place]:
        """Return the places on a passage that have no exception between them and a statement."""
        places = self._places(passage, origins)
        earlier = set(passage.route.stops[: passage.route.stops.index(statement)])
        first, last = 0, len(places)
        for number, place in enumerate(places):
            for index in self._steps_at(passage, place) if self._blames else ():
                blame = self._blames.get(index)
                if blame and (blame.position < 0 or blame.point in earlier):
                    first = number + 1
                elif blame:
                    last = min(last, number + 1)
        return places[first:last]

    def _places(self, passage: Passage, origins: set[Origin]) -> list[Place]:
        """Return the edges and steps that every call on a passage takes, until one from another origin joins it."""
        places: list[Place] = [] if isinstance(passage.origin, int) else [passage.origin]
        for index in passage.stretch.steps:
            if index in passage.stretch.aside:
                continue
            if not self._origins[index] <= origins:
                break
            places.append(index)
            if len(edges := self._tally.steps[index].next) == 1:
                places.append(edges[0])
        return places

    def _steps_at(self, passage: Passage, place: Place) -> list[int]:
        """Return the step at a place, and the steps of the detour that starts there."""
        if not isinstance(place, int):
            return []
        steps = passage.stretch.steps
        found = [place]
        if passage.stretch.aside:
            for index in steps[steps.index(place) + 1 :]:
                if index not in passage.stretch.aside:
                    break
                found.append(index)
        return found

    def _shared_count(self, windows: list[list[Place]]) -> int | None:
        """Look for a counter that is in each of the windows, and nowhere else that a call got to."""
        inside = {place for window in windows for place in window}
        for counter, places in self._tally.groups.items():
            is_in_each = all(not places.isdisjoint(window) for window in windows)
            if is_in_each and all(self._tally.reach(place) == 0 for place in places - inside):
                return self._tally.group_reach(counter)
        return None
