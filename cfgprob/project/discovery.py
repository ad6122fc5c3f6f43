"""Finds the Java files under the paths that the user gives.

A search of a folder leaves out what git ignores, what the user excludes, hidden folders and the output of builds.
A file or folder that the user names is never itself left out.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.project.builds.modules import GRADLE_SCRIPTS, GRADLE_SETTINGS, OUTPUT_FOLDERS, POM
from cfgprob.project.files import (
    ARCHIVES,
    INSIDE,
    JavaFile,
    is_package,
    list_archive,
    make_absolute,
    make_encodable,
    package_of,
    show_path,
)
from cfgprob.project.ignoring import Ignored, IgnoreFinder
from cfgprob.project.patterns import Rule, read_patterns, with_slash

__all__ = ["find_files", "read_patterns", "sources_around"]

_BUILD_FILES = frozenset({POM, *GRADLE_SCRIPTS, *GRADLE_SETTINGS, "build.xml"})


def find_files(paths: Iterable[str], exclude: Sequence[Rule] = ()) -> tuple[list[JavaFile], list[Problem]]:
    """Return the Java files in these files, folders and archives, each once, and what could not be searched."""
    paths = list(paths)
    search = _Search(paths, exclude)
    files: dict[tuple[str, str | None], JavaFile] = {}
    for path in paths:
        for file in search.files_at(path):
            files.setdefault((file.location, file.member), file)
    return list(files.values()), search.problems


def sources_around(path: str) -> list[str]:
    """Return where to look for the other classes that a file uses, if it was named alone.

    For src/shop/cart/Cart.java in the package `shop.cart`, that is the folder src.
    """
    if INSIDE in path:
        archive = path.partition(INSIDE)[0]
        return [archive]
    try:
        package = package_of(JavaFile(path, path, None, 0).read())
    except InputError:
        return []
    folder = Path(path).parent
    if package and list(folder.parts[-len(package) :]) == package:
        return [str(folder.parents[len(package) - 1])]
    # The folders do not mirror a package, so this may be a home folder or the like. Take only the files beside it.
    return [str(sibling) for sibling in folder.glob("*.java") if sibling.is_file()]


class _Folder(NamedTuple):
    """A folder that is still to be searched."""

    path: str  # absolute
    real: Path  # the same with links resolved
    shown: str  # how the paths in it start when they are shown
    above: Ignored | None  # what is ignored in the folder that holds it; None if the search did not come from there


class _Search:
    """One search, which remembers what it has met, so that links and repeated paths give no file twice."""

    def __init__(self, paths: Sequence[str], exclude: Sequence[Rule]) -> None:
        self._ignoring = IgnoreFinder([_real(path) for path in paths if os.path.isdir(path)])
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
        folder = with_slash(wanted) if wanted else ""
        for file in list_archive(archive):
            member = file.member or ""
            if (member == wanted or member.startswith(folder)) and not self._is_excluded(member):
                yield file

    def _files_in_folder(self, path: str) -> Iterator[JavaFile]:
        """Yield a folder's own files by name, and then those of each folder in it."""
        shown = show_path(path)
        start = _Folder(str(make_absolute(path)), _real(path), "" if shown == "." else with_slash(shown), None)
        pending = [start]
        while pending:
            folder = pending.pop()
            entries = self._list(Path(folder.path), folder.shown)
            names = {entry.name for entry in entries}
            ignored = self._ignoring.in_folder(folder.real, names, folder.above)
            subfolders = []
            for entry in entries:
                shown = folder.shown + make_encodable(entry.name)
                if not _is_folder(entry):
                    if _is_java(entry.name) and not self._is_left_out(folder, entry.name, ignored):
                        yield from self._file_if_new(entry, shown)
                elif _may_hold_sources(entry, names) and not self._is_left_out(folder, entry.name + "/", ignored):
                    if not entry.is_symlink():
                        subfolders.append(_Folder(entry.path, folder.real / entry.name, shown + "/", ignored))
                    elif not self._is_left_out(folder, entry.name, ignored):  # To git, a link is a file.
                        subfolders.append(_Folder(entry.path, _real(entry.path), shown + "/", None))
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

    def _is_left_out(self, folder: _Folder, name: str, ignored: Ignored) -> bool:
        """Judge a name in a folder. The user's exclusions come before git's rules."""
        excluded = self._is_excluded(with_slash(folder.path.replace(os.sep, "/")) + name)
        return ignored(with_slash(folder.real.as_posix()) + name) if excluded is None else excluded

    def _is_excluded(self, path: str) -> bool | None:
        """Let the first rule that matches decide."""
        return next((verdict for rule in self._exclude if (verdict := rule(path)) is not None), None)


def _real(path: str) -> Path:
    return Path(os.path.realpath(path))


def _is_folder(entry: os.DirEntry[str]) -> bool:
    if entry.is_symlink():  # `entry.is_dir` would raise an error for a link that leads back to itself.
        return os.path.isdir(entry)
    return entry.is_dir()


def _is_java(name: str) -> bool:
    return name.endswith(".java") and not name.startswith(".")


def _may_hold_sources(folder: os.DirEntry[str], names_beside: set[str]) -> bool:
    if folder.name.startswith(".") or folder.name == "node_modules":
        return False
    if folder.name not in OUTPUT_FOLDERS:
        return True
    if not names_beside.isdisjoint(_BUILD_FILES):
        return False
    return is_package(Path(folder.path))
