"""Reads the count files that a recorded program writes, and works out the count for each site from them.

Each JVM keeps one count file, which it replaces whole. It has a line for each source file whose code has run:

    cfgprob counts 1
    5f1d3a0c9b7e2a41 1:12 4:3      the source file's key, then counter:count for each counter that is not zero
    end

`frontends/java/probes/counting_class.txt` is the Java code that writes it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from cfgprob.frontends.counters import MethodCounters, OutcomeCounters, Sum
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.recording.count_paths import AGENT_START, list_count_files
from cfgprob.profiles.recording.site_counts import AssertCounts, Outcomes, SiteCounts

HEADER = "cfgprob counts 1"
# The limits on digits are those of a Java `int` index and a `long` count.
_IS_SOUND_LINE = re.compile(r"[0-9a-f]{16}(?: \d{1,9}:\d{1,19})*").fullmatch
_DAMAGED = "this count file is damaged: fetch it again, or remove it"


class _Line(NamedTuple):
    number: int
    key: str
    values: dict[int, int]  # by counter


def find_count_files(paths: Iterable[Path]) -> list[Path]:
    """Return the count files at these paths, which may be folders.

    A user may have fetched one JVM's file twice. Copies have the same name, and only the latest is kept, as it holds
    all that the earlier ones do. Counts only grow, so that is the largest, and among those the newest.
    """
    found = list_count_files(paths)
    found.sort(key=lambda file: (file.stat().st_size, file.stat().st_mtime))
    latest = {file.name: file for file in found}
    return sorted(latest.values())


def add_up(files: Iterable[Path], sizes: Mapping[str, int]) -> tuple[dict[str, Counter[int]], list[Problem]]:
    """Return the total of each counter over all the count files, by the key of its source file.

    `sizes` gives the number of counters for each key of this build. Lines with other keys get a warning.
    """
    totals: dict[str, Counter[int]] = {}
    problems = []
    for file in files:
        lines = _read(file)
        own = [line for line in lines if line.key in sizes]
        for line in own:
            if max(line.values, default=0) >= sizes[line.key]:
                raise InputError(str(file), line.number, _DAMAGED)
            totals.setdefault(line.key, Counter()).update(line.values)
        if len(own) < len(lines):
            message = (
                f"the counts for {len(lines) - len(own)} of its {len(lines)} source files come from another project "
                "or another build, and are left out: collect them with the work folder of that build"
            )
            problems.append(Problem(str(file), None, message))
    return totals, problems


def count_sites(counters: MethodCounters, values: Mapping[int, int]) -> SiteCounts:
    """Return the counts of one method, given the value of each counter of its file. A missing counter is zero."""

    def total(terms: Sum) -> int:
        added = sum(values.get(term, 0) for term in terms if term > 0)
        subtracted = sum(values.get(-term, 0) for term in terms if term < 0)
        # A JVM that is still running writes its counters one by one, so a difference can come out below zero.
        return max(added - subtracted, 0)

    def outcomes(sums: OutcomeCounters) -> Outcomes:
        return Outcomes(total(sums.true), total(sums.false))

    counts = SiteCounts(counters.name, counters.method, complete=counters.complete)
    if counters.calls:
        counts.calls = total(counters.calls)
    counts.tests = {site: outcomes(sums) for site, sums in counters.tests.items()}
    counts.first_tests = {site: outcomes(sums) for site, sums in counters.first_tests.items()}
    counts.runs = {site: total(terms) for site, terms in counters.runs.items()}
    for site, reached in counters.asserts.items():
        counts.asserts[site] = AssertCounts(total(reached.enabled), total(reached.disabled))
    for site, cases in counters.cases.items():
        counts.cases[site] = [total(terms) for terms in cases]
    for site, by_handler in counters.throws.items():
        counts.throws[site] = {handler: total(terms) for handler, terms in by_handler.items()}
    return counts


def _read(file: Path) -> list[_Line]:
    lines = file.read_bytes().decode("ascii", "replace").splitlines()
    if lines and lines[0].startswith(AGENT_START.decode()):
        raise InputError(str(file), 1, "the agent wrote this count file: collect it beside the sources, without --work")
    if lines and not HEADER.startswith(lines[0]):  # A part of the header is a count file that is cut short.
        raise InputError(str(file), 1, "this is no count file: give the .counts files that a recorded program wrote")
    if lines[-1:] != ["end"]:
        raise InputError(str(file), len(lines) or None, "this count file is cut short: fetch it again, or remove it")
    found = []
    for number, line in enumerate(lines[1:-1], start=2):
        if not _IS_SOUND_LINE(line):
            raise InputError(str(file), number, _DAMAGED)
        key, *pairs = line.split()
        values = {}
        for pair in pairs:
            counter, count = pair.split(":")
            values[int(counter)] = int(count)
        found.append(_Line(number, key, values))
    return found
