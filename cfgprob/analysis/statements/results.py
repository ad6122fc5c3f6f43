"""Turns solved methods into the public classes of `cfgprob.results`, which `analyze` returns and the reports show.

A solved method has numbers for vertices and edges. This module gives them to statements and branches, with lines and
columns. Much of it runs for every statement of a project, so it is written with speed in mind.
"""

import math
from typing import Any

from cfgprob import results
from cfgprob.analysis.statements.exceptions import describe_endings, find_throwing_calls
from cfgprob.analysis.statements.zero_counts import count_unseen
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Answer, Question
from cfgprob.frontends.sites import Case, Condition, Operand, Switch
from cfgprob.profiles.format.model import Basis, Probability
from cfgprob.profiles.weighing.compound import probability_of
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.results import BASES


class ResultsQuestion(Question[Answer]):
    """The base class of questions whose answers are made from `results.File`s, such as a file's JSON or its table."""

    def __init__(self, bounds: bool = False, confidence: float | None = None) -> None:
        self.bounds = bounds or confidence is not None  # whether statements get `reach_min` and `reach_max`
        self.confidence = confidence  # the confidence level, such as 0.95, at which counts are taken as ranges

    def describe(self, files: list[SolvedFile]) -> list[results.File]:
        described = [describe_file(file) for file in files]
        if self.bounds:
            _add_bounds(files, described, self.confidence)
        return described


class DescribeFiles(ResultsQuestion[results.File]):
    """Answers with the `results.File`s themselves."""

    def answer(self, files: list[SolvedFile]) -> list[results.File]:
        return self.describe(files)

    def answer_type(self) -> Any:
        return results.File


def _add_bounds(files: list[SolvedFile], described: list[results.File], confidence: float | None) -> None:
    from cfgprob.analysis.bounds.solve import bound_methods  # Only a run that asks for bounds loads them.

    methods = []
    for file in files:
        methods += file.methods
    all_bounds = iter(bound_methods(methods, confidence))
    for file, result in zip(files, described, strict=True):
        for method in result.methods:
            bounds = next(all_bounds)
            for statement, least, most in zip(method.statements, bounds.least, bounds.most, strict=True):
                statement.reach_min = least
                statement.reach_max = most
            if bounds.problem:
                file.problems.append(bounds.problem)


def describe_file(file: SolvedFile) -> results.File:
    return results.File(file.flows.source.path, [describe_method(method) for method in file.methods])


def describe_method(method: Solved) -> results.Method:
    """Describe a method. The result's lists are in the order of `flow.statements` and `flow.all_branches()`."""
    flow = method.flow
    source = method.source
    facts = method.weights.facts
    statements = []
    for statement in flow.statements:
        reach, visits, basis = method.numbers(statement)
        line, column, end_line = source.span(statement.start, statement.end)
        statements.append(results.Statement(line, column, end_line, statement.kind, reach, visits, BASES[basis]))
    if method.approximate:
        for statement, result in zip(flow.statements, statements, strict=True):
            result.approximate = statement in method.approximate
    may_have_counts = facts.branches or facts.calls or facts.throws
    if may_have_counts and 0 in method.reach:
        _mark_unseen(method, statements)
    branches = []
    if flow.branches:  # A fast path: most methods have none.
        branches = [describe_branch(method, branch) for branch in flow.all_branches()]
    line = source.line(flow.name_start)
    described = results.Method(flow.id, line, facts.calls, method.width, statements, branches, describe_endings(method))
    if facts.throws:
        described.throwing_calls = list(find_throwing_calls(method).values())
    return described


def _mark_unseen(method: Solved, described: list[results.Statement]) -> None:
    """Set `unseen_in` on the statements whose reach is 0 only because the counts never saw them run."""
    missed_runs = count_unseen(method)
    for statement, result in zip(method.flow.statements, described, strict=True):
        if result.reach == 0 and result.basis == "profile":
            runs = sum(missed_runs.get(vertex, 0) for vertex in statement.vertices)
            result.unseen_in = runs or None


def describe_branch(method: Solved, branch: Condition | Switch) -> results.Branch:
    source = method.source
    line, column = source.locate(branch.start)
    when = source.quote(branch.start, branch.end)
    if isinstance(branch, Switch):
        cases = share_cases(method, branch)
        basis = method.weights.origins[branch].basis
        return results.Branch(line=line, column=column, kind=branch.kind, when=when, cases=cases, basis=BASES[basis])
    probability, basis = _probability_and_basis(method, branch)
    return results.Branch(
        line=line, column=column, kind=branch.kind, when=when, probability=probability, basis=BASES[basis]
    )


def _probability_and_basis(method: Solved, condition: Condition) -> tuple[float, Basis]:
    """Return the share of a condition's tests that are true, and the weakest basis among its operands."""
    weights = method.weights
    first = condition.first_operand
    if isinstance(first, bool) or not condition.operands:  # Constants decide it.
        return float(first is condition.yes), Basis.STRUCTURE
    if len(condition.operands) == 1 and not first.first_vertices and first.on_true is not first.on_false:
        # A fast path for most conditions: one operand, and no loop. The answer is on one of the operand's two edges,
        # of which the first is for true. It is the second edge if the condition negates the operand.
        position = 0 if first.on_true is condition.yes else 1
        edge = method.flow.edge_offsets[first.vertices[0]] + position
        return weights.probabilities[edge], weights.origins[first].basis
    basis = max([weights.origins[operand].basis for operand in condition.operands])
    return share_true(method, condition).true, basis


def share_true(method: Solved, condition: Condition) -> Probability:
    """Return the share of all a condition's tests that are true.

    A loop's first test may have a probability of its own, and then the two are averaged by how often each runs. In
    `for (int i = 0; i < 4; i++)`, one first test is always true and four later ones are 75% true, which makes 80%.
    """
    later = _probability(method.weights, condition)
    start = condition.first_operand
    if not isinstance(start, Operand) or not start.first_vertices:  # It is not a loop's condition.
        return later
    first = _probability(method.weights, condition, first=True)
    if first == later:
        return later
    first_tests = method.total_visits(start.first_vertices)
    later_tests = method.total_visits(start.vertices)
    if later_tests == math.inf and first_tests < math.inf:  # The loop never ends, so its first test does not count.
        return later
    if not 0 < first_tests + later_tests < math.inf:
        # The loop is never reached, or reached endlessly often, so the visits do not tell. If nothing but the
        # condition left the loop, each first test would be followed by first.true / later.false later ones.
        first_tests = later.false
        later_tests = first.true
    all_tests = first_tests + later_tests
    weight = first_tests / all_tests if all_tests else 1
    return Probability(
        weight * first.true + (1 - weight) * later.true, weight * first.false + (1 - weight) * later.false
    )


def _probability(weights: Weights, condition: Condition, first: bool = False) -> Probability:
    """Return the probability of a whole condition: in a loop's `first` test, or else in any other."""
    return probability_of(condition, {operand: weights.probability(operand, first) for operand in condition.operands})


def share_cases(method: Solved, switch: Switch) -> dict[str, float]:
    """Return the share of a switch's runs that end in each case, by label.

    A run ends in a guarded case only if the guard holds. Otherwise it goes on to the next stage of the switch. So a
    case that matches half of the runs, with a guard that holds in 40% of those, gets 20% and leaves 80% for the rest.
    """
    weights = method.weights
    shares: dict[str, float] = {}
    arriving = 1.0  # the share of the runs that get to this stage
    for stage in switch.stages:
        probabilities = weights.get(stage.vertices[0])
        passed_on = sum(probabilities[len(stage.cases) :])  # on the edge to the next stage, if there is one
        for number, matching in zip(stage.cases, probabilities, strict=False):
            case = switch.cases[number]
            ending_here = matching
            if case.guard:
                guard = _probability(weights, case.guard)
                ending_here = matching * guard.true
                passed_on += matching * guard.false
            for label, part in zip(case.labels, _split_among_labels(weights, case), strict=True):
                shares[label] = shares.get(label, 0) + arriving * ending_here * part
        arriving *= passed_on
    return shares


def _split_among_labels(weights: Weights, case: Case) -> list[float]:
    """Return each label's part of a case's runs. The parts are even, unless the profile tells the labels apart."""
    stated = [weights.labels.get((case, label), 0.0) for label in case.labels]
    if not any(stated):
        return [1 / len(stated)] * len(stated)
    total = sum(stated)
    return [amount / total for amount in stated]
