"""All that an analysis depends on: the files, the evidence, and the settings."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from cfgprob.analysis.configuration import Configuration, check_encoding
from cfgprob.analysis.discovery import find_files, read_patterns
from cfgprob.analysis.files import INSIDE, JavaFile, package_of
from frontends.java import JavaSource, Library
from frontends.problems import InputError, Problem
from profiles.facts import Evidence


class Project:
    """It is pickled once for each other process."""

    def __init__(
        self,
        files: Sequence[JavaFile],
        evidence: Sequence[Evidence] = (),
        *,
        encoding: str | None = None,
        smoothing: float = 0.0,
    ) -> None:
        self.files = files
        self.evidence = list(evidence)
        self.encoding = encoding
        self.smoothing = smoothing
        self.problems: list[Problem] = []  # from finding the files
        self.whole = True  # the evidence is about these files alone, so whatever matches nothing is a problem
        self.singles: list[str] = []  # files that were named one by one: exception types are looked up around them

    @cached_property
    def library(self) -> Library:
        return Library(self._find_sources)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key not in ("library", "by_stem")}

    @cached_property
    def by_stem(self) -> dict[str, list[JavaFile]]:
        """The files in which exception types are looked up, by their names without `.java`."""
        around, _ = find_files(sorted({root for path in self.singles for root in _source_roots(path)}))
        index: dict[str, list[JavaFile]] = {}
        for file in {(each.location, each.member): each for each in (*self.files, *around)}.values():
            index.setdefault(file.stem, []).append(file)
        return index

    def _find_sources(self, stem: str) -> Iterator[JavaSource]:
        for file in self.by_stem.get(stem, ()):
            try:
                yield file.read(self.encoding)
            except InputError:  # reported when that file has its own turn
                continue


def open_project(
    paths: Iterable[str | os.PathLike[str]],
    profiles: Iterable[str | os.PathLike[str]] | None,
    configuration: Configuration,
    *,
    encoding: str | None = None,
    smoothing: float | None = None,
) -> Project:
    """What is given here takes the place of what the configuration says. With `profiles` None, there are none."""
    named, given = [os.fspath(each) for each in paths], [os.fspath(each) for each in profiles or ()]
    if encoding:
        check_encoding(encoding)
    if smoothing is not None and not 0 <= smoothing < 1e100:
        raise InputError("", None, f"smoothing is {smoothing}, but must be a number of at least 0")
    if not (sources := named or configuration.sources):
        raise InputError("", None, "nothing to analyse: give a path, or list `sources` in cfgprob.yaml")
    exclude = [read_patterns(configuration.root or Path.cwd(), configuration.exclude)] if configuration.exclude else []
    files, problems = find_files(sources, exclude)
    if not files:
        remedy = "Ignored files and build output are left out unless you name them"
        raise InputError(", ".join(sources), None, f"nothing to analyse: there is no .java file. {remedy}")
    project = Project(
        files,
        _load(given or configuration.profiles) if profiles is not None else (),
        encoding=encoding or configuration.encoding,
        smoothing=configuration.smoothing if smoothing is None else smoothing,
    )
    project.problems = problems
    project.whole = bool(given or not named) and not configuration.exclude
    project.singles = [path if INSIDE in path else os.path.abspath(path) for path in sources if path.endswith(".java")]
    return project


def _load(paths: list[str]) -> list[Evidence]:
    if not paths:
        return []
    from profiles.loading import load_evidence

    return [load_evidence(path) for path in paths]


def _source_roots(path: str) -> list[str]:
    """The archive that a file is in, or the folder that holds its packages."""
    if INSIDE in path:
        return [path.partition(INSIDE)[0]]
    try:
        package = package_of(JavaFile(path, path, None, 0).read())
    except InputError:
        return []
    folder = Path(path).parent
    if package and list(folder.parts[-len(package) :]) == package:
        return [str(folder.parents[len(package) - 1])]
    return [str(each) for each in folder.glob("*.java") if each.is_file()]
