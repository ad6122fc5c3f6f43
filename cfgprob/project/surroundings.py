"""Looks at the rest of a project, to tell a profile's stale entries from those that are for files not analysed.

Nothing is read here until `profiles/matching/staleness.py` is in doubt about an entry.
"""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from tempfile import gettempdir

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java import JavaSource, Library, read_java, read_package
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.names import enclosing_names, file_of
from cfgprob.profiles.matching.facts import Evidence, Tally
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.profiles.matching.staleness import Review, Surroundings
from cfgprob.project.builds.layout import layout_around
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import find_files, sources_around
from cfgprob.project.files import ARCHIVES, INSIDE, JavaFile


class Neighbourhood:
    """All the Java files of the project that some paths are part of, with tests and excluded files."""

    def __init__(
        self, paths: Sequence[str], profiles: Sequence[str], configuration: Configuration, encoding: str | None
    ) -> None:
        self.paths = [os.path.abspath(path) for path in paths]
        self.encoding = encoding
        self._profiles = [Path(os.path.abspath(path)) for path in profiles]
        self._configuration = configuration
        self._packages: dict[JavaFile, str | None] = {}

    @cached_property
    def files(self) -> list[JavaFile]:
        # A profile is recorded in the project's top folder, and is usually saved there.
        likely = [path.parent for path in self._profiles]
        if not self._builds:
            likely.append(Path.cwd())
        too_wide = {Path(gettempdir()), Path(os.path.expanduser("~")), *Path(os.path.expanduser("~")).parents}
        tops = [each for each in likely if each not in too_wide and self._is_above_a_path(each)]
        places = [str(each) for each in (*self._builds, *tops, self._configuration.root) if each]
        for path in (*self.paths, *self._configuration.listed_sources):
            places += sources_around(path) if path.endswith(".java") else [path.partition(INSIDE)[0]]
        return find_files(each for each in dict.fromkeys(places) if os.path.exists(each))[0]

    @cached_property
    def by_stem(self) -> dict[str, list[JavaFile]]:
        index: dict[str, list[JavaFile]] = {}
        for file in self.files:
            index.setdefault(file.stem, []).append(file)
        return index

    @cached_property
    def by_package(self) -> dict[str | None, list[JavaFile]]:
        """This reads the start of every file, so it is the last resort."""
        index: dict[str | None, list[JavaFile]] = {}
        for file in self.files:
            index.setdefault(self.package_of(file), []).append(file)
        return index

    def package_of(self, file: JavaFile) -> str | None:
        """Return the package that a file declares, or None if the file cannot be read."""
        if file not in self._packages:
            self._packages[file] = None
            with suppress(InputError):
                self._packages[file] = read_package(file.read(self.encoding))
        return self._packages[file]

    def main_files(self) -> list[JavaFile] | None:
        """Return the files that an analysis of the whole project takes, or None if nothing says which those are."""
        configurations = [Configuration(start=top) for top in self._builds]
        if self._configuration.root:
            configurations = [self._configuration]
        files = []
        for each in configurations:
            with suppress(InputError):
                files += find_files(each.sources, each.exclusions())[0]
        return files or None

    @cached_property
    def _builds(self) -> list[Path]:
        """The top folder of each build that a path is in."""
        tops: list[Path] = []
        for path in map(Path, self.paths):
            if not any(map(path.is_relative_to, tops)) and (layout := layout_around(path)):
                tops.append(layout.top)
        return tops

    def _is_above_a_path(self, folder: Path) -> bool:
        return any(Path(path).is_relative_to(folder) for path in self.paths)


class ProjectSurroundings(Surroundings):
    """The part of a neighbourhood that was not analysed. `Surroundings` says what its methods answer."""

    def __init__(self, around: Neighbourhood, analysed: Collection[JavaFile], whole: bool | None = None) -> None:
        super().__init__(whole)
        self._around = around
        self._analysed = analysed
        self._has_folders = not all(path.endswith(".java") for path in around.paths)
        self._types: dict[str, bool] = {}  # for each name that was asked about: whether it is a top-level type

    def is_whole(self) -> bool:
        return self._is_whole

    def would_hold(self, package: str, analysed_packages: set[str]) -> bool:
        if not self._has_folders:
            return False
        if package in analysed_packages:
            return True
        is_below = any(name in analysed_packages for name in enclosing_names(package))
        return is_below and package not in self._around.by_package  # The whole package is gone.

    def has_home_of(self, name: str) -> bool:
        if path := file_of(name):
            namesakes = self._around.by_stem.get(Path(path).stem, ())
            return any(Path(file.location).as_posix().endswith("/" + path) for file in namesakes)
        candidates = enclosing_names(name)
        return any(map(self._has_own_file, candidates)) or any(map(self._shares_a_file, candidates))

    def twins(self, type_name: str) -> Iterator[FileFlows]:
        package, _, stem = type_name.rpartition(".")
        for file in self._around.by_stem.get(stem, ()):
            if not self._was_analysed(file) and self._around.package_of(file) == package:
                yield _read(file.read(self._around.encoding), detailed=True)

    def _has_own_file(self, type_name: str) -> bool:
        package, _, stem = type_name.rpartition(".")
        for file in self._around.by_stem.get(stem, ()):
            declared = self._around.package_of(file)
            # A file that cannot be read is reported as that. It is no sign that its class is gone.
            if declared is None or (declared == package and not self._was_analysed(file)):
                return True
        return False

    def _shares_a_file(self, type_name: str) -> bool:
        """A class that is not public may be in a file of any name."""
        if type_name not in self._types:
            package, _, name = type_name.rpartition(".")
            files = [file for file in self._around.by_package.get(package, ()) if not self._was_analysed(file)]
            sources = (file.read(self._around.encoding) for file in files)
            likely = (source for source in sources if name.encode() in source.code)  # This only saves parsing.
            self._types[type_name] = any(type_name in _read(source, detailed=False).types for source in likely)
        return self._types[type_name]

    @cached_property
    def _is_whole(self) -> bool:
        paths = self._around.paths
        if not self._has_folders and INSIDE not in paths[0]:
            # A fast path for a question about one file, which should not wait for a search of the project.
            siblings = map(os.path.realpath, Path(paths[0]).parent.glob("*.java"))
            if any((sibling, None) not in self._places for sibling in siblings):
                return False
        if any(path.partition(INSIDE)[0].lower().endswith(ARCHIVES) for path in paths):
            return False  # An archive holds one module, and does not show whether there are others.
        main = self._around.main_files()
        if main is None and self._has_folders:
            return True
        return all(map(self._was_analysed, main or self._around.files))

    @cached_property
    def _places(self) -> set[tuple[str, str | None]]:
        return {(os.path.realpath(file.location), file.member) for file in self._analysed}

    def _was_analysed(self, file: JavaFile) -> bool:
        return (os.path.realpath(file.location), file.member) in self._places


def _read(source: JavaSource, detailed: bool) -> FileFlows:
    return read_java(source, Library(lambda _: iter(())), lambda _: detailed)


def review_evidence(
    evidence: Evidence, tallies: list[Tally], problems: list[Problem], surroundings: Surroundings, whole: bool
) -> list[Problem]:
    """Return the `problems` of the single files, corrected by what the evidence shows after the last of them.

    `whole` is for evidence other than a profile, and is passed on to its `review`.
    """
    if isinstance(evidence, ProfileEvidence):
        review = Review(evidence.profile, evidence.match, tallies, surroundings)
        excused = review.excused()
        return [each for each in problems if each not in excused] + review.unmatched()
    found = evidence.review(tallies, whole)
    if found and _is_of_the_surroundings(evidence, surroundings):
        return problems
    return problems + found


def _is_of_the_surroundings(evidence: Evidence, surroundings: Surroundings) -> bool:
    """Tell whether a coverage report that has none of the analysed files is still of this project."""
    from cfgprob.profiles.importers.evidence import ReportEvidence  # It is slow to load, and seldom needed here.

    if not isinstance(evidence, ReportEvidence) or surroundings.is_whole():
        return False
    return any(surroundings.has_home_of(f"{record.main_class}.<init>") for record in evidence.report.files)
