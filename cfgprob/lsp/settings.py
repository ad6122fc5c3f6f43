"""One `cfgprob.yaml`, loaded with the profiles, the coverage reports and the baseline that it names.

They are read as the editor has them: where a file is open, its unsaved text counts, not the disk's. A user who is in
the middle of editing one should still see numbers, so a file that cannot be used is left out and reported.
"""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from cfgprob.analysis.checks.baseline import read_baseline
from cfgprob.analysis.checks.rules import Rules, read_rules
from cfgprob.analysis.checks.verdict import Inputs
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.loading import load_evidence, load_report, read_evidence
from cfgprob.profiles.matching.facts import Evidence
from cfgprob.project.configuration import Configuration, read_configuration
from cfgprob.project.discovery import find_files
from cfgprob.project.files import JavaFile, show_path
from cfgprob.project.project import Project
from cfgprob.project.surroundings import Neighbourhood

Loaded = TypeVar("Loaded")


class Settings:
    """The settings as they were at one moment. When one of their files changes, new ones take their place."""

    def __init__(self, path: Path | None, buffers: Mapping[str, str], top: Path | None = None) -> None:
        """`buffers` has the text of each open file, by its absolute path. `top` is the build's folder, if no `path`."""
        self.path = path  # of cfgprob.yaml; None for the files that have none
        self.top = top
        self.problems: list[Problem] = []  # why some files could not be used
        self._buffers = buffers
        self._stamps: dict[str, Hashable] = {}  # how each file looked when it was read

        found = self._load(show_path(path), self._read_configuration) if path else None
        self.configuration = configuration = found or Configuration(start=top)
        self.evidence = self._load_each(configuration.profiles, self._read_evidence)
        self.unusable = list(self.problems)  # the problems so far are those that change the numbers

        # The rest matters only to the findings of `cfgprob check`.
        self.reports = self._load_each(configuration.coverage, load_report)
        self.accepted = self._load(configuration.baseline, read_baseline) if configuration.baseline else None
        self.inputs = Inputs(configuration.profiles, configuration.coverage, whole=False)
        self.rules = Rules()
        with self._noting_faults():
            self.rules = read_rules(configuration.rules)

    def is_current(self) -> bool:
        """Tell whether all their files are still as they were when they were read."""
        return all(self._stamp(path) == stamp for path, stamp in self._stamps.items())

    @cached_property
    def files(self) -> list[JavaFile]:
        """The project's Java files."""
        with self._noting_faults():
            return find_files(self.configuration.sources, self.configuration.exclusions())[0]
        return []

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """Those files and all others around them, such as tests, which a profile may be about too."""
        configuration = self.configuration
        return Neighbourhood(configuration.sources, configuration.profiles, configuration, configuration.encoding)

    def forget_files(self) -> None:
        """Have `files` look again, since a file was added or deleted."""
        vars(self).pop("files", None)
        vars(self).pop("neighbourhood", None)
        self.configuration = replace(self.configuration)  # The copy reads the build again, which may have a new module.

    def open_project(self, around: str | None = None) -> Project:
        """Return a project for solving one file. It finds exception types in the sources, and `around` that file."""
        configuration = self.configuration
        project = Project([], self.evidence, encoding=configuration.encoding, smoothing=configuration.smoothing)
        project.others = self.files
        project.singles = [around] if around else []
        return project

    def _read_configuration(self, path: str) -> Configuration:
        return read_configuration(Path(path), self._buffers.get(os.path.abspath(path)))

    def _read_evidence(self, path: str) -> Evidence:
        text = self._buffers.get(os.path.abspath(path))
        return load_evidence(path) if text is None else read_evidence(text.encode(errors="replace"), path)

    def _load_each(self, paths: list[str], read: Callable[[str], Loaded]) -> list[Loaded]:
        loaded = [self._load(path, read) for path in paths]
        return [each for each in loaded if each is not None]

    def _load(self, path: str, read: Callable[[str], Loaded]) -> Loaded | None:
        """Read a file, and remember how it looked. Return None if it cannot be used."""
        self._stamps[os.path.abspath(path)] = self._stamp(os.path.abspath(path))
        with self._noting_faults():
            return read(path)
        return None

    def _stamp(self, path: str) -> Hashable:
        return self._buffers[path] if path in self._buffers else stamp_of(path)

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        """Turn bad input into one of the `problems`, and go on after the `with` block."""
        try:
            yield
        except InputError as error:
            problem = error.problem
            if self.path and not os.path.isfile(problem.path):
                # An editor cannot show a file that is not there, so the configuration that names it gets the message.
                problem = Problem(show_path(self.path), None, str(problem))
            if problem not in self.problems:
                self.problems.append(problem)


def stamp_of(path: str) -> Hashable:
    """Return a value that changes whenever the file does, without reading the file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
