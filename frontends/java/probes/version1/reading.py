"""Makes today's front end read a source as version 1 did.

Version 1 missed two things, and both change which counters a method got:

    @Since(major = 2) static final boolean ON = true;     was no constant, so `if (ON)` had counters
    while (true) exit(0);                                 did not end the program, so the loop had a counter

To hide such a constant from the front end, this module overwrites one letter, so that the parser reads `_oolean ON`.
No offset moves, so the sites keep their ids. Profiles quote `Source.text`, which stays as it is. For exits, the front
end is given the rule of version 1 in place of its own.
"""

import re
from collections.abc import Iterator
from copy import copy

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.methods import read_java
from cfgprob.frontends.java.parsing.syntax import descendants, field, has_modifier, text_of
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.probes.version1.rules import CONSTANT_TYPES, is_constant_type
from cfgprob.frontends.java.resolution.exits import Exits
from cfgprob.frontends.java.resolution.throwables import Library
from cfgprob.frontends.java.resolution.unit import Unit

_DECLARATIONS = frozenset({"field_declaration", "constant_declaration", "local_variable_declaration"})
_ENDED_THE_PROGRAM = re.compile(
    rb"(?:java\.lang\.)?(?:System\s*\.\s*exit|Runtime\s*\.\s*getRuntime\s*\(\s*\)\s*\.\s*(?:exit|halt))\s*\("
).match


def read_as_version1(source: JavaSource, library: Library) -> tuple[FileFlows, set[int]]:
    """Return the file's detailed graphs, and the offsets of the constants' types that were overwritten."""
    nodes = list(descendants(Unit(source).root))
    hidden_types = set(_types_of_missed_constants(nodes))
    code = bytearray(source.code)
    for offset in hidden_types:
        code[offset] = ord("_")
    disguised = copy(source)
    disguised.code = bytes(code)
    return read_java(disguised, library, lambda _: True, find_exits=_SpeltOutExits), hidden_types


class _SpeltOutExits(Exits):
    """Version 1 knew an exit by its text alone, even where `System` was a class of the project."""

    def ends_the_program(self, expression: Node) -> bool:
        is_candidate = self.candidates.get(expression.start_byte) == expression
        return is_candidate and bool(_ENDED_THE_PROGRAM(expression.text or b""))


def _types_of_missed_constants(nodes: list[Node]) -> Iterator[int]:
    """Version 1 kept one set of noticed names for a whole file, which it filled with the fields first.

    So it still found a constant that it had not noticed, if a field or an earlier local variable had the same name.
    """
    finals = [node for node in nodes if _may_declare_constants(node)]
    noticed_at: dict[str, int] = {}
    for declaration in filter(_was_noticed, finals):
        offset = declaration.start_byte if declaration.type == "local_variable_declaration" else 0
        for name in _names(declaration):
            noticed_at[name] = min(offset, noticed_at.get(name, offset))
    for declaration in finals:
        name = _names(declaration)[0]
        if name not in noticed_at or noticed_at[name] > declaration.start_byte:
            yield field(declaration, "type").start_byte


def _may_declare_constants(node: Node) -> bool:
    if node.type not in _DECLARATIONS or node.has_error:
        return False
    is_final = node.type == "constant_declaration" or has_modifier(node, "final")
    return is_final and is_constant_type(field(node, "type"))


def _was_noticed(declaration: Node) -> bool:
    """Without a comma or a comment in the way, version 1 took the two words before the first `=` for type and name."""
    text = text_of(declaration)
    head, equals, _ = text.partition("=")
    if not equals:
        return False
    if "," in text or "/" in head:
        return True
    *_, written_type, name = "", "", *head.split()
    return written_type.rpartition(".")[2] in CONSTANT_TYPES and [name] == _names(declaration)


def _names(declaration: Node) -> list[str]:
    return [text_of(field(each, "name")) for each in declaration.children_by_field_name("declarator")]
