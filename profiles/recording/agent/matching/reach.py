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

from cfgprob.frontends.sites import Statement
from cfgprob.profiles.recording.agent.matching.blaming import Blame
from cfgprob.profiles.recording.agent.matching.routes import Stop
from cfgprob.profiles.recording.agent.matching.tally import Tally
from cfgprob.profiles.recording.agent.matching.walking import Origin, Passage
from cfgprob.profiles.recording.agent.shapes import Edge, Step

Place = Edge | int  # an edge, or the start of a step


class Reach:
    def __init__(self, passages: list[Passage], tally: Tally, blames: dict[int, Blame]) -> None:
        """The passages must have different origins."""
        self._tally = tally
        self._blames = blames
        self._holders: dict[Stop, list[Passage]] = defaultdict(list)
        self._origins: dict[int, set[Origin]] = defaultdict(set)  # for each step, those of the passages through it
        for passage in passages:
            if tally.entered(passage.origin):  # One that never ran adds nothing, and so need not be met.
                for stop in passage.route.stops:
                    self._holders[stop].append(passage)
                for index in passage.stretch.steps:
                    self._origins[index].add(passage.origin)

    def of(self, statement: Statement, starts: int, calls: int) -> int | None:
        """Return None if the counts do not tell."""
        if starts <= 1:
            return starts
        holders = self._holders[statement]
        origins = {passage.origin for passage in holders}
        found = [self._area(passage, statement, origins) for passage in holders]
        if not all(found):
            return None
        areas = {area[0]: area for area in found}
        if not any(map(self._tally.repeats, areas)) and len(origins) == len(holders):
            return starts
        known = [reach for place in areas if (reach := self._tally.reach(place)) is not None]
        if len(known) == len(areas) and max(known) >= min(sum(known), calls, starts):
            return min(max(known), calls, starts)
        return self._shared_count(list(areas.values()))

    def _area(self, passage: Passage, statement: Statement, origins: set[Origin]) -> list[Place]:
        """Return a statement's place in one passage, and then the later places to which just the same calls get."""
        places = self._places(passage, origins)
        position = passage.route.stops.index(statement)
        first, last = 0, len(places)
        met = 1  # how many origins have met at the first place
        for number, place in enumerate(places):
            if isinstance(place, int) and len(self._origins[place]) > met and number < last:
                first, met = number, len(self._origins[place])
            for index in self._steps_at(passage, place):
                if blame := self._blames.get(index):
                    if self._is_before(blame, passage, position):
                        first = number + 1
                    else:
                        last = min(last, number + 1)
        return places[first:last]

    def _places(self, passage: Passage, origins: set[Origin]) -> list[Place]:
        """Return the edges and steps that every call on a passage takes, until one without the statement joins."""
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

    def _is_before(self, blame: Blame, passage: Passage, position: int) -> bool:
        return blame.position < 0 or blame.point in passage.route.stops[:position]

    def _shared_count(self, areas: list[list[Place]]) -> int | None:
        """Look for a counter that is in each of the areas, and nowhere else that a call got to."""
        in_each = [{counter for place in area for counter in self._marked(place).groups} for area in areas]
        inside = {place for area in areas for place in area}
        steps = self._tally.steps
        for counter in sorted(set.intersection(*in_each)):
            everywhere: list[Place] = [*range(len(steps)), *self._tally.sources]
            outside = [place for place in everywhere if place not in inside and counter in self._marked(place).groups]
            if not any(self._tally.reach(place) != 0 for place in outside):
                return self._tally.group_reach(counter)
        return None

    def _marked(self, place: Place) -> Edge | Step:
        return self._tally.steps[place] if isinstance(place, int) else place
