"""Makes the two projects that `diff` compares: one of the base revision's files, and one of the work tree's.

Most files are the same on both sides and cannot have other numbers, so they are left out. An unedited file is analysed
only if the two sides have different profiles, or if an edit elsewhere may have changed which `catch` takes a `throw`.
"""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from cfgprob.analysis.changes.revision import Revision
from cfgprob.analysis.changes.spelling import DiskNames
from cfgprob.frontends.java.features.shapes import Inheritance, find_inheritance
from cfgprob.frontends.problems import InputError, Problem, error_without_file
from cfgprob.profiles.loading import read_evidence
from cfgprob.project.configuration import Configuration
from cfgprob.project.files import JavaFile, show_path
from cfgprob.project.git import GitError, GitMissing, find_repository, open_repository
from cfgprob.project.patterns import read_patterns
from cfgprob.project.project import Project, add_profile
from cfgprob.wording import plural


class Sides(NamedTuple):
    base: Project
    work_tree: Project


class Absent(NamedTuple):
    """The Java files that git knows, but that are not in the work tree."""

    deleted: list[str]  # those that the base has under the sources, and that have been deleted or renamed since
    elsewhere: list[str]  # the same outside the sources; they may have been moved in, as when a module is renamed
    hidden: list[str]  # those that have changed since the base, but that a sparse checkout leaves out


def find_revision(name: str, project: Project) -> Revision:
    """Find a revision in the current folder's repository if it holds the sources, or else in theirs."""
    for file in project.files:
        if file.member:
            raise InputError(file.path, None, "is in an archive, which has no revisions: give a folder of the clone")
    first_source = Path(project.files[0].location)
    repository = find_repository(".")
    if repository and (repository.holds(first_source) or first_source.is_relative_to(Path.cwd())):
        return Revision(name, repository)
    try:
        return Revision(name, open_repository(first_source.parent))
    except GitMissing:
        raise error_without_file("`cfgprob diff` needs git: install it, and put it on the PATH") from None
    except GitError as error:
        message = f"git finds no work tree here ({error}). Run `cfgprob diff` in a clone of the project"
        raise InputError(str(first_source.parent), None, message) from None


def base_evidence(project: Project, revision: Revision, given: Sequence[str], configured: Sequence[str]) -> Project:
    """Return a project that has no files yet, but has the profiles by which the base is to be weighed.

    These are the `given` ones of --base-profile, if there are any. Otherwise they are the work tree's, except that
    each one that is `configured` in cfgprob.yaml is read as it was at the base, if git has it there.
    """
    base = project.part([], [])
    if given:
        base.evidence = []
        base.evidence_hashes = []
        for path in given:
            add_profile(base, path)
        return base

    for position, path in enumerate(configured):
        real_path = DiskNames().on_disk(path)
        if real_path not in revision.files or revision.holds(real_path, Path(path).read_bytes()):
            continue
        [content] = revision.read([real_path])
        if content == Path(path).read_bytes():  # Only its blob differs, as it is stored through a filter.
            continue
        shown_path = f"{revision.name}:{path}"
        base.evidence[position] = read_evidence(content, shown_path)
        if base.is_cacheable:  # The cache must tell the two versions apart.
            base.evidence_hashes[position] = os.fsencode(shown_path) + sha256(content).digest()
    return base


def find_absent(revision: Revision, sources: Sequence[str], configuration: Configuration) -> Absent:
    disk_names = DiskNames()
    folders = tuple(disk_names.on_disk(each).rstrip(os.sep) + os.sep for each in sources)
    is_excluded = read_patterns(Path(os.path.realpath(configuration.root or ".")), configuration.exclude)

    def is_source(path: str) -> bool:
        return path.startswith(folders) and not is_excluded(Path(path).as_posix())

    def is_there(path: str) -> bool:
        """A name that now leads to the file only through a link, or in another case, is no longer the file's."""
        return os.path.isfile(path) and disk_names.on_disk(path) == path

    left_out = revision.not_checked_out
    gone = [path for path in revision.files if path.endswith(".java") and path not in left_out and not is_there(path)]
    changed = [path for path, blob in left_out.items() if path.endswith(".java") and blob != revision.files.get(path)]
    return Absent(
        deleted=[path for path in gone if is_source(path)],
        elsewhere=[path for path in gone if not path.startswith(folders)],
        hidden=[path for path in changed if is_source(path)],
    )


def choose_sides(
    project: Project, base: Project, revision: Revision, absent: Absent, everything: bool = False
) -> Sides:
    """Return the two projects to analyse.

    `project` is the whole work tree, and `base` comes from `base_evidence`. With `everything`, no file is left out.
    """
    files, problems = _files_in_repository(project, revision)
    if absent.hidden:
        message = (
            f"has changed since {revision.name}, but is outside the sparse checkout, so it is not compared "
            f"({plural(len(absent.hidden), 'such file')} in all): add its folder with `git sparse-checkout add`"
        )
        problems.append(Problem(show_path(absent.hidden[0]), None, message))

    edited = {path for path, file in files.items() if not _is_as_stored(path, _content_of(file), revision)}
    added_names = {os.path.basename(path) for path in edited if path not in revision.files}
    moved_in = [path for path in absent.elsewhere if os.path.basename(path) in added_names]
    to_read = [path for path in files if path in edited and path in revision.files] + absent.deleted + moved_in
    old = []
    for path, content in zip(to_read, revision.read(to_read), strict=True):
        if path not in files:
            old.append(JavaFile(show_path(path), path, None, len(content), content))
        elif content == _content_of(files[path]):  # Only its blob differs, as it is stored through a filter.
            edited.remove(path)
        else:  # It goes by the same path on both sides, even if that leads through a link.
            old.append(JavaFile(files[path].path, files[path].location, None, len(content), content))
    new = [file for path, file in files.items() if path in edited]  # This includes the files that were added.
    unchanged = [file for path, file in files.items() if path not in edited]

    if everything or base.evidence != project.evidence:
        affected = unchanged
    elif _inheritance(old, project.encoding) != _inheritance(new, project.encoding):
        affected = [file for file in unchanged if _may_catch_own_throw(file)]
    else:
        affected = []
    sides = Sides(base.part([*old, *affected], unchanged), project.part([*new, *affected], unchanged))
    sides.work_tree.problems = [*project.problems, *problems]
    return sides


def _files_in_repository(project: Project, revision: Revision) -> tuple[dict[str, JavaFile], list[Problem]]:
    """Return the files that the revision can say something about, by their real paths, and warnings for the rest."""
    files = {}
    problems = []
    disk_names = DiskNames()
    submodules = tuple(path + os.sep for path in revision.submodules)
    in_submodule = Counter[str]()
    for file in project.files:
        path = disk_names.on_disk(file.location)
        if path.startswith(submodules):
            in_submodule[next(each for each in submodules if path.startswith(each))] += 1
        elif Path(path).is_relative_to(revision.root):
            files[path] = file
        else:
            problems.append(Problem(file.path, None, "is not in this repository, so it is not compared: exclude it"))
    for submodule, count in in_submodule.items():
        remedy = "run `cfgprob diff` inside it, or exclude it"
        message = f"is a submodule, so it is not compared ({plural(count, 'Java file')}): {remedy}"
        problems.append(Problem(show_path(submodule), None, message))
    return files, problems


def _content_of(file: JavaFile) -> bytes | None:
    try:
        return file.read_bytes()
    except InputError:  # It will count as edited, so that the analysis reports why it cannot be read.
        return None


def _is_as_stored(path: str, content: bytes | None, revision: Revision) -> bool:
    """Recognise nearly all unedited files, without the work of checking their old versions out."""
    if content is None:
        return False
    if revision.holds(path, content):
        return True
    # On Windows, git may check out with CRLF what it has stored with LF.
    return b"\r" in content and revision.holds(path, content.replace(b"\r\n", b"\n"))


def _inheritance(files: list[JavaFile], encoding: str | None) -> set[Inheritance]:
    """Return what the classes of these files extend. For an exception, that decides which handlers catch it."""
    found: set[Inheritance] = set()
    for file in files:
        with suppress(InputError):  # The analysis reports a file that cannot be read.
            found |= find_inheritance(file.read(encoding))
    return found


def _may_catch_own_throw(file: JavaFile) -> bool:
    """Looking for the two words only saves work: a file that has them in a comment is analysed for nothing."""
    content = file.read_bytes()
    return b"catch" in content and b"throw" in content
