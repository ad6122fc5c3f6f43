"""Follows the tests for null that are not spelt `x == null`.

    "fast".equals(x)        isBlank(x)        (a == null) != (b == null)        boolean has = x != null; ... if (has)

A *formula* is an operand whose value depends on which of a few variables are null. It is evaluated for each state that
reaches it, and if that gives a value, only one edge is open. Behind an edge, a variable is known not to be null if a
null would have taken the other edge, and the other way round.

The third example tells nothing of `a` or `b` alone. So its outcome is kept in a slot, and a later test of `a` then
decides `b`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import IF_FALSE, IF_TRUE, NOT_NULL, NULL, State, Test, change
from cfgprob.frontends.java.nulls.bodies import Bodies
from cfgprob.frontends.java.nulls.contracts import DOUBTFUL
from cfgprob.frontends.java.nulls.expressions import Known
from cfgprob.frontends.java.nulls.tracking import MOST_COPIED, MethodSites, Tracker, edge_if, learning
from cfgprob.frontends.java.nulls.uses import is_dereferenced, null_tested
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Chain, Local
from cfgprob.frontends.java.parsing.syntax import descendants, field, parts, unwrap
from cfgprob.frontends.sites import Operand

MOST_VARIABLES = 4  # in one formula; each doubles the evaluations that tell whether it is one

Values = tuple[object, ...]  # NULL, NOT_NULL or None for each variable of a formula
Saved = dict[Local, Node]  # variables that keep the value of their initialiser, in source order, and that initialiser


class _Formula(NamedTuple):
    operand: Operand
    variables: list[Local]  # those that its value depends on
    tested: set[Local]  # those of them that it tests for null, and does not merely compare with another
    value: Callable[[Values], object]


class Formulas:
    """Finds the formulas in one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites, bodies: Bodies) -> None:
        self._method = method
        self._bodies = bodies
        self._about = cache(self._find_formulas)
        self._operands_on = cache(self._find_operands)

    def offsets(self, local: Local) -> list[int]:
        """Return where the formulas about a variable are."""
        return [each.operand.start for each in self._about(local)]

    def variables_of(self, operand: Operand) -> list[Local]:
        """Return the variables for which an operand is a formula."""
        named = self._references_in(self._method.names.nodes[operand])
        return [local for local in named if any(each.operand is operand for each in self._about(local))]

    def follow(self, tracker: Tracker, local: Local, guessed: frozenset[object]) -> None:
        """Add the formulas about a variable. Those that are `guessed` take a null to differ from an unknown value."""
        for formula in self._about(local):
            key = formula.operand, frozenset(formula.variables)
            is_too_much = len(tracker.slots) >= 2 * MOST_COPIED and not set(formula.variables) <= tracker.slots.keys()
            if key not in tracker.followed and not is_too_much:
                tracker.followed.add(key)
                _Follower(tracker, formula).add(formula.operand in guessed)

    def doubt(self, tracker: Tracker) -> None:
        """A condition such as `isUsable(x)` whose code is unseen may be a test for null, so it forgets a null."""
        operands, saved = self._operands_on(tracker.local)
        for operand in operands:
            node = self._method.names.nodes[operand]
            if self._evaluate(node, saved, {tracker.local.name: NULL}) is DOUBTFUL:
                tracker.doubt(node)

    def _find_operands(self, local: Local) -> tuple[list[Operand], Saved]:
        """Return the operands that take in a variable's value, or that of a variable which is worked out from it."""
        plain_tests = {each.node.id for each in self._method.uses(local).tests}
        operands: dict[Operand, None] = {}  # a set that keeps its order
        saved: Saved = {}
        sources = [local]
        for source in sources:  # The list grows meanwhile.
            for mention in source.mentions:
                if is_dereferenced(mention) and source is local:
                    continue
                for node in _expressions_around(mention):
                    if node.id in self._method.operands and node.id not in plain_tests:
                        operands[self._method.operands[node.id]] = None
                    elif (kept := self._saved_by(node)) and kept not in sources and self._is_settled(local, node):
                        saved[kept] = field(node, "value")
                        sources.append(kept)
        for operand in operands:
            saved.update(self._saved_tests(operand, local))
        return list(operands), dict(sorted(saved.items(), key=lambda each: each[1].start_byte))

    def _saved_tests(self, operand: Operand, local: Local) -> Iterator[tuple[Local, Node]]:
        """Yield the variables of an operand that keep a test for null, as both do in `hasA == hasB`."""
        for each in self._locals_in(self._method.names.nodes[operand]):
            value = each.declaration.child_by_field_name("value") if self._saved_by(each.declaration) else None
            if value and null_tested(unwrap(value)) and self._is_settled(local, value):
                yield each, value

    def _saved_by(self, node: Node) -> Local | None:
        """Return the variable that a node declares, if nothing else assigns it."""
        local = self._method.names.find(field(node, "name")) if node.type == "variable_declarator" else None
        return local if local and len(self._method.uses(local).definitions) == 1 else None

    def _is_settled(self, local: Local, since: Node) -> bool:
        return all(each.node.end_byte <= since.end_byte for each in self._method.uses(local).definitions)

    def _find_formulas(self, local: Local) -> list[_Formula]:
        if local.type in PRIMITIVES:
            return []
        operands, saved = self._operands_on(local)
        return [formula for operand in operands if (formula := self._read(operand, local, saved))]

    def _read(self, operand: Operand, local: Local, all_saved: Saved) -> _Formula | None:
        """Return an operand as a formula about `local`, or None if that variable makes no difference to it."""
        node = self._method.names.nodes[operand]
        saved = self._needed(node, all_saved)
        code = [node, *saved.values()]
        named = dict.fromkeys(each for part in code for each in self._references_in(part))
        others = [each for each in named if each is not local and each not in saved]
        # A saved value tells nothing of a variable that has been assigned since.
        others = [each for each in others if all(self._is_settled(each, since) for since in saved.values())]
        variables = [local, *others][:MOST_VARIABLES]

        def value_of(chosen: Sequence[Local], values: Values) -> object:
            known: Known = {each.name: value for each, value in zip(chosen, values, strict=True)}
            value = self._evaluate(node, saved, known)
            return value if isinstance(value, bool) else None

        cases: Iterator[Values] = product((NULL, NOT_NULL), repeat=len(variables))
        table = {values: value_of(variables, values) for values in cases}
        deciding = [each for position, each in enumerate(variables) if _makes_a_difference(table, position)]
        if local not in deciding:
            return None
        tested = {each for part in code for each in self._tested_in(part)} if len(deciding) > 1 else {local}
        return _Formula(operand, deciding, tested, cache(lambda values: value_of(deciding, values)))

    def _needed(self, node: Node, saved: Saved) -> Saved:
        """Return the saved variables that go into an expression."""
        needed = set(self._locals_in(node))
        for local in reversed(saved):
            if local in needed:
                needed.update(self._locals_in(saved[local]))
        return {local: value for local, value in saved.items() if local in needed}

    def _evaluate(self, node: Node, saved: Saved, known: Known) -> object:
        for local, initialiser in self._needed(node, saved).items():
            value = self._bodies.evaluate(initialiser, known).value
            # An object that unseen code makes from a null is too far from a test to be doubted.
            known[local.name] = None if value is DOUBTFUL and local.type != "boolean" else value
        return self._bodies.evaluate(node, known).value

    def _locals_in(self, node: Node) -> Iterator[Local]:
        return self._method.names.named_in(node)

    def _references_in(self, node: Node) -> list[Local]:
        return [each for each in dict.fromkeys(self._locals_in(node)) if each.type not in PRIMITIVES]

    def _tested_in(self, node: Node) -> Iterator[Local]:
        """Yield the variables that are compared with null, or are the only argument of a call such as `isNull(x)`."""
        for each in descendants(node):
            is_single = each.type == "argument_list" and len(parts(each)) == 1
            tested = parts(each)[0] if is_single else null_tested(each)
            if tested and (local := self._method.names.find(tested)):
                yield local


class _Follower:
    """Turns one formula into tests on the slots of one tracker."""

    def __init__(self, tracker: Tracker, formula: _Formula) -> None:
        self._tracker = tracker
        self._formula = formula
        self._slots = [tracker.track(each) for each in formula.variables]
        self._reads = sum(1 << slot for slot in self._slots)

    def add(self, is_guessed: bool) -> None:
        formula = self._formula

        def open_edges(state: State) -> list[int] | None:
            values = self._values(state)
            outcome = formula.value(values)
            if outcome is None and is_guessed and NULL in values:
                outcome = formula.value(tuple(map(self._likeliest, formula.variables, values)))
            return None if outcome is None else [edge_if(bool(outcome))]

        test = Test(open_edges, self._reads, {}, lambda state, position: self._deduce(state, position == IF_TRUE))
        self._tracker.test(formula.operand, test)
        if len(formula.tested.intersection(formula.variables)) > 1:
            self._remember()

    def _likeliest(self, local: Local, value: object) -> object:
        return NOT_NULL if value is None and local not in self._formula.tested else value

    def _values(self, state: State) -> Values:
        return tuple(state[slot] for slot in self._slots)

    def _deduce(self, state: State, outcome: object) -> State:
        """Return the state with all that follows from the formula's having this outcome."""
        if outcome is None:
            return state
        for position, (local, slot) in enumerate(zip(self._formula.variables, self._slots, strict=True)):
            values = self._values(state)
            if values[position] is not None:
                continue
            if self._formula.value(change(values, position, NULL)) is (not outcome):
                state = change(state, slot, NOT_NULL)
            elif local in self._formula.tested and self._formula.value(change(values, position, NOT_NULL)) is (
                not outcome
            ):
                state = change(state, slot, NULL)
        return state

    def _remember(self) -> None:
        """Keep the outcome, and apply it again at each plain test of one of the variables."""
        tracker = self._tracker
        kept = tracker.new_slot((self._formula.operand, *self._slots))
        tracker.test(self._formula.operand, learning({IF_TRUE: [(kept, True)], IF_FALSE: [(kept, False)]}))
        for local, slot in zip(self._formula.variables, self._slots, strict=True):
            tracker.forget_with(local, kept)
            for test in tracker.method.uses(local).tests:
                if test.exact and (operand := tracker.method.operands.get(test.node.id)):
                    tracker.test(operand, self._recalling(kept, slot, test.if_null))

    def _recalling(self, kept: int, slot: int, if_null: bool) -> Test:
        edges: dict[object, list[int]] = {NULL: [edge_if(if_null)], NOT_NULL: [edge_if(not if_null)]}

        def recall(state: State) -> State:
            return self._deduce(state, state[kept])

        reads = self._reads | 1 << kept
        return Test(lambda state: edges.get(recall(state)[slot]), reads, {}, lambda state, _: recall(state))


def _expressions_around(mention: Chain) -> Iterator[Node]:
    """Yield a name and the nodes around it, from the inside out, as far as its statement."""
    for node in reversed(mention):
        if node.type.endswith(("_statement", "_declaration", "block")):
            return
        yield node


def _makes_a_difference(table: dict[Values, object], position: int) -> bool:
    return any(outcome != table[change(values, position, NULL)] for values, outcome in table.items())
