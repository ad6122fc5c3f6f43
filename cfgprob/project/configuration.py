"""`cfgprob.yaml`, which is looked for in the current folder and those above it. docs/configuration.md has its keys."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from cfgprob.frontends.decoding import decode
from cfgprob.frontends.problems import InputError
from cfgprob.project.files import show_path

if TYPE_CHECKING:
    from cfgprob.profiles.format.yaml_nodes import Value

NAME = "cfgprob.yaml"
KEYS = ("version", "sources", "profiles", "exclude", "encoding", "smoothing", "coverage", "baseline", "rules")


class Configuration(Struct, frozen=True):
    """Paths are ready to open. `root` is None if there is no file."""

    root: Path | None = None
    sources: list[str] = []
    profiles: list[str] = []
    exclude: list[str] = []
    encoding: str | None = None
    smoothing: float = 0.0
    coverage: list[str] = []
    baseline: str | None = None
    rules: "Value | None" = None  # read by the checks


def find_configuration(start: Path | None = None) -> Configuration:
    path = locate_configuration(start)
    return read_configuration(path) if path else Configuration()


def locate_configuration(start: Path | None = None) -> Path | None:
    here = Path(os.path.abspath(start or "."))
    for folder in (here, *here.parents):
        if os.path.isfile(folder / NAME):
            return folder / NAME
        if os.path.exists(folder / ".git"):
            break
    return None


def read_configuration(path: Path, text: str | None = None) -> Configuration:
    """`text` takes the place of what is on disk, as an editor's unsaved buffer does."""
    from cfgprob.profiles.format.yaml_nodes import read_document

    shown, root = show_path(path), Path(os.path.abspath(path)).parent
    try:
        text = decode(path.read_bytes(), shown) if text is None else text
    except OSError as error:
        raise InputError(shown, None, f"cannot read this configuration: {error.strerror}. Check its path") from None
    fields = read_document(text, shown).fields("the configuration", KEYS)
    if "version" in fields and fields["version"].whole("version", 1) != 1:
        raise fields["version"].error("this cfgprob reads configuration of version 1: upgrade it")

    def texts(key: str) -> list[str]:
        value = fields.get(key)
        items = [] if not value else [value] if value.content and isinstance(value.content, str) else value.items(key)
        return [item.text(key) for item in items]

    def paths(key: str) -> list[str]:
        return [show_path(root / each.replace("\\", "/")) for each in texts(key)]

    encoding = fields["encoding"].text("encoding") if "encoding" in fields else None
    if encoding:
        check_encoding(encoding, shown, fields["encoding"].line)
    smoothing = fields["smoothing"].number("smoothing") if "smoothing" in fields else 0.0
    sources, baseline = paths("sources") or [show_path(root)], next(iter(paths("baseline")), None)
    return Configuration(
        root,
        sources,
        paths("profiles"),
        texts("exclude"),
        encoding,
        smoothing,
        paths("coverage"),
        baseline,
        fields.get("rules"),
    )


def check_encoding(name: str, path: str = "", line: int | None = None) -> None:
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError(path, line, f"`{name}` is no known encoding: use one such as utf-8 or windows-1252") from None
