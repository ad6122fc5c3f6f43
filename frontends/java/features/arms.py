"""What the code behind one way of a branch does. Nothing here tells `then` from `else`, or braces from none."""

import re

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.java.features.comparisons import read_value
from cfgprob.frontends.java.parsing.syntax import field, inner, parts
from cfgprob.frontends.sites import JUMPS, LOOPS, Statement

_RESULTS = {
    **{kind: kind for kind in ("null", "true", "false", "0", "-1", "this", "new", "call", "variable")},
    **dict.fromkeys(("1", "number", "char", "string", "constant", "class"), "constant"),
    "field": "variable",
}
_LOGGING = frozenset({b"log", b"trace", b"debug", b"info", b"fine", b"finer", b"finest", b"println", b"printf"})
_COMPLAINS = re.compile(rb"rror|xception|[Ww]arn|[Ff]a(?:il|tal)|^(?:throw|report|severe|abort)").search


class ArmFeatures(Struct, frozen=True, gc=False, cache_hash=True):
    start: str  # what its first statement does; "nothing" if it has none
    end: str  # the jump that it ends with, if any
    size: int  # its statements, nested ones too, rounded down to 1, 2, 3, 5 or 9
    quotes: bool = False  # its first statement has a string in it, as messages are


class OutcomeFeatures(Struct, frozen=True, gc=False):
    arm: ArmFeatures
    assigns: bytes = b""  # the variable that its first statement sets


def _alone(start: str, end: str = "") -> OutcomeFeatures:
    return OutcomeFeatures(ArmFeatures(start, end, 1))


NOTHING = OutcomeFeatures(ArmFeatures("nothing", "", 0))
BY_KIND = {
    **{kind: _alone(kind, kind) for kind in JUMPS - {"return"}},
    **{kind: _alone(kind) for kind in ("if", "switch", "try")},
    "declaration": _alone("declare"),
    **dict.fromkeys(LOOPS, _alone("loop")),
    **dict.fromkeys(("assert", "synchronized", "arm"), _alone("other")),
}


def read_statement(statement: Statement, node: Node, text: bytes) -> OutcomeFeatures:
    """An arm of this statement alone: a `return` or an expression."""
    quotes = b'"' in text
    if statement.kind == "return":
        action = f"return {_read_result(returned[0])}" if (returned := parts(node)) else "return"
        return OutcomeFeatures(ArmFeatures(action, action, 1, quotes))
    action, assigns = _read_action(inner(node))
    return OutcomeFeatures(ArmFeatures(action, "", 1, quotes), assigns)


def read_result(node: Node) -> OutcomeFeatures:
    """An arm of a ternary."""
    return OutcomeFeatures(ArmFeatures(f"give {_read_result(node)}", "", 1))


def _read_result(node: Node) -> str:
    return _RESULTS.get(read_value(node)[0], "value")


def _read_action(node: Node) -> tuple[str, bytes]:
    kind = node.type
    if kind == "method_invocation":
        name = field(node, "name").text or b""
        if _COMPLAINS(name):
            return "complain", b""
        return "log" if name in _LOGGING else "call", b""
    if kind != "assignment_expression":
        return "count" if kind == "update_expression" else "other", b""
    target = read_value(field(node, "left"))[1]
    return f"assign {_read_result(field(node, 'right'))}" if field(node, "operator").type == "=" else "count", target
