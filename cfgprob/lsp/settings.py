"""One `cfgprob.yaml` and the files that it names, as the editor has them: an unsaved buffer goes before the disk."""

import os
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from cfgprob.analysis.checks.baseline import read_baseline
from cfgprob.analysis.checks.rules import Rules, read_rules
from cfgprob.analysis.checks.verdict import Inputs
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.loading import load_evidence, load_report, read_evidence
from cfgprob.profiles.matching.facts import Evidence
from cfgprob.project.configuration import Configuration, read_configuration
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import JavaFile, show_path
from cfgprob.project.project import Project

Loaded = TypeVar("Loaded")


class Settings:
    """What cannot be used is left out, and is among the `problems`. `buffers` has texts by absolute path."""

    def __init__(self, path: Path | None, buffers: Mapping[str, str]) -> None:
        self.path, self._buffers = path, buffers
        self.problems: list[Problem] = []
        self._stamps: dict[str, Hashable] = {}
        found = self._load(show_path(path), self._read_configuration) if path else None
        self.configuration = configuration = found or Configuration()
        self.evidence = [each for name in configuration.profiles if (each := self._load(name, self._read_evidence))]
        self.unusable = list(self.problems)  # those that change the numbers
        self.reports = [each for name in configuration.coverage if (each := self._load(name, load_report))]
        self.accepted = self._load(configuration.baseline, read_baseline) if configuration.baseline else None
        self.inputs = Inputs(configuration.profiles, configuration.coverage, whole=False)
        self.rules = Rules()
        with self._noting_faults():
            self.rules = read_rules(configuration.rules)

    def is_current(self) -> bool:
        return all(self._stamp(path) == stamp for path, stamp in self._stamps.items())

    @cached_property
    def files(self) -> list[JavaFile]:
        configuration, found = self.configuration, list[JavaFile]()
        exclude = [read_patterns(configuration.root, configuration.exclude)] if configuration.root else []
        with self._noting_faults():
            found, _ = find_files(configuration.sources, exclude if configuration.exclude else [])
        return found

    def forget_files(self) -> None:
        vars(self).pop("files", None)

    def open_project(self, around: str | None = None) -> Project:
        """Exception types are looked up in the sources, and `around` a file."""
        configuration = self.configuration
        project = Project([], self.evidence, encoding=configuration.encoding, smoothing=configuration.smoothing)
        project.others, project.singles = self.files, [around] if around else []
        return project

    def _read_configuration(self, path: str) -> Configuration:
        return read_configuration(Path(path), self._buffers.get(os.path.abspath(path)))

    def _read_evidence(self, path: str) -> Evidence:
        text = self._buffers.get(os.path.abspath(path))
        return load_evidence(path) if text is None else read_evidence(text.encode(errors="replace"), path)

    def _load(self, path: str, read: Callable[[str], Loaded]) -> Loaded | None:
        self._stamps[os.path.abspath(path)] = self._stamp(os.path.abspath(path))
        with self._noting_faults():
            return read(path)
        return None

    def _stamp(self, path: str) -> Hashable:
        return self._buffers[path] if path in self._buffers else stamp_of(path)

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            problem = error.problem
            if self.path and not os.path.isfile(problem.path):  # an editor cannot show a file that is not there
                problem = Problem(show_path(self.path), None, str(problem))
            self.problems += [] if problem in self.problems else [problem]


def stamp_of(path: str) -> Hashable:
    """What changes when the file does."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
