"""Fits the operands of one condition to the profile entries for it, on behalf of `conditions.py`.

Every operand starts from its estimate. The entries are then applied from the inside out: those for operands, those for
parts, and last the one for the whole condition, which therefore holds exactly. With 50% for `a` and 40% for `a && b`,
`a` keeps its 50% and `b` gets 80%.

For a loop, an entry must also be divided between the first test and the later ones. Take `iterations: 4` with
`skipped: 20%`. The first test is true 80% of the time, which accounts for 0.8 of the 4 passes. Later tests must start
the other 3.2 passes, and must end the loop 0.8 times. So they are true with 3.2 / (3.2 + 0.8) = 80%.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.estimates.model import Guess
from cfgprob.profiles.format.model import UNKNOWN, Basis, Counts, Probability, ProfileEntry, Range, share
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.compound import ALWAYS, EVEN, NEVER, OperandProbabilities, fit, probability_of
from cfgprob.profiles.weighing.weights import Weights

SiteEntries = list[tuple[Operand | Condition, ProfileEntry]]

_LOOPS_WITH_FIRST_TEST = frozenset({"while", "for", "foreach"})
_SOLVER_ERROR = 1e-11  # a count that is derived from visits, and is this near a whole number, is that number


class _Tests(NamedTuple):
    """The probabilities that a site is true in a loop's first test and in its later ones."""

    first: Probability  # unused outside a loop
    later: Probability


class OperandFit:
    """The probabilities of one condition's operands, while entries are being applied to them."""

    def __init__(
        self, weights: Weights, condition: Condition, estimates: Sequence[Guess], visits: Sequence[float] | None
    ) -> None:
        self.provisional = False  # set if the result needs the visits, and those are not known yet
        self._weights = weights
        self._condition = condition
        self._visits = visits
        self._has_first_test = condition.kind in _LOOPS_WITH_FIRST_TEST
        self._first: OperandProbabilities = {}
        self._later: OperandProbabilities = {}
        self._decided: OperandProbabilities = {}  # the operands whose value in the first test the source decides
        for operand, (first, later, origin) in zip(condition.operands, estimates, strict=True):
            self._first[operand] = Probability(first, 1 - first)
            self._later[operand] = Probability(later, 1 - later)
            if operand.first_value is not None:
                self._decided[operand] = ALWAYS if operand.first_value else NEVER
            weights.origins[operand] = origin

    def apply(self, entries: SiteEntries) -> None:
        """Apply the entries, inner ones first, and write the result into the weights."""
        weights = self._weights
        fixed: set[Operand] = set()  # the operands to which an entry has been applied
        for site, entry in entries:
            tests = self._read_entry(site, entry)
            if isinstance(site, Operand):
                self._first[site], self._later[site] = tests
                operands = [site]
            elif self._fit_condition(site, tests, fixed):
                operands = site.operands
            else:
                weights.problems.append(entry.problem("constants decide this condition otherwise: remove the entry"))
                continue
            fixed.update(operands)
            weights.origins.update(dict.fromkeys([*operands, site], _origin_of(entry, weights.smoothing)))
        self._write()

    def _fit_condition(self, site: Condition, tests: _Tests, fixed: set[Operand]) -> bool:
        """Fit the operands of a part or of the whole. Return False if constants make that impossible."""
        if not fit(site, self._later, tests.later, fixed):
            return False
        if self._has_first_test:
            if not self.provisional:
                self._first.update(self._decided)
            fit(site, self._first, tests.first, fixed | self._decided.keys())
        return True

    def _write(self) -> None:
        for operand, later in self._later.items():
            basis = self._weights.origins[operand].basis
            self._weights.set(operand.vertices, (later.true, later.false), basis)
            first = self._first[operand]
            # A provisional result needs one probability for all tests. `_count_first_tests` says why.
            if operand in self._decided and not self.provisional:
                first = self._decided[operand]
                basis = Basis.STRUCTURE
            self._weights.set(operand.first_vertices, (first.true, first.false), basis)

    def _read_entry(self, site: Operand | Condition, entry: ProfileEntry) -> _Tests:
        """Return the probabilities that an entry asks for. What it leaves open stays as it is so far."""
        current = self._current(site)
        decided = self._decided_first_test(site)
        if entry.counts:
            return self._read_counts(site, entry, entry.counts, current, decided)
        stated_first = self._stated_first_test(entry, decided)
        first = decided or stated_first
        if entry.iterations is not None:
            passes = entry.iterations
            if self._condition.kind == "do":
                passes -= 1  # Its first pass needs no test.
            every_test = share(passes, 1)
        elif stated_range := _stated_range(entry):
            middle = (stated_range.low + stated_range.high) / 2
            every_test = Probability(middle, 1 - middle)
            return _Tests(first or every_test, every_test)
        else:
            every_test = entry.probability if isinstance(entry.probability, Probability) else current.later
            if stated_first or not decided or every_test.false == 0:
                return _Tests(first or every_test, every_test)
            # The probability was meant for every test, but the source decides the first. Keep the passes it implies.
            passes = every_test.true / every_test.false
        if not first or first.true == 0:
            return _Tests(first or every_test, every_test)
        if decided and site is self._condition and passes < first.true:
            message = "this loop always runs, so it is taken to make one pass: give it `iterations` of at least 1"
            self._weights.problems.append(entry.problem(message))
        later_passes = max(passes - first.true, 0)  # See the example at the top of this file.
        return _Tests(first, share(later_passes, first.true))

    def _current(self, site: Operand | Condition) -> _Tests:
        """Return a site's probabilities under the estimates and the entries that have been applied so far."""
        if isinstance(site, Operand):
            return _Tests(self._first[site], self._later[site])
        return _Tests(probability_of(site, self._first), probability_of(site, self._later))

    def _decided_first_test(self, site: Operand | Condition) -> Probability | None:
        """Return `ALWAYS` or `NEVER` if the source decides a site's value in the first test, and otherwise None."""
        if isinstance(site, Operand):
            return self._decided.get(site)
        if not self._decided:
            return None
        # If the outcome is certain while the other operands can go either way, they do not matter.
        outcome = probability_of(site, dict.fromkeys(self._first, EVEN) | self._decided)
        return outcome if outcome in (ALWAYS, NEVER) else None

    def _stated_first_test(self, entry: ProfileEntry, decided: Probability | None) -> Probability | None:
        """Return the probability that `skipped` gives the first test, with a warning if the source contradicts it."""
        if not self._has_first_test or not isinstance(entry.skipped, Probability):
            return None
        stated = entry.skipped.flipped()
        if decided and stated != decided:
            value = "true" if decided == ALWAYS else "false"
            message = f"the source says that this first test is always {value}: remove `skipped`"
            self._weights.problems.append(entry.problem(message))
        return stated

    def _read_counts(
        self,
        site: Operand | Condition,
        entry: ProfileEntry,
        counts: Counts,
        current: _Tests,
        decided: Probability | None,
    ) -> _Tests:
        """Turn counts into probabilities, with the first test apart where its counts can be told from the rest.

        Of 24 true and 10 false with 10 first tests and 2 skipped, the first test has 8 and 2, and later ones 16 and 8.
        """
        pooled = self._smooth(counts, current.later) or current.later
        skipped = entry.skipped_count
        if not self._has_first_test or (skipped is None and not self._decided):
            return _Tests(pooled, pooled)
        first_tests = entry.first_tests
        if first_tests is None:
            first_tests = self._count_first_tests(site, counts)
        if first_tests is None:
            return _Tests(pooled, pooled)
        if skipped is None:
            skipped = first_tests * (decided or pooled).false
        # Derived numbers may not agree with the counts, and no count may become negative.
        skipped = min(skipped, counts.false)
        entered = min(max(first_tests - skipped, 0), counts.true)
        first_counts = Counts(entered, skipped)
        later_counts = Counts(counts.true - entered, counts.false - skipped)
        self._weights.loop_counts[site] = first_counts, later_counts
        first = self._smooth(first_counts, current.first)
        later = self._smooth(later_counts, current.later)
        return _Tests(first or pooled, later or pooled)

    def _count_first_tests(self, site: Operand | Condition, counts: Counts) -> float | None:
        """Return how many of the counts are first tests, or None if that cannot be told, or not yet.

        A `break` or `return` can end a loop without a false test, so the counts alone do not tell. But solving with one
        probability for all tests gives the right visits, and those show which share of the tests came first.
        """
        if self._visits is None:
            self.provisional = True
            return None
        operand = site if isinstance(site, Operand) else site.first_operand
        if isinstance(operand, bool):
            return None
        first_visits = sum(self._visits[vertex] for vertex in operand.first_vertices)
        later_visits = sum(self._visits[vertex] for vertex in operand.vertices)
        if not 0 < first_visits + later_visits < math.inf:
            return counts.false or 1  # The visits tell nothing, so take each run of the loop to end in a false test.
        first_tests = counts.total * first_visits / (first_visits + later_visits)
        if math.isclose(first_tests, round(first_tests), rel_tol=_SOLVER_ERROR):
            return round(first_tests)
        return first_tests

    def _smooth(self, counts: Counts, guess: Probability) -> Probability | None:
        """Return the counted probability, with the imagined runs of smoothing added, or None if nothing was counted."""
        if not counts.total:
            return None
        imagined = self._weights.smoothing
        return share(counts.true + imagined * guess.true, counts.false + imagined * guess.false)


def _stated_range(entry: ProfileEntry) -> Range | None:
    if isinstance(entry.probability, Range) and entry.probability != UNKNOWN:
        return entry.probability
    return None


def _origin_of(entry: ProfileEntry, smoothing: float) -> Origin:
    """Return the origin of what an entry is applied to. If part of that had to be guessed, it is an estimate."""
    if _stated_range(entry):
        return Origin(Basis.ESTIMATE, entry, "the middle of the stated range")
    if entry.counts:
        return Origin(entry.basis, entry, "smoothed towards the estimate" if smoothing else "")
    if isinstance(entry.probability, Probability) or entry.iterations is not None:
        return Origin(entry.basis, entry)
    return Origin(Basis.ESTIMATE, entry, "only the first test is stated")
