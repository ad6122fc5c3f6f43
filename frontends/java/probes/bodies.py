"""Counts the calls of a method, and the exceptions that leave it.

    { long[] counts = Owner.enter(calls); int mark = 0;
      try { body } catch (Throwable t) { counts[row + mark]++; throw t; } }

Where no statement may stand, counters fetch the array each time and there is no mark: in a field's initialiser, in
the arguments of `this(...)` and `super(...)`, and in a lambda of which it is unknown whether it returns a value.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, inner, parts, unwrap
from cfgprob.frontends.java.probes.conditions import probe_assert, probe_condition
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.exceptions import count_arrivals, mark_statements, shield_cleanups
from cfgprob.frontends.java.probes.expressions import count_start, returns_value
from cfgprob.frontends.java.probes.loops import probe_foreach, probe_loop
from cfgprob.frontends.java.probes.probing import Probing, Region
from cfgprob.frontends.java.probes.switches import probe_switch
from cfgprob.frontends.sites import Condition, Operand

_PROBES = {"assert": probe_assert, "foreach": probe_foreach, "while": probe_loop, "do": probe_loop, "for": probe_loop}
_BINDS = re.compile(rb"\binstanceof\b").search


def probe_method(probing: Probing) -> None:
    flow = probing.flow
    if flow.kind != "field":
        _probe_body(probing, body_of(probing.nodes[flow]))
    for branch in flow.branches:
        if isinstance(branch, Condition) and branch.kind == "guard":  # it may assign to no variable (JLS 14.11.1)
            probing.regions.append(Region(branch.start, branch.end, probing.region(branch.start).array, None))
    shield_cleanups(probing)
    count_arrivals(probing)
    for branch in flow.branches:
        if isinstance(branch, Condition):
            _PROBES.get(branch.kind, probe_condition)(probing, branch)
        elif branch.kind == "switch":
            probe_switch(probing, branch)
    mark_statements(probing)
    if operand := _opening_test(probing):
        probing.counters.calls = probing.count_starts(operand)


def _opening_test(probing: Probing) -> Operand | None:
    """A plain test that the method starts with. Its counts give the calls, which saves a counter on the hot path."""
    flow = probing.flow
    if flow.kind != "method" or not flow.branches or not isinstance(condition := flow.branches[0], Condition):
        return None
    opening, operand = flow.statements[0], condition.first_operand
    if opening.kind == "return":
        returned = [unwrap(each) for each in parts(probing.nodes[opening])]
        opens = returned == [probing.owners[condition]] and not probing.constancy.is_possible(probing.owners[condition])
    else:
        opens = opening.kind == "if" and probing.owners[condition] == probing.nodes[opening]
    return operand if opens and isinstance(operand, Operand) and probing.is_plain(operand) else None


def body_of(method: Node) -> Node:
    if method.type == "static_initializer":
        return inner(method)
    return method if method.type == "block" else field(method, "body")


def _probe_body(probing: Probing, body: Node) -> None:
    if body.type not in ("block", "constructor_body"):
        _probe_expression(probing, body)
        return
    statements, start, end = parts(body), body.start_byte + 1, body.end_byte - 1
    call = next((each for each in statements if each.type == "explicit_constructor_invocation"), None)
    if not call:
        _enter(probing, start, end, Layer.BODY)
        _guard(probing, start, end, Layer.BODY)
        return
    if call == statements[0]:
        _enter(probing, call.end_byte, end, Layer.BODY)
        _count_first_call(probing, call)
    else:
        _enter(probing, start, end, Layer.BODY)
        for statement in statements[: statements.index(call) + 1]:
            _probe_prologue(probing, statement)
    _guard(probing, call.end_byte, end, Layer.BODY)


def _probe_expression(probing: Probing, body: Node) -> None:
    """That of a lambda."""
    valued = returns_value(probing, probing.nodes[probing.flow], body)
    if valued is None:
        probing.counters.calls = count_start(probing, body)
        return
    start, end = body.start_byte, body.end_byte
    probing.wrap(body, "{", "}", Layer.BODY)
    _enter(probing, start, end, Layer.BODY)
    _guard(probing, start, end, Layer.BODY)
    mark = probing.mark(start, probing.marks.starting(probing.flow.statements[0]))
    probing.wrap(body, (mark and mark + ";") + ("return " if valued else ""), ";", Layer.BODY)


def _enter(probing: Probing, start: int, end: int, layer: Layer) -> None:
    calls, array, mark = probing.reserve(), probing.fresh("c"), probing.fresh("m")
    probing.counters.calls = [calls]
    fetch = probing.declare_array(array, None if _opening_test(probing) else calls)
    probing.edits.wrap(start, end, f"{fetch}int {mark}=0;", "", layer)
    probing.regions.append(Region(start, end, array, mark))


def _guard(probing: Probing, start: int, end: int, layer: Layer) -> None:
    """Counts the exceptions that leave these statements."""
    if any(start <= step.start < end for step in probing.marks.steps):
        if None not in probing.rows:
            probing.rows[None] = probing.reserve_row()
        count = probing.count(start, f"{probing.rows[None]}+{probing.region(start).mark}")
        probing.edits.wrap(start, end, "try{", "}" + probing.rethrow(count), layer)


def _count_first_call(probing: Probing, call: Node) -> None:
    """No `try` may hold it, so it threw as often as it started and did not end."""
    ended, step = probing.counters.calls, probing.marks.step(call.id)
    if ended and step and (started := count_start(probing, call)):
        probing.counters.calls = started
        probing.counters.throws[step, None] = [*started, -ended[0]]


def _probe_prologue(probing: Probing, statement: Node) -> None:
    """A statement up to `super(...)`. One `try` around them all would hide what they declare from the rest."""
    start, end = statement.start_byte, statement.end_byte
    if statement.type in ("local_variable_declaration", "explicit_constructor_invocation"):
        if step := probing.marks.step(statement.id):
            counter = probing.reserve(2)
            probing.wrap(statement, probing.count(start, counter), probing.count(start, counter + 1), Layer.BODY)
            probing.counters.throws[step, None] = [counter, -(counter + 1)]
    elif statement.type not in TYPE_DECLARATIONS and not _may_bind(probing, statement):
        _guard(probing, start, end, Layer.BODY)


def _may_bind(probing: Probing, statement: Node) -> bool:
    test = statement.child_by_field_name("condition")
    return bool(test and _BINDS(probing.code, test.start_byte, test.end_byte))
