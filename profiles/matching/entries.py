"""Matches the entries of one method to its sites. Profiles and assumptions both go through `match_entries`.

An entry is applied only if it names exactly one site and suits it: `iterations` needs a loop, for example. Any other
entry changes nothing, and becomes a warning that gives the nearest candidates or the remedy.
"""

from difflib import get_close_matches

from msgspec.structs import replace

from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import LOOPS, Condition, Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import MethodProfile, Probability, ProfileEntry, Range
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.sites import Named, NameIndex, Sites

SUGGESTIONS = 3  # how many near misses a warning offers
# Comparing texts takes quadratic time. So only the start of the user's text is compared, and only with short names.
COMPARED_LENGTH = 200
LONGEST_CANDIDATE = 400
# These keep a warning short.
_MOST_SITES_SHOWN = 5
_SHOWN_LENGTH = 80


class _UnmatchedError(Exception):
    """Says why an entry cannot be applied. The message continues a sentence that starts with the entry's name."""


def match_entries(method: MethodProfile, sites: Sites, facts: Facts) -> list[Problem]:
    """Put each of the method's entries into `facts` under its site, and return a warning for each that has none."""
    problems = []
    for entry in method.entries:
        try:
            if entry.is_for_condition or entry.cases:
                _match_branch(entry, sites, facts)
            if entry.is_for_throw_point:
                _match_throw_point(entry, sites, facts)
        except _UnmatchedError as error:
            name = entry.when if entry.when is not None else f"line: {entry.line}"
            problems.append(entry.problem(f"`{name}` {error}"))
    return problems


def _match_branch(entry: ProfileEntry, sites: Sites, facts: Facts) -> None:
    if entry.when is None:
        on_line = [branch for branch in sites.flow.all_branches() if sites.source.line(branch.start) == entry.line]
        candidates = [Named(branch, branch, sites.source.quote(branch.start, branch.end)) for branch in on_line]
    else:
        candidates = sites.look_up(entry.when, sites.branches)
    if not entry.nth:
        # If a switch and a condition share the name, what the entry gives tells which is meant.
        same_kind = [named for named in candidates if isinstance(named.site, Switch) == bool(entry.cases)]
        candidates = same_kind or candidates
    chosen = _choose(entry, candidates, sites.branches, sites, "branch")
    site = chosen.site
    assert not isinstance(site, ThrowPoint)
    if isinstance(site, Switch):
        _check_suits_switch(entry, site)
    else:
        assert isinstance(chosen.whole, Condition)
        _check_suits_condition(entry, site, chosen.whole)
    if earlier := facts.branches.get(site):
        raise _UnmatchedError(f"is a branch that line {earlier.at} has described already: remove one of the two")
    facts.branches[site] = _negate(entry) if chosen.negated else entry


def _match_throw_point(entry: ProfileEntry, sites: Sites, facts: Facts) -> None:
    if entry.when is None:
        on_line = [named for named in _all(sites.throw_points) if sites.source.line(named.site.start) == entry.line]
        # A line means its statement, rather than the calls inside that.
        statements = [named for named in on_line if isinstance(named.site, ThrowPoint) and named.site.whole]
        candidates = statements or on_line
    else:
        candidates = sites.look_up(entry.when.removesuffix(";"), sites.throw_points)
    point = _choose(entry, candidates, sites.throw_points, sites, "call").site
    assert isinstance(point, ThrowPoint)
    if entry.throws is not None:
        _add_once(facts.throws, point, entry)
    if entry.cost is not None:
        _add_once(facts.costs, point, entry)


def _add_once(entries: dict[ThrowPoint, ProfileEntry], point: ThrowPoint, entry: ProfileEntry) -> None:
    if point in entries:
        raise _UnmatchedError(f"is a call that line {entries[point].at} has described already: keep one")
    entries[point] = entry


def _choose(entry: ProfileEntry, candidates: list[Named], index: NameIndex, sites: Sites, noun: str) -> Named:
    """Return the one candidate that the entry means. `index` and `noun` serve the warning if there is none."""
    method = sites.flow.id
    if not candidates:
        raise _UnmatchedError(f"matches no {noun} in {method}. {_suggest(entry, index, sites, noun)}")
    if entry.nth:
        if entry.nth > len(candidates):
            shown = _show(candidates, sites)
            raise _UnmatchedError(f"has `nth: {entry.nth}`, but {method} has only {len(candidates)}: {shown}")
        return candidates[entry.nth - 1]
    if len(candidates) > 1:
        shown = _show(candidates, sites)
        remedy = "add `nth` to choose" if entry.when else "use `when` or add `nth`"
        raise _UnmatchedError(f"matches {len(candidates)} places in {method}: {shown}. To apply it, {remedy}")
    return candidates[0]


def _suggest(entry: ProfileEntry, index: NameIndex, sites: Sites, noun: str) -> str:
    """Return a sentence that offers the sites on the nearest lines, or those with the most similar text."""
    if not index:
        return f"That has no {noun} at all: remove the entry"
    if entry.when is None:
        line = entry.line or 0
        nearest = sorted(_all(index), key=lambda named: abs(sites.source.line(named.site.start) - line))[:SUGGESTIONS]
    else:
        wanted = sites.source.key(entry.when)[:COMPARED_LENGTH]
        keys = [key for key in index if len(key) < LONGEST_CANDIDATE]
        nearest = [index[key][0] for key in get_close_matches(wanted, keys, SUGGESTIONS, cutoff=0)]
    return f"Nearest: {_show(nearest, sites)}"


def _all(index: NameIndex) -> list[Named]:
    return [named for same_text in index.values() for named in same_text]


def _show(names: list[Named], sites: Sites) -> str:
    shown = ", ".join(
        f"`{named.text[:_SHOWN_LENGTH]}` (line {sites.source.line(named.site.start)})"
        for named in names[:_MOST_SITES_SHOWN]
    )
    if len(names) > _MOST_SITES_SHOWN:
        shown += f" and {len(names) - _MOST_SITES_SHOWN} more"
    return shown


def _check_suits_switch(entry: ProfileEntry, switch: Switch) -> None:
    if not entry.cases:
        raise _UnmatchedError("is a switch's selector: give it `cases`")
    if switch.chosen is not None:
        raise _UnmatchedError("is a constant, so it always selects the same case: remove the entry")


def _check_suits_condition(entry: ProfileEntry, site: Condition | Operand, whole: Condition) -> None:
    if entry.cases:
        raise _UnmatchedError("is a condition, not a switch's selector: give it `probability` or `counts`")
    # Even `assert false` can have an entry, which tells how often it is enabled.
    if isinstance(site, Condition) and isinstance(site.first_operand, bool) and site.kind != "assert":
        raise _UnmatchedError(f"is always {str(site.first_operand).lower()}, as its constants decide: remove the entry")
    if entry.iterations is not None:
        if whole.kind not in LOOPS or site is not whole:
            raise _UnmatchedError(
                "is not the whole condition of a loop, so `iterations` means nothing: give `probability`"
            )
        if whole.kind == "do" and entry.iterations < 1:
            raise _UnmatchedError("is a `do` loop, which runs at least once: raise `iterations`")
    # For an `assert`, `skipped` is how often it was disabled, which has nothing to do with its counts.
    if entry.skipped is not None and whole.kind != "assert":
        if whole.kind not in ("while", "for", "foreach"):
            raise _UnmatchedError("is not in the first test of a loop, so `skipped` means nothing: remove that")
        if entry.counts and (entry.skipped_count or 0) > entry.counts.false:
            raise _UnmatchedError("has `skipped` count some of its false tests, so that cannot be more than `false`")


def _negate(entry: ProfileEntry) -> ProfileEntry:
    """Turn an entry for `!x` into one for `x`."""
    probability = entry.probability
    if isinstance(probability, Range):
        probability = Range(1 - probability.high, 1 - probability.low)
    elif probability:
        probability = probability.flipped()

    skipped = entry.skipped
    if isinstance(skipped, Probability):
        skipped = skipped.flipped()
    elif skipped is not None and entry.first_tests is not None:
        skipped = entry.first_tests - skipped  # `x` failed in just those first tests in which `!x` did not.
    else:
        skipped = None

    counts = entry.counts.flipped() if entry.counts else None
    return replace(entry, probability=probability, counts=counts, skipped=skipped)
