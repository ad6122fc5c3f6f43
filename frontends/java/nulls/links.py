"""Links the tests that go together, so that a null is not followed along a path that cannot happen.

    x = null; found = false;               if (wanted) x = make();           if (key != null) x = make();
    if (...) { x = y; found = true; }      ...                               ...
    if (found) x.use();                    if (wanted) x.use();              if (key != null) x.use();

The first needs a flag's value (see `flags`), the second the outcome of an earlier test, and the third another
variable's nullness.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import NOT_NULL, NULL, Test
from cfgprob.frontends.java.nulls.flags import Flags
from cfgprob.frontends.java.nulls.tracking import Method, Tracker, fixed, looking_up, null_test, nullness
from cfgprob.frontends.java.nulls.uses import NullTest, called, compared_with_null, strip
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local
from cfgprob.frontends.java.parsing.syntax import field, operator, unwrap
from cfgprob.frontends.sites import LOOPS, Operand

_JUMPS = re.compile(rb"\b(?:return|throw|break|continue|yield)\b").finditer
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

    def __init__(self, method: Method, is_getter: Callable[[str], bool]) -> None:
        self._is_getter = is_getter
        self.method, self._flags = method, Flags(method)
        self._claims: dict[Operand, Claim | None] = {}

    def add(self, tracker: Tracker, most: int, sought: Sequence[int], guessed: frozenset[Operand]) -> None:
        """About `most` slots, for a question about the offsets `sought`.

        Among the `guessed` operands, fields and getters are taken not to change.
        """
        self._alias(tracker, tracker.local)
        limit = len(tracker.slots) + most
        if not most:
            return
        places = [*sought, *(each.node.start_byte for each in self.method.uses(tracker.local).definitions)]
        for switch in self.method.switches.values():
            if switch.kind == "switch" and any(switch.start <= each < switch.owner.end for each in places):
                self._flags.select(tracker, switch)
        for operand in self._relevant(tracker, sought):
            if len(tracker.slots) >= limit:
                return
            if local := self._null_tested(operand):
                if local not in tracker.slots and self._is_ever_known(local):
                    tracker.track(local)
                    self._alias(tracker, local)
            elif claim := self._claim(operand):
                self._compare_references(tracker, operand)
                self._flags.follow(tracker, operand, operand in guessed)
                self._remember(tracker, claim, guessed)

    def _relevant(self, tracker: Tracker, sought: Sequence[int]) -> Iterator[Operand]:
        """Those that steer: what is sought; what is done to the variable; jumps; whatever is tracked by then."""
        code, local, uses = self.method.names.code, tracker.local, self.method.uses(tracker.local)
        left = [each for each in reversed(self.method.conditions) if each.kind != "foreach"]

        def around(places: Sequence[int]) -> list[Operand]:
            found = [it for it in left if any(it.owner.start <= each < it.owner.end for each in places)]
            left[:] = [each for each in left if each not in found]
            return [operand for each in found for operand in each.operands]

        yield from around(sought)
        yield from around(
            [each.node.start_byte for each in uses.definitions] + [it.node.start_byte for it in uses.tests]
        )
        yield from around([each.start() for each in _JUMPS(code, local.node.start_byte, max(sought, default=0))])
        while more := around(tracker.places()):
            yield from more

    def _null_tested(self, operand: Operand) -> Local | None:
        other = (
            compared_with_null(self.method.names.nodes[operand])
            if self.method.names.nodes[operand].type == "binary_expression"
            else None
        )
        if other and (other := strip(other)).type == "assignment_expression":
            other = field(other, "left")
        return self.method.names.find(other) if other else None

    def _compare_references(self, tracker: Tracker, operand: Operand) -> None:
        """A null is the same as another null, and as nothing else."""
        if self.method.names.nodes[operand].type != "binary_expression" or (
            sign := operator(self.method.names.nodes[operand])
        ) not in ("==", "!="):
            return
        sides = [
            self.method.names.find(strip(field(self.method.names.nodes[operand], side))) for side in ("left", "right")
        ]
        if tracker.local in sides and (other := sides[sides[0] is tracker.local]):
            slot, same, different = tracker.track(other), [int(sign == "!=")], [int(sign == "==")]
            ways: dict[object, list[int]] = {
                (NULL, NULL): same,
                (NULL, NOT_NULL): different,
                (NOT_NULL, NULL): different,
            }
            if other.type not in PRIMITIVES:
                tracker.test(operand, Test(lambda state: ways.get((state[0], state[slot])), 1 | 1 << slot, {}))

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

    def _remember(self, tracker: Tracker, claim: Claim, guessed: frozenset[Operand]) -> None:
        """A later test repeats an earlier one's outcome. The first, and a loop's, are always tossed anew."""
        group = [each for each in self._alike.get(claim.key, ()) if claim.stable or each[0] in guessed]
        if len(group) < 2 or claim.key in tracker.slots:
            return
        slot = tracker.allot(claim.key)
        for number, (operand, looping) in enumerate(group):
            said = self._claim(operand)
            assert said
            ways: dict[object, list[int]] = {True: [int(said.negated)], False: [int(not said.negated)]}
            learns: dict[int, list[tuple[int, object]]] = {way: [(slot, outcome)] for outcome, (way,) in ways.items()}
            if number and not looping:
                tracker.test(operand, Test(looking_up(ways, slot), 1 << slot, learns))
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
            self._claims[operand] = self._read_claim(self.method.names.nodes[operand])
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
            elif kind in ("field_access", "array_access") or (
                kind == "method_invocation" and self._is_getter(called(current))
            ):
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
    if operator(node) in ("==", "!=") and (value := field(node, "right").type) in ("true", "false"):
        key, negated = _spell(unwrap(field(node, "left")))
        return key, negated != ((value == "true") != (operator(node) == "=="))
    sign, swapped, negated = _MIRRORED.get(operator(node), (operator(node), False, False))
    sides = [_words(unwrap(field(node, side))) for side in ("left", "right")]
    return (sign, *(sorted(sides) if sign == "==" else sides[::-1] if swapped else sides)), negated


def _words(node: Node) -> bytes:
    text = node.text or b""
    return text if b'"' in text or b"'" in text else b"".join(text.split())
