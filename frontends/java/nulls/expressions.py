"""Works out the value of an expression when only some of its variables are known, such as that `x` is null.

    x == null | ready()       true, whatever `ready()` gives
    "fast".equals(x)          false
    x.length() > 0            has no value: it throws

`contracts.py` lists the values. Whatever is not known stays unknown, so a result holds for every call of the method.
Only a *trusting* world makes guesses.
"""

import operator as python
from collections.abc import Callable, Iterable
from typing import Protocol

from tree_sitter import Node

from cfgprob.frontends.effects import NOT_NULL, NULL
from cfgprob.frontends.java.nulls.contracts import (
    ANY_EXCEPTION,
    DOUBTFUL,
    NULL_POINTER,
    Result,
    are_same,
    unknown_from,
)
from cfgprob.frontends.java.parsing.syntax import field, operator, parts, text_of, unwrap
from cfgprob.frontends.java.resolution.unit import Unit

Known = dict[str | int, object]  # the values of variables by name, and of whole expressions by the id of their node

_LITERALS = {"null_literal": NULL, "true": True, "false": False}
_OBJECTS = frozenset({"this", "lambda_expression", "method_reference", "class_literal", "string_literal"})
_CREATIONS = frozenset({"object_creation_expression", "array_creation_expression", "array_initializer"})
_ORDERINGS = {"<": python.lt, "<=": python.le, ">": python.gt, ">=": python.ge}


class StopsError(Exception):
    """The code being evaluated is sure not to complete."""

    def __init__(self, thrown: str) -> None:
        self.thrown = thrown  # as in a `Result`


class World(Protocol):
    """What evaluation needs to know beyond one expression. `bodies.py` supplies it."""

    trusting: bool  # the code gets the benefit of the doubt

    def call(self, unit: Unit, call: Node, receiver: object, arguments: tuple[object, ...]) -> Result: ...

    def is_static(self, unit: Unit, member: Node) -> bool: ...

    def constant(self, unit: Unit, name: Node) -> object: ...


class Evaluation:
    """Evaluates expressions of one file, with the variables as they are *after* each expression's assignments."""

    def __init__(self, world: World, unit: Unit, known: Known) -> None:
        self.world = world
        self.unit = unit
        self.known = known
        self.has_doubt = False  # the way has depended on a doubtful value

    def result(self, node: Node) -> Result:
        try:
            return Result(self.value(node))
        except StopsError as stop:
            return Result(thrown=stop.thrown)

    def value(self, node: Node) -> object:
        """Return the value of an expression, or raise `StopsError`."""
        node = unwrap(node)
        kind = node.type
        if node.id in self.known:
            return self.known[node.id]
        if kind == "identifier":
            name = text_of(node)
            return self.known[name] if name in self.known else self.world.constant(self.unit, node)
        if kind in _LITERALS:
            return _LITERALS[kind]
        if kind in _OBJECTS:
            return NOT_NULL
        if kind == "decimal_integer_literal" and text_of(node).isdigit():
            return int(text_of(node))
        if kind in _RULES:
            return _RULES[kind](self, node)
        return self.other(node)

    def other(self, node: Node) -> object:
        """Evaluate a kind of expression that has no rule of its own."""
        if node.type not in _CREATIONS:
            return None
        if arguments := node.child_by_field_name("arguments"):
            for each in parts(arguments):
                self.value(each)
        return NOT_NULL

    def assign(self, node: Node) -> object:
        target = field(node, "left")
        if target.type == "identifier" and text_of(target) in self.known:
            return self.known[text_of(target)]
        return self.value(field(node, "right")) if operator(node) == "=" else None

    def either(self, condition: object, if_true: Callable[[], object], if_false: Callable[[], object]) -> object:
        """Go the way that a condition chooses. If that is unknown, go both and keep what they agree on."""
        if isinstance(condition, bool):
            return if_true() if condition else if_false()
        self.has_doubt |= condition is DOUBTFUL
        value = self.any_of((if_true, if_false))
        return value if value is not None else unknown_from(condition)

    def any_of(self, ways: Iterable[Callable[[], object]]) -> object:
        """Go each way from the same start, and keep what those agree on that complete."""
        before = self.known
        values, afterwards, thrown = [], [], set()
        for way in ways:
            self.known = dict(before)
            try:
                values.append(way())
                afterwards.append(self.known)
            except StopsError as stop:
                thrown.add(stop.thrown)
        if not values:
            self.known = before
            raise StopsError(common_exception(thrown))
        self.known = {name: common([each.get(name) for each in afterwards]) for name in before}
        return common(values)

    def not_null(self, node: Node) -> object:
        """Evaluate an expression whose value is dereferenced."""
        value = self.value(node)
        if value is NULL:
            raise StopsError(NULL_POINTER)
        return value

    def _call(self, node: Node) -> object:
        written = node.child_by_field_name("object")
        receiver = self.value(written) if written else None
        arguments = tuple(map(self.value, parts(field(node, "arguments"))))
        if receiver is NULL and not self.world.is_static(self.unit, node):
            raise StopsError(NULL_POINTER)
        value, thrown = self.world.call(self.unit, node, receiver, arguments)
        if thrown:
            raise StopsError(thrown)
        return value

    def _field(self, node: Node) -> object:
        if self.value(field(node, "object")) is NULL and not self.world.is_static(self.unit, node):
            raise StopsError(NULL_POINTER)
        return self.world.constant(self.unit, node)

    def _element(self, node: Node) -> object:
        return unknown_from(self.not_null(field(node, "array")), self.value(field(node, "index")))

    def _instanceof(self, node: Node) -> object:
        value = self.value(field(node, "left"))
        return False if value is NULL else unknown_from(value)

    def _unary(self, node: Node) -> object:
        value = self.not_null(field(node, "operand"))
        if operator(node) == "!":
            return _negation(value)
        return -value if operator(node) == "-" and isinstance(value, int) else unknown_from(value)

    def _ternary(self, node: Node) -> object:
        arms = unwrap(field(node, "consequence")), unwrap(field(node, "alternative"))
        condition = self.not_null(field(node, "condition"))
        value = self.either(condition, lambda: self.value(arms[0]), lambda: self.value(arms[1]))
        if value is None and isinstance(condition, bool) and self.world.trusting:
            # In `wanted ? make() : null`, the null stands for "not wanted", so `make()` is taken to give an object.
            return NOT_NULL if any(each.type == "null_literal" for each in arms) else None
        return value

    def _binary(self, node: Node) -> object:
        sign = operator(node)
        second = field(node, "right")
        if sign == "&&":
            return self.either(self.not_null(field(node, "left")), lambda: self.not_null(second), lambda: False)
        if sign == "||":
            return self.either(self.not_null(field(node, "left")), lambda: True, lambda: self.not_null(second))
        evaluate = self.value if sign in ("==", "!=", "+") else self.not_null  # The other operators unbox.
        left, right = evaluate(field(node, "left")), evaluate(second)
        if sign == "==":
            return are_same(left, right)
        if sign == "!=" or (sign == "^" and isinstance(left, bool)):
            return _negation(are_same(left, right))
        if sign in ("&", "|"):
            deciding = sign == "|"  # One true side decides `|`, and one false side decides `&`.
            if left is deciding or right is deciding:
                return deciding
            if isinstance(left, bool) and isinstance(right, bool):
                return not deciding
        if sign in _ORDERINGS and isinstance(left, int) and isinstance(right, int):
            return _ORDERINGS[sign](left, right)
        return unknown_from(left, right)


_RULES: dict[str, Callable[[Evaluation, Node], object]] = {
    "method_invocation": Evaluation._call,
    "field_access": Evaluation._field,
    "array_access": Evaluation._element,
    "instanceof_expression": Evaluation._instanceof,
    "unary_expression": Evaluation._unary,
    "ternary_expression": Evaluation._ternary,
    "binary_expression": Evaluation._binary,
    "cast_expression": lambda evaluation, node: evaluation.value(field(node, "value")),
    "assignment_expression": lambda evaluation, node: evaluation.assign(node),
}


def common(values: list[object]) -> object:
    """Return what is known of a value that may be any of these."""
    return values[0] if all(each == values[0] for each in values) else unknown_from(*values)


def common_exception(thrown: set[str]) -> str:
    """Return the one exception of a set, or the stand-in for an unknown one."""
    return min(thrown) if len(thrown) == 1 else ANY_EXCEPTION


def _negation(value: object) -> object:
    return not value if isinstance(value, bool) else unknown_from(value)
