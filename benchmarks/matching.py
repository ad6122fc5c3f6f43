"""How many methods of real code are matched with their bytecode. `python -m benchmarks.matching [NAME]...`

A name is a project of the estimates' corpus, such as `java.xml`; without one, all are measured. Their classes are the
published ones, which many different compilers made. With `--compiler NAME` the sources are compiled anew instead,
apart from those that this compiler rejects. Nothing is run: every method of every class is matched.
"""

import argparse
import subprocess
import sys
from collections import defaultdict
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import msgspec

from benchmarks.compilers import COMPILERS
from benchmarks.corpus_classes import CACHE, PUBLISHED, classes_of, sources_of
from benchmarks.estimates.artifacts import fetch, read_subjects
from benchmarks.jdk import find_jdk
from cfgprob.frontends.counters import method_id
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource
from cfgprob.profiles.recording.agent.jar import find_jar
from cfgprob.profiles.recording.agent.matching import match_file, unloaded
from cfgprob.profiles.recording.agent.shapes import ClassShape, RecordedClass
from cfgprob.profiles.recording.graphs import make_library, read_in_detail


class Result(NamedTuple):
    methods: int  # those with a graph, in the classes that were compiled; lambdas and initialisers too
    matched: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--compiler", choices=COMPILERS, default=PUBLISHED)
    arguments = parser.parse_args()
    subjects = {each.name: each for each in read_subjects()}
    if unknown := set(arguments.names) - subjects.keys():
        parser.error(f"no such project: {', '.join(sorted(unknown))}. There are: {', '.join(subjects)}")
    chosen = {name: subjects[name] for name in arguments.names or subjects}
    fetch(artifact for each in chosen.values() for artifact in (*each.sources, *each.source_jars, *each.needs))
    print("| Code | Methods | Not matched | Matched |\n|---|---|---|---|")
    results = []
    for name, subject in chosen.items():
        results.append(measure(sources_of(subject), _shapes(classes_of(subject, arguments.compiler))))
        _print_row(name, results[-1])
    _print_row("all", Result(*map(sum, zip(*results, strict=True))))


def _print_row(name: str, result: Result) -> None:
    share = f"{result.matched / result.methods:.2%}" if result.methods else "-"
    print(f"| {name} | {result.methods:,} | {result.methods - result.matched:,} | {share} |", flush=True)


def measure(sources: Path, shapes: Path) -> Result:
    """Print each method that is not matched, and why."""
    texts = {
        path.relative_to(sources).as_posix(): decode(path.read_bytes(), str(path)) for path in sources.rglob("*.java")
    }
    library = make_library(texts)
    methods = matched = 0
    for path, classes in _classes_by_source(shapes).items():
        if path not in texts:
            continue
        file = read_in_detail(JavaSource(path, texts[path]), library)
        counts, problems = match_file(file, classes, also_idle=True)
        absent = set(unloaded(file, classes))
        whole = {each.method for each in counts if each.complete}
        unmatched = [flow for flow in file.flows if flow not in absent and method_id(flow) not in whole]
        methods += len(file.flows) - len(absent)
        matched += len(file.flows) - len(absent) - len(unmatched)
        for line in problems or [f"{path}:{file.source.line(flow.start)}: {flow.id}" for flow in unmatched]:
            print(line, file=sys.stderr)
    return Result(methods, matched)


def _classes_by_source(shapes: Path) -> dict[str, list[RecordedClass]]:
    found = defaultdict(list)
    for line in shapes.read_bytes().splitlines():
        shape = msgspec.json.decode(line, type=ClassShape)
        found[str(PurePosixPath(shape.name).parent / shape.source)].append(RecordedClass(shape))
    return found


def _shapes(classes: Path) -> Path:
    """Return a file with the shape of each class. It is kept, as long as the agent stays the same."""
    agent = find_jar(CACHE)
    shapes = classes.with_name(f"{classes.name}-{agent.parent.name}.jsonl")
    if not shapes.is_file():
        program = Path(__file__).with_name("Shapes.java")
        subprocess.run([find_jdk().tool("java"), "-cp", agent, program, classes, shapes], check=True)
    return shapes


if __name__ == "__main__":
    main()
