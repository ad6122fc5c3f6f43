"""The rules for adding up what two profiles say of one method: its calls, its exceptions, and its entries for one site.

`profile merge` (in `merging.py`) and a repeated `--profile` (in `matching/facts.py`) both use these rules. They differ
only over a call's `cost`. `merge` passes it through `add_entries`, so the stronger basis wins. A repeated `--profile`
always takes the later cost.
"""

from msgspec.structs import replace

from cfgprob.profiles.format.model import Counts, ProfileEntry, Shares, StatementEntry


def add_calls(earlier: float | None, later: float | None) -> float | None:
    """Return how often a method was called in all. A profile that does not know adds nothing."""
    if later is None:
        return earlier
    return (earlier or 0) + later


def add_listed(earlier: bool | None, later: bool | None, later_calls: float | None) -> bool | None:
    """Return whether a method has `exceptions: listed`, which means that no further exceptions are to be estimated.

    The later profile decides, unless it does not say. Nor does it if the method never ran there, because that shows
    nothing about its exceptions.
    """
    if later is None or later_calls == 0:
        return earlier
    return later


def lists_every_exception(calls: float | None, method_listed: bool | None, profile_listed: bool) -> bool:
    """Return whether a method ran in a profile, and a call of it that has no `throws` entry there never threw."""
    if not calls:
        return False
    return profile_listed if method_listed is None else method_listed


def add_entries(earlier: ProfileEntry, later: ProfileEntry) -> ProfileEntry:
    """Return the one entry that stands for both.

    The stronger basis wins. With the same basis, counts add up: 1 true and 2 false, then 3 and 4, give 4 and 6.
    Whatever cannot be added, such as a probability, is taken from the later entry.
    """
    if earlier.basis != later.basis:
        earlier_is_stronger = earlier.basis < later.basis
        return earlier if earlier_is_stronger and not is_empty(earlier) else later
    # A disabled `assert` has no tests to count, but its `skipped` must still be added.
    adds_skips = later.skipped and earlier.counts
    if is_empty(later) and not adds_skips:
        return earlier
    if earlier.counts and later.counts:
        later = replace(
            later,
            counts=Counts(earlier.counts.true + later.counts.true, earlier.counts.false + later.counts.false),
            skipped=_add_if_known(earlier.skipped_count, later.skipped_count),
            first_tests=_add_if_known(earlier.first_tests, later.first_tests),
        )
    cases = _add_shares(earlier.cases, later.cases)
    throws = _add_shares(earlier.throws, later.throws)
    return replace(later, cases=cases, throws=throws)


def add_statements(earlier: StatementEntry, later: StatementEntry) -> StatementEntry:
    """Return the sum of two entries for one statement.

    The sum need not cover all the calls, as a third profile may have no entry. The analysis sees that from `starts`.
    """
    total = replace(
        later,
        starts=add_calls(earlier.starts, later.starts),
        skipped=add_calls(earlier.skipped, later.skipped),
        missed=add_calls(earlier.missed, later.missed),
    )
    # `reached` and `calls` each describe all of the `starts`. So they are known only if all that have starts give them.
    with_starts = [entry for entry in (earlier, later) if entry.starts is not None]
    if len(with_starts) < 2:
        return replace(total, reached=add_calls(earlier.reached, later.reached), calls=earlier.calls or later.calls)
    calls = _add_if_known(earlier.calls, later.calls)
    reached = _add_if_known(_known_reached(earlier), _known_reached(later))
    if calls is None and reached is None:  # They are from different versions of the code.
        return later
    return replace(total, reached=reached, calls=calls)


def _known_reached(entry: StatementEntry) -> float | None:
    return entry.reached if entry.starts else 0


def mark_total_as_minimum(entry: ProfileEntry) -> ProfileEntry:
    """Return the entry with the total of its `throws` counts marked as "at least", as in `of: 10+`.

    A recording has no entry for a call that never threw. So when such a recording is added to one in which the call
    did throw, some of the call's runs are missing from the total. `matching/derived_counts.py` finds them again.
    """
    if entry.throws and entry.throws.total is not None:
        return replace(entry, throws=replace(entry.throws, at_least=True))
    return entry


def is_empty(entry: ProfileEntry) -> bool:
    """Return whether the entry has counts that are all 0. Its code never ran, so it gives no probability."""
    totals = [counted.total for counted in (entry.counts, entry.cases, entry.throws) if counted]
    return bool(totals) and all(total == 0 for total in totals)


def _add_if_known(one: float | None, other: float | None) -> float | None:
    if one is None or other is None:
        return None
    return one + other


def _add_shares(earlier: Shares | None, later: Shares | None) -> Shares | None:
    """Return the sum if both are counts, and otherwise the later."""
    if not earlier or not later or earlier.total is None or later.total is None:
        return later
    labels = earlier.amounts | later.amounts
    amounts = {label: earlier.amounts.get(label, 0) + later.amounts.get(label, 0) for label in labels}
    return Shares(amounts, earlier.total + later.total, earlier.at_least or later.at_least)
