"""The files that are open in the editor. Each Java file is solved when first asked about, and once per version."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from lsprotocol.types import Position, Range
from pygls.uris import from_fs_path, to_fs_path

from cfgprob.analysis.checks.checking import Checked, check_file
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
from cfgprob.project.builds.layout import layout_around
from cfgprob.project.configuration import locate_configuration
from cfgprob.project.files import MOST_BYTES, show_path
from cfgprob.project.project import Project


@dataclass
class Analysis:
    """One version of one Java file, solved. Every answer to the editor is read from this."""

    file: SolvedFile
    lines: Lines  # its text, for turning locations into the editor's positions
    settings: Settings  # those under which it was solved

    @cached_property
    def checked(self) -> Checked:
        """What `cfgprob check` finds in it. Hints do not need this, so it waits until diagnostics do."""
        return check_file(self.file, self.settings.rules, self.settings.reports)

    def span(self, start: int, end: int) -> Range:
        """Turn two offsets, such as those of a site, into the editor's range."""
        locate = self.file.flows.source.locate
        return Range(self.lines.position(*locate(start)), self.lines.position(*locate(end)))

    def statement_at(self, position: Position) -> tuple[Solved, Statement] | None:
        """Return the statement under the cursor. In a line's indentation, that is the first one on the line."""
        line, column = self.lines.locate(position)
        in_indentation = not self.lines[line][:column].strip()
        try:
            return find_statement(self.file, Location("", line, None if in_indentation else column))
        except InputError:
            return None


class Document:
    """A Java file that is open in the editor."""

    def __init__(self, uri: str, text: str, version: int) -> None:
        self.uri = uri
        self.text = text  # as the editor has it, saved or not
        self.version = version  # the editor's number for that text
        self.path = path_of(uri)  # None if it is on no disk, like a new buffer or a library's source
        # The name by which findings and messages know the file.
        self.name = show_path(self.path) if self.path else PurePosixPath(unquote(urlsplit(uri).path)).name
        # Each of these three is made when it is first needed, and dropped when what it rests on changes.
        self.settings: Settings | None = None
        self.project: Project | None = None  # where the exception types of other files are looked up
        self.analysis: Analysis | None = None
        self._reparser = Reparser()

    def solve(self, settings: Settings, encoding: str) -> Analysis:
        """Return the analysis of the current text. `encoding` is the one in which the editor counts columns."""
        if settings is not self.settings:
            self.settings = settings
            self.project = self.analysis = None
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
    """All that is open in the editor, and the settings that apply to it."""

    def __init__(self) -> None:
        self.encoding = "utf-16"  # in which the editor counts columns
        self.java: dict[str, Document] = {}  # the open Java files, by URI
        self.buffers: dict[str, str] = {}  # the text of every other open file, by path
        self._uris: dict[str, str] = {}  # each open file's URI as the editor spells it, by path
        self._settings: dict[Path | None, Settings] = {}  # by the path of their cfgprob.yaml, or else of their build
        self._tops: dict[Path, Path | None] = {}  # for the folder of a file that has no cfgprob.yaml: its build's

    def open(self, uri: str, text: str, version: int, language: str) -> None:
        if path := path_of(uri):
            self._uris[path] = uri
        if language == "java" or uri.endswith(".java"):
            self.java[uri] = Document(uri, text, version)
        elif path:
            self.buffers[path] = text

    def change(self, uri: str, text: str, version: int) -> None:
        if document := self.java.get(uri):
            document.text = text
            document.version = version
            document.analysis = None
        elif (path := path_of(uri)) in self.buffers:
            self.buffers[path] = text

    def close(self, uri: str) -> None:
        self.java.pop(uri, None)
        if path := path_of(uri):
            self.buffers.pop(path, None)
            self._uris.pop(path, None)

    def analyse(self, uri: str) -> Analysis | None:
        """Return the analysis of an open Java file, or None for any other URI."""
        document = self.java.get(uri)
        return document.solve(self.settings_for(document.path), self.encoding) if document else None

    def settings_for(self, path: str | None) -> Settings:
        """Return the settings that apply to a file. They are read again if one of their files has changed."""
        found = locate_configuration(Path(path).parent) if path else None
        top = self._find_top(Path(path).parent) if path and not found else None
        key = found or top
        if key not in self._settings or not self._settings[key].is_current():
            self._settings[key] = Settings(found, self.buffers, top)
        return self._settings[key]

    def _find_top(self, folder: Path) -> Path | None:
        """Return the folder of the build around a folder. Reading a build is too slow to do at every keystroke."""
        if folder not in self._tops:
            layout = layout_around(folder)
            self._tops[folder] = layout.top if layout else None
        return self._tops[folder]

    def settings_in_use(self) -> list[Settings]:
        """Return the settings of the open files, brought up to date, and forget all others."""
        paths = [*(each.path for each in self.java.values()), *self.buffers]
        used = list(dict.fromkeys(map(self.settings_for, paths)))
        self._settings = {each.path or each.top: each for each in used}
        return used

    def note_saved(self, uris: Iterable[str]) -> bool:
        """Take note that files have changed on disk. Return whether that can change the numbers of an open file.

        It can if that file throws or catches an exception type which one of these declares.
        """
        paths = {path for path in map(path_of, uris) if path and path.endswith(".java")}
        if not paths:
            return False
        is_any_deleted = not all(map(os.path.isfile, paths))
        for settings in self._settings.values():
            is_any_new = not paths <= {file.location for file in settings.files}
            if is_any_new or is_any_deleted:
                settings.forget_files()
        stems = {Path(path).stem for path in paths}
        is_affected = False
        for document in self.java.values():
            if paths != {document.path}:  # Its project may hold the old text of another file.
                document.project = None
            if document.analysis and not stems.isdisjoint(document.analysis.file.flows.catching.consulted):
                document.project = document.analysis = None
                is_affected = True
        return is_affected

    def uri_of(self, path: str) -> str:
        path = os.path.abspath(path)
        return self._uris.get(path) or from_fs_path(path) or path

    def read(self, path: str) -> str | None:
        """Return the text of a file that is not Java, unsaved edits included. None if there is no such file."""
        if (text := self.buffers.get(os.path.abspath(path))) is not None:
            return text
        try:
            return decode(Path(path).read_bytes(), path)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(path, None, f"cannot be read: {error.strerror}. Check the file") from None


def path_of(uri: str) -> str | None:
    """Return the absolute path that a URI stands for, or None if it is not that of a file on disk."""
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return os.path.abspath(path) if path else None
