"""Walks the source and the bytecode of one method together, and so cuts both into pieces that belong to each other.

A *passage* is a route of the source (`routes.py`) together with the stretch of bytecode that it was compiled to
(`stretches.py`). The two must make the same calls, and end alike. Where they end at a branch, each of its outcomes
starts another passage. Where several readings are possible, `search.py` finds one with which all the rest matches.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.jumps import Test, computed_truths, describe_labels, describe_test
from cfgprob.frontends.sites import Condition, Handler, Operand, Switch, ThrowPoint, Unwinding
from cfgprob.profiles.recording.agent.matching.calls import Calls
from cfgprob.profiles.recording.agent.matching.deciding import Deciding
from cfgprob.profiles.recording.agent.matching.forks import (
    TRUE,
    Fork,
    fork_of_assert,
    fork_of_foreach,
    forks_of_operand,
)
from cfgprob.profiles.recording.agent.matching.glue import Glue, chooses_by_pattern
from cfgprob.profiles.recording.agent.matching.handlers import Candidate, find_candidates
from cfgprob.profiles.recording.agent.matching.probes import PROBE
from cfgprob.profiles.recording.agent.matching.routes import (
    AROUND,
    HALT,
    RAISE,
    RETURN,
    Branch,
    Route,
    Routes,
    Truth,
    count_by_next_point,
)
from cfgprob.profiles.recording.agent.matching.search import Search
from cfgprob.profiles.recording.agent.matching.stretches import Stretch, stretches_from
from cfgprob.profiles.recording.agent.matching.switches import forks_of_switch
from cfgprob.profiles.recording.agent.shapes import Edge

Origin = Edge | int  # how a call gets into a passage: along an edge, or by an exception to the handler at this step


class _Start(NamedTuple):
    """The goal that the source from a vertex on matches the bytecode from an origin on."""

    vertex: int
    origin: Origin
    truth: Truth | None = None


class _Catching(NamedTuple):
    """The goal that the handler at a step is one of some in the source, or else is glue."""

    step: int
    candidates: tuple[Candidate, ...]
    behind: "tuple[_Catching, ...] | None"  # the handlers to which it throws on; None unless it may be glue


class Passage(Struct, eq=False):
    origin: Origin
    route: Route
    stretch: Stretch
    branch: Branch | None  # where it ends; None if that is no branch, or a switch that a failed guard goes back to
    fork: Fork | None
    needs: list[_Start | _Catching]


class _Caught(NamedTuple):
    step: int
    site: Handler | Unwinding | None  # None for glue
    needs: list[_Start | _Catching]


class Match(NamedTuple):
    routes: Routes
    glue: Glue
    passages: list[Passage]  # An origin has two if the graph has two copies of its code, as of a loop's condition.
    handlers: dict[int, Handler | Unwinding]  # by their steps; the others are glue

    def explains(self, handler: int) -> bool:
        return (
            handler in self.handlers
            or any(handler in each.stretch.aside for each in self.passages)
            or bool(self.glue.only_throws(handler))
        )

    def distinct_passages(self) -> list[Passage]:
        """Return one passage for each origin."""
        return list({passage.origin: passage for passage in self.passages}.values())


class MismatchError(Exception):
    def __init__(self, offset: int | None = None) -> None:
        self.offset = offset  # where in the source the first difference was seen


def walk(file: FileFlows, routes: Routes, glue: Glue, entry: Edge) -> Match:
    """Raise `MismatchError` if the bytecode was not compiled from this source, or in a way that is not known here."""
    search: Search[_Start | _Catching, Passage | _Caught] = Search(
        _Walker(file, routes, glue).ways_to, lambda way: way.needs
    )
    ways = search.meet(_Start(routes.start, entry))
    if ways is None:
        raise MismatchError(_first_difference(routes, list(search.failed)))
    passages = [way for way in ways if isinstance(way, Passage)]
    _require_one_meaning(passages)
    return Match(routes, glue, passages, {way.step: way.site for way in ways if isinstance(way, _Caught) and way.site})


def _first_difference(routes: Routes, failed: list[_Start | _Catching]) -> int | None:
    for goal in failed:
        if isinstance(goal, _Start):
            route = routes.route_from(goal.vertex)
            if sites := route.statements() or route.points():
                return sites[0].start
    return None


def _require_one_meaning(passages: list[Passage]) -> None:
    """Each passage may look right by itself, although two of them take the same bytecode for different code."""
    sites: dict[int, object] = {}
    statements: dict[Origin, object] = {}
    for passage in passages:
        branch = passage.branch
        if branch and sites.setdefault(passage.stretch.last, branch.site) is not branch.site:
            raise MismatchError(branch.site.start)
        started = passage.route.statements()
        if statements.setdefault(passage.origin, started) != started:
            raise MismatchError(started[0].start if started else None)


def _truth(branch: Branch, outcome: int) -> Truth | None:
    if branch.owner.kind != "boolean" or not isinstance(branch.site, Operand):
        return None
    value = branch.site.on_true if outcome == TRUE else branch.site.on_false
    return Truth(branch.owner.start, value) if isinstance(value, bool) else None


class _Walker:
    def __init__(self, file: FileFlows, routes: Routes, glue: Glue) -> None:
        self._file = file
        self._routes = routes
        self._glue = glue
        self._tests: dict[Operand, Test] = {}
        self._truths: dict[Flow, Counter[ThrowPoint]] = {}
        self._deciding = Deciding(file.source, routes, glue, self._describe)

    def ways_to(self, goal: _Start | _Catching) -> Iterator[Passage | _Caught]:
        return self._passages(goal) if isinstance(goal, _Start) else self._readings_of_handler(goal)

    def _readings_of_handler(self, goal: _Catching) -> Iterator[_Caught]:
        for candidate in goal.candidates:
            yield _Caught(goal.step, candidate.site, [_Start(candidate.vertex, goal.step)])
        if goal.behind is not None:
            yield _Caught(goal.step, None, [*goal.behind])

    def _passages(self, goal: _Start) -> Iterator[Passage]:
        first = goal.origin if isinstance(goal.origin, int) else goal.origin.to
        route = self._routes.route_from(goal.vertex)._replace(truth=goal.truth)
        stretches = list(stretches_from(self._glue, first, ends_anywhere=route.end in (HALT, AROUND)))
        if len(stretches) > 1:
            expected = self._expected_detours(route)
            stretches.sort(key=lambda stretch: stretch.doubtful_detours != expected)
        for stretch in stretches:
            calls = Calls(stretch.calls, self._glue.additions.calls)
            if calls.may_end_at(calls.after(frozenset({0}), self._routes.calls(route))):
                yield from self._ending(goal.origin, route, stretch)
        if self._deciding.may_be_decided(route):
            for stretch in stretches_from(self._glue, first, ends_anywhere=True):
                for longer in self._deciding.routes_through(route, stretch):
                    yield from self._ending(goal.origin, longer, stretch)

    def _expected_detours(self, route: Route) -> int:
        """In `f(a < b, c < d ? 1 : 0)` both jumps look alike. Only their number tells which is the source's branch."""
        expected = 0
        for stop, vertex in zip(route.stops, route.vertices, strict=True):
            if isinstance(stop, ThrowPoint):
                flow, _ = self._routes.locate(vertex)
                if flow not in self._truths:
                    self._truths[flow] = count_by_next_point(flow, computed_truths(self._file, flow))
                expected += self._truths[flow][stop] + (stop.implied == ".close()")
        return expected

    def _ending(self, origin: Origin, route: Route, stretch: Stretch) -> Iterator[Passage]:
        """Yield the passage if a route and a stretch end alike, once for each way in which they can."""
        last = self._glue.steps[stretch.last]
        branch = self._routes.branches.get(route.end)
        if branch and not branch.stage:
            for fork, starts in self._forks(route, branch, stretch.last):
                needs = [_Start(starts[position], edge, _truth(branch, position)) for position, edge in fork.outcomes]
                yield Passage(origin, route, stretch, branch, fork, [*needs, *self._catching(route, stretch)])
        elif route.end == AROUND:
            if len(last.next) == 1 and last.next[0].to <= stretch.last:
                again = _Start(route.again, last.next[0])
                yield Passage(origin, route, stretch, None, None, [again, *self._catching(route, stretch)])
        elif (
            route.end == HALT
            or (route.end, last.code[-1]) in ((RETURN, "return"), (RAISE, "throw"))
            or (branch and chooses_by_pattern(last))
        ):
            yield Passage(origin, route, stretch, None, None, [*self._catching(route, stretch)])

    def _forks(self, route: Route, branch: Branch, index: int) -> Iterator[tuple[Fork, list[int]]]:
        """Yield each way in which a step may be a branch, with the vertices at which the branch's outcomes start."""
        step = self._glue.steps[index]
        vertex = route.end
        site = branch.site
        is_assert = isinstance(site, Condition)  # ECJ gives its jump no line.
        if not step.is_branch or not (is_assert or self._is_on_its_lines(vertex, branch, index)):
            return
        starts = self._routes.following[vertex]
        if isinstance(site, Switch):
            starts = self._routes.case_starts(vertex, site)
            forks = forks_of_switch(
                self._glue, index, site, describe_labels(self._file, site), self._empty_cases(starts)
            )
        elif isinstance(site, Condition):
            forks = fork_of_assert(step)
        elif branch.owner.kind == "foreach":
            forks = fork_of_foreach(step)
        else:
            forks = forks_of_operand(self._glue, index, self._describe(site), route)
        yield from ((fork, starts) for fork in forks)

    def _empty_cases(self, starts: list[int]) -> list[int]:
        """Return the positions of the cases that fall into the next one before they have computed anything."""
        routes = [self._routes.route_from(start) for start in starts]
        code = [(route.points(), route.end) for route in routes]
        return [position for position in range(len(starts) - 1) if code[position] == code[position + 1]]

    def _describe(self, operand: Operand) -> Test:
        if operand not in self._tests:
            self._tests[operand] = describe_test(self._file, operand)
        return self._tests[operand]

    def _is_on_its_lines(self, vertex: int, branch: Branch, index: int) -> bool:
        flow, _ = self._routes.locate(vertex)
        around = flow.statement_around(branch.site) or flow
        first, last = self._file.source.line(around.start), self._file.source.line(around.end)
        lines = self._glue.steps[index].lines
        return not lines or any(first <= line <= last for line in lines)

    def _catching(self, route: Route, stretch: Stretch) -> list[_Catching]:
        """A probe of JaCoCo may stand where the source cannot throw, so its handlers need not be the route's."""
        steps = [self._glue.steps[index] for index in stretch.steps]
        handlers = dict.fromkeys(handler for step in steps for handler in step.handlers if handler not in stretch.aside)
        needed = {handler for step in steps if step.code != PROBE for handler in step.handlers}
        return [self._goal_for_handler(route, handler, handler in needed) for handler in handlers]

    def _goal_for_handler(self, route: Route, handler: int, is_needed: bool) -> _Catching:
        candidates = find_candidates(self._file.source, self._routes, route, self._glue, handler)
        inside = self._glue.only_throws(handler)
        if inside is None:
            return _Catching(handler, candidates, None if candidates and is_needed else ())
        later = {each for index in inside for each in self._glue.steps[index].handlers if each not in inside}
        behind = (self._goal_for_handler(route, each, is_needed) for each in sorted(later) if each > handler)
        return _Catching(handler, candidates, tuple(behind))
