"""Decides what a picture of a method's graph shows: its boxes, and the arrows between them.

The graph itself has more vertices than people want to see. The picture leaves out:

- vertices that only join paths,
- throw points at which nothing is thrown,
- the copies of a `finally` block for exits that are never taken,
- the single operands of a condition that has one probability as a whole. If the profile gives only `a && b`, the
  probabilities of `a` and of `b` are made up to fit it, so the picture has one box for `a && b`.

`dot.py` and the HTML report lay the result out.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cfgprob.analysis.decisions import FALSE_EDGE, TRUE_EDGE, IndependentTest, find_independent_tests
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.frontends.sites import UNCAUGHT, Condition, Statement, Switch, ThrowPoint
from cfgprob.profiles.format.model import Basis

_BASES = tuple(Basis)
_FIRST_TEST = "first test: "  # A loop's condition has two boxes, and their probabilities differ.

# These statements show only their keyword, because what they test or hold gets boxes of its own.
_KEYWORD_ONLY = frozenset({"if", "while", "do", "for", "foreach", "switch", "try", "synchronized", "assert"})


class Box(NamedTuple):
    """One vertex of the picture."""

    vertex: int
    shape: str  # "end" for the entry and the exit, "statement", "branch", or "throws" for code that may throw
    text: str
    start: int | None  # the offset of its code, if it has any
    statement: Statement | None = None


class Arrow(NamedTuple):
    """One edge of the picture. It may stand for several edges of the graph, one after another."""

    source: int  # a vertex, like `target`
    target: int
    outcome: str  # such as "true"; empty unless the source is a branch
    probability: float
    basis: Basis


def draw(method: Solved) -> tuple[list[Box], list[Arrow]]:
    """Return the boxes and the arrows, both in the order of their vertices."""
    drawing = _Drawing(method)
    pending = [ENTRY]
    for statement in method.flow.statements:
        reached = [vertex for vertex in statement.vertices if method.reach[vertex]]
        pending += reached or statement.vertices[:1]  # A statement that never runs is still shown, but only once.

    shown: dict[int, Box] = {}
    arrows: list[Arrow] = []
    for vertex in pending:  # The list grows while we go through it.
        if vertex not in shown:
            shown[vertex] = drawing.boxes[vertex]
            leaving = drawing.arrows_from(vertex)
            arrows += leaving
            pending += [arrow.target for arrow in leaving]
    return [shown[vertex] for vertex in sorted(shown)], sorted(arrows, key=lambda arrow: arrow.source)


class _Drawing:
    """Knows the box that each vertex would get, and the arrows that would leave it."""

    def __init__(self, method: Solved) -> None:
        self._flow = method.flow
        self._weights = method.weights
        self._source = method.source
        self.boxes = {ENTRY: Box(ENTRY, "end", "entry", None), EXIT: Box(EXIT, "end", "exit", None)}
        self._outcomes: dict[int, list[str]] = {}  # for a branch vertex: the name of each of its edges
        self._joined: dict[int, list[Arrow]] = {}  # the arrows of each box that stands for several operands
        self._fitted: set[int] = set()  # operands that could not be joined, although their probabilities are made up

        for statement in self._flow.statements:
            self._label_statement(statement)
        for branch in self._flow.branches:
            if isinstance(branch, Condition):
                self._label_condition(branch)
            else:
                self._label_switch(branch)
        for attempt in self._flow.tries:
            names = [handler.types[0] for handler in attempt.handlers]
            self._label(attempt.vertices, "throws", "throws?", attempt.statement.start, [*names, "other"])
        self._normal_edges: dict[int, int] = {}  # for the vertex of a throw point: its edge on which nothing is thrown
        for point in self._flow.throw_points:
            self._normal_edges.update((vertex, self._flow.edge(vertex, point.normal_edge)) for vertex in point.vertices)
            self._label(point.vertices, "throws", "throws?", point.start, _name_edges(point))

        for branch in self._flow.branches:
            if isinstance(branch, Condition):
                for test in find_independent_tests(self._weights, branch):
                    self._join_operands(test)

    def arrows_from(self, vertex: int) -> list[Arrow]:
        if vertex in self._joined:
            return self._joined[vertex]
        basis = Basis.ESTIMATE if vertex in self._fitted else _BASES[self._weights.bases[vertex]]
        arrows = []
        # The last stage of a switch has no edge for "other", and the exit has no edge at all.
        for edge, outcome in zip(self._flow.edges(vertex), self._outcomes.get(vertex, [""]), strict=False):
            probability = self._weights.probabilities[edge]
            if probability or self.boxes[vertex].shape != "throws" or edge == self._normal_edges.get(vertex):
                arrows.append(Arrow(vertex, self._next_box(edge), outcome, probability, basis))
        return arrows

    def _label(self, vertices: Iterable[int], shape: str, text: str, start: int, outcomes: list[str]) -> None:
        for vertex in vertices:
            self.boxes[vertex] = Box(vertex, shape, text, start)
            self._outcomes[vertex] = outcomes

    def _label_statement(self, statement: Statement) -> None:
        if statement.kind in _KEYWORD_ONLY:
            text = statement.kind
        else:
            text = self._source.quote(statement.start, statement.end).removesuffix(" {...}")
        for vertex in statement.vertices:
            self.boxes[vertex] = Box(vertex, "statement", text, statement.start, statement)

    def _label_condition(self, condition: Condition) -> None:
        self._label(condition.gates, "branch", "assertions", condition.start, ["on", "off"])
        for operand in condition.operands:
            text = self._source.quote(operand.start, operand.end)
            if condition.kind == "foreach":
                text = f"more in {text}"
            self._label(operand.vertices, "branch", text, operand.start, ["true", "false"])
            self._label(operand.first_vertices, "branch", _FIRST_TEST + text, operand.start, ["true", "false"])

    def _label_switch(self, switch: Switch) -> None:
        text = self._source.quote(switch.start, switch.end)
        for stage in switch.stages:
            names = [", ".join(switch.cases[number].labels) for number in stage.cases]
            self._label(stage.vertices, "branch", text, switch.start, [*names, "other"])

    def _join_operands(self, test: IndependentTest) -> None:
        """Give each copy of the test one box, in the place of its first operand."""
        site = test.site
        if not isinstance(site, Condition):
            return
        if len(site.operands) == 1 and not site.operands[0].negated:  # Its operand's box says the same.
            return
        bases = self._weights.bases
        probability = test.probability(self._weights)
        for copy, first in enumerate(test.vertices(test.first_operand)):
            vertices = [test.vertices(operand)[copy] for operand in test.operands]
            ends = self._find_ends(test, vertices)
            if ends is None:
                if len(vertices) > 1:
                    self._fitted.update(vertex for vertex in vertices if bases[vertex] != Basis.STRUCTURE)
                continue
            basis = _BASES[max(bases[vertex] for vertex in vertices)]
            text = (_FIRST_TEST if test.first else "") + self._source.quote(site.start, site.end)
            self.boxes[first] = Box(first, "branch", text, site.start)
            self._joined[first] = [
                Arrow(first, ends[0], "true", probability.true, basis),
                Arrow(first, ends[1], "false", probability.false, basis),
            ]

    def _find_ends(self, test: IndependentTest, vertices: list[int]) -> tuple[int, int] | None:
        """Return where one copy of a test leads when it is true, and when it is false.

        Return None if something between its operands branches too, as a call that may throw does.
        """
        ends: dict[bool | None, set[int]] = {True: set(), False: set(), None: set()}  # None: not decided yet
        for operand, vertex in zip(test.operands, vertices, strict=True):
            for position in (TRUE_EDGE, FALSE_EDGE):
                ends[test.decide(operand, position)].add(self._next_box(self._flow.edge(vertex, position)))
        if len(ends[True]) == len(ends[False]) == 1 and ends[None].issubset(vertices):
            return ends[True].pop(), ends[False].pop()
        return None

    def _next_box(self, edge: int) -> int:
        """Follow an edge to the first vertex that is worth showing."""
        vertex = self._flow.targets[edge]
        passed: set[int] = set()
        while self._may_be_skipped(vertex) and vertex not in passed:
            taken = [each for each in self._flow.edges(vertex) if self._weights.probabilities[each]]
            always_throws = self._normal_edges.get(vertex, taken[0]) != taken[0]
            if len(taken) > 1 or always_throws:
                break
            passed.add(vertex)
            vertex = self._flow.targets[taken[0]]
        if vertex not in self.boxes:  # We have gone round a loop with nothing in it, such as `for (;;) {}`.
            self.boxes[vertex] = Box(vertex, "statement", "(for ever)", None)
        return vertex

    def _may_be_skipped(self, vertex: int) -> bool:
        return vertex not in self.boxes or self.boxes[vertex].shape == "throws"


def _name_edges(point: ThrowPoint) -> list[str]:
    names = {point.normal_edge: "no"}
    if point.untyped_edge is not None:
        names[point.untyped_edge] = "exception"
    for edge in point.typed_edges:
        handler = point.handler_at(edge)
        names[edge] = handler.types[0] if handler else UNCAUGHT
    return [names[edge] for edge in range(point.edge_count)]
