"""Lowers switch statements and switch expressions, with colons or with arrows (JLS 14.11, 15.28).

One vertex chooses among all the cases, unless some have a guard. A guard that fails sends the value on to the later
cases, so those get a vertex of their own. `Stage` in `sites.py` describes such a run of cases.

    switch (shape) {                             shape
        case Line l -> a();             stage 1: goto line, box or stage 2
        case Box b when big -> b();     line:    a(); goto after
        default -> c();                 box:     if (!big) goto stage 2
    }                                            b(); goto after
                                        stage 2: goto default
                                        default: c(); goto after
                                        after:

With colons there is no `goto after`, so each arm falls through into the next.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.builder import Landing
from cfgprob.frontends.java.lowering.conditions import add_test, read_condition
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, inner, parts, span_of, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.sites import Case, Stage, Switch


class SwitchArm(NamedTuple):
    """The labels that lead to the same code, and that code. `case 1: case 2: a();` is one arm."""

    labels: list[Node]
    guard: Node | None  # the condition after `when`
    node: Node  # the rule with the arrow, or the group that holds the statements
    body: list[Node]  # its statements


def read_arms(switch: Node) -> Iterator[SwitchArm]:
    """Yield the arms of a switch. The grammar makes a group of each label, so those without code are joined here."""
    labels: list[Node] = []
    groups = parts(field(switch, "body"))
    for group in groups:
        body = []
        for child in parts(group):
            if child.type == "switch_label":
                labels.append(child)
            else:
                body.append(child)
        guard = _guard_of(labels[-1])
        if body or guard or group is groups[-1]:
            yield SwitchArm(labels, guard, group, body)
            labels = []


def _guard_of(label: Node) -> Node | None:
    for child in label.named_children:
        if child.type == "guard":
            return inner(child)
    return None


def lower_switch_statement(lowering: Lowering, node: Node) -> None:
    vertex = lowering.begin(node, "switch")
    after = lowering.landing()
    lowering.breaks.append(after)
    _lower_switch(lowering, node, after, is_value=False)
    lowering.breaks.pop()
    lowering.order.append(vertex)


def lower_switch_expression(lowering: Lowering, node: Node) -> bool:
    after = lowering.landing()
    lowering.yields.append(after)
    _lower_switch(lowering, node, after, is_value=True)
    lowering.yields.pop()
    return True


def _lower_switch(lowering: Lowering, node: Node, after: Landing, is_value: bool) -> None:
    """Add the selector, the stages and the arms, as the top of this module shows them."""
    selector = unwrap(field(node, "condition"))
    arms = list(read_arms(node))
    lowering.evaluate(selector)
    key = -node.id  # In `if (switch ...)`, the node's own id is the key of the condition.
    switch = lowering.branches.get(key)
    if not isinstance(switch, Switch):
        switch = lowering.branches[key] = _read_switch(lowering, node, selector, arms, is_value)

    falling_through: list[int] = []
    for stage in switch.stages:
        if stage is switch.stages[-1]:
            vertex, first_edge = lowering.add_branch_vertex(len(stage.cases))
            to_next_stage = []
        else:
            vertex, first_edge = lowering.add_branch_vertex(len(stage.cases) + 1)
            to_next_stage = [first_edge + len(stage.cases)]
        stage.vertices.append(vertex)
        for edge, position in enumerate(stage.cases, first_edge):
            lowering.cursor = [edge]
            if guard := switch.cases[position].guard:
                to_next_stage += add_test(lowering, guard)
            lowering.join(falling_through)
            if position < len(arms):  # A `default` that is not written has no arm.
                _lower_arm(lowering, arms[position], after, is_value)
            falling_through = lowering.take()
        lowering.cursor = to_next_stage
    lowering.jump(lowering.uncaught)  # If the very last case has a guard that fails, Java throws a MatchException.
    lowering.order += [stage.vertices[-1] for stage in switch.stages]
    lowering.cursor = falling_through
    lowering.join(after.edges)


def _lower_arm(lowering: Lowering, arm: SwitchArm, after: Landing, is_value: bool) -> None:
    has_arrow = arm.node.type == "switch_rule"
    if has_arrow and is_value and arm.body[0].type == "expression_statement":  # as in `case 1 -> value;`
        vertex = lowering.begin(arm.body[0], "arm")
        lowering.evaluate(unwrap(inner(arm.body[0])))
        lowering.order.append(vertex)
    else:
        for statement in arm.body:
            lowering.lower(statement)
    if has_arrow:
        lowering.jump(after)


def _read_switch(lowering: Lowering, node: Node, selector: Node, arms: list[SwitchArm], is_value: bool) -> Switch:
    cases = [_read_case(lowering, arm) for arm in arms]
    covers_every_value = _default_position(cases) is not None or is_value or _must_be_exhaustive(arms)
    if not cases or not covers_every_value:
        cases.append(Case(("default",), None))
    chosen = _constant_choice(lowering, selector, arms, cases)
    switch = Switch("switch", selector.start_byte, selector.end_byte, span_of(node), cases, _stages(cases), chosen)
    lowering.nodes[switch] = selector
    lowering.owners[switch] = node
    return switch


def _read_case(lowering: Lowering, arm: SwitchArm) -> Case:
    quote = lowering.context.unit.source.quote
    names = []
    for label in arm.labels:
        written = [quote(item.start_byte, item.end_byte) for item in parts(label) if item.type != "guard"]
        names += written or ["default"]
    guard = None
    if arm.guard:
        guard = read_condition(lowering, "guard", arm.guard, arm.node)
        names = [f"{name} when {quote(guard.start, guard.end)}" for name in names]
    case = Case(tuple(names), span_of(arm.node), guard)
    lowering.nodes[case] = arm.node
    return case


def _label_items(arm: SwitchArm) -> Iterator[Node]:
    """Yield the constants, patterns and guards in an arm's labels."""
    for label in arm.labels:
        yield from parts(label)


def _must_be_exhaustive(arms: list[SwitchArm]) -> bool:
    """The compiler makes a switch statement handle every value if it has a pattern or `case null` (JLS 14.11.2)."""
    return any(item.type in ("pattern", "null_literal") for arm in arms for item in _label_items(arm))


def _default_position(cases: list[Case]) -> int | None:
    for position, case in enumerate(cases):
        if "default" in case.labels:
            return position
    return None


def _stages(cases: list[Case]) -> list[Stage]:
    """Split the cases after each one that has a guard."""
    stages = []
    start = 0
    for end, case in enumerate(cases, 1):
        if case.guard or end == len(cases):
            stages.append(Stage(range(start, end), []))
            start = end
    return stages


def _constant_choice(lowering: Lowering, selector: Node, arms: list[SwitchArm], cases: list[Case]) -> int | None:
    """Return the position of the case that a constant selects, unless an unknown label might match it first."""
    constants = lowering.context.constants
    selected = constants.evaluate(selector)
    if not selected:
        return None
    for position, arm in enumerate(arms):
        for item in _label_items(arm):
            label = constants.evaluate(item)
            matches = arithmetic.apply_binary("==", selected, label) if label else None
            if matches is None:
                return None
            if matches.value:
                return position
    return _default_position(cases)
