"""Finds the Java files under some paths, leaving out what git ignores and what a build has made."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from cfgprob.frontends.problems import InputError, Problem
from cfgprob.project.files import ARCHIVES, INSIDE, JavaFile, list_archive, package_of, show_path

_OUTPUT = frozenset({"target", "build", "out", "bin"})
_BUILD_FILES = frozenset({"pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "build.xml"})

# Given an absolute path with forward slashes, ending in one if it is a folder's: ignored, kept, or no word on it
Rule = Callable[[str], bool | None]


def find_files(paths: Iterable[str], exclude: Sequence[Rule] = ()) -> tuple[list[JavaFile], list[Problem]]:
    """What is named itself is never left out."""
    walk, files = _Walk(exclude), dict[tuple[str, str | None], JavaFile]()
    for path in paths:
        for file in walk.expand(path):
            files.setdefault((file.location, file.member), file)
    return list(files.values()), walk.problems


def read_patterns(root: Path, lines: Iterable[str]) -> Rule:
    """Patterns in the style of `.gitignore`, relative to a folder."""
    from pathspec import GitIgnoreSpec

    spec, prefix = GitIgnoreSpec.from_lines([]), root.as_posix().rstrip("/") + "/"
    for line in lines:
        try:
            spec += GitIgnoreSpec.from_lines([line])
        except ValueError:  # git passes over a malformed pattern too
            continue
    return lambda path: spec.check_file(path.removeprefix(prefix)).include


class _Walk:
    def __init__(self, exclude: Sequence[Rule]) -> None:
        self._exclude = exclude
        self._seen: set[tuple[int, int] | str] = set()
        self.problems: list[Problem] = []

    def expand(self, path: str) -> Iterable[JavaFile]:
        archive, inside, member = path.partition(INSIDE)
        if os.path.isdir(path):
            folder = Path(os.path.abspath(path))
            return self._walk(folder, show_path(path), _inherited_rules(folder))
        if archive.lower().endswith(ARCHIVES) and os.path.isfile(archive):
            folder_prefix = member.rstrip("/") + "/" if member else ""
            files = [each for each in list_archive(archive) if not self._is_ignored(each.member or "", [])]
            return [each for each in files if each.member == member or (each.member or "").startswith(folder_prefix)]
        if not os.path.exists(path):
            raise InputError(path, None, "there is no such file or folder: check the path")
        if inside or not path.endswith(".java"):
            raise InputError(path, None, "is not Java: give a .java file, a folder, or a sources .jar or .zip")
        return [JavaFile(show_path(path), os.path.abspath(path), None, os.path.getsize(path))]

    def _walk(self, root: Path, root_shown: str, inherited: list[Rule]) -> Iterator[JavaFile]:
        pending = [(root, "" if root_shown == "." else root_shown.rstrip("/") + "/", inherited)]
        while pending:
            folder, shown, rules = pending.pop()
            entries = self._list(folder, shown)
            names, below = {entry.name for entry in entries}, []
            if ".gitignore" in names:
                rules = [*_ignore_rules(folder), *rules]
            prefix = folder.as_posix().rstrip("/") + "/"
            for entry in entries:
                path = shown + entry.name.encode(errors="replace").decode()
                if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():
                    if not (_is_not_source(entry, names) or self._is_ignored(f"{prefix}{entry.name}/", rules)):
                        below.append((Path(entry.path), path + "/", rules))
                elif _is_java(entry.name) and not self._is_ignored(prefix + entry.name, rules):
                    yield from self._file(entry, path)
            pending += reversed(below)

    def _list(self, folder: Path, shown: str) -> list[os.DirEntry[str]]:
        """Nothing for a folder that was met before, which ends a loop of links."""
        try:
            if not self._is_new(os.stat(folder), str(folder)):
                return []
            with os.scandir(folder) as entries:
                return sorted(entries, key=lambda entry: entry.name)
        except OSError as error:
            self.problems.append(Problem(shown or ".", None, f"cannot be listed: {error.strerror}. Check the folder"))
            return []

    def _file(self, entry: os.DirEntry[str], shown: str) -> Iterator[JavaFile]:
        try:
            status = entry.stat()
        except OSError as error:
            self.problems.append(Problem(shown, None, f"cannot be read: {error.strerror}. Check the file"))
            return
        if entry.is_file() and self._is_new(status, entry.path):
            yield JavaFile(shown, entry.path, None, status.st_size)

    def _is_new(self, status: os.stat_result, path: str) -> bool:
        identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
        known = identity in self._seen
        self._seen.add(identity)
        return not known

    def _is_ignored(self, path: str, rules: list[Rule]) -> bool:
        verdicts = (rule(path) for rule in (*self._exclude, *rules))
        return next((verdict for verdict in verdicts if verdict is not None), False)


def _is_java(name: str) -> bool:
    return name.endswith(".java") and name[0] != "."


def _ignore_rules(folder: Path) -> list[Rule]:
    try:
        return [read_patterns(folder, (folder / ".gitignore").read_text("utf-8-sig", "replace").splitlines())]
    except OSError:
        return []


def _inherited_rules(folder: Path) -> list[Rule]:
    """Those of the folders above, nearest first, up to the repository's root; but none that ignores this folder."""
    rules: list[Rule] = []
    for above in [] if (folder / ".git").exists() else folder.parents:
        rules += _ignore_rules(above)
        if (above / ".git").exists():
            return [rule for rule in rules if not rule(folder.as_posix() + "/")]
    return []


def _is_not_source(folder: os.DirEntry[str], beside: set[str]) -> bool:
    """A folder named like build output is that, unless it is a package."""
    if folder.name[0] == "." or folder.name == "node_modules":
        return True
    if folder.name not in _OUTPUT:
        return False
    if not beside.isdisjoint(_BUILD_FILES):
        return True
    for file in Path(folder.path).rglob("*.java"):
        try:
            package = package_of(JavaFile(file.name, str(file), None, 0).read()) if file.is_file() else []
        except InputError:
            continue
        return len(package) < len(file.relative_to(folder.path).parts) or folder.name not in package
    return True
