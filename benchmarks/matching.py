"""How many methods of real code are matched with their bytecode. `python -m benchmarks.matching [NAME]...`

A name is `java.xml` or a project of the estimates' corpus; without one, all are measured. Their classes are the
published ones, which many different compilers made. With `--compiler NAME` the sources are compiled anew instead,
apart from those that this compiler rejects. Nothing is run: every method of every class is matched.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import msgspec

from benchmarks.compilers import COMPILERS, compiler_command
from benchmarks.estimates.artifacts import Subject, fetch, jar, read_subjects
from benchmarks.jdk import cache_folder, find_jdk, module_sources
from cfgprob.frontends.counters import method_id
from cfgprob.frontends.java import JavaSource
from cfgprob.profiles.recording.agent.jar import find_jar
from cfgprob.profiles.recording.agent.matching import match_file, unloaded
from cfgprob.profiles.recording.agent.shapes import ClassShape, RecordedClass
from cfgprob.profiles.recording.graphs import make_library, read_in_detail

CACHE = cache_folder() / "matching"
PUBLISHED = "published"
_REJECTED = re.compile(r"(?m)^(?:\d+\. ERROR in (\S+\.java)|(\S+\.java):\d+: error)").findall


class Result(NamedTuple):
    methods: int  # those with a graph, in the classes that were compiled; lambdas and initialisers too
    matched: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--compiler", choices=COMPILERS, default=PUBLISHED)
    arguments = parser.parse_args()
    subjects = {each.module or each.name: each for each in read_subjects()}
    subjects.setdefault("java.xml", Subject("java.xml", "jdk", module="java.xml"))
    if unknown := set(arguments.names) - subjects.keys():
        parser.error(f"no such project: {', '.join(sorted(unknown))}. There are: {', '.join(subjects)}")
    chosen = {name: subjects[name] for name in arguments.names or subjects}
    fetch(artifact for each in chosen.values() for artifact in (*each.sources, *each.source_jars, *each.needs))
    print("| Code | Methods | Not matched | Matched |\n|---|---|---|---|")
    results = []
    for name, subject in chosen.items():
        sources = _sources(subject)
        results.append(measure(sources, _shapes(subject, sources, arguments.compiler)))
        _print_row(name, results[-1])
    _print_row("all", Result(*map(sum, zip(*results, strict=True))))


def _print_row(name: str, result: Result) -> None:
    share = f"{result.matched / result.methods:.2%}" if result.methods else "-"
    print(f"| {name} | {result.methods:,} | {result.methods - result.matched:,} | {share} |", flush=True)


def measure(sources: Path, shapes: Path) -> Result:
    """Print each method that is not matched, and why."""
    texts = {path.relative_to(sources).as_posix(): path.read_text("latin-1") for path in sources.rglob("*.java")}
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


def _sources(subject: Subject) -> Path:
    if subject.module:
        return module_sources(subject.module)
    folder = CACHE / subject.name / "sources"
    if not folder.is_dir():
        _unpack(subject.source_jars, ".java", folder)
    return folder


def _unpack(artifacts: list[str], suffix: str, folder: Path) -> None:
    for artifact in artifacts:
        with zipfile.ZipFile(jar(artifact)) as archive:
            names = [name for name in archive.namelist() if name.endswith(suffix) and not name.startswith("META-INF")]
            archive.extractall(folder, [name for name in names if not name.startswith("module-info")])


def _shapes(subject: Subject, sources: Path, compiler: str) -> Path:
    """Return a file with the shape of each class. It is kept, as long as the agent stays the same."""
    agent = find_jar(CACHE)
    classes = CACHE / subject.name / compiler
    shapes = classes.with_name(f"{compiler}-{agent.parent.name}.jsonl")
    if not classes.is_dir():
        classes.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=classes.parent) as scratch:
            made = Path(scratch, "classes")
            _published(subject, made) if compiler == PUBLISHED else _compile(subject, sources, compiler, made)
            made.rename(classes)
    if not shapes.is_file():
        program = Path(__file__).with_name("Shapes.java")
        subprocess.run([find_jdk().tool("java"), "-cp", agent, program, classes, shapes], check=True)
    return shapes


def _published(subject: Subject, folder: Path) -> None:
    if not subject.module:
        _unpack(subject.sources, ".class", folder)
        return
    jdk = find_jdk()
    only = f"--include=regex:/{re.escape(subject.module)}/.*class"
    subprocess.run([jdk.tool("jimage"), "extract", only, "--dir", folder, jdk.home / "lib" / "modules"], check=True)


def _compile(subject: Subject, sources: Path, compiler: str, folder: Path) -> None:
    """Compile against the published classes, again and again, each time without the files that were rejected."""
    if subject.module:
        options = ["--patch-module", f"{subject.module}={sources}"]
    else:
        options = ["-cp", os.pathsep.join(str(jar(each)) for each in (*subject.sources, *subject.needs))]
    files = set(_java_files(sources))
    while files:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (listing := folder.with_name("files.txt")).write_text("\n".join(f'"{each}"' for each in sorted(files)))
        command = [*compiler_command(compiler), *options, "-d", folder, f"@{listing}"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        rejected = files.intersection(name for names in _REJECTED(done.stderr) for name in names)
        if not done.returncode:
            return
        if not rejected:
            sys.exit(f"{subject.name} does not compile with {compiler}:\n{done.stderr[-2000:]}")
        files -= rejected


def _java_files(sources: Path) -> Iterator[str]:
    return (path.as_posix() for path in sources.rglob("*.java") if not path.name.endswith("-info.java"))


if __name__ == "__main__":
    main()
