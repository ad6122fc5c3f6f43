"""What an operand asks, in a form that is the same for a test and for its negation."""

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, inner, type_name

Value = tuple[str, bytes]  # a kind of expression, and the name that stands out in it

LITERALS = frozenset({"null", "true", "false", "0", "1", "-1", "number", "char", "string", "constant", "class"})
_SIZES = frozenset({b"length", b"size", b"getLength", b"getSize"})
_NUMBERS = {b"0": "0", b"0L": "0", b"0.0": "0", b"0f": "0", b"1": "1", b"1L": "1", b"-1": "-1", b"-1L": "-1"}
_PLAIN: dict[str, Value] = {
    "null_literal": ("null", b""),
    "true": ("true", b""),
    "false": ("false", b""),
    "this": ("this", b""),
    "character_literal": ("char", b""),
    "string_literal": ("string", b""),
    "class_literal": ("class", b""),
    "object_creation_expression": ("new", b""),
    "array_creation_expression": ("new", b""),
    "update_expression": ("counter", b""),
}
_ARITHMETIC = {"&": "mask", "%": "remainder", "+": "sum", "-": "difference"} | dict.fromkeys(
    ("*", "/", "<<", ">>", ">>>"), "product"
)
_COMPARISONS = {"==": "==", "!=": "==", "<": "<", ">=": "<", ">": ">", "<=": ">"}
_DENIALS = frozenset({"!=", ">=", "<="})
_MIRRORED = {"==": "==", "<": ">", ">": "<"}
_OTHER: Value = "value", b""


class Form(Struct, frozen=True, gc=False, cache_hash=True):
    """`left sign right`, where the sign is `==`, `<`, `>` or `instanceof`; or `left` alone, with no sign."""

    left: str
    left_name: bytes
    sign: str = ""
    right: str = ""
    right_name: bytes = b""


def read_form(node: Node) -> tuple[Form, bool]:
    """And whether the operand denies it, as `a != b` denies `a == b`, and `a >= b` denies `a < b`."""
    kind = node.type
    if kind == "instanceof_expression":
        tested = node.child_by_field_name("right")
        return Form(*read_value(field(node, "left")), "instanceof", "", _simple_name(tested) if tested else b""), False
    if kind != "binary_expression":
        return Form(*read_value(node)), False
    children = node.children  # in one call, as this is the commonest kind
    first, operator, second = children if len(children) == 3 else [each for each in children if not each.is_extra]
    if (written := operator.type) not in _COMPARISONS:
        return Form(*read_value(node)), False
    sign, denies = _COMPARISONS[written], written in _DENIALS
    left, right = read_value(first), read_value(second)
    if left[0] in LITERALS and right[0] not in LITERALS:
        left, sign, right = right, _MIRRORED[sign], left
    if right[0] in ("true", "false"):
        return Form(*left), denies != (right[0] == "false")
    return Form(*left, sign, *right), denies


def read_value(node: Node) -> Value:
    """Whatever may hold a condition of its own is just a "value", so rewriting that condition changes nothing here."""
    while True:
        kind = node.type
        if kind == "identifier":
            name = node.text or b""
            return "constant" if name.isupper() and len(name) > 1 else "variable", name
        if kind in _PLAIN:
            return _PLAIN[kind]
        if kind == "method_invocation":
            name = field(node, "name").text or b""
            return "size" if name in _SIZES else "call", name
        if kind == "field_access":
            name = field(node, "field").text or b""
            if name in _SIZES:
                return "size", name
            return "constant" if name.isupper() else "field", name
        if kind == "parenthesized_expression":
            node = inner(node)
        elif kind == "cast_expression":
            node = field(node, "value")
        elif kind == "assignment_expression":
            node = field(node, "right")
        else:
            return _read_rarer(node, kind)


def _read_rarer(node: Node, kind: str) -> Value:
    if kind.endswith("_literal") or (kind == "unary_expression" and field(node, "operator").type == "-"):
        return _NUMBERS.get(node.text or b"", "number"), b""
    if kind == "array_access":
        return "element", read_value(field(node, "array"))[1]
    if kind == "binary_expression" and (result := _ARITHMETIC.get(field(node, "operator").type)):
        return result, read_value(field(node, "right"))[1] if result == "mask" else b""
    return _OTHER


def _simple_name(node: Node) -> bytes:
    return type_name(node).rpartition(".")[2].encode()
