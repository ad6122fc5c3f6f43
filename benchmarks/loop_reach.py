"""How far off reach is inside loops, where a profile has only the counts of branches.

    python -m benchmarks.loop_reach [NAME]...

Each library's own tests run under the agent, which counts the true reach. The profile is then analysed once more
without its `statements`, as an older or imported one would be. Every statement inside a loop that ran counts once.
Recordings are kept, since the tests of Commons Lang take a long time. They run offline, as in `recorded_libraries.py`.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from msgspec.structs import replace

from benchmarks import recorded_libraries as libraries
from benchmarks.jdk import cache_folder
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import solve_sources
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.matching.outline import Outline
from cfgprob.project.configuration import Configuration
from cfgprob.project.project import open_project


class Error(NamedTuple):
    """How far off the reach of one statement is, in percentage points."""

    chain: float  # by the Markov chain alone
    narrowed: float  # as cfgprob reports it
    is_marked: bool  # as approximate


def main(names: list[str]) -> None:
    if unknown := set(names) - set(libraries.LIBRARIES):
        sys.exit(f"{', '.join(sorted(unknown))}: no such library. Choose from {', '.join(libraries.LIBRARIES)}")
    print("| Library | Statements | Marked `≈` | Chain alone: mean | worst | Narrowed: mean | worst | Off, unmarked |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    everything = []
    for name in names or libraries.LIBRARIES:
        with tempfile.TemporaryDirectory() as scratch:
            project = libraries.unpack(libraries.LIBRARIES[name], Path(scratch) / name)
            errors = list(compare(project / "src" / "main" / "java", record(name, project), Path(scratch)))
        print(write_row(name, errors), flush=True)
        everything += errors
    print(write_row("All", everything))


def record(name: str, project: Path) -> Path:
    profile = cache_folder() / "loop-reach" / f"{name}.yaml"
    if profile.exists():
        return profile
    isolation = libraries.find_isolation()
    if not isolation:
        sys.exit("The libraries' tests cannot be cut off from the network, as `unshare -n` or `ip` does not work here")
    libraries.resolve(name, project.parent / "empty")
    profile.parent.mkdir(parents=True, exist_ok=True)
    test = [*libraries.MAVEN, "-o", *libraries.UNCHECKED, *libraries.OPTIONS.get(name, ())]
    libraries.run([*isolation, *libraries.RECORD, "--counters", "agent", "-o", profile, "--", *test], project)
    if not profile.exists():
        sys.exit(f"{name}: nothing was recorded. Maven's output is above")
    return profile


def compare(sources: Path, recording: Path, scratch: Path) -> Iterator[Error]:
    profile = read_profile(recording.read_text(), str(recording))
    only_branches = scratch / "only-branches.yaml"
    methods = [replace(method, statements=[]) for method in profile.methods]
    only_branches.write_text(write_profile(replace(profile, methods=methods)))
    for counted, estimated in zip(solve(sources, recording), solve(sources, only_branches), strict=True):
        if not counted.weights.facts.calls:
            continue
        loops = Outline(counted.flow).loops
        for known, statement in zip(counted.flow.statements, estimated.flow.statements, strict=True):
            truth, _, basis = counted.numbers(known)
            if loops[known] and truth and basis <= Basis.PROFILE and known not in counted.approximate:
                chain, narrowed = estimated.uncorrected_reach(statement), estimated.numbers(statement)[0]
                yield Error(100 * abs(chain - truth), 100 * abs(narrowed - truth), statement in estimated.approximate)


def solve(sources: Path, profile: Path) -> Iterator[Solved]:
    project = open_project([str(sources)], [str(profile)], Configuration())
    for file in project.files:
        [solved] = solve_sources(project, [file.read(project.encoding)])
        yield from solved.methods


def write_row(name: str, errors: list[Error]) -> str:
    cells = [name, f"{len(errors):,}", f"{sum(each.is_marked for each in errors):,}"]
    for points in ([each.chain for each in errors], [each.narrowed for each in errors]):
        cells += [f"{mean(points):.2f}", f"{max(points):.0f}"]
    cells.append(str(sum(each.narrowed > 1e-6 and not each.is_marked for each in errors)))
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main(sys.argv[1:])
