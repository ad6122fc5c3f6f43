"""Links the tests that go together, so that a null is not followed along a path that cannot happen.

    x = null; found = false;               if (wanted) x = make();           if (key != null) x = make();
    if (...) { x = y; found = true; }      ...                               ...
    if (found) x.use();                    if (wanted) x.use();              if (key != null) x.use();

All three are safe, but would not look so if their two tests were independent. A *link* is a slot that carries what
the first test found to the second. The first example needs a flag's value (see `flags.py`), the second the outcome of
an earlier test (see `claims.py`), and the third whether another variable is null. `labels.py` and
`sizes.py` link the tests of enum constants and of empty collections.

Each link can multiply the number of states, so only a few are made, starting with those that matter most.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from cfgprob.frontends.effects import IF_TRUE, Lessons, Test
from cfgprob.frontends.java.nulls.claims import Claim, Key, read_claim
from cfgprob.frontends.java.nulls.flags import Flags
from cfgprob.frontends.java.nulls.formulas import Formulas
from cfgprob.frontends.java.nulls.handlers import Handlers
from cfgprob.frontends.java.nulls.labels import Labels
from cfgprob.frontends.java.nulls.properties import Properties
from cfgprob.frontends.java.nulls.sizes import Sizes
from cfgprob.frontends.java.nulls.suspects import find_suspects
from cfgprob.frontends.java.nulls.tracking import (
    EdgesByValue,
    MethodSites,
    Tracker,
    edge_if,
    evident_nullness,
    learning,
    null_test,
    slot_test,
)
from cfgprob.frontends.java.nulls.uses import NullTest, null_tested, strip
from cfgprob.frontends.java.nulls.variables import Local
from cfgprob.frontends.java.parsing.syntax import operator
from cfgprob.frontends.sites import JUMPS, LOOPS, Condition, Operand

_LEAVING = sorted(JUMPS | {"assert"})  # An `assert` that fails leaves as a `throw` does.
_JUMP_WORDS = re.compile(rf"\b(?:{'|'.join(_LEAVING)})\b".encode())  # This only finds the nodes to look at.
_LEAVING_STATEMENTS = frozenset(f"{word}_statement" for word in _LEAVING)


class _Occurrence(NamedTuple):
    """One of the operands that make the same claim."""

    operand: Operand
    negated: bool
    in_loop_condition: bool


class Links:
    """Finds the links in one method, for any of its variables."""

    def __init__(self, method: MethodSites, formulas: Formulas, is_getter: Callable[[str], bool]) -> None:
        self._method = method
        self._names = method.names
        self._is_getter = is_getter
        self._formulas = formulas
        self._flags = Flags(method)
        self._labels = Labels(method)
        self._sizes = Sizes(method)
        self._properties = Properties(method, is_getter)
        self._handlers = Handlers(method)
        self._claim = cache(self._read_claim)

    def add(self, tracker: Tracker, most: int, sought: Sequence[int], guessed: frozenset[object]) -> None:
        """Add about `most` links to the tracker, for a question about the code at the offsets `sought`.

        `guessed` holds the branches whose probabilities are only estimated. Between those, fields and getters are taken
        not to change. An operand that has evidence keeps to that evidence instead.
        """
        self._formulas.follow(tracker, tracker.local, guessed)
        if not most:
            return
        limit = len(tracker.slots) + most
        self._link_getter(tracker, tracker.local, guessed)
        self._link_branches_around(tracker, sought, guessed)
        for local in self._failing_before(tracker.local, sought)[: most // 4]:  # Most links are kept for the tests.
            tracker.track(local)
        for operand in self._relevant_operands(tracker, sought):
            if len(tracker.slots) >= limit:
                break
            self._link_operand(tracker, operand, guessed)
        for local in [each for each in tracker.slots if isinstance(each, Local)]:  # Copying has tracked some more.
            self._formulas.follow(tracker, local, guessed)
        self._handlers.follow(tracker, guessed)
        self._enter_retry_loops(tracker, guessed)

    def _enter_retry_loops(self, tracker: Tracker, guessed: frozenset[object]) -> None:
        """A loop that keeps its exception in the variable, as in `catch (E e) { last = e; }`, makes a first attempt."""
        kept = []
        for node, value in self._method.uses(tracker.local).definitions:
            source = self._names.find(value) if value else None
            if source and source.declaration.type == "catch_formal_parameter":
                kept.append(node.start_byte)
        loops = [each for each in self._method.conditions if each.kind in LOOPS and _steers(each, kept)]
        for operand in [each for loop in loops for each in loop.operands if each in guessed]:
            if operand.on_false is False:
                tracker.decide(operand.first_vertices, Test(lambda _: (IF_TRUE,), 0, {}))

    def _failing_before(self, local: Local, sought: Sequence[int]) -> list[Local]:
        """Return the variables that get their objects together with this one, and are dereferenced before it.

        In `a = null; b = null; if (c) { a = f(); b = g(); } a.use(); b.use();`, no call gets to `b.use()` with a null.
        """
        start, end = local.node.start_byte, max(sought, default=0)
        blocks = self._blocks_that_assign(local)
        found = []
        for other in self._set_to_null:
            is_used = any(start < each.node.end_byte <= end for each in self._method.uses(other).dereferences)
            if other is not local and is_used and blocks & self._blocks_that_assign(other):
                found.append(other)
        return found

    def _blocks_that_assign(self, local: Local) -> set[int]:
        """Return the ids of the blocks that have a statement such as `local = f();`."""
        found = set()
        for node, value in self._method.uses(local).definitions:
            statement = node.parent
            is_object = value is not None and value.type != "null_literal"
            if is_object and node.type == "assignment_expression" and statement and statement.parent:
                found.add(statement.parent.id)
        return found

    @cached_property
    def _set_to_null(self) -> list[Local]:
        found = []
        for local in find_suspects(self._names):
            values = [strip(each.value) for each in self._method.uses(local).definitions if each.value]
            if any(each.type == "null_literal" for each in values):
                found.append(local)
        return found

    def _link_operand(self, tracker: Tracker, operand: Operand, guessed: frozenset[object]) -> None:
        tested = null_tested(self._names.nodes[operand])
        if tested and (local := self._names.find(tested)):
            self._link_variable(tracker, local, guessed)
            return
        for local in self._formulas.variables_of(operand):
            self._link_variable(tracker, local, guessed)
        self._labels.follow(tracker, operand, guessed)
        self._sizes.follow(tracker, operand, guessed)
        self._properties.follow(tracker, operand, guessed)
        if claim := self._claim(operand):
            self._flags.follow_operand(tracker, operand, operand in guessed)
            self._link_repeats(tracker, claim, guessed)

    def _link_branches_around(self, tracker: Tracker, sought: Sequence[int], guessed: frozenset[object]) -> None:
        """Follow the switches and for-each loops that hold the sought code or an assignment to the variable."""
        definitions = self._method.uses(tracker.local).definitions
        offsets = [*sought, *(each.node.start_byte for each in definitions)]
        for switch in self._method.switches.values():
            if switch.kind == "switch" and any(switch.start <= each < switch.owner.end for each in offsets):
                self._flags.follow_switch(tracker, switch)
                self._labels.follow(tracker, switch, guessed)
        for condition in self._method.conditions:
            if condition.kind == "foreach" and _steers(condition, offsets):
                self._sizes.follow(tracker, condition.operands[0], guessed)

    def _relevant_operands(self, tracker: Tracker, sought: Sequence[int]) -> Iterator[Operand]:
        """Yield the operands that bear on the question, those that matter most first."""
        uses = self._method.uses(tracker.local)
        remaining = self._method.written_conditions[::-1]

        def take_those_around(offsets: Sequence[int]) -> list[Operand]:
            found = [each for each in remaining if _steers(each, offsets)]
            remaining[:] = [each for each in remaining if each not in found]
            return [operand for each in found for operand in each.operands]

        # In `(a ? x : y).f()`, the sought code starts before the condition that chooses x.
        arms = [each.node.start_byte for each in uses.dereferences if each.shown.start_byte in sought]
        at_use = take_those_around([*sought, *arms])
        definitions = [each.node.start_byte for each in uses.definitions]
        tests = [each.node.start_byte for each in uses.tests] + self._formulas.offsets(tracker.local)
        at_source = take_those_around(definitions + tests)
        # A test that is made at both places comes first, or a long chain of `else if` would use up all the links.
        claimed = {claim.key for each in at_use if (claim := self._claim(each))}
        shared = [each for each in at_source if (claim := self._claim(each)) and claim.key in claimed]
        yield from dict.fromkeys([*shared, *at_use, *at_source])
        yield from take_those_around(self._jumps_between(tracker.local.node.start_byte, max(sought, default=0)))
        # The caller has tracked more variables by now, and those depend on conditions of their own.
        while more := take_those_around(tracker.action_offsets()):
            yield from more

    def _jumps_between(self, start: int, end: int) -> list[int]:
        """Return the offsets of the statements, such as `return`, that can keep a call from getting to `end`."""
        found = []
        for word in _JUMP_WORDS.finditer(self._names.code, start, end):
            node = self._names.node.named_descendant_for_byte_range(*word.span())
            if node and node.type in _LEAVING_STATEMENTS:
                found.append(word.start())
        return found

    def _is_ever_known(self, local: Local) -> bool:
        """Tell whether a test of this variable could ever be decided by an earlier test or by an assignment."""
        uses = self._method.uses(local)
        if len(uses.tests) + len(self._formulas.offsets(local)) > 1:
            return True
        values = [strip(each.value) for each in uses.definitions if each.value]
        return any(evident_nullness(each) or each.type in ("ternary_expression", "identifier") for each in values)

    def _link_variable(self, tracker: Tracker, local: Local, guessed: frozenset[object]) -> None:
        if local not in tracker.slots and self._is_ever_known(local):
            tracker.track(local)
            self._formulas.follow(tracker, local, guessed)

    def _link_getter(self, tracker: Tracker, local: Local, guessed: frozenset[object]) -> None:
        """After `x = a.getB()`, a guessed test of `a.getB()` for null is a test of x, if neither is assigned again."""
        definitions = self._method.uses(local).definitions
        value = definitions[0].value if len(definitions) == 1 else None
        source = read_claim(strip(value), self._names, self._is_getter) if value else None
        if not value or not source or source.stable:
            return
        for variable in source.variables:
            if any(each.node.end_byte > value.end_byte for each in self._method.uses(variable).definitions):
                return
        for operand in self._method.operands.values():
            node = self._names.nodes[operand]
            tested = null_tested(node)
            if not tested or operand not in guessed or not value.end_byte <= operand.start < local.scope.end_byte:
                continue
            if read_claim(tested, self._names, self._is_getter) == source:
                tracker.test(operand, null_test(tracker.slots[local], NullTest(node, operator(node) == "==", True)))

    def _link_repeats(self, tracker: Tracker, claim: Claim, guessed: frozenset[object]) -> None:
        """Make each later test of a claim repeat the outcome of the one before it."""
        occurrences = self._occurrences.get(claim.key, [])
        if not claim.stable:
            occurrences = [each for each in occurrences if each.operand in guessed]
        if len(occurrences) < 2 or claim.key in tracker.slots:
            return
        slot = tracker.new_slot(claim.key)  # whether the claim held when it was last tested
        for each in occurrences:
            holds = edge_if(not each.negated)
            fails = edge_if(each.negated)
            learns: Lessons = {holds: [(slot, True)], fails: [(slot, False)]}
            if each is occurrences[0] or each.in_loop_condition:
                # These are independent tests each time. A loop that repeated its own outcome would never end.
                tracker.test(each.operand, learning(learns))
            else:
                open_edges: EdgesByValue = {True: [holds], False: [fails]}
                tracker.test(each.operand, slot_test(slot, open_edges, learns))
        for variable in claim.variables:  # The outcome is forgotten when one of these changes.
            tracker.forget_with(variable, slot)

    @cached_property
    def _occurrences(self) -> dict[Key, list[_Occurrence]]:
        """The operands that make each claim, in source order."""
        found: dict[Key, list[_Occurrence]] = {}
        for condition in self._method.written_conditions:
            for operand in condition.operands:
                if claim := self._claim(operand):
                    occurrence = _Occurrence(operand, claim.negated, condition.kind in LOOPS)
                    found.setdefault(claim.key, []).append(occurrence)
        return found

    def _read_claim(self, operand: Operand) -> Claim | None:
        return read_claim(self._names.nodes[operand], self._names, self._is_getter)


def _steers(condition: Condition, offsets: Sequence[int]) -> bool:
    return any(condition.owner.start <= each < condition.owner.end for each in offsets)
