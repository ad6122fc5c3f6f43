"""Java's literals, conversions and operators, on values of its primitive types and `String` (JLS 3.10, 5, 15)."""

import math
import operator
import re
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

BITS = {"byte": 8, "short": 16, "char": 16, "int": 32, "long": 64}
TYPES = frozenset({*BITS, "float", "double", "boolean", "String"})

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_BITWISE: dict[str, Callable[[Any, Any], Any]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_RING: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ESCAPE = re.compile(r"\\(?:u+([0-9a-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|(.))")
_CONTROLS = {"b": "\b", "s": " ", "t": "\t", "n": "\n", "f": "\f", "r": "\r"}


class Value(NamedTuple):
    type: str
    value: Any


def read_integer(text: str) -> Value | None:
    digits = text.replace("_", "").lower()
    kind, digits = ("long", digits[:-1]) if digits.endswith("l") else ("int", digits)
    if len(digits) > 70 or (digits.isdigit() and digits[0] == "0" and max(digits) > "7"):
        return None
    return convert(Value("long", int(digits, 8 if digits.isdigit() and digits[0] == "0" else 0)), kind)


def read_real(text: str) -> Value | None:
    digits = text.replace("_", "").lower()
    try:
        number = (float.fromhex if digits.startswith("0x") else float)(digits.rstrip("fd"))
    except (ValueError, OverflowError):
        return None
    return convert(Value("double", number), "float" if digits.endswith("f") else "double")


def read_string(text: str) -> Value | None:
    return None if text.startswith('"""') else Value("String", _ESCAPE.sub(_unescape, text[1:-1]))


def read_character(text: str) -> Value | None:
    character = _ESCAPE.sub(_unescape, text[1:-1])
    return Value("char", ord(character)) if len(character) == 1 else None


def _unescape(match: re.Match[str]) -> str:
    if match[3]:
        return _CONTROLS.get(match[3], match[3])
    return chr(int(match[1], 16) if match[1] else int(match[2], 8))


def convert(value: Value, kind: str) -> Value | None:
    number = value.value
    if kind not in TYPES or {kind, value.type} & {"boolean", "String"}:
        return value if value.type == kind else None
    if kind == "float":
        fits = abs(number) < 2.0**128 - 2.0**103 or math.isnan(number)
        return Value(kind, struct.unpack("f", struct.pack("f", number))[0] if fits else math.inf * number)
    if kind == "double":
        return Value(kind, float(number))
    if value.type not in BITS:
        most = 1 << (63 if kind == "long" else 31)
        number = 0 if math.isnan(number) else int(max(-most, min(number, most - 1)))
    low = 0 if kind == "char" else -(1 << (BITS[kind] - 1))
    return Value(kind, (number - low) % (1 << BITS[kind]) + low)


def promote(*values: Value) -> str | None:
    """The type in which numbers are combined."""
    kinds = {value.type for value in values}
    if kinds & {"boolean", "String"}:
        return None
    return next((kind for kind in ("double", "float", "long") if kind in kinds), "int")


def apply_unary(sign: str, value: Value) -> Value | None:
    if sign == "!":
        return Value("boolean", not value.value) if value.type == "boolean" else None
    kind = promote(value)
    if not kind or (sign == "~" and kind not in BITS):
        return None
    return convert(Value(kind, ~value.value if sign == "~" else -value.value if sign == "-" else value.value), kind)


def apply_binary(sign: str, left: Value, right: Value) -> Value | None:
    if sign == "+" and "String" in (left.type, right.type):
        one, other = _spell(left), _spell(right)
        return None if one is None or other is None or len(one) + len(other) > 65535 else Value("String", one + other)
    kind = promote(left, right)
    if not kind:
        if left.type == right.type and sign in ("==", "!="):
            return Value("boolean", _COMPARISONS[sign](left.value, right.value))
        if left.type == right.type == "boolean" and sign[0] in _BITWISE:
            return Value("boolean", _BITWISE[sign[0]](left.value, right.value))
        return None
    if sign in ("<<", ">>", ">>>"):
        return _shift(sign, left, right.value) if kind in BITS else None
    first, second = convert(left, kind), convert(right, kind)
    assert first and second
    if sign in _COMPARISONS:
        return Value("boolean", _COMPARISONS[sign](first.value, second.value))
    number = _calculate(sign, first.value, second.value, kind in BITS)
    return None if number is None else convert(Value(kind, number), kind)


def _calculate(sign: str, left: Any, right: Any, whole: bool) -> Any:
    if sign in _RING:
        return _RING[sign](left, right)
    if sign in _BITWISE:
        return _BITWISE[sign](left, right) if whole else None
    if sign not in ("/", "%") or right == 0 or not math.isfinite(left):
        return None
    if not whole:
        return left / right if sign == "/" else math.fmod(left, right)
    quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return quotient if sign == "/" else left - quotient * right


def _shift(sign: str, left: Value, distance: int) -> Value | None:
    kind = "long" if left.type == "long" else "int"
    distance %= BITS[kind]
    number = left.value % (1 << BITS[kind]) if sign == ">>>" else left.value
    return convert(Value(kind, number << distance if sign == "<<" else number >> distance), kind)


def _spell(value: Value) -> str | None:
    if value.type in ("float", "double"):
        return None
    if value.type == "boolean":
        return "true" if value.value else "false"
    return chr(value.value) if value.type == "char" else str(value.value)
