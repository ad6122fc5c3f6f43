"""Reads what a call says about itself: the name called, the receiver and the arguments (JLS 15.9, 15.12, 8.8.7.1)."""

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, parts, span_of, text_of, type_name
from cfgprob.frontends.sites import CallSite, ThrowPoint


def read_call(node: Node, throw_point: ThrowPoint) -> CallSite | None:
    """Return the call that happens at a throw point, or None if its node is not a call."""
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
