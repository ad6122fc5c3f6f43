"""Adds profiles up without their sources, by the rules that hold when `--profile` repeats."""

from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from cfgprob.frontends.java import JavaSource
from cfgprob.profiles.format.adding import add_entries, leave_open
from cfgprob.profiles.format.model import Counts, MethodProfile, Probability, Profile, ProfileEntry, Shares
from cfgprob.profiles.format.names import parameters_fit, short_name

_Key = tuple[str | int | None, int, str]  # the site's text or line, its occurrence, and what is said of it


def merge(profiles: Sequence[Profile], weights: Sequence[float] | None = None) -> Profile:
    """Each profile's counts are multiplied by its weight, which is positive."""
    names = _join_names(method.name for profile in profiles for method in profile.methods)
    groups: dict[str, list[tuple[MethodProfile, bool]]] = {}
    for profile, weight in zip(profiles, weights or [1] * len(profiles), strict=True):
        for method in profile.methods:
            groups.setdefault(names[method.name], []).append((_scale(method, weight), profile.listed))
    methods = [_add(name, groups[name]) for name in sorted(groups)]
    return Profile("", any(profile.listed for profile in profiles), methods)


def _join_names(written: Iterable[str]) -> dict[str, str]:
    """Each spelling of a method's name to the fullest, where it can mean only one."""
    namesakes: dict[str, list[str]] = {}
    for name in dict.fromkeys(written):
        namesakes.setdefault(short_name(name), []).append(name)
    names = {}
    for group in namesakes.values():
        spellings = {name.replace(" ", ""): name for name in reversed(group)}
        ids = [name for name in spellings if "#" not in name]
        for name in group:
            own = name.replace(" ", "")
            fuller = [each for each in ids if each.count("(") > own.count("(") and parameters_fit(name, each)]
            names[name] = spellings[fuller[0] if len(fuller) == 1 and "#" not in own else own]
    return names


def _add(name: str, group: list[tuple[MethodProfile, bool]]) -> MethodProfile:
    """Each method comes with whether its profile lists all exceptions."""
    entries: dict[_Key, ProfileEntry] = {}
    order: list[_Key] = []
    complete: list[set[_Key]] = []
    calls, listed = None, None
    for method, by_default in group:
        own = [pair for entry in method.entries for pair in _split(entry)]
        _weave(order, [key for key, _ in own])
        for key, entry in own:
            entries[key] = add_entries(entries[key], entry) if key in entries else entry
        if method.calls is not None:
            calls = (calls or 0) + method.calls
        if method.listed is not None and method.calls != 0:
            listed = method.listed
        if method.calls and (by_default if method.listed is None else method.listed):
            complete.append({key for key, _ in own})
    added = [entries[key] if all(key in keys for keys in complete) else leave_open(entries[key]) for key in order]
    return MethodProfile(name, None, calls, listed, added)


def _split(entry: ProfileEntry) -> list[tuple[_Key, ProfileEntry]]:
    """An entry may speak of a branch, of what a call throws and of its cost. Each adds up apart."""
    site = entry.line if entry.when is None else JavaSource.key(entry.when.removesuffix(";"))
    blank = ProfileEntry(entry.path, entry.at, entry.when, entry.nth, entry.line, basis=entry.basis)
    parts = {
        "cases" if entry.cases else "condition": replace(entry, throws=None, cost=None),
        "throws": replace(blank, throws=entry.throws),
        "cost": replace(blank, cost=entry.cost),
    }
    return [((site, entry.nth or 1, kind), part) for kind, part in parts.items() if part != blank]


def _weave(order: list[_Key], more: list[_Key]) -> None:
    """Puts each new key behind the one that it follows, so entries stay in about the order of the source."""
    if not order:
        order += dict.fromkeys(more)
        return
    known, behind, last = set(order), dict[_Key | None, list[_Key]](), None
    for key in dict.fromkeys(more):
        if key in known:
            last = key
        else:
            behind.setdefault(last, []).append(key)
    order[:] = [*behind.get(None, ()), *(each for key in order for each in (key, *behind.get(key, ())))]


def _scale(method: MethodProfile, weight: float) -> MethodProfile:
    if weight == 1:
        return method

    def times(count: float) -> float:
        return float(f"{count * weight:.15g}")

    def shares(known: Shares | None) -> Shares | None:
        if not known or known.total is None:
            return known
        amounts = {label: times(amount) for label, amount in known.amounts.items()}
        return replace(known, amounts=amounts, total=times(known.total))

    entries = [
        replace(
            entry,
            counts=entry.counts and Counts(times(entry.counts.true), times(entry.counts.false)),
            skipped=entry.skipped if isinstance(entry.skipped, Probability | None) else times(entry.skipped),
            first_tests=entry.first_tests and times(entry.first_tests),
            cases=shares(entry.cases),
            throws=shares(entry.throws),
        )
        for entry in method.entries
    ]
    return replace(method, calls=method.calls and times(method.calls), entries=entries)
