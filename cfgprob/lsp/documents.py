"""The files that are open in the editor. Each Java file is solved when first asked about, and once per version."""

import os
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from lsprotocol.types import Position, Range
from pygls.uris import from_fs_path, to_fs_path

from cfgprob.engine.batch import Solved
from cfgprob.engine.locations import Location, find_statement
from cfgprob.engine.pipeline import SolvedFile, solve_sources
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.frontends.sites import Statement
from cfgprob.lsp.positions import Lines
from cfgprob.lsp.settings import Settings
from cfgprob.project.configuration import locate_configuration
from cfgprob.project.files import MOST_BYTES, show_path
from cfgprob.project.project import Project


class Analysis(NamedTuple):
    file: SolvedFile
    lines: Lines
    settings: Settings

    def span(self, start: int, end: int) -> Range:
        locate = self.file.flows.source.locate
        return Range(self.lines.position(*locate(start)), self.lines.position(*locate(end)))

    def statement_at(self, position: Position) -> tuple[Solved, Statement] | None:
        """In a line's indentation, the first statement on it."""
        line, column = self.lines.place(position)
        try:
            return find_statement(self.file, Location("", line, column if self.lines[line][:column].strip() else None))
        except InputError:
            return None


class Document:
    """A Java file. `path` is None for one that is not on a disk, such as a new buffer or a library's source."""

    def __init__(self, uri: str, text: str, version: int) -> None:
        self.uri, self.text, self.version = uri, text, version
        self.path = path_of(uri)
        self.name = show_path(self.path) if self.path else PurePosixPath(unquote(urlsplit(uri).path)).name
        self.settings: Settings | None = None
        self.project: Project | None = None
        self.analysis: Analysis | None = None
        self._reparser = Reparser()

    def solve(self, settings: Settings, encoding: str) -> Analysis:
        if settings is not self.settings:
            self.settings, self.project, self.analysis = settings, None, None
        if not self.analysis:
            self.project = self.project or settings.open_project(self.path)
            is_huge = len(self.text) > MOST_BYTES
            source = JavaSource(self.name, "" if is_huge else self.text)
            [file] = solve_sources(self.project, [source], reparser=self._reparser)
            if is_huge:
                file.problems.append(Problem(self.name, None, f"is over the limit of {MOST_BYTES >> 20} MB: split it"))
            self.analysis = Analysis(file, Lines(source.text, encoding, source.line_starts), settings)
        return self.analysis


class Documents:
    def __init__(self) -> None:
        self.encoding = "utf-16"  # of positions
        self.java: dict[str, Document] = {}  # by URI
        self.buffers: dict[str, str] = {}  # all other open files, by path
        self._uris: dict[str, str] = {}  # by path, as the editor spells them
        self._settings: dict[Path | None, Settings] = {}

    def open(self, uri: str, text: str, version: int, language: str) -> None:
        if path := path_of(uri):
            self._uris[path] = uri
        if language == "java" or uri.endswith(".java"):
            self.java[uri] = Document(uri, text, version)
        elif path:
            self.buffers[path] = text

    def change(self, uri: str, text: str, version: int) -> None:
        if document := self.java.get(uri):
            document.text, document.version, document.analysis = text, version, None
        elif (path := path_of(uri)) in self.buffers:
            self.buffers[path] = text

    def close(self, uri: str) -> None:
        self.java.pop(uri, None)
        if path := path_of(uri):
            self.buffers.pop(path, None)
            self._uris.pop(path, None)

    def analyse(self, uri: str) -> Analysis | None:
        document = self.java.get(uri)
        return document.solve(self.settings_for(document.path), self.encoding) if document else None

    def settings_for(self, path: str | None) -> Settings:
        found = locate_configuration(Path(path).parent) if path else None
        if found not in self._settings or not self._settings[found].is_current():
            self._settings[found] = Settings(found, self.buffers)
        return self._settings[found]

    def settings_in_use(self) -> list[Settings]:
        """Those of the open files, brought up to date. The others are let go."""
        paths = [*(each.path for each in self.java.values()), *self.buffers]
        used = list(dict.fromkeys(map(self.settings_for, paths)))
        self._settings = {each.path: each for each in used}
        return used

    def note_saved(self, uris: Iterable[str]) -> bool:
        """Java files have changed on disk. Says whether an open one took an exception type from any of them."""
        paths = {path for uri in uris if (path := path_of(uri)) and path.endswith(".java")}
        for settings in self._settings.values():
            if not (paths <= {each.location for each in settings.files} and all(map(os.path.isfile, paths))):
                settings.forget_files()
        stems, is_affected = {Path(path).stem for path in paths}, False
        for document in self.java.values() if paths else ():
            document.project = None if paths != {document.path} else document.project
            if document.analysis and not stems.isdisjoint(document.analysis.file.flows.catching.consulted):
                document.project, document.analysis, is_affected = None, None, True
        return is_affected

    def uri_of(self, path: str) -> str:
        path = os.path.abspath(path)
        return self._uris.get(path) or from_fs_path(path) or path

    def read(self, path: str) -> str | None:
        """A file that is not Java, as the editor would show it. None if there is none."""
        if (text := self.buffers.get(os.path.abspath(path))) is not None:
            return text
        try:
            return decode(Path(path).read_bytes(), path)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(path, None, f"cannot be read: {error.strerror}. Check the file") from None


def path_of(uri: str) -> str | None:
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return os.path.abspath(path) if path else None
