"""How often each step ran, worked out from a method's calls and the counts of its branches and exceptions.

What enters a vertex leaves it. A branch's counts are known outright, so a sweep in source order carries them forward,
and a second brings them round the loops. A site with several copies shares its counts out by what enters each.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from cfgprob.frontends.flow import ENTRY, FileFlows, Flow
from cfgprob.frontends.sites import LOOPS, UNCAUGHT, Condition, Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, Shares
from cfgprob.profiles.matching.facts import Branch, Facts

_MOST_SWEEPS = 50


class _Site(NamedTuple):
    vertices: list[int]
    amounts: list[float]  # per edge
    open: bool = False  # the first edge takes what the others leave


def derive_counts(file: FileFlows, flow: Flow, facts: Facts) -> Facts:
    """Fills in what `throws` counts leave unsaid: a true `of`, and how many of them a loop's first test threw."""
    if not (facts.throws and facts.calls):
        return facts
    loops = [each for each in flow.branches if isinstance(each, Condition) and each.kind in LOOPS - {"do"}]
    throwing = [loop for loop in loops if any(_is_in_test(step, loop) for step in facts.throws)]
    if not (throwing or any(entry.throws and entry.throws.at_least for entry in facts.throws.values())):
        return facts
    counted = replace(facts, branches=facts.branches | facts.overruled)
    runs = _count_runs(file, flow, counted)
    for step, entry in facts.throws.items():
        if entry.throws and entry.throws.at_least and all(vertex in runs for vertex in step.vertices):
            total = max(_tidy(sum(runs[vertex] for vertex in step.vertices)), entry.throws.total or 0)
            facts.throws[step] = replace(entry, throws=Shares(entry.throws.amounts, total))
    for loop in throwing:
        if all(vertex in runs for operand in loop.operands for vertex in operand.first_vertices):
            _split_first_test(flow, loop, counted, facts, runs)
    return facts


def _is_in_test(step: ThrowPoint, loop: Condition) -> bool:
    inside = loop.start <= step.start and step.end <= loop.end
    return inside and (loop.kind != "foreach" or bool(step.implied))


def _split_first_test(flow: Flow, loop: Condition, counted: Facts, facts: Facts, runs: dict[int, float]) -> None:
    """What enters an operand's step in the first test, and is not among its `entries`, was thrown there.

    Where that cannot be, all tests get one chance instead, which keeps the visits right.
    """
    steps = {
        flow.targets[flow.edge_offsets[step.vertices[0]]]: step for step in flow.throw_points if _is_in_test(step, loop)
    }
    settled = {}
    for operand in loop.operands:
        first = _tests(counted, loop, operand)[1]
        step = steps.get(operand.first_vertices[0])
        if not (first and step and len(step.vertices) == 2):
            continue
        throws = facts.throws[step].throws if step in facts.throws else None
        thrown = _tidy(runs.get(step.vertices[0], math.inf)) - first.total
        most = sum(throws.amounts.values()) if throws and throws.total is not None else 0
        if not -1e-9 <= thrown <= most * (1 + 1e-12) + 1e-9:
            for site in _inside(loop):
                if (entry := facts.branches.get(site)) and entry.first_tests is not None:
                    facts.branches[site] = replace(entry, skipped=None, first_tests=None)
            return
        if throws and most:
            split = Counts(min(max(thrown, 0), most), first.total)
            settled[step] = replace(facts.throws[step], throws=replace(throws, first=split))
    facts.throws.update(settled)


def _inside(condition: Condition) -> list[Branch]:
    return [condition, *condition.parts, *condition.operands]


def _tidy(runs: float) -> float:
    return round(runs) if runs < math.inf and math.isclose(runs, round(runs), rel_tol=1e-12, abs_tol=1e-9) else runs


def _count_runs(file: FileFlows, flow: Flow, facts: Facts) -> dict[int, float]:
    """Per vertex, where that does not depend on a branch without counts."""
    sites = list(_sites(file, flow, facts))
    one, other = (_sweep(flow, sites, facts.calls or 0, bias) for bias in (1, 2))
    return {vertex: runs for vertex, runs in enumerate(one) if math.isclose(runs, other[vertex], abs_tol=1e-9)}


def stand_in(condition: Condition, operand: Operand) -> tuple[Condition | Operand, bool]:
    """The site whose entry holds an operand's counts, and whether that is true when the operand is false."""
    if condition.operands == [operand] and condition.first_operand is operand and operand.on_true != operand.on_false:
        return condition, operand.on_true is False
    alike = (part for part in condition.parts if (part.start, part.end) == (operand.start, operand.end))
    return next(alike, operand), False


def _tests(facts: Facts, condition: Condition, operand: Operand) -> tuple[Counts | None, Counts | None]:
    """All of an operand's, and those in a loop's first test."""
    site, flipped = (operand, False) if operand in facts.branches else stand_in(condition, operand)
    entry = facts.branches.get(site)
    if not (entry and entry.counts):
        return None, None
    counts, first = entry.counts, None
    if entry.first_tests is not None and isinstance(entry.skipped, float | int):
        first = Counts(entry.first_tests - entry.skipped, entry.skipped)
    if flipped:
        return Counts(counts.false, counts.true), first and Counts(first.false, first.true)
    return counts, first


def _sites(file: FileFlows, flow: Flow, facts: Facts) -> Iterator[_Site]:
    for branch in flow.branches:
        if isinstance(branch, Switch):
            yield from _stages(file, branch, facts)
            continue
        for operand in branch.operands:
            counts, first = _tests(facts, branch, operand)
            if counts and first and operand.first_vertices:
                yield _Site(operand.first_vertices, [first.true, first.false])
                yield _Site(operand.vertices, [counts.true - first.true, counts.false - first.false])
            elif counts:
                yield _Site([*operand.first_vertices, *operand.vertices], [counts.true, counts.false])
        if branch.gates:
            skips = (facts.branches[each].skipped for each in _inside(branch) if each in facts.branches)
            off = next((each for each in skips if isinstance(each, float | int)), 0)
            yield _Site(list(branch.gates), [0, off], open=True)
    for step in flow.throw_points:
        yield _step(file, flow, step, entry.throws if (entry := facts.throws.get(step)) else None)


def _stages(file: FileFlows, switch: Switch, facts: Facts) -> Iterator[_Site]:
    if switch.chosen is not None:
        for stage in switch.stages:  # a closed site of nothing would lose the flow
            yield _Site(stage.vertices, [math.inf if each == switch.chosen else 0 for each in stage.cases])
        return
    entry = facts.branches.get(switch)
    if not (entry and entry.cases and entry.cases.total is not None):
        return
    amounts = {file.source.key(label): amount for label, amount in entry.cases.amounts.items()}
    for stage in switch.stages:
        ways = []
        for case in switch.cases[stage.cases.start : stage.cases.stop]:
            tested = case.guard and case.guard.operands and _tests(facts, case.guard, case.guard.operands[0])[0]
            ways.append(tested.total if tested else amounts.get(file.source.key(", ".join(case.labels)), 0))
        yield _Site(stage.vertices, ways if stage is switch.stages[-1] else [*ways, 0])


def _step(file: FileFlows, flow: Flow, step: ThrowPoint, throws: Shares | None) -> _Site:
    ways = [0.0] * (flow.edge_offsets[step.vertices[0] + 1] - flow.edge_offsets[step.vertices[0]])
    if not throws or throws.total is None:
        return _Site(step.vertices, ways, open=True)
    handlers = list(step.within.all_handlers()) if step.within else []
    for name, amount in throws.amounts.items():
        handler = None if name == UNCAUGHT else file.catching.find_handler(name, handlers)[0]
        ways[2 + handlers.index(handler) if handler else -1] += amount
    ways[0] = throws.total - sum(ways)
    return _Site(step.vertices, ways, open=throws.at_least)


def _sweep(flow: Flow, sites: list[_Site], calls: float, bias: int) -> list[float]:
    """A branch without counts favours its later edges by `bias`. All is NaN if the sweeps do not settle."""
    first, targets = flow.edge_offsets, flow.targets
    site_at = {vertex: site for site in sites for vertex in site.vertices}
    entering, carried = [0.0] * flow.size, [0.0] * len(targets)
    entering[ENTRY] = calls
    for _ in range(_MOST_SWEEPS):
        before = entering.copy()
        for vertex in range(flow.size):
            edges = range(first[vertex], first[vertex + 1])
            if site := site_at.get(vertex):
                leaving = _leave(site, vertex, entering)
            else:
                odds = [1 + (bias - 1) * number for number in range(len(edges))]
                leaving = [entering[vertex] * each / sum(odds) for each in odds]
            for edge, amount in zip(edges, leaving, strict=False):
                entering[targets[edge]] += amount - carried[edge]
                carried[edge] = amount
        if all(math.isclose(old, new, rel_tol=1e-13, abs_tol=1e-11) for old, new in zip(before, entering, strict=True)):
            return entering
    return [new if math.isclose(old, new) else math.nan for old, new in zip(before, entering, strict=True)]


def _leave(site: _Site, vertex: int, entering: list[float]) -> list[float]:
    if math.inf in site.amounts:
        return [entering[vertex] if amount else 0 for amount in site.amounts]
    total = sum(entering[each] for each in site.vertices)
    share = entering[vertex] / total if total > 1e-9 else 1 / len(site.vertices)
    leaving = [amount * share for amount in site.amounts]
    if site.open:
        leaving[0] = max(entering[vertex] - sum(leaving[1:]), 0)
    return leaving
