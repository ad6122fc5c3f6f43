"""Counts the arm that each run of a switch selects. An arm that is fallen into has those falls taken off."""

from tree_sitter import Node

from cfgprob.frontends.counters import Sum
from cfgprob.frontends.java.lowering.switches import SwitchArm, read_arms
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, inner, parts, unwrap
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.probing import Probing
from cfgprob.frontends.sites import Switch

_JUMPS = frozenset(f"{word}_statement" for word in ("break", "continue", "return", "throw", "yield"))


def probe_switch(probing: Probing, switch: Switch) -> None:
    if switch.chosen is not None:
        return
    arms, start = list(read_arms(probing.owners[switch])), probing.reserve(len(switch.cases))
    sums: list[Sum] = [[start + number] for number in range(len(switch.cases))]
    if len(arms) < len(sums):
        count = probing.count(switch.start, sums[-1][0])
        arrows = arms and arms[0].node.type == "switch_rule"
        probing.line(field(probing.owners[switch], "body"), f"default->{count}" if arrows else f"default:{count}break;")
    for number, arm in enumerate(arms):
        end = arm.node.end_byte
        count, offset = probing.count(switch.start, start + number), arm.body[0].start_byte if arm.body else end
        if arm.node.type == "switch_rule":
            probing.edits.wrap(offset, end, "{" + count, "}", Layer.BODY)
            continue
        probing.edits.wrap(offset, end, count, "", Layer.BODY)
        if arm.body and arms[number + 1 :] and not _binds(arms[number + 1]) and _may_complete(arm.body[-1]):
            sums[number + 1].append(-_count_falls(probing, arm.body[-1]))
    probing.counters.cases[switch] = sums


def _count_falls(probing: Probing, last: Node) -> int:
    counter = probing.reserve()
    count = probing.count(last.start_byte, counter)
    if last.type == "local_variable_declaration" or last.type in TYPE_DECLARATIONS:
        probing.wrap(last, "", count, Layer.BODY)
    else:  # the `if` keeps the counter reachable to the compiler
        probing.wrap(last, "if(true){", "}" + count, Layer.BODY)
    return counter


def _binds(arm: SwitchArm) -> bool:
    """Nothing may fall into a pattern that has variables."""
    patterns = [item for label in arm.labels for item in parts(label) if item.type == "pattern"]
    return any(_has_variable(each) for each in patterns)


def _has_variable(node: Node) -> bool:
    if node.type in ("type_pattern", "record_pattern_component"):
        return parts(node)[-1].text != b"_"
    return any(_has_variable(child) for child in parts(node))


def _may_complete(statement: Node) -> bool:
    """False only where it surely cannot (JLS 14.22). That spares counters, and warnings about falling through."""
    kind, children = statement.type, parts(statement)
    if kind == "block":
        return not children or _may_complete(children[-1])
    if kind == "if_statement":
        ways = [statement.child_by_field_name(name) for name in ("consequence", "alternative")]
        return any(way is None or _may_complete(way) for way in ways)
    if kind in ("synchronized_statement", "catch_clause"):
        return _may_complete(field(statement, "body"))
    if kind in ("try_statement", "try_with_resources_statement"):
        ways = [field(statement, "body"), *(child for child in children if child.type == "catch_clause")]
        cleanups = [inner(child) for child in children if child.type == "finally_clause"]
        return any(way and _may_complete(way) for way in ways) and all(map(_may_complete, cleanups))
    if kind in ("while_statement", "for_statement"):
        test = statement.child_by_field_name("condition")
        return bool(test and unwrap(test).type != "true") or b"break" in (statement.text or b"")
    return kind not in _JUMPS
