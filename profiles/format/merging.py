"""Adds up whole profiles into one, as `cfgprob profile merge` does.

The Java sources are not at hand, so methods are paired by their names and entries by their text. `adding.py` has the
rules for adding up each pair.
"""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from cfgprob.frontends.java import JavaSource
from cfgprob.profiles.format.adding import (
    add_calls,
    add_entries,
    add_listed,
    add_statements,
    lists_every_exception,
    mark_total_as_minimum,
)
from cfgprob.profiles.format.model import (
    STATEMENT_COUNTS,
    Counts,
    MethodProfile,
    Profile,
    ProfileEntry,
    Shares,
    StatementEntry,
)
from cfgprob.profiles.format.names import file_of, parameters_fit, short_name


class _Key(NamedTuple):
    """Two entries of one method are added up if they have the same key."""

    site: str | int | None  # the site's text, or its line
    nth: int
    topic: str  # "condition", "cases", "throws", "cost" or "statement"


class _Contribution(NamedTuple):
    """What one of the profiles gives for one method."""

    method: MethodProfile  # with its counts multiplied by the profile's weight
    profile_listed: bool  # whether the profile as a whole has `exceptions: listed`: see `Profile.listed`


def merge(profiles: Sequence[Profile], weights: Sequence[float] | None = None) -> Profile:
    """Return the sum of the profiles. Each one's counts are first multiplied by its weight, which must be positive."""
    full_names = _choose_full_names(profiles)
    contributions: dict[str, list[_Contribution]] = {}  # by the method's full name
    for profile, weight in zip(profiles, weights or [1] * len(profiles), strict=True):
        for method in profile.methods:
            contribution = _Contribution(_scale_method(method, weight), profile.listed)
            contributions.setdefault(full_names[method.name], []).append(contribution)
    methods = [_add_methods(name, contributions[name]) for name in sorted(contributions)]
    return Profile("", any(profile.listed for profile in profiles), methods)


def _choose_full_names(profiles: Sequence[Profile]) -> dict[str, str]:
    """Map each spelling of a method's name to the one that the merged profile uses.

    `Cart.add` becomes `Cart.add(Item)` if that is its only fuller spelling. Beside two overloads it stays as it is.
    So it does if one profile has both names, since `Cart.add` is then a field: it may have branches and lambdas too.
    """
    holders: dict[str, set[int]] = {}  # for each name, the positions of the profiles that have it
    for position, profile in enumerate(profiles):
        for method in profile.methods:
            holders.setdefault(method.name, set()).add(position)
    groups: dict[tuple[str, str], list[str]] = {}
    for name in holders:
        groups.setdefault((short_name(name), file_of(name)), []).append(name)
    full_names = {}
    for group in groups.values():
        # Of spellings that differ only in spaces, the first is kept.
        spellings = {name.replace(" ", ""): name for name in reversed(group)}
        for name in group:
            fuller = [other for other in spellings if _is_fuller(other, name)]
            is_short_form = len(fuller) == 1 and holders[name].isdisjoint(holders[spellings[fuller[0]]])
            chosen = fuller[0] if is_short_form else name.replace(" ", "")
            full_names[name] = spellings[chosen]
    return full_names


def _is_fuller(other: str, name: str) -> bool:
    """Return whether `other` can be the same method as `name`, with more of its parameter lists written out."""
    if "#" in other or "#" in name:  # A numbered name, such as `<clinit>()#2`, means only itself.
        return False
    return other.count("(") > name.count("(") and parameters_fit(name, other)


def _add_methods(name: str, contributions: list[_Contribution]) -> MethodProfile:
    """Add up what the profiles give for one method."""
    entries: dict[_Key, ProfileEntry] = {}
    order: list[_Key] = []
    complete_key_sets: list[set[_Key]] = []  # the keys of each profile that lists every exception of the method
    calls = None
    listed = None
    for method, profile_listed in contributions:
        keyed = [pair for entry in method.entries for pair in _split_by_topic(entry)]
        keys = [key for key, _ in keyed]
        order = _interleave(order, keys)
        for key, entry in keyed:
            entries[key] = add_entries(entries[key], entry) if key in entries else entry
        calls = add_calls(calls, method.calls)
        listed = add_listed(listed, method.listed, method.calls)
        if lists_every_exception(method.calls, method.listed, profile_listed):
            complete_key_sets.append(set(keys))
    # Where such a profile has no entry for a call, the call may have run there without throwing. Those runs are
    # missing from the summed `of`, which is therefore only a minimum.
    for key in order:
        if any(key not in complete for complete in complete_key_sets):
            entries[key] = mark_total_as_minimum(entries[key])
    statements = _add_all_statements([method.statements for method, _ in contributions])
    return MethodProfile(name, None, calls, listed, [entries[key] for key in order], statements)


def _add_all_statements(lists: list[list[StatementEntry]]) -> list[StatementEntry]:
    entries: dict[_Key, StatementEntry] = {}
    order: list[_Key] = []
    for statements in lists:
        keys = [_key_of_statement(entry) for entry in statements]
        order = _interleave(order, keys)
        for key, entry in zip(keys, statements, strict=True):
            entries[key] = add_statements(entries[key], entry) if key in entries else entry
    return [entries[key] for key in order]


def _key_of_statement(entry: StatementEntry) -> _Key:
    return _Key(JavaSource.key(entry.statement).removesuffix(";"), entry.nth or 1, "statement")


def _split_by_topic(entry: ProfileEntry) -> list[tuple[_Key, ProfileEntry]]:
    """Split an entry into what it gives for a branch, for a call's exceptions and for its cost, which add up apart."""
    site = entry.line if entry.when is None else JavaSource.key(entry.when.removesuffix(";"))
    blank = ProfileEntry(entry.path, entry.at, entry.when, entry.nth, entry.line, basis=entry.basis)
    branch_topic = "cases" if entry.cases else "condition"
    parts = {
        branch_topic: replace(entry, throws=None, cost=None),
        "throws": replace(blank, throws=entry.throws),
        "cost": replace(blank, cost=entry.cost),
    }
    return [(_Key(site, entry.nth or 1, topic), part) for topic, part in parts.items() if part != blank]


def _interleave(order: list[_Key], more: list[_Key]) -> list[_Key]:
    """Return `order` with each new key of `more` put behind the known key that it follows there.

    So entries stay in about the order of the source: `a c d` and `a b c` give `a b c d`.
    """
    known = set(order)
    followers: dict[_Key | None, list[_Key]] = {}
    last_known = None
    for key in dict.fromkeys(more):
        if key in known:
            last_known = key
        else:
            followers.setdefault(last_known, []).append(key)
    merged = followers.get(None, [])
    for key in order:
        merged.append(key)
        merged += followers.get(key, ())
    return merged


def _scale_method(method: MethodProfile, weight: float) -> MethodProfile:
    if weight == 1:
        return method
    if method.calls:
        method = replace(method, calls=_scale(method.calls, weight))
    entries = [_scale_entry(entry, weight) for entry in method.entries]
    return replace(method, entries=entries, statements=[_scale_statement(each, weight) for each in method.statements])


def _scale_statement(entry: StatementEntry, weight: float) -> StatementEntry:
    counts = {field: getattr(entry, field) for field in STATEMENT_COUNTS}
    return replace(entry, **{field: _scale(count, weight) for field, count in counts.items() if count})


def _scale_entry(entry: ProfileEntry, weight: float) -> ProfileEntry:
    """Multiply an entry's counts by the weight. Probabilities, means and costs stay as they are."""
    if entry.counts:
        entry = replace(entry, counts=Counts(_scale(entry.counts.true, weight), _scale(entry.counts.false, weight)))
    if entry.skipped_count is not None:
        entry = replace(entry, skipped=_scale(entry.skipped_count, weight))
    if entry.first_tests:
        entry = replace(entry, first_tests=_scale(entry.first_tests, weight))
    return replace(entry, cases=_scale_shares(entry.cases, weight), throws=_scale_shares(entry.throws, weight))


def _scale_shares(shares: Shares | None, weight: float) -> Shares | None:
    if not shares or shares.total is None:
        return shares
    amounts = {label: _scale(amount, weight) for label, amount in shares.amounts.items()}
    return replace(shares, amounts=amounts, total=_scale(shares.total, weight))


def _scale(count: float, weight: float) -> float:
    """Multiply, and round to 15 digits so that 3 × 0.1 is written as 0.3 and not as 0.30000000000000004."""
    return float(f"{count * weight:.15g}")
