"""Fits the weights by penalised logistic regression, in which every branch that ran counts once.

A feature that one family of projects has mostly to itself is more likely a habit of that family than of Java. So
its penalty grows with how concentrated it is, and a feature of fewer than three families gets no weight.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from benchmarks.estimates.observing import Recording, case_shares, conditions, handler_shares, operand_counts
from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import LOOPS, Condition
from cfgprob.profiles.estimates import clues
from cfgprob.profiles.estimates.clues import Clue
from cfgprob.profiles.estimates.model import SCALE

Choice = list[tuple[list[Clue], float]]  # the clues for each outcome, and its share of the runs

PENALTY = 8.0
CONCENTRATION_PENALTY = 0.05
FEWEST_FAMILIES = 3
SMALLEST_WEIGHT = 5
_BASE_RATES = frozenset({"catch", "first test", "later test"})
_BASE_PENALTY = 0.1


class Table(NamedTuple):
    """One row for each outcome of each choice."""

    names: list[str]
    features: sparse.csr_array
    shares: np.ndarray
    choices: np.ndarray
    families: np.ndarray


def tabulate(recordings: list[Recording]) -> Table:
    numbers: dict[Clue, int] = {}
    used, ends, shares, owners, families = [], [0], [], [], []
    for recording in recordings:
        for choice in (choice for method in recording.methods for choice in _choices(method)):
            owner = len(shares)
            for found, share in choice:
                used += [numbers.setdefault(clue, len(numbers)) for clue in found]
                ends.append(len(used))
                shares.append(share)
                owners.append(owner)
                families.append(recording.family)
    names, expansion = _expand(list(numbers))
    rows = sparse.csr_array((np.ones(len(used)), used, ends), (len(shares), len(numbers)))
    return Table(names, rows @ expansion, np.array(shares), np.array(owners), np.array(families))


def fit(table: Table, left_out: frozenset[str] = frozenset()) -> dict[str, int]:
    rows = np.flatnonzero(~np.isin(table.families, list(left_out)))
    _, family, sizes = np.unique(table.families[rows], return_inverse=True, return_counts=True)
    importance = np.minimum(np.sqrt(np.median(sizes) / sizes), 1)[family]  # so that no large family rules
    features = table.features[rows]
    uses = (sparse.csr_array((importance, (family, np.arange(len(rows))))) @ abs(features)).toarray()
    kept = np.flatnonzero((uses > 0).sum(0) >= FEWEST_FAMILIES)
    features, uses = features[:, kept], uses[:, kept]
    names = [table.names[column] for column in kept]
    penalties = PENALTY + CONCENTRATION_PENALTY * (uses**2).sum(0) / uses.sum(0)
    penalties[[name in _BASE_RATES for name in names]] = _BASE_PENALTY
    weights = _minimise(features, table.shares[rows], table.choices[rows], importance, penalties)
    rounded = zip(names, np.rint(weights * SCALE).astype(int).tolist(), strict=True)
    return {name: weight for name, weight in rounded if abs(weight) >= SMALLEST_WEIGHT}


def _minimise(
    features: sparse.csr_array, shares: np.ndarray, choices: np.ndarray, importance: np.ndarray, penalties: np.ndarray
) -> np.ndarray:
    """Cross-entropy of a softmax over each choice's outcomes. The steps are scaled by each weight's curvature."""
    group = np.unique(choices, return_inverse=True)[1]
    transposed = features.T.tocsr()
    scale = 1 / np.sqrt(abs(transposed) @ importance / 5 + penalties)

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        weights = scaled * scale
        odds = np.exp(features @ weights)
        chances = odds / np.bincount(group, odds)[group]
        value = penalties @ weights**2 / 2 - (importance * shares) @ np.log(chances)
        return value, (transposed @ (importance * (chances - shares)) + penalties * weights) * scale

    options = {"maxiter": 200, "ftol": 1e-7}
    return optimize.minimize(loss, np.zeros(len(scale)), jac=True, method="L-BFGS-B", options=options).x * scale


def _expand(found: list[Clue]) -> tuple[list[str], sparse.csr_array]:
    columns: dict[str, int] = {}
    signs, used, ends = [], [], [0]
    for clue in found:
        sign, names = clue[0](*clue[1:])
        used += [columns.setdefault(name, len(columns)) for name in names]
        signs += [float(sign)] * len(names)
        ends.append(len(used))
    return list(columns), sparse.csr_array((signs, used, ends), (len(found), len(columns)))


def _choices(method: Solved) -> Iterator[Choice]:
    around = Surroundings(method.file, method.flow)
    for condition in conditions(method):
        if condition.kind in LOOPS:
            yield from _loop_choices(method, around, condition)
            continue
        for operand, (denies, found) in zip(condition.operands, clues.choice_clues(around, condition), strict=True):
            if counts := operand_counts(method, condition, operand):
                yield _either(found, (counts.false if denies else counts.true) / counts.total)
    for switch, shares in case_shares(method):
        yield list(zip(clues.case_clues(around, switch), shares, strict=True))
    for site, shares in handler_shares(method):
        yield from map(_either, clues.handler_clues(around, site), shares)


def _loop_choices(method: Solved, around: Surroundings, condition: Condition) -> Iterator[Choice]:
    """Only the tests that the source leaves open."""
    for operand, (ends, first, later) in zip(condition.operands, clues.loop_clues(around, condition), strict=True):
        if not operand_counts(method, condition, operand):
            continue
        tests = [(first, operand.first_vertices)] * (operand.first_value is None)
        for found, vertices in tests + [(later, operand.vertices)] * (not condition.trips):
            if any(method.visits[vertex] for vertex in vertices):
                yield _either(found, method.weights.get(vertices[0])[ends])


def _either(found: list[Clue], share: float) -> Choice:
    return [(found, share), ([], 1 - share)]
