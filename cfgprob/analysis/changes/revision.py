"""Reads the files of one revision of a git repository.

The *work tree* is the folder of checked-out files that the user edits, and the *index* is git's list of what is staged
for the next commit. Nothing here changes either of them.

Git stores the content of a file as a *blob*, whose name is a hash of that content. A blob need not be what a checkout
has: `.gitattributes` can change line ends and encodings, or name a filter such as Git LFS. So old files are read by
having git check them out, into a temporary folder and from a temporary index.
"""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from cfgprob.frontends.problems import InputError, error_without_file
from cfgprob.project.git import GitError, Repository

_REGULAR_FILE_MODE = "100"  # how the modes 100644 and 100755 begin; a symbolic link has 120000
_SUBMODULE_MODE = "160000"
_SHA1_DIGITS = 40  # a repository whose blobs have longer names uses SHA-256
_ATTRIBUTES = ".gitattributes"
_DEEPEN = (
    "Fetch it with `git fetch --unshallow`; on GitHub check out with `fetch-depth: 0`, on GitLab set `GIT_DEPTH: 0`"
)
# The temporary index must leave no shared part in `.git`, and is not subject to the user's sparse checkout.
_PLAIN_INDEX = ("-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false", "-c", "core.longpaths=true")


class Revision:
    """The files of one commit, and what the index adds about submodules and sparse checkouts.

    All paths are absolute, with links resolved.
    """

    def __init__(self, name: str, repository: Repository) -> None:
        self.name = name  # as the user wrote it, such as `main`, `HEAD~2` or `main...`
        self.root = repository.root  # the top folder of the work tree
        self._repository = repository
        self.commit = self._find_commit()  # the commit's hash
        self.files: dict[str, str] = {}  # for each file of the commit, the name of its blob
        self.submodules: set[str] = set()  # the folders that are submodules in the commit or in the index
        self.not_checked_out: dict[str, str] = {}  # the index's blob for each file that a sparse checkout leaves out
        self._list_files()
        self._list_index()

    def holds(self, path: str, content: bytes) -> bool:
        """Return whether a file's blob is exactly this content. Hashing the content here saves running git."""
        blob = self.files.get(path)
        if blob is None:
            return False
        digest = hashlib.new("sha1" if len(blob) == _SHA1_DIGITS else "sha256", usedforsecurity=False)
        digest.update(b"blob %d\0%b" % (len(content), content))
        return digest.hexdigest() == blob

    def read(self, paths: Sequence[str]) -> list[bytes]:
        """Return the content that a checkout of the revision would give each of these files."""
        if not paths:
            return []
        with TemporaryDirectory(prefix="cfgprob-") as temporary:
            folder = Path(temporary, "files")
            folder.mkdir()
            try:
                self._check_out(paths, folder, index=os.path.join(temporary, "index"))
            except GitError as error:
                remedy = "check the filters that .gitattributes names, or fetch that revision again"
                if self._is_partial_clone():
                    remedy = "this is a partial clone, so git must be able to reach its remote"
                raise error_without_file(f"git cannot read the files of {self.name} ({error}): {remedy}") from None
            return [(folder / self._repository.relative(path)).read_bytes() for path in paths]

    def _check_out(self, paths: Sequence[str], folder: Path, index: str) -> None:
        def git(*arguments: str, sent: bytes = b"") -> bytes:
            return self._repository.run(*_PLAIN_INDEX, *arguments, sent=sent, index=index)

        def name_of(path: str) -> bytes:
            return os.fsencode(self._repository.relative(path)) + b"\0"

        attribute_files = self._find_attribute_files(paths)
        listed = {*paths, *(path for path in attribute_files if path in self.files)}
        entries = b"".join(b"100644 %b\t%b" % (self.files[path].encode(), name_of(path)) for path in sorted(listed))
        # Writing any index, even a temporary one, would run the repository's `post-index-change` hook.
        git("-c", f"core.hooksPath={os.devnull}", "update-index", "-z", "--index-info", sent=entries)
        if self._is_partial_clone():
            # A checkout would fetch the missing blobs one by one. A comparison with nothing fetches them all at once.
            empty_tree = git("hash-object", "-t", "tree", "--stdin").decode().strip()
            git("diff-index", "--cached", "--shortstat", empty_tree)
        # Git prefers the `.gitattributes` of a work tree to those in the index. So if the user's differ from the
        # revision's, git is given the empty folder as its work tree. Otherwise git is given the user's work tree,
        # because a filter may be a script in there.
        work_tree = self.root if all(map(self._is_same_on_disk, attribute_files)) else folder
        checkout = ("checkout-index", "--force", f"--prefix={folder.as_posix()}/", "-z", "--stdin")
        git(f"--work-tree={work_tree}", *checkout, sent=b"".join(map(name_of, paths)))

    def _find_attribute_files(self, paths: Sequence[str]) -> list[str]:
        """Return each `.gitattributes` that bears on one of the paths."""
        folders = {folder for path in paths for folder in Path(path).parents}
        return [path for path in (str(folder / _ATTRIBUTES) for folder in folders) if self._has_attributes(path)]

    def _has_attributes(self, path: str) -> bool:
        return path in self.files or (Path(path).is_relative_to(self.root) and os.path.isfile(path))

    def _is_same_on_disk(self, path: str) -> bool:
        try:
            return self.holds(path, Path(path).read_bytes().replace(b"\r\n", b"\n"))
        except OSError:
            return False

    def _is_partial_clone(self) -> bool:
        return bool(
            self._repository.try_run("config", "--get-regexp", r"^remote\..*\.promisor$|^extensions\.partialclone$")
        )

    def _list_files(self) -> None:
        for (mode, _, blob), path in self._list("ls-tree", "-r", "-z", "--full-tree", self.commit):
            if mode.startswith(_REGULAR_FILE_MODE):
                self.files[path] = blob
            elif mode == _SUBMODULE_MODE:
                self.submodules.add(path)

    def _list_index(self) -> None:
        for (tag, mode, blob, _), path in self._list("ls-files", "-z", "-t", "--stage"):
            if mode == _SUBMODULE_MODE:
                self.submodules.add(path)
            elif tag == "S" and not os.path.lexists(path):  # "S" is for skip-worktree.
                self.not_checked_out[path] = blob

    def _list(self, *arguments: str) -> list[tuple[list[str], str]]:
        """Run a git command that lists files. Git prints each as some words, a tab, the path and a zero byte."""
        try:
            listing = self._repository.run(*arguments)
        except GitError as error:
            raise error_without_file(f"git cannot read {self.name} ({error}): fetch that revision again") from None
        entries = (line.partition(b"\t") for line in listing.split(b"\0")[:-1])
        return [(words.decode().split(), self._repository.absolute(name)) for words, _, name in entries]

    def _find_commit(self) -> str:
        """Return the hash that the name stands for. As for `git diff`, `main...` is where HEAD left main."""
        base, three_dots, tip = self.name.partition("...")
        if tip not in ("", "HEAD") or ".." in base:
            remedy = "give one revision, which the work tree is compared with"
            raise error_without_file(f"`{self.name}` is a range: {remedy}")
        commit = self._look_up(base + "^{commit}")
        if commit is None:
            cause = f"`{base}` is no revision that git knows here"
            raise self._no_commit(base, cause, "Check its name, or fetch it with `git fetch`")
        if not three_dots:
            return commit
        common_ancestor = self._repository.try_run("merge-base", commit, "HEAD")
        if common_ancestor is None:
            cause = f"`{base}` and HEAD have no commit in common"
            raise self._no_commit(base, cause, f"Compare with `{base}` itself")
        return common_ancestor

    def _no_commit(self, base: str, cause: str, remedy: str) -> InputError:
        """Return the error for a commit that was not found, with a better remedy if the mistake is a common one."""
        if not self._look_up(base) and self._look_up(f"refs/remotes/origin/{base}"):
            remedy = f"Did you mean `origin/{base}`?"
        elif self._repository.try_run("rev-parse", "--is-shallow-repository") == "true":
            cause += ", and this is a shallow clone"
            remedy = _DEEPEN
        elif os.path.exists(base):
            remedy = "The revision comes before the paths, as in `cfgprob diff main src`"
        elif not self._look_up("HEAD"):
            remedy = "This branch has no commit yet: make one first"
        return error_without_file(f"{cause}. {remedy}")

    def _look_up(self, name: str) -> str | None:
        return self._repository.try_run("rev-parse", "--verify", "--quiet", "--end-of-options", name)
