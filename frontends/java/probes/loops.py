"""Counts the tests of loops, with the first apart from the later ones."""

from collections.abc import Iterator

from tree_sitter import Node

from frontends.counters import Outcomes
from frontends.flow import Condition
from frontends.java.probes.conditions import copy_test, probe_condition
from frontends.java.probes.edits import Layer
from frontends.java.probes.probing import Probing, labelled
from frontends.java.syntax import ancestors, parts, text_of

_LOOPS = frozenset({"while_statement", "do_statement", "for_statement", "enhanced_for_statement"})


def probe_loop(probing: Probing, condition: Condition) -> None:
    """boolean first = true; while (condition) { first = false; body }"""
    loop = condition.owner
    if not condition.operands:
        return
    if probing.constancy.is_possible(condition.node):
        _probe_beside(probing, condition)
    elif condition.kind == "do":
        probe_condition(probing, condition)
    else:
        first = probing.fresh("f")
        probing.surround(loop, f"boolean {first}=true;")
        probing.wrap(_body(loop), f"{{{first}=false;", "}", Layer.BODY)
        probe_condition(probing, condition, first)


def probe_foreach(probing: Probing, condition: Condition) -> None:
    """after: { for (item : items) { hit(true); body; mark = next; } hit(false); }, which a `break` leaves whole."""
    loop, operand = condition.owner, condition.operands[0]
    first, after, counter = probing.fresh("f"), probing.fresh("a"), probing.reserve(4)
    true, false = (probing.hit(operand.start, counter + edge, first) for edge in (0, 1))
    probing.surround(loop, f"{after}:{{boolean {first}=true;", f"{false};}}")
    for jump in _jumps_to(probing, loop, "break"):
        _redirect(probing, jump, after)
    mark = probing.mark(operand.start, probing.marks.step(operand.node.id, ".next()"))
    _around_each_pass(probing, loop, f"{true};{first}=false;", mark and mark + ";")
    probing.counters.tests[operand] = Outcomes([counter], [counter + 1])
    probing.counters.first_tests[operand] = Outcomes([counter + 2], [counter + 3])


def _probe_beside(probing: Probing, condition: Condition) -> None:
    """The compiler may know the loop to be endless, so the condition stays as it is and a copy is counted."""
    first = probing.fresh("f")
    test = copy_test(probing, condition, first)
    if condition.kind == "do":
        probing.surround(condition.owner, f"boolean {first}=false;")
        for operand in condition.operands:
            del probing.counters.first_tests[operand]
    else:
        probing.surround(condition.owner, f"boolean {first}=true;{test}{first}=false;")
    _around_each_pass(probing, condition.owner, "", test)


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
            if label := parts(statement.node):
                if text_of(label[0]) in labels:
                    yield statement.node
            elif not any(
                each.type in _LOOPS or (kind == "break" and each.type == "switch_block")
                for each in ancestors(loop, statement.node)[1:]
            ):
                yield statement.node


def _redirect(probing: Probing, jump: Node, label: str) -> None:
    keyword = jump.children[0]
    probing.edits.replace(keyword.start_byte, keyword.end_byte, f"break {label}")
    for written in parts(jump):
        probing.edits.replace(written.start_byte, written.end_byte, "")
