"""Adds up count files. The memory that this takes grows with the code, and not with the number of files."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from cfgprob.profiles.recording.agent.count_files import CountFile, CountFileReader, LastLine
from cfgprob.profiles.recording.agent.shapes import ClassShape, RecordedClass
from cfgprob.profiles.recording.agent.sources import ChosenSources

Classes = dict[str, RecordedClass]  # by the id of their shape, so two builds of one class stay apart


class Totals:
    """What some JVMs have found out about the chosen sources."""

    def __init__(self, sources: ChosenSources, paths: Iterable[Path]) -> None:
        self.jvms = 0  # how many files have been added
        self.unfinished = 0  # how many of them were not written at the end, and so may lack the last counts
        self.is_attached = False  # whether any of them comes from attaching
        self.classes: dict[str, Classes] = {}  # by the path of their source
        self.unplaced: dict[str, Classes] = {}  # by source name, where that is the name of several files
        self.in_sight: set[str] = set()  # paths: had their code run, it would have been counted
        self.missed: dict[str, str] = {}  # as in `LastLine`
        self.running: dict[str, set[int]] = {}  # as in `LastLine`
        self._sources = sources
        self._wanted = set(sources.source_names.values())
        reader = CountFileReader(lambda shape: _source_name(shape) in self._wanted)
        for file in reader.read_all(paths):
            self._add(file)
        self.problems = reader.problems

    @property
    def has_counts(self) -> bool:
        """Tell whether any class of the sources had counters."""
        return bool(self.classes or self.unplaced)

    def add_compiled(self, folder: Path) -> None:
        """Take the class files under a folder to be in sight. That holds if they were made for counted JVMs only."""
        by_stem: dict[str, list[str]] = {}
        for name in self._wanted:
            by_stem.setdefault(Path(name).stem, []).append(name)
        for above, _, files in os.walk(folder):
            for file in (Path(above, name) for name in files if name.endswith(".class")):
                for name in by_stem.get(file.stem, ()):
                    if file.with_suffix(".java").as_posix().endswith(f"/{name}"):
                        self._add_in_sight(name, file)

    def _add(self, file: CountFile) -> None:
        self.jvms += 1
        self.unfinished += not file.first.final
        self.is_attached |= file.first.attached
        for shape in file.shapes:
            classes = self._find_classes(_source_name(shape), file.last)
            if shape.id not in classes:
                classes[shape.id] = RecordedClass(shape)
            if shape.id in file.counts:
                classes[shape.id].add(file.counts[shape.id])
        for address, names in file.last.in_sight.items():
            place = _as_path(address)
            for name in self._wanted.intersection(f"{name}.java" for name in names):
                self._add_in_sight(name, place)
        self.missed |= file.last.missed
        for name in self._wanted.intersection(file.last.running):
            self.running.setdefault(name, set()).update(file.last.running[name])

    def _find_classes(self, source_name: str, last: LastLine) -> Classes:
        if path := self._sources.find_owner(source_name, _find_places(source_name, last)):
            return self.classes.setdefault(path, {})
        return self.unplaced.setdefault(source_name, {})

    def _add_in_sight(self, source_name: str, place: Path) -> None:
        if path := self._sources.find_owner(source_name, [place]):
            self.in_sight.add(path)


def _source_name(shape: ClassShape) -> str:
    """Return shop/Cart.java for the class shop/Cart$Row."""
    package, slash, _ = shape.name.rpartition("/")
    return package + slash + shape.source


def _find_places(source_name: str, last: LastLine) -> Iterator[Path]:
    top_level = source_name.removesuffix(".java")
    return (_as_path(address) for address, names in last.in_sight.items() if top_level in names)


def _as_path(address: str) -> Path:
    """An address is the path of a URL. That of a jar inside a jar starts with a scheme of its own."""
    path = unquote(address).removeprefix("nested:").removeprefix("file:")
    return Path(path.removeprefix("/") if os.name == "nt" else path)
