"""All that an analysis depends on: the files, the evidence, and the settings."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from hashlib import file_digest, sha256
from pathlib import Path

from cfgprob.frontends.java import JavaSource, Library
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.matching.facts import Evidence
from cfgprob.project.configuration import Configuration, check_encoding
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import INSIDE, JavaFile, package_of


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
        self.fingerprints: list[bytes] = []  # of the evidence that came from files. Any other rules out the cache.
        self._named: dict[str, list[JavaFile]] = {}
        self._digests: dict[str, bytes] = {}
        self.problems: list[Problem] = []  # from finding the files
        self.whole = True  # the evidence is about these files alone, so whatever matches nothing is a problem
        self.singles: list[str] = []  # files that were named one by one: exception types are looked up around them
        self.others: Sequence[JavaFile] = ()  # not analysed, but exception types are looked up in them
        self.may_be_empty = False  # it is a part of some sources, so it is no fault if it has no method

    def part(self, files: Sequence[JavaFile], others: Sequence[JavaFile]) -> "Project":
        """The same evidence and settings on other files."""
        part = Project(files, self.evidence, encoding=self.encoding, smoothing=self.smoothing)
        part.fingerprints, part.singles, part.others = list(self.fingerprints), self.singles, others
        part.whole, part.may_be_empty = False, True
        return part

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
        for file in {(each.location, each.member): each for each in (*around, *self.others, *self.files)}.values():
            index.setdefault(file.stem, []).append(file)
        return index

    def named(self, stem: str) -> list[JavaFile]:
        """Those of one name, as they were when first asked for. An unreadable one is reported in its own turn."""
        if stem not in self._named:
            self._named[stem] = []
            for file in self.by_stem.get(stem, ()):
                with suppress(InputError):
                    self._named[stem].append(file.loaded())
        return self._named[stem]

    def digest(self, stem: str) -> bytes:
        if stem not in self._digests:
            self._digests[stem] = b"".join(sha256(file.read_bytes()).digest() for file in self.named(stem))
        return self._digests[stem]

    def is_unchanged(self, digests: dict[str, bytes]) -> bool:
        return all(self.digest(stem) == digest for stem, digest in digests.items())

    def _find_sources(self, stem: str) -> Iterator[JavaSource]:
        for file in self.named(stem):
            with suppress(InputError):
                yield file.read(self.encoding)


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
        encoding=encoding or configuration.encoding,
        smoothing=configuration.smoothing if smoothing is None else smoothing,
    )
    for path in (given or configuration.profiles) if profiles is not None else ():
        add_profile(project, path)
    project.problems = problems
    project.whole = bool(given or not named) and not configuration.exclude
    project.singles = [path if INSIDE in path else os.path.abspath(path) for path in sources if path.endswith(".java")]
    return project


def add_profile(project: Project, path: str) -> None:
    from cfgprob.profiles.loading import load_evidence

    before = _fingerprint(path)
    project.evidence.append(load_evidence(path))
    if before and before == _fingerprint(path):
        project.fingerprints.append(before)


def _fingerprint(path: str) -> bytes | None:
    """None for a pipe, which can be read only once."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return os.fsencode(path) + file_digest(file, sha256).digest()
    return None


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
