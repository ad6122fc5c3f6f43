"""Writes paths as CI services want them: from the root of the repository, wherever in it the command ran.

A service knows a file only by the name that git has for it, so symbolic links on the way to the file are resolved.
"""

import os
from functools import cache
from pathlib import Path

from cfgprob.project.files import make_absolute, make_encodable
from cfgprob.project.git import find_repository


def in_repository(path: str) -> str:
    """Where there is no repository, the current folder is the root. A path outside the root stays absolute."""
    here = Path.cwd()
    written = make_absolute(path)
    real = Path(os.path.realpath(path))
    # If the command ran outside any repository, as in a workspace that holds the clone, the file's own one counts.
    root = _find_root(here) or _find_dot_git(real.parent) or here
    for each in (real, written):  # The second is for a link that leads out of the repository.
        if each.is_relative_to(root):
            return make_encodable(each.relative_to(root).as_posix())
    return make_encodable(written.as_posix())


@cache
def _find_root(folder: Path) -> Path | None:
    """A job's container may have no git, or one that does not trust the workspace. Then `.git` shows the root."""
    repository = find_repository(folder)
    return Path(repository.root) if repository else _find_dot_git(folder)


def _find_dot_git(folder: Path) -> Path | None:
    return next((each for each in (folder, *folder.parents) if os.path.exists(each / ".git")), None)
