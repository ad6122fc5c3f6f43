"""The options of one `cfgprob record`, and the steps that both recorders take."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

from cfgprob.cli.output import tell, write
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.model import Profile
from cfgprob.profiles.format.writing import write_profile
from cfgprob.profiles.recording.choice import Choice
from cfgprob.profiles.recording.running.work_folder import WorkFolder
from cfgprob.project.configuration import check_encoding, find_configuration
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import JavaFile
from cfgprob.wording import plural

_EXAMPLE = "as in: cfgprob record -o profile.yaml -- mvn test"

_Folder = TypeVar("_Folder", bound=WorkFolder)


class Call(NamedTuple):
    words: tuple[str, ...]  # the user's command
    output: str | None
    in_place: bool
    counts: tuple[Path, ...]
    pid: int | None
    duration: float | None  # in seconds
    include: tuple[str, ...]
    exclude: tuple[str, ...]
    skip: tuple[str, ...]
    tests: bool
    encoding: str | None
    counters: str | None
    work: Path | None

    @property
    def project(self) -> Path:
        return Path(os.path.realpath("."))

    def check(self) -> None:
        """Refuse what cannot work now, rather than after a long run."""
        if misuse := self._find_misuse():
            raise click.UsageError(misuse)
        output = self.output
        if output and output != "-":
            above = next(each for each in Path(os.path.abspath(output)).parents if each.exists())
            writable = (os.path.exists(output) and not os.path.isfile(output)) or os.access(above, os.W_OK)
            if os.path.isdir(output) or output.endswith(".java") or not (above.is_dir() and writable):
                raise InputError(output, None, "a profile cannot be written here: choose another place")

    def _find_misuse(self) -> str | None:
        if self.duration and not self.pid:
            return "--duration says how long to count in a running JVM: name that with --pid"
        if self.pid and (self.words or self.counts):
            return "--pid counts in a JVM that is already running: leave out the command and --counts"
        if self.words and self.counts:
            return "--counts is for an earlier run, which a command would replace: leave one out"
        if not self.words and (self.in_place or not (self.pid or self.counts or (self.work and self.output))):
            return f"give a command to run, {_EXAMPLE}"
        if not self.output and not (self.work and self.words):
            return f"say where the profile goes, {_EXAMPLE}"
        if self.counters == "source" and (self.in_place or self.pid):
            return "`--counters source` builds a copy of the sources, so it goes with neither --in-place nor --pid"
        if self.counters == "source" and self.counts and not self.work:
            return "counts from counters in the sources need the --work folder of their build"
        return None

    def choose_sources(self) -> tuple[Choice, list[Problem]]:
        configuration = find_configuration()
        if encoding := self.encoding or configuration.encoding:
            check_encoding(encoding)
        rules = [
            read_patterns(Path.cwd(), self.exclude),
            read_patterns(configuration.root or self.project, configuration.exclude),
        ]
        files, problems = find_files(self.include or ["."], rules)
        around = find_files(["."])[0] if self.include or self.exclude or configuration.exclude else []
        return Choice(self._relative(files), self._relative(around), self.tests, list(self.skip), encoding), problems

    def _relative(self, files: list[JavaFile]) -> list[str]:
        if archived := next((file for file in files if file.member), None):
            raise InputError(archived.location, None, "is an archive, which cannot be recorded: unpack it")
        here, project = Path.cwd(), self.project
        places = (file.location for file in files)
        return [os.path.relpath(place, here if place.startswith(str(here)) else project) for place in places]

    @contextmanager
    def open_work_folder(self, kind: Callable[[Path], _Folder], *, is_copied: bool) -> Iterator[_Folder]:
        project = self.project
        if is_copied and project in (Path(project.anchor), Path(os.path.realpath(Path.home()))):
            raise InputError(
                str(project), None, "all of this would be copied: run `record` in the project's top folder"
            )
        folder = kind(self.work or Path(tempfile.mkdtemp(prefix="cfgprob-")))
        try:
            folder.clear(project)
            yield folder
        finally:
            if not self.work:
                folder.remove()

    def nothing_to_count(self) -> InputError:
        remedy = "Run this in the project's top folder; test sources need --tests"
        return InputError(str(self.project), None, f"nothing to count: there is no Java method here. {remedy}")

    def save(self, profile: Profile, status: int | None, folder: WorkFolder | None) -> int:
        """Write the profile, and return our exit status. `status` is None if no command was run."""
        try:
            write([write_profile(profile)], self.output)
        except InputError as error:
            raise folder.keep_counts(error) if folder else error from None
        done = f"the command failed with status {status}, but the counts so far are in" if status else "wrote"
        ran = sum(method.calls != 0 for method in profile.methods)
        tell("note", f"{done} {self.output}: {ran:,} of {plural(len(profile.methods), 'method')} ran")
        return status or 0

    def give_up(self, cause: str, status: int | None) -> int:
        """Say why there is no profile, and return our exit status."""
        tell("error", f"{cause}. {self.output} is not written")
        return status or 2
