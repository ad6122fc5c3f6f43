"""Estimates whether a method still fits the JVM's limit of 65,535 bytes of code when it has its probes.

Nothing is compiled here. The estimate is the number of names, literals and operators, times a cost for each that errs
on the high side. The compiler copies a `finally` block for every way out of its `try`, so its tokens count that often.
For example, a method of 20,000 tokens, of which 3,000 are in a `finally` that is copied three times, is estimated at
(20,000 + 2 * 3,000) * 2.2 = 57,200 bytes, and so it gets its probes.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, has_modifier, parts
from cfgprob.frontends.java.probes.counting_class import COUNTERS
from cfgprob.frontends.java.probes.method_probes import MethodProbes
from cfgprob.frontends.java.resolution.unit import FIELDS
from cfgprob.frontends.sites import JUMPS

_LIMIT = 65_535
_BYTES_PER_TOKEN = 2.2
_FREE_TOKENS = frozenset({"(", ")", "{", "}", "]", ";", ".", ":", "::", "@", "~", "..."})  # These compile to nothing.
# Finds the tokens in the text of a probe. That has no syntax tree, but it is our own, and holds no comments.
_PROBE_TOKENS = re.compile(rf"[\w$]+(?:\.{COUNTERS})?|[-+*/%&|^<>=!]+|[?\[,]")
_WAYS_OUT = (JUMPS - {"throw"}) | {"catch"}  # Each of these gets a copy of the `finally`.
_USUAL_COPIES = 2  # one for when the `try` completes, and one for an exception
_INITIALISERS = frozenset({*FIELDS, "block", "static_initializer", "enum_constant"})
_ALWAYS_STATIC = frozenset({"static_initializer", "enum_constant", "constant_declaration"})


class _Finally(NamedTuple):
    start: int
    end: int
    copies: int  # how often the compiler copies it, within one copy of the code around it


def may_be_too_large(probes: MethodProbes) -> bool:
    code = _code_of_compiled_method(probes)
    added = probes.edits.added()
    cleanups = _find_finally_blocks(probes)
    # A fast path: nearly every method would fit even if each character were a token in the most copied `finally`.
    characters = sum(node.end_byte - node.start_byte for node in code) + sum(len(text) for _, text in added)
    if characters * math.prod(cleanup.copies for cleanup in cleanups) < _LIMIT / _BYTES_PER_TOKEN:
        return False
    offsets = list(_token_offsets(code))
    for offset, text in added:
        offsets += [offset] * len(_PROBE_TOKENS.findall(text))
    offsets.sort()
    tokens = len(offsets)
    for cleanup in cleanups:
        inside = bisect_left(offsets, cleanup.end) - bisect_left(offsets, cleanup.start)
        around = [outer.copies for outer in cleanups if outer.start < cleanup.start and cleanup.end <= outer.end]
        tokens += inside * math.prod(around) * (cleanup.copies - 1)
    return tokens > _LIMIT / _BYTES_PER_TOKEN


def _token_offsets(code: list[Node]) -> Iterator[int]:
    pending = list(code)
    while pending:
        node = pending.pop()
        if node.is_extra or node.type in _FREE_TOKENS:
            continue
        if node.child_count == 0 or node.type == "string_literal":
            yield node.start_byte
        else:
            pending += node.children


def _code_of_compiled_method(probes: MethodProbes) -> list[Node]:
    """Return all the code that ends up in the same method of the class file.

    The compiler joins all static initialisers into one method, and puts all the other ones into each constructor.
    """
    node = probes.nodes[probes.flow]
    if probes.flow.kind in ("method", "lambda"):
        return [node]
    unit = probes.context.unit
    around = ancestors(unit.root, node)
    owner = next(unit.by_body[each.id] for each in reversed(around) if each.id in unit.by_body)
    initialisers = [member for member in owner.members if member.type in _INITIALISERS]
    static = [member for member in initialisers if _is_static(member)]
    if any(member == node or member in around for member in static):
        return static
    others = [member for member in initialisers if not _is_static(member)]
    return [*others, node] if probes.flow.kind == "constructor" else others


def _is_static(member: Node) -> bool:
    return member.type in _ALWAYS_STATIC or has_modifier(member, "static")


def _find_finally_blocks(probes: MethodProbes) -> list[_Finally]:
    statements = probes.flow.statements
    ways_out = [statement.start for statement in statements if statement.kind in _WAYS_OUT]
    found = []
    for statement in statements:
        if statement.kind != "try":
            continue
        last = parts(probes.nodes[statement])[-1]
        if last.type == "finally_clause":
            inside = bisect_left(ways_out, last.start_byte) - bisect_left(ways_out, statement.start)
            found.append(_Finally(last.start_byte, last.end_byte, _USUAL_COPIES + inside))
    return found
