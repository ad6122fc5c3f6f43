"""Runs git. It is the one place that does, because the right environment for it takes some care.

Git tells a hook where the repository is through variables such as `GIT_DIR` and `GIT_INDEX_FILE`. Those are right
only in the folder where the hook starts: after `cd backend`, git would take `backend` for the top of the work tree,
or look for the index in backend/.git. So a repository is found from the folder that is asked about, and the variables
are used only where they name a repository that could not be found in that way.

Nothing here writes to the user's work tree or index.
"""

import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from cfgprob.profiles.recording.git_variables import REPOSITORY_PATHS, outside_any_repository

_LONGEST_COMPLAINT = 400  # in characters, so that a message of git's does not bury the remedy after it
_SETTINGS = {
    "GIT_OPTIONAL_LOCKS": "0",  # Do not refresh the index in passing: the commit that runs a hook has locked it.
    "GIT_TERMINAL_PROMPT": "0",  # A partial clone fetches what it lacks, and must not wait for a password.
    "GIT_LITERAL_PATHSPECS": "1",  # A folder may have `*` or `[` in its name.
}
_OTHER_WAYS_TO_READ_PATHS = ("GIT_GLOB_PATHSPECS", "GIT_NOGLOB_PATHSPECS", "GIT_ICASE_PATHSPECS")


class GitError(Exception):
    """A git command has failed. The text is git's own complaint, on one line."""


class GitMissing(GitError):
    """Git is not installed."""


class Repository:
    """One work tree of a repository. Paths that it returns are absolute, and start with `root`."""

    def __init__(self, folder: str, variables: Mapping[str, str]) -> None:
        self._variables = variables  # what git must be told to find it; nothing, for an ordinary clone
        top = _run(folder, variables, "rev-parse", "--show-toplevel").removesuffix(b"\n")
        if not top:  # Before version 2.25, git gave this answer inside `.git`.
            raise GitError("this operation must be run in a work tree")
        self.root = os.path.realpath(os.fsdecode(top))  # the top folder, with links resolved
        if variables:
            self._variables = {**variables, "GIT_WORK_TREE": self.root}

    def run(self, *arguments: str, sent: bytes = b"", index: str | None = None) -> bytes:
        """Run a git command in `root`, and return what it prints. Raises `GitError` if it fails.

        `index` is a file that git is to use in the place of the user's index.
        """
        variables = {**self._variables, "GIT_INDEX_FILE": index} if index else self._variables
        return _run(self.root, variables, *arguments, sent=sent)

    def try_run(self, *arguments: str) -> str | None:
        """Like `run`, for a command that prints one line and may well fail. Return the line, or None if it fails."""
        try:
            return os.fsdecode(self.run(*arguments).removesuffix(b"\n"))
        except GitError:
            return None

    def holds(self, path: str | os.PathLike[str]) -> bool:
        """Tell whether a path leads to somewhere in the work tree."""
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def absolute(self, name: bytes) -> str:
        """Return the path of a file that git has named."""
        return os.path.join(self.root, *os.fsdecode(name).rstrip("/").split("/"))

    def relative(self, path: str) -> str:
        """Return git's name for a path that starts with `root`."""
        return Path(path).relative_to(self.root).as_posix()

    def tracked_files(self, folder: str | os.PathLike[str]) -> set[str]:
        """Return the files under a folder that are in the index. No `.gitignore` applies to these.

        They need not be on the disk. A submodule is listed as its folder alone, and a link as itself.
        """
        return self._list_files(folder, "--cached")

    def kept_files(self, folder: str | os.PathLike[str]) -> set[str]:
        """Return the files under a folder that git does not ignore: the tracked ones, and those that `git add` takes.

        Another repository inside this one is listed as its folder alone. Ask that repository about its files.
        """
        return self._list_files(folder, "--cached", "--others", "--exclude-standard")

    def _list_files(self, folder: str | os.PathLike[str], *kinds: str) -> set[str]:
        listing = self.run("ls-files", "-z", *kinds, "--", self.relative(os.path.realpath(folder)))
        return {self.absolute(name) for name in listing.split(b"\0")[:-1]}


def find_repository(folder: str | os.PathLike[str]) -> Repository | None:
    """Return the repository that holds a folder. The result is None if git is missing, or finds none that it trusts."""
    try:
        return open_repository(folder)
    except GitError:
        return None


def open_repository(folder: str | os.PathLike[str]) -> Repository:
    """Return the repository that holds a folder, or raise a `GitError` that says why there is none."""
    folder = os.path.realpath(folder)
    named = _named_repository(folder)
    try:
        found = Repository(folder, {})
    except GitError:
        if named is None:
            raise
        return named
    # Without GIT_WORK_TREE, git has only assumed that the current folder is the top, which it is not after a `cd`.
    if named is None or "GIT_WORK_TREE" not in os.environ:
        return found
    is_the_same = named.try_run("rev-parse", "--absolute-git-dir") == found.try_run("rev-parse", "--absolute-git-dir")
    is_nearer = found.holds(named.root)
    return named if is_nearer and not is_the_same else found


def _named_repository(folder: str) -> Repository | None:
    """Return the repository that `GIT_DIR` names, if it holds the folder. Such a work tree may have no `.git`."""
    if not os.environ.get("GIT_DIR"):
        return None
    variables = {name: os.path.abspath(os.environ[name]) for name in REPOSITORY_PATHS if os.environ.get(name)}
    if borrowed := os.environ.get("GIT_ALTERNATE_OBJECT_DIRECTORIES"):  # a list of folders
        variables["GIT_ALTERNATE_OBJECT_DIRECTORIES"] = borrowed
    try:
        named = Repository(os.getcwd(), variables)
    except GitError:
        return None
    return named if named.holds(folder) else None


def _run(folder: str, variables: Mapping[str, str], *arguments: str, sent: bytes = b"") -> bytes:
    environment = outside_any_repository(os.environ) | _SETTINGS | dict(variables)
    for name in _OTHER_WAYS_TO_READ_PATHS:
        environment.pop(name, None)
    # `core.fsmonitor` names a program. Reading a project that someone has sent must not start it.
    command = ["git", "-C", folder, "-c", "core.fsmonitor=", *arguments]
    try:
        done = subprocess.run(command, input=sent, capture_output=True, env=environment)
    except FileNotFoundError:
        raise GitMissing("git is not installed") from None
    except OSError as error:
        raise GitError(f"git cannot be started: {error.strerror}") from None
    if done.returncode:
        one_line = " ".join(done.stderr.decode(errors="replace").split())
        raise GitError(one_line.removeprefix("fatal: ")[:_LONGEST_COMPLAINT])
    return done.stdout
