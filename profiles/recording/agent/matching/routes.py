"""The source's side of a match: the routes that a call can take from one branch to the next.

    void pay(Order order) {          from the entry    the `if` starts, isEmpty() is called      up to the operand
        if (order.isEmpty()) return; if it is true     the `return` starts                       up to RETURN
        charge(order);               if it is false    the statement starts, charge() is called  up to RETURN
    }

A constructor's bytecode also holds the initialisers of its class, so several graphs may be joined into one here.
"""

from bisect import bisect_left
from collections import Counter
from typing import NamedTuple

from msgspec import Struct

from cfgprob.frontends.flow import ENTRY, EXIT, Flow
from cfgprob.frontends.java.features.jumps import Test
from cfgprob.frontends.sites import Condition, Operand, Statement, Switch, ThrowPoint, Unwinding

# Where a route can end, besides at a branch.
RETURN = -1
RAISE = -2
HALT = -3
AROUND = -4  # at the end of a pass of a loop that has no branch


class Branch(NamedTuple):
    """A vertex at which routes part."""

    site: Operand | Condition | Switch  # a `Condition` stands for the question whether its `assert` is enabled
    owner: Condition | Switch
    is_first_test: bool = False
    stage: int = 0


class Decided(Struct, frozen=True):
    """A branch that the compiler has decided, so that the bytecode has no jump for it."""

    site: Operand | Condition | Switch
    outcome: int | None  # the position of its edge; None if the bytecode does not show which


Stop = Flow | Statement | ThrowPoint | Unwinding | Decided  # a `Flow` stands for its entry, an `Unwinding` for its end


class Truth(NamedTuple):
    start: int  # that of the expression
    value: bool


class Route(NamedTuple):
    stops: list[Stop]
    vertices: list[int]  # one for each stop
    end: int  # the vertex of a `Branch`, or one of the constants above
    again: int = 0  # for `AROUND`: the vertex at which the next pass starts
    truth: Truth | None = None  # if it starts where `&&` or `||` has just given a value

    def points(self) -> list[ThrowPoint]:
        return [stop for stop in self.stops if isinstance(stop, ThrowPoint)]

    def tested_arm(self, test: Test) -> Test | bool | None:
        """Return what the arm yields by which this route leaves a switch expression that is an operand."""
        if self.truth and self.truth.start in test.logical_arms and not self.statements():
            return self.truth.value
        return next((test.arms[each.start] for each in reversed(self.statements()) if each.start in test.arms), None)

    def statements(self) -> list[Statement]:
        return [stop for stop in self.stops if isinstance(stop, Statement)]


class Routes:
    """The graphs of one method's bytecode. Their vertices are numbered in one run, graph after graph."""

    def __init__(self, body: Flow | None, initialisers: list[Flow]) -> None:
        self.flows = [body, *initialisers] if body else initialisers
        self.following: list[list[int]] = []  # for each vertex, where its edges lead
        self.branches: dict[int, Branch] = {}
        self.call_names: dict[ThrowPoint, str] = {}  # in the words of a step's code, such as "call pay"
        self._stops: dict[int, Stop] = {}
        self._bases: list[int] = []  # for each graph, the number of its first vertex
        for flow in self.flows:
            self._add(flow)
        self.start = self._join(body, initialisers)

    def _add(self, flow: Flow) -> None:
        base = len(self.following)
        self._bases.append(base)
        targets = [RETURN if target == EXIT else base + target for target in flow.targets]
        for ending, edges in ((RAISE, flow.raising_edges), (HALT, flow.halting_edges)):
            for edge in edges:
                targets[edge] = ending
        self.following += [targets[flow.edge_offsets[v] : flow.edge_offsets[v + 1]] for v in range(flow.size)]
        self._stops[base + ENTRY] = flow
        sites: list[Statement | ThrowPoint] = [*flow.statements, *flow.throw_points]
        self._stops.update((base + vertex, site) for site in sites for vertex in site.vertices)
        self._stops.update((base + unwinding.last_vertex, unwinding) for unwinding in flow.unwindings)
        for branch in flow.branches:
            self._add_branch(base, branch)
        for call in flow.call_sites:
            if call.kind == "new":
                self.call_names[call.throw_point] = "init " + call.name.rpartition(".")[2].rpartition("$")[2]
            elif call.kind == "method" or call.name == "close":
                self.call_names[call.throw_point] = "call " + call.name

    def _add_branch(self, base: int, branch: Condition | Switch) -> None:
        if isinstance(branch, Switch):
            for position, stage in enumerate(branch.stages):
                self.branches.update((base + each, Branch(branch, branch, stage=position)) for each in stage.vertices)
            return
        self.branches.update((base + gate, Branch(branch, branch)) for gate in branch.gates)
        for operand in branch.operands:
            self.branches.update((base + each, Branch(operand, branch)) for each in operand.vertices)
            self.branches.update((base + each, Branch(operand, branch, True)) for each in operand.first_vertices)

    def _join(self, body: Flow | None, initialisers: list[Flow]) -> int:
        """Let the initialisers run one after another, right after `super(...)`. Return where a call starts."""
        if not initialisers:
            return ENTRY if body else RETURN
        calls = body.call_sites if body else ()
        before = next((call.throw_point.vertices[0] for call in calls if call.kind == "super"), ENTRY)
        after = self.following[before][0] if body else RETURN
        for flow, base in reversed(list(zip(self.flows, self._bases, strict=True))):
            if flow is not body:
                for targets in self.following[base : base + flow.size]:
                    targets[:] = [after if target == RETURN else target for target in targets]
                after = base + ENTRY
        if not body:
            return after
        self.following[before][0] = after
        return ENTRY

    def locate(self, vertex: int) -> tuple[Flow, int]:
        """Return the graph that holds a vertex, and what was added to the numbers of that graph's vertices."""
        position = bisect_left(self._bases, vertex + 1) - 1
        return self.flows[position], self._bases[position]

    def route_from(self, vertex: int) -> Route:
        stops: list[Stop] = []
        vertices: list[int] = []
        while vertex >= 0 and vertex not in self.branches:
            if stop := self._stops.get(vertex):
                stops.append(stop)
                vertices.append(vertex)
            following = self.following[vertex][0]
            if 0 <= following <= vertex and self._leads_straight_to(following, vertex):
                return Route(stops, vertices, AROUND, following)
            vertex = following
        return Route(stops, vertices, vertex)

    def _leads_straight_to(self, vertex: int, goal: int) -> bool:
        seen = set()
        while vertex >= 0 and vertex != goal and vertex not in self.branches and vertex not in seen:
            seen.add(vertex)
            vertex = self.following[vertex][0]
        return vertex == goal

    def calls(self, route: Route) -> list[str]:
        return [self.call_names[point] for point in route.points() if point in self.call_names]

    def case_starts(self, vertex: int, switch: Switch) -> list[int]:
        """Return where each case starts, in that copy of a switch whose first stage is at a vertex."""
        _, base = self.locate(vertex)
        copy = switch.stages[0].vertices.index(vertex - base)
        return [
            self.following[base + stage.vertices[copy]][edge]
            for stage in switch.stages
            for edge in range(len(stage.cases))
        ]


def count_by_next_point(flow: Flow, offsets: list[int]) -> Counter[ThrowPoint]:
    """Tell at which throw point the code that ends at each offset has been evaluated."""
    points = sorted(flow.throw_points, key=lambda point: (point.end, -point.start))
    ends = [point.end for point in points]
    return Counter(points[position] for offset in offsets if (position := bisect_left(ends, offset)) < len(points))
