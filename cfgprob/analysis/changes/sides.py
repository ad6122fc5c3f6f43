"""The two projects to compare: the work tree's files and the base revision's, without those that cannot differ."""

import os
import re
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from cfgprob.analysis.changes.git import Revision
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.loading import read_evidence
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import read_patterns
from cfgprob.project.files import JavaFile, show_path
from cfgprob.project.project import Project, add_profile

_HIERARCHY = re.compile(rb"\bclass\s+[\w$]+\s+extends\s+[\w$.]+")


class Sides(NamedTuple):
    base: Project
    head: Project


def find_revision(name: str, project: Project) -> Revision:
    """In the current folder's repository if the sources are under that folder, and otherwise in theirs."""
    if archived := next((file for file in project.files if file.member), None):
        raise InputError(archived.path, None, "is in an archive, which has no revisions: give a folder of the clone")
    first = Path(project.files[0].location)
    inside = first.is_relative_to(Path.cwd()) and any((it / ".git").exists() for it in (Path.cwd() / "_").parents)
    return Revision(name, os.getcwd() if inside else str(first.parent))


def base_evidence(project: Project, revision: Revision, given: Sequence[str], configured: Sequence[str]) -> Project:
    """A project without files. A configured profile is read as it was at the base, if git has it there."""
    base = project.part([], [])
    if given:
        base.evidence, base.fingerprints = [], []
        for path in given:
            add_profile(base, path)
    for number, path in enumerate(() if given else configured):
        real = os.path.realpath(path)
        if real in revision.files and not revision.holds(real, Path(path).read_bytes()):
            [content] = revision.read([real])
            base.evidence[number] = read_evidence(content, f"{revision.name}:{path}")
            if len(base.fingerprints) == len(base.evidence):
                base.fingerprints[number] = os.fsencode(f"{revision.name}:{path}") + sha256(content).digest()
    return base


def choose_sides(
    project: Project, base: Project, revision: Revision, gone: list[str], everything: bool = False
) -> Sides:
    """`base` has the base's evidence, and `gone` are the files that only the base has."""
    same, edited, problems = list[JavaFile](), dict[str, JavaFile](), list(project.problems)
    foreign = tuple(path + os.sep for path in revision.submodules)
    for file in project.files:
        real = os.path.realpath(file.location)
        if real.startswith(foreign) or not Path(real).is_relative_to(revision.root):
            problems.append(Problem(file.path, None, "is not in this repository, so it is not compared: exclude it"))
        elif _is_unchanged(file, real, revision):
            same.append(file)
        else:
            edited[real] = file
    paths = [path for path in edited if path in revision.files] + gone
    shown = [edited[path].path if path in edited else show_path(path) for path in paths]
    places = [edited[path].location if path in edited else path for path in paths]
    old = [
        JavaFile(it, at, None, len(data), data)
        for it, at, data in zip(shown, places, revision.read(paths), strict=True)
    ]
    new = list(edited.values())
    if everything or base.evidence != project.evidence:
        touched = same
    elif _hierarchy(old) != _hierarchy(new):  # which handler a `throw` goes to may have changed
        touched = [file for file in same if b"catch" in (content := file.read_bytes()) and b"throw" in content]
    else:
        touched = []
    sides = Sides(base.part([*old, *touched], same), project.part([*new, *touched], same))
    sides.head.problems = problems
    return sides


def find_gone(revision: Revision, sources: Sequence[str], configuration: Configuration) -> list[str]:
    """The base's Java files under the sources that are no longer there."""
    roots = tuple(os.path.realpath(each).rstrip(os.sep) + os.sep for each in sources)
    gone = [it for it in revision.files if it.endswith(".java") and it.startswith(roots) and not os.path.exists(it)]
    if not configuration.exclude:
        return gone
    is_excluded = read_patterns(Path(os.path.realpath(configuration.root or ".")), configuration.exclude)
    return [path for path in gone if not is_excluded(Path(path).as_posix())]


def _is_unchanged(file: JavaFile, real: str, revision: Revision) -> bool:
    try:
        content = file.read_bytes()
    except InputError:  # it is reported when it is analysed
        return False
    return revision.holds(real, content) or (b"\r" in content and revision.holds(real, content.replace(b"\r\n", b"\n")))


def _hierarchy(files: list[JavaFile]) -> set[bytes]:
    try:
        return {b" ".join(each.split()) for file in files for each in _HIERARCHY.findall(file.read_bytes())}
    except InputError:
        return set()
