"""Works out how often each vertex of a method ran, from its calls and the counts of its branches and exceptions.

Whatever enters a vertex leaves it again. The calls enter at the entry vertex, and a branch with counts sends just
those along its edges. So one sweep over the vertices in source order carries the runs forward, and further sweeps
bring them round the loops. In 10 calls of

    if (a) return;      // a: true 3 times, false 7 times
    if (b) log();       // b has no counts
    send();

`send()` ran 7 times whatever `b` did, but the runs of `log()` are unknown. To tell the two apart, everything is done
twice, with different guesses for the branches that have no counts. Only the results that agree are kept.

`derived_counts.py` uses this to complete a profile's `throws` counts.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.frontends.flow import ENTRY, FileFlows, Flow
from cfgprob.frontends.sites import UNCAUGHT, Condition, Operand, Statement, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, Shares
from cfgprob.profiles.matching.facts import Branch, Facts

NEGLIGIBLE_RUNS = 1e-9  # fewer runs than this are a rounding error
_MOST_SWEEPS = 50  # counted loops need only a few; a loop without counts may never come to rest
_CLOSING_SWEEPS = 10
_EVERY_RUN = math.inf  # in place of a count, for the edge that a constant selector always takes


class _CountedSite(NamedTuple):
    """A site for which it is known how many runs left along each edge."""

    vertices: list[int]  # one for each copy of the code; they share the counts in proportion to what enters each
    counts: list[float]  # for each edge of a vertex
    rest_edge: int | None = None  # an edge that, whatever its count, takes all the runs that the others leave


def count_runs(file: FileFlows, flow: Flow, facts: Facts) -> dict[int, float]:
    """Return how often each vertex ran. Those that depend on a branch without counts are left out."""
    sites = list(_counted_sites(file, flow, facts))
    even, even_before = _sweep(flow, sites, facts.calls or 0, skew=0)
    skewed, skewed_before = _sweep(flow, sites, facts.calls or 0, skew=1)
    attempts = even_before, skewed, skewed_before
    known = {}
    for vertex, runs in enumerate(even):
        if all(math.isclose(runs, other[vertex], abs_tol=NEGLIGIBLE_RUNS) for other in attempts):
            known[vertex] = runs
    # If a `finally` block has a loop, its runs may not settle among the block's copies. Their sum still does.
    for copies in _copies_in_finally(flow):
        runs = sum(even[vertex] for vertex in copies)
        if math.isclose(runs, sum(skewed[vertex] for vertex in copies), abs_tol=NEGLIGIBLE_RUNS):
            known.update({vertex: even[vertex] for vertex in copies})
    for site in _counted_statements(facts):  # What was counted at a statement holds, whatever seemed to enter it.
        for vertex in site.vertices:
            [known[vertex]] = _runs_leaving(site, vertex, even, even)
    return known


def _copies_in_finally(flow: Flow) -> Iterator[list[int]]:
    sites: list[Statement | ThrowPoint] = [*flow.statements, *flow.throw_points] if flow.resumptions else []
    for site in sites:
        if any(each.block.start < site.start < each.block.end for each in flow.resumptions):
            yield site.vertices


def counts_all_starts(facts: Facts, statement: Statement) -> bool:
    """Tell whether a statement's starts were counted in all the calls. The agent does so behind a `finally`."""
    entry = facts.statements.get(statement)
    return bool(entry and entry.calls and math.isclose(entry.calls, facts.calls or 0, rel_tol=1e-12))


def sites_in(condition: Condition) -> list[Branch]:
    """Return all the sites of a condition that can have an entry."""
    return [condition, *condition.parts, *condition.operands]


def stand_in(condition: Condition, operand: Operand) -> tuple[Condition | Operand, bool]:
    """Return the site whose entry holds an operand's counts, and whether that site is the operand's negation.

    In `if (!done)` the counts of the only operand, `done`, are written for the whole condition, `!done`.
    """
    is_only_operand = condition.operands == [operand] and condition.first_operand is operand
    if is_only_operand and operand.on_true != operand.on_false:
        return condition, operand.on_true is False
    for part in condition.parts:
        if (part.start, part.end) == (operand.start, operand.end):
            return part, False
    return operand, False


def counts_of(facts: Facts, condition: Condition, operand: Operand) -> tuple[Counts | None, Counts | None]:
    """Return an operand's counts in all its tests, and in a loop's first test alone. Either is None if unknown."""
    site, negated = (operand, False) if operand in facts.branches else stand_in(condition, operand)
    entry = facts.branches.get(site)
    if not entry or not entry.counts:
        return None, None
    all_tests = entry.counts.flipped() if negated else entry.counts
    skipped = entry.skipped_count
    if entry.first_tests is None or skipped is None:
        return all_tests, None
    first_tests = Counts(entry.first_tests - skipped, skipped)
    return all_tests, first_tests.flipped() if negated else first_tests


def _counted_sites(file: FileFlows, flow: Flow, facts: Facts) -> Iterator[_CountedSite]:
    for branch in flow.branches:
        if isinstance(branch, Switch):
            yield from _count_switch(file, branch, facts)
        else:
            yield from _count_condition(branch, facts)
    for point in flow.throw_points:
        entry = facts.throws.get(point)
        yield _count_throw_point(file, point, entry.throws if entry else None)
    yield from _counted_statements(facts)


def _counted_statements(facts: Facts) -> Iterator[_CountedSite]:
    for statement, entry in facts.statements.items():
        if counts_all_starts(facts, statement):
            yield _CountedSite(statement.vertices, [entry.starts or 0])


def _count_condition(condition: Condition, facts: Facts) -> Iterator[_CountedSite]:
    for operand in condition.operands:
        counts, first = counts_of(facts, condition, operand)
        if counts and first and operand.first_vertices:
            yield _CountedSite(operand.first_vertices, [first.true, first.false])
            yield _CountedSite(operand.vertices, [counts.true - first.true, counts.false - first.false])
        elif counts:
            yield _CountedSite([*operand.first_vertices, *operand.vertices], [counts.true, counts.false])
    if condition.gates:  # An `assert` was enabled, which is the first edge, in all the runs that did not skip it.
        yield _CountedSite(list(condition.gates), [0, _times_disabled(condition, facts)], rest_edge=0)


def _times_disabled(assertion: Condition, facts: Facts) -> float:
    for site in sites_in(assertion):
        entry = facts.branches.get(site)
        if entry and entry.skipped_count is not None:
            return entry.skipped_count
    return 0


def _count_switch(file: FileFlows, switch: Switch, facts: Facts) -> Iterator[_CountedSite]:
    if switch.chosen is not None:  # A constant selector has no entry, but its runs must not be lost.
        for stage in switch.stages:
            yield _CountedSite(stage.vertices, [_EVERY_RUN if case == switch.chosen else 0 for case in stage.cases])
        return
    entry = facts.branches.get(switch)
    if not entry or not entry.cases or entry.cases.total is None:
        return
    by_label = {file.source.key(label): count for label, count in entry.cases.amounts.items()}
    for stage in switch.stages:
        counts = []
        for case in switch.cases[stage.cases.start : stage.cases.stop]:
            guard_tests = None
            if case.guard and case.guard.operands:
                guard_tests, _ = counts_of(facts, case.guard, case.guard.operands[0])
            if guard_tests:  # The label matched as often as its guard was tested. `cases` has only the successes.
                counts.append(guard_tests.total)
            else:
                counts.append(by_label.get(file.source.key(", ".join(case.labels)), 0))
        if stage is not switch.stages[-1]:
            counts.append(0)  # The edge to the next stage needs no count, as that stage has its own.
        yield _CountedSite(stage.vertices, counts)


def _count_throw_point(file: FileFlows, point: ThrowPoint, throws: Shares | None) -> _CountedSite:
    counts = [0.0] * point.edge_count
    if not throws or throws.total is None:
        return _CountedSite(point.vertices, counts, rest_edge=point.normal_edge)
    handlers = point.handlers
    for name, count in throws.amounts.items():
        handler = None if name == UNCAUGHT else file.catching.find_handler(name, handlers)[0]
        counts[point.edge_for(handler)] += count
    counts[point.normal_edge] = throws.total - sum(counts)
    return _CountedSite(point.vertices, counts, rest_edge=point.normal_edge if throws.at_least else None)


def _sweep(flow: Flow, sites: list[_CountedSite], calls: float, skew: int) -> tuple[list[float], list[float]]:
    """Return the runs of each vertex at the end, and a little before that. They differ if they have not settled.

    A branch without counts divides its runs evenly if `skew` is 0, and in the ratio 1 : 2 : 3 and so on if it is 1.
    """
    site_at = {vertex: site for site in sites for vertex in site.vertices}
    entering = [0.0] * flow.size
    entering[ENTRY] = calls
    carried = [0.0] * len(flow.targets)  # what each edge has added to its target so far
    portions = entering  # what the copies of a site share its counts by
    for sweep in range(_MOST_SWEEPS + _CLOSING_SWEEPS):
        before = entering.copy()
        if sweep == _MOST_SWEEPS:  # With portions that no longer move, the copies at least add up to the counts.
            portions = before
        for vertex in range(flow.size):
            edges = flow.edges(vertex)
            if site := site_at.get(vertex):
                leaving = _runs_leaving(site, vertex, entering, portions)
            else:
                ratios = [1 + skew * position for position in range(len(edges))]
                leaving = [entering[vertex] * ratio / sum(ratios) for ratio in ratios]
            for edge, runs in zip(edges, leaving, strict=False):
                entering[flow.targets[edge]] += runs - carried[edge]
                carried[edge] = runs
        if all(map(_is_at_rest, before, entering)):
            break
    return entering, before if portions is entering else portions


def _is_at_rest(old: float, new: float) -> bool:
    """Compare far more strictly than `count_runs` does, so that stopping early cannot make its two results differ."""
    return math.isclose(old, new, rel_tol=1e-13, abs_tol=1e-11)


def _runs_leaving(site: _CountedSite, vertex: int, entering: list[float], portions: list[float]) -> list[float]:
    """Return the runs along each edge of one of a site's vertices."""
    if _EVERY_RUN in site.counts:
        return [entering[vertex] if count else 0 for count in site.counts]
    total = sum(portions[copy] for copy in site.vertices)
    share = portions[vertex] / total if total > NEGLIGIBLE_RUNS else 1 / len(site.vertices)
    leaving = [count * share for count in site.counts]
    if site.rest_edge is not None:
        leaving[site.rest_edge] = 0
        leaving[site.rest_edge] = max(entering[vertex] - sum(leaving), 0)
    return leaving
