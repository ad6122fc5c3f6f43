"""Weighs the edges of a condition's operands.

Most conditions have no profile entry, and take their estimates as they are. `operand_fit.py` weighs the others.

A `while` or `for` loop has two probabilities for each operand: one for its *first test*, which decides whether the
loop is entered at all, and one for all later tests, which decide how long it goes on.
"""

from collections.abc import Sequence
from functools import partial

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.estimates import estimate_condition
from cfgprob.profiles.format.adding import is_empty
from cfgprob.profiles.format.model import UNKNOWN, Basis, Probability, ProfileEntry, share
from cfgprob.profiles.weighing.compound import ALWAYS
from cfgprob.profiles.weighing.operand_fit import OperandFit, SiteEntries
from cfgprob.profiles.weighing.weights import Weights

_NEARLY_CERTAIN = 0.99  # above this, 1 − p starts to lose digits


def weigh_condition(weights: Weights, condition: Condition, visits: Sequence[float] | None = None) -> None:
    """Set the probabilities of all of a condition's vertices. `visits` is given when this runs as a calibration."""
    estimates = estimate_condition(weights.file, weights.flow, condition)
    if condition.gates:
        _weigh_gates(weights, condition)
    if weights.facts.branches:  # A fast path: most methods have no entries to look through.
        entries = _usable_entries(weights, condition)
        if entries:
            fit = OperandFit(weights, condition, estimates, visits)
            fit.apply(entries)
            if fit.provisional:
                weights.calibrations.append(partial(weigh_condition, weights, condition))
            return
    for operand, (first, later, origin) in zip(condition.operands, estimates, strict=True):
        weights.origins[operand] = origin
        if condition.trips and later > _NEARLY_CERTAIN:  # A long counted loop ends in one of its `trips` later tests.
            weights.set(operand.vertices, (later, 1 / condition.trips), Basis.ESTIMATE)
        else:
            weights.set(operand.vertices, (later, 1 - later), Basis.ESTIMATE)
        if operand.first_value is not None:  # as in `for (int i = 0; i < 10; i++)`
            certain = (1.0, 0.0) if operand.first_value else (0.0, 1.0)
            weights.set(operand.first_vertices, certain, Basis.STRUCTURE)
        elif operand.first_vertices:
            weights.set(operand.first_vertices, (first, 1 - first), Basis.ESTIMATE)


def _usable_entries(weights: Weights, condition: Condition) -> SiteEntries:
    """Return the entries for a condition's operands, then for its parts, and last for the whole."""
    sites: list[Operand | Condition] = [*condition.operands, *condition.parts, condition]
    entries = []
    for site in sites:
        entry = weights.facts.branches.get(site)
        if entry and _gives_a_number(entry):
            entries.append((site, entry))
    return entries


def _gives_a_number(entry: ProfileEntry) -> bool:
    if is_empty(entry):
        return False
    return entry.probability != UNKNOWN or entry.skipped is not None


def _weigh_gates(weights: Weights, assertion: Condition) -> None:
    """Weigh whether an `assert` is enabled.

    As in Java, it is disabled by default. An entry for it shows that it was enabled, except as often as `skipped` says.
    """
    entries = [entry for _, entry in _usable_entries(weights, assertion)]
    if not entries:
        weights.set(assertion.gates, (0.0, 1.0), Basis.STRUCTURE)
        return
    with_skipped = [entry for entry in entries if entry.skipped is not None]
    outermost = (with_skipped or entries)[-1]
    if isinstance(outermost.skipped, Probability):
        enabled = outermost.skipped.flipped()
    elif outermost.counts and outermost.skipped:
        enabled = share(outermost.counts.total, outermost.skipped)
    else:
        enabled = ALWAYS
    weights.set(assertion.gates, (enabled.true, enabled.false), outermost.basis)
