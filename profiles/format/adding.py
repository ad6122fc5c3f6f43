"""Adds up two profile entries that are about the same site."""

from collections.abc import Iterable

from msgspec.structs import replace

from cfgprob.profiles.format.model import Counts, Probability, ProfileEntry, Shares


def add_entries(earlier: ProfileEntry, later: ProfileEntry) -> ProfileEntry:
    if earlier.basis != later.basis:
        return earlier if earlier.basis < later.basis and not is_empty(earlier) else later
    if is_empty(later) and not (later.skipped and earlier.counts):  # an assert counts while it is off
        return earlier
    if earlier.counts and later.counts:
        counts = Counts(earlier.counts.true + later.counts.true, earlier.counts.false + later.counts.false)
        skipped, entries = _add(earlier.skipped, later.skipped), _add(earlier.first_tests, later.first_tests)
        later = replace(later, counts=counts, skipped=skipped, first_tests=entries)
    return replace(
        later, cases=_add_shares(earlier.cases, later.cases), throws=_add_shares(earlier.throws, later.throws)
    )


def leave_open(entry: ProfileEntry) -> ProfileEntry:
    """For `throws` counts, beside a recording in which the method ran and the step threw nothing."""
    if entry.throws and entry.throws.total is not None:
        return replace(entry, throws=replace(entry.throws, at_least=True))
    return entry


def is_empty(entry: ProfileEntry) -> bool:
    """It has counts, but of nothing: the code did not run."""
    totals = [each.total for each in (entry.counts, entry.cases, entry.throws) if each]
    return bool(totals) and all(total == 0 for total in totals)


def _add(one: Probability | float | None, other: Probability | float | None) -> float | None:
    return None if isinstance(one, Probability | None) or isinstance(other, Probability | None) else one + other


def _add_shares(one: Shares | None, other: Shares | None) -> Shares | None:
    if not (one and other) or one.total is None or other.total is None:
        return other
    labels: Iterable[str] = {**one.amounts, **other.amounts}
    amounts = {label: one.amounts.get(label, 0) + other.amounts.get(label, 0) for label in labels}
    return Shares(amounts, one.total + other.total, one.at_least or other.at_least)
