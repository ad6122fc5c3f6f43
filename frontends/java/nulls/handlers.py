"""Keeps an estimated exception away from the handlers that Java would not let it reach (JLS 11.2).

    try { session = new Session(); session.load(); }        If that constructor has no `throws` clause, then
    catch (SQLException e) { session.abort(); }             `session` is not null in this handler.

A slot is set on the way from code that can throw only unchecked exceptions. The `try` then passes over the handlers
that name only checked ones. Exceptions that a profile has evidence for go where that evidence sends them.
"""

from functools import cached_property

from cfgprob.frontends.effects import Lessons
from cfgprob.frontends.java.nulls.tracking import MethodSites, Tracker, learning, slot_test
from cfgprob.frontends.java.parsing.syntax import ANNOTATIONS, descendants, field, parts, type_name
from cfgprob.frontends.java.resolution.callees import Callee
from cfgprob.frontends.sites import CallSite, Handler, ThrowPoint, Try

_ABOVE_UNCHECKED = ("java.lang.Exception", "java.lang.Throwable")
_UNCHECKED = frozenset({"java.lang.RuntimeException", "java.lang.Error"})
_LOGGING = ("trace", "debug", "info", "warn", "error", "fine", "warning", "severe")


class Handlers:
    """Sorts the throw points of one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites) -> None:
        self._method = method
        self._context = method.names.context

    def follow(self, tracker: Tracker, guessed: frozenset[object]) -> None:
        points = [each for each in self._unchecked_points if each in guessed]
        if not points:
            return
        flow = self._method.flow
        slot = tracker.new_slot("unchecked")
        for point in points:
            assert point.within and point.untyped_edge is not None
            if any(not self._is_checked(each) for each in point.handlers):
                tracker.decide(point.vertices, learning({point.untyped_edge: [(slot, True)]}))
            else:  # No handler takes it, so it ends the call.
                tracker.effects.barred.update(flow.edge(vertex, point.untyped_edge) for vertex in point.vertices)
        for attempt in flow.tries:
            caught: Lessons = {position: [(slot, None)] for position in range(len(attempt.handlers))}
            tracker.decide(attempt.vertices, slot_test(slot, {True: self._edges_for_unchecked(attempt)}, caught))

    def _edges_for_unchecked(self, attempt: Try) -> list[int]:
        edges = [position for position, each in enumerate(attempt.handlers) if not self._is_checked(each)]
        if attempt.outer and not all(map(self._is_checked, attempt.outer.all_handlers())):
            edges.append(len(attempt.handlers))
        return edges

    def _is_checked(self, handler: Handler) -> bool:
        """Tell whether a handler is sure to catch checked exceptions only."""
        lineages = [self._context.throwables.lineage(each, handler.start) for each in handler.types]
        return all(
            each.complete and each.names[0] not in _ABOVE_UNCHECKED and _UNCHECKED.isdisjoint(each.names)
            for each in lineages
        )

    @cached_property
    def _unchecked_points(self) -> list[ThrowPoint]:
        """The throw points that have a handler of checked exceptions around them, but cannot throw any."""
        flow = self._method.flow
        points = [each for each in flow.throw_points if not each.implied and any(map(self._is_checked, each.handlers))]
        calls = [each for each in flow.call_sites if points and each.throw_point.within]
        unsafe = [each.throw_point for each in calls if not self._throws_nothing_checked(each)]
        found = []
        for point in points:
            has_unsafe_call = any(point.start <= each.start and each.end <= point.end for each in unsafe)
            if not has_unsafe_call and not self._has_throw_statement(point):
                found.append(point)
        return found

    def _has_throw_statement(self, point: ThrowPoint) -> bool:
        node = self._method.names.nodes[point]
        return any(each and each.type == "throw_statement" for each in (node.parent, node, *descendants(node)))

    def _throws_nothing_checked(self, site: CallSite) -> bool:
        call = self._method.names.nodes[site.throw_point]
        if call.type == "object_creation_expression" and site.kind == "new":
            callees = self._context.callees.constructors(self._context.unit, call)
        elif call.type == "method_invocation" and site.kind == "method":
            callees, owners = self._context.callees.find(self._context.unit, call)
            if not callees and site.name in _LOGGING:
                return any(each.endswith(("Logger", "Log")) for each in owners)
        else:
            return False
        return bool(callees) and not any(map(_may_throw_checked, callees))


def _may_throw_checked(callee: Callee) -> bool:
    """A `throws` clause allows it, and so does Lombok's `@SneakyThrows`."""
    children = parts(callee.node)
    modifiers = [each for child in children if child.type == "modifiers" for each in parts(child)]
    annotations = [type_name(field(each, "name")) for each in modifiers if each.type in ANNOTATIONS]
    return any(each.type == "throws" for each in children) or any(each.endswith("SneakyThrows") for each in annotations)
