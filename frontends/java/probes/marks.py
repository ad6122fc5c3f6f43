"""Which step an exception is charged to.

Running code keeps a *mark*, the number of the next step, in a local variable; a `catch` counts by it. The step must
lie on the graph's path between the last branch that was counted and the next, or the counts would not add up. Of
those, the outermost is chosen, as only that is sure to hold the code that threw.
"""

from bisect import bisect_left

from cfgprob.frontends.flow import ENTRY, EXIT, Flow
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.sites import Condition, Statement, ThrowPoint


class Marks:
    def __init__(self, flow: Flow, sites: SiteNodes) -> None:
        self._nodes = sites.nodes
        self._flow = flow
        self.steps = [step for step in flow.throw_points if step.whole]
        self.numbers = {step: number for number, step in enumerate(self.steps, 1)}  # 0 is no step
        self._starts = [step.start for step in self.steps]
        self._by_node = {(self._nodes[step].id, step.implied): step for step in self.steps}
        self._at = {vertex: step for step in self.steps for vertex in step.vertices}
        self._forks = set(_forks(flow))
        self._stops = {EXIT, *self._forks, *(vertex for each in flow.statements for vertex in each.vertices)}
        self._live = _reachable(flow)

    def step(self, node_id: int, implied: str = "") -> ThrowPoint | None:
        return self._by_node.get((node_id, implied))

    def opening(self, node_id: int) -> ThrowPoint | None:
        """For when the expression with this id starts."""
        whole = self.step(node_id)
        if not whole:
            return None
        near = self.steps[bisect_left(self._starts, whole.start) : bisect_left(self._starts, whole.end)]
        inside = [each for each in near if each.end <= whole.end and not each.implied]
        live = [(vertex, each) for each in inside for vertex in each.vertices if vertex in self._live]
        return self._widen(min(live, key=lambda pair: pair[0])[1] if live else whole)

    def starting(self, statement: Statement) -> ThrowPoint | None:
        step = self._next(self._after(statement.vertices[0]))
        inside = step and not step.implied and statement.start <= step.start and step.end <= statement.end
        return self._widen(step) if step and inside else None

    def following(self, vertex: int, edge: int) -> ThrowPoint | None:
        step = self._next(self._after(vertex, edge))
        return step and self._widen(step)

    def in_bare_loops(self) -> list[Statement]:
        """A statement with a step in each cycle that has no branch."""
        owners = {vertex: each for each in self._flow.statements for vertex in each.vertices}
        found, walked = [], dict.fromkeys((EXIT, *self._forks), -1)
        for start in sorted(self._live):
            path, vertex = [], start
            while vertex not in walked:
                walked[vertex] = start
                path.append(vertex)
                vertex = self._after(vertex)
            if walked[vertex] == start:
                cycle = [owners[each] for each in path[path.index(vertex) :] if each in owners]
                found += [each for each in cycle if self.starting(each)][:1]
        return found

    def _after(self, vertex: int, edge: int = 0) -> int:
        return self._flow.targets[self._flow.edge_offsets[vertex] + edge]

    def _next(self, vertex: int) -> ThrowPoint | None:
        seen = set()
        while vertex not in self._at:
            if vertex in self._stops or vertex in seen:
                return None
            seen.add(vertex)
            vertex = self._after(vertex)
        return self._at[vertex]

    def _widen(self, step: ThrowPoint) -> ThrowPoint:
        while (outer := self._next(self._after(step.vertices[0]))) and outer.within is step.within:
            if (
                outer.implied
                or outer.start > step.start
                or outer.end < step.end
                or self._nodes[outer] == self._nodes[step]
            ):
                break
            step = outer
        return step


def _forks(flow: Flow) -> list[int]:
    found: list[int] = []
    for branch in flow.branches:
        if isinstance(branch, Condition):
            found += branch.gates
            found += (vertex for each in branch.operands for vertex in (*each.vertices, *each.first_vertices))
        else:
            found += (vertex for stage in branch.stages for vertex in stage.vertices)
    return found


def _reachable(flow: Flow) -> set[int]:
    pending, seen = [ENTRY], {ENTRY, EXIT}
    for vertex in pending:
        for target in flow.targets[flow.edge_offsets[vertex] : flow.edge_offsets[vertex + 1]]:
            if target not in seen:
                seen.add(target)
                pending.append(target)
    return seen
