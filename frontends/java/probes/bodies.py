"""Adds all the probes of one method. Those that count its calls, and the exceptions that leave it, are here.

    void pay() {        void pay() {
        body                long[] counts = Counting.enter(CALLS); int mark = 0;
    }                       try { body } catch (Throwable t) { counts[ROW + mark]++; throw t; }
                        }

Three places allow no such statements: a field's initialiser, the arguments of `this(...)` and `super(...)`, and a
lambda of which it is unknown whether it returns a value. `expressions.py` counts what it can there.
"""

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, descendants, field, inner, parts, unwrap
from cfgprob.frontends.java.probes.conditions import is_pattern_test, probe_assert, probe_condition
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.exceptions import mark_statements, probe_tries
from cfgprob.frontends.java.probes.expressions import count_start, returns_value
from cfgprob.frontends.java.probes.loops import probe_foreach, probe_loop
from cfgprob.frontends.java.probes.method_probes import MethodProbes, ProbeRegion
from cfgprob.frontends.java.probes.switches import probe_switch
from cfgprob.frontends.sites import LOOPS, Condition, Operand, Switch


def probe_method(probes: MethodProbes) -> None:
    flow = probes.flow
    if flow.kind != "field":
        _probe_body(probes, _body_of(probes.nodes[flow]))
    for branch in flow.branches:
        if branch.kind == "guard":  # A guard may assign to no local variable (JLS 14.11.1), so it has no mark.
            array = probes.region(branch.start).array
            probes.regions.append(ProbeRegion(branch.start, branch.end, array, None))
    probe_tries(probes)
    for branch in flow.branches:
        _probe_branch(probes, branch)
    mark_statements(probes)
    if operand := _opening_test(probes):
        probes.counters.calls = probes.starts_of(operand)


def _probe_branch(probes: MethodProbes, branch: Condition | Switch) -> None:
    if isinstance(branch, Switch):
        if branch.kind == "switch":  # The other kind is a `throw`, which is counted where its exception arrives.
            probe_switch(probes, branch)
    elif branch.kind == "assert":
        probe_assert(probes, branch)
    elif branch.kind == "foreach":
        probe_foreach(probes, branch)
    elif branch.kind in LOOPS:
        probe_loop(probes, branch)
    else:
        probe_condition(probes, branch)


def _opening_test(probes: MethodProbes) -> Operand | None:
    """Return the plain operand that the method starts with, as in `if (x > 0) ...` or `return x > 0 ? a : b;`.

    It starts once in each call. So its counters give the calls too, which saves an increment in small, hot methods.
    """
    flow = probes.flow
    if flow.kind != "method" or not flow.branches:
        return None
    condition = flow.branches[0]
    if not isinstance(condition, Condition) or not isinstance(condition.first_operand, Operand):
        return None
    statement = flow.statements[0]
    owner = probes.owners[condition]
    if statement.kind == "return":
        returned = [unwrap(each) for each in parts(probes.nodes[statement])]
        opens = returned == [owner] and not probes.constants.may_be_constant(owner)
    else:
        opens = statement.kind == "if" and owner == probes.nodes[statement]
    return condition.first_operand if opens and probes.is_plain(condition.first_operand) else None


def _body_of(method: Node) -> Node:
    if method.type == "static_initializer":
        return inner(method)
    if method.type == "block":  # an instance initialiser
        return method
    return field(method, "body")


def _probe_body(probes: MethodProbes, body: Node) -> None:
    if body.type not in ("block", "constructor_body"):
        _probe_lambda_expression(probes, body)
        return
    start, end = body.start_byte + 1, body.end_byte - 1
    statements = parts(body)
    call = next((each for each in statements if each.type == "explicit_constructor_invocation"), None)
    if call is None:
        _declare_variables(probes, start, end)
        _count_leaving(probes, start, end)
        return
    # No `try` may hold `this(...)` or `super(...)`, and before Java 25 no statement may come before it.
    if call == statements[0]:
        _declare_variables(probes, call.end_byte, end)
        _count_opening_call(probes, call)
    else:
        _declare_variables(probes, start, end)
        for statement in statements[: statements.index(call) + 1]:
            _probe_prologue(probes, statement)
    _count_leaving(probes, call.end_byte, end)


def _probe_lambda_expression(probes: MethodProbes, body: Node) -> None:
    """Turn `x -> x + 1` into `x -> { ... return x + 1; }`, if it is known whether that needs the `return`."""
    has_value = returns_value(probes, probes.nodes[probes.flow], body)
    if has_value is None:
        probes.counters.calls = count_start(probes, body)
        return
    start, end = body.start_byte, body.end_byte
    probes.wrap(body, "{", "}", Layer.BODY)
    _declare_variables(probes, start, end)
    _count_leaving(probes, start, end)
    before = probes.set_mark(start, probes.marks.for_statement(probes.flow.statements[0]), "{};")
    if has_value:
        before += "return "
    probes.wrap(body, before, ";", Layer.BODY)


def _declare_variables(probes: MethodProbes, start: int, end: int) -> None:
    """Declare the array and the mark for the statements from `start` to `end`, and count the call."""
    calls = probes.reserve()
    array = probes.fresh_name("c")
    mark = probes.fresh_name("m")
    probes.counters.calls = [calls]
    fetch = probes.declare_array(array, None if _opening_test(probes) else calls)
    probes.edits.wrap(start, end, f"{fetch}int {mark}=0;", "", Layer.BODY)
    probes.regions.append(ProbeRegion(start, end, array, mark))


def _count_leaving(probes: MethodProbes, start: int, end: int) -> None:
    """Count the exceptions that leave the method from the statements between `start` and `end`."""
    if not any(start <= point.start < end for point in probes.marks.points):
        return
    if None not in probes.rows:
        probes.rows[None] = probes.reserve_row()
    handler = probes.rethrow(probes.count_by_mark(start, probes.rows[None]))
    probes.edits.wrap(start, end, "try{", "}" + handler, Layer.BODY)


def _count_opening_call(probes: MethodProbes, call: Node) -> None:
    """Count the starts of a `super(...)` that opens a constructor. It threw as often as it started and did not end.

    super(size);    becomes    super(hit(STARTED) ? size : size); long[] counts = Counting.enter(ENDED);
    """
    ended = probes.counters.calls
    point = probes.marks.point_of(call)
    if not (ended and point):
        return
    if started := count_start(probes, call):
        probes.counters.calls = started
        probes.set_leaving(point, [*started, -ended[0]])


def _probe_prologue(probes: MethodProbes, statement: Node) -> None:
    """Count the exceptions of one statement up to and including a `super(...)` that is not the first.

    One `try` around them all would hide the variables that they declare from the rest of the constructor. So each gets
    its own, and those that can be in no `try` get a counter on either side:

        int n = parse(text);    becomes    counts[STARTED]++; int n = parse(text); counts[ENDED]++;
    """
    start = statement.start_byte
    if statement.type in ("local_variable_declaration", "explicit_constructor_invocation"):
        if point := probes.marks.point_of(statement):
            started = probes.reserve()
            ended = probes.reserve()
            probes.wrap(statement, probes.count(start, started), probes.count(start, ended), Layer.BODY)
            probes.set_leaving(point, [started, -ended])
    elif statement.type not in TYPE_DECLARATIONS and not _may_declare_by_pattern(statement):
        _count_leaving(probes, start, statement.end_byte)


def _may_declare_by_pattern(statement: Node) -> bool:
    """`if (!(x instanceof T t)) throw ...;` declares `t` for the statements after it."""
    test = statement.child_by_field_name("condition")
    return test is not None and any(map(is_pattern_test, (test, *descendants(test))))
