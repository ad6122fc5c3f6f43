"""Finds and reads `cfgprob.yaml`, the file in which a project keeps its settings.

The command line and the editor use it; the Python functions do not. docs/configuration.md describes its keys.
"""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.project.builds.layout import Layout, find_layout
from cfgprob.project.builds.modules import has_build_file
from cfgprob.project.files import show_path
from cfgprob.project.patterns import Rule, read_patterns, with_slash

if TYPE_CHECKING:
    from cfgprob.profiles.format.yaml_nodes import Value

NAME = "cfgprob.yaml"
KEYS = ("version", "sources", "profiles", "exclude", "encoding", "smoothing", "coverage", "baseline", "rules")


class Configuration(Struct, frozen=True, dict=True):
    """The settings of one `cfgprob.yaml`. Its paths have been resolved, so they can be opened as they are."""

    root: Path | None = None  # the folder that holds the file, or None if there is no file
    start: Path | None = None  # where to look for a build if no sources are listed; None if that is not wanted
    listed_sources: list[str] = []  # the files, folders and archives under `sources`
    profiles: list[str] = []
    exclude: list[str] = []  # patterns as in `.gitignore`, relative to `root`
    encoding: str | None = None  # of the sources
    smoothing: float = 0.0  # how many imagined runs of the estimate are added to all counts
    coverage: list[str] = []  # the tests' coverage reports, for the checks
    baseline: str | None = None  # the file that lists the findings which have been accepted
    rules: "Value | None" = None  # still as YAML, because `analysis.checks` reads them

    @cached_property
    def layout(self) -> Layout | None:
        """The modules whose main sources stand in for `sources`. None if that is listed, or if there is no build."""
        if self.listed_sources or not self.start:
            return None
        layout = find_layout(self.start).seen_from(self.start)
        if self.root:  # The file speaks for its own folder, so a build that only lies around that does not count.
            folders = [module.folder for module in layout.modules if module.folder.is_relative_to(self.root)]
            if not layout.sources or not any(map(has_build_file, folders)):
                return None
        return layout

    @property
    def sources(self) -> list[str]:
        """What to analyse when the user names nothing."""
        if self.layout:
            return [show_path(folder) for folder in self.layout.sources]
        if self.root and not self.listed_sources:
            return [show_path(self.root)]
        return self.listed_sources

    def exclusions(self, in_own_sources: bool = True) -> list[Rule]:
        """Return the rules for a search of `sources`, or else for a search of paths that the user has named."""
        rules = [read_patterns(self.root or Path.cwd(), self.exclude)] if self.exclude else []
        if in_own_sources and self.layout:
            left_out = {with_slash(folder.as_posix()) for folder in self.layout.left_out}
            rules.append(lambda path: path in left_out or None)
        return rules


def find_configuration(start: Path | None = None) -> Configuration:
    """Return the settings that hold in a folder, which are the defaults if no file is found."""
    path = locate_configuration(start)
    return read_configuration(path) if path else Configuration(start=Path(os.path.abspath(start or ".")))


def locate_configuration(start: Path | None = None) -> Path | None:
    """Look for the file in a folder, by default the current one, and then above it up to the repository's root."""
    here = Path(os.path.abspath(start or "."))
    for folder in (here, *here.parents):
        if os.path.isfile(folder / NAME):
            return folder / NAME
        if os.path.exists(folder / ".git"):
            break
    return None


def read_configuration(path: Path, text: str | None = None) -> Configuration:
    """Read the file at `path`. If `text` is given, such as an editor's unsaved buffer, it is read instead."""
    from cfgprob.profiles.format.yaml_nodes import read_document  # Only a run with YAML to read loads the parser.

    shown = show_path(path)
    root = Path(os.path.abspath(path)).parent
    if text is None:
        text = _read_text(path, shown)
    fields = read_document(text, shown).fields("the configuration", KEYS)
    if "version" in fields and fields["version"].whole("version", 1) != 1:
        raise fields["version"].error("this cfgprob reads configuration of version 1: upgrade it")

    encoding = fields["encoding"].text("encoding") if "encoding" in fields else None
    if encoding:
        check_encoding(encoding, shown, fields["encoding"].line)
    smoothing = fields["smoothing"].number("smoothing") if "smoothing" in fields else 0.0
    baselines = _read_paths(fields, "baseline", root)
    return Configuration(
        root=root,
        start=root,
        listed_sources=_read_paths(fields, "sources", root),
        profiles=_read_paths(fields, "profiles", root),
        exclude=_read_strings(fields, "exclude"),
        encoding=encoding,
        smoothing=smoothing,
        coverage=_read_paths(fields, "coverage", root),
        baseline=baselines[0] if baselines else None,
        rules=fields.get("rules"),
    )


def _read_text(path: Path, shown: str) -> str:
    try:
        return decode(path.read_bytes(), shown)
    except OSError as error:
        raise InputError(shown, None, f"cannot read this configuration: {error.strerror}. Check its path") from None


def _read_strings(fields: "dict[str, Value]", key: str) -> list[str]:
    """Return the strings under a key, which may hold one string or a list of them."""
    value = fields.get(key)
    if not value:
        return []
    if value.content and isinstance(value.content, str):
        return [value.text(key)]
    return [item.text(key) for item in value.items(key)]


def _read_paths(fields: "dict[str, Value]", key: str, root: Path) -> list[str]:
    """Return the paths under a key. Backslashes are accepted everywhere, so that one file serves every system."""
    return [show_path(root / written.replace("\\", "/")) for written in _read_strings(fields, key)]


def check_encoding(name: str, path: str = "", line: int | None = None) -> None:
    """Raise `InputError` unless Python can decode text in this encoding. `path` and `line` say where it was named."""
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError(path, line, f"`{name}` is no known encoding: use one such as utf-8 or windows-1252") from None
