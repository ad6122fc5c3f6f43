"""What each mention of a local variable does with it: assigns it, tests it for null, or fails if it is null."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Chain, Local, Locals
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, parts, text_of, type_name, unwrap

_BOXES = frozenset({"Boolean", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double"})
_REQUIRES = frozenset({"requireNonNull", "checkNotNull"})
_NULL_TESTS = {"isNull": True, "nonNull": False}
CHECKS = re.compile(r"_?(?:check|assert|require|ensure|verify|validate|guarantee|notNull|nullCheck|isTrue)").match
_BY_FIELD = {
    "field_access": "object",
    "method_invocation": "object",
    "array_access": "array",
    "enhanced_for_statement": "value",
    "explicit_constructor_invocation": "object",
}
_CONDITIONAL = frozenset({"if_statement", "while_statement", "do_statement", "for_statement", "ternary_expression"})


class Definition(NamedTuple):
    node: Node
    value: Node | None  # None if it is computed from the old one, or if there is none yet


class Dereference(NamedTuple):
    node: Node  # it happens at the end of this
    shown: Node
    deliberate: bool = False


class NullTest(NamedTuple):
    node: Node
    if_null: bool  # its value for a null
    exact: bool  # anything else gives the other value


class Uses:
    def __init__(self, local: Local) -> None:
        self.local = local
        self.definitions: list[Definition] = []
        self.dereferences: list[Dereference] = []
        self.tests: list[NullTest] = []
        self.switches: list[Node] = []  # those with a `case null`
        self.calls: list[Node] = []  # those that it is an argument of
        if local.declaration.type in ("variable_declarator", "resource") and not self._is_spread():
            self.definitions.append(Definition(local.declaration, local.declaration.child_by_field_name("value")))
        for chain in local.mentions:
            self._read(chain)

    def _is_spread(self) -> bool:
        return self.local.scope.type.endswith(("_declaration", "lambda_expression"))

    def _read(self, chain: Chain) -> None:
        """Climbs from the name through all that has the same value, to what consumes that."""
        for depth in range(len(chain) - 1, 0, -1):
            parent, node = chain[depth - 1], chain[depth]
            kind = parent.type
            if kind == "assignment_expression" and field(parent, "left") == node:
                plain = operator(parent) == "="
                self.definitions.append(Definition(parent, field(parent, "right") if plain else None))
                if not plain and self.local.type in _BOXES:
                    self.dereferences.append(Dereference(node, parent))
            elif kind != "parenthesized_expression" and not (kind == "cast_expression" and not _is_primitive(parent)):
                self._consume(chain[:depth], node)
                if kind == "assignment_expression" and operator(parent) == "=":
                    self._test_copy(chain[:depth])
                return

    def _test_copy(self, chain: Chain) -> None:
        """`(y = x) == null` tests x too."""
        around = next(each for each in chain[-2::-1] if each.type != "parenthesized_expression")
        if around.type == "binary_expression" and compared_with_null(around):
            self.tests.append(NullTest(around, operator(around) == "==", True))

    def _consume(self, around: Chain, node: Node) -> None:
        parent = around[-1]
        kind = parent.type
        if kind in _BY_FIELD and parent.child_by_field_name(_BY_FIELD[kind]) == node:
            self._dereference(parent, node)
        elif kind == "binary_expression" and (compared := compared_with_null(parent)) is not None:
            self.tests += [NullTest(parent, operator(parent) == "==", True)] if compared == node else []
        elif kind == "instanceof_expression":
            self.tests.append(NullTest(parent, False, False))
        elif kind == "argument_list":
            self._pass(around[-2], parent, node)
        elif kind == "switch_expression" and _has_null_case(parent):
            self.switches.append(parent)
        elif kind in ("switch_expression", "synchronized_statement"):
            self.dereferences.append(Dereference(unwrap(node), unwrap(node)))
        elif kind in ("throw_statement", "method_reference", "object_creation_expression", "cast_expression"):
            self.dereferences.append(Dereference(node, node if kind == "throw_statement" else parent))
        elif self.local.type in _BOXES and self._unboxes(around, node):
            self.dereferences.append(Dereference(unwrap(node), parent if kind.endswith("expression") else unwrap(node)))
        if kind == "update_expression":
            self.definitions.append(Definition(parent, None))

    def _dereference(self, parent: Node, node: Node) -> None:
        """A call fails only after its arguments (JLS 15.12.4), but on the value from before them."""
        if not parent.type.endswith(("access", "method_invocation")):
            self.dereferences.append(Dereference(unwrap(node), unwrap(node)))
            return
        assigned = re.escape(self.local.name.encode()) + rb"\s*=(?!=)"
        code = self.local.method.code[node.end_byte : parent.end_byte]
        self.dereferences.append(Dereference(node if b"=" in code and re.search(assigned, code) else parent, parent))

    def _pass(self, call: Node, arguments: Node, node: Node) -> None:
        if call.type != "method_invocation":
            return
        name = called(call)
        if name in _REQUIRES and inner(arguments) == node:
            self.dereferences.append(Dereference(call, call, deliberate=True))
        elif name in _NULL_TESTS and len(parts(arguments)) == 1 and _is_on_objects(call):
            self.tests.append(NullTest(call, _NULL_TESTS[name], True))
        else:
            self.calls.append(call)

    def _unboxes(self, around: Chain, node: Node) -> bool:
        """JLS 5.1.8, where the text alone shows it."""
        parent = around[-1]
        kind = parent.type
        if kind == "binary_expression":
            other = unwrap(field(parent, "right" if field(parent, "left") == node else "left"))
            return operator(parent) not in ("+", "==", "!=") or self._is_number(other)
        if kind in _CONDITIONAL:
            return parent.child_by_field_name("condition") == node
        if kind == "variable_declarator":
            return _is_primitive(around[-2])
        if kind == "assignment_expression":
            return self._is_number(field(parent, "left"))
        if kind == "return_statement":
            return _is_primitive(around[0])
        return kind in ("unary_expression", "update_expression", "array_access", "dimensions_expr")

    def _is_number(self, node: Node) -> bool:
        if local := self.local.method.find(node):
            return local.type in PRIMITIVES
        return node.type.endswith(("integer_literal", "point_literal")) or node.type in ("true", "false")


def called(call: Node) -> str:
    return text_of(field(call, "name"))


def compared_with_null(node: Node) -> Node | None:
    """The other side of an `==` or a `!=`."""
    if operator(node) not in ("==", "!="):
        return None
    left, right = field(node, "left"), field(node, "right")
    return left if unwrap(right).type == "null_literal" else right if unwrap(left).type == "null_literal" else None


def strip(node: Node) -> Node:
    """Without parentheses and casts."""
    while (node := unwrap(node)).type == "cast_expression":
        node = field(node, "value")
    return node


def find_suspects(method: Locals) -> Iterator[Local]:
    """The variables that the method sets to null or compares with it. One may come more than once."""
    for word in re.compile(rb"(?:null|isNull|nonNull)\b").finditer(
        method.code, method.node.start_byte, method.node.end_byte
    ):
        if (chain := method.chain_at(*word.span())) and (name := _suspect(chain)) and (local := method.find(name)):
            yield local


def _suspect(chain: Chain) -> Node | None:
    if chain[-1].type != "null_literal":
        arguments = chain[-2].child_by_field_name("arguments")
        return strip(inner(arguments)) if arguments and parts(arguments) else None
    if chain[-2].type == "switch_label":
        return strip(field(chain[-5], "condition"))
    for node in reversed(chain[:-1]):
        if node.type == "binary_expression" and (other := compared_with_null(node)):
            other = strip(other)
            return field(other, "left") if other.type == "assignment_expression" else other
        if node.type in ("variable_declarator", "assignment_expression"):
            return field(node, "name" if node.type == "variable_declarator" else "left")
        if node.type in ("argument_list", "return_statement", "array_initializer"):
            break
    return None


def _is_primitive(typed: Node) -> bool:
    written = typed.child_by_field_name("type")
    return written is not None and type_name(written) in PRIMITIVES


def _is_on_objects(call: Node) -> bool:
    receiver = call.child_by_field_name("object")
    return receiver is None or text_of(receiver).endswith("Objects")


def _has_null_case(switch: Node) -> bool:
    labels = (each for group in parts(field(switch, "body")) for each in parts(group) if each.type == "switch_label")
    return any(item.type == "null_literal" for label in labels for item in label.named_children)
