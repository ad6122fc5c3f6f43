"""Finds the site that each entry of one method is about, or says why there is none."""

from difflib import get_close_matches

from msgspec.structs import replace

from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import LOOPS, Condition, Operand, Switch, ThrowPoint
from cfgprob.profiles.format.model import Counts, MethodProfile, Probability, ProfileEntry, Range
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.sites import Named, Sites


class MisplacedError(Exception):
    """Why an entry is about no one site."""


def match_entries(method: MethodProfile, sites: Sites, facts: Facts) -> list[Problem]:
    problems = []
    for entry in method.entries:
        try:
            if entry.is_for_condition or entry.cases:
                _place_branch(entry, sites, facts)
            if entry.is_for_throw_point:
                _place_step(entry, sites, facts)
        except MisplacedError as error:
            problems.append(entry.problem(f"{_describe(entry)} {error}"))
    return problems


def _describe(entry: ProfileEntry) -> str:
    return f"`{entry.when}`" if entry.when is not None else f"`line: {entry.line}`"


def _place_branch(entry: ProfileEntry, sites: Sites, facts: Facts) -> None:
    if entry.when is None:
        wholes = [each for each in sites.flow.all_branches() if sites.source.line(each.start) == entry.line]
        found = [Named(each, each, sites.source.quote(each.start, each.end)) for each in wholes]
    else:
        found = _look_up(entry.when, sites.branches, sites)
    fitting = [each for each in found if isinstance(each.site, Switch) == bool(entry.cases)]
    chosen = _choose(entry, found if entry.nth or not fitting else fitting, sites.branches, sites, "branch")
    _check_fit(entry, chosen)
    assert not isinstance(chosen.site, ThrowPoint)
    if earlier := facts.branches.get(chosen.site):
        raise MisplacedError(f"is a branch that line {earlier.at} has described already: remove one of the two")
    facts.branches[chosen.site] = _negate(entry) if chosen.negated else entry


def _place_step(entry: ProfileEntry, sites: Sites, facts: Facts) -> None:
    if entry.when is None:
        steps = [each for group in sites.throw_points.values() for each in group]
        found = [each for each in steps if sites.source.line(each.site.start) == entry.line]
        found = [each for each in found if isinstance(each.site, ThrowPoint) and each.site.whole] or found
    else:
        found = _look_up(entry.when.removesuffix(";"), sites.throw_points, sites)
    step = _choose(entry, found, sites.throw_points, sites, "call").site
    assert isinstance(step, ThrowPoint)
    for known, value in ((facts.throws, entry.throws), (facts.costs, entry.cost)):
        if value is not None:
            if step in known:
                raise MisplacedError(f"is a call that line {known[step].at} has described already: keep one")
            known[step] = entry


def _look_up(text: str, index: dict[str, list[Named]], sites: Sites) -> list[Named]:
    key = sites.source.key(text)
    while key not in index and key.startswith("(") and key.endswith(")"):
        key = key[1:-1]
    return index.get(key, [])


def _choose(entry: ProfileEntry, found: list[Named], index: dict[str, list[Named]], sites: Sites, noun: str) -> Named:
    if not found:
        raise MisplacedError(f"matches no {noun} in {sites.flow.id}. {_nearest(entry, index, sites, noun)}")
    if len(found) == 1 if entry.nth is None else entry.nth <= len(found):
        return found[(entry.nth or 1) - 1]
    places = _list(found, sites)
    if entry.nth:
        raise MisplacedError(f"has `nth: {entry.nth}`, but {sites.flow.id} has only {len(found)}: {places}")
    remedy = "add `nth` to choose" if entry.when else "use `when` or add `nth`"
    raise MisplacedError(f"matches {len(found)} places in {sites.flow.id}: {places}. To apply it, {remedy}")


def _nearest(entry: ProfileEntry, index: dict[str, list[Named]], sites: Sites, noun: str) -> str:
    if not index:
        return f"That has no {noun} at all: remove the entry"
    if entry.when is None:
        everything = [each for group in index.values() for each in group]
        near = sorted(everything, key=lambda each: abs(sites.source.line(each.site.start) - (entry.line or 0)))[:3]
    else:
        keys = get_close_matches(sites.source.key(entry.when)[:200], [key for key in index if len(key) < 400], 3, 0)
        near = [index[key][0] for key in keys]
    return f"Nearest: {_list(near, sites)}"


def _list(found: list[Named], sites: Sites) -> str:
    shown = ", ".join(f"`{each.text[:80]}` (line {sites.source.line(each.site.start)})" for each in found[:5])
    return shown + (f" and {len(found) - 5} more" if len(found) > 5 else "")


def _check_fit(entry: ProfileEntry, chosen: Named) -> None:
    site, whole = chosen.site, chosen.whole
    if isinstance(site, Switch):
        if not entry.cases:
            raise MisplacedError("is a switch's selector: give it `cases`")
        if site.chosen is not None:
            raise MisplacedError("is a constant, so it always selects the same case: remove the entry")
        return
    if entry.cases:
        raise MisplacedError("is a condition, not a switch's selector: give it `probability` or `counts`")
    assert isinstance(whole, Condition) and isinstance(site, Condition | Operand)
    if isinstance(site, Condition) and isinstance(site.first_operand, bool) and site.kind != "assert":
        raise MisplacedError(f"is always {str(site.first_operand).lower()}, as its constants decide: remove the entry")
    if entry.iterations is not None and (whole.kind not in LOOPS or site is not whole):
        raise MisplacedError("is not the whole condition of a loop, so `iterations` means nothing: give `probability`")
    if entry.iterations is not None and entry.iterations < 1 and whole.kind == "do":
        raise MisplacedError("is a `do` loop, which runs at least once: raise `iterations`")
    if entry.skipped is not None and whole.kind not in ("while", "for", "foreach", "assert"):
        raise MisplacedError("is not in the first test of a loop, so `skipped` means nothing: remove that")
    skipped = entry.skipped if whole.kind != "assert" and isinstance(entry.skipped, float | int) else 0
    if entry.counts and skipped > entry.counts.false:
        raise MisplacedError("has `skipped` count some of its false tests, so that cannot be more than `false`")


def _negate(entry: ProfileEntry) -> ProfileEntry:
    probability, skipped = entry.probability, entry.skipped
    if probability:
        flipped = Range(1 - probability.high, 1 - probability.low) if isinstance(probability, Range) else None
        probability = probability.flipped() if isinstance(probability, Probability) else flipped
    if isinstance(skipped, Probability):
        skipped = skipped.flipped()
    elif skipped is not None:
        skipped = None if entry.first_tests is None else entry.first_tests - skipped
    counts = entry.counts and Counts(entry.counts.false, entry.counts.true)
    return replace(entry, probability=probability, counts=counts, skipped=skipped)
