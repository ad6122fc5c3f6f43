"""The benefit of the doubt: what a search for faults takes on trust, where the graph cannot know."""

import re

from tree_sitter import Node

from cfgprob.frontends.effects import NULL, Test
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.nulls.tracking import Reading, Tracker
from cfgprob.frontends.java.nulls.uses import CHECKS, called
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field, inner, parts

_THROWS = re.compile(
    r"_?(?:(?:re|sneaky)?[tT]hrow(?:[A-Z]\w*)?|fail|fatal\w*|\w+Fatal\w*|abort\w*|panic|die|exit"
    r"|shouldNotReachHere|unreachable|unimplemented|raise\w*)"
).fullmatch
GETTERS = re.compile(
    r"(?:is|get|has(?!Next|More)|can|should|was|allows|supports|needs|requires|uses)[A-Z]\w*"
    r"|size|length|equals\w*|contains\w*|startsWith|endsWith|exists|matches"
).fullmatch
_CALLS = re.compile(r"([\w$]+)\s*\(").findall
_CHANGES = re.compile(r"\+\+|--|(?<![=!<>])=(?!=)|<<=|>>=").search
_CALL = re.compile(rb"(?:[\w$]+(?:\(\))?\s*\.\s*)*([\w$]+)\s*\(").match
_RETURNS = re.compile(rb"\breturn\b").search


def find_throwers(file: FileFlows) -> frozenset[str]:
    """The names of the file's methods that can only throw, by themselves or by ending in a call of another such."""
    endings: dict[str, list[Node | None]] = {}
    for flow in file.flows:
        if flow.kind == "method":
            body = parts(field(site_nodes(file).nodes[flow], "body"))
            returns = not body or _RETURNS(file.source.code, body[0].start_byte, flow.end)
            endings.setdefault(called(site_nodes(file).nodes[flow]), []).append(None if returns else body[-1])
    found: set[str] = set()

    def throws(last: Node | None, namesake: str = "") -> bool:
        if last is None or last.type != "expression_statement":
            return last is not None and last.type == "throw_statement"
        name = called(inner(last)) if inner(last).type == "method_invocation" else "?"
        return name in found or name == namesake or bool(_THROWS(name))

    def all_throw(name: str) -> bool:
        """Overloads may end in a call of one another, as long as one throws."""
        return any(map(throws, endings[name])) and all(throws(last, name) for last in endings[name])

    while more := set(filter(all_throw, endings.keys() - found)):
        found |= more
    return frozenset(found)


def find_getters(file: FileFlows) -> frozenset[str]:
    """The names of the file's methods that only return what they work out from fields and other getters."""
    verdicts: dict[str, bool] = {}
    for flow in file.flows:
        if flow.kind == "method":
            name, only = called(site_nodes(file).nodes[flow]), flow.statements[0] if len(flow.statements) == 1 else None
            text = file.source.quote(only.start + len("return"), only.end) if only and only.kind == "return" else "++"
            verdicts[name] = verdicts.get(name, True) and not _CHANGES(text) and all(map(GETTERS, _CALLS(text)))
    return frozenset(name for name, verdict in verdicts.items() if verdict)


def extend_trust(tracker: Tracker, throwers: frozenset[str]) -> None:
    _bar_throwing_calls(tracker, throwers)
    _trust_assertions(tracker)
    _trust_calls(tracker)


def _bar_throwing_calls(tracker: Tracker, throwers: frozenset[str]) -> None:
    flow, code = tracker.method.flow, tracker.method.names.code
    for statement in flow.statements:
        if statement.kind == "expression" and (call := _CALL(code, statement.start)):
            name = call[1].decode()
            if _THROWS(name) or name in throwers or call[0].startswith(b"error("):  # but not `log.error(`
                step = tracker.method.step_after(inner(tracker.method.names.nodes[statement]))
                tracker.effects.barred.update(flow.edge_offsets[vertex] for vertex in (step.vertices if step else ()))


def _trust_assertions(tracker: Tracker) -> None:
    """`assert x != null` holds, and so does `check(x != null && ...)`."""
    first, places = tracker.method.flow.edge_offsets, [chain[-1].start_byte for chain in tracker.local.mentions]
    for condition in tracker.method.conditions:
        if condition.kind not in ("assert", "boolean") or not any(
            condition.start <= it < condition.end for it in places
        ):
            continue
        if condition.kind == "assert" or _is_checked(tracker.method.names.nodes[condition]):
            tracker.decide(condition.gates, Test(lambda _: (0,), 0, {}))
            for operand in condition.operands:
                ways = [way for way, end in enumerate((operand.on_true, operand.on_false)) if end is False]
                tracker.effects.barred.update(first[vertex] + way for vertex in operand.vertices for way in ways)


def _trust_calls(tracker: Tracker) -> None:
    """`validate(x)` rejects a null, and `if (isUsable(x))` may well test for one."""
    uses = tracker.method.uses(tracker.local)
    for call in uses.calls:
        if call.id in tracker.method.operands:
            tracker.assign(0, call, Reading(lambda state: None if state[0] is NULL else state[0], 1))
        elif CHECKS(called(call)):
            tracker.use(0, call, call, deliberate=True)
    for test in uses.tests:
        if not test.if_null and test.node.id not in tracker.method.operands and _is_checked(test.node):
            tracker.use(0, test.node, test.node, deliberate=True)


def _is_checked(node: Node) -> bool:
    arguments = node.parent
    call = arguments.parent if arguments and arguments.type == "argument_list" else None
    name = called(call) if call and call.type == "method_invocation" else ""
    return bool(CHECKS(name)) and "False" not in name
