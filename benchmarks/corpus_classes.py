"""The sources of the corpus's projects, and their classes: as they were published, or from one of our compilers."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.compilers import compiler_command, rejected_files
from benchmarks.estimates.artifacts import Subject, jar
from benchmarks.jdk import cache_folder, find_jdk, module_sources

CACHE = cache_folder() / "matching"
PUBLISHED = "published"


def sources_of(subject: Subject) -> Path:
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


def classes_of(subject: Subject, compiler: str) -> Path:
    """`compiler` is `PUBLISHED`, or one of `COMPILERS`."""
    classes = CACHE / subject.name / compiler
    if not classes.is_dir():
        classes.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=classes.parent) as scratch:
            made = Path(scratch, "classes")
            if compiler == PUBLISHED:
                _published(subject, made)
            else:
                _compile(subject, sources_of(subject), compiler, made)
            made.rename(classes)
    return classes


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
        command = [*compiler_command(compiler, "ISO-8859-1"), *options, "-d", folder, f"@{listing}"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        rejected = files & rejected_files(done.stderr)
        if not done.returncode:
            return
        if not rejected:
            sys.exit(f"{subject.name} does not compile with {compiler}:\n{done.stderr[-2000:]}")
        files -= rejected


def _java_files(sources: Path) -> Iterator[str]:
    return (path.as_posix() for path in sources.rglob("*.java") if not path.name.endswith("-info.java"))
