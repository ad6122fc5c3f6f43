"""Sorts the mentions of a local variable by what they do: assign it, test it for null, or fail if it is null.

This is read from the syntax alone. `tracking.py` then finds the vertex at which each of these things happens.
"""

from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Chain, Local
from cfgprob.frontends.java.parsing.syntax import ANNOTATIONS, field, inner, operator, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.resolution.unit import Unit

_BOXES = frozenset({"Boolean", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double"})
# For each kind of node that fails on a null: the field that holds the value which must not be null.
_DEREFERENCED_FIELD = {
    "field_access": "object",
    "method_invocation": "object",
    "array_access": "array",
    "enhanced_for_statement": "value",
    "explicit_constructor_invocation": "object",
}
_HOLD_STATEMENTS = frozenset(
    {"block", "constructor_body", "switch_block_statement_group", "labeled_statement", "expression_statement"}
)
_CONDITIONAL = frozenset({"if_statement", "while_statement", "do_statement", "for_statement", "ternary_expression"})


class Definition(NamedTuple):
    """A place that gives the variable a value."""

    node: Node  # a declarator, an assignment, or an update such as `x++`
    value: Node | None  # None if the value is computed from the old one, or if the declaration gives none


class Dereference(NamedTuple):
    """A place that throws if the variable is null."""

    node: Node  # it throws when this node has been evaluated
    shown: Node  # the code to show to the user


class NullTest(NamedTuple):
    """An expression whose value tells something about whether the variable is null."""

    node: Node
    if_null: bool  # its value if the variable is null
    exact: bool  # every object gives the other value; that is so for `x == null`, but not for `x instanceof T`


class Uses:
    """All that one method does with one variable."""

    def __init__(self, local: Local) -> None:
        self.local = local
        self.definitions: list[Definition] = []
        self.dereferences: list[Dereference] = []
        self.tests: list[NullTest] = []
        self.switches: list[Node] = []  # the switches on it that have a `case null`
        self.tested_choices: list[NullTest] = []  # such as `(a ? x : y) == null`
        self.calls: list[Node] = []  # the calls that have it anywhere in their arguments, or in those of their receiver
        declaration = local.declaration
        if declaration.type in ("variable_declarator", "resource") and not self._is_parameter():
            self.definitions.append(Definition(declaration, declaration.child_by_field_name("value")))
        for chain in local.mentions:
            self._read_mention(chain)
            self.calls += [each for each in _calls_around(chain) if each not in self.calls]

    def _is_parameter(self) -> bool:
        """The grammar gives a declarator to a parameter such as `String... names` too."""
        return self.local.scope.type.endswith(("_declaration", "lambda_expression"))

    def _read_mention(self, chain: Chain) -> None:
        """Climb from the name to the code that consumes its value.

        Parentheses, casts and assignments to the variable all have its value: `((T) (x = f())).g()` dereferences x.
        """
        for depth in range(len(chain) - 1, 0, -1):
            parent = chain[depth - 1]
            node = chain[depth]
            if parent.type == "assignment_expression" and field(parent, "left") == node:
                self._read_assignment(parent, node)
            elif choice := _choice_around(chain, depth):
                self._read_arm(chain, depth, choice)
                return
            elif not _passes_value_on(parent):
                self._read_consumer(chain[:depth], node)
                if parent.type == "assignment_expression" and operator(parent) == "=":
                    self._read_tested_copy(chain[:depth])
                return

    def _read_arm(self, chain: Chain, depth: int, choice: int) -> None:
        """Note what happens to the value of a `?:` or a switch at `choice`, whose arm at `depth` is the variable.

        A dereference of that value is put at the arm, because only there is it known which arm was chosen.
        """
        arm = unwrap(chain[depth])
        arms = parts(chain[choice])[1:] if chain[choice].type == "ternary_expression" else []
        if self.local.type in _BOXES and any(self._is_primitive_value(unwrap(each)) for each in arms):  # JLS 15.25
            self.dereferences.append(Dereference(arm, chain[choice]))
            return
        while _passes_value_on(chain[choice - 1]) or _choice_around(chain, choice):
            choice = _choice_around(chain, choice) or choice - 1
        consumer = chain[choice - 1]
        if compared_with_null(consumer):
            self.tested_choices.append(NullTest(consumer, if_null=operator(consumer) == "==", exact=True))
        elif dereference := self._dereference_by(chain[:choice], chain[choice]):
            self.dereferences.append(Dereference(arm, dereference.shown))

    def _read_assignment(self, assignment: Node, target: Node) -> None:
        if operator(assignment) == "=":
            self.definitions.append(Definition(assignment, field(assignment, "right")))
            return
        self.definitions.append(Definition(assignment, None))
        if self.local.type in _BOXES:  # `count += 1` unboxes, whereas `text += 1` accepts a null.
            self.dereferences.append(Dereference(target, assignment))

    def _read_tested_copy(self, assignment: Chain) -> None:
        """`(y = x) == null` tests x too."""
        around = next(each for each in reversed(assignment[:-1]) if each.type != "parenthesized_expression")
        if compared_with_null(around):
            self.tests.append(NullTest(around, if_null=operator(around) == "==", exact=True))

    def _read_consumer(self, around: Chain, node: Node) -> None:
        """Note what the last node of `around` does with its child `node`, which has the variable's value."""
        parent = around[-1]
        kind = parent.type
        if compared := compared_with_null(parent):
            if compared == node:
                self.tests.append(NullTest(parent, if_null=operator(parent) == "==", exact=True))
        elif kind == "instanceof_expression":
            self.tests.append(NullTest(parent, if_null=False, exact=False))
        elif kind == "switch_expression" and has_null_case(parent):
            self.switches.append(parent)
        elif dereference := self._dereference_by(around, node):
            self.dereferences.append(dereference)
        if kind == "update_expression":
            self.definitions.append(Definition(parent, None))

    def _dereference_by(self, around: Chain, node: Node) -> Dereference | None:
        """Return how the last node of `around` fails if its child `node` is null, or None if it does not."""
        parent = around[-1]
        kind = parent.type
        if is_dereferenced([parent, node]):
            return self._dereference(parent, node)
        if kind == "synchronized_statement" or (kind == "switch_expression" and not has_null_case(parent)):
            return Dereference(unwrap(node), unwrap(node))
        if kind == "throw_statement":
            return Dereference(node, node)
        if kind in ("method_reference", "object_creation_expression", "cast_expression"):  # x::f, x.new I(), (int) x
            return Dereference(node, parent)
        if self.local.type in _BOXES and self._unboxes(around, node):
            return Dereference(unwrap(node), parent if kind.endswith("expression") else unwrap(node))
        return None

    def _dereference(self, parent: Node, node: Node) -> Dereference:
        if parent.type not in ("field_access", "array_access", "method_invocation"):
            return Dereference(unwrap(node), unwrap(node))
        # A call fails only after its arguments have been evaluated (JLS 15.12.4), but on the value from before them.
        # So `x.f(x = y)` must be judged early, while the state still has that value.
        if self._is_assigned_between(node.end_byte, parent.end_byte):
            return Dereference(node, parent)
        return Dereference(parent, parent)

    def _is_assigned_between(self, start: int, end: int) -> bool:
        if self.local.method.code.find(b"=", start, end) < 0:  # This only skips needless work.
            return False
        for *_, parent, name in self.local.mentions:
            is_inside = start <= name.start_byte < end
            if is_inside and parent.type == "assignment_expression" and field(parent, "left") == name:
                return True
        return False

    def _unboxes(self, around: Chain, node: Node) -> bool:
        """Tell whether `node` is unboxed (JLS 5.1.8), as far as the method's own code shows."""
        parent = around[-1]
        kind = parent.type
        if kind == "binary_expression":
            if operator(parent) not in ("+", "==", "!="):  # Only these three also work on objects.
                return True
            other_side = "right" if field(parent, "left") == node else "left"
            return self._is_primitive_value(unwrap(field(parent, other_side)))
        if kind in _CONDITIONAL:
            return parent.child_by_field_name("condition") == node
        if kind == "variable_declarator":
            return _has_primitive_type(around[-2])
        if kind == "assignment_expression":
            return self._is_primitive_value(field(parent, "left"))
        if kind == "return_statement":
            return _has_primitive_type(around[0])  # the method
        return kind in ("unary_expression", "update_expression", "array_access", "dimensions_expr")

    def _is_primitive_value(self, node: Node) -> bool:
        if local := self.local.method.find(node):
            return local.type in PRIMITIVES
        return node.type.endswith(("integer_literal", "point_literal")) or node.type in ("true", "false")


def _choice_around(chain: Chain, depth: int) -> int | None:
    """Return the depth of the `?:` or the switch that gets its value from the node at `depth`, if there is one."""
    parent = chain[depth - 1]
    if parent.type == "ternary_expression":
        return depth - 1 if field(parent, "condition") != chain[depth] else None
    is_rule = parent.type == "expression_statement" and chain[depth - 2].type == "switch_rule"
    if is_rule or parent.type == "yield_statement":
        switches = [each for each in range(depth) if chain[each].type == "switch_expression"]
        return next((each for each in reversed(switches) if chain[each - 1].type not in _HOLD_STATEMENTS), None)
    return None


def _calls_around(mention: Chain) -> list[Node]:
    """Return the calls of a mention's statement that lie outside the first list of arguments around it."""
    calls = []
    is_argument = False
    for node in reversed(mention):
        if node.type.endswith(("_statement", "block")):
            break
        is_argument |= node.type == "argument_list"
        if is_argument and node.type == "method_invocation":
            calls.append(node)
    return calls


def is_dereferenced(mention: Chain) -> bool:
    """Tell whether a name stands right before a dot or an index."""
    parent, name = mention[-2:]
    return parent.type in _DEREFERENCED_FIELD and parent.child_by_field_name(_DEREFERENCED_FIELD[parent.type]) == name


def constant_name(node: Node) -> str:
    """Return the last name of `RED` or `Colour.RED`, if it is written as constants are. Otherwise return ""."""
    if node.type == "field_access":
        node = field(node, "field")
    return text_of(node) if node.type == "identifier" and text_of(node).isupper() else ""


def rejects_null(unit: Unit, parameter: Node) -> bool:
    """Tell whether a parameter has Lombok's `@NonNull`, which adds a check to the start of the method."""
    if parameter.type != "formal_parameter" or inner(parameter).type != "modifiers":
        return False
    names = [type_name(field(each, "name")) for each in parts(inner(parameter)) if each.type in ANNOTATIONS]
    is_imported = "lombok.NonNull" in unit.imports or "lombok.*" in unit.imports
    return "lombok.NonNull" in names or ("NonNull" in names and is_imported)


def called(call: Node) -> str:
    """Return the name of the method that a node calls or declares."""
    return text_of(field(call, "name"))


def compared_with_null(node: Node) -> Node | None:
    """Return the `x` of `x == null` or `x != null`, written either way round. Any other node gives None."""
    if node.type != "binary_expression" or operator(node) not in ("==", "!="):
        return None
    left = field(node, "left")
    right = field(node, "right")
    if unwrap(right).type == "null_literal":
        return left
    if unwrap(left).type == "null_literal":
        return right
    return None


def null_tested(node: Node) -> Node | None:
    """Return what a comparison with null is about. That is `x` in `(T) x == null`, and also in `(x = f()) == null`."""
    other = compared_with_null(node)
    if other is None:
        return None
    other = strip(other)
    return field(other, "left") if other.type == "assignment_expression" else other


def strip(node: Node) -> Node:
    """Return an expression without the parentheses and casts around it."""
    node = unwrap(node)
    while node.type == "cast_expression":
        node = unwrap(field(node, "value"))
    return node


def _passes_value_on(node: Node) -> bool:
    if node.type == "cast_expression":
        return not _has_primitive_type(node)  # `(int) x` unboxes
    return node.type == "parenthesized_expression"


def _has_primitive_type(typed: Node) -> bool:
    written = typed.child_by_field_name("type")
    return written is not None and type_name(written) in PRIMITIVES


def has_null_case(switch: Node) -> bool:
    for group in parts(field(switch, "body")):
        for label in parts(group):
            if label.type == "switch_label" and any(item.type == "null_literal" for item in label.named_children):
                return True
    return False
