"""Follows the values of primitive locals as far as constants give them, and decides tests by those.

    found = false; ... found = true;        n = a == null ? 0 : a.length;        if (n > 0) a = new int[n];
    if (found) ...                          for (int i = 0; i < n; i++) ...      for (int i = 0; i < n; i++) ...

A slot holds a `Value`, or the `Span` that comparisons have left. No variable is computed from itself, so there are
finitely many.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import NOT_NULL, NULL, State, Test, change
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.nulls.tracking import Method, Reading, Tracker, arms_of, fixed
from cfgprob.frontends.java.nulls.uses import compared_with_null, strip
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local
from cfgprob.frontends.java.parsing.syntax import field, operator, parts, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.sites import Condition, Operand, Switch

MOST_SLOTS = 24
_ARITHMETIC = frozenset({"binary_expression", "unary_expression", "parenthesized_expression"})
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_SWAPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class Span(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    def narrow(self, sign: str, bound: int) -> "Span | None":
        """What is left if `value sign bound` holds."""
        low, high = self
        if sign == "!=":
            low, high = low + (low == bound), high - (high == bound)
        if sign in (">", ">=", "=="):
            low = max(low, bound + (sign == ">"))
        if sign in ("<", "<=", "=="):
            high = min(high, bound - (sign == "<"))
        return Span(low, high) if low <= high else None


class Flags:
    """Of one method."""

    def __init__(self, method: Method) -> None:
        self._method, self._find = method, method.names.find
        self._evaluate = method.names.context.constants.evaluate
        self._known: dict[Local, bool] = {}
        self._open: set[Local] = set()  # those whose definitions are being read

    def follow(self, tracker: Tracker, operand: Operand, guessed: bool) -> None:
        """Only a `guessed` comparison narrows its variable: where there is evidence, later tests keep to theirs."""
        variables = self._variables(self._method.names.nodes[operand])
        if variables and all(map(self._is_flag, variables)):
            outcome = self._compute(tracker, self._method.names.nodes[operand], variables, "boolean")
            ways: dict[object, tuple[int]] = {_truth(True): (0,), _truth(False): (1,)}
            tracker.test(operand, Test(lambda state: ways.get(outcome.value(state)), outcome.reads, {}))
        if variables and guessed and operand in self._comparisons:
            self._compare(tracker, operand)

    def select(self, tracker: Tracker, switch: Switch) -> None:
        """A switch on a flag, as in a state machine, if all its labels are known."""
        flag = self._find(self._method.names.nodes[switch])
        if not flag or flag.type not in arithmetic.BITS or len(switch.stages) > 1 or not self._is_flag(flag):
            return
        ways: dict[int, list[int]] = {}
        for way, arm in enumerate(read_arms(self._method.names.owners[switch])):
            for item in (item for label in arm.labels for item in parts(label)):
                if not (constant := self._evaluate(item)):
                    return
                ways[constant.value] = [way]
        default = [way for way, case in enumerate(switch.cases) if "default" in case.labels]
        slot = self._track(tracker, flag)

        def chosen(state: State) -> list[int] | None:
            low, high = _span(state[slot])
            return ways.get(int(low), default) if low == high else None

        tracker.decide(switch.stages[0].vertices, Test(chosen, 1 << slot, {}))

    def _variables(self, node: Node) -> list[Local] | None:
        """None unless the expression is arithmetic on primitive locals and constants."""
        found, pending = list[Local](), [node]
        while pending:
            current = pending.pop()
            if current.type in _ARITHMETIC:
                pending += current.named_children
            elif not current.is_extra and not self._evaluate(current):
                if not (local := self._find(current)) or local.type not in PRIMITIVES:
                    return None
                found.append(local)
        return found

    def _is_flag(self, local: Local) -> bool:
        """Its value may be known somewhere."""
        if local not in self._known:
            self._known[local] = False
            self._known[local] = any(self._may_know(it) for _, it in self._method.uses(local).definitions if it)
        return self._known[local]

    def _may_know(self, node: Node) -> bool:
        node = unwrap(node)
        if node.type in ("ternary_expression", "switch_expression"):
            return any(map(self._may_know, arms_of(node)))
        variables = self._variables(node)
        return all(map(self._is_flag, variables)) if variables is not None else bool(self._is_test(node))

    def _is_test(self, node: Node) -> bool:
        return node.id in self._compounds or bool(self._null_tested(node))

    def _null_tested(self, node: Node) -> Local | None:
        other = compared_with_null(node) if node.type == "binary_expression" else None
        return self._find(strip(other)) if other else None

    @cached_property
    def _compounds(self) -> dict[int, Condition]:
        return {self._method.names.nodes[each].id: each for each in self._method.conditions if each.kind == "boolean"}

    def _track(self, tracker: Tracker, flag: Local) -> int:
        if ("flag", flag) in tracker.slots:
            return tracker.slots["flag", flag]
        slot = tracker.allot(("flag", flag))
        tracker.renew(flag, slot)
        self._open.add(flag)
        for node, value in self._method.uses(flag).definitions:
            tracker.assign(slot, node, self._read(tracker, value, flag.type) if value else fixed(None))
        self._open.remove(flag)
        return slot

    def _read(self, tracker: Tracker, node: Node, kind: str) -> Reading:
        node = unwrap(node)
        if constant := self._evaluate(node):
            return fixed(arithmetic.convert(constant, kind))
        if len(tracker.slots) >= MOST_SLOTS or not self._may_know(node):
            return fixed(None)
        if tested := self._null_tested(node):
            slot, if_null = tracker.track(tested), operator(node) == "=="
            values: dict[object, object] = {NULL: _truth(if_null), NOT_NULL: _truth(not if_null)}
            return Reading(lambda state: values.get(state[slot]), 1 << slot)
        if node.id in self._compounds or node.type in ("ternary_expression", "switch_expression"):
            return self._choose(tracker, node, kind)
        variables = self._variables(node)
        return (
            self._compute(tracker, node, variables, kind)
            if variables and self._open.isdisjoint(variables)
            else fixed(None)
        )

    def _choose(self, tracker: Tracker, node: Node, kind: str) -> Reading:
        """A value that branches give, by way of a slot."""
        slot = tracker.passing("value")
        if compound := self._compounds.get(node.id):
            for operand in compound.operands:
                ends = enumerate((operand.on_true, operand.on_false))
                learns = {way: [(slot, _truth(end))] for way, end in ends if isinstance(end, bool)}
                tracker.test(operand, Test(lambda _: None, 0, learns))
        else:
            for arm in arms_of(node):
                tracker.assign(slot, unwrap(arm), self._read(tracker, arm, kind))
        return Reading(lambda state: state[slot], 1 << slot)

    def _compute(self, tracker: Tracker, node: Node, variables: list[Local], kind: str) -> Reading:
        slots = {each.name.encode(): self._track(tracker, each) for each in variables}
        results: dict[tuple[object, ...], Value | None] = {}

        def value(state: State) -> object:
            values = tuple(state[slot] for slot in slots.values())
            if values not in results:
                known = {name: each for name, each in zip(slots, values, strict=True) if isinstance(each, Value)}
                result = self._evaluate(node, known) if len(known) == len(slots) else None
                results[values] = result and arithmetic.convert(result, kind)
            return results[values]

        return Reading(value, sum(1 << slot for slot in set(slots.values())))

    @cached_property
    def _comparisons(self) -> dict[Operand, list[Local | Value]]:
        """Those of whole numbers, with their sides, if one of these is compared with a known value elsewhere too."""
        found: dict[Operand, list[Local | Value]] = {}
        counts: dict[Local | Value, int] = {}
        for operand in self._method.operands.values():
            if (
                self._method.names.nodes[operand].type == "binary_expression"
                and operator(self._method.names.nodes[operand]) in _OPPOSITE
            ):
                nodes = [unwrap(field(self._method.names.nodes[operand], side)) for side in ("left", "right")]
                sides = [self._evaluate(node) or self._find(node) for node in nodes]
                if len(whole := [side for side in sides if side and side.type in arithmetic.BITS]) == 2:
                    found[operand] = whole
                    for side, other in (whole, whole[::-1]):
                        if isinstance(side, Local) and (isinstance(other, Value) or self._is_flag(other)):
                            counts[side] = counts.get(side, 0) + 1
        return {operand: sides for operand, sides in found.items() if any(counts.get(it, 0) > 1 for it in sides)}

    def _compare(self, tracker: Tracker, operand: Operand) -> None:
        sides, sign = self._comparisons[operand], operator(self._method.names.nodes[operand])
        slots = [self._track(tracker, side) if isinstance(side, Local) else -1 for side in sides]

        def outcomes(state: State) -> tuple[int, list[Span | None]] | None:
            """The slot that is compared with a known value, and what is left of it on each way."""
            left, right = (_span(state[slot] if slot >= 0 else side) for slot, side in zip(slots, sides, strict=True))
            for slot, span, how, other in ((slots[0], left, sign, right), (slots[1], right, _SWAPPED[sign], left)):
                if other.low == other.high and slot >= 0:
                    return slot, [span.narrow(each, int(other.low)) for each in (how, _OPPOSITE[how])]
            return None

        tracker.test(operand, _narrowing(outcomes, sum(1 << slot for slot in set(slots) if slot >= 0)))


def _narrowing(outcomes: Callable[[State], tuple[int, list[Span | None]] | None], reads: int) -> Test:
    def ways(state: State) -> list[int] | None:
        found = outcomes(state)
        return [way for way, span in enumerate(found[1]) if span] if found and not all(found[1]) else None

    def refine(state: State, way: int) -> State:
        found = outcomes(state)
        if not found or isinstance(state[found[0]], Value):
            return state
        return change(state, found[0], None if found[1][way] == Span() else found[1][way])

    return Test(ways, reads, {}, refine)


def _span(value: object) -> Span:
    return Span(value.value, value.value) if isinstance(value, Value) else value if isinstance(value, Span) else Span()


def _truth(value: bool) -> object:
    return Value("boolean", value)
