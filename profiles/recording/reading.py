"""Reads the source files that a recording is for."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cfgprob.frontends.decoding import decode, detect_encoding
from cfgprob.frontends.problems import InputError, Problem


class Sources(NamedTuple):
    """Source files that have been read, each by its path in the project."""

    texts: dict[str, str]
    encodings: dict[str, str]
    problems: list[Problem]  # the files that could not be read


def read_sources(root: Path, paths: Iterable[str], preferred_encoding: str | None, *, only_inside: bool) -> Sources:
    """A file that is reached through a link is kept under its own path, so that it is counted only once."""
    sources = Sources({}, {}, [])
    for written in paths:
        file = Path(os.path.realpath(root / written))
        if only_inside and not file.is_relative_to(root):
            sources.problems.append(Problem(written, None, "is not counted, as it is outside the current folder"))
        elif file.is_file():
            path = Path(os.path.relpath(file, root)).as_posix()
            try:
                data = file.read_bytes()
                sources.texts[path] = decode(data, path, preferred_encoding)
                sources.encodings[path] = detect_encoding(data, preferred_encoding)
            except InputError as error:
                sources.problems.append(error.problem)
            except OSError as error:
                sources.problems.append(Problem(path, None, f"cannot be read: {error.strerror}. Check the file"))
    return sources
