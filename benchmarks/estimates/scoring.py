"""Sets predictions beside what was recorded."""

from collections.abc import Iterator
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.stats import rankdata

from benchmarks.estimates import baselines
from benchmarks.estimates.observing import (
    Recording,
    case_shares,
    conditions,
    handler_shares,
    operand_counts,
    whole_counts,
)
from cfgprob.analysis.statements.results import share_true
from cfgprob.engine.batch import Solved, solve_methods
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import LOOPS, Condition, Operand
from cfgprob.profiles.estimates.model import Model
from cfgprob.profiles.format.model import Probability
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.weighing.compound import probability_of
from cfgprob.profiles.weighing.weighing import weigh

PREDICTORS = ("Coin", "Wu–Larus", "LLVM-style", "cfgprob", "Perfect")
BRANCH = np.dtype([("runs", float), ("rate", float), ("loop", bool), *((name, float) for name in PREDICTORS)])
_FEWEST_STATEMENTS = 5


class Scores(NamedTuple):
    """Of one project."""

    name: str
    wholes: np.ndarray  # of `BRANCH`
    operands: np.ndarray
    ranks: list[tuple[float, float]]  # per method: Spearman's correlation with the model, and with no weights at all
    cases: list[tuple[float, float]]  # per switch: the squared error of the model, and of equal shares
    handlers: list[tuple[float, float]]  # the estimate, and the recorded rate


def score(recording: Recording, model: Model) -> Scores:
    scores = Scores(recording.name, [], [], [], [], [])
    plain = Model({"first test": 220, "later test": 220, "catch": -390})  # coins, 10 passes, 2% for a catch
    guesses = _solve(recording.methods, model), _solve(recording.methods, plain)
    for recorded, guessed, flipped in zip(recording.methods, *guesses, strict=True):
        around = Surroundings(recorded.file, recorded.flow)
        for condition in conditions(recorded):
            _score_condition(scores, recorded, guessed, around, condition)
        scores.ranks.extend(_correlate(recorded, guessed, flipped))
        for switch, shares in case_shares(recorded):
            errors = np.array(shares) - guessed.weights.get(switch.stages[0].vertices[0])
            scores.cases.append(((errors**2).sum(), ((np.array(shares) - 1 / len(shares)) ** 2).sum()))
        for site, shares in handler_shares(recorded):
            scores.handlers.extend(zip(model.guess_handlers(around, site)[0], shares, strict=True))
    return scores._replace(wholes=np.array(scores.wholes, BRANCH), operands=np.array(scores.operands, BRANCH))


def misses(branches: np.ndarray, predictor: str) -> np.ndarray:
    """Per branch: the share of its runs that went the way predicted as less likely. A tie misses half."""
    return 0.5 + np.sign(branches[predictor] - 0.5) * (0.5 - branches["rate"])


def errors(branches: np.ndarray, predictor: str) -> np.ndarray:
    return (branches[predictor] - branches["rate"]) ** 2


def _solve(methods: list[Solved], model: Model) -> list[Solved]:
    """As a run with no profile does, but with this model."""
    with patch("cfgprob.profiles.estimates.shipped_model", lambda: model):
        return solve_methods([weigh(each.file, each.flow, Facts()) for each in methods])


def _score_condition(
    scores: Scores, recorded: Solved, guessed: Solved, around: Surroundings, condition: Condition
) -> None:
    if not condition.operands or not (whole := whole_counts(recorded, condition)):
        return
    loop, operands = condition.kind in LOOPS, condition.operands
    classic = [baselines.wu_larus(around, condition), baselines.llvm(around, condition)]
    predictions = [*classic, [_pooled(guessed, operand) for operand in operands]]
    for operand, *chances in zip(operands, *predictions, strict=True):
        if counts := operand_counts(recorded, condition, operand):
            rate = counts.true / counts.total
            scores.operands.append((counts.total, rate, loop, 0.5, *chances, rate))
    if condition.kind != "boolean":
        diagrams = [{each: Probability(p, 1 - p) for each, p in zip(operands, row, strict=True)} for row in classic]
        rate = whole.true / whole.total
        chances = [*(probability_of(condition, each).true for each in diagrams), share_true(guessed, condition).true]
        scores.wholes.append((whole.total, rate, loop, 0.5, *chances, rate))


def _pooled(method: Solved, operand: Operand) -> float:
    """Its chance over a loop's first and later tests together."""
    if not operand.first_vertices:
        return method.weights.probability(operand).true
    vertices = operand.vertices + operand.first_vertices
    visits = [method.visits[vertex] for vertex in vertices]
    chances = [method.weights.get(vertex)[0] for vertex in vertices]
    return float(np.dot(visits, chances) / sum(visits)) if 0 < sum(visits) < np.inf else chances[0]


def _correlate(*methods: Solved) -> Iterator[tuple[float, float]]:
    """Nothing for a short method, or if all its statements ran equally often."""
    statements = methods[0].flow.statements
    if len(statements) >= _FEWEST_STATEMENTS:
        visits = np.array([[method.numbers(each)[1] for each in statements] for method in methods], np.float32)
        ranks = rankdata(visits, axis=1)  # in single precision, so that rounding breaks no ties
        ranks -= ranks.mean(1, keepdims=True)
        lengths = np.sqrt((ranks**2).sum(1))
        if lengths[0]:
            yield tuple(ranks[1:] @ ranks[0] / np.maximum(lengths[1:] * lengths[0], 1e-9))
