"""Keeps the mark up to date (see `marks.py`), and counts by it wherever an exception arrives.

    try {                             try {
        open();                           mark = 1; open();
        read();                           mark = 2; read();
    } catch (IOException e) {         } catch (IOException e) { counts[ROW + mark]++;
        log(e);                           mark = 3; log(e);
    }                                 }

Each handler has a row of its own. `bodies.py` adds the row for the exceptions that leave the method.
"""

from itertools import pairwise

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, inner, parts
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.method_probes import MethodProbes, ProbeRegion
from cfgprob.frontends.sites import JUMPS, Statement, ThrowPoint

# These set no mark before they start. Their operands do, or the probes of a lambda's body, or they evaluate nothing.
_MARKED_ELSEWHERE = frozenset({"if", "while", "do", "assert", "catch", "lambda"})


def mark_statements(probes: MethodProbes) -> None:
    """Set the mark before each statement. In a loop without a branch, also count the runs of one statement."""
    in_branchless_loops = probes.marks.in_branchless_loops()
    for statement in probes.flow.statements:
        node = probes.nodes[statement]
        if statement.kind in _MARKED_ELSEWHERE or node.type == "explicit_constructor_invocation":
            continue
        point = probes.marks.for_statement(statement)
        before = probes.set_mark(statement.start, point, "{};")
        if point and statement in in_branchless_loops:
            counter = probes.reserve()
            probes.counters.runs[point.id] = [counter]
            before += probes.count(statement.start, counter)
        if statement.kind == "arm":  # `case 1 -> value;` becomes `case 1 -> { mark = 4; yield value; }`
            probes.wrap(node, f"{{{before}yield ", "}", Layer.STATEMENT)
        elif before:
            probes.surround(node, before)
        if statement.kind == "for":
            _mark_for_header(probes, node)


def probe_tries(probes: MethodProbes) -> None:
    """Add the probes of all `try` statements. The row for leaving the method must have been reserved already."""
    tries = [statement for statement in probes.flow.statements if statement.kind == "try"]
    for statement in tries:
        _give_finally_a_mark(probes, probes.nodes[statement])
    _count_in_handlers(probes)
    for point, number in probes.marks.numbers.items():
        for destination in (*point.handlers, None):
            if destination in probes.rows:
                probes.throws(point, destination).append(probes.rows[destination] + number)
    counted_at_a_finally: set[ThrowPoint] = set()
    for statement in reversed(tries):  # inner ones first
        if probes.region(statement.start).mark:
            _count_swallowed(probes, statement, counted_at_a_finally)
            _mark_resources(probes, probes.nodes[statement])


def _mark_for_header(probes: MethodProbes, loop: Node) -> None:
    """`for (a(), b(); ; c())` becomes `for (a(), mark = 2, b(); ; mark = 3, c())`. `a()` has the loop's mark."""
    for node in (*loop.children_by_field_name("init")[1:], *loop.children_by_field_name("update")):
        if before := probes.set_mark(node.start_byte, probes.marks.for_expression(node), "{},"):
            probes.wrap(node, before, "", Layer.STATEMENT)


def _give_finally_a_mark(probes: MethodProbes, statement: Node) -> None:
    """A `finally` must not overwrite the mark, because the exception that it interrupts is still to be counted.

    finally { block }    becomes    finally { int own = 0; try { block } catch (Throwable t) { mark = own; throw t; } }
    """
    clause = _finally_clause(statement)
    if clause is None:
        return
    block = inner(clause)
    outer = probes.region(block.start_byte)
    if outer.mark:
        own = probes.fresh_name("m")
        probes.wrap_inside(block, f"int {own}=0;try{{", "}" + probes.rethrow(f"{outer.mark}={own};"))
        probes.regions.append(ProbeRegion(block.start_byte + 1, block.end_byte - 1, outer.array, own))


def _count_in_handlers(probes: MethodProbes) -> None:
    for attempt in probes.flow.tries:
        start = attempt.statement.start
        if not probes.region(start).mark:  # It is in a switch expression in a field's initialiser, for example.
            probes.counters.complete = False
            continue
        for handler in attempt.handlers:
            probes.rows[handler] = probes.reserve_row()
            count = probes.count_by_mark(start, probes.rows[handler])
            probes.wrap_inside(field(probes.nodes[handler], "body"), count)


def _count_swallowed(probes: MethodProbes, statement: Statement, done: set[ThrowPoint]) -> None:
    """Count the exceptions that enter a `finally` which may jump, as that ends them before any other probe sees them.

        try { a(); } finally { return; }
        try { a(); } catch (Throwable t) { counts[ROW + mark]++; throw t; } finally { return; }

    Those that enter it and reach no handler further out are taken to have been on their way out of the method. `done`
    holds the throw points for which a `finally` further in has decided that already.
    """
    node = probes.nodes[statement]
    clause = _finally_clause(node)
    if clause is None or not _has_jump(probes, clause):
        return
    row = probes.reserve_row()
    counting = probes.rethrow(probes.count_by_mark(statement.start, row))
    has_handlers_or_resources = len(parts(node)) > 2
    if has_handlers_or_resources:  # Those can throw too, so they go inside a new `try`, which takes over the `finally`.
        probes.edits.wrap(statement.start, clause.start_byte, "try{", "}" + counting, Layer.EXPRESSION)
    else:
        probes.wrap(clause, counting, "")
    for point, number in probes.marks.numbers.items():
        if statement.start <= point.start < clause.start_byte and point not in done:
            done.add(point)
            further_out = [each for each in point.handlers if each in probes.rows and each.start > statement.end]
            caught = [probes.rows[handler] + number for handler in further_out]
            probes.set_leaving(point, [row + number, *(-counter for counter in caught)])


def _has_jump(probes: MethodProbes, clause: Node) -> bool:
    return any(
        statement.kind in JUMPS and clause.start_byte <= statement.start < clause.end_byte
        for statement in probes.flow.statements
    )


def _mark_resources(probes: MethodProbes, statement: Node) -> None:
    """Set the mark between the resources of a `try`, and for their hidden calls of `close`.

        try (A a = a(); B b = b()) {        try (A a = then(a(), mark = 2); B b = b()) {
            body                                int next = CLOSE;
        }                                       try { body } catch (Throwable t) { next = mark; throw t; }
                                                finally { mark = next; }
                                            }

    Whichever `close` throws, it is charged to the first that runs. They all lead to the same handlers.
    """
    specification = statement.child_by_field_name("resources")
    if not specification:
        return
    resources = parts(specification)
    offset = statement.start_byte
    for resource, following in pairwise(resources):
        value = resource.child_by_field_name("value")
        assignment = probes.set_mark(offset, probes.marks.for_expression(following))
        if assignment and value and value.type in ("method_invocation", "object_creation_expression"):
            probes.wrap(value, f"{probes.counting_class}.then(", f",({assignment})>=0)")
    last = resources[-1].child_by_field_name("name") or resources[-1]
    if close := probes.marks.point_of(last, ".close()"):
        mark = probes.region(offset).mark
        next_mark = probes.fresh_name("k")
        before = f"int {next_mark}={probes.marks.numbers[close]};try{{"
        after = "}" + probes.rethrow(f"{next_mark}={mark};") + f"finally{{{mark}={next_mark};}}"
        probes.wrap_inside(field(statement, "body"), before, after)


def _finally_clause(statement: Node) -> Node | None:
    last = parts(statement)[-1]
    return last if last.type == "finally_clause" else None
