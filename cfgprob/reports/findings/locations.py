"""Paths as CI services want them: from the root of the repository, wherever in it the command ran."""

import os
from functools import lru_cache
from pathlib import Path


def in_repository(path: str) -> str:
    """Outside any repository, from the current folder. A path that is outside that too is absolute."""
    absolute, root = Path(os.path.abspath(path)), _find_root(os.getcwd())
    return (absolute.relative_to(root) if absolute.is_relative_to(root) else absolute).as_posix()


@lru_cache(maxsize=1)
def _find_root(folder: str) -> Path:
    here = Path(folder)
    return next((each for each in (here, *here.parents) if (each / ".git").exists()), here)
