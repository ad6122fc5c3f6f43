"""Measures how much longer `--bounds` takes than a plain run, on the JDK's java.xml, and prints a Markdown table.

Times are CPU seconds in one process, with no cache. Without a profile, most bounds follow from the shape of the graph
alone, which is the easy case. So it is also run with invented counts.
"""

import random
import time

from benchmarks.jdk import module_sources
from benchmarks.loading import invent_facts
from cfgprob.engine.runner import Run
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.matching.facts import Match, Tally
from cfgprob.project.discovery import find_files
from cfgprob.project.project import Project
from cfgprob.reports.json import EncodeFiles


class InventedCounts:
    """Evidence that gives random counts to one in every `stride` of each method's branches."""

    def __init__(self, stride: int) -> None:
        self.stride = stride

    def needs_detail(self, method: str) -> bool:
        return False

    def match(self, file: FileFlows) -> Match:
        randomness = random.Random(1)
        match = Match(facts={flow: invent_facts(flow, randomness) for flow in file.flows})
        for facts in match.facts.values():
            facts.branches = dict(list(facts.branches.items())[:: self.stride])
        return match

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        return []


def seconds(project: Project, question: EncodeFiles) -> float:
    """Return the CPU time of one run. It must find exact bounds, or the time would flatter it."""
    start = time.process_time()
    run = Run(project, question)
    for _ in run:
        pass
    assert not any("too large for exact bounds" in each.message for each in run.problems), run.problems
    return time.process_time() - start


def main() -> None:
    collect_garbage_rarely()
    files, _ = find_files([str(module_sources("java.xml"))])
    print("| Counts for | Option | Plain | With it | Ratio |\n|---|---|--:|--:|--:|")
    for name, evidence, confidence in (
        ("no branch", [], None),
        ("every other branch", [InventedCounts(2)], None),
        ("every branch", [InventedCounts(1)], 0.95),
    ):
        plain = seconds(Project(files, evidence), EncodeFiles())
        bounded = seconds(Project(files, evidence), EncodeFiles(bounds=True, confidence=confidence))
        option = "`--confidence 95%`" if confidence else "`--bounds`"
        print(f"| {name} | {option} | {plain:.1f} s | {bounded:.1f} s | {bounded / plain:.2f} |", flush=True)


if __name__ == "__main__":
    main()
