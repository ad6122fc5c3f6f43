"""What the code behind one way of a branch does. Nothing here tells `then` from `else`, or braces from none."""

from msgspec import Struct
from tree_sitter import Node

from frontends.flow import LOOPS, Statement
from frontends.java.forms import read_value
from frontends.java.syntax import field, inner, parts

JUMPS = frozenset({"return", "throw", "break", "continue", "yield"})
_RESULTS = {
    **{kind: kind for kind in ("null", "true", "false", "0", "-1", "this", "new", "call", "variable")},
    **dict.fromkeys(("1", "number", "char", "string", "constant", "class"), "constant"),
    "field": "variable",
}
_LOGGING = frozenset(
    {b"log", b"trace", b"debug", b"info", b"warn", b"warning", b"error", b"severe", b"fine", b"finer", b"finest"}
    | {b"println", b"printf", b"printStackTrace"}
)


class Arm(Struct, frozen=True, gc=False):
    start: str  # what its first statement does; "nothing" if it has none
    end: str  # the jump that it ends with, if any
    size: int  # its statements, nested ones too, rounded down to 1, 2, 3, 5 or 9


class Way(Struct, frozen=True, gc=False):
    arm: Arm
    calls: bytes = b""  # the method that its first statement calls
    assigns: bytes = b""  # the variable that it sets


def _alone(start: str, end: str = "") -> Way:
    return Way(Arm(start, end, 1))


NOTHING = Way(Arm("nothing", "", 0))
BY_KIND = {
    **{kind: _alone(kind, kind) for kind in JUMPS - {"return"}},
    **{kind: _alone(kind) for kind in ("if", "switch", "try")},
    "declaration": _alone("declare"),
    **dict.fromkeys(LOOPS, _alone("loop")),
    **dict.fromkeys(("assert", "synchronized", "arm"), _alone("other")),
}


def read_statement(statement: Statement) -> Way:
    """An arm of this statement alone, whose kind is not in `BY_KIND`."""
    if statement.kind == "return":
        result, calls = _read_result(returned[0]) if (returned := parts(statement.node)) else ("", b"")
        action = f"return {result}".rstrip()
        return Way(Arm(action, action, 1), calls)
    action, calls, assigns = _read_action(inner(statement.node))
    return Way(Arm(action, "", 1), calls, assigns)


def read_result(node: Node) -> Way:
    """An arm of a ternary."""
    result, calls = _read_result(node)
    return Way(Arm(f"give {result}", "", 1), calls)


def _read_result(node: Node) -> tuple[str, bytes]:
    kind, name = read_value(node)
    return _RESULTS.get(kind, "value"), name if kind == "call" else b""


def _read_action(node: Node) -> tuple[str, bytes, bytes]:
    kind = node.type
    if kind == "method_invocation":
        name = field(node, "name").text or b""
        return "log" if name in _LOGGING else "call", name, b""
    if kind != "assignment_expression":
        return "count" if kind == "update_expression" else "other", b"", b""
    target = read_value(field(node, "left"))[1]
    if field(node, "operator").type != "=":
        return "count", b"", target
    result, calls = _read_result(field(node, "right"))
    return f"assign {result}", calls, target
