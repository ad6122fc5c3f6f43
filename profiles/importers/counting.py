"""Counts of some places in a method to counts of its branches, by the rule that what enters a vertex leaves it.

The unknowns are how often each edge was taken. The report's counts come first, then that rule, and last the
assumption that a step did not throw, for each step of which that is still open. So runs that vanish between two
statements become an exception at the step between them. A branch that is left undetermined gets no entry.
"""

from typing import NamedTuple

from cfgprob.frontends.flow import ENTRY, EXIT, FileFlows, Flow
from cfgprob.frontends.sites import UNCAUGHT, Case, Condition, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, ProfileEntry, Shares
from cfgprob.profiles.importers.equations import Equations
from cfgprob.profiles.importers.layout import MisfitError, case_edges, edges_from, is_open, outcome_edges
from cfgprob.profiles.matching.facts import Facts

# Counters are not atomic, so threads lose some counts. Beyond this share of the largest, the code has changed.
MOST_IMBALANCE = 0.25
_MOST_REPAIRS = 8


class Seen(NamedTuple):
    """These edges were taken this often in all."""

    edges: list[int]
    times: int


class _Leak(NamedTuple):
    """A way for an exception to leave a step."""

    step: ThrowPoint
    name: str
    edges: list[int]


class _Traffic:
    """How often each edge was taken, if only these leaks are open."""

    def __init__(self, flow: Flow, seen: list[Seen], leaks: list[_Leak], unused: list[int]) -> None:
        self.flow, self.equations = flow, Equations()
        self.unknowns: dict[int, int] = {}  # by edge. Edges in a row share one; a closed edge has none.
        balances = self._number({edge for leak in leaks for edge in leak.edges})
        errors = [self.equations.add(self._of(each.edges), total=each.times) for each in seen]
        errors += [self.equations.add(entering, leaving) for entering, leaving in balances]
        for entering, leaving in balances:
            if len(leaving) > 1 and self.equations.total(entering) == 0:
                for unknown in leaving:
                    self.equations.add([unknown])
        self._close(unused)
        self._close([edge for leak in leaks if leak.name == UNCAUGHT for edge in leak.edges])
        catches = [each for each in flow.statements if each.kind == "catch"]
        self.knows_handlers = all(self.count(edges_from(flow, each.vertices)) is not None for each in catches)
        self._close([edge for leak in leaks if leak.name != UNCAUGHT for edge in leak.edges])
        values = {unknown: self.equations.total([unknown]) or 0 for unknown in set(self.unknowns.values())}
        self.negative = sorted(unknown for unknown, value in values.items() if value < 0)
        self.error = max([*errors, *(-values[unknown] for unknown in self.negative)], default=0)

    def count(self, edges: list[int]) -> int | None:
        total = self.equations.total(self._of(edges))
        return total and max(total, 0)

    def _of(self, edges: list[int]) -> list[int]:
        return [self.unknowns[edge] for edge in edges if edge in self.unknowns]

    def _close(self, edges: list[int]) -> None:
        for unknown in self._of(edges):
            self.equations.add([unknown])

    def _number(self, leaking: set[int]) -> list[tuple[list[int], list[int]]]:
        """Returns the unknowns that enter and that leave each vertex at which ways meet or part."""
        flow, joints = self.flow, []
        closed = {
            edge for step in flow.throw_points for vertex in step.vertices for edge in edges_from(flow, [vertex])[1:]
        }
        closed -= leaking
        entering: list[list[int]] = [[] for _ in range(flow.size)]
        heads = {target for edge, target in enumerate(flow.targets) if edge >= flow.edge_offsets[target]}  # of loops
        for vertex in range(flow.size):
            if vertex == EXIT or not (entering[vertex] or vertex == ENTRY):
                continue
            edges = [
                edge for edge in range(flow.edge_offsets[vertex], flow.edge_offsets[vertex + 1]) if edge not in closed
            ]
            through = len(edges) == len(entering[vertex]) == 1 and vertex not in heads
            for edge in edges:
                self.unknowns[edge] = entering[vertex][0] if through else edge
                entering[flow.targets[edge]].append(self.unknowns[edge])
            if not through and vertex != ENTRY:
                joints.append((entering[vertex], edges))
        return joints


def solve_counts(
    file: FileFlows, flow: Flow, seen: list[Seen], blank: ProfileEntry, labels: dict[Case, list[int]] | None = None
) -> Facts | None:
    """`blank` says where the entries come from. `labels` has the counts of a case's labels, where they are known."""
    if not any(each.times for each in seen):
        return Facts(calls=0) if seen and _Traffic(flow, seen, [], []).count([0]) == 0 else None
    traffic, leaks = _balance(file, flow, seen)
    if traffic.error > MOST_IMBALANCE * max(each.times for each in seen):
        raise MisfitError(f"its counts are out of balance by {round(traffic.error):,}")
    facts = Facts(traffic.count([0]), listed=traffic.knows_handlers if flow.tries else None)
    for branch in filter(is_open, flow.all_branches()):
        if isinstance(branch, Condition):
            true, false = (traffic.count(edges) for edges in outcome_edges(flow, branch))
            if true is not None and false is not None and true + false:
                facts.branches[branch] = ProfileEntry(blank.path, blank.at, counts=Counts(true, false))
        elif cases := _count_cases(traffic, branch, labels or {}):
            facts.branches[branch] = ProfileEntry(blank.path, blank.at, cases=cases)
    thrown: dict[ThrowPoint, dict[str, float]] = {}
    for leak in leaks:
        if times := traffic.count(leak.edges):
            thrown.setdefault(leak.step, {})[leak.name] = times
    for step, amounts in thrown.items():
        runs = traffic.count(edges_from(flow, step.vertices))
        if runs and runs >= sum(amounts.values()):
            facts.throws[step] = ProfileEntry(blank.path, blank.at, throws=Shares(amounts, runs))
        elif flow.tries:
            facts.listed = False
    return facts


def _balance(file: FileFlows, flow: Flow, seen: list[Seen]) -> tuple[_Traffic, list[_Leak]]:
    """An edge that comes out below 0 is taken as unused, which moves the exception to another step."""
    if not flow.tries and not (traffic := _Traffic(flow, seen, [], [])).error:
        return traffic, []
    leaks, unused = _find_leaks(file, flow), list[int]()
    for _ in range(_MOST_REPAIRS):
        traffic = _Traffic(flow, seen, leaks, unused)
        if set(traffic.negative) <= set(unused):
            break
        unused += traffic.negative
    return traffic, leaks


def _find_leaks(file: FileFlows, flow: Flow) -> list[_Leak]:
    """The least likely first."""
    conditions = [each for each in flow.branches if isinstance(each, Condition)]
    sometimes = {operand.start for each in conditions for operand in each.operands[1:]}

    def suspicion(step: ThrowPoint) -> tuple[bool, bool, bool, int]:
        calls = b"(" in file.source.code[step.start : step.end]
        return step.risky, step.start not in sometimes, calls, step.end - step.start

    leaks = []
    steps = [step for step in flow.throw_points if step.whole and (step.risky or step.within)] if flow.detailed else []
    for step in sorted(steps, key=suspicion):
        handlers = list(step.within.all_handlers()) if step.within else []
        for way, handler in enumerate([*handlers, None], 1 + bool(step.within)):
            name = handler.types[0] if handler else UNCAUGHT
            if not handler or file.catching.find_handler(name, handlers)[0] is handler:
                leaks.append(_Leak(step, name, [flow.edge_offsets[vertex] + way for vertex in step.vertices]))
    return leaks


def _count_cases(traffic: _Traffic, switch: Switch, labels: dict[Case, list[int]]) -> Shares | None:
    amounts: dict[str, float] = {}
    for case, edges in zip(switch.cases, case_edges(traffic.flow, switch), strict=True):
        times, each = traffic.count(edges), labels.get(case, [])
        if times is None:
            return None
        split = len(each) == len(case.labels) and sum(each) == times
        for label, count in zip(case.labels, each, strict=True) if split else [(", ".join(case.labels), times)]:
            amounts[label] = amounts.get(label, 0) + count
    return Shares(amounts, sum(amounts.values())) if any(amounts.values()) else None
