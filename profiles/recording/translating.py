"""Turns the `SiteCounts` of any recorder into what a profile says of each method.

`SiteCounts` name a site by its offsets in the source. A profile names it by its text, so that it survives edits:

    tests: {SiteId("operand", 52, 67): Outcomes(3, 7)}    becomes    - when: order.isEmpty()
                                                                       true: 3
                                                                       false: 7

The counts may have been saved by an earlier version, whose graph of the same source had other sites. A method with a
count for a site that today's graph lacks is left out, with a warning. Its other counts are not kept either, because
they would not add up without that one.
"""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from cfgprob.frontends.counters import method_id
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import UNCAUGHT, Condition, Handler, Operand, SiteId, Statement, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, MethodProfile, ProfileEntry, Shares
from cfgprob.profiles.matching.derived_counts import derive_counts, stand_in
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.sites import Sites
from cfgprob.profiles.recording.site_counts import AssertCounts, Outcomes, SiteCounts
from cfgprob.profiles.recording.statement_entries import choose_statement_entries

_BLANK = ProfileEntry("", None)

Thrown = dict[Handler | None, int]  # how many exceptions went to each handler; None is out of the method


def translate(file: FileFlows, recorded: Iterable[SiteCounts]) -> tuple[list[MethodProfile], list[Problem]]:
    """Return the profile of each recorded method, and a warning for each that is left out.

    The file's graphs must be detailed ones.
    """
    flows = {method_id(flow): flow for flow in file.flows}
    methods, problems = [], []
    for counts in recorded:
        flow = flows.get(counts.method)
        unknown = next(_unknown_sites(flow, counts), None) if flow else counts.method
        if unknown:
            message = (
                f"the counts for {counts.name} are left out, as this version of cfgprob does not find the "
                f"{unknown.role} that was counted here: record again, or collect with the version that recorded them"
            )
            problems.append(Problem(file.source.path, file.source.line(unknown.start), message))
        elif flow and (method := _Translation(file, flow, counts).write()):
            methods.append(method)
    return methods, problems


def _unknown_sites(flow: Flow, counts: SiteCounts) -> Iterator[SiteId]:
    """Yield the sites whose counts do not fit the graph. A site at which nothing happened has nothing to lose."""
    sites = flow.sites_by_id()
    for site_id, outcomes in (*counts.tests.items(), *counts.first_tests.items()):
        if (outcomes.true or outcomes.false) and not isinstance(sites.get(site_id), Operand):
            yield site_id
    for site_id, reached in counts.asserts.items():
        if (reached.enabled or reached.disabled) and not isinstance(sites.get(site_id), Condition):
            yield site_id
    for site_id, selected in counts.cases.items():
        switch = sites.get(site_id)
        if any(selected) and not (isinstance(switch, Switch) and len(switch.cases) == len(selected)):
            yield site_id
    for site_id, runs in counts.runs.items():
        if runs and not isinstance(sites.get(site_id), ThrowPoint):
            yield site_id
    for site_id, thrown in counts.throws.items():
        reached_handlers = [handler for handler, count in thrown.items() if count]
        if not reached_handlers:
            continue
        point = sites.get(site_id)
        if not isinstance(point, ThrowPoint):
            yield site_id
            continue
        around = {handler.id for handler in point.handlers}
        yield from (handler for handler in reached_handlers if handler and handler not in around)


class _Translation:
    """Collects the profile entries of one method in `facts`, by site, and then gives each its name."""

    def __init__(self, file: FileFlows, flow: Flow, counts: SiteCounts) -> None:
        self.file = file
        self.flow = flow
        self.counts = counts
        self.facts = Facts()
        self.thrown: dict[ThrowPoint, Thrown] = {}  # only the throw points that threw
        for point in flow.throw_points:
            if thrown := _thrown_at(point, counts):
                self.thrown[point] = thrown

    def write(self) -> MethodProfile | None:
        """Return None if nothing is known of the method."""
        if self.thrown:
            self._set_aside_explicit_throws()
        for branch in self.flow.branches:
            if isinstance(branch, Condition):
                self._add_condition(branch)
            elif branch.id in self.counts.cases and branch.chosen is None:  # A constant selector has no entry.
                self._add_cases(branch, self.counts.cases[branch.id])
        calls = self.counts.calls
        self.facts.calls = self._calls_from_first_branch() if calls is None else calls
        if self.facts.calls is None and not self.facts.branches:
            return None
        self.facts.statements = choose_statement_entries(self.file, self.flow, self.counts, self.facts.calls)
        self._add_throws()
        # A recorded profile says once, at its top, that only the listed exceptions happen. A method may deny that.
        only_listed = None if self.counts.complete else False
        statements = list(self.facts.statements.values())
        return MethodProfile(self.flow.id, None, self.facts.calls, only_listed, self._named_entries(), statements)

    def _named_entries(self) -> list[ProfileEntry]:
        """Return the entries in source order, outer sites first, each with the text that names its site."""
        sites = Sites(self.file.source, self.flow)
        found = [*self.facts.branches.items(), *self.facts.throws.items()]
        entries = []
        for site, entry in sorted(found, key=lambda pair: (pair[0].start, -pair[0].end)):
            when, nth = sites.name(site)
            entries.append(replace(entry, when=when, nth=nth))
        return entries

    def _calls_from_first_branch(self) -> float | None:
        """Work out the calls of a body that is one expression, such as the lambda `x -> f(x > 0 ? a : b)`.

        It runs as often as its first counted branch does, unless that is inside another branch.
        """
        uncounted_until = 0
        for branch in self.flow.branches:
            if isinstance(branch, Switch):
                if branch.id in self.counts.cases:
                    return sum(self.counts.cases[branch.id])
            elif isinstance(branch.first_operand, Operand) and branch.first_operand.id in self.counts.tests:
                if branch.start < uncounted_until:
                    return None
                outcomes = self.counts.tests[branch.first_operand.id]
                return outcomes.true + outcomes.false
            uncounted_until = max(uncounted_until, branch.owner.end)
        return None

    def _add_condition(self, condition: Condition) -> None:
        for operand in condition.operands:
            if operand.id in self.counts.tests:
                self._add_operand(condition, operand)
        if condition.id in self.counts.asserts:
            self._add_assert(condition, self.counts.asserts[condition.id])

    def _add_operand(self, condition: Condition, operand: Operand) -> None:
        """The only operand of `if (!done)` is written as an entry for `!done`, so its outcomes are flipped."""
        site, flipped = stand_in(condition, operand)
        counts = _as_counts(self.counts.tests[operand.id], flipped)
        if not counts.total:
            return
        entry = replace(_BLANK, counts=counts)
        if operand.id in self.counts.first_tests:
            first = _as_counts(self.counts.first_tests[operand.id], flipped)
            # The first tests are among all tests. Counts from a program that was still running may not show that.
            skipped = min(first.false, counts.false)
            entered = min(first.true, counts.true)
            entry = replace(entry, skipped=skipped, first_tests=skipped + entered)
        self.facts.branches[site] = entry

    def _add_assert(self, condition: Condition, reached: AssertCounts) -> None:
        """Write how often assertions were off as `skipped`, in the entry of the first thing that the claim tests."""
        if not (reached.enabled or reached.disabled):
            return
        first = condition.first_operand
        site: Condition | Operand
        if isinstance(first, bool):  # A constant claim, as in `assert false`, has no operand to count it.
            site = condition
            counts = Counts(reached.enabled, 0) if first else Counts(0, reached.enabled)
            entry = replace(_BLANK, counts=counts)
        else:
            site, _ = stand_in(condition, first)
            entry = self.facts.branches.get(site) or replace(_BLANK, counts=Counts(0, 0))
        self.facts.branches[site] = replace(entry, skipped=reached.disabled)

    def _add_cases(self, switch: Switch, selected: list[int]) -> None:
        if not any(selected):
            return
        amounts: dict[str, float] = {}
        for case, count in zip(switch.cases, selected, strict=True):
            label = ", ".join(case.labels)
            amounts[label] = amounts.get(label, 0) + count
        self.facts.branches[switch] = replace(_BLANK, cases=Shares(amounts, sum(selected)))

    def _set_aside_explicit_throws(self) -> None:
        """Take the exceptions of `throw` statements and failed asserts out of `thrown`.

        A recorder counts those at the statement's last throw point. But the graph has edges of its own for them, so
        a `throws` entry would count them twice.
        """
        choices = {
            branch.owner.start: branch
            for branch in self.flow.branches
            if isinstance(branch, Switch) and branch.kind == "throw"
        }
        for statement in self.flow.statements:
            if statement.kind not in ("throw", "assert"):
                continue
            point = self._last_throw_point(statement)
            if point is None or not self.thrown.get(point):
                continue
            if statement.kind == "assert" and self._is_in_claim(point, statement):
                continue  # The claim itself threw, so the assert did not fail.
            if statement.start in choices:
                self._move_to_choice(self.thrown[point], choices[statement.start])
            else:
                self._drop_expected(point)

    def _last_throw_point(self, statement: Statement) -> ThrowPoint | None:
        """Return the throw point of the statement that runs last. Vertices are numbered in the order of running."""
        inside = [
            point for point in self.flow.throw_points if point.whole and statement.start <= point.start < statement.end
        ]
        return max(inside, key=lambda point: point.vertices[0], default=None)

    def _is_in_claim(self, point: ThrowPoint, statement: Statement) -> bool:
        """Tell whether a throw point of `assert claim : message;` is in the claim rather than in the message."""
        return any(
            branch.kind == "assert" and branch.owner.start == statement.start and point.start < branch.end
            for branch in self.flow.branches
        )

    def _move_to_choice(self, thrown: Thrown, choice: Switch) -> None:
        """The source does not tell which handler catches this `throw`, so the counts become that choice's entry."""
        handlers = {handler.start: handler for handler in thrown if handler}
        selected = []
        for case in choice.cases:
            if case.span is None:
                selected.append(thrown.pop(None, 0))
            elif case.span.start in handlers:
                selected.append(thrown.pop(handlers[case.span.start]))
            else:
                selected.append(0)
        self._add_cases(choice, selected)

    def _drop_expected(self, point: ThrowPoint) -> None:
        """Drop the exceptions that went where the `throw` leads anyway. Others arose in making the exception."""
        expected = self._target(point, point.normal_edge)
        for handler in list(self.thrown[point]):
            if self._target(point, point.edge_for(handler)) == expected:
                del self.thrown[point][handler]

    def _target(self, point: ThrowPoint, edge: int) -> int:
        return self.flow.targets[self.flow.edge(point.vertices[0], edge)]

    def _add_throws(self) -> None:
        """Write an entry for each throw point that threw, or whose runs were counted."""
        for point in self.flow.throw_points:
            amounts: dict[str, float] = {}
            for handler, count in self.thrown.get(point, {}).items():
                name = (name_of_handler(self.file, point, handler) or handler.types[0]) if handler else UNCAUGHT
                amounts[name] = amounts.get(name, 0) + count
            exceptions = sum(amounts.values())
            if runs := self.counts.runs.get(point.id):
                self.facts.throws[point] = replace(_BLANK, throws=Shares(amounts, max(runs, exceptions)))
            elif amounts:
                self.facts.throws[point] = replace(_BLANK, throws=Shares(amounts, exceptions, at_least=True))
        # This replaces each "at least" by the true number of runs. It may also change the branches, so it gets a copy.
        scratch = replace(self.facts, branches=dict(self.facts.branches))
        self.facts.throws = derive_counts(self.file, self.flow, scratch).throws


def name_of_handler(file: FileFlows, point: ThrowPoint, handler: Handler) -> str | None:
    """Return a type that leads from a throw point to a handler. There is none if earlier handlers catch them all."""
    return next(
        (name for name in handler.types if file.catching.find_handler(name, point.handlers)[0] is handler), None
    )


def _thrown_at(point: ThrowPoint, counts: SiteCounts) -> Thrown:
    by_id = counts.throws.get(point.id)
    if not by_id:
        return {}
    thrown: Thrown = {}
    for handler in (*point.handlers, None):
        if count := by_id.get(handler.id if handler else None):
            thrown[handler] = count
    return thrown


def _as_counts(outcomes: Outcomes, flipped: bool) -> Counts:
    return Counts(outcomes.false, outcomes.true) if flipped else Counts(outcomes.true, outcomes.false)
