"""How long a profile of 100,000 branches takes to load, beside analysing the sources that it is about.

The sources are the JDK's, file by file until they have that many branches. The profile is written as `record` writes
one: calls for every method, and counts for every operand and switch. Times are CPU seconds in one process.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.jdk import find_jdk, module_sources
from cfgprob.engine.runner import Run
from cfgprob.engine.workers import collect_garbage_rarely
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java import read_java
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.format.model import Counts, Profile, ProfileEntry, Shares
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.importers.exporting import export_method
from cfgprob.profiles.importers.layout import is_open
from cfgprob.profiles.loading import load_evidence
from cfgprob.profiles.matching.facts import Evidence, Facts
from cfgprob.project.discovery import find_files
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project
from cfgprob.reports.json import EncodeFiles

MODULES = ("java.base", "java.desktop")


def invent_facts(flow: Flow, chance: random.Random) -> Facts:
    facts = Facts(chance.randrange(1, 10**6))
    for branch in filter(is_open, flow.branches):
        if isinstance(branch, Condition):
            wholes = {(each.start, each.end): each for each in (*branch.parts, branch)}
            for site in (wholes.get((each.start, each.end), each) for each in branch.operands):
                counts = Counts(chance.randrange(1, 10**6), chance.randrange(1, 10**6))
                facts.branches[site] = ProfileEntry("", None, counts=counts)
        elif branch.kind == "switch":
            amounts = {label: chance.randrange(1000) for case in branch.cases for label in case.labels}
            facts.branches[branch] = ProfileEntry("", None, cases=Shares(amounts, sum(amounts.values())))
    return facts


def invent_profile(wanted: int) -> tuple[list[JavaFile], str, int]:
    """The files, their profile, and how many branches that has."""
    jdk, chance = find_jdk(), random.Random(1)
    files, methods, branches = [], {}, 0
    for file in (each for module in MODULES for each in find_files([str(module_sources(module, jdk))])[0]):
        flows = read_java(file.read())
        for flow in flows.flows:
            methods[flow.id] = export_method(flows.source, flow, invent_facts(flow, chance))
            branches += len(methods[flow.id].entries)
        files.append(file)
        if branches >= wanted:
            break
    return files, write_profile(Profile("", False, list(methods.values()))), branches


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def analyse(files: list[JavaFile], evidence: list[Evidence]) -> list[Problem]:
    run = Run(Project(files, evidence), EncodeFiles())
    for _ in run:
        pass
    return run.problems


def main() -> None:
    collect_garbage_rarely()
    files, text, branches = invent_profile(int(sys.argv[1]) if sys.argv[1:] else 100_000)
    plain, _ = timed(lambda: analyse(files, []))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profile.yaml")
        path.write_text(text, encoding="utf-8")
        loading, evidence = timed(lambda: load_evidence(str(path)))
    profiled, problems = timed(lambda: analyse(files, [evidence]))
    size = sum(file.size for file in files)
    print(
        f"{branches:,} branches in {len(text) / 1e6:.1f} MB of YAML, for {len(files):,} files of {size / 1e6:.0f} MB. "
        f"{sum(problem.path == str(path) for problem in problems)} entries were not applied.\n"
    )
    print("| Step | CPU seconds | Against analysing |\n|---|--:|--:|")
    for name, seconds in (
        ("Analyse the sources, with no profile", plain),
        ("Load the profile", loading),
        ("Analyse the sources with the loaded profile", profiled),
    ):
        print(f"| {name} | {seconds:.2f} | {seconds / plain:.2f} |")


if __name__ == "__main__":
    main()
