"""Decides which throw point an exception is charged to.

A `catch` cannot see where its exception came from. So running code keeps a *mark* in a local variable: the number of
the throw point that comes next. Whoever catches the exception counts by it:

    mark = 1; open();
    mark = 2; read();        If this throws, the `catch` finds 2 in `mark`.

That throw point must be on the graph's path from the last branch that was counted to the next one, or the counts would
not add up. Where the path has several, the outermost is chosen, as only that is sure to hold the code that threw. In
`f(a ? b() : c())`, the mark after the test of `a` names the whole statement, because `f` may be what throws.
"""

from bisect import bisect_left
from collections.abc import Iterator

from tree_sitter import Node

from cfgprob.frontends.flow import ENTRY, EXIT, Flow
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.sites import Condition, Operand, Statement, ThrowPoint


class Marks:
    def __init__(self, flow: Flow, sites: SiteNodes) -> None:
        self._flow = flow
        self._nodes = sites.nodes
        # A mark names a whole statement, operand or arm, and never one call inside it. Mark 0 names nothing.
        self.points = [point for point in flow.throw_points if point.whole]
        self.numbers = {point: number for number, point in enumerate(self.points, start=1)}
        self._starts = [point.start for point in self.points]
        self._by_node = {(self._nodes[point].id, point.implied): point for point in self.points}
        self._by_vertex = {vertex: point for point in self.points for vertex in point.vertices}
        self._statement_at = {vertex: statement for statement in flow.statements for vertex in statement.vertices}
        self._branch_vertices = set(_branch_vertices(flow))
        self._reachable = _reachable(flow)

    def point_of(self, node: Node, implied: str = "") -> ThrowPoint | None:
        """Return the node's own throw point, or that of a call on it that the source does not show."""
        return self._by_node.get((node.id, implied))

    def for_expression(self, node: Node) -> ThrowPoint | None:
        """Return the throw point to mark when an expression starts. If it has branches, that is one inside it."""
        own = self.point_of(node)
        if not own:
            return None
        inside: dict[int, ThrowPoint] = {}
        for point in self.points[bisect_left(self._starts, own.start) : bisect_left(self._starts, own.end)]:
            if point.end <= own.end and not point.implied:
                inside.update((vertex, point) for vertex in point.vertices if vertex in self._reachable)
        # Vertices are numbered in the order in which they run.
        return self._outermost(inside[min(inside)] if inside else own)

    def for_statement(self, statement: Statement) -> ThrowPoint | None:
        """Return the throw point to mark when a statement starts, or None if it evaluates nothing itself."""
        point = self._next_point(self._after(statement.vertices[0]))
        if point is None or point.implied or point.start < statement.start or point.end > statement.end:
            return None
        return self._outermost(point)

    def for_outcome(self, operand: Operand, outcome: bool) -> ThrowPoint | None:
        """Return the throw point to mark when an operand has turned out true, or false."""
        point = self._next_point(self._after(operand.vertices[0], edge=0 if outcome else 1))
        return self._outermost(point) if point else None

    def in_branchless_loops(self) -> list[Statement]:
        """Return one statement with a throw point from each loop that has no branch, such as `while (true) serve();`.

        From each vertex this follows the one path that has no branch. If that meets itself, it has found such a loop.
        """
        found = []
        walked = {EXIT, *self._branch_vertices}
        for vertex in sorted(self._reachable):
            path = []
            while vertex not in walked:
                walked.add(vertex)
                path.append(vertex)
                vertex = self._after(vertex)
            if vertex in path and (statement := self._first_that_may_throw(path[path.index(vertex) :])):
                found.append(statement)
        return found

    def _first_that_may_throw(self, vertices: list[int]) -> Statement | None:
        statements = (self._statement_at[vertex] for vertex in vertices if vertex in self._statement_at)
        return next((statement for statement in statements if self.for_statement(statement)), None)

    def _after(self, vertex: int, edge: int = 0) -> int:
        return self._flow.targets[self._flow.edge(vertex, edge)]

    def _after_point(self, point: ThrowPoint) -> int:
        return self._after(point.vertices[0], point.normal_edge)

    def _next_point(self, vertex: int) -> ThrowPoint | None:
        """Return the first throw point from a vertex on, unless a branch, a statement or the exit comes first."""
        seen = set()
        while vertex not in self._by_vertex:
            if vertex == EXIT or vertex in self._branch_vertices or vertex in self._statement_at or vertex in seen:
                return None
            seen.add(vertex)
            vertex = self._after(vertex)
        return self._by_vertex[vertex]

    def _outermost(self, point: ThrowPoint) -> ThrowPoint:
        """Follow the path from a throw point for as long as the next one is that of code around it."""
        while (following := self._next_point(self._after_point(point))) and self._encloses(following, point):
            point = following
        return point

    def _encloses(self, outer: ThrowPoint, point: ThrowPoint) -> bool:
        if outer.within is not point.within or outer.implied or self._nodes[outer] == self._nodes[point]:
            return False
        return outer.start <= point.start and point.end <= outer.end


def _branch_vertices(flow: Flow) -> Iterator[int]:
    for branch in flow.branches:
        if isinstance(branch, Condition):
            yield from branch.gates
            for operand in branch.operands:
                yield from operand.vertices
                yield from operand.first_vertices
        else:
            for stage in branch.stages:
                yield from stage.vertices


def _reachable(flow: Flow) -> set[int]:
    pending = [ENTRY]
    seen = {ENTRY, EXIT}
    for vertex in pending:
        for edge in flow.edges(vertex):
            target = flow.targets[edge]
            if target not in seen:
                seen.add(target)
                pending.append(target)
    return seen
