"""Copies a project so that building the copy cannot change the original."""

import os
import shutil
from pathlib import Path

from cfgprob.frontends.problems import Problem
from cfgprob.profiles.recording.running.repositories import (
    borrow_objects,
    find_outer_store,
    is_left_out,
    make_repository,
    tie_to_copy,
)

_GRADLE = ("build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts")
_MADE_BY = {"target": ("pom.xml",), "build": _GRADLE, ".gradle": _GRADLE}


def copy_project(project: Path, copy: Path, work: Path) -> list[Problem]:
    """Without the `work` folder, and without what Maven and Gradle have built, as all must be compiled again."""
    problems = []
    repositories = []
    pending = [(project, copy)]
    while pending:
        folder, twin = pending.pop()
        twin.mkdir(parents=True)
        try:
            with os.scandir(folder) as listing:
                entries = list(listing)
        except OSError as error:
            problems.append(Problem(os.path.relpath(folder, project), None, f"is not copied: {error.strerror}"))
            continue
        if folder.name == ".git":
            repositories.append(twin)
        names = {entry.name for entry in entries}
        for entry in entries:
            source, target = Path(entry.path), twin / entry.name
            if source == work or _is_built(entry, names) or is_left_out(source, project):
                continue
            if entry.name == ".git" and (store := find_outer_store(source, project)):
                make_repository(store, target)
            elif entry.name == "objects" and "HEAD" in names and ".git" in source.parts:
                borrow_objects(source, target)
            elif entry.is_symlink():
                _copy_link(source, target, project, copy)
            elif entry.is_dir():
                pending.append((source, target))
            elif entry.is_file():
                try:
                    shutil.copy2(source, target)
                except PermissionError as error:
                    problems.append(Problem(os.path.relpath(source, project), None, f"is not copied: {error.strerror}"))
    for dot_git in repositories:
        tie_to_copy(dot_git)
    return problems


def _is_built(entry: os.DirEntry[str], beside: set[str]) -> bool:
    if entry.name.endswith(".class"):
        return entry.name.removesuffix(".class").partition("$")[0] + ".java" in beside
    if beside.isdisjoint(_MADE_BY.get(entry.name, ())) or not entry.is_dir():
        return False
    return not any(os.path.exists(os.path.join(entry, name)) for name in ("pom.xml", *_GRADLE))  # or it is a module


def _copy_link(link: Path, target: Path, project: Path, copy: Path) -> None:
    """One that stays in the project stays in the copy. A file outside is copied; a folder outside is still shared."""
    real = Path(os.path.realpath(link))
    if real.is_relative_to(project):
        target.symlink_to(os.path.relpath(copy / real.relative_to(project), target.parent), real.is_dir())
    elif real.is_file():
        shutil.copy2(real, target)
    else:
        target.symlink_to(real, real.is_dir())
