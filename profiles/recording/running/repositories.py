"""Gives the copy a git repository of its own.

Builds ask git for the commit, and some stage what their formatter has changed. The first must still work in the copy,
and the second must not reach the user's repository. So the copy gets its own index, branches and settings. It only
borrows the history, which can be large.
"""

import os
import shutil
from pathlib import Path

from cfgprob.profiles.recording.running.overwriting import append_lines

# A linked worktree has the first of these for itself, and shares the others with the main one.
_OWN = ("HEAD", "index", "sharedindex.*", "config.worktree", "info/sparse-checkout")
_SHARED = ("config", "packed-refs", "shallow", "info/exclude", "info/attributes", "refs/**/*")


def is_left_out(path: Path, project: Path) -> bool:
    """Tell whether this is a part of a repository that the copy must not have.

    A lock belongs to the git that is running a hook. The folder `worktrees` leads to the user's other worktrees.
    """
    if ".git" not in path.parent.parts[len(project.parts) :]:
        return False
    return path.suffix == ".lock" or (path.name == "worktrees" and (path.parent / "HEAD").is_file())


def borrow_objects(objects: Path, target: Path) -> None:
    """Tell git to read the history from `objects`. It writes whatever is new to `target`."""
    (target / "info").mkdir(parents=True)
    (target / "info" / "alternates").write_bytes(os.fsencode(objects) + b"\n")


def find_outer_store(dot_git: Path, project: Path) -> Path | None:
    """Return where a `.git` that is a link or a file leads, if in the copy it would still lead to the user's own."""
    if dot_git.is_file():
        written = os.fsdecode(dot_git.read_bytes()).removeprefix("gitdir:").strip()
        store = Path(os.path.realpath(dot_git.parent / written))
        is_copied = store.is_relative_to(project) and store.parent.name != "worktrees"
        return None if is_copied and not os.path.isabs(written) else store
    store = Path(os.path.realpath(dot_git))
    return None if store.is_relative_to(project) else store


def make_repository(store: Path, dot_git: Path) -> None:
    """Make an ordinary `.git` folder out of the repository of a linked worktree or a submodule."""
    shared = store
    if (store / "commondir").is_file():
        shared = Path(os.path.realpath(store / os.fsdecode((store / "commondir").read_bytes()).strip()))
    # The branches of a `reftable` repository are in tables, which cannot be laid over one another as files can.
    if not (store / "HEAD").is_file() or (shared / "reftable").exists():
        return
    borrow_objects(shared / "objects", dot_git / "objects")
    (dot_git / "refs").mkdir()
    for folder, patterns in ((shared, _SHARED), (store, _OWN)):
        for file in (file for pattern in patterns for file in folder.glob(pattern)):
            if file.is_file() and file.suffix != ".lock":
                target = dot_git / file.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target)
    tie_to_copy(dot_git)


def tie_to_copy(dot_git: Path) -> None:
    """The settings may name the user's work tree, or say that there is none. The last value of a setting counts."""
    for settings in (dot_git / "config", dot_git / "config.worktree"):
        if settings.is_file():
            append_lines(settings, "[core]\n\tbare = false\n\tworktree = ..", dot_git)
