"""Counts the tests of loops.

A loop's first test is counted apart from its later ones. That tells how often the loop was skipped altogether, which
the totals do not: 10 calls with 10 passes in all may have had one pass each, or one call may have had all ten.
"""

from collections.abc import Iterator

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, descendants, field, operator, parts, text_of
from cfgprob.frontends.java.probes.conditions import list_loop_counters, probe_condition
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.method_probes import (
    LOOP_COUNTERS,
    TO_FIRST_TEST,
    MethodProbes,
    loop_counter,
    with_labels,
)
from cfgprob.frontends.sites import Condition, Operand

_LOOPS = frozenset({"while_statement", "do_statement", "for_statement", "enhanced_for_statement"})
_MAY_TAKE_LONG = _LOOPS | {"method_invocation", "object_creation_expression", "synchronized_statement"}


def probe_loop(probes: MethodProbes, condition: Condition) -> None:
    """Count a `while`, `do` or `for` loop. Usually a variable tells the condition's probes which test it is.

    while (test) body    becomes    boolean first = true; while (test with probes) { first = false; body }
    """
    if not condition.operands:
        return
    if probes.constants.may_be_constant(probes.nodes[condition]):
        _count_a_copy(probes, condition)
    elif condition.kind == "do":  # It is never skipped, so its first test is like the others.
        probe_condition(probes, condition)
    elif _is_tight(probes, condition):
        _count_in_a_local(probes, condition)
    else:
        loop = probes.owners[condition]
        is_first = probes.fresh_name("f")
        probes.surround(loop, f"boolean {is_first}=true;")
        probes.wrap(_body(loop), f"{{{is_first}=false;", "}", Layer.BODY)
        probe_condition(probes, condition, is_first)


def probe_foreach(probes: MethodProbes, condition: Condition) -> None:
    """Count a loop whose test is hidden. It was true if a pass starts, and false if the loop ends without a `break`.

    for (T item : items)        after: {
        body                        boolean first = true;
                                    for (T item : items) { count TRUE; first = false; body; mark = NEXT; }
                                    count FALSE;
                                }

    Each `break` of the loop becomes `break after`, which passes over the last count.
    """
    loop = probes.owners[condition]
    operand = condition.operands[0]
    is_first = probes.fresh_name("f")
    after = probes.fresh_name("a")
    counter = probes.reserve(LOOP_COUNTERS)
    count_true = probes.count(operand.start, loop_counter(counter, is_first))
    count_false = probes.count(operand.start, loop_counter(counter + 1, is_first))
    probes.surround(loop, f"{after}:{{boolean {is_first}=true;", f"{count_false}}}")
    for jump in _jumps_to(probes, loop, "break"):
        _redirect(probes, jump, after)
    mark_next = probes.set_mark(operand.start, probes.marks.point_of(probes.nodes[operand], ".next()"), "{};")
    _around_each_pass(probes, loop, f"{count_true}{is_first}=false;", mark_next)
    list_loop_counters(probes, operand, counter)


def _is_tight(probes: MethodProbes, condition: Condition) -> bool:
    """Tell whether a loop steps an `int` to a bound, with no call or loop inside. Such a loop ends soon."""
    loop = probes.owners[condition]
    if condition.kind != "for" or len(condition.operands) != 1 or not probes.region(condition.start).mark:
        return False
    operand = condition.operands[0]
    if operand.on_true is not True or not _steps_to_a_bound(loop, probes.nodes[operand]):
        return False
    return not any(node.type in _MAY_TAKE_LONG for node in descendants(loop) if node != loop)


def _steps_to_a_bound(loop: Node, test: Node) -> bool:
    """Tell whether the header is like `for (int i = ...; i < ...; i++)`, with any of `< <= > >=` and `++ -- += -=`."""
    declaration = loop.child_by_field_name("init")
    update = loop.child_by_field_name("update")
    if not (declaration and update and declaration.type == "local_variable_declaration"):
        return False
    if field(declaration, "type").text != b"int":
        return False
    index = field(field(declaration, "declarator"), "name").text
    if test.type != "binary_expression" or operator(test) not in ("<", "<=", ">", ">="):
        return False
    if update.type == "update_expression":
        stepped = parts(update)[0]
    elif update.type == "assignment_expression" and operator(update) in ("+=", "-="):
        stepped = field(update, "left")
    else:
        return False
    return field(test, "left").text == index and stepped.text == index


def _count_in_a_local(probes: MethodProbes, condition: Condition) -> None:
    """Count the passes of a tight loop in a local variable, so that the JIT can still unroll and vectorise it.

    for (int i = 0; i < n; i++)        long passes = 0;
        body                           try { for (int i = 0; i < n || hit(FALSE) && false; i++) { passes++; body } }
                                       finally { add the passes to the counters for TRUE }
    """
    loop = probes.owners[condition]
    operand = condition.operands[0]
    passes = probes.fresh_name("n")
    counter = probes.reserve(LOOP_COUNTERS)
    array = probes.region(operand.start).array
    add_passes = f"if({passes}>0){{{array}[{counter + TO_FIRST_TEST}]++;{array}[{counter}]+={passes}-1;}}"
    probes.surround(loop, f"long {passes}=0;try{{", f"}}finally{{{add_passes}}}")
    probes.wrap(_body(loop), f"{{{passes}++;", "}", Layer.BODY)
    count_false = probes.hit(operand.start, counter + 1, is_first=f"{passes}==0")
    probes.wrap(probes.nodes[operand], f"({probes.set_mark_and(operand)}(", f")||{count_false}&&false)")
    list_loop_counters(probes, operand, counter)


def _count_a_copy(probes: MethodProbes, condition: Condition) -> None:
    """Leave a condition that may be a constant as it is, because the compiler may rely on the loop being endless.

    Such a condition has no effects, so a copy of it can be tested and counted just before it:

        while (Limits.ON)        if (Limits.ON) count TRUE; else count FALSE;
            body                 while (Limits.ON) { body; if (Limits.ON) count TRUE; else count FALSE; }
    """
    loop = probes.owners[condition]
    is_first = probes.fresh_name("f")
    counters = {operand: probes.reserve(LOOP_COUNTERS) for operand in condition.operands}
    for operand, counter in counters.items():
        list_loop_counters(probes, operand, counter)

    def test_from(operand: Operand | bool) -> str:
        if isinstance(operand, bool):
            return ""
        text = probes.context.unit.source.quote(operand.start, operand.end)
        count_true = probes.count(operand.start, loop_counter(counters[operand], is_first))
        count_false = probes.count(operand.start, loop_counter(counters[operand] + 1, is_first))
        return (
            f"if({text}){{{count_true}{test_from(operand.on_true)}}}else{{{count_false}{test_from(operand.on_false)}}}"
        )

    test = test_from(condition.first_operand)
    if condition.kind == "do":
        probes.surround(loop, f"boolean {is_first}=false;")
        for operand in condition.operands:
            del probes.counters.first_tests[operand.id]
    else:
        probes.surround(loop, f"boolean {is_first}=true;{test}{is_first}=false;")
    _around_each_pass(probes, loop, "", test)


def _around_each_pass(probes: MethodProbes, loop: Node, before: str, after: str) -> None:
    """Run statements before and after each pass of a loop, even one that ends in `continue`.

        body    becomes    { before; pass: if (true) { body } after; }

    Each `continue` becomes `break pass`. The `if` makes the compiler accept `after` even if the body always jumps.
    """
    label = probes.fresh_name("p")
    probes.wrap(_body(loop), f"{{{before}{label}:if(true){{", f"}}{after}}}", Layer.BODY)
    for jump in _jumps_to(probes, loop, "continue"):
        _redirect(probes, jump, label)


def _body(loop: Node) -> Node:
    """The grammar has no node for the empty body of `while (next());`, so that is its semicolon."""
    return loop.child_by_field_name("body") or next(child for child in loop.children if child.type == ";")


def _jumps_to(probes: MethodProbes, loop: Node, kind: str) -> Iterator[Node]:
    """Yield the `break` or the `continue` statements whose target is this loop."""
    labels = {text_of(parts(labelled)[0]) for labelled in ancestors(with_labels(loop), loop)}
    nearer_targets = _LOOPS | {"switch_block"} if kind == "break" else _LOOPS
    for statement in probes.flow.statements:
        if statement.kind != kind or not loop.start_byte < statement.start < loop.end_byte:
            continue
        jump = probes.nodes[statement]
        if label := parts(jump):
            if text_of(label[0]) in labels:
                yield jump
        elif not any(between.type in nearer_targets for between in ancestors(loop, jump)[1:]):
            yield jump


def _redirect(probes: MethodProbes, jump: Node, label: str) -> None:
    """Turn a `break` or `continue` into `break label`."""
    keyword = jump.children[0]
    probes.edits.replace(keyword.start_byte, keyword.end_byte, f"break {label}")
    for old_label in parts(jump):
        probes.edits.replace(old_label.start_byte, old_label.end_byte, "")
