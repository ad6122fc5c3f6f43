"""Turns the totals of count files into a profile.

Code that has no counts gets `calls: 0` only if it is known not to have run. Otherwise it is left out:

    its class had counters                                                        calls: 0
    its class was never loaded, but lay in a jar or folder that counted code      calls: 0
    its class was in no such place, so it may have run somewhere else             left out, with a warning
    a class of its file ran without counters, or does not match the source        left out, with a warning
    its only call had begun before the agent was attached                         left out, with a note
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.recording.agent.matching import match_file, unloaded
from cfgprob.profiles.recording.agent.shapes import RecordedClass
from cfgprob.profiles.recording.agent.sources import ChosenSources
from cfgprob.profiles.recording.agent.totals import Totals
from cfgprob.profiles.recording.graphs import make_library, read_in_detail
from cfgprob.profiles.recording.skipping import warn_of_unknown_skips
from cfgprob.profiles.recording.translating import translate
from cfgprob.profiles.recording.twins import Twins


class Collected(NamedTuple):
    profile: Profile | None  # None if there are no counts for any method
    problems: list[Problem]
    running: list[str]  # the ids of the methods that were in the middle of a call when the agent was attached


def collect(sources: ChosenSources, totals: Totals, progress: Callable[[int], object] = lambda _: None) -> Collected:
    """`progress` is told the length of each file as its turn comes."""
    collector = _Collector(sources, totals)
    if not totals.has_counts:
        return Collected(None, [*totals.problems, *collector.explain_missed_classes()], [])
    collector.place_twins()
    twins = Twins(sources.texts)
    parts = []
    for path in sources.source_names:
        progress(len(sources.texts[path]))
        parts.append(Profile("", True, twins.tell_apart(path, collector.collect_file(path))))
    problems = [*totals.problems, *collector.problems, *warn_of_unknown_skips(collector.unknown_skips)]
    if collector.out_of_sight:
        problems.append(_warn_of_unseen(collector.out_of_sight))
    profile = merge(parts) if collector.has_matched else None  # Merged, as a class can be in two files.
    return Collected(profile, problems, collector.running)


class _Collector:
    def __init__(self, sources: ChosenSources, totals: Totals) -> None:
        self.problems: list[Problem] = []
        self.out_of_sight: list[str] = []
        self.running: list[str] = []
        self.unknown_skips = set(sources.skipped)
        self.has_matched = False
        self._sources = sources
        self._totals = totals
        self._library = make_library(sources.texts)
        self._classes = {path: list(classes.values()) for path, classes in totals.classes.items()}
        self._doubtful: set[str] = set()  # the paths whose code may have run without being counted for them
        self._missed = {_top_level(name): (name, why) for name, why in sorted(totals.missed.items(), reverse=True)}

    def place_twins(self) -> None:
        """Give each class whose place did not tell its source to the only file of that name that it matches."""
        for name, classes in self._totals.unplaced.items():
            files = [self._read(path) for path in self._sources.paths_named[name]]
            for each in classes.values():
                matches = {file.source.path: match_file(file, [each], also_idle=True) for file in files}
                fitting = [path for path, (counts, mismatches) in matches.items() if counts and not mismatches]
                if len(fitting) == 1:
                    self._classes.setdefault(fitting[0], []).append(each)
                elif any(counts or mismatches for counts, mismatches in matches.values()):  # Or it is only generated.
                    self._doubtful.update(file.source.path for file in files)
                    self.problems.append(_warn_of_twins(each, files))

    def collect_file(self, path: str) -> list[MethodProfile]:
        classes = self._classes.get(path, [])
        file = self._read(path) if classes else read_java(JavaSource(path, self._sources.texts[path]), self._library)
        self.problems += file.problems
        self.unknown_skips.difference_update(flow.id for flow in file.flows)
        methods, mismatches = _translate(file, classes)
        self.has_matched |= bool(methods)
        self.problems += mismatches
        missed = list(self._warn_of_missed(path, file.types))
        self.problems += missed
        if missed or path in self._doubtful:
            methods = [method for method in methods if method.calls != 0]
        elif not classes and path not in self._totals.in_sight:
            self.out_of_sight += [path] if file.flows else []
        elif not mismatches:  # If the source has changed, a class that seems unloaded may be new, or have been renamed.
            never_loaded = unloaded(file, classes) if classes else file.flows
            methods += (MethodProfile(flow.id, None, 0, None, []) for flow in never_loaded)
        running = {flow.id for flow in self._find_running(file)}
        self.running += sorted(running)
        kept = (method for method in methods if method.calls != 0 or method.name not in running)
        return [method for method in kept if method.name not in self._sources.skipped]

    def explain_missed_classes(self) -> Iterator[Problem]:
        """Yield the warnings that need no graphs, for when nothing has been counted."""
        for path, name in self._sources.source_names.items():
            yield from self._warn_of_missed(path, [name.removesuffix(".java")])

    def _read(self, path: str) -> FileFlows:
        return read_in_detail(JavaSource(path, self._sources.texts[path]), self._library)

    def _warn_of_missed(self, path: str, types: list[str]) -> Iterator[Problem]:
        for top_level in (name.replace(".", "/") for name in types):
            if top_level in self._missed:
                name, why = self._missed[top_level]
                yield Problem(path, None, f"{name.replace('/', '.')} was loaded without counters, as {why}")

    def _find_running(self, file: FileFlows) -> Iterator[Flow]:
        """A line may belong to several methods, such as a lambda and its owner. Then any of them may be running."""
        lines = self._totals.running.get(self._sources.source_names[file.source.path], ())
        for flow in file.flows:
            if any(file.source.line(flow.start) <= line <= file.source.line(flow.end - 1) for line in lines):
                yield flow


def _translate(file: FileFlows, classes: list[RecordedClass]) -> tuple[list[MethodProfile], list[Problem]]:
    if not classes:
        return [], []
    counts, mismatches = match_file(file, classes)
    methods, untranslated = translate(file, counts)
    return methods, mismatches + untranslated


def _top_level(class_name: str) -> str:
    """Return shop/Cart for shop/Cart$Row. A `$` at the start of a class's own name is a part of it."""
    dollar = class_name.find("$", class_name.rfind("/") + 2)
    return class_name if dollar < 0 else class_name[:dollar]


def _warn_of_twins(recorded: RecordedClass, files: list[FileFlows]) -> Problem:
    first, *others = (file.source.path for file in files)
    message = (
        f"the counts of {recorded.shape.name.replace('/', '.')} are left out, as it is not clear whether it was "
        f"compiled from this file or from {' or '.join(others)}: run `record` in the folder of its module"
    )
    return Problem(first, None, message)


def _warn_of_unseen(paths: list[str]) -> Problem:
    others = f", nor were those of {len(paths) - 1:,} more" if paths[1:] else ""
    message = (
        f"the classes of this file were not in sight of any counted JVM{others}. Such code may have run elsewhere, so "
        "it is left out of the profile. If it did run there, check the agent's include= and exclude="
    )
    return Problem(paths[0], None, message)
