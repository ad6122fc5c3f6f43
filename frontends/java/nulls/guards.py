"""Adds the effects of the calls that do not return: always, or when they are given a null or a failed test.

    if (x == null) refuse("no x");       `refuse` always throws, so the path goes to its handler
    mustHave(x);                         throws for a null, like a dereference that is never reported
    check(a != null || b != null);       throws for false, so the edges that make the condition false are barred
    assert x != null;                    is trusted to hold, but only in a search for faults

`bodies.py` says what each call does.
"""

from collections.abc import Iterator
from functools import cache, cached_property

from tree_sitter import Node

from cfgprob.frontends.effects import ASKED, IF_FALSE, IF_TRUE, NULL, Test
from cfgprob.frontends.java.nulls.bodies import Bodies, is_statement
from cfgprob.frontends.java.nulls.contracts import DOUBTFUL, HALT, Result
from cfgprob.frontends.java.nulls.tracking import MethodSites, Tracker
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local
from cfgprob.frontends.sites import Condition, ThrowPoint


class Guards:
    """Finds the guards of one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites, bodies: Bodies) -> None:
        self._method = method
        self._bodies = bodies
        self._given_null = cache(self._find_results_for_null)

    def add(self, tracker: Tracker) -> None:
        """Add the effects on all the variables that the tracker follows."""
        for local in [each for each in tracker.slots if isinstance(each, Local) and each.type not in PRIMITIVES]:
            for call, (value, thrown) in self._given_null(local):
                if thrown:
                    tracker.use(tracker.slots[local], call, call, thrown)
                elif value is DOUBTFUL and tracker.slots[local] == ASKED and is_statement(call):
                    tracker.doubt(call)
        for point, thrown in self._throwing_calls:
            self._throw(tracker, point, thrown)
        for condition, outcome in self._refused_outcomes:
            _bar(tracker, condition, outcome)
        if self._bodies.trusting:
            _trust_assertions(tracker)

    def _find_results_for_null(self, local: Local) -> list[tuple[Node, Result]]:
        """Return how each call ends that has the variable in its arguments, if the variable is null."""
        calls = self._method.uses(local).calls
        return [(call, self._bodies.evaluate(call, {local.name: NULL})) for call in calls]

    @cached_property
    def _throwing_calls(self) -> list[tuple[ThrowPoint, str]]:
        found = []
        for site in self._method.flow.call_sites:
            call = self._method.names.nodes[site.throw_point]
            if site.kind != "method" or not (site.throw_point.whole or _is_assigned(call)):
                continue  # Hardly any other call is there to throw, and each takes time to follow.
            if thrown := self._bodies.evaluate(call, {}).thrown:
                found.append((site.throw_point, thrown))
        return found

    def _throw(self, tracker: Tracker, point: ThrowPoint, thrown: str) -> None:
        if thrown == HALT:
            flow = self._method.flow
            tracker.effects.barred.update(flow.edge(vertex, point.normal_edge) for vertex in point.vertices)
        else:
            tracker.decide(point.vertices, _taking(self._method.failure_edge(point, thrown)))

    @cached_property
    def _refused_outcomes(self) -> list[tuple[Condition, bool]]:
        """The conditions that are arguments of a call, each with a value for which that call throws."""
        found = []
        for condition in self._method.conditions:
            if condition.kind != "boolean":
                continue
            node = self._method.names.nodes[condition]
            for call in _call_that_takes(node):
                found += [(condition, it) for it in (True, False) if self._bodies.evaluate(call, {node.id: it}).thrown]
        return found


def _call_that_takes(argument: Node) -> Iterator[Node]:
    around = argument.parent
    while around and around.type in ("parenthesized_expression", "unary_expression"):
        around = around.parent
    if around and around.type == "argument_list" and around.parent and around.parent.type == "method_invocation":
        yield around.parent


def _is_assigned(call: Node) -> bool:
    return call.parent is not None and call.parent.type == "assignment_expression"


def _trust_assertions(tracker: Tracker) -> None:
    """An `assert` is enabled and holds, if it mentions the variable, is linked to it, or is `assert false`."""
    mentions = [chain[-1].start_byte for chain in tracker.local.mentions]
    for condition in tracker.method.conditions:
        if condition.kind != "assert":
            continue
        is_about_it = any(condition.start <= each < condition.end for each in mentions)
        is_linked = any(vertex in tracker.effects.tests for each in condition.operands for vertex in each.vertices)
        if is_about_it or is_linked or condition.first_operand is False:
            tracker.decide(condition.gates, _taking(IF_TRUE))
            _bar(tracker, condition, False)
            for operand in condition.operands:  # Where the state does not tell, no call is lost to a failure.
                if False in (operand.on_true, operand.on_false):
                    tracker.test(operand, _taking(IF_FALSE if operand.on_true is False else IF_TRUE))


def _taking(position: int) -> Test:
    return Test(lambda _: (position,), 0, {})


def _bar(tracker: Tracker, condition: Condition, outcome: bool) -> None:
    """End the paths on which a condition has this outcome."""
    flow = tracker.method.flow
    for operand in condition.operands:
        for position, following in ((IF_TRUE, operand.on_true), (IF_FALSE, operand.on_false)):
            if following is outcome:
                tracker.effects.barred.update(flow.edge(vertex, position) for vertex in operand.vertices)
