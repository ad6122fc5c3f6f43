"""Carries the evidence about a method over from its plain graph to its detailed one.

Methods are first solved on their plain graphs. A search for nulls needs the detailed graph, because a dereference can
throw anywhere. The two graphs have separate site objects, which are paired by their `SiteId`.
"""

from collections.abc import Sequence
from typing import TypeVar, cast

from msgspec.structs import replace

from cfgprob.engine.batch import solve_methods
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import AnySite, SiteId
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.weighing.weighing import weigh
from cfgprob.profiles.weighing.weights import Weights

Site = TypeVar("Site", bound=AnySite)


def weigh_in_detail(plain: Weights, flow: Flow) -> Weights:
    """Return the probabilities of the detailed graph `flow`.

    Until `calibrate` has seen them they may be provisional, though none is wrongly 0 or 1.
    """
    if flow is plain.flow:
        return plain
    facts = plain.facts
    if facts.branches or facts.throws or facts.costs:
        sites = flow.sites_by_id()
        facts = replace(
            facts,
            branches=_move(facts.branches, sites),
            throws=_move(facts.throws, sites),
            costs=_move(facts.costs, sites),
        )
    return weigh(plain.file, flow, facts, plain.smoothing)


def calibrate(methods: Sequence[Weights]) -> None:
    """Fix the probabilities that depend on how often their code is reached, which takes solving those methods."""
    solve_methods([each for each in methods if each.calibrations])


def _move(entries: dict[Site, ProfileEntry], sites: dict[SiteId, AnySite]) -> dict[Site, ProfileEntry]:
    """Return the same profile entries, keyed by the sites of the other graph."""
    return {cast(Site, sites[site.id]): entry for site, entry in entries.items() if site.id in sites}
