"""Relates the probability of a compound condition to those of its operands, in both directions.

Operands are taken to be independent. So if `a` and `b` are each true half the time, `probability_of` gives 25% for
`a && b`. A flow graph has edges only for operands, so when a profile gives a probability for the whole condition,
`fit` must go the other way and find probabilities for `a` and `b`.
"""

import math
from collections.abc import Container

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.format.model import Probability, share

OperandProbabilities = dict[Operand, Probability]

ALWAYS = Probability(1.0, 0.0)
NEVER = Probability(0.0, 1.0)
EVEN = Probability(0.5, 0.5)

_NUDGE = 1e-9  # is added to both sides of an operand, so that an outcome with probability 0 becomes possible
_IMPOSSIBLE = 1e-290  # dividing by a smaller probability could overflow
_WIDEST_SHIFT = 40.0  # odds times e⁴⁰ are as near to certainty as a float can show
_BISECTIONS = 56  # enough to narrow the shift down to a float's precision


def outlooks(condition: Condition, probabilities: OperandProbabilities) -> dict[Operand | bool, Probability]:
    """Return, for each operand, the probability that the condition comes out true once that operand is to be tested.

    It works backwards from the last operand. For `a && b` with both at 50%, that is 50% at `b` and 25% at `a`.
    """
    outlook: dict[Operand | bool, Probability] = {condition.no: NEVER, condition.yes: ALWAYS}
    for operand in reversed(condition.operands):
        own = probabilities[operand]
        if_true = outlook[operand.on_true]
        if_false = outlook[operand.on_false]
        outlook[operand] = Probability(
            own.true * if_true.true + own.false * if_false.true,
            own.true * if_true.false + own.false * if_false.false,
        )
    return outlook


def probability_of(condition: Condition, probabilities: OperandProbabilities) -> Probability:
    """Return the probability that a condition is true, given those of its operands."""
    first = condition.first_operand
    yes, no = condition.yes, condition.no
    if isinstance(first, Operand) and first.on_true is yes and first.on_false is no and yes is not no:
        return probabilities[first]  # A fast path: the condition is just this operand.
    whole = outlooks(condition, probabilities)[first]
    return share(whole.true, whole.false)


def fit(
    condition: Condition, probabilities: OperandProbabilities, wanted: Probability, fixed: Container[Operand]
) -> bool:
    """Change the operands' probabilities so that the whole condition has the wanted one.

    Return False if constants make that impossible. The `fixed` operands have entries of their own, so the others
    move first. If that is not enough, all move. For a wanted 40% for `a && b`, with both at 50% to begin with:

        with `a` fixed     a stays at 50%    b becomes 80%
        with none fixed    a becomes 60%     b becomes 66.7%
    """
    first = condition.first_operand
    if len(condition.operands) == 1 and isinstance(first, Operand) and first.on_true is not first.on_false:
        probabilities[first] = wanted if first.on_true is condition.yes else wanted.flipped()
        return True
    free = [operand for operand in condition.operands if operand not in fixed]
    if 0 < len(free) < len(condition.operands):
        _shift_free_operands(condition, probabilities, wanted, free)
    if _rules_out(probability_of(condition, probabilities), wanted):
        for operand in condition.operands:
            own = probabilities[operand]
            probabilities[operand] = share(own.true + _NUDGE, own.false + _NUDGE)
    return _rescale_paths(condition, probabilities, wanted)


def _rules_out(current: Probability, wanted: Probability) -> bool:
    """Return whether an outcome that is wanted cannot happen at present, so that no scaling can bring it about."""
    lacks_true = wanted.true != 0 and current.true < _IMPOSSIBLE
    lacks_false = wanted.false != 0 and current.false < _IMPOSSIBLE
    return lacks_true or lacks_false


def _shift_free_operands(
    condition: Condition, probabilities: OperandProbabilities, wanted: Probability, free: list[Operand]
) -> None:
    """Bring the condition as near to the wanted probability as the free operands alone can.

    The odds of each are multiplied by the same factor, or divided by it if the operand works against the condition,
    as `b` does in `a && !b`. Bisection finds the factor's logarithm, the *shift*.
    """
    outlook = outlooks(condition, dict.fromkeys(condition.operands, EVEN))
    helps = {operand: outlook[operand.on_true].true >= outlook[operand.on_false].true for operand in free}
    original = {operand: probabilities[operand] for operand in free}
    low, high = -_WIDEST_SHIFT, _WIDEST_SHIFT
    for _ in range(_BISECTIONS):
        shift = (low + high) / 2
        for operand, own in original.items():
            factor = math.exp(shift if helps[operand] else -shift)
            probabilities[operand] = share(own.true * factor, own.false)
        current = probability_of(condition, probabilities)
        if current.true * wanted.false < wanted.true * current.false:  # The odds are still too low.
            low = shift
        else:
            high = shift


def _rescale_paths(condition: Condition, probabilities: OperandProbabilities, wanted: Probability) -> bool:
    """Give the condition exactly the wanted probability, or return False if that is impossible.

    All paths through the operands that end in true are scaled by one factor, and all that end in false by another.
    Each operand's probability is then read off the scaled paths. This is known as Doob's transform. To take `a && b`
    from 25% to 40%, its true path grows from 0.25 to 0.4, and its false paths shrink from 0.5 (`a` fails) and 0.25
    (`b` fails) to 0.4 and 0.2. So `a` is true in 0.6 of the runs, and `b` in 0.4 of those 0.6.
    """
    outlook = outlooks(condition, probabilities)
    current = outlook[condition.first_operand]
    if _rules_out(current, wanted):
        return False
    true_factor = wanted.true / (current.true or 1)
    false_factor = wanted.false / (current.false or 1)
    for operand in condition.operands:
        own = probabilities[operand]
        if_true = outlook[operand.on_true]
        if_false = outlook[operand.on_false]
        true = own.true * (if_true.true * true_factor + if_true.false * false_factor)
        false = own.false * (if_false.true * true_factor + if_false.false * false_factor)
        if 0 < true + false < math.inf:  # Otherwise no path tests this operand any more, and it may stay as it is.
            probabilities[operand] = share(true, false)
    return True
