"""Weighs a condition: entries for operands first, then for its parts, then for the whole, which holds exactly."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.estimates import estimate_condition
from cfgprob.profiles.format.adding import is_empty
from cfgprob.profiles.format.model import UNKNOWN, Basis, Counts, Probability, ProfileEntry, Range, share
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.compound import ALWAYS, NEVER, OperandProbabilities, fit, probability_of
from cfgprob.profiles.weighing.weights import Weights

_TESTED_FIRST = frozenset({"while", "for", "foreach"})


class Tests(NamedTuple):
    """The chances of a loop's first test and of its later ones. Other conditions have only `later`."""

    first: Probability
    later: Probability


def weigh_condition(weights: Weights, condition: Condition, visits: Sequence[float] | None = None) -> None:
    estimates = estimate_condition(weights.file, weights.flow, condition)
    if condition.gates:
        _weigh_gates(weights, condition)
    if weights.facts.branches and (stated := _stated(weights, condition)):
        _Fitting(weights, condition, estimates, visits).apply(stated)
        return
    for operand, (first, later, origin) in zip(condition.operands, estimates, strict=True):
        weights.origins[operand] = origin
        ends = 1 / condition.trips if condition.trips and later > 0.99 else 1 - later  # which would lose digits
        weights.set(operand.vertices, (later, ends), Basis.ESTIMATE)
        if operand.first_value is not None:
            weights.set(operand.first_vertices, (1.0, 0.0) if operand.first_value else (0.0, 1.0), Basis.STRUCTURE)
        elif operand.first_vertices:
            weights.set(operand.first_vertices, (first, 1 - first), Basis.ESTIMATE)


def _stated(weights: Weights, condition: Condition) -> list[tuple[Operand | Condition, ProfileEntry]]:
    sites: list[Operand | Condition] = [*condition.operands, *condition.parts, condition]
    entries = [(site, weights.facts.branches.get(site)) for site in sites]
    given = [(site, entry) for site, entry in entries if entry and not is_empty(entry)]
    return [(site, entry) for site, entry in given if entry.probability != UNKNOWN or entry.skipped is not None]


def _weigh_gates(weights: Weights, condition: Condition) -> None:
    """An assert is off unless a profile speaks of it. Its `skipped` is how often it was off all the same."""
    entries = [entry for _, entry in _stated(weights, condition)]
    if not entries:
        weights.set(condition.gates, (0.0, 1.0), Basis.STRUCTURE)
        return
    entry = next((each for each in reversed(entries) if each.skipped is not None), entries[-1])
    skipped, counts = entry.skipped, entry.counts
    if isinstance(skipped, Probability):
        enabled = skipped.flipped()
    else:
        enabled = share(counts.total, skipped) if counts and skipped else ALWAYS
    weights.set(condition.gates, (enabled.true, enabled.false), entry.basis)


class _Fitting:
    def __init__(
        self,
        weights: Weights,
        condition: Condition,
        estimates: Sequence[tuple[float, float, Origin]],
        visits: Sequence[float] | None,
    ) -> None:
        self.weights, self.condition, self.visits = weights, condition, visits
        self.first: OperandProbabilities = {}
        self.later: OperandProbabilities = {}
        self.provisional = False
        for operand, (first, later, origin) in zip(condition.operands, estimates, strict=True):
            self.first[operand], self.later[operand] = Probability(first, 1 - first), Probability(later, 1 - later)
            weights.origins[operand] = origin
        self.known = {
            each: ALWAYS if each.first_value else NEVER for each in self.first if each.first_value is not None
        }

    def apply(self, stated: list[tuple[Operand | Condition, ProfileEntry]]) -> None:
        weights, fixed = self.weights, set[Operand]()
        for site, entry in stated:
            operands = [site] if isinstance(site, Operand) else site.operands
            tests, origin = self._read(site, entry), _origin(entry, weights.smoothing)
            if isinstance(site, Operand):
                self.first[site], self.later[site] = tests
            elif not fit(site, self.later, tests.later, fixed):
                weights.problems.append(entry.problem("constants decide this condition otherwise: remove the entry"))
                continue
            elif self.condition.kind in _TESTED_FIRST:
                self.first.update({} if self.provisional else self.known)
                fit(site, self.first, tests.first, fixed | self.known.keys())
            fixed.update(operands)
            weights.origins.update(dict.fromkeys([*operands, site], origin))
        self._write()
        if self.provisional:
            weights.calibrations.append(partial(weigh_condition, weights, self.condition))

    def _write(self) -> None:
        for operand, later in self.later.items():
            first, basis = self.first[operand], self.weights.origins[operand].basis
            self.weights.set(operand.vertices, (later.true, later.false), basis)
            if operand in self.known and not self.provisional:
                first, basis = self.known[operand], Basis.STRUCTURE
            self.weights.set(operand.first_vertices, (first.true, first.false), basis)

    def _read(self, site: Operand | Condition, entry: ProfileEntry) -> Tests:
        guess, forced = self._guess(site)
        if entry.counts:
            return self._read_counts(site, entry, entry.counts, guess, forced)
        first = entry.skipped.flipped() if isinstance(entry.skipped, Probability) else None
        first = first if self.condition.kind in _TESTED_FIRST else None
        if first and forced and first != forced:
            message = (
                f"the source says that this first test is always {str(forced == ALWAYS).lower()}: remove `skipped`"
            )
            self.weights.problems.append(entry.problem(message))
        if entry.iterations is not None:
            passes = entry.iterations - (self.condition.kind == "do")
            every = share(passes, 1)
        elif isinstance(entry.probability, Range) and entry.probability != UNKNOWN:
            middle = (entry.probability.low + entry.probability.high) / 2
            return Tests(forced or first or Probability(middle, 1 - middle), Probability(middle, 1 - middle))
        else:
            every = entry.probability if isinstance(entry.probability, Probability) else guess.later
            if first or not forced or not every.false:
                return Tests(forced or first or every, every)
            passes = every.true / every.false
        first = forced or first
        if not first or not first.true:
            return Tests(first or every, every)
        if forced and site is self.condition and passes < first.true:
            message = "this loop always runs, so it is taken to make one pass: give it `iterations` of at least 1"
            self.weights.problems.append(entry.problem(message))
        return Tests(first, share(max(passes - first.true, 0), first.true))  # the mean number of passes holds

    def _guess(self, site: Operand | Condition) -> tuple[Tests, Probability | None]:
        """The estimate, and the outcome of the first test if the source decides it."""
        if isinstance(site, Operand):
            return Tests(self.first[site], self.later[site]), self.known.get(site)
        guess = Tests(probability_of(site, self.first), probability_of(site, self.later))
        forced = (
            probability_of(site, {**dict.fromkeys(self.first, Probability(0.5, 0.5)), **self.known})
            if self.known
            else None
        )
        return guess, forced if forced in (ALWAYS, NEVER) else None

    def _read_counts(
        self, site: Operand | Condition, entry: ProfileEntry, counts: Counts, guess: Tests, forced: Probability | None
    ) -> Tests:
        pooled = self._smooth(counts, guess.later) or guess.later
        skipped = None if isinstance(entry.skipped, Probability) else entry.skipped
        if self.condition.kind not in _TESTED_FIRST or (skipped is None and not self.known):
            return Tests(pooled, pooled)
        entries = entry.first_tests if entry.first_tests is not None else self._count_entries(site, counts)
        if entries is None:
            return Tests(pooled, pooled)
        if skipped is None:
            skipped = entries * (forced or pooled).false
        skipped = min(skipped, counts.false)
        entered = min(max(entries - skipped, 0), counts.true)
        first = self._smooth(Counts(entered, skipped), guess.first)
        later = self._smooth(Counts(counts.true - entered, counts.false - skipped), guess.later)
        return Tests(first or pooled, later or pooled)

    def _count_entries(self, site: Operand | Condition, counts: Counts) -> float | None:
        """How many of the counts are first tests. With one chance for all tests, the flow is right and so tells."""
        if self.visits is None:
            self.provisional = True
            return None
        start = site if isinstance(site, Operand) else site.first_operand
        if isinstance(start, bool):
            return None
        first, later = (sum(self.visits[each] for each in copies) for copies in (start.first_vertices, start.vertices))
        if not 0 < first + later < math.inf:
            return counts.false or 1
        entries = counts.total * first / (first + later)
        return round(entries) if math.isclose(entries, round(entries), rel_tol=1e-11) else entries

    def _smooth(self, counts: Counts, guess: Probability) -> Probability | None:
        more = self.weights.smoothing
        return share(counts.true + more * guess.true, counts.false + more * guess.false) if counts.total else None


def _origin(entry: ProfileEntry, smoothing: float) -> Origin:
    if isinstance(entry.probability, Range) and entry.probability != UNKNOWN:
        return Origin(Basis.ESTIMATE, entry, "the middle of the stated range")
    if not (isinstance(entry.probability, Probability) or entry.counts or entry.iterations is not None):
        return Origin(Basis.ESTIMATE, entry, "only the first test is stated")
    return Origin(entry.basis, entry, "smoothed towards the estimate" if smoothing and entry.counts else "")
