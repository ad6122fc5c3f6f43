"""Works out what the counters of a version 1 work folder mean. Such a folder saves the sources, but no table.

Version 1 handed out counters in a fixed order as it went through a file. This package goes through the file in the
same order and only counts along. It inserts no text and shares no decision with today's probes, so those may change
freely.

    reading.py     makes today's front end read a source as version 1 did
    rules.py       the questions about the code on which version 1's choice of counters depended
    numbering.py   the order in which the counters of one method were handed out

THIS PACKAGE DESCRIBES A FILE FORMAT, MISTAKES INCLUDED. Some of its rules are wrong about Java, and some read raw text.
Correcting one would give the counts of old folders to the wrong sites. If a change to the front end makes
`tests/profiles/recording/source/test_versions.py` fail, hide that change from these folders in `reading.py`.

One counter too many shifts all the later ones, so a table is used only if it passes three checks:

1. It has exactly as many counters as the manifest says.
2. It gives the calls of exactly as many methods as the manifest lists.
3. No counter has a count that the table says is never incremented. Nearly every method has some of those, as version 1
   also used up a number for each variable that it declared.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from cfgprob.frontends.counters import FIRST_COUNTER, MethodCounters
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.text import JavaSource
from cfgprob.frontends.java.probes.version1.numbering import Numbering
from cfgprob.frontends.java.probes.version1.reading import read_as_version1
from cfgprob.frontends.java.probes.version1.rules import Rules
from cfgprob.frontends.java.resolution.throwables import Library


class SavedFile(NamedTuple):
    """All that a version 1 folder tells of the counters of one source file."""

    size: int  # the length of its array
    listed: Collection[str]  # the ids of the methods whose calls the counters give
    skipped: Collection[str]  # the ids that `--skip` named
    constant_names: Collection[str]  # names that were taken for constants of other files
    incremented: Collection[int]  # the counters that have a count


def recover_table(
    source: JavaSource, library: Library, saved: SavedFile
) -> tuple[FileFlows, list[MethodCounters] | None]:
    """Return the file's graphs as version 1 saw them, and the table for them, or None if no table passes the checks."""

    # Version 1 left out a method that its inserted text might have taken past the JVM's size limit. The manifest shows
    # that only by not listing the method, and it lists no method whose calls could not be counted anyway.
    def none_too_large(_: Numbering) -> bool:
        return False

    def unlisted(method: Numbering) -> bool:
        return method.gives_calls() and method.flow.id not in saved.listed

    def unlisted_or_field(method: Numbering) -> bool:
        return unlisted(method) or (method.flow.kind == "field" and not method.gives_calls())

    with deep_recursion():
        file, hidden_types = read_as_version1(source, library)
        rules = Rules(file, source.code, hidden_types, saved.constant_names)
        flows = [flow for flow in file.flows if flow.id not in saved.skipped and not rules.is_thread_id(flow)]
        for was_too_large in (none_too_large, unlisted, unlisted_or_field):
            methods = _number(flows, rules, was_too_large)
            if _fits(methods, saved):
                return file, [method.counters for method in methods]
    return file, None


def _number(flows: list[Flow], rules: Rules, was_too_large: Callable[[Numbering], bool]) -> list[Numbering]:
    methods = []
    size = FIRST_COUNTER
    for flow in flows:
        method = Numbering(flow, rules, size)
        if method.size > size and not was_too_large(method):
            methods.append(method)
            size = method.size
    return methods


def _fits(methods: list[Numbering], saved: SavedFile) -> bool:
    return (
        bool(methods)
        and methods[-1].size == saved.size
        and sum(method.gives_calls() for method in methods) == len(saved.listed)
        and all(method.unused.isdisjoint(saved.incremented) for method in methods)
    )
