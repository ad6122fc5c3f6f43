"""The work folder of one recording, and the steps that `cfgprob record` takes with it.

`prepare` makes a copy of the project with counters in its sources. `run` has the user's command build and run it.
`collect` turns the counts into a profile, either at once or much later, when the folder may have been moved.

    project/NAME/    the copy
    counts/          a count file from each JVM (see `counts.py`)
    recording.zip    the sources as they were, and what each counter means (see `archive.py`)
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from cfgprob.frontends.counters import MethodCounters
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java import JavaSource, Library
from cfgprob.frontends.java.probes import (
    Vocabulary,
    add_counters,
    find_obstacle,
    is_test,
    version1,
)
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.recording.choice import Choice
from cfgprob.profiles.recording.graphs import make_library, read_in_detail
from cfgprob.profiles.recording.reading import read_sources
from cfgprob.profiles.recording.running.commands import run_command
from cfgprob.profiles.recording.running.copying import copy_project
from cfgprob.profiles.recording.running.overwriting import overwrite
from cfgprob.profiles.recording.running.work_folder import SOURCE_MARK, WorkFolder
from cfgprob.profiles.recording.skipping import warn_of_unknown_skips
from cfgprob.profiles.recording.source.archive import (
    Archive,
    CountedSource,
    Version1Archive,
    read_archive,
    write_archive,
)
from cfgprob.profiles.recording.source.compiled import find_uncompiled, list_counting_classes
from cfgprob.profiles.recording.source.counts import add_up, count_sites, find_count_files
from cfgprob.profiles.recording.source.diagnosis import explain_failure
from cfgprob.profiles.recording.source.permissions import allow_counting, may_use_security_manager
from cfgprob.profiles.recording.source.plugins import relax_archunit, relax_builds, relax_fetched_builds
from cfgprob.profiles.recording.source.pooling import warn_of_pooling
from cfgprob.profiles.recording.translating import translate
from cfgprob.profiles.recording.twins import Twins

_HIGHEST_OWN_STATUS = 128  # A higher exit status means that a signal, such as Ctrl-C, has ended the command.


class Workspace(WorkFolder):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, SOURCE_MARK)
        self._archive = self.mark

    def prepare(
        self, project: Path, choice: Choice, progress: Callable[[int], object] = lambda _: None
    ) -> tuple[int, list[Problem]]:
        """Copy the project, and add counters to the chosen files. Return how many got some.

        `progress` is told the length of each file as its turn comes.
        """
        copy = self.copy_of(project)
        problems = copy_project(project, copy, self.folder)
        relax_builds(copy)
        relax_archunit(copy)
        chosen = read_sources(copy, choice.paths, choice.encoding, only_inside=True)
        problems += chosen.problems
        others = read_sources(copy, set(choice.around) - chosen.texts.keys(), choice.encoding, only_inside=True)
        archive = Archive([], others.texts | chosen.texts, {})
        library = make_library(archive.texts)
        vocabulary = Vocabulary(JavaSource(path, text) for path, text in archive.texts.items())
        obstacles: list[str] = []
        unmatched = set(choice.skipped)
        for path, text in chosen.texts.items():
            progress(len(text))
            source = JavaSource(path, text)
            if obstacle := find_obstacle(source):
                obstacles.append(obstacle)
            elif choice.tests or not is_test(source):
                file = read_in_detail(source, library)
                unmatched.difference_update(flow.id for flow in file.flows)
                counted = add_counters(file, vocabulary, str(self.counts), choice.skipped)
                problems += counted.problems
                if counted.methods:
                    overwrite(copy / path, counted.text.encode(chosen.encodings[path]))
                    unrun, _ = _translate(file, counted.methods, {})
                    names = [method.name for method in unrun]
                    archive.files.append(CountedSource(path, counted.key, counted.size, names))
                    archive.tables[counted.key] = counted.methods
        write_archive(self._archive, archive)
        problems += (Problem("", None, obstacle) for obstacle in dict.fromkeys(obstacles))
        problems += warn_of_unknown_skips(unmatched)
        return len(archive.files), problems

    def run(self, command: Sequence[str], project: Path) -> tuple[int, list[Problem]]:
        """Run the user's command in the copy. Return its status and, if it has failed, how counters may be to blame."""
        copy = self.copy_of(project)
        has_security_manager = may_use_security_manager(command, copy)
        variables = relax_fetched_builds() | (allow_counting(copy, self.counts) if has_security_manager else {})
        status = run_command(command, project, copy, variables)
        if not 0 < status <= _HIGHEST_OWN_STATUS:
            return status, []
        return status, [explain_failure(copy, self.counts, has_security_manager)]

    def has_compiled(self) -> bool:
        """Tell whether the copy holds any compiled class with counters."""
        return bool(list_counting_classes(self.folder / "project"))

    def collect(self, more: Sequence[Path] = ()) -> tuple[Profile | None, list[Problem]]:
        """Return the profile for the folder's own count files and for `more`, or None if no counted code has run."""
        if not self._archive.is_file():
            remedy = "name the one that `record --work` has built in"
            raise InputError(str(self.folder), None, f"is no work folder: {remedy}")
        archive = read_archive(self._archive)
        count_files = find_count_files([*more, self.counts] if self.counts.exists() else more)
        totals, problems = add_up(count_files, {file.key: file.size for file in archive.files})
        if not totals:
            return None, problems
        library = make_library(archive.texts)
        texts = {file.path: archive.texts[file.path] for file in archive.files}
        ran = {file.path for file in archive.files if file.key in totals}
        uncompiled = find_uncompiled(texts, ran, self.folder / "project")
        if uncompiled:
            problems.append(_warn_of_uncompiled(uncompiled))
        twins = Twins(archive.texts)
        parts = []
        unknown = set(uncompiled)
        for file in archive.files:
            if file.path in unknown:
                continue
            if file.key in totals:
                methods, warnings = _collect_file(archive, file, library, totals[file.key])
                problems += warnings
            else:  # None of its code has run.
                methods = [MethodProfile(name, None, 0, None, []) for name in file.methods]
            parts.append(Profile("", True, twins.tell_apart(file.path, methods)))
        return merge(parts), problems  # Merged, because a class that is not public can be in two files.


def _warn_of_uncompiled(paths: list[str]) -> Problem:
    others = f", nor {len(paths) - 1:,} more" if paths[1:] else ""
    message = (
        f"the command did not compile this file{others}. Such code may have run from a jar without counters, so it is "
        "left out of the profile. Build it in the same command, as with `mvn -am`, or record with `--counters agent`"
    )
    return Problem(paths[0], None, message)


def _collect_file(
    archive: Archive | Version1Archive, file: CountedSource, library: Library, values: Mapping[int, int]
) -> tuple[list[MethodProfile], list[Problem]]:
    source = JavaSource(file.path, archive.texts[file.path])
    if isinstance(archive, Archive):
        return _translate(read_in_detail(source, library), archive.tables[file.key], values)
    saved = version1.SavedFile(file.size, file.methods, archive.skipped, archive.constant_names, set(values))
    flows, table = version1.recover_table(source, library, saved)
    if table is None:
        message = (
            "its counts are left out, as they do not fit the source that the work folder holds: check that the folder "
            "and the count files are unchanged, or collect with the version of cfgprob that built it"
        )
        return [], [Problem(file.path, None, message)]
    return _translate(flows, table, values)


def _translate(
    file: FileFlows, table: list[MethodCounters], values: Mapping[int, int]
) -> tuple[list[MethodProfile], list[Problem]]:
    methods, problems = translate(file, (count_sites(counters, values) for counters in table))
    return methods, [*problems, *warn_of_pooling(file, methods)]
