"""Adds up the weights of a branch's features, and turns the sum into a probability. This is a logistic model.

The sum is the branch's *score*, in hundredths of the natural logarithm of its odds. A score of 0 is even odds, and each
further 69 doubles them. So features with the weights -150 and -70 give odds of e^-2.2, or 1 to 9, which is 10%.

Weights are whole numbers, and probabilities are rounded to multiples of 2⁻²⁴. So a sum does not depend on its order,
and 1 − p is exact: a test and its negation get the very same numbers.
"""

import math
from functools import cache, lru_cache
from pathlib import Path

from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import LOOPS, Condition, Switch, Try
from cfgprob.profiles.estimates import clues, reasons
from cfgprob.profiles.estimates.clues import Clue
from cfgprob.profiles.estimates.features import MOST_REMEMBERED
from cfgprob.profiles.format.origin import Origin

# For one operand: the probability that it is true in a loop's first test, that in any other test, and the reason.
# It is a plain tuple because one is made for every operand.
Guess = tuple[float, float, Origin]

WEIGHTS = Path(__file__).with_name("weights.txt")
SCALE = 100  # a score's units per unit of log-odds

_SUREST = 690  # about 999 to 1: syntax alone never says more
_NEARLY_EVEN = 15  # a score nearer to 0 than this (46% to 54%) is not worth a reason
_GRAIN = 2**24
# Even a counted loop's later test must stay strictly between 0 and 1.
_LEAST_REPEAT = 1e-9
_MOST_REPEAT = 1 - 2.0**-52
_MOST_CAUGHT = 0.9  # the handlers of one `try` together, however many there are
_BROAD_ODDS = 20  # for `catch (Exception e)` against another outcome; not fitted, but most of what is thrown is one


@cache  # There are only a few thousand different scores.
def _probability(score: int) -> float:
    likelier = round(_GRAIN / (1 + math.exp(-min(abs(score), _SUREST) / SCALE))) / _GRAIN
    return likelier if score > 0 else 1 - likelier


class Model:
    """Makes guesses from a weight for each feature name. The benchmarks try other weights than the shipped ones."""

    def __init__(self, weights: dict[str, int]) -> None:
        self.weights = weights
        self._score = lru_cache(MOST_REMEMBERED)(self._add_up)
        self._reason = lru_cache(MOST_REMEMBERED)(self._explain)

    def guess_condition(self, around: Surroundings, condition: Condition) -> list[Guess]:
        """Return a guess for each operand."""
        if condition.kind in LOOPS:
            return self._guess_loop(around, condition)
        if condition.kind == "assert":
            return _guess_assertion(condition)
        guesses = []
        for denies, found in clues.choice_clues(around, condition):
            scores = [*map(self._score, found)]
            total = sum(scores)
            probability = _probability(-total if denies else total)
            if -_NEARLY_EVEN < total < _NEARLY_EVEN:
                reason = reasons.EVEN
            else:  # The reason is the clue that pulls hardest in the direction of the total.
                strongest = max(scores) if total > 0 else min(scores)
                reason = self._reason(found[scores.index(strongest)])
            guesses.append((probability, probability, reason))
        return guesses

    def guess_cases(self, around: Surroundings, switch: Switch) -> tuple[list[float], Origin]:
        """Return a probability for each case, and the reason. A case that scores 69 more is twice as likely."""
        if switch.kind != "switch":  # It is a `throw` of unknown type, whose cases are the handlers.
            handler_odds = [_BROAD_ODDS if case.labels[0] == "Exception" else 1 for case in switch.cases]
            return [each / sum(handler_odds) for each in handler_odds], reasons.UNKNOWN_TYPE
        per_case = clues.case_clues(around, switch)
        scores = [sum(map(self._score, found)) for found in per_case]
        best = max(scores)
        odds = [math.exp(max(score - best, -_SUREST) / SCALE) for score in scores]
        total = sum(odds)
        rarest = scores.index(min(scores))
        worst_clue = min(per_case[rarest], key=self._score)
        reason = reasons.for_cases(switch.cases[rarest], worst_clue, best - scores[rarest])
        return [each / total for each in odds], reason

    def guess_handlers(self, around: Surroundings, site: Try) -> tuple[list[float], Origin]:
        """Return for each handler the probability that one entry into the `try` ends there, and the reason."""
        probabilities = [_probability(sum(map(self._score, found))) for found in clues.handler_clues(around, site)]
        likeliest = max(probabilities)
        reason = reasons.for_handler(site.handlers[probabilities.index(likeliest)].types[0], likeliest)
        excess = max(sum(probabilities) / _MOST_CAUGHT, 1)
        return [probability / excess for probability in probabilities], reason

    def _guess_loop(self, around: Surroundings, condition: Condition) -> list[Guess]:
        guesses = []
        for ends, first_clues, later_clues in clues.loop_clues(around, condition):
            enters = _probability(sum(map(self._score, first_clues)))
            if condition.trips:  # Its bounds are constants, and this is its only operand.
                repeats = min(max(1 - 1 / condition.trips, _LEAST_REPEAT), _MOST_REPEAT)
                return [(enters, repeats, reasons.for_bounds(condition.trips))]
            repeats = _probability(sum(map(self._score, later_clues)))
            passes = round(1 / (1 - repeats))
            reason = reasons.for_loop(condition.kind, passes, len(condition.operands) == 1)
            if ends:
                guesses.append((1 - enters, 1 - repeats, reason))
            else:
                guesses.append((enters, repeats, reason))
        return guesses

    def _add_up(self, clue: Clue) -> int:
        sign, names = clues.features_of(clue)
        return sign * sum(filter(None, map(self.weights.get, names)))  # A name without a weight adds nothing.

    def _explain(self, clue: Clue) -> Origin:
        return reasons.for_clue(clue, self._score(clue))


def _guess_assertion(condition: Condition) -> list[Guess]:
    """Guess that each operand almost surely has the value that makes the assertion hold."""
    guesses = []
    for _, leaning, _ in clues.read_roles(condition):
        probability = _probability(leaning * _SUREST)
        guesses.append((probability, probability, reasons.ASSERTION))
    return guesses


@cache
def shipped_model() -> Model:
    """Return the model in weights.txt, each line of which is a comment, or a weight, a tab and a feature's name."""
    weights = {}
    for line in WEIGHTS.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            weight, _, name = line.partition("\t")
            weights[name] = int(weight)
    return Model(weights)
