"""Turns the uses of a method's variables into `Effects` on the vertices of its detailed graph.

Assignments and dereferences have no vertices of their own, so each is attached to the next throw point after it. In
`y = x.f();` the dereference of x goes to the throw point of the call, and the assignment to that of the statement.
A test is attached to the vertices of its operand.

`Tracker` follows whether variables are null. The other modules add their effects through it.
"""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import (
    ASKED,
    IF_FALSE,
    IF_TRUE,
    NOT_NULL,
    NULL,
    Assign,
    Effects,
    Lessons,
    State,
    Test,
    Use,
)
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.nulls.bodies import Bodies
from cfgprob.frontends.java.nulls.contracts import HALT, NULL_POINTER
from cfgprob.frontends.java.nulls.uses import NullTest, Uses, called, compared_with_null, rejects_null, strip
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local, Locals
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, parts, unwrap
from cfgprob.frontends.sites import Condition, Operand, Stage, Switch, ThrowPoint

EdgesByValue = dict[object, list[int]]  # for a slot's value, the positions of the edges that are then open

CHOICES = ("ternary_expression", "switch_expression")  # the expressions that get their value from one of their arms
MOST_COPIED = 8  # With this many slots in use, a copied variable counts as unknown: each slot multiplies the states.

_NEVER_NULL = frozenset(
    {"object_creation_expression", "array_creation_expression", "array_initializer", "lambda_expression"}
    | {"method_reference", "this", "true", "false", "binary_expression", "unary_expression", "update_expression"}
    | {"instanceof_expression", "assignment_expression"}
)
_NEVER_RETURN_NULL = frozenset(
    {"requireNonNull", "requireNonNullElse", "requireNonNullElseGet", "checkNotNull", "getClass"}
)
_BOUND_TO_OBJECTS = frozenset({"catch_formal_parameter", "instanceof_expression", "type_pattern"})
_HOLD_ONLY_EXPRESSIONS = ("expression_statement", "return_statement", "throw_statement")


class Reading(NamedTuple):
    """How to get the value of an expression from a state."""

    value: Callable[[State], object]
    reads: int = 0  # the slots that `value` looks at


class _Pending(NamedTuple):
    """An action that has yet to be put in order with the others of its throw point."""

    order: tuple[int, int]  # Code that ends earlier comes first, and then the inner before the outer.
    throw_point: ThrowPoint
    action: Assign | Use


class MethodSites:
    """Finds the sites of one detailed graph by their syntax. It serves all the method's variables."""

    def __init__(self, file: FileFlows, flow: Flow, names: Locals, uses: Callable[[Local], Uses]) -> None:
        self.file = file
        self.flow = flow
        self.names = names
        self.uses = uses
        self.conditions = [each for each in flow.branches if isinstance(each, Condition)]
        # The condition of a for-each loop is not written out: its node is the collection, which is no test.
        self.written_conditions = [each for each in self.conditions if each.kind != "foreach"]
        self.operands: dict[int, Operand] = {}  # by the id of the node
        for condition in self.written_conditions:
            self.operands.update((names.nodes[each].id, each) for each in condition.operands)
        points = [each for each in flow.throw_points if not each.implied and names.nodes[each].type != "block"]
        self._throw_points = sorted(points, key=lambda each: (each.end, -each.start))
        self._ends = [each.end for each in self._throw_points]

    @cached_property
    def switches(self) -> dict[int, Switch]:
        """The switches, by the id of the whole switch's node."""
        return {self.names.owners[each].id: each for each in self.flow.branches if isinstance(each, Switch)}

    def throw_point_after(self, node: Node) -> ThrowPoint | None:
        """Return the first throw point that a call passes once it has evaluated a node."""
        for number in range(bisect_left(self._ends, node.end_byte), len(self._throw_points)):
            point = self._throw_points[number]
            if point.end > node.end_byte or point.start <= node.start_byte:  # The others are inside the node.
                return point
        return None

    def failure_edge(self, point: ThrowPoint, thrown: str) -> int:
        """Return the position of the edge that an exception of this type takes."""
        if thrown == HALT:
            return point.uncaught_edge
        handler, _ = self.file.catching.find_handler(thrown, point.handlers)
        return point.edge_for(handler)


class Tracker:
    """Collects the effects on one variable, which gets the slot `ASKED`, and on whatever else it is told to follow."""

    def __init__(self, method: MethodSites, local: Local, bodies: Bodies) -> None:
        self.method = method
        self._bodies = bodies
        self.local = local
        self.effects = Effects()
        self.slots: dict[Hashable, int] = {}  # by what each holds; a `Local` stands for whether that is null
        self.followed: set[Hashable] = set()  # what has been added already, where that takes no slot
        self._pending: list[_Pending] = []
        self._read_choices: set[int] = set()  # the ids of the ternaries and switches whose arms have been read
        self.track(local)

    def finish(self) -> Effects:
        """Put the actions at their vertices, in the order in which Java performs them."""
        for _, point, action in sorted(self._pending, key=attrgetter("order")):
            for vertex in point.vertices:
                self.effects.actions.setdefault(vertex, []).append(action)
        return self.effects

    def action_offsets(self) -> list[int]:
        """Return where the assignments and dereferences are that have been collected so far."""
        return [each.action.start for each in self._pending]

    def new_slot(self, key: Hashable, initial: object = None) -> int:
        self.effects.initial.append(initial)
        return self.slots.setdefault(key, len(self.slots))

    def arm_slot(self, kind: str) -> int:
        """Return the slot that carries a value from an arm, such as `b` in `x = a ? b : c`, to its assignment.

        The assignment follows at once, so one slot serves all the values of one kind.
        """
        return self.slots[kind] if kind in self.slots else self.new_slot(kind)

    def assign(self, slot: int, node: Node, reading: Reading) -> None:
        """Give a slot a new value when `node` has been evaluated."""
        if point := self.method.throw_point_after(node):
            last = point.whole and point.start <= node.start_byte
            bare_null = node.type == "null_literal"
            action = Assign(
                slot=slot,
                value=reading.value,
                reads=reading.reads,
                start=node.start_byte,
                end=node.end_byte,
                last=last,
                bare_null=bare_null,
            )
            self._pending.append(_Pending((node.end_byte, -node.start_byte), point, action))

    def use(self, slot: int, node: Node, shown: Node, thrown: str = "") -> None:
        """Throw if a slot is null when `node` has been evaluated. Only a guard says what is `thrown`."""
        if point := self.method.throw_point_after(node):
            failure = self.method.failure_edge(point, thrown or NULL_POINTER)
            action = Use(slot, shown.start_byte, shown.end_byte, bool(thrown), failure)
            # The 1 puts it before an assignment at the same node, such as the arm in `a ? x.f() : b`.
            self._pending.append(_Pending((node.end_byte, -node.start_byte - 1), point, action))

    def doubt(self, node: Node) -> None:
        """Count a null in the variable as unknown once `node` has been evaluated."""
        self.assign(ASKED, node, Reading(lambda state: None if state[ASKED] is NULL else state[ASKED], 1 << ASKED))

    def forget_with(self, local: Local, slot: int) -> None:
        """Make a slot unknown wherever a variable gets a new value."""
        self.renew(local, slot)
        for definition in self.method.uses(local).definitions:
            self.assign(slot, definition.node, fixed(None))

    def test(self, operand: Operand, test: Test) -> None:
        """Attach a test to every copy of an operand."""
        self.decide([*operand.vertices, *operand.first_vertices], test)

    def decide(self, vertices: Sequence[int], test: Test) -> None:
        for vertex in vertices:
            self.effects.tests.setdefault(vertex, []).append(test)

    def renew(self, local: Local, slot: int, value: object = None) -> None:
        """Reset a slot wherever a loop, a handler or a pattern binds `local`, as it is a new variable each time."""
        if local.declaration.type == "instanceof_expression":
            self.assign(slot, local.declaration, fixed(value))
            return
        action = Assign(slot, fixed(value).value, 0, local.node.start_byte, local.node.end_byte)
        for vertex in self._binding_vertices(local):
            self.effects.actions.setdefault(vertex, []).append(action)

    def _binding_vertices(self, local: Local) -> Iterator[int]:
        declaration = local.declaration
        names = self.method.names
        statements = self.method.flow.statements
        if declaration.type == "enhanced_for_statement":
            for condition in self.method.conditions:
                if names.owners[condition] == declaration:
                    yield from condition.operands[0].vertices
                    yield from condition.operands[0].first_vertices
        elif declaration.type == "catch_formal_parameter":
            for statement in statements:
                if names.nodes[statement] == local.scope:
                    yield from statement.vertices
        elif declaration.type in ("record_pattern_component", "type_pattern"):
            around = [each for each in statements if each.start <= declaration.start_byte < each.end]
            if around:
                yield from around[-1].vertices

    def track(self, local: Local) -> int:
        """Follow whether a variable is null, and return the slot that tells."""
        if local in self.slots:
            return self.slots[local]
        if local.type in PRIMITIVES:
            return self.new_slot(local, NOT_NULL)
        unit = self.method.names.context.unit
        is_object = local.declaration.type in _BOUND_TO_OBJECTS or rejects_null(unit, local.declaration)
        initial = NOT_NULL if is_object else None
        slot = self.new_slot(local, initial)
        uses = self.method.uses(local)
        self.renew(local, slot, initial)
        for node, value in uses.definitions:
            if value:
                reading = self._read(value)
            elif node.type in ("assignment_expression", "update_expression"):  # `x += 1` and `x++` give an object.
                reading = fixed(NOT_NULL)
            else:  # a declaration without a value
                reading = fixed(None)
            self.assign(slot, node, reading)
        for dereference in uses.dereferences:
            if not self._bodies.is_static(unit, dereference.shown):
                self.use(slot, dereference.node, dereference.shown)
        for test in uses.tests:
            if operand := self.method.operands.get(test.node.id):
                self.test(operand, null_test(slot, test))
        for test in uses.tested_choices:
            choice = compared_with_null(test.node)
            if choice and (operand := self.method.operands.get(test.node.id)):
                self._read(choice)
                self.test(operand, null_test(self.arm_slot("nullness"), test))
        for switch in uses.switches:
            self._follow_null_case(slot, self.method.switches[switch.id])
        return slot

    def _read(self, node: Node) -> Reading:
        """Return how to tell whether an expression is null."""
        node = strip(node)
        if node.type == "assignment_expression" and operator(node) == "=":
            return self._read(field(node, "right"))
        if node.type in CHOICES:
            slot = self.arm_slot("nullness")
            if node.id not in self._read_choices:  # In `x = y = a ? b : c`, both variables read the same arms.
                self._read_choices.add(node.id)
                for arm in arms_of(node):
                    self.assign(slot, unwrap(arm), self._read(arm))
            return copy_of(slot)
        local = self.method.names.find(node)
        if local and (local in self.slots or len(self.slots) < MOST_COPIED):
            return copy_of(self.track(local))
        return fixed(evident_nullness(node))

    def _follow_null_case(self, slot: int, switch: Switch) -> None:
        """Send a null to the switch's `case null`, through all the stages up to that case."""
        null_case = next(number for number, case in enumerate(switch.cases) if "null" in case.labels)
        for stage in switch.stages:
            if stage.cases.start <= null_case:
                self.decide(stage.vertices, _null_case_test(slot, switch, stage, null_case))


def fixed(value: object) -> Reading:
    return Reading(lambda _: value)


def copy_of(slot: int) -> Reading:
    return Reading(itemgetter(slot), 1 << slot)


def edge_if(outcome: bool) -> int:
    """Return the position of the edge that an operand takes when it has this value."""
    return IF_TRUE if outcome else IF_FALSE


def slot_test(slot: int, open_edges: EdgesByValue, learns: Lessons) -> Test:
    """Return a test that is decided by the value in one slot."""
    return Test(lambda state: open_edges.get(state[slot]), 1 << slot, learns)


def learning(learns: Lessons) -> Test:
    """Return a test that decides nothing, and only notes which edge was taken."""
    return Test(lambda _: None, 0, learns)


def null_test(slot: int, test: NullTest) -> Test:
    """Return the effect of a test for null on the variable in a slot."""
    null_edge = edge_if(test.if_null)
    other_edge = edge_if(not test.if_null)
    open_edges: EdgesByValue = {NULL: [null_edge]}
    learns: Lessons = {other_edge: [(slot, NOT_NULL)]}
    if test.exact:
        open_edges[NOT_NULL] = [other_edge]
        learns[null_edge] = [(slot, NULL)]
    return slot_test(slot, open_edges, learns)


def _null_case_test(slot: int, switch: Switch, stage: Stage, null_case: int) -> Test:
    edges = list(range(len(stage.cases)))
    if stage is not switch.stages[-1]:
        edges.append(len(stage.cases))  # the edge to the next stage
    is_here = null_case in stage.cases
    null_edge = stage.cases.index(null_case) if is_here else edges[-1]
    other_edges = [edge for edge in edges if edge != null_edge]
    open_edges: EdgesByValue = {NULL: [null_edge], NOT_NULL: edges}
    learns: Lessons = {edge: [(slot, NOT_NULL)] for edge in other_edges}
    if is_here and len(switch.cases[null_case].labels) == 1:  # Only a null comes here, unlike to `case null, default`.
        open_edges[NOT_NULL] = other_edges
        learns[null_edge] = [(slot, NULL)]
    return slot_test(slot, open_edges, learns)


def evident_nullness(node: Node) -> str | None:
    """Return NULL or NOT_NULL if the form of an expression alone tells which it is, and otherwise None."""
    kind = node.type
    if kind == "null_literal":
        return NULL
    if kind == "method_invocation" and called(node) in _NEVER_RETURN_NULL:
        return NOT_NULL
    if kind in _NEVER_NULL or kind.endswith("_literal"):
        return NOT_NULL
    return None


def arms_of(node: Node) -> Iterator[Node]:
    """Yield the expressions that can give a ternary or a switch its value."""
    if node.type == "ternary_expression":
        yield field(node, "consequence")
        yield field(node, "alternative")
        return
    pending = parts(field(node, "body"))
    for rule in pending:
        if rule.type == "switch_rule" and parts(rule)[-1].type == "expression_statement":  # case 1 -> value;
            yield inner(parts(rule)[-1])
    while pending:
        current = pending.pop()
        if current.type == "yield_statement":
            yield inner(current)
        elif _may_hold_a_yield(current.type):
            pending += parts(current)


def _may_hold_a_yield(kind: str) -> bool:
    """A `yield` inside an expression belongs to another switch, so expressions are not searched."""
    if kind in _HOLD_ONLY_EXPRESSIONS:
        return False
    return kind.startswith("switch_") or kind.endswith(("_statement", "block", "_clause"))
