"""Finds the Java files under the paths that the user gives.

A search of a folder leaves out what git ignores, what the user excludes, hidden folders and the output of builds.
A file or folder that the user names is never itself left out.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.project.files import ARCHIVES, INSIDE, JavaFile, list_archive, make_encodable, package_of, show_path

_OUTPUT_FOLDERS = frozenset({"target", "build", "out", "bin"})
_BUILD_FILES = frozenset({"pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "build.xml"})

# A rule is given an absolute path with forward slashes, which ends in a slash if it is a folder's. It returns True to
# ignore the path, False to keep it (as `!name` does in a `.gitignore`), or None to leave that to the next rule.
Rule = Callable[[str], bool | None]


def find_files(paths: Iterable[str], exclude: Sequence[Rule] = ()) -> tuple[list[JavaFile], list[Problem]]:
    """Return the Java files in these files, folders and archives, each once, and what could not be searched."""
    search = _Search(exclude)
    files: dict[tuple[str, str | None], JavaFile] = {}
    for path in paths:
        for file in search.files_at(path):
            files.setdefault((file.location, file.member), file)
    return list(files.values()), search.problems


def read_patterns(root: Path, lines: Iterable[str]) -> Rule:
    """Make a rule from patterns in the style of `.gitignore`, which are relative to the folder `root`."""
    from pathspec import GitIgnoreSpec

    patterns = GitIgnoreSpec.from_lines([])
    for line in lines:
        try:
            patterns += GitIgnoreSpec.from_lines([line])
        except ValueError:  # Git passes over a malformed pattern too.
            continue
    prefix = _with_slash(root.as_posix())
    return lambda path: patterns.check_file(path.removeprefix(prefix)).include


class _Search:
    """One search, which remembers what it has met, so that links and repeated paths give no file twice."""

    def __init__(self, exclude: Sequence[Rule]) -> None:
        self._exclude = exclude
        self._seen: set[tuple[int, int] | str] = set()  # files and folders, by device and inode or else by real path
        self.problems: list[Problem] = []

    def files_at(self, path: str) -> Iterable[JavaFile]:
        """Return the Java files that one of the user's paths stands for."""
        if os.path.isdir(path):
            return self._files_in_folder(path)
        archive, inside, member = path.partition(INSIDE)
        if archive.lower().endswith(ARCHIVES) and os.path.isfile(archive):
            return self._files_in_archive(archive, member)
        if not os.path.exists(path):
            raise InputError(path, None, "there is no such file or folder: check the path")
        if inside or not path.endswith(".java"):
            raise InputError(path, None, "is not Java: give a .java file, a folder, or a sources .jar or .zip")
        return [JavaFile(show_path(path), os.path.abspath(path), None, os.path.getsize(path))]

    def _files_in_archive(self, archive: str, wanted: str) -> Iterator[JavaFile]:
        """Yield the file or the folder `wanted` of an archive, or all of the archive if `wanted` is empty."""
        folder = _with_slash(wanted) if wanted else ""
        for file in list_archive(archive):
            member = file.member or ""
            if (member == wanted or member.startswith(folder)) and not self._is_ignored(member, []):
                yield file

    def _files_in_folder(self, path: str) -> Iterator[JavaFile]:
        """Yield a folder's own files by name, and then those of each folder in it."""
        root = Path(os.path.abspath(path))
        root_shown = show_path(path)
        # Each folder still to search, with how the paths in it start when they are shown, and the rules from above.
        pending = [(root, "" if root_shown == "." else _with_slash(root_shown), _inherited_rules(root))]
        while pending:
            folder, folder_shown, rules = pending.pop()
            entries = self._list(folder, folder_shown)
            names = {entry.name for entry in entries}
            if ".gitignore" in names:
                rules = [*_gitignore_rules(folder), *rules]
            prefix = _with_slash(folder.as_posix())
            subfolders = []
            for entry in entries:
                shown = folder_shown + make_encodable(entry.name)
                if _is_folder(entry):
                    if _may_hold_sources(entry, names) and not self._is_ignored(f"{prefix}{entry.name}/", rules):
                        subfolders.append((Path(entry.path), shown + "/", rules))
                elif _is_java(entry.name) and not self._is_ignored(prefix + entry.name, rules):
                    yield from self._file_if_new(entry, shown)
            pending += reversed(subfolders)

    def _list(self, folder: Path, shown: str) -> list[os.DirEntry[str]]:
        """Return what a folder holds. A folder that was met before gives nothing, which ends a loop of links."""
        try:
            if not self._is_first_meeting(os.stat(folder), str(folder)):
                return []
            with os.scandir(folder) as entries:
                return sorted(entries, key=lambda entry: entry.name)
        except OSError as error:
            self.problems.append(Problem(shown or ".", None, f"cannot be listed: {error.strerror}. Check the folder"))
            return []

    def _file_if_new(self, entry: os.DirEntry[str], shown: str) -> Iterator[JavaFile]:
        try:
            status = entry.stat()
        except OSError as error:
            self.problems.append(Problem(shown, None, f"cannot be read: {error.strerror}. Check the file"))
            return
        if entry.is_file() and self._is_first_meeting(status, entry.path):
            yield JavaFile(shown, entry.path, None, status.st_size)

    def _is_first_meeting(self, status: os.stat_result, path: str) -> bool:
        # Some file systems, and folder listings on Windows, give no inode.
        identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
        is_first = identity not in self._seen
        self._seen.add(identity)
        return is_first

    def _is_ignored(self, path: str, rules: list[Rule]) -> bool:
        """Let the first rule that matches decide. The user's exclusions come before git's rules."""
        for rule in (*self._exclude, *rules):
            ignored = rule(path)
            if ignored is not None:
                return ignored
        return False


def _with_slash(folder: str) -> str:
    return folder.rstrip("/") + "/"


def _is_folder(entry: os.DirEntry[str]) -> bool:
    if entry.is_symlink():  # `entry.is_dir` would raise an error for a link that leads back to itself.
        return os.path.isdir(entry)
    return entry.is_dir()


def _is_java(name: str) -> bool:
    return name.endswith(".java") and not name.startswith(".")


def _gitignore_rules(folder: Path) -> list[Rule]:
    """Return the rule of a folder's `.gitignore`, or no rule if there is none to read."""
    try:
        text = (folder / ".gitignore").read_text("utf-8-sig", "replace")
    except OSError:
        return []
    return [read_patterns(folder, text.splitlines())]


def _inherited_rules(folder: Path) -> list[Rule]:
    """Return the rules of the folders above this one, nearest first, up to the root of its repository."""
    if (folder / ".git").exists():
        return []
    rules: list[Rule] = []
    for above in folder.parents:
        rules += _gitignore_rules(above)
        if (above / ".git").exists():
            # The user has named this folder, so a rule that ignores all of it does not count.
            return [rule for rule in rules if not rule(folder.as_posix() + "/")]
    return []  # It is in no repository, so git would read none of them.


def _may_hold_sources(folder: os.DirEntry[str], names_beside: set[str]) -> bool:
    if folder.name.startswith(".") or folder.name == "node_modules":
        return False
    if folder.name not in _OUTPUT_FOLDERS:
        return True
    if not names_beside.isdisjoint(_BUILD_FILES):
        return False
    return _is_package(folder)


def _is_package(folder: os.DirEntry[str]) -> bool:
    """Tell whether a folder that is named like build output is a Java package instead.

    The first Java file in it decides. For build/p/A.java, `package app.build.p` says yes and `package p` says no.
    """
    for file in Path(folder.path).rglob("*.java"):
        if not file.is_file():
            return False
        try:
            package = package_of(JavaFile(file.name, str(file), None, 0).read())
        except InputError:
            continue
        folders_down_to_file = len(file.relative_to(folder.path).parts)  # counting `folder` itself
        return folder.name in package and len(package) >= folders_down_to_file
    return False
