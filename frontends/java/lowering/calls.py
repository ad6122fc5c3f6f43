"""Reads what an expression does when it runs: what it calls, and whether it may throw."""

import re

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, parts, span_of, text_of, type_name
from cfgprob.frontends.sites import CallSite, ThrowPoint

# The tokens of calls, casts, array elements, division, field access and `throw`.
_RISKY_TOKENS = frozenset({"(", "[", "/", "/=", "%", "%=", ".", "throw"})
_MAY_BE_RISKY_TOKEN = re.compile(rb"[(\[/%.]|throw")  # only says where in the tree to look


def read_call(node: Node, throw_point: ThrowPoint) -> CallSite | None:
    """Return the call that happens at a throw point, or None if its node is not a call (JLS 15.9, 15.12, 8.8.7.1)."""
    if throw_point.implied:
        name = throw_point.implied.removeprefix(".").removesuffix("()")
        return CallSite("implied", name, span_of(node), (), throw_point)
    if node.type == "method_invocation":
        kind, name = "method", text_of(field(node, "name"))
    elif node.type == "object_creation_expression":
        kind, name = "new", type_name(field(node, "type"))
    elif node.type == "explicit_constructor_invocation":
        kind, name = field(node, "constructor").type, "<init>"
    else:
        return None
    receiver = node.child_by_field_name("object")
    arguments = tuple(span_of(argument) for argument in parts(field(node, "arguments")))
    return CallSite(kind, name, span_of(receiver) if receiver else None, arguments, throw_point)


def looks_able_to_throw(node: Node, code: bytes) -> bool:
    """Guess from its tokens whether code can throw. `a.b`, `f(x)` and `n / d` can, but `n + 1.5` and `"a.b"` cannot."""
    if node.type == "method_invocation":  # a fast path for the commonest case
        return True
    for match in _MAY_BE_RISKY_TOKEN.finditer(code, node.start_byte, node.end_byte):
        token = node.descendant_for_byte_range(*match.span())
        if token and token.type in _RISKY_TOKENS:
            return True
    return False
