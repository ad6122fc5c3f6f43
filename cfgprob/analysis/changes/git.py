"""Reads one revision of a git repository, by running `git`. Nothing here touches the work tree or the index.

Git stores the content of a file as a *blob*, whose name is a hash of that content.
"""

import hashlib
import os
import subprocess
from collections.abc import Sequence
from io import BytesIO

from cfgprob.frontends.problems import InputError

_REGULAR_FILE_MODE = "100"  # how the modes 100644 and 100755 begin; a symbolic link has 120000
_SUBMODULE_MODE = "160000"
_SHA1_DIGITS = 40  # a repository whose blobs have longer names uses SHA-256
_LONGEST_COMPLAINT = 400  # in characters, so that a message of git's does not bury the remedy after it
_DEEPEN = (
    "Fetch it with `git fetch --unshallow`; on GitHub check out with `fetch-depth: 0`, on GitLab set `GIT_DEPTH: 0`"
)


class Revision:
    """The files of one commit, in the repository that holds `folder`. All paths are absolute, with links resolved."""

    def __init__(self, name: str, folder: str) -> None:
        self.name = name  # as the user wrote it, such as `main`, `HEAD~2` or `main...`
        self.root = _find_root(folder)  # the top folder of the work tree
        self.commit = self._find_commit()  # its hash
        self.files: dict[str, str] = {}  # for each path, the name of its blob
        self.submodules: list[str] = []  # their paths
        self._list_files()

    def holds(self, path: str, content: bytes) -> bool:
        """Return whether a file had exactly this content. It hashes the content as git would, which saves a call."""
        blob = self.files.get(path)
        if blob is None:
            return False
        digest = hashlib.new("sha1" if len(blob) == _SHA1_DIGITS else "sha256", usedforsecurity=False)
        digest.update(b"blob %d\0%b" % (len(content), content))
        return digest.hexdigest() == blob

    def read(self, paths: Sequence[str]) -> list[bytes]:
        """Return the content that each of these files had."""
        if not paths:
            return []
        blobs = "".join(self.files[path] + "\n" for path in paths)
        answer = BytesIO(self._output_of("cat-file", "--batch", sent=blobs.encode()))
        contents = []
        for path in paths:
            # Git answers with the line "NAME blob SIZE", the content and a line break; or with "NAME missing".
            size = answer.readline().split()[-1]
            if not size.isdigit():
                raise InputError(path, None, f"git lacks its content at {self.name}: fetch that revision whole")
            contents.append(answer.read(int(size)))
            answer.readline()
        return contents

    def _list_files(self) -> None:
        listing = self._output_of("ls-tree", "-r", "-z", "--full-tree", self.commit)
        for line in listing.split(b"\0")[:-1]:  # Each is "MODE TYPE NAME", a tab and a path, and ends with a zero.
            description, _, relative_path = line.partition(b"\t")
            mode, _, blob = description.decode().split()
            path = os.path.join(self.root, *os.fsdecode(relative_path).split("/"))
            if mode.startswith(_REGULAR_FILE_MODE):
                self.files[path] = blob
            elif mode == _SUBMODULE_MODE:
                self.submodules.append(path)

    def _find_commit(self) -> str:
        """Return the hash that the name stands for. As for `git diff`, `main...` is where HEAD left main."""
        base, three_dots, tip = self.name.partition("...")
        if tip not in ("", "HEAD") or ".." in base:
            remedy = "give one revision, which the work tree is compared with"
            raise InputError("", None, f"`{self.name}` is a range: {remedy}")
        commit = self._look_up("rev-parse", "--verify", "--quiet", "--end-of-options", base + "^{commit}")
        if commit is None:
            cause = f"`{base}` is no revision that git knows here"
            raise self._no_commit(base, cause, "Check its name, or fetch it with `git fetch`")
        if not three_dots:
            return commit
        common_ancestor = self._look_up("merge-base", commit, "HEAD")
        if common_ancestor is None:
            cause = f"`{base}` and HEAD have no commit in common"
            raise self._no_commit(base, cause, f"Compare with `{base}` itself")
        return common_ancestor

    def _no_commit(self, base: str, cause: str, remedy: str) -> InputError:
        """Return the error for a commit that was not found, with a better remedy if the mistake is a common one."""
        if self._output_of("rev-parse", "--is-shallow-repository").strip() == b"true":
            cause += ", and this is a shallow clone"
            remedy = _DEEPEN
        elif os.path.exists(base):
            remedy = "The revision comes before the paths, as in `cfgprob diff main src`"
        elif self._look_up("rev-parse", "--verify", "--quiet", f"refs/remotes/origin/{base}"):
            remedy = f"Did you mean `origin/{base}`?"
        return InputError("", None, f"{cause}. {remedy}")

    def _look_up(self, *arguments: str) -> str | None:
        """Run a git command that prints a hash, and return that. The result is None if the command fails."""
        done = _run_git(self.root, *arguments)
        return None if done.returncode else done.stdout.decode().strip()

    def _output_of(self, *arguments: str, sent: bytes = b"") -> bytes:
        """Run a git command that should not fail, and return what it prints."""
        done = _run_git(self.root, *arguments, sent=sent)
        if done.returncode:
            raise InputError("", None, f"git cannot read {self.name} ({_complaint(done)}): fetch that revision again")
        return done.stdout


def _find_root(folder: str) -> str:
    done = _run_git(folder, "rev-parse", "--show-toplevel")
    if done.returncode:
        remedy = "Run `cfgprob diff` in a clone of the project"
        raise InputError(folder, None, f"git finds no work tree here ({_complaint(done)}). {remedy}")
    return os.path.realpath(os.fsdecode(done.stdout.removesuffix(b"\n")))


def _run_git(folder: str, *arguments: str, sent: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    try:
        return subprocess.run(["git", "-C", folder, *arguments], input=sent, capture_output=True)
    except FileNotFoundError:
        raise InputError("", None, "`cfgprob diff` needs git: install it, and put it on the PATH") from None


def _complaint(done: subprocess.CompletedProcess[bytes]) -> str:
    """Return git's error message, on one line."""
    one_line = " ".join(done.stderr.decode(errors="replace").split())
    return one_line.removeprefix("fatal: ")[:_LONGEST_COMPLAINT]
