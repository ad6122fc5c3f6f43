"""Works out what constants say about a `for` loop: how its first test ends, and how many passes it makes.

    for (int i = 9; i >= 0; i -= 2) body

The initialiser gives `i` a known value, so the first test, 9 >= 0, is true. Only the update changes `i`, and by a
constant. There are 10 whole numbers from 9 down to 0, and at a stride of 2 they take 5 passes.

The number of passes is that of a run in which the body does not leave the loop early.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.lowering.state import Context
from cfgprob.frontends.java.parsing.syntax import field, inner, nodes_at_matches, operator, type_name, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.java.resolution.constants import KnownValues
from cfgprob.frontends.sites import Condition

_MAY_ASSIGN = re.compile(rb"\+\+|--|=")  # only says where in the tree to look
_DIRECTIONS = {"<": 1, "<=": 1, ">": -1, ">=": -1}  # whether the counter must go up or down to end the loop


class _Initialiser(NamedTuple):
    """One thing that runs before a loop's first test. Unless it sets a local variable, it has no name and no type."""

    name: bytes
    type: str
    expression: Node


def learn_from_constants(context: Context, loop: Node, condition: Condition) -> None:
    """Set the condition's `trips`, and the `first_value` of its operands, where the source decides them."""
    initial_values = _initial_values(context, loop)
    if not initial_values or _assigns_anything(context, context.sites.nodes[condition]):
        return
    for operand in condition.operands:
        if value := context.constants.evaluate(context.sites.nodes[operand], initial_values):
            operand.first_value = bool(value.value)
            condition.trips = _count_passes(context, loop, context.sites.nodes[condition], initial_values)


def _initial_values(context: Context, loop: Node) -> KnownValues:
    """Return the variables that the initialisers set to a constant. Return none if one may then be changed again."""
    known: dict[bytes, Value] = {}
    for name, kind, expression in _initialisers(context, loop):
        value = context.constants.evaluate(expression, known)
        if not value:
            if name in known or _assigns_anything(context, expression):
                return {}
        elif kind == "var":
            known[name] = value
        elif converted := arithmetic.convert(value, kind):
            known[name] = converted
    return known


def _initialisers(context: Context, loop: Node) -> Iterator[_Initialiser]:
    for node in loop.children_by_field_name("init"):
        if node.type != "local_variable_declaration":
            yield _read_local_assignment(context, node) or _Initialiser(b"", "", node)
            continue
        kind = type_name(field(node, "type"))
        for declarator in node.children_by_field_name("declarator"):
            if expression := declarator.child_by_field_name("value"):
                yield _Initialiser(field(declarator, "name").text or b"", kind, expression)


def _read_local_assignment(context: Context, node: Node) -> _Initialiser | None:
    """Read `i = 0`, if `i` is a local whose type is written. A field will not do, as any call might change it."""
    if node.type != "assignment_expression" or operator(node) != "=":
        return None
    target = field(node, "left")
    variable = context.scopes.find(target) if target.type == "identifier" else None
    if not variable or variable.is_field or not variable.type or type_name(variable.type) == "var":
        return None
    return _Initialiser(target.text or b"", type_name(variable.type), field(node, "right"))


def _count_passes(context: Context, loop: Node, comparison: Node, initial_values: KnownValues) -> int | None:
    """Return the number of passes if the condition has the form `counter < bound`, with any of `<`, `<=`, `>`, `>=`."""
    if comparison.type != "binary_expression" or operator(comparison) not in _DIRECTIONS:
        return None
    counter = field(comparison, "left").text or b""
    start = initial_values.get(counter)
    bound = context.constants.evaluate(field(comparison, "right"))
    if not (start and bound and start.type in arithmetic.BITS and bound.type in arithmetic.BITS):
        return None

    sign = operator(comparison)
    direction = _DIRECTIONS[sign]
    stride = _stride(context, loop, counter)
    if stride * direction <= 0:  # The counter does not move steadily towards the bound.
        return None
    distance = (bound.value - start.value) * direction
    if sign in ("<=", ">="):  # The bound itself gets a pass too.
        distance += 1
    passes: int = max((distance + abs(stride) - 1) // abs(stride), 0)  # rounded up

    end = start.value + passes * stride
    if arithmetic.convert(Value("long", end), start.type) != Value(start.type, end):
        return None  # The counter overflows before it gets past the bound.
    return passes


def _stride(context: Context, loop: Node, counter: bytes) -> int:
    """Return what each pass adds to the counter, or 0 unless one update changes it by a constant, and nothing else."""
    body = loop.child_by_field_name("body")
    if body and _changes(context, body, counter):
        return 0
    updates = loop.children_by_field_name("update")
    changes = [change for update in updates for change in _changes(context, update, counter)]
    if len(changes) != 1 or changes[0] not in updates:  # In `skip(done && i++ > 0)`, the change may not run.
        return 0
    [update] = changes
    if update.type == "update_expression":
        return 1 if any(child.type == "++" for child in update.children) else -1
    amount = context.constants.evaluate(field(update, "right"))
    if not amount or amount.type not in arithmetic.BITS:
        return 0
    return int(amount.value) * {"+=": 1, "-=": -1}.get(operator(update), 0)


def _changes(context: Context, node: Node, variable: bytes) -> list[Node]:
    """Return the assignments to a variable inside a node."""
    found = []
    for assignment in _assignments(context, node):
        target = inner(assignment) if assignment.type == "update_expression" else field(assignment, "left")
        if unwrap(target).text == variable:
            found.append(assignment)
    return found


def _assigns_anything(context: Context, node: Node) -> bool:
    return any(_assignments(context, node))


def _assignments(context: Context, node: Node) -> Iterator[Node]:
    """Yield the assignments inside a node, counting `++` and `--` among them."""
    for found in nodes_at_matches(node, context.unit.source.code, _MAY_ASSIGN):
        if found.type in ("assignment_expression", "update_expression"):
            yield found
