"""Constant expressions (JLS 15.29), from this file's constants and the limits of the JDK's whole-number types."""

from collections.abc import Callable, Mapping

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, inner, operator, text_of, type_name
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.java.resolution.scopes import Scopes, Variable
from cfgprob.frontends.java.resolution.unit import Unit

_LITERALS: dict[str, Callable[[str], Value | None]] = {
    "true": lambda _: Value("boolean", True),
    "false": lambda _: Value("boolean", False),
    "character_literal": arithmetic.read_character,
    "string_literal": arithmetic.read_string,
    **dict.fromkeys(("decimal_floating_point_literal", "hex_floating_point_literal"), arithmetic.read_real),
    **{f"{base}_integer_literal": arithmetic.read_integer for base in ("decimal", "hex", "octal", "binary")},
}
_TYPES = {name.encode() for name in ("var", *arithmetic.TYPES)}
_BOXES = {"Byte": "byte", "Short": "short", "Character": "char", "Integer": "int", "Long": "long"}
_NOTHING: Mapping[bytes, Value] = {}


class Constants:
    def __init__(self, unit: Unit, scopes: Scopes) -> None:
        self._unit, self._scopes = unit, scopes
        self._names: set[bytes | None] = set()  # no other name can be a constant's, which spares most look-ups
        self._values: dict[int, Value | None] = {}

    def note(self, declaration: Node) -> None:
        """Must be told of every declaration that may be final, before its variables are used."""
        text = self._unit.source.code[declaration.start_byte : declaration.end_byte]
        head, sign, _ = text.partition(b"=")
        if not sign or not (b"final" in text or declaration.type == "constant_declaration"):
            return
        if b"," not in text and b"/" not in head:  # one variable, whose name is the last word
            *_, kind, name = b"", *head.split()
            if kind.rpartition(b".")[2] in _TYPES:
                self._names.add(name)
        elif type_name(field(declaration, "type")).rpartition(".")[2].encode() in _TYPES:
            self._names.update(field(each, "name").text for each in declaration.children_by_field_name("declarator"))

    def evaluate(self, node: Node, known: Mapping[bytes, Value] = _NOTHING) -> Value | None:
        """None unless it is constant. `known` gives variables that are not, but whose value is known here."""
        kind = node.type
        if kind == "identifier":
            name = self._unit.source.code[node.start_byte : node.end_byte]
            if name in known:
                return known[name]
            return self._value_of(self._scopes.find(node)) if name in self._names else None
        if kind == "binary_expression":
            left = self.evaluate(field(node, "left"), known)
            right = left and self.evaluate(field(node, "right"), known)
            return arithmetic.apply_binary(operator(node), left, right) if left and right else None
        if kind in _LITERALS:
            return _LITERALS[kind](text_of(node))
        if kind == "field_access":
            return self._qualified(node)
        if kind == "parenthesized_expression":
            return self.evaluate(inner(node), known)
        if kind == "unary_expression":
            operand = self.evaluate(field(node, "operand"), known)
            return operand and arithmetic.apply_unary(operator(node), operand)
        if kind == "cast_expression":
            operand = self.evaluate(field(node, "value"), known)
            return operand and arithmetic.convert(operand, type_name(field(node, "type")))
        return self._conditional(node, known) if kind == "ternary_expression" else None

    def _conditional(self, node: Node, known: Mapping[bytes, Value]) -> Value | None:
        test = self.evaluate(field(node, "condition"), known)
        one = test and self.evaluate(field(node, "consequence"), known)
        other = one and self.evaluate(field(node, "alternative"), known)
        if not (test and one and other):
            return None
        chosen = one if test.value else other
        if one.type == other.type:
            return chosen
        kind = arithmetic.promote(one, other)
        if {one.type, other.type} == {"char", "int"} and 0 <= one.value <= 0xFFFF and 0 <= other.value <= 0xFFFF:
            kind = "char"  # JLS 15.25
        return arithmetic.convert(chosen, kind) if kind else None

    def _qualified(self, node: Node) -> Value | None:
        name = field(node, "field").text or b""
        if name not in self._names and name not in (b"MIN_VALUE", b"MAX_VALUE", b"SIZE", b"BYTES"):
            return None
        written = field(node, "object")
        if written.type == "identifier" and self._scopes.find(written):
            return None  # a variable obscures a type of its name (JLS 6.4.2)
        qualifier = type_name(written)
        if owner := self._unit.find_type(qualifier, node.start_byte):
            return self._value_of(self._scopes.find_field(owner, name.decode()))
        kind = _BOXES.get(qualifier.removeprefix("java.lang."))
        return _limit(kind, name) if kind else None

    def _value_of(self, variable: Variable | None) -> Value | None:
        if not (variable and variable.value and variable.type):
            return None
        key = variable.name.id
        if key not in self._values:
            self._values[key] = None  # ends a circular definition
            kind, value = type_name(variable.type).removeprefix("java.lang."), self.evaluate(variable.value)
            self._values[key] = arithmetic.convert(value, kind) if value and kind != "var" else value
        return self._values[key]


def _limit(kind: str, name: bytes) -> Value | None:
    bits = arithmetic.BITS[kind]
    least = 0 if kind == "char" else -(1 << (bits - 1))
    return {
        b"SIZE": Value("int", bits),
        b"BYTES": Value("int", bits // 8),
        b"MIN_VALUE": Value(kind, least),
        b"MAX_VALUE": Value(kind, least + (1 << bits) - 1),
    }.get(name)
