"""What `--bounds` costs on java.xml, beside a plain run. Times are CPU seconds in one process, with no cache.

Without a profile most bounds follow from the graph's shape. So it is run with invented counts too, for every branch.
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
from cfgprob.reports.json import Encode


class InventedCounts:
    """For one in `stride` of each method's branches."""

    def __init__(self, stride: int) -> None:
        self.stride = stride

    def needs_detail(self, method: str) -> bool:
        return False

    def match(self, file: FileFlows) -> Match:
        chance = random.Random(1)
        match = Match(facts={flow: invent_facts(flow, chance) for flow in file.flows})
        for facts in match.facts.values():
            facts.branches = dict(list(facts.branches.items())[:: self.stride])
        return match

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        return []


def seconds(project: Project, question: Encode) -> float:
    start, run = time.process_time(), Run(project, question)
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
        plain, bounded = (seconds(Project(files, evidence), each) for each in (Encode(), Encode(True, confidence)))
        option = "`--confidence 95%`" if confidence else "`--bounds`"
        print(f"| {name} | {option} | {plain:.1f} s | {bounded:.1f} s | {bounded / plain:.2f} |", flush=True)


if __name__ == "__main__":
    main()
