"""Writes what a report gave for a method as profile entries, so that it can be saved, edited and merged.

`Facts` refer to sites as objects. A profile names each site by its text instead, which survives edits elsewhere.
"""

from msgspec.structs import replace

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.source import Source
from cfgprob.profiles.format.model import MethodProfile
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.sites import Sites


def export_method(source: Source, flow: Flow, facts: Facts) -> MethodProfile | None:
    """Return a method's profile, with its entries in source order, or None if there is nothing to say."""
    sites = Sites(source, flow)
    entries = []
    for site, entry in sorted([*facts.branches.items(), *facts.throws.items()], key=lambda each: each[0].start):
        when, nth = sites.name(site)
        entries.append(replace(entry, when=when, nth=nth))
    if not entries and facts.calls is None and not facts.listed:
        return None
    return MethodProfile(flow.id, None, facts.calls, facts.listed or None, entries)
