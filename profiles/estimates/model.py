"""Adds up the weights of a branch's features, and turns the sum into a chance.

Weights are whole hundredths of log-odds, and chances are multiples of 2⁻²⁴. So sums do not depend on their order,
and 1 − p is exact: a test and its negation get the very same numbers.
"""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import LOOPS, Condition, Switch, Try
from cfgprob.profiles.estimates import clues, reasons
from cfgprob.profiles.estimates.clues import MOST_REMEMBERED, Clue
from cfgprob.profiles.format.origin import Origin

Guess = tuple[float, float, Origin]
Key = TypeVar("Key")
Value = TypeVar("Value")

WEIGHTS = Path(__file__).with_name("weights.txt")
SCALE = 100
_SUREST = 690  # 999 to 1: syntax alone never says more
_EVEN = 15
_GRAIN = 2**24
_LAST_DIGIT = 2.0**-52
_MOST_CAUGHT = 0.9
_BROAD_ODDS = 20  # not fitted: most of what is thrown is an Exception


class _Memory(dict[Key, Value]):
    def __init__(self, compute: Callable[[Key], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Value:
        if len(self) >= MOST_REMEMBERED:
            self.clear()
        value = self[key] = self._compute(key)
        return value


def _logistic(score: int) -> float:
    likelier = round(_GRAIN / (1 + math.exp(-min(abs(score), _SUREST) / SCALE))) / _GRAIN
    return likelier if score > 0 else 1 - likelier


_chance = _Memory(_logistic).__getitem__


class Model:
    def __init__(self, weights: dict[str, int]) -> None:
        self.weights = weights
        self._score = _Memory(self._add_up).__getitem__
        self._reason = _Memory[Clue, Origin](lambda clue: reasons.for_clue(clue, self._score(clue))).__getitem__

    def guess_condition(self, around: Surroundings, condition: Condition) -> list[Guess]:
        if condition.kind in LOOPS:
            return self._guess_loop(around, condition)
        if condition.kind == "assert":
            chances = [_chance(leaning * _SUREST) for _, leaning, _ in clues.read_roles(condition)]
            return [(chance, chance, reasons.ASSERTION) for chance in chances]
        guesses = []
        for denies, found in clues.choice_clues(around, condition):
            scores = [*map(self._score, found)]
            total = sum(scores)
            chance = _chance(-total if denies else total)
            if -_EVEN < total < _EVEN:
                guesses.append((chance, chance, reasons.EVEN))
            else:
                main = found[scores.index(sorted(scores)[-(total > 0)])]  # the greatest, or the least
                guesses.append((chance, chance, self._reason(main)))
        return guesses

    def guess_cases(self, around: Surroundings, switch: Switch) -> tuple[list[float], Origin]:
        if switch.kind != "switch":
            broad = [_BROAD_ODDS if case.labels[0] == "Exception" else 1 for case in switch.cases]
            return [each / sum(broad) for each in broad], reasons.UNKNOWN_TYPE
        found = clues.case_clues(around, switch)
        scores = [sum(map(self._score, each)) for each in found]
        best = max(scores)
        odds = [math.exp(max(score - best, -_SUREST) / SCALE) for score in scores]
        total, rarest = sum(odds), scores.index(min(scores))
        reason = reasons.for_cases(switch.cases[rarest], min(found[rarest], key=self._score), best - scores[rarest])
        return [each / total for each in odds], reason

    def guess_handlers(self, around: Surroundings, site: Try) -> tuple[list[float], Origin]:
        chances = [_chance(sum(map(self._score, each))) for each in clues.handler_clues(around, site)]
        excess = max(sum(chances) / _MOST_CAUGHT, 1)
        likeliest = max(chances)
        reason = reasons.for_handler(site.handlers[chances.index(likeliest)].types[0], likeliest)
        return [chance / excess for chance in chances], reason

    def _guess_loop(self, around: Surroundings, condition: Condition) -> list[Guess]:
        guesses = []
        for ends, first_clues, later_clues in clues.loop_clues(around, condition):
            first, later = _chance(sum(map(self._score, first_clues))), _chance(sum(map(self._score, later_clues)))
            if condition.trips:  # then this is its only operand
                again = min(max(1 - 1 / condition.trips, 1e-9), 1 - _LAST_DIGIT)
                return [(first, again, reasons.for_bounds(condition.trips))]
            reason = reasons.for_loop(condition.kind, round(1 / (1 - later)), len(condition.operands) == 1)
            guesses.append((1 - first, 1 - later, reason) if ends else (first, later, reason))
        return guesses

    def _add_up(self, clue: Clue) -> int:
        sign, names = clue[0](*clue[1:])
        total: int = sign * sum(filter(None, map(self.weights.get, names)))
        return total


@cache
def shipped_model() -> Model:
    rows = (line.partition("\t") for line in WEIGHTS.read_text(encoding="utf-8").splitlines() if line[0] != "#")
    return Model({name: int(weight) for weight, _, name in rows})
