"""Runs the tree-sitter parser, and offers small functions that read its trees.

A node's `type` is a rule of the Java grammar, such as "if_statement", or a token, such as "&&". Some children are in
*fields*, which have names such as "condition". *Named* children are those that are not keywords or punctuation.

A comment can turn up as a child of any node. So never pick a child by its position: use `field`, `parts` or `inner`.
"""

import re
from collections.abc import Iterator
from functools import cache

import tree_sitter_java_orchard
from tree_sitter import Language, Node, Parser

from cfgprob.frontends.sites import JUMPS, Span

TYPE_DECLARATIONS = frozenset(
    {
        "class_declaration",
        "interface_declaration",
        "enum_declaration",
        "record_declaration",
        "annotation_type_declaration",
    }
)
JUMP_STATEMENTS = frozenset(f"{kind}_statement" for kind in JUMPS)
COMMENTS = frozenset({"block_comment", "line_comment"})
ANNOTATIONS = frozenset({"annotation", "marker_annotation"})

_NOT_IN_A_TYPE_NAME = COMMENTS | ANNOTATIONS | {"type_arguments"}
_IS_BARE_NAME = re.compile(r"[\w$.\[\]]*").fullmatch

# The places where `when` or `sealed` may be a name: before an operator or punctuation, or as in `case A when when x`.
_GAP = rb"(?:\s|/\*.*?\*/|//[^\n]*)*+"
_KEYWORD_AS_NAME = re.compile(
    rb"\b(?:when|sealed)(?=%b(?:[=:;,)}&|?]|->))|\bwhen\b(?=%bwhen\b%b[\w(!])" % (_GAP, _GAP, _GAP), re.DOTALL
)


@cache
def language() -> Language:
    return Language(tree_sitter_java_orchard.language())


def parse(code: bytes) -> Node:
    """Return the root of the syntax tree. Code with syntax errors has one too, in which `has_error` is true."""
    root = Parser(language()).parse(code).root_node
    if root.has_error:
        return _parse_disguised(code) or root
    return root


def _parse_disguised(code: bytes) -> Node | None:
    """Parse again with `when` and `sealed` spelt `_hen` and `_ealed`. Return None if that does not help.

    Both words are legal names, but in a few places the grammar takes them for keywords.
    """
    starts = [match.start() for match in _KEYWORD_AS_NAME.finditer(code)]
    if not starts:
        return None
    disguised = bytearray(code)
    for start in starts:
        disguised[start] = ord("_")
    root = Parser(language()).parse(disguised).root_node
    for start in starts:  # Nodes read their text from this array, so give it the true spelling back.
        disguised[start] = code[start]
    return None if root.has_error else root


def text_of(node: Node) -> str:
    return (node.text or b"").decode()


def span_of(node: Node) -> Span:
    return Span(node.start_byte, node.end_byte)


def field(node: Node, name: str) -> Node:
    """Return the child in a field that every node of this type has, unless it has a syntax error."""
    child = node.child_by_field_name(name)
    assert child is not None, (node.type, name)
    return child


def parts(node: Node) -> list[Node]:
    """Return the named children, without comments."""
    return [child for child in node.named_children if not child.is_extra]


def inner(node: Node) -> Node:
    """Return the first of `parts`, such as the expression of a `throw` statement."""
    child = node.named_child(0)  # a fast path, which makes no list
    return parts(node)[0] if child.is_extra else child


def unwrap(node: Node) -> Node:
    """Return an expression without the parentheses around it."""
    while node.type == "parenthesized_expression":
        node = inner(node)
    return node


def operator(node: Node) -> str:
    """Return the sign of a unary, binary or assignment expression, such as "!", "&&" or "+="."""
    return field(node, "operator").type


def has_modifier(declaration: Node, word: str) -> bool:
    modifiers = declaration.child(0)
    return modifiers.type == "modifiers" and any(text_of(child) == word for child in modifiers.children)


def type_variables(declaration: Node) -> list[str]:
    """Return "K" and "V" for a class or a method that is declared with `<K, V extends Number>`."""
    parameters = declaration.child_by_field_name("type_parameters")
    names = [child for each in parts(parameters) for child in parts(each)] if parameters else []
    return [text_of(each) for each in names if each.type == "type_identifier"]


def type_name(node: Node) -> str:
    """Return a type or a qualified name as it is written, without comments, annotations, type arguments and spaces.

    For example, `java.util.@Size(max = 3) List<String> []` gives "java.util.List[]".
    """
    text = text_of(node)
    if text.isalnum() or _IS_BARE_NAME(text):  # a fast path: there is nothing to leave out
        return text
    tokens = []
    pending = [node]
    while pending:
        current = pending.pop()
        if current.type in _NOT_IN_A_TYPE_NAME:
            continue
        if current.child_count:
            pending += reversed(current.children)
        else:
            tokens.append(text_of(current))
    return "".join(tokens)


def ancestors(root: Node, node: Node) -> list[Node]:
    """Return the nodes from the root down to this node's parent.

    Tree-sitter stores no parents, so each `Node.parent` walks down from the root. This walks down only once.
    """
    found = []
    current: Node | None = root
    while current is not None and current != node:
        found.append(current)
        current = current.child_with_descendant(node)
    return found


def descendants(node: Node) -> Iterator[Node]:
    """Yield a node and all the named nodes inside it, in source order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending += reversed(current.named_children)


def nodes_at_matches(node: Node, code: bytes, pattern: re.Pattern[bytes]) -> Iterator[Node]:
    """Yield the smallest named node around each match of a pattern in this node's text, in source order.

    This finds a rare kind of node much faster than a walk over the whole tree. The pattern only says where to look.
    The caller must check each node, since a match in a comment yields that comment, and one in a string a part of it.
    """
    for match in pattern.finditer(code, node.start_byte, node.end_byte):
        if found := node.named_descendant_for_byte_range(*match.span()):
            yield found


def members(body: Node) -> list[Node]:
    """Return what a file or a type's body declares, with whatever the parser saved from code that it could not read."""
    found = []
    for child in body.named_children:
        kind = child.type
        if kind in ("enum_body_declarations", "ERROR"):
            found += members(child)
        elif kind not in COMMENTS:
            found.append(child)
    return found
