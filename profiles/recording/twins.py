"""Keeps apart the counts of two classes that have the same full name, as two modules of one project may."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from msgspec.structs import replace

from cfgprob.frontends.java import JavaSource, read_package
from cfgprob.profiles.format.model import MethodProfile
from cfgprob.profiles.format.names import with_file


class Twins:
    """Knows which of a project's files have both their name and their package in common with another."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        """`texts` has the text of each source, by its path in the project."""
        by_name: dict[str, list[str]] = {}
        for path in texts:
            by_name.setdefault(PurePosixPath(path).name, []).append(path)
        by_class: dict[tuple[str, str], list[str]] = {}
        for name, paths in by_name.items():
            if len(paths) > 1:
                for path in paths:
                    by_class.setdefault((read_package(JavaSource(path, texts[path])), name), []).append(path)
        self._paths = {path for paths in by_class.values() if len(paths) > 1 for path in paths}

    def tell_apart(self, path: str, methods: list[MethodProfile]) -> list[MethodProfile]:
        """Return a file's methods, with its path in their names if it has a twin."""
        if path not in self._paths:
            return methods
        return [replace(method, name=with_file(method.name, path)) for method in methods]
