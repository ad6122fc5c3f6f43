"""One revision of a git repository, read from its objects. Nothing here touches the work tree or the index."""

import hashlib
import os
import subprocess
from collections.abc import Sequence

from cfgprob.frontends.problems import InputError

_DEEPEN = (
    "Fetch it with `git fetch --unshallow`; on GitHub check out with `fetch-depth: 0`, on GitLab set `GIT_DEPTH: 0`"
)


class Revision:
    """`files` maps real, absolute paths to the names of their blobs."""

    def __init__(self, name: str, folder: str) -> None:
        self.name, self.root = name, folder
        self.root = os.path.realpath(os.fsdecode(self._find_root()))
        self.commit = self._resolve(name)
        self.files: dict[str, str] = {}
        self.submodules: list[str] = []
        for entry in self._ask("ls-tree", "-r", "-z", "--full-tree", self.commit).split(b"\0")[:-1]:
            facts, _, written = entry.partition(b"\t")
            (mode, _, blob), path = facts.decode().split(), os.path.join(self.root, *os.fsdecode(written).split("/"))
            if mode.startswith("100"):
                self.files[path] = blob
            elif mode == "160000":
                self.submodules.append(path)

    def holds(self, path: str, content: bytes) -> bool:
        """Whether the file had just this content."""
        if not (blob := self.files.get(path)):
            return False
        digest = hashlib.new("sha1" if len(blob) == 40 else "sha256", usedforsecurity=False)
        digest.update(b"blob %d\0%b" % (len(content), content))
        return digest.hexdigest() == blob

    def read(self, paths: Sequence[str]) -> list[bytes]:
        asked = "".join(self.files[path] + "\n" for path in paths).encode()
        answer, start, contents = self._ask("cat-file", "--batch", sent=asked) if paths else b"", 0, []
        for path in paths:
            end = answer.index(b"\n", start)
            if not (size := answer[start:end].split()[-1]).isdigit():
                raise InputError(path, None, f"git lacks its content at {self.name}: fetch that revision whole")
            contents.append(answer[end + 1 : end + 1 + int(size)])
            start = end + 2 + int(size)
        return contents

    def _find_root(self) -> bytes:
        done = self._run("rev-parse", "--show-toplevel")
        if done.returncode:
            remedy = "Run `cfgprob diff` in a clone of the project"
            raise InputError(self.root, None, f"git finds no work tree here ({_complaint(done)}). {remedy}")
        return done.stdout.removesuffix(b"\n")

    def _resolve(self, name: str) -> str:
        """`main...` is where HEAD left main, as it is for `git diff`."""
        base, forked, tip = name.partition("...")
        if (forked and tip not in ("", "HEAD")) or ".." in base:
            raise InputError("", None, f"`{name}` is a range: give one revision, which the work tree is compared with")
        done = self._run("rev-parse", "--verify", "--quiet", "--end-of-options", base + "^{commit}")
        cause, remedy = f"`{base}` is no revision that git knows here", "Check its name, or fetch it with `git fetch`"
        if forked and not done.returncode:
            done = self._run("merge-base", done.stdout.decode().strip(), "HEAD")
            cause, remedy = f"`{base}` and HEAD have no commit in common", f"Compare with `{base}` itself"
        if not done.returncode:
            return done.stdout.decode().strip()
        if self._ask("rev-parse", "--is-shallow-repository").strip() == b"true":
            cause, remedy = f"{cause}, and this is a shallow clone", _DEEPEN
        elif os.path.exists(base):
            remedy = "The revision comes before the paths, as in `cfgprob diff main src`"
        elif not self._run("rev-parse", "--verify", "--quiet", f"refs/remotes/origin/{base}").returncode:
            remedy = f"Did you mean `origin/{base}`?"
        raise InputError("", None, f"{cause}. {remedy}")

    def _ask(self, *arguments: str, sent: bytes = b"") -> bytes:
        done = self._run(*arguments, sent=sent)
        if done.returncode:
            raise InputError("", None, f"git cannot read {self.name} ({_complaint(done)}): fetch that revision again")
        return done.stdout

    def _run(self, *arguments: str, sent: bytes = b"") -> "subprocess.CompletedProcess[bytes]":
        try:
            return subprocess.run(["git", "-C", self.root, *arguments], input=sent, capture_output=True)
        except FileNotFoundError:
            raise InputError("", None, "`cfgprob diff` needs git: install it, and put it on the PATH") from None


def _complaint(done: "subprocess.CompletedProcess[bytes]") -> str:
    return " ".join(done.stderr.decode(errors="replace").split()).removeprefix("fatal: ")[:400]
