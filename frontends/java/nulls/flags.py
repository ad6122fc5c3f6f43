"""Follows the values of primitive local variables as far as constants give them, and decides tests by those values.

    found = false; ... found = true;        n = a == null ? 0 : a.length;        if (n > 0) a = new int[n];
    if (found) ...                          for (int i = 0; i < n; i++) ...      for (int i = 0; i < n; i++) ...

A *flag* is a primitive variable whose value is known somewhere, like `found`, and like `n` in the second example. Its
slot holds that `Value`. In the third example no value of `n` is known, but the first test leaves an `Interval`: behind
its false edge n is at most 0, so the loop does not start.

A variable that is computed from itself becomes unknown, except that a count from 0 is at least 1 after `i++`. So a
slot has only finitely many values.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import IF_FALSE, IF_TRUE, NOT_NULL, NULL, Lessons, State, Test, change
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.nulls.sizes import measured
from cfgprob.frontends.java.nulls.tracking import (
    CHOICES,
    MethodSites,
    Reading,
    Tracker,
    arms_of,
    copy_of,
    fixed,
    learning,
)
from cfgprob.frontends.java.nulls.uses import compared_with_null, strip
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local
from cfgprob.frontends.java.parsing.syntax import field, operator, parts, unwrap
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.java.resolution.circular import cache_circular
from cfgprob.frontends.sites import Condition, Operand, Switch

MOST_SLOTS = 24  # With this many in use, only constants are still followed: each slot multiplies the states.

_ARITHMETIC = frozenset({"binary_expression", "unary_expression", "parenthesized_expression"})
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
SWAPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}

Side = Local | Value  # one side of a comparison


class Interval(NamedTuple):
    """The whole numbers from `low` to `high`, both included."""

    low: float = -math.inf
    high: float = math.inf

    def narrow(self, sign: str, bound: int) -> "Interval | None":
        """Return the part in which `value sign bound` holds, or None if there is none. 0..9 and `> 3` give 4..9."""
        low, high = self
        if sign == "!=":  # An interval has no holes, so only an end can be taken away.
            if low == bound:
                low += 1
            if high == bound:
                high -= 1
        elif sign == ">":
            low = max(low, bound + 1)
        elif sign == "<":
            high = min(high, bound - 1)
        if sign in (">=", "=="):
            low = max(low, bound)
        if sign in ("<=", "=="):
            high = min(high, bound)
        return Interval(low, high) if low <= high else None


class _Split(NamedTuple):
    """What a comparison with a known value does to the variable in `slot`."""

    slot: int
    intervals: dict[int, Interval | None]  # what is left behind each edge; None if the edge cannot be taken


class Flags:
    """Follows the flags of one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites) -> None:
        self._method = method
        self._nodes = method.names.nodes
        self._find = method.names.find
        self._evaluate = method.names.context.constants.evaluate
        self._is_flag: Callable[[Local], bool] = cache_circular(self._has_a_knowable_value, if_circular=False)
        self._being_read: set[Local] = set()  # the flags whose definitions `_track` is in the middle of

    def follow_operand(self, tracker: Tracker, operand: Operand, guessed: bool) -> None:
        """Decide an operand by the flags in it, in the states in which their values are known.

        Only a `guessed` comparison also narrows its variable: where there is evidence, later tests keep to their own.
        """
        node = self._nodes[operand]
        variables = self._variables(node)
        if not variables:
            return
        if all(map(self._is_flag, variables)):
            outcome = self._compute(tracker, node, variables, "boolean")
            open_edges: dict[object, list[int]] = {_truth(True): [IF_TRUE], _truth(False): [IF_FALSE]}
            tracker.test(operand, Test(lambda state: open_edges.get(outcome.value(state)), outcome.reads, {}))
        if guessed and operand in self._comparisons:
            self._follow_comparison(tracker, operand)

    def follow_switch(self, tracker: Tracker, switch: Switch) -> None:
        """Decide a switch on a flag, as in a state machine, if it has no guards and all its labels are known."""
        flag = self._find(self._nodes[switch])
        if not flag or flag.type not in arithmetic.BITS or len(switch.stages) > 1 or not self._is_flag(flag):
            return
        by_label = self._edges_by_label(switch)
        if by_label is None:
            return
        default = [position for position, case in enumerate(switch.cases) if "default" in case.labels]
        slot = self._track(tracker, flag)

        def open_edges(state: State) -> list[int] | None:
            low, high = _interval(state[slot])
            return by_label.get(int(low), default) if low == high else None

        tracker.decide(switch.stages[0].vertices, Test(open_edges, 1 << slot, {}))

    def _edges_by_label(self, switch: Switch) -> dict[int, list[int]] | None:
        found: dict[int, list[int]] = {}
        for position, arm in enumerate(read_arms(self._method.names.owners[switch])):
            for label in arm.labels:
                for item in parts(label):
                    constant = self._evaluate(item)
                    if constant is None:
                        return None
                    found[constant.value] = [position]
        return found

    def _variables(self, node: Node) -> list[Local] | None:
        """Return an expression's variables, or None if it is more than arithmetic on primitive locals and constants."""
        found = []
        pending = [node]
        while pending:
            current = pending.pop()
            if current.type in _ARITHMETIC:
                pending += parts(current)
            elif not self._evaluate(current):
                local = self._find(current)
                if local is None or local.type not in PRIMITIVES:
                    return None
                found.append(local)
        return found

    def _has_a_knowable_value(self, local: Local) -> bool:
        return any(self._is_knowable(each.value) for each in self._method.uses(local).definitions if each.value)

    def _is_knowable(self, node: Node) -> bool:
        """Tell whether some state may give the value of an expression."""
        node = unwrap(node)
        if node.type in CHOICES:
            return any(map(self._is_knowable, arms_of(node)))
        variables = self._variables(node)
        if variables is not None:
            return all(map(self._is_flag, variables))
        return node.id in self._compounds or self._null_tested(node) is not None

    def _null_tested(self, node: Node) -> Local | None:
        other = compared_with_null(node)
        return self._find(strip(other)) if other else None

    @cached_property
    def _compounds(self) -> dict[int, Condition]:
        """The uses of `&&` and `||` as a value, by the id of their node."""
        return {self._nodes[each].id: each for each in self._method.conditions if each.kind == "boolean"}

    def _track(self, tracker: Tracker, flag: Local) -> int:
        """Follow a variable's value, and return the slot that holds it."""
        key = "flag", flag
        if key in tracker.slots:
            return tracker.slots[key]
        slot = tracker.new_slot(key)
        tracker.renew(flag, slot)
        self._being_read.add(flag)
        counted = Interval(low=1) if self._only_counts_up(flag) else None
        for node, value in self._method.uses(flag).definitions:
            tracker.assign(slot, node, self._read(tracker, value, flag.type) if value else fixed(counted))
        self._being_read.remove(flag)
        return slot

    def _only_counts_up(self, flag: Local) -> bool:
        """Tell whether a variable starts at 0 or more, and changes only by `++`. An overflow is overlooked."""
        for node, value in self._method.uses(flag).definitions:
            constant = self._evaluate(value) if value else None
            is_start = constant is not None and constant.type in arithmetic.BITS and constant.value >= 0
            if not is_start and not any(child.type == "++" for child in node.children):
                return False
        return flag.type in ("int", "long") and flag.declaration.type == "variable_declarator"

    def _read(self, tracker: Tracker, node: Node, java_type: str) -> Reading:
        """Return how to get the value of an expression that is assigned to a variable of this type."""
        node = unwrap(node)
        if constant := self._evaluate(node):
            return fixed(arithmetic.convert(constant, java_type))
        if measured(node) and java_type in ("int", "long"):  # A length is never negative.
            return fixed(Interval(low=0))
        if len(tracker.slots) >= MOST_SLOTS or not self._is_knowable(node):
            return fixed(None)
        if tested := self._null_tested(node):
            slot = tracker.track(tested)
            if_null = operator(node) == "=="
            values: dict[object, object] = {NULL: _truth(if_null), NOT_NULL: _truth(not if_null)}
            return Reading(lambda state: values.get(state[slot]), 1 << slot)
        if node.id in self._compounds:
            return _read_compound(tracker, self._compounds[node.id])
        if node.type in CHOICES:
            arm_slot = tracker.arm_slot("value")
            for arm in arms_of(node):
                tracker.assign(arm_slot, unwrap(arm), self._read(tracker, arm, java_type))
            return copy_of(arm_slot)
        variables = self._variables(node)
        if not variables or not self._being_read.isdisjoint(variables):  # It may be computed from itself.
            return fixed(None)
        return self._compute(tracker, node, variables, java_type)

    def _compute(self, tracker: Tracker, node: Node, variables: list[Local], java_type: str) -> Reading:
        """Return how to evaluate arithmetic on flags. The result is known where all of them are."""
        slots = {each.name.encode(): self._track(tracker, each) for each in variables}

        @cache
        def evaluate(*values: object) -> Value | None:
            known = {name: each for name, each in zip(slots, values, strict=True) if isinstance(each, Value)}
            if len(known) < len(slots):
                return None
            result = self._evaluate(node, known)
            return arithmetic.convert(result, java_type) if result else None

        reads = sum(1 << slot for slot in set(slots.values()))
        return Reading(lambda state: evaluate(*[state[slot] for slot in slots.values()]), reads)

    @cached_property
    def _comparisons(self) -> dict[Operand, tuple[Side, Side]]:
        """The comparisons that are worth an interval: one of their variables meets a known value more than once."""
        found: dict[Operand, tuple[Side, Side]] = {}
        times_bounded: Counter[Side] = Counter()
        for operand in self._method.operands.values():
            if sides := self._compared_whole_numbers(self._nodes[operand]):
                found[operand] = sides
                for side, other in (sides, sides[::-1]):
                    if isinstance(side, Local) and (isinstance(other, Value) or self._is_flag(other)):
                        times_bounded[side] += 1
        return {operand: sides for operand, sides in found.items() if any(times_bounded[each] > 1 for each in sides)}

    def _compared_whole_numbers(self, node: Node) -> tuple[Side, Side] | None:
        if node.type != "binary_expression" or operator(node) not in OPPOSITE:
            return None
        left = self._whole_number(unwrap(field(node, "left")))
        right = self._whole_number(unwrap(field(node, "right")))
        return (left, right) if left and right else None

    def _whole_number(self, node: Node) -> Side | None:
        side = self._evaluate(node) or self._find(node)
        return side if side and side.type in arithmetic.BITS else None

    def _follow_comparison(self, tracker: Tracker, operand: Operand) -> None:
        left, right = self._comparisons[operand]
        sign = operator(self._nodes[operand])
        slots = {side: self._track(tracker, side) for side in (left, right) if isinstance(side, Local)}

        def interval_of(side: Side, state: State) -> Interval:
            return _interval(state[slots[side]] if isinstance(side, Local) else side)

        def split(state: State) -> _Split | None:
            for side, how, other in ((left, sign, right), (right, SWAPPED[sign], left)):
                bound = interval_of(other, state)
                if isinstance(side, Local) and bound.low == bound.high:
                    before = interval_of(side, state)
                    if_true = before.narrow(how, int(bound.low))
                    if_false = before.narrow(OPPOSITE[how], int(bound.low))
                    return _Split(slots[side], {IF_TRUE: if_true, IF_FALSE: if_false})
            first, second = interval_of(left, state), interval_of(right, state)
            if isinstance(left, Local) and (first.low > second.high or first.high < second.low):  # They are apart.
                holds = sign in ((">", ">=", "!=") if first.low > second.high else ("<", "<=", "!="))
                return _Split(slots[left], {IF_TRUE: first if holds else None, IF_FALSE: None if holds else first})
            return None

        tracker.test(operand, _narrowing_test(split, sum(1 << slot for slot in slots.values())))


def _read_compound(tracker: Tracker, compound: Condition) -> Reading:
    """Return how to get the value of `a && b` or the like. It is noted on each edge that decides it."""
    slot = tracker.arm_slot("value")
    for operand in compound.operands:
        learns: Lessons = {}
        for position, following in ((IF_TRUE, operand.on_true), (IF_FALSE, operand.on_false)):
            if isinstance(following, bool):
                learns[position] = [(slot, _truth(following))]
        tracker.test(operand, learning(learns))
    return copy_of(slot)


def _narrowing_test(split: Callable[[State], _Split | None], reads: int) -> Test:
    """Return a test that closes an edge with an empty interval, and narrows the variable behind the others."""

    def open_edges(state: State) -> list[int] | None:
        found = split(state)
        if found is None or all(found.intervals.values()):
            return None
        return [position for position, interval in found.intervals.items() if interval]

    def refine(state: State, position: int) -> State:
        found = split(state)
        if found is None or isinstance(state[found.slot], Value):  # A known value cannot be narrowed.
            return state
        interval = found.intervals[position]
        return change(state, found.slot, None if interval == Interval() else interval)

    return Test(open_edges, reads, {}, refine)


def _interval(value: object) -> Interval:
    """Return the numbers that the content of a slot allows."""
    if isinstance(value, Value):
        return Interval(value.value, value.value)
    if isinstance(value, Interval):
        return value
    return Interval()


def _truth(value: bool) -> Value:
    return Value("boolean", value)
