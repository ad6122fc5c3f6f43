"""Counts how often a switch selects each of its arms.

    switch (day) {                switch (day) {
        case 1: open();               default: counts[NONE]++; break;
        case 2: close();              case 1: counts[ONE]++; if (true) { open(); } counts[FALLS]++;
    }                                 case 2: counts[TWO]++; close();
                                  }

An arm also starts when the one before it falls through. So case 2 was selected TWO - FALLS times.
"""

from tree_sitter import Node

from cfgprob.frontends.counters import Sum
from cfgprob.frontends.java.lowering.switches import SwitchArm, read_arms
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, parts
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.method_probes import MethodProbes
from cfgprob.frontends.java.resolution.completion import may_complete
from cfgprob.frontends.sites import Switch


def probe_switch(probes: MethodProbes, switch: Switch) -> None:
    if switch.chosen is not None:  # The selector is a constant.
        return
    arms = list(read_arms(probes.owners[switch]))
    counters = [probes.reserve() for _ in switch.cases]
    selections: list[Sum] = [[counter] for counter in counters]
    if len(arms) < len(switch.cases):
        _add_default(probes, switch, arms, counters[-1])
    for position, arm in enumerate(arms):
        count = probes.count(switch.start, counters[position])
        end = arm.node.end_byte
        start = arm.body[0].start_byte if arm.body else end
        if _has_arrow(arm):
            probes.edits.wrap(start, end, "{" + count, "}", Layer.BODY)
            continue
        probes.edits.wrap(start, end, count, "", Layer.BODY)
        if position + 1 < len(arms) and _may_fall(arm, arms[position + 1]):
            selections[position + 1].append(-_count_falls(probes, arm.body[-1]))
    probes.counters.cases[switch.id] = selections


def _has_arrow(arm: SwitchArm) -> bool:
    return arm.node.type == "switch_rule"


def _add_default(probes: MethodProbes, switch: Switch, arms: list[SwitchArm], counter: int) -> None:
    """Write out the missing `default`. It goes first, where no arm can fall into it."""
    count = probes.count(switch.start, counter)
    text = f"default->{count}" if arms and _has_arrow(arms[0]) else f"default:{count}break;"
    probes.wrap_inside(field(probes.owners[switch], "body"), text)


def _may_fall(arm: SwitchArm, following: SwitchArm) -> bool:
    """A probe for falls that cannot happen would make the compiler think that they can, and warn or refuse."""
    if not arm.body or _declares_variable(following):  # Nothing may fall into a pattern that has variables.
        return False
    return may_complete(arm.body[-1])


def _count_falls(probes: MethodProbes, last: Node) -> int:
    """Count how often the last statement of an arm completes, and return the counter."""
    counter = probes.reserve()
    count = probes.count(last.start_byte, counter)
    if last.type == "local_variable_declaration" or last.type in TYPE_DECLARATIONS:
        probes.wrap(last, "", count, Layer.BODY)  # Braces would hide what it declares from the later arms.
    else:  # The `if` makes the compiler accept the count even if the statement turns out never to complete.
        probes.wrap(last, "if(true){", "}" + count, Layer.BODY)
    return counter


def _declares_variable(arm: SwitchArm) -> bool:
    items = (item for label in arm.labels for item in parts(label))
    return any(item.type == "pattern" and _has_variable(item) for item in items)


def _has_variable(pattern: Node) -> bool:
    if pattern.type in ("type_pattern", "record_pattern_component"):
        return parts(pattern)[-1].text != b"_"
    return any(_has_variable(child) for child in parts(pattern))
