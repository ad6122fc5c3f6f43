"""What `check`, `diff` and `rank` need to know of the syntax in and between statements, as plain values."""

from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, parts, text_of, type_name
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.resolution.unit import Unit
from cfgprob.frontends.sites import Statement

_DUMMY_VALUES = frozenset({"null", "false", '""', "0", "1", "0L", "1L"})
_VARIABLES = ("identifier", "field_access")


class Token(NamedTuple):
    """A keyword, name, number or sign. A string comes as several tokens: its quotes, and the text between them."""

    text: str
    start: int  # an offset into `Source.code`


class Inheritance(NamedTuple):
    """One `extends` clause of a class."""

    subclass: str  # its qualified name
    superclass: str  # as it is written
    imports: frozenset[str]  # the file's imports that could decide which class that name means


def tokens_between(file: FileFlows, flow: Flow, start: int, end: int) -> list[Token]:
    """Return the tokens of a method between two offsets. Comments are not tokens."""
    method = site_nodes(file).nodes[flow]
    tokens = []
    offset = start
    while offset < end:
        node = method.descendant_for_byte_range(offset, offset + 1)
        if node is None or node.child_count:  # No leaf is here, so this is the space between two tokens.
            offset += 1
            continue
        if not node.is_extra:
            tokens.append(Token(text_of(node), node.start_byte))
        offset = max(node.end_byte, offset + 1)
    return tokens


def assigns_dummy_value(file: FileFlows, statement: Statement) -> bool:
    """Return whether a statement is like `x = null;` or `x = -1;`, as written only to give a variable some value."""
    assignment = _expression_of(file, statement)
    if assignment is None or assignment.type != "assignment_expression" or operator(assignment) != "=":
        return False
    value = field(assignment, "right")
    if value.type == "unary_expression" and operator(value) == "-":
        value = field(value, "operand")
    return field(assignment, "left").type in _VARIABLES and text_of(value) in _DUMMY_VALUES


def called_name(file: FileFlows, statement: Statement) -> str | None:
    """Return the name of the method that a statement calls, such as "exit" for `System.exit(1);`.

    The result is None for any statement that is not just a call.
    """
    call = _expression_of(file, statement)
    if call is None or call.type != "method_invocation":
        return None
    return text_of(field(call, "name"))


def _expression_of(file: FileFlows, statement: Statement) -> Node | None:
    """Return the expression of a statement that consists of one, and None for any other statement."""
    if statement.kind != "expression":
        return None
    node = site_nodes(file).nodes[statement]
    return inner(node) if node.type == "expression_statement" else node


def find_inheritance(source: JavaSource) -> set[Inheritance]:
    """Return what each class of a file extends. Classes inside methods are left out, as no other file can name them."""
    if b"extends" not in source.code:  # This only saves the parsing.
        return set()
    unit = Unit(source)
    found = set()
    for declared in unit.types.values():
        clause = declared.node.child_by_field_name("superclass")
        if clause is None:
            continue
        superclass = type_name(parts(clause)[-1])
        outermost = superclass.partition(".")[0]
        imports = frozenset(name for name in unit.imports if name.endswith(("*", "." + outermost)))
        found.add(Inheritance(declared.name, superclass, imports))
    return found
