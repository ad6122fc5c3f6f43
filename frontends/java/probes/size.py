"""Whether a method still fits the JVM's 65,535 bytes of code with counters in.

The size is estimated from the tokens, on the high side, with each `finally` once for every way out of its `try`.
"""

import re
from bisect import bisect_left

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.parsing.syntax import ancestors, has_modifier, parts
from cfgprob.frontends.java.parsing.text import COMMENT, LITERAL
from cfgprob.frontends.java.probes.probing import Probing
from cfgprob.frontends.java.resolution.unit import FIELDS

LIMIT = 65_535
_TOKENS = re.compile(rf"({COMMENT})|{LITERAL}|[\w$]+|[-+*/%&|^<>=!]+|[?\[,]".encode(), re.DOTALL)
_BYTES_PER_TOKEN = 2.2
_JUMPS = frozenset({"return", "break", "continue", "yield", "catch"})


def estimate_size(probing: Probing) -> int:
    """Or less, for a method that is far from the limit."""
    flow = probing.flow
    cleanups = _cleanups(probing, flow)
    added = probing.edits.added()
    spans = _spans(probing)
    copies = 1
    for _, _, ways in cleanups:
        copies *= ways
    if (sum(end - start for start, end in spans) + sum(len(text) for _, text in added)) * copies * 3 < LIMIT:
        return 0
    offsets = [
        match.start() for start, end in spans for match in _TOKENS.finditer(probing.code, start, end) if not match[1]
    ]
    offsets += [offset for offset, text in added for _ in _TOKENS.finditer(text.encode())]
    offsets.sort()
    total = len(offsets)
    for start, end, ways in cleanups:
        around = 1
        for outer_start, outer_end, outer_ways in cleanups:
            around *= outer_ways if outer_start < start and end <= outer_end else 1
        total += (bisect_left(offsets, end) - bisect_left(offsets, start)) * around * (ways - 1)
    return int(total * _BYTES_PER_TOKEN)


def _spans(probing: Probing) -> list[tuple[int, int]]:
    """The code that shares its method in the class file: initialisers are joined, and put into constructors."""
    flow = probing.flow
    if flow.kind in ("method", "lambda"):
        return [(flow.start, flow.end)]
    unit = probing.context.unit
    path = [*ancestors(unit.root, probing.nodes[flow]), probing.nodes[flow]]
    owner = next(unit.by_body[each.id] for each in reversed(path[:-1]) if each.id in unit.by_body)
    sharing = [each for each in owner.members if each.type in (*FIELDS, "block", "static_initializer", "enum_constant")]
    static = {
        each.id
        for each in sharing
        if each.type in ("static_initializer", "enum_constant", "constant_declaration") or has_modifier(each, "static")
    }
    is_static = any(each.id in static for each in path)
    spans = [(each.start_byte, each.end_byte) for each in sharing if (each.id in static) == is_static]
    return [*spans, (flow.start, flow.end)] if flow.kind == "constructor" else spans


def _cleanups(probing: Probing, flow: Flow) -> list[tuple[int, int, int]]:
    """Each `finally`, and how often javac copies it."""
    jumps = [each.start for each in flow.statements if each.kind in _JUMPS]
    found = []
    for statement in flow.statements:
        if statement.kind == "try" and (last := parts(probing.nodes[statement])[-1]).type == "finally_clause":
            ways = 2 + bisect_left(jumps, last.start_byte) - bisect_left(jumps, statement.start)
            found.append((last.start_byte, last.end_byte, ways))
    return found
