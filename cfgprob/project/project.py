"""A `Project` holds all that an analysis depends on: the files, the evidence and the settings.

*Evidence* is anything that gives branches their probabilities: a profile, a coverage report or a what-if.

Each file is analysed alone, with one exception. To tell which `catch` takes `throw new Declined()`, the front end
must know what `Declined` extends. It asks the project's `library`, which looks for files named Declined.java.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from hashlib import file_digest, sha256

from cfgprob.frontends.java import JavaSource, Library
from cfgprob.frontends.problems import InputError, Problem, error_without_file
from cfgprob.profiles.matching.facts import Evidence, Tally
from cfgprob.profiles.matching.staleness import Surroundings
from cfgprob.project.configuration import Configuration, check_encoding
from cfgprob.project.discovery import find_files, sources_around
from cfgprob.project.files import INSIDE, JavaFile
from cfgprob.project.surroundings import Neighbourhood, ProjectSurroundings, review_evidence

_MOST_SMOOTHING = 1e100  # far beyond any use, and small enough that sums with counts cannot overflow


class Project:
    """The input of one analysis. It is pickled once for each worker process, and copied for what-ifs."""

    def __init__(
        self,
        files: Sequence[JavaFile],
        evidence: Sequence[Evidence] = (),
        *,
        encoding: str | None = None,
        smoothing: float = 0.0,
    ) -> None:
        self.files = files  # the files to analyse
        self.evidence = list(evidence)
        self.encoding = encoding  # of the sources
        self.smoothing = smoothing  # how many imagined runs of the estimate are added to all counts
        # A hash of each piece of evidence that came from a file: see `is_cacheable`.
        self.evidence_hashes: list[bytes] = []
        self.problems: list[Problem] = []  # what went wrong in finding the files
        # True if a coverage report should be about these files, so that it is a problem if it has none of them.
        self.whole = True
        # The files that the user named one by one. Exception types are also looked up in the sources around them.
        self.singles: list[str] = []
        self.others: Sequence[JavaFile] = ()  # files that are not analysed, but in which exception types are looked up
        self.neighbourhood: Neighbourhood | None = None  # the rest of the project, which a profile may be about too
        self.may_be_empty = False  # true for a part of some sources, where it is no fault to have no method

    @property
    def is_cacheable(self) -> bool:
        """Whether every piece of evidence has a hash, by which the cache can tell that it has not changed.

        An `--assume` option has none, as it is in no file. Nor has a profile that comes through a pipe, as that can be
        read only once, or one that changed while it was being read.
        """
        return len(self.evidence_hashes) == len(self.evidence)

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached properties out of a pickle or a copy. They are bound to this object and its files."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(Project, name, None), cached_property)
        }

    def part(self, files: Sequence[JavaFile], others: Sequence[JavaFile]) -> "Project":
        """Return a project with the same evidence and settings, which analyses only `files`."""
        part = Project(files, self.evidence, encoding=self.encoding, smoothing=self.smoothing)
        part.evidence_hashes = list(self.evidence_hashes)
        part.singles = self.singles
        part.others = others
        part.neighbourhood = self.neighbourhood
        part.whole = False
        part.may_be_empty = True
        return part

    def review(self, tallies: list[list[Tally]], problems: list[Problem], whole: bool) -> list[Problem]:
        """Return the problems of the single files, with what the evidence has to say after the last of them.

        `tallies` are by file, and then by piece of evidence.
        """
        surroundings = Surroundings(whole)
        if self.neighbourhood:
            # A `part` is not chosen by the user, so a class that is missing from it means nothing.
            surroundings = ProjectSurroundings(self.neighbourhood, self.files, False if self.may_be_empty else None)
        for number, evidence in enumerate(self.evidence):
            problems = review_evidence(evidence, [each[number] for each in tallies], problems, surroundings, whole)
        return problems

    @cached_property
    def library(self) -> Library:
        """The exception types of the other files, for the front end."""
        return Library(self._find_sources)

    @cached_property
    def by_stem(self) -> dict[str, list[JavaFile]]:
        """The files in which exception types are looked up, by their names without `.java`."""
        surroundings: set[str] = set()
        for path in self.singles:
            surroundings.update(sources_around(path))
        around, _ = find_files(sorted(surroundings))
        # Where a file is listed twice, the later one wins: it may hold an editor's unsaved text.
        distinct = {(file.location, file.member): file for file in (*around, *self.others, *self.files)}
        index: dict[str, list[JavaFile]] = {}
        for file in distinct.values():
            index.setdefault(file.stem, []).append(file)
        return index

    @cached_property
    def named(self) -> Callable[[str], list[JavaFile]]:
        """`named("Cart")` gives the files called Cart.java, with the content that they had when first asked for."""
        return cache(self._load_named)

    @cached_property
    def digest(self) -> Callable[[str], bytes]:
        """`digest("Cart")` gives a hash of the files called Cart.java. It is empty if there are none."""
        return cache(self._hash_named)

    def is_unchanged(self, digests: dict[str, bytes]) -> bool:
        """Tell whether the files of each of these names still have this `digest`."""
        return all(self.digest(stem) == digest for stem, digest in digests.items())

    def _load_named(self, stem: str) -> list[JavaFile]:
        loaded = []
        for file in self.by_stem.get(stem, ()):
            with suppress(InputError):  # An unreadable file is reported when its own turn comes to be analysed.
                loaded.append(file.loaded())
        return loaded

    def _hash_named(self, stem: str) -> bytes:
        return b"".join(sha256(file.read_bytes()).digest() for file in self.named(stem))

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
    """Find the sources and load the profiles. Raises `InputError` if there is nothing to analyse.

    Each argument takes the place of the configuration's setting, unless it is empty. To use no profile at all, not
    even those of the configuration, pass None for `profiles`.
    """
    given_sources = [os.fspath(path) for path in paths]
    given_profiles = [os.fspath(path) for path in profiles or ()]
    if encoding:
        check_encoding(encoding)
    if smoothing is not None and not 0 <= smoothing < _MOST_SMOOTHING:
        raise error_without_file(f"smoothing is {smoothing}, but must be a number of at least 0")

    sources = given_sources or configuration.sources
    files, problems = _find_sources_to_analyse(given_sources, configuration)
    project = Project(
        files,
        encoding=encoding or configuration.encoding,
        smoothing=configuration.smoothing if smoothing is None else smoothing,
    )
    project.problems = problems
    if profiles is not None:
        for path in given_profiles or configuration.profiles:
            add_profile(project, path)

    project.neighbourhood = Neighbourhood(
        sources, given_profiles or configuration.profiles, configuration, project.encoding
    )
    # The configuration's profiles are about all of its sources, of which the user may have named only some.
    may_be_a_part = bool(given_sources) and not given_profiles
    project.whole = not may_be_a_part and not configuration.exclude
    for path in sources:
        if path.endswith(".java"):
            project.singles.append(path if INSIDE in path else os.path.abspath(path))
    return project


def _find_sources_to_analyse(given: list[str], configuration: Configuration) -> tuple[list[JavaFile], list[Problem]]:
    sources = given or configuration.sources
    layout = None if given else configuration.layout
    doubts = layout.problems if layout else []
    if not sources:
        message = "nothing to analyse: give a path, or list `sources` in cfgprob.yaml"
        if layout:
            message += ". No main sources of a Maven or Gradle build are here"
        raise error_without_file(". ".join([message, *map(str, doubts[:1])]))
    files, problems = find_files(sources, configuration.exclusions(in_own_sources=not given))
    if not files:
        remedy = "Ignored files and build output are left out unless you name them"
        raise InputError(", ".join(sources), None, f"nothing to analyse: there is no .java file. {remedy}")
    return files, doubts + problems


def add_profile(project: Project, path: str) -> None:
    """Load a profile or a coverage report, and add it to the project's evidence."""
    from cfgprob.profiles.loading import load_evidence  # Only a run with evidence loads the parsers.

    before = _hash_file(path)
    project.evidence.append(load_evidence(path))
    # If the file changed while it was read, neither hash is sure to be of what was loaded, so nothing is cached.
    if before and before == _hash_file(path):
        project.evidence_hashes.append(before)


def _hash_file(path: str) -> bytes | None:
    """Return a file's path and a hash of its content, or None for a pipe, which can be read only once."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return os.fsencode(path) + file_digest(file, sha256).digest()
    return None
