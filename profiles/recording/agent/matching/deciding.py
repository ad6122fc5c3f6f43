"""Follows the source through branches for which the bytecode has no jump.

    if (Log.ENABLED) trace();         If that is a constant elsewhere, the bytecode has only `trace()`, or nothing.
    if (done) { }                     ECJ does not test what makes no difference.
    assert true;

The calls and the lines in the bytecode show which way the compiler went.
"""

from collections.abc import Callable, Iterator

from cfgprob.frontends.java.features.jumps import Test
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.frontends.source import Source
from cfgprob.profiles.recording.agent.matching.calls import Calls
from cfgprob.profiles.recording.agent.matching.forks import FALSE, TRUE
from cfgprob.profiles.recording.agent.matching.glue import Glue
from cfgprob.profiles.recording.agent.matching.routes import Decided, Route, Routes
from cfgprob.profiles.recording.agent.matching.stretches import Stretch

_HAVE_CODE = frozenset({"expression", "throw", "return"})


class Deciding:
    def __init__(self, source: Source, routes: Routes, glue: Glue, describe: Callable[[Operand], Test]) -> None:
        self._source = source
        self._routes = routes
        self._glue = glue
        self._describe = describe

    def may_be_decided(self, route: Route) -> bool:
        return bool(self._outcomes(route))

    def routes_through(self, route: Route, stretch: Stretch) -> Iterator[Route]:
        """Yield the longer routes that go on through the branch at which one ends, and make the calls of a stretch."""
        calls = Calls(stretch.calls, self._glue.additions.calls)
        pending = [(route, calls.after(frozenset({0}), self._routes.calls(route)))]
        seen = set()
        while pending:
            so_far, positions = pending.pop()
            if not positions or (so_far.end, so_far.again, positions) in seen:
                continue
            seen.add((so_far.end, so_far.again, positions))
            if so_far is not route and calls.may_end_at(positions):
                yield so_far
            for outcome in reversed(self._outcomes(so_far)):
                more = self._routes.route_from(self._routes.following[so_far.end][outcome or 0])
                decided = Decided(self._routes.branches[so_far.end].site, outcome)
                stops, vertices = [*so_far.stops, decided, *more.stops], [*so_far.vertices, so_far.end, *more.vertices]
                longer = Route(stops, vertices, more.end, more.again)
                pending.append((longer, calls.after(positions, self._routes.calls(more))))

    def _outcomes(self, route: Route) -> list[int | None]:
        """Return what a compiler may have decided at a route's end, the likeliest first. None is "no matter"."""
        vertex = route.end
        branch = self._routes.branches.get(vertex)
        if branch is None:
            return []
        site = branch.site
        if isinstance(site, Switch):
            return [0] if len(site.cases) == 1 else []
        if isinstance(site, Condition):
            return [None] if self._makes_no_difference(vertex) or self._may_be_true(site) else []
        arm = route.tested_arm(self._describe(site))
        if isinstance(arm, bool):
            return [TRUE if arm else FALSE]
        if self._makes_no_difference(vertex):
            return [None]
        if not self._may_be_constant(site) or branch.owner.kind == "foreach":
            return []
        if_true, if_false = (self._missing_statements(vertex, outcome) for outcome in (TRUE, FALSE))
        if if_true == if_false and self._look_alike(vertex):
            return []  # Choosing would be a guess.
        return [TRUE, FALSE] if if_true <= if_false else [FALSE, TRUE]

    def _may_be_true(self, claim: Condition) -> bool:
        return all(map(self._may_be_constant, claim.operands))

    def _may_be_constant(self, operand: Operand) -> bool:
        return self._describe(operand).constant_names is not None

    def _makes_no_difference(self, vertex: int) -> bool:
        if_true, if_false = map(self._routes.route_from, self._routes.following[vertex])
        return if_true.statements() == if_false.statements() and self._look_alike(vertex)

    def _look_alike(self, vertex: int) -> bool:
        if_true, if_false = map(self._routes.route_from, self._routes.following[vertex])
        return if_true.end == if_false.end and self._routes.calls(if_true) == self._routes.calls(if_false)

    def _missing_statements(self, vertex: int, outcome: int) -> tuple[int, int]:
        """Return a key that prefers a way whose statements are all in the bytecode, and then one with more of them."""
        lines = {line for step in self._glue.steps for line in step.lines}
        route = self._routes.route_from(self._routes.following[vertex][outcome])
        are_there = [
            not lines.isdisjoint(range(self._source.line(each.start), self._source.line(each.end) + 1))
            for each in route.statements()
            if each.kind in _HAVE_CODE
        ]
        return are_there.count(False), -are_there.count(True)
