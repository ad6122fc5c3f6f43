"""Weighs the edges of a switch.

A profile gives each case's *share*: the part of the switch's runs that ends in that case. Without guards, the shares
are the probabilities of the edges. With a guard, the edge to a case is taken whenever its label matches, and the runs
in which the guard then fails go on to the later cases. Take

    case Box b when b.isEmpty() -> ...     share 30%, and the guard is true 60% of the time
    default -> ...                         share 70%

The label must match in 50% of the runs: 30% pass the guard, and 20% fail it and join the other 50% in `default`.
"""

from difflib import get_close_matches
from itertools import accumulate

from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.estimates import estimate_cases
from cfgprob.profiles.format.adding import is_empty
from cfgprob.profiles.format.model import Basis, ProfileEntry, Shares, share
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.matching.entries import SUGGESTIONS
from cfgprob.profiles.weighing.compound import fit, probability_of
from cfgprob.profiles.weighing.labels import Label, Labels
from cfgprob.profiles.weighing.weights import Weights

_TOLERANCE = 1e-9  # stated shares that are off by less than this deserve no warning
_ROUNDING_ERROR = 1e-15  # what adding one share to a sum can lose, relative to the total


def weigh_switch(weights: Weights, switch: Switch) -> None:
    """Set the probabilities of a switch's vertices. Its guards must have been weighed already."""
    shares, origin = _choose_shares(weights, switch)
    weights.origins[switch] = origin
    shares_from = [*accumulate(reversed(shares), initial=0.0)][::-1]  # at i: the sum of the shares from case i on
    for stage in switch.stages:
        amounts = shares[stage.cases.start : stage.cases.stop]  # for each edge of the stage's vertices
        passed_on = shares_from[stage.cases.stop]
        guard = switch.cases[stage.cases[-1]].guard
        if guard and origin.entry:  # An estimate is about the labels, so only stated shares need this.
            failures = _share_failing_guard(weights, guard, amounts[-1], passed_on, origin.entry)
            amounts[-1] += failures
            passed_on -= failures
        if stage is not switch.stages[-1]:
            amounts.append(passed_on)
        basis = origin.basis if len(amounts) > 1 else Basis.STRUCTURE
        total = sum(amounts)
        if total:
            weights.set(stage.vertices, [amount / total for amount in amounts], basis)
        else:  # No run gets as far as this stage, but its probabilities must still add up to 1.
            weights.set(stage.vertices, [1 / len(amounts)] * len(amounts), basis)


def _choose_shares(weights: Weights, switch: Switch) -> tuple[list[float], Origin]:
    """Return the share of each case, as counts or as probabilities, and where they came from."""
    if switch.chosen is not None:
        shares = [0.0] * len(switch.cases)
        shares[switch.chosen] = 1.0
        return shares, Origin(Basis.STRUCTURE, reason="the selector is constant")
    entry = weights.facts.branches.get(switch)
    if entry and entry.cases and not is_empty(entry):
        shares = _read_shares(weights, switch, entry, entry.cases)
        if any(shares):
            return shares, Origin(entry.basis, entry)
    return estimate_cases(weights.file, weights.flow, switch)


def _share_failing_guard(weights: Weights, guard: Condition, taken: float, later: float, entry: ProfileEntry) -> float:
    """Return the share of the runs in which a guarded label matches but its guard fails.

    `taken` is the share of the guarded case, and `later` that of all the cases after it, where the failures end up.
    """
    probabilities = {operand: weights.probability(operand) for operand in guard.operands}
    passes = probability_of(guard, probabilities)
    implied = taken * passes.false / passes.true if passes.true else later
    failures = min(implied, later)
    if guard.operands and all(weights.origins[operand].basis == Basis.ESTIMATE for operand in guard.operands):
        # The guard is only estimated, so it gives way to the stated shares.
        if taken:
            fit(guard, probabilities, share(taken, failures), fixed=())
        for operand, probability in probabilities.items():
            weights.set(operand.vertices, (probability.true, probability.false), entry.basis)
    elif implied > later + _TOLERANCE * (taken + later) and not weights.smoothing:  # Smoothed counts need not agree.
        when = weights.source.quote(guard.start, guard.end)
        message = f"the guard `{when}` fails more often than the cases after it run, so these shares do not hold"
        weights.problems.append(entry.problem(f"{message}: change them, or the guard's probability"))
    return failures


def _read_shares(weights: Weights, switch: Switch, entry: ProfileEntry, cases: Shares) -> list[float]:
    """Return the share of each case under an entry. The labels that it does not list divide what is left evenly."""
    labels = Labels(weights.source, switch)
    unlisted = set(labels.all)
    shares = [0.0] * len(switch.cases)

    def give(label: Label, amount: float) -> None:
        shares[label.case] += amount
        weights.labels[switch.cases[label.case], label.text] = amount

    for written, amount in cases.amounts.items():
        named = labels.find(written)
        if not named:
            nearest = get_close_matches(written, [label.text for label in labels.all], SUGGESTIONS, cutoff=0)
            message = f"`{written}` names no one case of this switch. Nearest: {', '.join(nearest)}"
            weights.problems.append(entry.problem(message))
        unlisted.difference_update(named)
        for label in named:
            give(label, amount / len(named))

    total = 1 if cases.total is None else cases.total
    left = total - sum(shares)
    if left > _ROUNDING_ERROR * total * len(cases.amounts):
        for label in sorted(unlisted):
            give(label, left / len(unlisted))
        if not unlisted and cases.total is None and left > _TOLERANCE:
            message = f"every case is listed, but they add up to {(1 - left) * 100:.6g}%: they are scaled to 100%"
            weights.problems.append(entry.problem(message))

    if cases.total and weights.smoothing:
        guesses, _ = estimate_cases(weights.file, weights.flow, switch)
        return [count + weights.smoothing * guess for count, guess in zip(shares, guesses, strict=True)]
    return shares
