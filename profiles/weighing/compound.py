"""The chance of a compound condition from its operands' chances, and the other way round."""

import math
from collections.abc import Container

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.format.model import Probability, share

OperandProbabilities = dict[Operand, Probability]
ALWAYS, NEVER = Probability(1.0, 0.0), Probability(0.0, 1.0)
_FAINT = 1e-9


def outlooks(condition: Condition, chances: OperandProbabilities) -> dict[Operand | bool, Probability]:
    """For each operand: how the condition ends once that operand is next."""
    ahead: dict[Operand | bool, Probability] = {condition.no: NEVER, condition.yes: ALWAYS}
    for operand in reversed(condition.operands):
        own, then, otherwise = chances[operand], ahead[operand.on_true], ahead[operand.on_false]
        ahead[operand] = Probability(
            own.true * then.true + own.false * otherwise.true, own.true * then.false + own.false * otherwise.false
        )
    return ahead


def probability_of(condition: Condition, chances: OperandProbabilities) -> Probability:
    only = condition.first_operand
    if (
        isinstance(only, Operand)
        and only.on_true is condition.yes
        and only.on_false is condition.no is not condition.yes
    ):
        return chances[only]
    whole = outlooks(condition, chances)[condition.first_operand]
    return share(whole.true, whole.false)


def leanings(condition: Condition) -> dict[Operand, bool]:
    """For each operand: whether its being true works towards the condition's being true."""
    ahead = outlooks(condition, dict.fromkeys(condition.operands, Probability(0.5, 0.5)))
    return {each: ahead[each.on_true].true >= ahead[each.on_false].true for each in condition.operands}


def fit(condition: Condition, chances: OperandProbabilities, wanted: Probability, fixed: Container[Operand]) -> bool:
    """Changes the operands' chances so that the whole has the wanted one. False if constants do not allow that.

    Operands that are not `fixed` move first, all by the same odds. Whatever is still missing is made up by
    conditioning every operand on the outcome (Doob's transform), which is exact.
    """
    only = condition.first_operand
    if len(condition.operands) == 1 and isinstance(only, Operand) and only.on_true is not only.on_false:
        chances[only] = wanted if only.on_true is condition.yes else wanted.flipped()
        return True
    free = [operand for operand in condition.operands if operand not in fixed]
    if 0 < len(free) < len(condition.operands):
        _tilt(condition, chances, wanted, free)
    if _rules_out(probability_of(condition, chances), wanted):
        for operand in condition.operands:
            chances[operand] = share(chances[operand].true + _FAINT, chances[operand].false + _FAINT)
    ahead = outlooks(condition, chances)
    now = ahead[condition.first_operand]
    if _rules_out(now, wanted):
        return False
    if_true, if_false = wanted.true / (now.true or 1), wanted.false / (now.false or 1)
    for operand in condition.operands:
        then, otherwise = ahead[operand.on_true], ahead[operand.on_false]
        true = chances[operand].true * (then.true * if_true + then.false * if_false)
        false = chances[operand].false * (otherwise.true * if_true + otherwise.false * if_false)
        if 0 < true + false < math.inf:
            chances[operand] = share(true, false)
    return True


def _rules_out(now: Probability, wanted: Probability) -> bool:
    return bool((wanted.true and now.true < 1e-290) or (wanted.false and now.false < 1e-290))


def _tilt(condition: Condition, chances: OperandProbabilities, wanted: Probability, free: list[Operand]) -> None:
    towards, before = leanings(condition), {operand: chances[operand] for operand in free}
    low, high = -40.0, 40.0
    for _ in range(56):
        middle = (low + high) / 2
        for operand, chance in before.items():
            chances[operand] = share(chance.true * math.exp(middle if towards[operand] else -middle), chance.false)
        now = probability_of(condition, chances)
        low, high = (middle, high) if now.true * wanted.false < wanted.true * now.false else (low, middle)
