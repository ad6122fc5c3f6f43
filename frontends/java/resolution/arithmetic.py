"""Computes as Java does, with values of its primitive types and `String` (JLS 3.10, 5 and 15).

`constants.py` uses this to evaluate constant expressions. Python's numbers differ from Java's, so every result is
converted back to its Java type: `Integer.MAX_VALUE + 1` is negative, `-7 / 2` is -3, and `0.1f` is not `0.1`.

A function returns None if Java would reject the operation, or throw. It also returns None for a few things that are too
rare in conditions to be worth computing: text blocks, a `float` or `double` joined to a string, and division that
involves infinity or a zero divisor.
"""

import math
import operator
import re
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

BITS = {"byte": 8, "short": 16, "char": 16, "int": 32, "long": 64}  # the whole-number types, and their widths
TYPES = frozenset({*BITS, "float", "double", "boolean", "String"})

_NOT_NUMBERS = frozenset({"boolean", "String"})
_LONGEST_INTEGER = 70  # characters; a binary `long` has 66, and Python refuses to read thousands
_LONGEST_STRING = 65535  # the limit of a class file, which also stops constants that double one another
_FLOAT_OVERFLOW = 2.0**128 - 2.0**103  # the least number that is rounded to infinity as a `float`

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BITWISE: dict[str, Callable[[Any, Any], Any]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_LOGICAL = {**_BITWISE, "&&": operator.and_, "||": operator.or_}
_AS_IN_PYTHON: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ESCAPE = re.compile(r"\\(?:u+(?P<hex>[0-9a-fA-F]{4})|(?P<octal>[0-3][0-7]{2}|[0-7]{1,2})|(?P<letter>.))")
_ESCAPE_LETTERS = {"b": "\b", "s": " ", "t": "\t", "n": "\n", "f": "\f", "r": "\r"}


class Value(NamedTuple):
    type: str  # one of `TYPES`
    value: Any  # a Python int, float, bool or str; a `char` is held as its number


def read_integer(text: str) -> Value | None:
    """Return the value of a literal such as `42`, `0xFFL` or `017`."""
    digits = text.replace("_", "").lower()
    kind = "long" if digits.endswith("l") else "int"
    digits = digits.removesuffix("l")
    is_octal = digits.isdigit() and digits[0] == "0"
    if len(digits) > _LONGEST_INTEGER or (is_octal and max(digits) > "7"):
        return None
    number = int(digits, 8 if is_octal else 0)  # with base 0, Python reads the prefix `0x` or `0b`
    return convert(Value("long", number), kind)


def read_real(text: str) -> Value | None:
    """Return the value of a literal such as `1.5`, `2e3f` or `0x1p-2`."""
    digits = text.replace("_", "").lower()
    kind = "float" if digits.endswith("f") else "double"
    digits = digits.rstrip("fd")
    try:
        number = float.fromhex(digits) if digits.startswith("0x") else float(digits)
    except (ValueError, OverflowError):
        return None
    return convert(Value("double", number), kind)


def read_string(text: str) -> Value | None:
    if text.startswith('"""'):
        return None
    return Value("String", _ESCAPE.sub(_unescape, text[1:-1]))


def read_character(text: str) -> Value | None:
    character = _ESCAPE.sub(_unescape, text[1:-1])
    return Value("char", ord(character)) if len(character) == 1 else None


def _unescape(escape: re.Match[str]) -> str:
    if escape["hex"]:
        return chr(int(escape["hex"], 16))
    if escape["octal"]:
        return chr(int(escape["octal"], 8))
    return _ESCAPE_LETTERS.get(escape["letter"], escape["letter"])


def least_value(kind: str) -> int:
    """Return the least value of a whole-number type."""
    return 0 if kind == "char" else -(1 << (BITS[kind] - 1))


def convert(value: Value, kind: str) -> Value | None:
    """Cast a value to a type (JLS 5.1.2, 5.1.3). For example, 200 as a `byte` is -56."""
    if kind not in TYPES or kind in _NOT_NUMBERS or value.type in _NOT_NUMBERS:
        return value if value.type == kind else None
    number = value.value
    if kind == "float":
        return Value(kind, _round_to_float(number))
    if kind == "double":
        return Value(kind, float(number))
    if value.type not in BITS:
        number = _truncate(number, "long" if kind == "long" else "int")
    least = least_value(kind)
    return Value(kind, (number - least) % (1 << BITS[kind]) + least)


def _round_to_float(number: float) -> float:
    if abs(number) >= _FLOAT_OVERFLOW:
        return math.inf * number
    rounded: float = struct.unpack("f", struct.pack("f", number))[0]
    return rounded


def _truncate(number: float, kind: str) -> int:
    """Drop the fraction. A number that does not fit becomes the nearest one that does, instead of wrapping around."""
    if math.isnan(number):
        return 0
    least = least_value(kind)
    return int(max(least, min(number, -least - 1)))


def promote(*values: Value) -> str | None:
    """Return the type in which these numbers are combined (JLS 5.6), or None if one of them is not a number."""
    kinds = {value.type for value in values}
    if kinds & _NOT_NUMBERS:
        return None
    for kind in ("double", "float", "long"):
        if kind in kinds:
            return kind
    return "int"


def apply_unary(sign: str, operand: Value) -> Value | None:
    if sign == "!":
        return Value("boolean", not operand.value) if operand.type == "boolean" else None
    kind = promote(operand)
    if not kind:
        return None
    if sign == "~":
        return convert(Value(kind, ~operand.value), kind) if kind in BITS else None
    number = -operand.value if sign == "-" else operand.value
    return convert(Value(kind, number), kind)


def apply_binary(sign: str, left: Value, right: Value) -> Value | None:
    if sign == "+" and "String" in (left.type, right.type):
        return _concatenate(left, right)
    kind = promote(left, right)
    if not kind:
        return _apply_to_non_numbers(sign, left, right)
    if sign in ("<<", ">>", ">>>"):
        return _shift(sign, left, right.value) if kind in BITS else None
    promoted_left = convert(left, kind)
    promoted_right = convert(right, kind)
    assert promoted_left and promoted_right
    if sign in _COMPARISONS:
        return Value("boolean", _COMPARISONS[sign](promoted_left.value, promoted_right.value))
    number = _calculate(sign, promoted_left.value, promoted_right.value, whole=kind in BITS)
    return None if number is None else convert(Value(kind, number), kind)


def apply_ternary(condition: Value, if_true: Value, if_false: Value) -> Value | None:
    """Return the chosen arm, in the type that both arms share (JLS 15.25)."""
    chosen = if_true if condition.value else if_false
    if if_true.type == if_false.type:
        return chosen
    if {if_true.type, if_false.type} == {"char", "int"}:
        fits_a_char = all(0 <= arm.value < 1 << BITS["char"] for arm in (if_true, if_false))
        if fits_a_char:
            return convert(chosen, "char")
    kind = promote(if_true, if_false)
    return convert(chosen, kind) if kind else None


def _apply_to_non_numbers(sign: str, left: Value, right: Value) -> Value | None:
    if left.type != right.type:
        return None
    if sign in ("==", "!="):  # Constant strings are interned, so `==` compares their text.
        return Value("boolean", _COMPARISONS[sign](left.value, right.value))
    if left.type == "boolean" and sign in _LOGICAL:
        return Value("boolean", _LOGICAL[sign](left.value, right.value))
    return None


def _calculate(sign: str, left: Any, right: Any, whole: bool) -> Any:
    """Return the result before it is cut to the width of its type, or None."""
    if sign in _AS_IN_PYTHON:
        return _AS_IN_PYTHON[sign](left, right)
    if sign in _BITWISE:
        return _BITWISE[sign](left, right) if whole else None
    if sign not in ("/", "%") or right == 0 or not math.isfinite(left):
        return None
    if not whole:
        return left / right if sign == "/" else math.fmod(left, right)
    quotient = abs(left) // abs(right)  # Java rounds towards zero, where Python rounds down.
    if (left < 0) != (right < 0):
        quotient = -quotient
    return quotient if sign == "/" else left - quotient * right


def _shift(sign: str, left: Value, distance: int) -> Value | None:
    """The left operand alone decides the type, and the distance is taken modulo that type's width (JLS 15.19)."""
    kind = "long" if left.type == "long" else "int"
    distance %= BITS[kind]
    if sign == "<<":
        number = left.value << distance
    elif sign == ">>":
        number = left.value >> distance
    else:
        unsigned = left.value % (1 << BITS[kind])
        number = unsigned >> distance
    return convert(Value(kind, number), kind)


def _concatenate(left: Value, right: Value) -> Value | None:
    start = _to_string(left)
    end = _to_string(right)
    if start is None or end is None or len(start) + len(end) > _LONGEST_STRING:
        return None
    return Value("String", start + end)


def _to_string(value: Value) -> str | None:
    if value.type in ("float", "double"):  # How they are printed depends on the version of Java.
        return None
    if value.type == "boolean":
        return "true" if value.value else "false"
    if value.type == "char":
        return chr(value.value)
    return str(value.value)
