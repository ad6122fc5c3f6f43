"""Adds up the counts that several methods' bytecode has for the same graph."""

from collections import Counter
from collections.abc import Callable
from operator import add
from typing import TypeVar

from cfgprob.frontends.sites import SiteId
from cfgprob.profiles.recording.site_counts import AssertCounts, Outcomes, SiteCounts

_Count = TypeVar("_Count")


def add_up(parts: list[SiteCounts]) -> SiteCounts:
    """A site keeps a count only if every part that ran has one, since a missing count is no zero."""
    ran = [part for part in parts if part.calls]
    if len(ran) <= 1:
        return (ran or parts)[0]
    total = SiteCounts(ran[0].name, ran[0].method, sum(part.calls or 0 for part in ran))
    total.complete = all(part.complete for part in ran)
    total.tests = _add_common([part.tests for part in ran], _add_outcomes)
    total.first_tests = _add_common([part.first_tests for part in ran], _add_outcomes)
    total.asserts = _add_common([part.asserts for part in ran], _add_asserts)
    total.cases = _add_common([part.cases for part in ran], lambda first, second: list(map(add, first, second)))
    total.runs = _add_common([part.runs for part in ran], add)
    total.starts = _add_common([part.starts for part in ran], add)
    total.reached = _add_common([part.reached for part in ran], add)
    if total.complete:
        for point in {point: None for part in ran for point in part.throws}:
            total.throws[point] = dict(sum((Counter(part.throws.get(point, {})) for part in ran), Counter()))
    return total


def _add_common(tables: list[dict[SiteId, _Count]], plus: Callable[[_Count, _Count], _Count]) -> dict[SiteId, _Count]:
    total = tables[0]
    for table in tables[1:]:
        total = {site: plus(count, table[site]) for site, count in total.items() if site in table}
    return total


def _add_outcomes(first: Outcomes, second: Outcomes) -> Outcomes:
    return Outcomes(first.true + second.true, first.false + second.false)


def _add_asserts(first: AssertCounts, second: AssertCounts) -> AssertCounts:
    return AssertCounts(first.enabled + second.enabled, first.disabled + second.disabled)
