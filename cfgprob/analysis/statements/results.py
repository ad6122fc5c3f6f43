"""Solved methods as `results`."""

import math
from typing import Any

from cfgprob import results
from cfgprob.analysis.statements.zero_counts import count_unseen
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Answer, Question
from cfgprob.frontends.sites import Condition, Operand, Switch
from cfgprob.profiles.format.model import Basis, Probability
from cfgprob.profiles.weighing.compound import probability_of
from cfgprob.results import BASES


class Describing(Question[Answer]):
    """A question whose answers are made from the described files. A `confidence` implies `bounds`."""

    def __init__(self, bounds: bool = False, confidence: float | None = None) -> None:
        self.bounds, self.confidence = bounds or confidence is not None, confidence

    def describe(self, files: list[SolvedFile]) -> list[results.File]:
        described = [describe_file(file) for file in files]
        if self.bounds:
            from cfgprob.analysis.bounds.solve import bound_methods

            found = iter(bound_methods([method for file in files for method in file.methods], self.confidence))
            for file, result in zip(files, described, strict=True):
                for method, bounds in zip(result.methods, found, strict=False):
                    for statement, least, most in zip(method.statements, bounds.least, bounds.most, strict=True):
                        statement.reach_min, statement.reach_max = least, most
                    file.problems += [bounds.problem] if bounds.problem else []
        return described


class Describe(Describing[results.File]):
    def answer(self, files: list[SolvedFile]) -> list[results.File]:
        return self.describe(files)

    def answer_type(self) -> Any:
        return results.File


def describe_file(file: SolvedFile) -> results.File:
    return results.File(file.flows.source.path, [describe_method(method) for method in file.methods])


def describe_method(method: Solved) -> results.Method:
    """Its statements are in step with `method.flow.statements`, and its branches with `all_branches()`."""
    flow, source, facts = method.flow, method.weights.file.source, method.weights.facts
    span, make, statements = source.span, results.Statement, []
    for statement in flow.statements:
        reach, visits, level = method.numbers(statement)
        line, column, end_line = span(statement.start, statement.end)
        statements.append(make(line, column, end_line, statement.kind, reach, visits, BASES[level]))
    if (facts.branches or facts.calls or facts.throws) and 0 in method.reach:
        chances = count_unseen(method)
        for statement, result in zip(flow.statements, statements, strict=True):
            if not result.reach and result.basis == "profile":
                result.unseen_in = sum(chances.get(vertex, 0) for vertex in statement.vertices) or None
    branches = [describe_branch(method, branch) for branch in flow.all_branches()] if flow.branches else []
    return results.Method(flow.id, source.line(flow.name_start), facts.calls, method.width, statements, branches)


def describe_branch(method: Solved, branch: Condition | Switch) -> results.Branch:
    source, origins = method.weights.file.source, method.weights.origins
    line, column = source.locate(branch.start)
    when = source.quote(branch.start, branch.end)
    if isinstance(branch, Switch):
        cases, basis = share_cases(method, branch), BASES[origins[branch].basis]
        return results.Branch(line=line, column=column, kind=branch.kind, when=when, cases=cases, basis=basis)
    if isinstance(branch.first_operand, bool) or not branch.operands:
        probability, level = float(branch.first_operand is branch.yes), Basis.STRUCTURE
    elif (
        len(branch.operands) == 1
        and not (only := branch.first_operand).first_vertices
        and only.on_true is not only.on_false
    ):
        edge = method.flow.edge_offsets[only.vertices[0]] + (
            only.on_true is not branch.yes
        )  # a short cut for most branches
        probability, level = method.weights.probabilities[edge], origins[only].basis
    else:
        probability = share_true(method, branch).true
        level = max([origins[operand].basis for operand in branch.operands])
    return results.Branch(
        line=line, column=column, kind=branch.kind, when=when, probability=probability, basis=BASES[level]
    )


def share_true(method: Solved, condition: Condition) -> Probability:
    """Of all the condition's tests, a loop's first ones included."""
    weights, start = method.weights, condition.first_operand
    later = probability_of(condition, {operand: weights.probability(operand) for operand in condition.operands})
    if not isinstance(start, Operand) or not start.first_vertices:
        return later
    first = probability_of(
        condition, {operand: weights.probability(operand, first=True) for operand in condition.operands}
    )
    firsts, laters = (sum(method.visits[each] for each in copies) for copies in (start.first_vertices, start.vertices))
    if first == later or (laters == math.inf and firsts < math.inf):
        return later
    if not 0 < firsts + laters < math.inf:  # as if nothing else left the loop
        firsts, laters = later.false, first.true
    weight = firsts / (firsts + laters) if firsts + laters else 1
    return Probability(
        weight * first.true + (1 - weight) * later.true, weight * first.false + (1 - weight) * later.false
    )


def share_cases(method: Solved, switch: Switch) -> dict[str, float]:
    """By label. Labels that lead to the same place share its runs evenly, unless the profile tells them apart."""
    weights, left = method.weights, 1.0
    shares: dict[str, float] = {}
    for stage in switch.stages:
        ways = weights.get(stage.vertices[0])
        passed_on = sum(ways[len(stage.cases) :])
        for number, way in zip(stage.cases, ways, strict=False):
            case = switch.cases[number]
            if case.guard:
                passes = probability_of(
                    case.guard, {operand: weights.probability(operand) for operand in case.guard.operands}
                )
                way, passed_on = way * passes.true, passed_on + way * passes.false
            parts = [weights.labels.get((case, label), 0.0) for label in case.labels]
            for label, part in zip(case.labels, parts, strict=True):
                shares[label] = shares.get(label, 0) + left * way * (
                    part / sum(parts) if any(parts) else 1 / len(parts)
                )
        left *= passed_on
    return shares
