"""Whether the agent and the source recorder count the same. `python -m benchmarks.agreement [NAME]...`

Each library of the estimates' corpus runs its workload once with counters in its sources, and then with the agent, on
the classes of each compiler. All objects get the same hash code, so that the runs take the same paths.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.compilers import COMPILERS
from benchmarks.corpus_classes import classes_of
from benchmarks.estimates import corpus
from benchmarks.estimates.artifacts import Subject, read_subjects
from cfgprob.profiles.format.model import MethodProfile
from cfgprob.profiles.format.reading import read_profile

# Some other workloads differ from run to run, as one does that goes through a `Map.of`.
DEFAULT = ("commonmark", "gson", "jsoup", "jts", "zxing")
_SAME_HASH_CODES = "-XX:+UnlockExperimentalVMOptions -XX:hashCode=2"

Name = tuple[object, ...]  # of one count: the method, and what was counted in it


def read_counts(profile: Path) -> dict[Name, object]:
    methods = read_profile(profile.read_text("utf-8"), str(profile)).methods
    return {(method.name, *name): count for method in methods for name, count in _counts_in(method)}


def _counts_in(method: MethodProfile) -> Iterator[tuple[Name, object]]:
    """The recorders may blame different calls of one statement for an exception, so exceptions are added up."""
    if method.calls is None:
        return
    yield ("calls",), method.calls
    thrown: Counter[str] = Counter()
    for entry in method.entries:
        site = entry.when, entry.nth
        if entry.counts:
            yield (*site, "counts"), entry.counts
        if entry.skipped is not None:
            yield (*site, "first tests"), (entry.skipped, entry.first_tests)
        if entry.cases:
            yield (*site, "cases"), entry.cases.amounts
        if entry.throws:
            thrown.update({name: round(count) for name, count in entry.throws.amounts.items()})
    if method.calls and method.listed is not False:
        yield ("exceptions",), +thrown


def differences(first: dict[Name, object], second: dict[Name, object]) -> list[str]:
    return [
        f"{name}: {first[name]} and {second[name]}" for name in first if second.get(name, first[name]) != first[name]
    ]


def main(names: list[str]) -> None:
    subjects = {each.name: each for each in read_subjects()}
    os.environ["JAVA_TOOL_OPTIONS"] = _SAME_HASH_CODES
    print("| Library | Compiler | Counts that both have | Of those, different | Only the source recorder has |")
    print("|---|---|---|---|---|")
    for name in names or DEFAULT:
        subject = subjects[name]
        corpus.fetch_all([subject])
        corpus.prepare(subject)
        with tempfile.TemporaryDirectory() as scratch:
            corpus.record(subject, Path(scratch, "source.yaml"))
            by_source = read_counts(Path(scratch, "source.yaml"))
            for compiler in COMPILERS:
                by_agent = read_counts(_record_with_agent(subject, compiler, Path(scratch, "agent.yaml")))
                different = differences(by_source, by_agent)
                missing = [f"{each}: no count from the agent" for each in by_source if each not in by_agent]
                print(*different[:10], *missing[:10], sep="\n", file=sys.stderr)
                cells = name, compiler, f"{len(by_source) - len(missing):,}", str(len(different)), str(len(missing))
                print(f"| {' | '.join(cells)} |", flush=True)


def _record_with_agent(subject: Subject, compiler: str, profile: Path) -> Path:
    command = [str(word) for word in corpus.java_command(subject)]
    class_path = command.index("-cp") + 1
    command[class_path] = command[class_path].replace(
        str(subject.folder / "counted"), str(classes_of(subject, compiler))
    )
    in_run_folder = ["sh", "-c", 'cd "$0" && exec "$@"', str(subject.folder / "run"), *command]
    record = [sys.executable, "-m", "cfgprob", "record", "--in-place", "-o", str(profile), "--", *in_run_folder]
    subprocess.run(record, cwd=subject.folder / "project", check=True, stdout=subprocess.DEVNULL)
    return profile


if __name__ == "__main__":
    main(sys.argv[1:])
