"""Makes the two projects that `diff` compares: one of the base revision's files, and one of the work tree's.

Most files are the same on both sides and cannot have other numbers, so they are left out. An unedited file is analysed
only if the two sides have different profiles, or if an edit elsewhere may have changed which `catch` takes a `throw`.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from cfgprob.analysis.changes.git import Revision
from cfgprob.frontends.java.features.shapes import Inheritance, find_inheritance
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.loading import read_evidence
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import read_patterns
from cfgprob.project.files import JavaFile, show_path
from cfgprob.project.project import Project, add_profile


class Sides(NamedTuple):
    base: Project
    work_tree: Project


def find_revision(name: str, project: Project) -> Revision:
    """Find a revision in the current folder's repository if the sources are under that folder, or else in theirs."""
    for file in project.files:
        if file.member:
            raise InputError(file.path, None, "is in an archive, which has no revisions: give a folder of the clone")
    here = Path.cwd()
    first_source = Path(project.files[0].location)
    is_in_repository = any((folder / ".git").exists() for folder in (here, *here.parents))
    if is_in_repository and first_source.is_relative_to(here):
        return Revision(name, str(here))
    return Revision(name, str(first_source.parent))


def base_evidence(project: Project, revision: Revision, given: Sequence[str], configured: Sequence[str]) -> Project:
    """Return a project that has no files yet, but has the profiles by which the base is to be weighed.

    These are the `given` ones of --base-profile, if there are any. Otherwise they are the work tree's, except that
    each one that is `configured` in cfgprob.yaml is read as it was at the base, if git has it there.
    """
    base = project.part([], [])
    if given:
        base.evidence = []
        base.fingerprints = []
        for path in given:
            add_profile(base, path)
        return base

    for position, path in enumerate(configured):
        real_path = os.path.realpath(path)
        if real_path not in revision.files or revision.holds(real_path, Path(path).read_bytes()):
            continue
        [content] = revision.read([real_path])
        shown_path = f"{revision.name}:{path}"
        base.evidence[position] = read_evidence(content, shown_path)
        if len(base.fingerprints) == len(base.evidence):  # The cache is in use, and must tell the two versions apart.
            base.fingerprints[position] = os.fsencode(shown_path) + sha256(content).digest()
    return base


def find_deleted(revision: Revision, sources: Sequence[str], configuration: Configuration) -> list[str]:
    """Return the paths of the Java files that the base has under the sources, and the work tree has not."""
    folders = tuple(os.path.realpath(each).rstrip(os.sep) + os.sep for each in sources)
    java_files = [path for path in revision.files if path.endswith(".java") and path.startswith(folders)]
    deleted = [path for path in java_files if not os.path.exists(path)]
    if not configuration.exclude:
        return deleted
    is_excluded = read_patterns(Path(os.path.realpath(configuration.root or ".")), configuration.exclude)
    return [path for path in deleted if not is_excluded(Path(path).as_posix())]


def choose_sides(
    project: Project, base: Project, revision: Revision, deleted: list[str], everything: bool = False
) -> Sides:
    """Return the two projects to analyse.

    `project` is the whole work tree, `base` comes from `base_evidence`, and `deleted` from `find_deleted`. With
    `everything`, no file is left out.
    """
    unchanged: list[JavaFile] = []
    edited: dict[str, JavaFile] = {}  # by real path; this includes the files that were added
    problems = list(project.problems)
    submodules = tuple(path + os.sep for path in revision.submodules)
    for file in project.files:
        real_path = os.path.realpath(file.location)
        if real_path.startswith(submodules) or not Path(real_path).is_relative_to(revision.root):
            problems.append(Problem(file.path, None, "is not in this repository, so it is not compared: exclude it"))
        elif _is_unchanged(file, real_path, revision):
            unchanged.append(file)
        else:
            edited[real_path] = file

    old = _read_old_versions(revision, edited, deleted)
    new = list(edited.values())
    if everything or base.evidence != project.evidence:
        affected = unchanged
    elif _inheritance(old, project.encoding) != _inheritance(new, project.encoding):
        affected = [file for file in unchanged if _may_catch_own_throw(file)]
    else:
        affected = []
    sides = Sides(base.part([*old, *affected], unchanged), project.part([*new, *affected], unchanged))
    sides.work_tree.problems = problems
    return sides


def _is_unchanged(file: JavaFile, real_path: str, revision: Revision) -> bool:
    try:
        content = file.read_bytes()
    except InputError:  # It counts as edited, so that the analysis reports why it cannot be read.
        return False
    if revision.holds(real_path, content):
        return True
    # On Windows, git may check out with CRLF what it has stored with LF.
    return b"\r" in content and revision.holds(real_path, content.replace(b"\r\n", b"\n"))


def _read_old_versions(revision: Revision, edited: dict[str, JavaFile], deleted: list[str]) -> list[JavaFile]:
    """Return the edited and the deleted files as they were at the base."""
    paths = [path for path in edited if path in revision.files] + deleted
    files = []
    for path, content in zip(paths, revision.read(paths), strict=True):
        if path in edited:  # It goes by the same path on both sides, even if that leads through a link.
            files.append(JavaFile(edited[path].path, edited[path].location, None, len(content), content))
        else:
            files.append(JavaFile(show_path(path), path, None, len(content), content))
    return files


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
