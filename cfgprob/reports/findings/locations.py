"""Writes paths as CI services want them: from the root of the repository, wherever in it the command ran."""

import os
from functools import lru_cache
from pathlib import Path


def in_repository(path: str) -> str:
    """Where there is no repository, the current folder is the root. A path outside the root stays absolute."""
    absolute = Path(os.path.abspath(path))
    root = _find_root(os.getcwd())
    if absolute.is_relative_to(root):
        return absolute.relative_to(root).as_posix()
    return absolute.as_posix()


@lru_cache(maxsize=1)
def _find_root(folder: str) -> Path:
    here = Path(folder)
    return next((each for each in (here, *here.parents) if (each / ".git").exists()), here)
