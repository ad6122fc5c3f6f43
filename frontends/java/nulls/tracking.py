"""Turns the uses of a method's variables into `Effects` on its detailed graph."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import NOT_NULL, NULL, Assign, Effects, State, Test, Use
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.nulls.uses import NullTest, Uses, called, strip
from cfgprob.frontends.java.nulls.variables import PRIMITIVES, Local, Locals
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, parts, unwrap
from cfgprob.frontends.sites import Condition, Operand, Switch, ThrowPoint

MOST_COPIED = 8
_NEVER_NULL = frozenset(
    {"object_creation_expression", "array_creation_expression", "array_initializer", "lambda_expression"}
    | {"method_reference", "this", "true", "false", "binary_expression", "unary_expression", "update_expression"}
    | {"instanceof_expression", "assignment_expression"}
)
_NEVER_RETURN_NULL = frozenset({"requireNonNull", "requireNonNullElse", "requireNonNullElseGet", "checkNotNull"})
_BOUND_TO_OBJECTS = frozenset({"catch_formal_parameter", "instanceof_expression", "type_pattern"})


class Reading(NamedTuple):
    """How to get a value from a state."""

    value: Callable[[State], object]
    reads: int = 0


def fixed(value: object) -> Reading:
    return Reading(lambda _: value)


class Method:
    """One detailed graph, indexed by syntax. It serves all the method's variables."""

    def __init__(self, file: FileFlows, flow: Flow, names: Locals, uses: Callable[[Local], Uses]) -> None:
        self.file, self.flow, self.names, self.uses = file, flow, names, uses
        self.conditions = [each for each in flow.branches if isinstance(each, Condition)]
        self.operands = {
            names.nodes[each].id: each for it in self.conditions if it.kind != "foreach" for each in it.operands
        }
        steps = [each for each in flow.throw_points if not each.implied and names.nodes[each].type != "block"]
        self._steps = sorted(steps, key=lambda each: (each.end, -each.start))
        self._ends = [each.end for each in self._steps]

    def step_after(self, node: Node) -> ThrowPoint | None:
        """The first to follow the end of this node's evaluation."""
        for number in range(bisect_left(self._ends, node.end_byte), len(self._steps)):
            step = self._steps[number]
            if step.end > node.end_byte or step.start <= node.start_byte:
                return step
        return None

    def failure(self, step: ThrowPoint) -> int:
        """The way that a NullPointerException takes."""
        handlers = list(step.within.all_handlers()) if step.within else []
        handler, _ = self.file.catching.find_handler("java.lang.NullPointerException", handlers)
        return 1 + bool(step.within) + (handlers.index(handler) if handler else len(handlers))

    @cached_property
    def switches(self) -> dict[int, Switch]:
        return {self.names.owners[each].id: each for each in self.flow.branches if isinstance(each, Switch)}


class Tracker:
    """Collects the effects on one variable, and on whatever else is then asked for."""

    def __init__(self, method: Method, local: Local) -> None:
        self.method, self.local = method, local
        self.effects = Effects()
        self.slots: dict[Hashable, int] = {}
        self._placed: list[tuple[tuple[int, int], ThrowPoint, Assign | Use]] = []
        self._chosen: set[int] = set()  # the ternaries and switches whose arms have been read
        self.track(local)

    def finish(self) -> Effects:
        for _, step, action in sorted(self._placed, key=itemgetter(0)):
            for vertex in step.vertices:
                self.effects.actions.setdefault(vertex, []).append(action)
                if isinstance(action, Use) and vertex not in self.effects.failures:
                    self.effects.failures[vertex] = self.method.failure(step)
        return self.effects

    def places(self) -> list[int]:
        """Where something is assigned or used."""
        return [action.start for _, _, action in self._placed]

    def allot(self, key: Hashable, initial: object = None) -> int:
        self.effects.initial.append(initial)
        return self.slots.setdefault(key, len(self.slots))

    def passing(self, kind: str) -> int:
        """The slot that carries a value from an arm to its assignment. That follows at once, so one serves all."""
        return self.slots[kind] if kind in self.slots else self.allot(kind)

    def assign(self, slot: int, node: Node, reading: Reading) -> None:
        if step := self.method.step_after(node):
            last = step.whole and step.start <= node.start_byte
            action = Assign(slot, reading.value, reading.reads, node.start_byte, node.end_byte, last)
            self._placed.append(((node.end_byte, -node.start_byte), step, action))

    def use(self, slot: int, node: Node, shown: Node, deliberate: bool) -> None:
        if step := self.method.step_after(node):
            action = Use(slot, shown.start_byte, shown.end_byte, deliberate)
            self._placed.append(((node.end_byte, -node.start_byte - 1), step, action))

    def test(self, operand: Operand, test: Test) -> None:
        self.decide([*operand.vertices, *operand.first_vertices], test)

    def decide(self, vertices: Sequence[int], test: Test) -> None:
        for vertex in vertices:
            self.effects.tests.setdefault(vertex, []).append(test)

    def renew(self, local: Local, slot: int, value: object = None) -> None:
        """A variable that a loop, a handler or a pattern binds is a new one each time."""
        declaration, flow, vertices = local.declaration, self.method.flow, []
        if declaration.type == "enhanced_for_statement":
            loops = [
                each.operands[0] for each in self.method.conditions if self.method.names.owners[each] == declaration
            ]
            vertices = [vertex for each in loops for vertex in (*each.vertices, *each.first_vertices)]
        elif declaration.type == "catch_formal_parameter":
            vertices = [
                vertex
                for each in flow.statements
                if self.method.names.nodes[each] == local.scope
                for vertex in each.vertices
            ]
        elif declaration.type in ("instanceof_expression", "record_pattern_component", "type_pattern"):
            around = [each for each in flow.statements if each.start <= declaration.start_byte < each.end]
            if declaration.type == "instanceof_expression":
                self.assign(slot, declaration, fixed(value))
            elif around:
                vertices = around[-1].vertices
        action = Assign(slot, fixed(value).value, 0, local.node.start_byte, local.node.end_byte)
        for vertex in vertices:
            self.effects.actions.setdefault(vertex, []).append(action)

    def track(self, local: Local) -> int:
        """Gives a slot to whether this variable is null."""
        if local in self.slots:
            return self.slots[local]
        if local.type in PRIMITIVES:
            return self.allot(local, NOT_NULL)
        bound = NOT_NULL if local.declaration.type in _BOUND_TO_OBJECTS else None
        slot, uses = self.allot(local, bound), self.method.uses(local)
        self.renew(local, slot, bound)
        for node, value in uses.definitions:
            computed = node.type in ("assignment_expression", "update_expression")
            self.assign(slot, node, self._read(value) if value else fixed(NOT_NULL if computed else None))
        for dereference in uses.dereferences:
            self.use(slot, *dereference)
        for test in uses.tests:
            if operand := self.method.operands.get(test.node.id):
                self.test(operand, null_test(slot, test))
        for switch in uses.switches:
            self._select(slot, self.method.switches[switch.id])
        return slot

    def _read(self, node: Node) -> Reading:
        """Whether an expression is null."""
        node = strip(node)
        kind = node.type
        if kind == "assignment_expression" and operator(node) == "=":
            return self._read(field(node, "right"))
        if kind in ("ternary_expression", "switch_expression"):
            slot = self.passing("nullness")
            if node.id not in self._chosen:
                self._chosen.add(node.id)
                for arm in arms_of(node):
                    self.assign(slot, unwrap(arm), self._read(arm))
            return Reading(itemgetter(slot), 1 << slot)
        if (local := self.method.names.find(node)) and (local in self.slots or len(self.slots) < MOST_COPIED):
            slot = self.track(local)
            return Reading(itemgetter(slot), 1 << slot)
        return fixed(nullness(node))

    def _select(self, slot: int, switch: Switch) -> None:
        chosen = next(number for number, case in enumerate(switch.cases) if "null" in case.labels)
        shared = len(switch.cases[chosen].labels) > 1
        for stage in switch.stages:
            ways = range(len(stage.cases) + (stage is not switch.stages[-1]))
            way = stage.cases.index(chosen) if chosen in stage.cases else ways[-1]
            alone = chosen in stage.cases and not shared
            known: dict[object, list[int]] = {NULL: [way], NOT_NULL: [it for it in ways if it != way or not alone]}
            learns: dict[int, list[tuple[int, object]]] = {it: [(slot, NOT_NULL)] for it in ways if it != way}
            if alone:
                learns[way] = [(slot, NULL)]
            if stage.cases.start <= chosen:
                self.decide(stage.vertices, Test(looking_up(known, slot), 1 << slot, learns))


def looking_up(known: dict[object, list[int]], slot: int) -> Callable[[State], list[int] | None]:
    return lambda state: known.get(state[slot])


def null_test(slot: int, test: NullTest) -> Test:
    way = 0 if test.if_null else 1
    known: dict[object, list[int]] = {NULL: [way]}
    learns: dict[int, list[tuple[int, object]]] = {1 - way: [(slot, NOT_NULL)]}
    if test.exact:
        known[NOT_NULL], learns[way] = [1 - way], [(slot, NULL)]
    return Test(looking_up(known, slot), 1 << slot, learns)


def nullness(node: Node) -> str | None:
    """What its form alone says of an expression."""
    kind = node.type
    if kind == "null_literal":
        return NULL
    if kind == "method_invocation":
        return NOT_NULL if called(node) in _NEVER_RETURN_NULL else None
    return NOT_NULL if kind in _NEVER_NULL or kind.endswith("_literal") else None


def arms_of(node: Node) -> Iterator[Node]:
    """The expressions that give a ternary or a switch its value."""
    if node.type == "ternary_expression":
        yield from (field(node, "consequence"), field(node, "alternative"))
        return
    pending = parts(field(node, "body"))
    yield from (inner(last) for rule in pending if rule.type == "switch_rule" if _is_arm(last := parts(rule)[-1]))
    while pending:
        current = pending.pop()
        if current.type == "yield_statement":
            yield inner(current)
        elif current.type.startswith("switch_") or current.type.endswith(("_statement", "block", "_clause")):
            is_value = current.type in ("expression_statement", "return_statement", "throw_statement")
            pending += () if is_value else parts(current)


def _is_arm(node: Node) -> bool:
    return node.type == "expression_statement"
