"""Loops (JLS 14.12 to 14.14). The first test is a copy of its own, so that a loop can be known to run."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from cfgprob.frontends.java.lowering.conditions import read_condition, test
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, operator, span_of, text_of, type_name, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.sites import Condition, Operand

_ASSIGNING = rb"\+\+|--|<<=|>>=|(?<![=!<>])=(?!=)"
_ASSIGNS = re.compile(_ASSIGNING).search


def lower_while(lowering: Lowering, node: Node) -> None:
    """if (condition) do body while (condition);"""
    vertex = lowering.begin(node, "while")
    _repeat(lowering, node, read_condition(lowering, "while", field(node, "condition"), node), [])
    lowering.order.append(vertex)


def lower_do(lowering: Lowering, node: Node) -> None:
    """head: body; if (condition) goto head;"""
    vertex = lowering.begin(node, "do")
    _repeat(lowering, node, read_condition(lowering, "do", field(node, "condition"), node), [])
    lowering.order.append(vertex)


def lower_for(lowering: Lowering, node: Node) -> None:
    """init; if (condition) do { body; update; } while (condition);"""
    vertex = lowering.begin(node, "for")
    inits, updates = node.children_by_field_name("init"), node.children_by_field_name("update")
    for init in inits:
        if init.type == "local_variable_declaration" and lowering.code[init.start_byte] in b"f@":
            lowering.context.constants.note(init)
        lowering.evaluate(init)
    written = node.child_by_field_name("condition")
    condition = read_condition(lowering, "for", written, node) if written else None
    if condition and (known := _initial_values(lowering, inits, condition)):
        for operand in condition.operands:
            if value := lowering.context.constants.evaluate(lowering.nodes[operand], known):
                operand.first_value = bool(value.value)
                condition.trips = _count_trips(lowering, node, condition, known, updates)
    _repeat(lowering, node, condition, updates)
    lowering.order.append(vertex)


def lower_foreach(lowering: Lowering, node: Node) -> None:
    """value; if (there is a next) do body while (there is a next);"""
    vertex = lowering.begin(node, "foreach")
    value = unwrap(field(node, "value"))
    lowering.evaluate(value)
    condition = lowering.branches.get(value.id)
    if not isinstance(condition, Condition):
        operand = Operand(value.start_byte, value.end_byte, False, True, False, [], [])
        condition = Condition("foreach", operand.start, operand.end, span_of(node), operand, [operand])
        lowering.nodes[operand] = lowering.nodes[condition] = value
        lowering.owners[condition] = node
        if elements := value.child_by_field_name("value") if value.type == "array_creation_expression" else None:
            condition.trips = sum(not element.is_extra for element in elements.named_children)
            operand.first_value = condition.trips > 0
        lowering.branches[value.id] = condition
    _repeat(lowering, node, condition, [])
    lowering.order.append(vertex)


def _repeat(lowering: Lowering, node: Node, condition: Condition | None, updates: list[Node]) -> None:
    after, again = lowering.landing(), lowering.labelled.get(node.start_byte) or lowering.landing()
    if condition and condition.kind != "do":
        after.edges += _test_again(lowering, condition, first=True)
    head = lowering.open()
    lowering.breaks.append(after)
    lowering.continues.append(again)
    if body := node.child_by_field_name("body"):
        lowering.lower(body)
    lowering.join(again.edges)
    for update in updates:
        lowering.evaluate(update)
    if condition:
        after.edges += _test_again(lowering, condition, first=False)
    lowering.breaks.pop()
    lowering.continues.pop()
    lowering.point(lowering.cursor, head)
    lowering.order.append(head)
    lowering.cursor = after.edges


def _test_again(lowering: Lowering, condition: Condition, first: bool) -> list[int]:
    lowering.require_room(condition.start)
    lowering.overlapping += 1
    failed = test(lowering, condition, first)
    lowering.overlapping -= 1
    return failed


def _initial_values(lowering: Lowering, inits: list[Node], condition: Condition) -> dict[bytes, Value]:
    """The variables that the loop starts with a constant, if nothing can change them before they are tested."""
    known: dict[bytes, Value] = {}
    for name, kind, written in _settings(lowering, inits):
        if value := lowering.context.constants.evaluate(written, known):
            if converted := value if kind == "var" else arithmetic.convert(value, kind):
                known[name] = converted
        elif name in known or _ASSIGNS(lowering.code, written.start_byte, written.end_byte):
            return {}
    return {} if _ASSIGNS(lowering.code, condition.start, condition.end) else known


def _settings(lowering: Lowering, inits: list[Node]) -> Iterator[tuple[bytes, str, Node]]:
    """Each local variable that is set, its type, and its value. Any other expression comes with no name or type."""
    for init in inits:
        if init.type == "local_variable_declaration":
            for declarator in init.children_by_field_name("declarator"):
                if written := declarator.child_by_field_name("value"):
                    yield field(declarator, "name").text or b"", type_name(field(init, "type")), written
            continue
        target = field(init, "left") if init.type == "assignment_expression" and operator(init) == "=" else init
        variable = lowering.context.scopes.find(target) if target.type == "identifier" else None
        if variable and variable.type and not variable.is_field and type_name(variable.type) != "var":
            yield target.text or b"", type_name(variable.type), field(init, "right")
        else:
            yield b"", "", init


def _count_trips(
    lowering: Lowering, node: Node, condition: Condition, known: dict[bytes, Value], updates: list[Node]
) -> int | None:
    """For `i < bound` and the like, where one update moves `i` by a constant and the body leaves it alone."""
    comparison = lowering.nodes[condition]
    if comparison.type != "binary_expression" or operator(comparison) not in ("<", "<=", ">", ">="):
        return None
    name, sign = field(comparison, "left").text or b"", operator(comparison)
    start, bound = known.get(name), lowering.context.constants.evaluate(field(comparison, "right"))
    moves = [update for update in updates if re.search(rb"\b" + re.escape(name) + rb"\b", update.text or b"")]
    if not (start and bound and {start.type, bound.type} <= arithmetic.BITS.keys() and len(moves) == 1):
        return None
    stride = _stride(lowering, moves[0], name) * (1 if sign[0] == "<" else -1)
    changed = re.compile(
        rb"(?:\+\+|--)\s*%b\b|\b%b\s*(?:\+\+|--|(?:[-+*/%%&|^]|<<|>>>?)?=(?!=))" % ((re.escape(name),) * 2)
    )
    if stride <= 0 or changed.search(lowering.code, updates[-1].end_byte, node.end_byte):
        return None
    distance = (bound.value - start.value) * (1 if sign[0] == "<" else -1) + sign.endswith("=")
    trips: int = max(-(-distance // stride), 0)
    last = Value("long", start.value + trips * _stride(lowering, moves[0], name))
    fitted = arithmetic.convert(last, start.type)
    return trips if fitted and fitted.value == last.value else None  # otherwise it overflows first


def _stride(lowering: Lowering, update: Node, name: bytes) -> int:
    if update.type == "update_expression" and update.named_child(0).text == name:
        return 1 if "++" in text_of(update) else -1
    if update.type == "assignment_expression" and field(update, "left").text == name:
        amount = lowering.context.constants.evaluate(field(update, "right"))
        if amount and amount.type in arithmetic.BITS:
            return int(amount.value) * {"+=": 1, "-=": -1}.get(operator(update), 0)
    return 0
