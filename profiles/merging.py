"""Adds profiles up, without the sources."""

from profiles.facts import add_entries
from profiles.model import MethodProfile


def add_methods(earlier: MethodProfile, later: MethodProfile) -> MethodProfile:
    entries = {(entry.when, entry.nth, entry.is_for_step): entry for entry in earlier.entries}
    for entry in later.entries:
        key = entry.when, entry.nth, entry.is_for_step
        entries[key] = add_entries(entries[key], entry) if key in entries else entry
    calls = (earlier.calls or 0) + (later.calls or 0)
    return MethodProfile(later.name, None, calls, later.listed, list(entries.values()))
