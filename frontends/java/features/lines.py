"""Tells what a stretch or a line of source holds, for the importers that line it up with a coverage report.

Reports know only lines, so the importers must ask such things as whether a line has any code, or could have been
compiled to a jump. The answers are plain values. Each pattern here only finds the places that are worth a look: the
syntax tree decides what is there, so a comment or a string is never taken for code.
"""

import re
from collections.abc import Iterator

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import descendants, field, operator
from cfgprob.frontends.sites import Condition, Span, Statement

_COMMENT_START = re.compile(rb"//|/\*")
_TEXT_BLOCK_QUOTES = re.compile(rb'"""')
_REST_OF_LINE = re.compile(rb"\S[^\n]*")
_NOT_A_LINE_END = re.compile(rb"[^\n]")
_METHOD_REFERENCE = re.compile(rb"::")
_PARENTHESIS = re.compile(rb"[()]")
_ARM_BOUNDARY = re.compile(rb"\}|case|default|else")
_INSTANCEOF = re.compile(rb"instanceof")
_TEST_SIGN = re.compile(rb"[<>!?]|==|&&|\|\||switch|instanceof")

_JUMPING_OPERATORS = frozenset({"<", "<=", ">", ">=", "==", "!=", "&&", "||", "!"})
_JUMPING_EXPRESSIONS = frozenset({"ternary_expression", "switch_expression", "instanceof_expression"})
_NAMES = frozenset({"identifier", "type_identifier", "this", "super", "null_literal"})


class CodeLines(Struct):
    """The lines of one file, by what stands on them apart from comments."""

    with_code: set[int]
    lone_braces: set[int]  # those whose only code is one `}`
    with_method_references: set[int]
    comments: list[Span]  # in source order


def read_code_lines(file: FileFlows) -> CodeLines:
    source = file.source
    lines = CodeLines(set(), set(), set(), list(_find_comments(file)))
    for code in _REST_OF_LINE.finditer(_blank_out(source.code, lines.comments)):
        line = source.line(code.start())
        lines.with_code.add(line)
        if code[0].rstrip() == b"}":
            lines.lone_braces.add(line)
    for node in _nodes_at(file, _TEXT_BLOCK_QUOTES, 0, len(source.code)):
        if node.type == "string_literal":  # Even an empty line of a text block is part of the code.
            lines.with_code.update(range(source.line(node.start_byte), source.line(node.end_byte - 1)))
    for token in _tokens(file, _METHOD_REFERENCE, 0, len(source.code)):
        lines.with_method_references.add(source.line(token.start_byte))
    return lines


def may_compile_to_a_jump(file: FileFlows, start: int, end: int) -> bool:
    """Tell whether a stretch holds an expression for which bytecode branches, as it does even for `b = x < y`."""
    for node in _nodes_at(file, _TEST_SIGN, start, end):
        if node.type in _JUMPING_EXPRESSIONS:
            return True
        if node.type in ("binary_expression", "unary_expression") and operator(node) in _JUMPING_OPERATORS:
            return True
    return False


def has_instanceof(file: FileFlows, start: int, end: int) -> bool:
    return any(_tokens(file, _INSTANCEOF, start, end))


def has_parentheses(file: FileFlows, start: int, end: int) -> bool:
    return any(_tokens(file, _PARENTHESIS, start, end))


def has_arm_boundary(file: FileFlows, start: int, end: int) -> bool:
    """Tell whether a block ends or another arm starts in a stretch, so that control can jump into the middle of it."""
    return any(_tokens(file, _ARM_BOUNDARY, start, end))


def open_parentheses_after_first_line(file: FileFlows, start: int, end: int) -> int:
    """Return how many of the parentheses in a stretch are still open at the end of its first line."""
    line_end = file.source.code.find(b"\n", start, end)
    found = [token.type for token in _tokens(file, _PARENTHESIS, start, end if line_end < 0 else line_end)]
    return found.count("(") - found.count(")")


def has_block_as_body(file: FileFlows, loop: Statement) -> bool:
    return field(site_nodes(file).nodes[loop], "body").type == "block"


def names_something(file: FileFlows, condition: Condition) -> bool:
    """Tell whether a condition has more in it than operators and literal values."""
    return any(node.type in _NAMES for node in descendants(site_nodes(file).nodes[condition]))


def _find_comments(file: FileFlows) -> Iterator[Span]:
    root = context_of(file).unit.root
    searched = 0
    while match := _COMMENT_START.search(file.source.code, searched):
        node = root.descendant_for_byte_range(*match.span())
        searched = match.start() + 1
        if node and node.type in ("line_comment", "block_comment"):
            yield Span(node.start_byte, node.end_byte)
            searched = node.end_byte


def _blank_out(code: bytes, spans: list[Span]) -> bytes:
    """Return the code with spaces in place of some stretches, so that all offsets stay the same."""
    pieces = []
    copied = 0
    for span in spans:
        pieces.append(code[copied : span.start])
        pieces.append(_NOT_A_LINE_END.sub(b" ", code[span.start : span.end]))
        copied = span.end
    return b"".join((*pieces, code[copied:]))


def _nodes_at(file: FileFlows, pattern: re.Pattern[bytes], start: int, end: int) -> Iterator[Node]:
    """Yield the smallest named node around each match. For a match in a comment, that is the comment."""
    root = context_of(file).unit.root
    for match in pattern.finditer(file.source.code, start, end):
        if node := root.named_descendant_for_byte_range(*match.span()):
            yield node


def _tokens(file: FileFlows, pattern: re.Pattern[bytes], start: int, end: int) -> Iterator[Node]:
    """Yield the matches that are keywords or punctuation of the program. The type of such a node is its text."""
    root = context_of(file).unit.root
    for match in pattern.finditer(file.source.code, start, end):
        node = root.descendant_for_byte_range(*match.span())
        if node and node.type == match[0].decode():
            yield node
