"""Turns the counts of one method's bytecode into counts for the sites of its source, once the two have been matched.

Every call that enters a passage gets to each of its statements, unless an exception comes first:

    entered: 10     open();     starts: 10, throws: 3
                    read();     starts: 7

A call that is still inside `open()` when the counts are saved is therefore counted as having started `read()` too.
"""

from collections import Counter, defaultdict

from cfgprob.frontends.counters import method_id
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import Condition, Operand, Span, Statement, Switch, ThrowPoint
from cfgprob.profiles.recording.agent.matching.exceptions import Exceptions
from cfgprob.profiles.recording.agent.matching.first_tests import FirstTests
from cfgprob.profiles.recording.agent.matching.forks import FALSE, TRUE
from cfgprob.profiles.recording.agent.matching.reach import Reach
from cfgprob.profiles.recording.agent.matching.routes import AROUND, Decided, Stop
from cfgprob.profiles.recording.agent.matching.tally import Tally
from cfgprob.profiles.recording.agent.matching.walking import Match
from cfgprob.profiles.recording.agent.shapes import Edge
from cfgprob.profiles.recording.site_counts import AssertCounts, Outcomes, SiteCounts

_Site = Operand | Condition | Switch


class Counting:
    def __init__(self, file: FileFlows, match: Match, tally: Tally) -> None:
        self._match = match
        self._tally = tally
        self._passages = match.distinct_passages()
        self._exceptions = Exceptions(file, match, tally)
        self._passed = self._count_stops()
        self._outcomes: dict[_Site, Counter[int]] = defaultdict(Counter)
        self._mixed_up: dict[Switch, list[Span]] = {}
        self._count_outcomes()
        self._first_tests = FirstTests(match, tally, self._exceptions.blames)
        self._reach = Reach(match, tally, self._exceptions.blames)

    def _count_stops(self) -> Counter[Stop]:
        passed: Counter[Stop] = Counter()
        for passage in self._passages:
            entered = self._tally.entered(passage.origin)
            for stop in passage.route.stops:
                passed[stop] += entered
        for index, blame in self._exceptions.blames.items():
            for stop in blame.passage.route.stops[blame.position + 1 :]:
                passed[stop] = max(0, passed[stop] - self._tally.threw(index))
        return passed

    def _count_outcomes(self) -> None:
        meanings: dict[Edge, tuple[_Site, int]] = {}
        for passage in self._match.passages:
            if passage.branch and passage.fork:
                site = passage.branch.site
                meanings.update((edge, (site, position)) for position, edge in passage.fork.outcomes)
                if isinstance(site, Switch) and passage.fork.mixed_up:
                    self._mixed_up[site] = passage.fork.mixed_up
        for edge, (site, position) in meanings.items():
            self._outcomes[site][position] += self._tally.taken(edge)
        for stop, count in self._passed.items():
            if isinstance(stop, Decided) and stop.outcome is not None:
                self._outcomes[stop.site][stop.outcome] += count
        for index, blame in self._exceptions.blames.items():
            if blame.position < 0:  # To the source, a for-each loop has no next item if fetching that throws.
                assert isinstance(blame.passage.origin, Edge)
                self._outcomes[meanings[blame.passage.origin][0]][TRUE] -= self._tally.threw(index)

    def uncounted_switches(self) -> list[Switch]:
        """Return the switches that ran, and some of whose cases the bytecode does not tell apart."""
        return [switch for switch in self._mixed_up if self._outcomes[switch].total()]

    def of(self, flow: Flow) -> SiteCounts:
        calls = self._passed[flow]
        counts = SiteCounts(flow.id, method_id(flow), calls, self._exceptions.is_complete)
        unknown = [span for switch in self.uncounted_switches() for span in self._mixed_up[switch]]
        for branch in flow.branches:
            if isinstance(branch, Condition):
                self._add_condition(counts, branch)
            elif branch in self._outcomes and branch not in self._mixed_up:
                counts.cases[branch.id] = [self._selected(branch, position) for position in range(len(branch.cases))]
        for point in flow.throw_points:
            if thrown := self._exceptions.by_point.get(point):
                counts.throws[point.id] = {handler.id if handler else None: n for handler, n in thrown.items()}
        for point in self._points_in_endless_loops():
            if point in flow.throw_points:
                counts.runs[point.id] = self._passed[point]
        for statement in flow.statements:
            if not any(span.start <= statement.start < span.end for span in unknown):
                self._add_statement(counts, statement, calls)
        return counts

    def _add_condition(self, counts: SiteCounts, condition: Condition) -> None:
        if condition in self._outcomes:
            counts.asserts[condition.id] = AssertCounts(*self._both(condition))
        for operand in condition.operands:
            if operand in self._outcomes:
                counts.tests[operand.id] = Outcomes(*self._both(operand))
                if first := self._first_tests.of(operand):
                    counts.first_tests[operand.id] = first

    def _both(self, site: _Site) -> tuple[int, int]:
        return max(0, self._outcomes[site][TRUE]), self._outcomes[site][FALSE]

    def _selected(self, switch: Switch, position: int) -> int:
        """A case with a guard is selected only if that holds."""
        guard = switch.cases[position].guard
        if not guard or not guard.operands or guard.operands[0] not in self._outcomes:
            return self._outcomes[switch][position]
        outcomes = [(operand, self._outcomes.get(operand, Counter())) for operand in guard.operands]
        return sum(n[TRUE] * (each.on_true is True) + n[FALSE] * (each.on_false is True) for each, n in outcomes)

    def _points_in_endless_loops(self) -> list[ThrowPoint]:
        """Return a throw point of each loop without a branch. Its pass is the passage that leads back to itself."""
        passes = [each for each in self._passages if each.route.end == AROUND and each.needs[0][1] is each.origin]
        return [point for each in passes for point in [point for point in each.route.points() if point.whole][:1]]

    def _add_statement(self, counts: SiteCounts, statement: Statement, calls: int) -> None:
        starts = counts.starts[statement.id] = self._passed[statement]
        reached = self._reach.of(statement, starts, calls)
        if reached is not None:
            counts.reached[statement.id] = min(reached, calls)
