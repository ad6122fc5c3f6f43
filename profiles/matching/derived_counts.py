"""Completes the `throws` counts of a method, from how often each of its throw points ran.

A recording counts a call's exceptions, but two numbers that weighing needs can be missing:

- How often the call ran in all, where the profile gives only a minimum, as in `of: 10+`.
- For a call in a loop's condition, how many of its exceptions came in the loop's first test.

`run_counts.py` works out from the other counts how often each vertex ran, which gives both. Take `send()` in
`if (keep) send();`, with `throws: {IOException: 4}, of: 10+`. If `keep` was true 40 times, then 4 of 40 runs threw.
"""

import math

from msgspec.structs import replace

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import LOOPS, Condition, ThrowPoint
from cfgprob.profiles.format.model import Counts, Shares
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.run_counts import NEGLIGIBLE_RUNS, count_runs, counts_of, sites_in, stand_in

__all__ = ["derive_counts", "stand_in"]

_RELATIVE_ERROR = 1e-12  # what rounding may have added to a derived count


def derive_counts(file: FileFlows, flow: Flow, facts: Facts) -> Facts:
    """Complete the `throws` counts in `facts` where the other counts allow it, and return the same `facts`."""
    if not facts.throws or not facts.calls:
        return facts
    throwing_loops = _loops_whose_test_throws(flow, facts)
    has_minimum = any(entry.throws and entry.throws.at_least for entry in facts.throws.values())
    if not throwing_loops and not has_minimum:
        return facts
    # The exceptions were counted in the recorded run, so its counts apply even where an assumption replaces them.
    recorded = replace(facts, branches=facts.branches | facts.overruled)
    runs = count_runs(file, flow, recorded)
    _complete_totals(facts, runs)
    for loop in throwing_loops:
        if all(vertex in runs for operand in loop.operands for vertex in operand.first_vertices):
            _split_first_test(flow, loop, recorded, facts, runs)
    return facts


def _loops_whose_test_throws(flow: Flow, facts: Facts) -> list[Condition]:
    loops = []
    for branch in flow.branches:
        if not isinstance(branch, Condition) or branch.kind not in LOOPS:
            continue
        has_first_test = branch.kind != "do"
        if has_first_test and any(_is_in_test(point, branch) for point in facts.throws):
            loops.append(branch)
    return loops


def _is_in_test(point: ThrowPoint, loop: Condition) -> bool:
    """Return whether a throw point is evaluated as part of each of a loop's tests."""
    if loop.kind == "foreach" and not point.implied:
        return False  # What a for-each runs over is evaluated once. Only the hidden `next()` is in its test.
    return loop.start <= point.start and point.end <= loop.end


def _complete_totals(facts: Facts, runs: dict[int, float]) -> None:
    """Replace each total that is only a minimum by the true number of runs, where that is known."""
    for point, entry in facts.throws.items():
        if entry.throws and entry.throws.at_least and all(vertex in runs for vertex in point.vertices):
            derived = _round_if_nearly_whole(sum(runs[vertex] for vertex in point.vertices))
            total = max(derived, entry.throws.total or 0)
            facts.throws[point] = replace(entry, throws=Shares(entry.throws.amounts, total))


def _split_first_test(flow: Flow, loop: Condition, recorded: Facts, facts: Facts, runs: dict[int, float]) -> None:
    """Set `Shares.first` for the throw points in a loop's condition.

    If the loop was reached 10 times, and only 7 first tests came to a result, then the other 3 threw.
    """
    point_before = {}  # for the vertex of an operand in the first test: the throw point that evaluates the operand
    for candidate in flow.throw_points:
        if _is_in_test(candidate, loop):
            point_before[flow.targets[flow.edge(candidate.vertices[0], candidate.normal_edge)]] = candidate
    split_entries = {}
    for operand in loop.operands:
        _, first_tests = counts_of(recorded, loop, operand)
        point = point_before.get(operand.first_vertices[0])
        # One vertex is in the first test and one in the later tests. With more, a `finally` has copied the loop.
        if not first_tests or not point or len(point.vertices) != 2:
            continue
        throws = facts.throws[point].throws if point in facts.throws else None
        thrown_in_all = sum(throws.amounts.values()) if throws and throws.total is not None else 0
        thrown_first = _round_if_nearly_whole(runs.get(point.vertices[0], math.inf)) - first_tests.total
        if not -NEGLIGIBLE_RUNS <= thrown_first <= thrown_in_all * (1 + _RELATIVE_ERROR) + NEGLIGIBLE_RUNS:
            _forget_first_tests(loop, facts)  # The counts contradict one another.
            return
        if throws and thrown_in_all:
            first = Counts(min(max(thrown_first, 0), thrown_in_all), first_tests.total)
            split_entries[point] = replace(facts.throws[point], throws=replace(throws, first=first))
    facts.throws.update(split_entries)


def _forget_first_tests(loop: Condition, facts: Facts) -> None:
    """Let all the loop's tests have one probability, which still gives the right number of visits."""
    for site in sites_in(loop):
        entry = facts.branches.get(site)
        if entry and entry.first_tests is not None:
            facts.branches[site] = replace(entry, skipped=None, first_tests=None)


def _round_if_nearly_whole(runs: float) -> float:
    if runs < math.inf and math.isclose(runs, round(runs), rel_tol=_RELATIVE_ERROR, abs_tol=NEGLIGIBLE_RUNS):
        return round(runs)
    return runs
