"""Links the tests that go together, so that a null is not followed along a path that cannot happen.

    x = null; found = false;               if (wanted) x = make();           if (key != null) x = make();
    if (...) { x = y; found = true; }      ...                               ...
    if (found) x.use();                    if (wanted) x.use();              if (key != null) x.use();

The first needs a flag's value, the second the outcome of an earlier test, and the third another variable's nullness.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from frontends.effects import NOT_NULL, NULL, State, Test
from frontends.flow import LOOPS, Condition, Operand
from frontends.java import arithmetic
from frontends.java.arithmetic import Value
from frontends.java.syntax import field, operator, unwrap
from frontends.java.tracking import Method, Reading, Tracker, fixed, null_test, nullness
from frontends.java.uses import NullTest, called, compared_with_null, strip
from frontends.java.variables import PRIMITIVES, Local

_JUMPS = re.compile(rb"\b(?:return|throw|break|continue|yield)\b").search
_GETTERS = re.compile(r"(?:is|get|has(?!Next|More))[A-Z]\w*|size|length|equals\w*|contains\w*|startsWith|endsWith")
_MIRRORED = {"!=": ("==", False, True), ">=": ("<", False, True), ">": ("<", True, False), "<=": ("<", True, True)}
_PLAIN = frozenset({"binary_expression", "unary_expression", "parenthesized_expression", "argument_list"})


class Claim(NamedTuple):
    """What an operand says, in a form that its other spellings share."""

    key: tuple[object, ...]
    negated: bool
    variables: tuple[Local, ...]
    stable: bool  # only an assignment to one of these variables can change it


class Links:
    """Of one method."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self._claims: dict[Operand, Claim | None] = {}

    def add(self, tracker: Tracker, most: int, guessed: frozenset[Operand]) -> None:
        """Up to `most` links. Among the `guessed` operands, fields and getters are taken not to change."""
        self._alias(tracker, tracker.local)
        limit = len(tracker.slots) + most
        for operand in self._relevant(tracker):
            if len(tracker.slots) >= limit:
                return
            if local := self._null_tested(operand):
                if local not in tracker.slots and self._is_ever_known(local):
                    tracker.track(local)
                    self._alias(tracker, local)
            elif claim := self._claim(operand):
                self._follow_flags(tracker, operand, claim)
                self._remember(tracker, claim, guessed)

    def _relevant(self, tracker: Tracker) -> Iterator[Operand]:
        """First those that steer code which names the variable, from the last back; then those that steer a jump."""
        code, local = self.method.names.code, tracker.local
        places = [chain[-1].start_byte for chain in local.mentions]
        later = []
        for condition in reversed(self.method.conditions):
            start, end = condition.owner.start_byte, condition.owner.end_byte
            if condition.kind == "foreach" or start > local.scope.end_byte:
                continue
            if any(start <= place < end for place in places):
                yield from condition.operands
            elif places and local.node.start_byte < start < places[-1] and _JUMPS(code, start, end):
                later += condition.operands
        yield from later

    def _null_tested(self, operand: Operand) -> Local | None:
        other = compared_with_null(operand.node) if operand.node.type == "binary_expression" else None
        if other and (other := strip(other)).type == "assignment_expression":
            other = field(other, "left")
        return self.method.names.find(other) if other else None

    def _is_ever_known(self, local: Local) -> bool:
        uses = self.method.uses(local)
        values = [strip(value) for _, value in uses.definitions if value]
        return len(uses.tests) > 1 or any(
            nullness(it) or it.type in ("ternary_expression", "identifier") for it in values
        )

    def _alias(self, tracker: Tracker, local: Local) -> None:
        """After `boolean has = x != null`, a test of `has` is one of x, if neither changes again."""
        uses = self.method.uses(local)
        for test in uses.tests:
            if test.node.id in self.method.operands or any(
                it.node.end_byte > test.node.end_byte for it in uses.definitions
            ):
                continue
            node, if_null = test.node, test.if_null
            while (parent := node.parent) and parent.type in ("parenthesized_expression", "unary_expression"):
                node, if_null = parent, if_null != (parent.type == "unary_expression")
            flag = (
                self.method.names.find(field(parent, "name"))
                if parent and parent.type == "variable_declarator"
                else None
            )
            if flag and len(self.method.uses(flag).definitions) == 1:
                for chain in flag.mentions:
                    if operand := self.method.operands.get(chain[-1].id):
                        tracker.test(operand, null_test(tracker.slots[local], NullTest(node, if_null, test.exact)))

    def _follow_flags(self, tracker: Tracker, operand: Operand, claim: Claim) -> None:
        """Where all the variables of a test are given constants somewhere, it is worked out from them."""
        flags, evaluate = claim.variables, self.method.names.context.constants.evaluate
        if not flags or not all(map(self._is_flag, flags)):
            return
        samples = {it.name.encode(): Value(it.type, False if it.type == "boolean" else 1) for it in flags}
        if not evaluate(operand.node, samples):
            return
        slots = {flag.name.encode(): self._track_flag(tracker, flag) for flag in flags}
        answers: dict[tuple[object, ...], tuple[int] | None] = {}

        def ways(state: State) -> tuple[int] | None:
            values = tuple(state[slot] for slot in slots.values())
            if values not in answers:
                known = {name: value for name, value in zip(slots, values, strict=True) if isinstance(value, Value)}
                result = evaluate(operand.node, known) if len(known) == len(slots) else None
                answers[values] = (0 if result.value else 1,) if result else None
            return answers[values]

        tracker.test(operand, Test(ways, sum(1 << slot for slot in slots.values()), {}))

    def _is_flag(self, local: Local) -> bool:
        if local.type not in PRIMITIVES:
            return False
        values = [value for _, value in self.method.uses(local).definitions if value]
        return any(self._constant(local, it) or self._decided(it) or self._tested(it) for it in values)

    def _constant(self, flag: Local, node: Node) -> Value | None:
        value = self.method.names.context.constants.evaluate(node)
        return arithmetic.convert(value, flag.type) if value else None

    def _decided(self, node: Node) -> Condition | None:
        """The `&&` or `||` that this value is."""
        return self._values.get(unwrap(node).id)

    def _tested(self, node: Node) -> Local | None:
        """The variable that this value compares with null."""
        other = compared_with_null(node) if (node := unwrap(node)).type == "binary_expression" else None
        return self.method.names.find(strip(other)) if other else None

    @cached_property
    def _values(self) -> dict[int, Condition]:
        return {each.node.id: each for each in self.method.conditions if each.kind == "boolean"}

    def _track_flag(self, tracker: Tracker, flag: Local) -> int:
        if ("flag", flag) in tracker.slots:
            return tracker.slots["flag", flag]
        slot = tracker.allot(("flag", flag))
        tracker.renew(flag, slot)
        for node, value in self.method.uses(flag).definitions:
            if value and (condition := self._decided(value)):
                for operand in condition.operands:
                    ends = enumerate((operand.on_true, operand.on_false))
                    learns = {way: [(slot, _truth(end))] for way, end in ends if isinstance(end, bool)}
                    tracker.test(operand, Test(lambda _: None, 0, learns))
            elif value and (tested := self._tested(value)):
                tracker.assign(slot, node, _comparing(tracker.track(tested), operator(unwrap(value)) == "=="))
            else:
                tracker.assign(slot, node, fixed(self._constant(flag, value) if value else None))
        return slot

    def _remember(self, tracker: Tracker, claim: Claim, guessed: frozenset[Operand]) -> None:
        """A later test repeats an earlier one's outcome. The first, and a loop's, are always tossed anew."""
        group = [each for each in self._alike.get(claim.key, ()) if claim.stable or each[0] in guessed]
        if len(group) < 2 or claim.key in tracker.slots:
            return
        slot = tracker.allot(claim.key)
        for number, (operand, looping) in enumerate(group):
            said = self._claim(operand)
            assert said
            ways: dict[object, tuple[int]] = {True: (int(said.negated),), False: (int(not said.negated),)}
            learns: dict[int, list[tuple[int, object]]] = {way: [(slot, outcome)] for outcome, (way,) in ways.items()}
            if number and not looping:
                tracker.test(operand, Test(lambda state, ways=ways: ways.get(state[slot]), 1 << slot, learns))  # type: ignore[misc]
            else:
                tracker.test(operand, Test(lambda _: None, 0, learns))
        for variable in claim.variables:
            tracker.renew(variable, slot)
            for node, _ in self.method.uses(variable).definitions:
                tracker.assign(slot, node, fixed(None))

    @cached_property
    def _alike(self) -> dict[tuple[object, ...], list[tuple[Operand, bool]]]:
        """Operands by what they say, in source order, and whether each is a loop's."""
        found: dict[tuple[object, ...], list[tuple[Operand, bool]]] = {}
        for condition in self.method.conditions:
            for operand in condition.operands if condition.kind != "foreach" else ():
                if claim := self._claim(operand):
                    found.setdefault(claim.key, []).append((operand, condition.kind in LOOPS))
        return found

    def _claim(self, operand: Operand) -> Claim | None:
        """None if testing it may change something."""
        if operand not in self._claims:
            self._claims[operand] = self._read_claim(operand.node)
        return self._claims[operand]

    def _read_claim(self, node: Node) -> Claim | None:
        variables: dict[Local, None] = {}
        stable, pending = True, [node]
        while pending:
            current = pending.pop()
            kind = current.type
            if kind == "identifier":
                if local := self.method.names.find(current):
                    variables[local] = None
                else:
                    stable &= bool(self.method.names.context.constants.evaluate(current))
            elif kind in _PLAIN:
                pending += current.named_children
            elif kind == "instanceof_expression":
                pending.append(field(current, "left"))
            elif kind in ("field_access", "array_access") or (kind == "method_invocation" and _is_getter(current)):
                stable = False
                named = current.child_by_field_name("field") or current.child_by_field_name("name")
                pending += [each for each in current.named_children if each != named]
            elif not (kind.endswith("_literal") or kind in ("this", "true", "false") or current.is_extra):
                return None
        key, negated = _spell(node)
        return Claim((*key, frozenset(variables)), negated, tuple(variables), stable)


def _spell(node: Node) -> tuple[tuple[object, ...], bool]:
    """`a != b` is `a == b` negated, and so on. That `a >= b` is not so for NaN is overlooked."""
    if node.type != "binary_expression":
        return (_words(node),), False
    sign, swapped, negated = _MIRRORED.get(operator(node), (operator(node), False, False))
    sides = [_words(unwrap(field(node, side))) for side in ("left", "right")]
    return (sign, *(sorted(sides) if sign == "==" else sides[::-1] if swapped else sides)), negated


def _words(node: Node) -> bytes:
    text = node.text or b""
    return text if b'"' in text or b"'" in text else b"".join(text.split())


def _is_getter(call: Node) -> bool:
    return bool(_GETTERS.fullmatch(called(call)))


def _truth(value: bool) -> object:
    return Value("boolean", value)


def _comparing(slot: int, if_null: bool) -> Reading:
    values: dict[object, object] = {NULL: _truth(if_null), NOT_NULL: _truth(not if_null)}
    return Reading(lambda state: values.get(state[slot]), 1 << slot)
