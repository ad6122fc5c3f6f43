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
from cfgprob.frontends.java.probes.probing import Probing, Region
from cfgprob.frontends.java.probes.switches import probe_switch
from cfgprob.frontends.sites import LOOPS, Condition, Operand, Switch


def probe_method(probing: Probing) -> None:
    flow = probing.flow
    if flow.kind != "field":
        _probe_body(probing, _body_of(probing.nodes[flow]))
    for branch in flow.branches:
        if branch.kind == "guard":  # A guard may assign to no local variable (JLS 14.11.1), so it has no mark.
            array = probing.region(branch.start).array
            probing.regions.append(Region(branch.start, branch.end, array, None))
    probe_tries(probing)
    for branch in flow.branches:
        _probe_branch(probing, branch)
    mark_statements(probing)
    if operand := _opening_test(probing):
        probing.counters.calls = probing.starts_of(operand)


def _probe_branch(probing: Probing, branch: Condition | Switch) -> None:
    if isinstance(branch, Switch):
        if branch.kind == "switch":  # The other kind is a `throw`, which is counted where its exception arrives.
            probe_switch(probing, branch)
    elif branch.kind == "assert":
        probe_assert(probing, branch)
    elif branch.kind == "foreach":
        probe_foreach(probing, branch)
    elif branch.kind in LOOPS:
        probe_loop(probing, branch)
    else:
        probe_condition(probing, branch)


def _opening_test(probing: Probing) -> Operand | None:
    """Return the plain operand that the method starts with, as in `if (x > 0) ...` or `return x > 0 ? a : b;`.

    It starts once in each call. So its counters give the calls too, which saves an increment in small, hot methods.
    """
    flow = probing.flow
    if flow.kind != "method" or not flow.branches:
        return None
    condition = flow.branches[0]
    if not isinstance(condition, Condition) or not isinstance(condition.first_operand, Operand):
        return None
    statement = flow.statements[0]
    owner = probing.owners[condition]
    if statement.kind == "return":
        returned = [unwrap(each) for each in parts(probing.nodes[statement])]
        opens = returned == [owner] and not probing.constants.may_be_constant(owner)
    else:
        opens = statement.kind == "if" and owner == probing.nodes[statement]
    return condition.first_operand if opens and probing.is_plain(condition.first_operand) else None


def _body_of(method: Node) -> Node:
    if method.type == "static_initializer":
        return inner(method)
    if method.type == "block":  # an instance initialiser
        return method
    return field(method, "body")


def _probe_body(probing: Probing, body: Node) -> None:
    if body.type not in ("block", "constructor_body"):
        _probe_lambda_expression(probing, body)
        return
    start, end = body.start_byte + 1, body.end_byte - 1
    statements = parts(body)
    call = next((each for each in statements if each.type == "explicit_constructor_invocation"), None)
    if call is None:
        _declare_variables(probing, start, end)
        _count_leaving(probing, start, end)
        return
    # No `try` may hold `this(...)` or `super(...)`, and before Java 25 no statement may come before it.
    if call == statements[0]:
        _declare_variables(probing, call.end_byte, end)
        _count_opening_call(probing, call)
    else:
        _declare_variables(probing, start, end)
        for statement in statements[: statements.index(call) + 1]:
            _probe_prologue(probing, statement)
    _count_leaving(probing, call.end_byte, end)


def _probe_lambda_expression(probing: Probing, body: Node) -> None:
    """Turn `x -> x + 1` into `x -> { ... return x + 1; }`, if it is known whether that needs the `return`."""
    has_value = returns_value(probing, probing.nodes[probing.flow], body)
    if has_value is None:
        probing.counters.calls = count_start(probing, body)
        return
    start, end = body.start_byte, body.end_byte
    probing.wrap(body, "{", "}", Layer.BODY)
    _declare_variables(probing, start, end)
    _count_leaving(probing, start, end)
    before = probing.set_mark(start, probing.marks.for_statement(probing.flow.statements[0]), "{};")
    if has_value:
        before += "return "
    probing.wrap(body, before, ";", Layer.BODY)


def _declare_variables(probing: Probing, start: int, end: int) -> None:
    """Declare the array and the mark for the statements from `start` to `end`, and count the call."""
    calls = probing.reserve()
    array = probing.fresh_name("c")
    mark = probing.fresh_name("m")
    probing.counters.calls = [calls]
    fetch = probing.declare_array(array, None if _opening_test(probing) else calls)
    probing.edits.wrap(start, end, f"{fetch}int {mark}=0;", "", Layer.BODY)
    probing.regions.append(Region(start, end, array, mark))


def _count_leaving(probing: Probing, start: int, end: int) -> None:
    """Count the exceptions that leave the method from the statements between `start` and `end`."""
    if not any(start <= point.start < end for point in probing.marks.points):
        return
    if None not in probing.rows:
        probing.rows[None] = probing.reserve_row()
    handler = probing.rethrow(probing.count_by_mark(start, probing.rows[None]))
    probing.edits.wrap(start, end, "try{", "}" + handler, Layer.BODY)


def _count_opening_call(probing: Probing, call: Node) -> None:
    """Count the starts of a `super(...)` that opens a constructor. It threw as often as it started and did not end.

    super(size);    becomes    super(hit(STARTED) ? size : size); long[] counts = Counting.enter(ENDED);
    """
    ended = probing.counters.calls
    point = probing.marks.point_of(call)
    if not (ended and point):
        return
    if started := count_start(probing, call):
        probing.counters.calls = started
        probing.set_leaving(point, [*started, -ended[0]])


def _probe_prologue(probing: Probing, statement: Node) -> None:
    """Count the exceptions of one statement up to and including a `super(...)` that is not the first.

    One `try` around them all would hide the variables that they declare from the rest of the constructor. So each gets
    its own, and those that can be in no `try` get a counter on either side:

        int n = parse(text);    becomes    counts[STARTED]++; int n = parse(text); counts[ENDED]++;
    """
    start = statement.start_byte
    if statement.type in ("local_variable_declaration", "explicit_constructor_invocation"):
        if point := probing.marks.point_of(statement):
            started = probing.reserve()
            ended = probing.reserve()
            probing.wrap(statement, probing.count(start, started), probing.count(start, ended), Layer.BODY)
            probing.set_leaving(point, [started, -ended])
    elif statement.type not in TYPE_DECLARATIONS and not _may_declare_by_pattern(statement):
        _count_leaving(probing, start, statement.end_byte)


def _may_declare_by_pattern(statement: Node) -> bool:
    """`if (!(x instanceof T t)) throw ...;` declares `t` for the statements after it."""
    test = statement.child_by_field_name("condition")
    return test is not None and any(map(is_pattern_test, (test, *descendants(test))))
