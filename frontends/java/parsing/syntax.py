"""The parser, and small readers of its trees."""

import re
from functools import cache

import tree_sitter_java_orchard
from tree_sitter import Language, Node, Parser

from cfgprob.frontends.java.parsing.text import COMMENT
from cfgprob.frontends.sites import Span

TYPE_DECLARATIONS = frozenset(
    {"class_declaration", "interface_declaration", "enum_declaration", "record_declaration"}
    | {"annotation_type_declaration"}
)
_DECORATION = re.compile(rf"{COMMENT}|@[\w$.]+\s*(?:\([^()]*\))?|\s+", re.DOTALL)
_KEYWORD_AS_NAME = re.compile(rb"\b(?:when|sealed)(?=\s*(?:[=:;,)}&|?]|->))|\bwhen(?=\s+when\s+[\w(!])")
_TYPE_ARGUMENTS = re.compile(r"<[^<>]*>")


@cache
def language() -> Language:
    return Language(tree_sitter_java_orchard.language())


def parse(code: bytes) -> Node:
    root = Parser(language()).parse(code).root_node
    return _parse_disguised(code) or root if root.has_error else root


def _parse_disguised(code: bytes) -> Node | None:
    """The grammar takes `when` and `sealed` for keywords in a few places where they are names."""
    names = [match.start() for match in _KEYWORD_AS_NAME.finditer(code)]
    if not names:
        return None
    disguised = bytearray(code)
    for start in names:
        disguised[start] = ord("_")
    root = Parser(language()).parse(disguised).root_node
    for start in names:  # nodes read their text from this array
        disguised[start] = code[start]
    return None if root.has_error else root


def text_of(node: Node) -> str:
    return (node.text or b"").decode()


def field(node: Node, name: str) -> Node:
    """A child that every sound node of this type has."""
    child = node.child_by_field_name(name)
    assert child is not None, (node.type, name)
    return child


def parts(node: Node) -> list[Node]:
    """The named children, without comments."""
    return [child for child in node.named_children if not child.is_extra]


def inner(node: Node) -> Node:
    """The first of `parts`."""
    child = node.named_child(0)
    return parts(node)[0] if child.is_extra else child


def unwrap(node: Node) -> Node:
    while node.type == "parenthesized_expression":
        node = inner(node)
    return node


def operator(node: Node) -> str:
    return field(node, "operator").type


def has_modifier(node: Node, word: str) -> bool:
    first = node.child(0)
    return first.type == "modifiers" and any(text_of(child) == word for child in first.children)


def type_name(node: Node) -> str:
    """A type as written, without annotations and type arguments."""
    name = text_of(node)
    if name.isalnum():
        return name
    name, count = _DECORATION.sub("", name), 1
    while count:
        name, count = _TYPE_ARGUMENTS.subn("", name)
    return name


def ancestors(root: Node, node: Node) -> list[Node]:
    """From the root down to the node's parent. One descent, where each `Node.parent` would be one."""
    found = []
    current: Node | None = root
    while current is not None and current != node:
        found.append(current)
        current = current.child_with_descendant(node)
    return found


def members(body: Node) -> list[Node]:
    """What a file or a type's body declares, with whatever the parser saved from a stretch that it could not read."""
    found = []
    for child in body.named_children:
        kind = child.type
        if kind in ("enum_body_declarations", "ERROR"):
            found += members(child)
        elif kind not in ("block_comment", "line_comment"):
            found.append(child)
    return found


def span_of(node: Node) -> Span:
    return Span(node.start_byte, node.end_byte)
