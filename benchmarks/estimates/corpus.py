"""Builds the corpus: `python -m benchmarks.estimates.corpus [PROJECT...]`. What is built already is kept.

Each workload runs twice. A plain run tells which classes it loads. Only their sources are then compiled with
counters, against the released jar, which spares most of the compiling and nearly all optional dependencies.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from benchmarks.estimates.artifacts import CACHE, HERE, Subject, fetch, jar, read_subjects
from benchmarks.jdk import find_jdk, module_sources

INPUTS = CACHE / "inputs"
_INPUT_SOURCES = ("com.google.code.gson:gson:2.10.1:jar:sources", "org.commonmark:commonmark:0.22.0:jar:sources")
_INPUT_LIBRARY = "com.google.code.gson:gson:2.10.1"
_LEAN = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
_OPENED = ("lang", "lang.reflect", "util")  # unit tests from before modules look into these
_SIGNATURE = re.compile(r"META-INF/(MANIFEST\.MF|versions/.*|.*\.(SF|RSA|DSA))|module-info\..*").fullmatch


class CorpusError(Exception):
    """A workload that does not compile or run."""


def build(subjects: list[Subject]) -> None:
    missing = [each for each in subjects if not (each.folder / "profile.yaml").is_file()]
    if missing:
        fetch_all(missing)
    for subject in missing:
        print(f"recording {subject.name}", file=sys.stderr)
        prepare(subject)
        record(subject, subject.folder / "profile.yaml")


def fetch_all(subjects: list[Subject]) -> None:
    fetch([*_INPUT_SOURCES, _INPUT_LIBRARY, *(it for each in subjects for it in _artifacts(each))])
    _gather_inputs()


def prepare(subject: Subject) -> None:
    """Leaves in `project/src` the sources that the workload uses, but for those that do not compile."""
    folder, sources = subject.folder, subject.folder / "project" / "src"
    if (folder / "prepared").exists():
        return
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "run").mkdir(parents=True)
    for artifact in subject.sources:
        _unpack(jar(artifact), folder / "released")
    drivers = [HERE / "workloads" / f"{name}.java" for name in (subject.workload, "Inputs")]
    _run(subject, [*_javac(subject), "-d", folder / "workload", *drivers], folder)
    _run(subject, java_command(subject, "-Xlog:class+load:file=loaded.txt:none"), folder / "run")
    loaded = re.findall(r"(?m)^[\w.]+", (folder / "run" / "loaded.txt").read_text())
    _copy_sources(subject, {name.replace(".", "/") + ".java" for name in loaded}, sources)
    while True:
        names = sorted(path.relative_to(sources.parent).as_posix() for path in sources.rglob("*.java"))
        (sources.parent / "files.txt").write_text("\n".join(names))
        done = subprocess.run(_compile(subject, folder / "checked"), cwd=sources.parent, capture_output=True, text=True)
        if not done.returncode:
            break
        if not (broken := set(re.findall(r"(?m)^(src\S+\.java):\d+: error", done.stderr))):
            raise CorpusError(f"{subject.name} does not compile:\n{done.stderr[-2000:]}")
        for name in broken:
            (sources.parent / name).unlink()
    shutil.rmtree(folder / "checked")
    (folder / "prepared").touch()


def record(subject: Subject, profile: Path) -> None:
    counted, partial = subject.folder / "counted", subject.folder / "partial.yaml"
    shutil.rmtree(counted, ignore_errors=True)
    patch = ["--patch-module", f"{subject.module}={counted}"] if subject.module else []
    steps = (
        ["sh", "-c", "find src -name '*.java' > files.txt"],  # now with the recorder's own class
        _compile(subject, counted),
        ["cd", subject.folder / "run"],
        java_command(subject, *patch),
    )
    script = " && ".join(shlex.join(map(str, step)) for step in steps)
    command = [sys.executable, "-m", "cfgprob", "record", "--counters=source", "-o", partial, "--", "sh", "-c", script]
    _run(subject, command, subject.folder / "project")
    shutil.move(partial, profile)


def _artifacts(subject: Subject) -> list[str]:
    return [*subject.sources, *subject.source_jars, *subject.needs]


def _gather_inputs() -> None:
    """Two libraries' sources, their Javadoc site, a jar, some POMs, and the JDK's Markdown and XML files."""
    if (INPUTS / "library.jar").is_file():
        return
    jdk = find_jdk()
    for artifact in _INPUT_SOURCES:
        _unpack(jar(artifact), INPUTS / "java")
    options = ["-quiet", "-Xdoclint:none", "-sourcepath", "java", "-subpackages", "com:org", "-d", "site"]
    subprocess.run([jdk.tool("javadoc"), *options], cwd=INPUTS, check=True, capture_output=True)
    for folder in ("legal", "lib/jfr"):
        shutil.copytree(jdk.home / folder, INPUTS / folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    for path in sorted(jar(_INPUT_LIBRARY).parent.glob("*.jar")):
        with zipfile.ZipFile(path) as archive:
            archive.extractall(INPUTS, [name for name in archive.namelist() if name.endswith("/pom.xml")])
    shutil.copyfile(jar(_INPUT_LIBRARY), INPUTS / "library.jar")


def _unpack(path: Path, folder: Path) -> None:
    """Without signatures and seals, which would forbid our classes beside its own."""
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder, [name for name in archive.namelist() if not _SIGNATURE(name)])


def _copy_sources(subject: Subject, wanted: set[str], folder: Path) -> None:
    for artifact in subject.source_jars:
        with zipfile.ZipFile(jar(artifact)) as archive:
            archive.extractall(folder, wanted.intersection(archive.namelist()))
    if subject.module:
        module = module_sources(subject.module)
        for name in (name for name in wanted if (module / name).is_file()):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(module / name, folder / name)


def _class_path(subject: Subject) -> str:
    folders = [subject.folder / name for name in ("counted", "released", "workload")]
    return os.pathsep.join(map(str, [*folders, *map(jar, subject.needs)]))


def _javac(subject: Subject) -> list[str | Path]:
    options = ["-nowarn", "-proc:none", "-implicit:none", "-encoding", "ISO-8859-1", "-Xmaxerrs", "9999"]
    return [find_jdk().tool("javac"), *(f"-J{each}" for each in _LEAN), *options, "-cp", _class_path(subject)]


def _compile(subject: Subject, target: Path) -> list[str | Path]:
    library = ["-sourcepath", "src", "-source", "17", "-target", "17"]  # some read their own class files
    patch = ["--patch-module", f"{subject.module}=src"] if subject.module else library
    return [*_javac(subject), *patch, "-parameters", "-d", target, "@files.txt"]


def java_command(subject: Subject, *options: str) -> list[str | Path]:
    settings = [f"-Dinputs={INPUTS}", f"-Duser.home={subject.folder / 'run'}", "-Djava.awt.headless=true"]
    opened = [f"--add-opens=java.base/java.{package}=ALL-UNNAMED" for package in _OPENED]
    program = ["-cp", _class_path(subject), subject.workload, *map(jar, subject.needs[:1] if subject.tests else ())]
    return [find_jdk().tool("java"), *_LEAN, "-Xmx1g", *settings, *opened, *options, *program]


def _run(subject: Subject, command: list[str | Path], folder: Path) -> None:
    paths = os.pathsep.join([str(HERE.parents[1]), os.environ.get("PYTHONPATH", "")])
    log = subject.folder / "log.txt"
    with log.open("w") as output:
        done = subprocess.run(command, cwd=folder, stdout=output, stderr=output, env=os.environ | {"PYTHONPATH": paths})
    if done.returncode:
        raise CorpusError(f"{subject.name} failed. The end of {log}:\n{log.read_text(errors='replace')[-1500:]}")


if __name__ == "__main__":
    chosen = {each.name: each for each in read_subjects()}
    if unknown := set(sys.argv[1:]) - chosen.keys():
        sys.exit(f"no such project: {', '.join(sorted(unknown))}. There are: {', '.join(chosen)}")
    try:
        build([chosen[name] for name in sys.argv[1:] or chosen])
    except CorpusError as error:
        sys.exit(str(error))
