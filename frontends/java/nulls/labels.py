"""Follows which named constant or string a variable holds, so that its tests and switches agree.

    mode = x == null ? Mode.OFF : x.mode();          if (kind == Kind.FILE) x = open();
    if (mode == Mode.ON) x.use();                    switch (kind) { case FILE -> x.use(); ... }

A *label* is the name of a constant, such as `OFF`, or a string literal. A slot holds the variable's label, or the set
of labels that it is known not to have. Two labels are taken to stand for different values, which is a guess except for
the constants of an enum. So only branches whose probabilities are guesses too are decided in this way.

Where the enum is in the sources, a value that is none of the other constants must be the last one.
"""

from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import State, Test, change
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.nulls.tracking import CHOICES, MethodSites, Reading, Tracker, arms_of, copy_of, fixed
from cfgprob.frontends.java.nulls.uses import called, constant_name
from cfgprob.frontends.java.nulls.variables import Local
from cfgprob.frontends.java.parsing.syntax import field, operator, parts, text_of, unwrap
from cfgprob.frontends.sites import Operand, Switch


class _Branch(NamedTuple):
    """A test or a switch that goes by the label of one variable."""

    local: Local
    edges: dict[str, int]  # for each label that it names, the position of its edge
    otherwise: int  # the position for any other value


class Labels:
    """Follows the labels in one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites) -> None:
        self._method = method
        self._names = method.names

    def follow(self, tracker: Tracker, site: Operand | Switch, guessed: frozenset[object]) -> None:
        """If a branch goes by a variable's label, follow that label through all the guessed branches that do."""
        if site in self._branches:
            self._follow_variable(tracker, site, guessed)
        if isinstance(site, Switch) and site in guessed and (edges := self._edges_of_whole_enum(site)):
            tracker.decide(site.stages[0].vertices, Test(lambda _: edges, 0, {}))

    def _follow_variable(self, tracker: Tracker, site: Operand | Switch, guessed: frozenset[object]) -> None:
        local = self._branches[site].local
        key = "label", local
        sites = [each for each, branch in self._branches.items() if branch.local is local and each in guessed]
        definitions = self._method.uses(local).definitions
        is_ever_known = len(sites) > 1 or any(self._may_give_a_label(each.value) for each in definitions if each.value)
        if key in tracker.slots or site not in sites or not is_ever_known:
            return
        slot = tracker.new_slot(key)
        tracker.renew(local, slot)
        for node, value in definitions:
            tracker.assign(slot, node, self._read(tracker, value) if value else fixed(None))
        constants = frozenset[str]() if self._may_be_null(local) else self._constants(local.node)
        for each in sites:
            test = _label_test(slot, self._branches[each], constants)
            if isinstance(each, Switch):
                tracker.decide(each.stages[0].vertices, test)
            else:
                tracker.test(each, test)

    def _constants(self, value: Node) -> frozenset[str]:
        context = self._names.context
        return context.callees.enum_constants(context.unit, value)

    def _may_be_null(self, local: Local) -> bool:
        uses = self._method.uses(local)
        values = [unwrap(each.value) for each in uses.definitions if each.value]
        arms = [unwrap(arm) for each in values if each.type in CHOICES for arm in arms_of(each)]
        return bool(uses.tests) or any(each.type == "null_literal" for each in values + arms)

    def _edges_of_whole_enum(self, switch: Switch) -> list[int]:
        """Return the positions of the cases that have labels, if those name every constant of an enum."""
        edges = self._edges_by_label(switch)
        if len(switch.stages) > 1 or not edges or "" in edges:
            return []
        return sorted(set(edges.values())) if edges.keys() == self._constants(self._names.nodes[switch]) else []

    def _edges_by_label(self, switch: Switch) -> dict[str, int]:
        edges = {}
        for position, arm in enumerate(read_arms(self._names.owners[switch])):
            edges.update({self._label(item): position for label in arm.labels for item in parts(label)})
        return edges

    def _may_give_a_label(self, node: Node) -> bool:
        node = unwrap(node)
        return any(map(self._may_give_a_label, arms_of(node))) if node.type in CHOICES else bool(self._label(node))

    def _read(self, tracker: Tracker, node: Node) -> Reading:
        node = unwrap(node)
        if node.type not in CHOICES:
            return fixed(self._label(node) or None)
        slot = tracker.arm_slot("label")
        for arm in arms_of(node):
            tracker.assign(slot, unwrap(arm), self._read(tracker, arm))
        return copy_of(slot)

    def _label(self, node: Node) -> str:
        """Return the label that an expression is, or "". A number whose value is known is left to `flags.py`."""
        if constant := self._names.context.constants.evaluate(node):
            return f'"{constant.value}"' if constant.type == "String" else ""
        if node.type == "string_literal":
            return text_of(node)
        return "" if self._names.find(node) else constant_name(node)

    @cached_property
    def _branches(self) -> dict[Operand | Switch, _Branch]:
        found: dict[Operand | Switch, _Branch | None] = {}
        for operand in self._method.operands.values():
            found[operand] = self._read_operand(self._names.nodes[operand])
        for switch in self._method.switches.values():
            if switch.kind == "switch" and len(switch.stages) == 1:
                found[switch] = self._read_switch(switch)
        return {site: branch for site, branch in found.items() if branch}

    def _read_operand(self, node: Node) -> _Branch | None:
        """Read `v == A`, `v != A`, `A.equals(v)`, `v.equals(A)` or `Objects.equals(v, A)`."""
        if_same = 0
        if node.type == "binary_expression" and operator(node) in ("==", "!="):
            sides = [field(node, "left"), field(node, "right")]
            if_same = int(operator(node) == "!=")
        elif node.type == "method_invocation" and called(node) == "equals" and node.child_by_field_name("object"):
            sides = [field(node, "object"), *parts(field(node, "arguments"))][-2:]
        else:
            return None
        for one, other in zip(sides, sides[::-1], strict=True):
            local = self._names.find(unwrap(one))
            if local and (label := self._label(unwrap(other))):
                return _Branch(local, {label: if_same}, 1 - if_same)
        return None

    def _read_switch(self, switch: Switch) -> _Branch | None:
        local = self._names.find(self._names.nodes[switch])
        edges = self._edges_by_label(switch)
        defaults = [position for position, case in enumerate(switch.cases) if "default" in case.labels]
        if not local or "" in edges:
            return None
        return _Branch(local, edges, defaults[0] if defaults else -1)


def _label_test(slot: int, branch: _Branch, constants: frozenset[str]) -> Test:
    """`constants` has all the labels that the variable can have, or is empty if they are not known."""
    others = [branch.otherwise] if branch.otherwise >= 0 else []  # A switch over all of an enum has no default.

    def open_edges(state: State) -> list[int] | None:
        known = state[slot]
        if isinstance(known, str):
            return [branch.edges[known]] if known in branch.edges else others
        if not isinstance(known, frozenset):
            return None
        named = {edge for label, edge in branch.edges.items() if label not in known}
        if constants and constants <= known.union(branch.edges):
            return sorted(named)
        return None if known.isdisjoint(branch.edges) else sorted({*others, *named})

    def refine(state: State, position: int) -> State:
        known = state[slot]
        if isinstance(known, str):
            return state
        leading_here = [label for label, edge in branch.edges.items() if edge == position]
        if len(leading_here) == 1 and position != branch.otherwise:
            return change(state, slot, leading_here[0])
        excluded = frozenset(branch.edges).difference(leading_here)
        return change(state, slot, excluded | known if isinstance(known, frozenset) else excluded)

    return Test(open_edges, 1 << slot, {}, refine)
