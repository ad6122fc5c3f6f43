"""Finds the count files that the user names. Both recorders call theirs NAME.counts, but start them differently."""

from collections.abc import Iterable
from pathlib import Path

from cfgprob.frontends.problems import InputError

AGENT_START = b'{"format":"cfgprob agent counts"'
SOURCE_START = b"cfgprob counts "


def list_count_files(paths: Iterable[Path]) -> list[Path]:
    """Return the count files at these paths, which may be folders."""
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            found += sorted(file for file in path.rglob("*.counts") if not file.is_dir())
        elif path.exists():
            found.append(path)
        else:
            raise InputError(str(path), None, "there is no such count file or folder: check the path")
    return found
