"""What a recording says of each method that ran."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cfgprob.engine.batch import Solved, solve_methods
from cfgprob.frontends.java import read_java
from cfgprob.frontends.sites import UNCAUGHT, Condition, Handler, Operand, Switch, Try
from cfgprob.profiles.format.model import Basis, Counts
from cfgprob.profiles.loading import load_evidence
from cfgprob.profiles.matching.facts import gather
from cfgprob.profiles.weighing.weighing import weigh
from cfgprob.project.discovery import find_files
from cfgprob.project.project import Project


class Recording(NamedTuple):
    name: str
    family: str
    methods: list[Solved]  # under the recorded counts


def observe(name: str, family: str, sources: Path, profile: Path) -> Recording:
    """Keeps the methods that ran and have a branch or a `catch`."""
    project, methods = Project(find_files([str(sources)])[0], [load_evidence(str(profile))]), []
    evidence = project.evidence[0]
    for each in project.files:
        file = read_java(each.read(), project.library, evidence.needs_detail)
        matches = [evidence.match(file)]
        kept = [flow for flow in file.flows if (flow.branches or flow.tries) and gather(matches, flow).calls]
        methods += solve_methods([weigh(file, flow, gather(matches, flow)) for flow in kept])
    return Recording(name, family, methods)


def conditions(method: Solved) -> Iterator[Condition]:
    return (each for each in method.flow.branches if isinstance(each, Condition) and each.kind != "assert")


def operand_counts(method: Solved, condition: Condition, operand: Operand) -> Counts | None:
    """None if it never ran."""
    entries = method.weights.facts.branches
    entry = entries.get(operand) or (entries.get(condition) if len(condition.operands) == 1 else None)
    if not (entry and entry.counts and entry.counts.total and entry.basis == Basis.PROFILE):
        return None
    flipped = operand not in entries and operand.on_true is False
    return Counts(entry.counts.false, entry.counts.true) if flipped else entry.counts


def whole_counts(method: Solved, condition: Condition) -> Counts | None:
    if entry := method.weights.facts.branches.get(condition):
        return entry.counts if entry.counts and entry.counts.total and entry.basis == Basis.PROFILE else None
    ends = {True: 0.0, False: 0.0}
    for operand in condition.operands:
        counts = operand_counts(method, condition, operand) or Counts(0, 0)
        for target, count in ((operand.on_true, counts.true), (operand.on_false, counts.false)):
            if isinstance(target, bool):
                ends[target] += count
    return Counts(ends[True], ends[False]) if any(ends.values()) else None


def case_shares(method: Solved) -> Iterator[tuple[Switch, list[float]]]:
    """Of the switches that ran and have no guard."""
    for switch in method.flow.branches:
        plain = isinstance(switch, Switch) and switch.kind == "switch" and len(switch.stages) == 1
        if plain and method.weights.origins[switch].basis == Basis.PROFILE:
            yield switch, method.weights.get(switch.stages[0].vertices[0])


def handler_shares(method: Solved) -> Iterator[tuple[Try, list[float]]]:
    """For each `try` that ran: per entry, how often each handler got an exception that no `throw` there made."""
    facts, caught = method.weights.facts, dict[Handler | None, float]()
    for step, entry in facts.throws.items():
        handlers = list(step.within.all_handlers()) if step.within else []
        for name, count in entry.throws.amounts.items():
            if name != UNCAUGHT:
                handler = method.file.catching.find_handler(name, handlers)[0]
                caught[handler] = caught.get(handler, 0) + count
    for site in method.flow.tries:
        if entries := method.numbers(site.statement)[1] * (facts.calls or 0):
            yield site, [min(caught.get(handler, 0) / entries, 1) for handler in site.handlers]
