"""Derives the counts of a method's branches from the counts that a report gives for some places in it.

The rule is that control leaves a vertex as often as it enters it.

    if (a)          ran 10 times
        f();        ran 3 times         So `a` was true 3 times and false 7 times.
    g();            ran 9 times         One run has vanished, so `f()` threw once.

The unknowns are how often each edge was taken. `equations.py` gets what is known about them in order of trust: first
the report's counts, then that rule, and last the assumption that nothing was thrown, at each throw point for which
that is still open. A branch that is left undetermined gets no profile entry, and so stays an estimate.
"""

from typing import NamedTuple

from cfgprob.frontends.flow import ENTRY, EXIT, FileFlows, Flow
from cfgprob.frontends.java.features.lines import has_parentheses
from cfgprob.frontends.sites import UNCAUGHT, Case, Condition, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, ProfileEntry, Shares
from cfgprob.profiles.importers.equations import Equations
from cfgprob.profiles.importers.layout import CountsError, case_edges, edges_from, is_open, outcome_edges
from cfgprob.profiles.matching.facts import Facts

# Counters are not atomic, so threads lose some counts. Beyond this share of the largest count, the code has changed.
MOST_IMBALANCE = 0.25
_MOST_REPAIRS = 8  # limits the work of `_balance`, each round of which solves all the equations again
_ENTRY_EDGE = 0  # the one edge of the entry vertex, which every call takes


class Seen(NamedTuple):
    """A count from a report: these edges were taken this often in all."""

    edges: list[int]
    times: int


class _Leak(NamedTuple):
    """An exception by which runs may have left a throw point."""

    throw_point: ThrowPoint
    name: str  # the type that its handler catches, or `UNCAUGHT`
    edges: list[int]  # one for each copy of the code


class _Balance(NamedTuple):
    """The unknowns that enter and leave a vertex at which paths meet or part. Their sums are equal."""

    entering: list[int]
    leaving: list[int]


def seen_calls(calls: int) -> Seen:
    return Seen([_ENTRY_EDGE], calls)


def solve_counts(
    file: FileFlows, flow: Flow, seen: list[Seen], blank: ProfileEntry, labels: dict[Case, list[int]] | None = None
) -> Facts | None:
    """Return all that follows from some counts, or raise `CountsError` if they contradict the code.

    `blank` has the location for new entries. `labels` has the count of each label of a case, where those are known.
    """
    if not any(each.times for each in seen):
        never_called = bool(seen) and _Traffic(flow, seen, [], []).count([_ENTRY_EDGE]) == 0
        return Facts(calls=0) if never_called else None
    traffic, leaks = _balance(file, flow, seen)
    if traffic.error > MOST_IMBALANCE * max(each.times for each in seen):
        raise CountsError(f"its counts are out of balance by {round(traffic.error):,}")
    facts = Facts(calls=traffic.count([_ENTRY_EDGE]), listed=traffic.knows_handlers if flow.tries else None)
    for branch in filter(is_open, flow.all_branches()):
        if isinstance(branch, Condition):
            if counts := _count_outcomes(traffic, branch):
                facts.branches[branch] = ProfileEntry(blank.path, blank.at, counts=counts)
        elif cases := _count_cases(traffic, branch, labels or {}):
            facts.branches[branch] = ProfileEntry(blank.path, blank.at, cases=cases)
    _add_exceptions(facts, traffic, leaks, blank)
    return facts


class _Traffic:
    """How often each edge was taken, if exceptions left only by `leaks` and the edges in `unused` were never taken."""

    def __init__(self, flow: Flow, seen: list[Seen], leaks: list[_Leak], unused: list[int]) -> None:
        self.flow = flow
        self._equations = Equations()
        self._unknowns: dict[int, int] = {}  # by edge; an edge that cannot be taken has none
        balances = self._assign_unknowns(_closed_edges(flow, leaks))
        errors = [self._equations.add(self._unknowns_of(each.edges), total=each.times) for each in seen]
        errors += [self._equations.add(entering, leaving) for entering, leaving in balances]
        for entering, leaving in balances:
            # The equations alone would let +1 and −1 leave a vertex that nothing enters.
            if len(leaving) > 1 and self._equations.total(entering) == 0:
                for unknown in leaving:
                    self._equations.add([unknown], total=0)
        self._assume_unused(unused)
        self._assume_unused([edge for leak in leaks if leak.name == UNCAUGHT for edge in leak.edges])
        # Whether the counts tell how often each handler ran. This must be asked before it is assumed that none did.
        catches = [each for each in flow.statements if each.kind == "catch"]
        self.knows_handlers = all(self.count(edges_from(flow, each.vertices)) is not None for each in catches)
        self._assume_unused([edge for leak in leaks if leak.name != UNCAUGHT for edge in leak.edges])
        values = {unknown: self._equations.total([unknown]) or 0 for unknown in set(self._unknowns.values())}
        self.negative = sorted(unknown for unknown, value in values.items() if value < 0)  # edges that came out below 0
        errors += [-values[unknown] for unknown in self.negative]
        self.error = max(errors, default=0)  # the size of the largest contradiction

    def count(self, edges: list[int]) -> int | None:
        """Return how often some edges were taken in all, or None if that is not determined."""
        total = self._equations.total(self._unknowns_of(edges))
        return None if total is None else max(total, 0)

    def _unknowns_of(self, edges: list[int]) -> list[int]:
        return [self._unknowns[edge] for edge in edges if edge in self._unknowns]

    def _assume_unused(self, edges: list[int]) -> None:
        """Take each of these edges as never taken, unless its count is determined by then."""
        for unknown in self._unknowns_of(edges):
            self._equations.add([unknown], total=0)

    def _assign_unknowns(self, closed: set[int]) -> list[_Balance]:
        """Give the open edges their unknowns. Edges in a straight row share one, which is the number of the first."""
        flow = self.flow
        entering: list[list[int]] = [[] for _ in range(flow.size)]
        # The edges that lead back to these vertices come later, and are then added to the lists in their balances.
        loop_starts = {target for edge, target in enumerate(flow.targets) if edge >= flow.edge_offsets[target]}
        balances = []
        for vertex in range(flow.size):
            is_reached = vertex == ENTRY or entering[vertex]
            if vertex == EXIT or not is_reached:
                continue
            leaving = [edge for edge in flow.edges(vertex) if edge not in closed]
            is_straight = len(leaving) == len(entering[vertex]) == 1 and vertex not in loop_starts
            for edge in leaving:
                self._unknowns[edge] = entering[vertex][0] if is_straight else edge
                entering[flow.targets[edge]].append(self._unknowns[edge])
            if not is_straight and vertex != ENTRY:
                balances.append(_Balance(entering[vertex], leaving))
        return balances


def _closed_edges(flow: Flow, leaks: list[_Leak]) -> set[int]:
    """Return the edges for exceptions, apart from those of the leaks."""
    closed: set[int] = set()
    for point in flow.throw_points:
        for vertex in point.vertices:
            normal = flow.edge(vertex, point.normal_edge)
            closed.update(edge for edge in flow.edges(vertex) if edge != normal)
    return closed.difference(*(leak.edges for leak in leaks))


def _balance(file: FileFlows, flow: Flow, seen: list[Seen]) -> tuple[_Traffic, list[_Leak]]:
    """Find a traffic that explains the counts, with exceptions only where they are needed."""
    if not flow.tries:  # Most methods need none, and this is much quicker.
        traffic = _Traffic(flow, seen, [], [])
        if not traffic.error:
            return traffic, []
    leaks = _find_leaks(file, flow)
    unused: list[int] = []
    for _ in range(_MOST_REPAIRS):
        traffic = _Traffic(flow, seen, leaks, unused)
        if set(traffic.negative) <= set(unused):
            break
        # A count below 0 shows that an exception was put at the wrong throw point. Making it 0 moves that to another.
        unused += traffic.negative
    return traffic, leaks


def _find_leaks(file: FileFlows, flow: Flow) -> list[_Leak]:
    """Return the exceptions that may have been thrown. The least likely come first, and so are ruled out first."""
    if not flow.detailed:
        return []
    conditions = [each for each in flow.branches if isinstance(each, Condition)]
    later_operands = {operand.start for each in conditions for operand in each.operands[1:]}

    def suspicion(point: ThrowPoint) -> tuple[bool, bool, bool, int]:
        always_runs = point.start not in later_operands
        may_call = has_parentheses(file, point.start, point.end)
        return point.risky, always_runs, may_call, point.end - point.start

    leaks = []
    points = [point for point in flow.throw_points if point.whole and (point.risky or point.within)]
    for point in sorted(points, key=suspicion):
        handlers = point.handlers
        for handler in [*handlers, None]:
            name = handler.types[0] if handler else UNCAUGHT
            # A profile names a handler by its type, so one that an inner handler hides cannot have an entry.
            if handler and file.catching.find_handler(name, handlers)[0] is not handler:
                continue
            position = point.edge_for(handler)
            leaks.append(_Leak(point, name, [flow.edge(vertex, position) for vertex in point.vertices]))
    return leaks


def _count_outcomes(traffic: _Traffic, condition: Condition) -> Counts | None:
    true_edges, false_edges = outcome_edges(traffic.flow, condition)
    true = traffic.count(true_edges)
    false = traffic.count(false_edges)
    if true is None or false is None or true + false == 0:
        return None
    return Counts(true, false)


def _count_cases(traffic: _Traffic, switch: Switch, labels: dict[Case, list[int]]) -> Shares | None:
    amounts: dict[str, float] = {}
    for case, edges in zip(switch.cases, case_edges(traffic.flow, switch), strict=True):
        times = traffic.count(edges)
        if times is None:
            return None
        label_counts = labels.get(case, [])
        if len(label_counts) == len(case.labels) and sum(label_counts) == times:
            named = list(zip(case.labels, label_counts, strict=True))
        else:  # Only the count of the whole case is known.
            named = [(", ".join(case.labels), times)]
        for label, count in named:
            amounts[label] = amounts.get(label, 0) + count
    return Shares(amounts, sum(amounts.values())) if any(amounts.values()) else None


def _add_exceptions(facts: Facts, traffic: _Traffic, leaks: list[_Leak], blank: ProfileEntry) -> None:
    thrown: dict[ThrowPoint, dict[str, float]] = {}
    for leak in leaks:
        if times := traffic.count(leak.edges):
            thrown.setdefault(leak.throw_point, {})[leak.name] = times
    for point, amounts in thrown.items():
        runs = traffic.count(edges_from(traffic.flow, point.vertices))
        if runs and runs >= sum(amounts.values()):
            facts.throws[point] = ProfileEntry(blank.path, blank.at, throws=Shares(amounts, runs))
        elif traffic.flow.tries:
            facts.listed = False  # This exception gets no entry, so the method's exceptions must still be estimated.
