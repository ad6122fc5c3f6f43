"""Counts the tests of loops, with the first apart from the later ones."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, parts, text_of
from cfgprob.frontends.java.probes.conditions import copy_test, name_loop_counters, probe_condition
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.probing import Probing, as_test, labelled, slot
from cfgprob.frontends.sites import Condition

_LOOPS = frozenset({"while_statement", "do_statement", "for_statement", "enhanced_for_statement"})
_COUNTING_HEADER = re.compile(rb"for\s*\(\s*int\s+(\w+)\b[^;]*;\s*\1\s*[<>][^;]*;\s*(?:\+\+|--|\1\s*[-+])").match
_MAY_LAST = _LOOPS | {"method_invocation", "object_creation_expression", "synchronized_statement"}


def probe_loop(probing: Probing, condition: Condition) -> None:
    """boolean first = true; while (condition) { first = false; body }"""
    loop = probing.owners[condition]
    if not condition.operands:
        return
    if probing.constancy.is_possible(probing.nodes[condition]):
        _probe_beside(probing, condition)
    elif condition.kind == "do":
        probe_condition(probing, condition)
    elif _is_tight(probing, condition):
        _count_in_a_local(probing, condition)
    else:
        first = probing.fresh("f")
        probing.surround(loop, f"boolean {first}=true;")
        probing.wrap(_body(loop), f"{{{first}=false;", "}", Layer.BODY)
        probe_condition(probing, condition, first)


def _is_tight(probing: Probing, condition: Condition) -> bool:
    """A `for` that steps an int to a bound, with no call or loop inside. It ends soon, so its count can wait."""
    loop = probing.owners[condition]
    if not (_COUNTING_HEADER(probing.code, loop.start_byte, loop.end_byte) and probing.region(condition.start).mark):
        return False
    operand, *others = condition.operands
    return (
        not others
        and probing.nodes[operand].type == "binary_expression"
        and operand.on_true is True
        and not _may_last(loop)
    )


def _may_last(node: Node) -> bool:
    return any(child.type in _MAY_LAST or _may_last(child) for child in parts(node))


def _count_in_a_local(probing: Probing, condition: Condition) -> None:
    """long passes = 0; try { for (...) { passes++; body } } finally { add them }, which the JIT can still vectorise."""
    loop, operand = probing.owners[condition], condition.operands[0]
    passes, counter, array = probing.fresh("n"), probing.reserve(4), probing.region(operand.start).array
    adding = f"if({passes}>0){{{array}[{counter + 2}]++;{array}[{counter}]+={passes}-1;}}"
    probing.surround(loop, f"long {passes}=0;try{{", f"}}finally{{{adding}}}")
    probing.wrap(_body(loop), f"{{{passes}++;", "}", Layer.BODY)
    mark = probing.mark(operand.start, probing.marks.opening(probing.nodes[operand].id))
    ended = probing.hit(operand.start, counter + 1, f"{passes}==0")
    probing.wrap(probing.nodes[operand], f"({mark and as_test(mark) + '&&'}(", f")||{ended}&&false)")
    name_loop_counters(probing, operand, counter)


def probe_foreach(probing: Probing, condition: Condition) -> None:
    """after: { for (item : items) { hit(true); body; mark = next; } hit(false); }, which a `break` leaves whole."""
    loop, operand = probing.owners[condition], condition.operands[0]
    first, after, counter = probing.fresh("f"), probing.fresh("a"), probing.reserve(4)
    true, false = (probing.count(operand.start, slot(counter + edge, first)) for edge in (0, 1))
    probing.surround(loop, f"{after}:{{boolean {first}=true;", f"{false}}}")
    for jump in _jumps_to(probing, loop, "break"):
        _redirect(probing, jump, after)
    mark = probing.mark(operand.start, probing.marks.step(probing.nodes[operand].id, ".next()"))
    _around_each_pass(probing, loop, f"{true}{first}=false;", mark and mark + ";")
    name_loop_counters(probing, operand, counter)


def _probe_beside(probing: Probing, condition: Condition) -> None:
    """The compiler may know the loop to be endless, so the condition stays as it is and a copy is counted."""
    first = probing.fresh("f")
    test = copy_test(probing, condition, first)
    if condition.kind == "do":
        probing.surround(probing.owners[condition], f"boolean {first}=false;")
        for operand in condition.operands:
            del probing.counters.first_tests[operand]
    else:
        probing.surround(probing.owners[condition], f"boolean {first}=true;{test}{first}=false;")
    _around_each_pass(probing, probing.owners[condition], "", test)


def _around_each_pass(probing: Probing, loop: Node, before: str, after: str) -> None:
    """{ before; pass: if (true) { body } after; }, where the `if` keeps `after` reachable to the compiler."""
    label = probing.fresh("p")
    probing.wrap(_body(loop), f"{{{before}{label}:if(true){{", f"}}{after}}}", Layer.BODY)
    for jump in _jumps_to(probing, loop, "continue"):
        _redirect(probing, jump, label)


def _body(loop: Node) -> Node:
    return loop.child_by_field_name("body") or next(child for child in loop.children if child.type == ";")


def _jumps_to(probing: Probing, loop: Node, kind: str) -> Iterator[Node]:
    outermost, _ = labelled(loop)
    labels = {text_of(parts(each)[0]) for each in ancestors(outermost, loop)}
    for statement in probing.flow.statements:
        if statement.kind == kind and loop.start_byte < statement.start < loop.end_byte:
            if label := parts(probing.nodes[statement]):
                if text_of(label[0]) in labels:
                    yield probing.nodes[statement]
            elif not any(
                each.type in _LOOPS or (kind == "break" and each.type == "switch_block")
                for each in ancestors(loop, probing.nodes[statement])[1:]
            ):
                yield probing.nodes[statement]


def _redirect(probing: Probing, jump: Node, label: str) -> None:
    keyword = jump.children[0]
    probing.edits.replace(keyword.start_byte, keyword.end_byte, f"break {label}")
    for written in parts(jump):
        probing.edits.replace(written.start_byte, written.end_byte, "")
