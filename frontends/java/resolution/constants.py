"""Decides whether an expression is a constant, and works out its value (JLS 15.29).

Lowering uses this to leave out the tests that are always true or always false. The recorder and the importers of
coverage reports use it to foresee what the compiler will fold away. There are three answers:

    static final int LEVEL = 2;

    LEVEL > 1            Value("boolean", True)
    LEVEL > size()       NoValue.NOT_CONSTANT
    LEVEL > Log.DEBUG    NoValue.UNKNOWN, if the caller allows that `Log.DEBUG` is a constant of another file

Only this file is read. From the JDK, the limits of the whole-number types are known, such as `Integer.MAX_VALUE`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, inner, operator, text_of, type_name
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.java.resolution.circular import cache_circular
from cfgprob.frontends.java.resolution.scopes import Scopes, Variable
from cfgprob.frontends.java.resolution.unit import Unit


class NoValue(Enum):
    """Why an expression has no value here."""

    NOT_CONSTANT = "not constant"
    # It may be a constant. It names one of another file, or needs something that `arithmetic.py` does not compute.
    UNKNOWN = "unknown"


MaybeValue = Value | NoValue
KnownValues = Mapping[bytes, Value]  # variables that are not constants, but whose values the caller knows, by name
# Says whether a name that this file does not declare may be a constant. It is given the qualifier and the simple name:
# ("Log", "DEBUG") for `Log.DEBUG`, and ("", "DEBUG") for `DEBUG`.
ForeignNames = Callable[[str, str], bool]

_NOT_CONSTANT = NoValue.NOT_CONSTANT
_UNKNOWN = NoValue.UNKNOWN
_NOTHING_KNOWN: KnownValues = {}
_LITERAL_READERS: dict[str, Callable[[str], Value | None]] = {
    "true": lambda _: Value("boolean", True),
    "false": lambda _: Value("boolean", False),
    "character_literal": arithmetic.read_character,
    "string_literal": arithmetic.read_string,
    "decimal_floating_point_literal": arithmetic.read_real,
    "hex_floating_point_literal": arithmetic.read_real,
    "decimal_integer_literal": arithmetic.read_integer,
    "hex_integer_literal": arithmetic.read_integer,
    "octal_integer_literal": arithmetic.read_integer,
    "binary_integer_literal": arithmetic.read_integer,
}
_NEVER_CONSTANT_TYPES = frozenset({"array_type", "generic_type"})
_BOXES = {"Byte": "byte", "Short": "short", "Character": "char", "Integer": "int", "Long": "long"}
_LIMIT_NAMES = frozenset({b"MIN_VALUE", b"MAX_VALUE", b"SIZE", b"BYTES"})


class Constants:
    """The constants of one file. Unless `foreign` allows it, no name from another file is taken for a constant."""

    def __init__(self, unit: Unit, scopes: Scopes, foreign: ForeignNames | None = None) -> None:
        self._unit = unit
        self._code = unit.source.code
        self._scopes = scopes
        self._foreign = foreign
        self._candidates: set[bytes] = set()  # no other name of this file is a constant's, which spares most look-ups
        self._judge_variable: Callable[[Variable], MaybeValue]
        self._judge_variable = cache_circular(self._judge_initialiser, if_circular=_NOT_CONSTANT)

    def allowing(self, foreign: ForeignNames) -> Constants:
        """Return the same constants, for a caller who says which names from other files may be constants too."""
        other = Constants(self._unit, self._scopes, foreign)
        other._candidates = self._candidates
        return other

    def note(self, declaration: Node) -> None:
        """Learn the names in a declaration of fields or locals. This must happen before they are used."""
        # The search for the word only skips needless work. `Scopes` reads from the tree whether a variable is final.
        may_be_final = self._code.find(b"final", declaration.start_byte, declaration.end_byte) >= 0
        if (may_be_final or declaration.type == "constant_declaration") and _constant_type(field(declaration, "type")):
            for declarator in declaration.children_by_field_name("declarator"):
                self._candidates.add(field(declarator, "name").text or b"")

    def evaluate(self, node: Node, known: KnownValues = _NOTHING_KNOWN) -> Value | None:
        """Return the value of an expression, or None if it has none here."""
        verdict = self.judge(node, known)
        return verdict if isinstance(verdict, Value) else None

    def may_be_constant(self, node: Node) -> bool:
        return self.judge(node) is not _NOT_CONSTANT

    def judge(self, node: Node, known: KnownValues = _NOTHING_KNOWN) -> MaybeValue:
        """Return the value of an expression, or the reason why it has none."""
        kind = node.type
        if kind == "identifier":
            return self._judge_simple_name(node, known)
        if kind == "binary_expression":
            return self._judge_binary(node, known)
        if kind in _LITERAL_READERS:
            return _LITERAL_READERS[kind](text_of(node)) or _UNKNOWN
        if kind == "field_access":
            return self._judge_qualified_name(node)
        if kind == "parenthesized_expression":
            return self.judge(inner(node), known)
        if kind == "unary_expression":
            return self._judge_unary(node, known)
        if kind == "cast_expression":
            return self._judge_as(field(node, "type"), field(node, "value"), known)
        if kind == "ternary_expression":
            return self._judge_ternary(node, known)
        return _NOT_CONSTANT

    def _judge_unary(self, node: Node, known: KnownValues) -> MaybeValue:
        operand = self.judge(field(node, "operand"), known)
        if isinstance(operand, NoValue):
            return operand
        return arithmetic.apply_unary(operator(node), operand) or _UNKNOWN

    def _judge_binary(self, node: Node, known: KnownValues) -> MaybeValue:
        left = self.judge(field(node, "left"), known)
        if left is _NOT_CONSTANT:
            return left
        right = self.judge(field(node, "right"), known)
        if isinstance(right, NoValue):
            return right
        if isinstance(left, NoValue):
            return left
        return arithmetic.apply_binary(operator(node), left, right) or _UNKNOWN

    def _judge_ternary(self, node: Node, known: KnownValues) -> MaybeValue:
        """All three parts must be constants, even the arm that is not chosen."""
        values = []
        for name in ("condition", "consequence", "alternative"):
            verdict = self.judge(field(node, name), known)
            if verdict is _NOT_CONSTANT:
                return verdict
            if isinstance(verdict, Value):
                values.append(verdict)
        if len(values) < 3:
            return _UNKNOWN
        return arithmetic.apply_ternary(*values) or _UNKNOWN

    def _judge_as(self, written_type: Node, expression: Node, known: KnownValues) -> MaybeValue:
        """Judge an expression that is cast or assigned to a type."""
        kind = _constant_type(written_type)
        if not kind:
            return _NOT_CONSTANT
        verdict = self.judge(expression, known)
        if isinstance(verdict, NoValue) or kind == "var":
            return verdict
        return arithmetic.convert(verdict, kind) or _UNKNOWN

    def _judge_simple_name(self, node: Node, known: KnownValues) -> MaybeValue:
        name = self._code[node.start_byte : node.end_byte]
        if name in known:
            return known[name]
        if name not in self._candidates and not self._foreign:
            return _NOT_CONSTANT
        if variable := self._scopes.find(node):
            return self._judge_variable(variable)
        return self._judge_foreign("", name.decode())

    def _judge_qualified_name(self, node: Node) -> MaybeValue:
        """Only `Type.NAME` can be a constant. `object.NAME` and `this.NAME` never are."""
        name = field(node, "field").text or b""
        if name not in self._candidates and name not in _LIMIT_NAMES and not self._foreign:
            return _NOT_CONSTANT
        before_dot = field(node, "object")
        if not self._names_a_type(before_dot):
            return _NOT_CONSTANT
        qualifier = type_name(before_dot)
        if owner := self._unit.find_type(qualifier, node.start_byte):
            if variable := self._scopes.find_field(owner, name.decode()):
                return self._judge_variable(variable)
        elif name in _LIMIT_NAMES and (primitive := _BOXES.get(qualifier.removeprefix("java.lang."))):
            return _limit(primitive, name)
        return self._judge_foreign(qualifier, name.decode())

    def _names_a_type(self, node: Node) -> bool:
        while node.type == "field_access":
            node = field(node, "object")
        # A variable obscures a type or a package of the same name (JLS 6.4.2).
        return node.type == "identifier" and not self._scopes.find(node)

    def _judge_foreign(self, qualifier: str, name: str) -> NoValue:
        return _UNKNOWN if self._foreign and self._foreign(qualifier, name) else _NOT_CONSTANT

    def _judge_initialiser(self, variable: Variable) -> MaybeValue:
        """A variable is a constant if it is final, and is initialised with a constant (JLS 4.12.4)."""
        if not (variable.value and variable.type):
            return _NOT_CONSTANT
        return self._judge_as(variable.type, variable.value, _NOTHING_KNOWN)


def _constant_type(written: Node) -> str | None:
    """Return the name of a type that a constant can have: a primitive type, `String` or `var`. Otherwise None."""
    if written.type in _NEVER_CONSTANT_TYPES:
        return None
    name = type_name(written).removeprefix("java.lang.")
    return name if name in arithmetic.TYPES or name == "var" else None


def _limit(primitive: str, name: bytes) -> Value:
    """Return a constant of a box class, such as `Integer.MAX_VALUE` for ("int", b"MAX_VALUE")."""
    bits = arithmetic.BITS[primitive]
    least = arithmetic.least_value(primitive)
    limits = {
        b"SIZE": Value("int", bits),
        b"BYTES": Value("int", bits // 8),
        b"MIN_VALUE": Value(primitive, least),
        b"MAX_VALUE": Value(primitive, least + (1 << bits) - 1),
    }
    return limits[name]
