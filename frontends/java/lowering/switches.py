"""Switch statements and expressions (JLS 14.11, 15.28), with colons or arrows."""

from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.builder import Landing
from cfgprob.frontends.java.lowering.conditions import read_condition, test
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, inner, parts, span_of, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.sites import Case, Stage, Switch


class SwitchArm(NamedTuple):
    """Labels that lead to the same place. `node` is the rule, or the group that holds the statements."""

    labels: list[Node]
    guard: Node | None
    node: Node
    body: list[Node]


def read_arms(switch: Node) -> Iterator[SwitchArm]:
    labels: list[Node] = []
    groups = parts(field(switch, "body"))
    for group in groups:
        children = parts(group)
        count = sum(child.type == "switch_label" for child in children)
        labels += children[:count]
        guard = next((child for child in labels[-1].named_children if child.type == "guard"), None)
        if children[count:] or guard or group is groups[-1]:
            yield SwitchArm(labels, guard and inner(guard), group, children[count:])
            labels = []


def lower_switch_statement(lowering: Lowering, node: Node) -> None:
    vertex = lowering.begin(node, "switch")
    lowering.breaks.append(lowering.landing())
    _lower_switch(lowering, node, lowering.breaks[-1], is_value=False)
    lowering.breaks.pop()
    lowering.order.append(vertex)


def lower_switch_expression(lowering: Lowering, node: Node) -> bool:
    lowering.yields.append(lowering.landing())
    _lower_switch(lowering, node, lowering.yields[-1], is_value=True)
    lowering.yields.pop()
    return True


def _lower_switch(lowering: Lowering, node: Node, after: Landing, is_value: bool) -> None:
    """selector; stage: goto a case of this stage, or the next stage; case: if (!guard) goto the next stage; body"""
    selector, arms = unwrap(field(node, "condition")), list(read_arms(node))
    lowering.evaluate(selector)
    key = -node.id  # the node itself may be a condition too
    switch = lowering.branches.get(key)
    if not isinstance(switch, Switch):
        switch = lowering.branches[key] = _read_switch(lowering, node, selector, arms, is_value)
    falling: list[int] = []
    for stage in switch.stages:
        more = stage is not switch.stages[-1]
        vertex, first_edge = lowering.fork(len(stage.cases) + more)
        stage.vertices.append(vertex)
        unmatched = [first_edge + len(stage.cases)] if more else []
        for edge, number in enumerate(stage.cases, first_edge):
            lowering.cursor = [edge]
            if guard := switch.cases[number].guard:
                unmatched += test(lowering, guard)
            lowering.join(falling)
            if number < len(arms):
                _lower_arm(lowering, arms[number], after, is_value)
            falling = lowering.take()
        lowering.cursor = unmatched
    lowering.jump(lowering.uncaught)  # the last guard has failed: MatchException
    lowering.order += [stage.vertices[-1] for stage in switch.stages]
    lowering.cursor = falling
    lowering.join(after.edges)


def _lower_arm(lowering: Lowering, arm: SwitchArm, after: Landing, is_value: bool) -> None:
    arrow = arm.node.type == "switch_rule"
    if arrow and is_value and arm.body[0].type == "expression_statement":
        vertex = lowering.begin(arm.body[0], "arm")
        lowering.evaluate(unwrap(inner(arm.body[0])))
        lowering.order.append(vertex)
    else:
        for statement in arm.body:
            lowering.lower(statement)
    if arrow:
        lowering.jump(after)


def _read_switch(lowering: Lowering, node: Node, selector: Node, arms: list[SwitchArm], is_value: bool) -> Switch:
    quote = lowering.context.unit.source.quote
    cases, exhaustive = [], is_value
    for arm in arms:
        names = []
        for label in arm.labels:
            items = [item for item in parts(label) if item.type != "guard"]
            names += [quote(item.start_byte, item.end_byte) for item in items] or ["default"]
            exhaustive |= any(item.type in ("pattern", "null_literal") for item in items)  # JLS 14.11.2
        guard = read_condition(lowering, "guard", arm.guard, arm.node) if arm.guard else None
        if guard:
            names = [f"{name} when {quote(guard.start, guard.end)}" for name in names]
        cases.append(Case(tuple(names), span_of(arm.node), guard))
        lowering.nodes[cases[-1]] = arm.node
    if not cases or not (exhaustive or any("default" in case.labels for case in cases)):
        cases.append(Case(("default",), None))
    ends = [number for number, case in enumerate(cases, 1) if case.guard or number == len(cases)]
    stages = [Stage(range(start, end), []) for start, end in zip([0, *ends], ends, strict=False)]
    chosen = _choose(lowering, selector, arms, cases)
    switch = Switch("switch", selector.start_byte, selector.end_byte, span_of(node), cases, stages, chosen)
    lowering.nodes[switch] = selector
    lowering.owners[switch] = node
    return switch


def _choose(lowering: Lowering, selector: Node, arms: list[SwitchArm], cases: list[Case]) -> int | None:
    """The case that a constant selects, if every label is known."""
    constants = lowering.context.constants
    if not (value := constants.evaluate(selector)):
        return None
    for number, arm in enumerate(arms):
        for item in (item for label in arm.labels for item in parts(label)):
            label = constants.evaluate(item)
            if not (equal := label and arithmetic.apply_binary("==", value, label)):
                return None
            if equal.value:
                return number
    return next((number for number, case in enumerate(cases) if "default" in case.labels), None)
