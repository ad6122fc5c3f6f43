"""What a build says about one of its modules, and the conventions that hold where it says nothing."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from cfgprob.frontends.problems import Problem

POM = "pom.xml"
GRADLE_SETTINGS = ("settings.gradle", "settings.gradle.kts")
GRADLE_SCRIPTS = ("build.gradle", "build.gradle.kts")
USUAL_SOURCES = "src/main/java"
OUTPUT_FOLDERS = frozenset({"target", "build", "out", "bin"})

# Multi-release jars keep the classes for Java 11 in places such as src/main/java11. The compilers of the other
# languages take Java files too.
_MAIN_FOLDER = re.compile(r"src/(main/(java-?\d+|kotlin|groovy|scala)|(java|main)-?\d+(/java)?|jvmMain/java)")
_GENERATED_FOLDER = re.compile(r"(.*[-_.])?(gen|generated)([-_.A-Z].*)?|gensrc|target|build")
_HOLDS_NO_MODULE = frozenset({"src", "buildSrc", "node_modules"})


class Module(Struct):
    """One module of a build. All its paths are absolute, and its folders need not exist."""

    folder: Path
    sources: list[Path]  # the folders of its main sources
    others: list[Path] = []  # the folders that the build names for its tests and its output
    encoding: str | None = None  # of its sources, as the build spells it
    problems: list[Problem] = []  # why `sources` may be incomplete


def usual_module(folder: Path) -> Module:
    """Return the module that a folder is if no build file says otherwise."""
    sources = [folder / USUAL_SOURCES]
    for child in subfolders(folder / "src"):
        for each in (child, *subfolders(child)):
            if _MAIN_FOLDER.fullmatch(each.relative_to(folder).as_posix()):
                sources.append(each)
    return Module(folder, sources)


def is_generated(sources: Path, module: Path) -> bool:
    """Tell by its name whether a module's source folder is written by a tool, as src/generated/java is."""
    return any(map(_GENERATED_FOLDER.fullmatch, Path(os.path.relpath(sources, module)).parts))


def has_any(folder: Path, *names: str) -> bool:
    return any(os.path.isfile(folder / name) for name in names)


def has_build_file(folder: Path) -> bool:
    return has_any(folder, POM, *GRADLE_SETTINGS, *GRADLE_SCRIPTS)


def join(folder: Path, written: str) -> Path:
    """Return the path that a build file in `folder` means. Backslashes are accepted on every system."""
    return Path(os.path.normpath(folder / written.replace("\\", "/")))


def subfolders(folder: Path) -> list[Path]:
    """Return the folders in a folder by name, without the hidden ones. One that cannot be listed has none."""
    try:
        names = sorted(os.listdir(folder))
    except (OSError, ValueError):
        return []
    return [folder / name for name in names if not name.startswith(".") and os.path.isdir(folder / name)]


def possible_modules(folder: Path) -> Iterator[Path]:
    """Yield the folders in this one that may be modules or hold some. Links are not followed, as they can loop."""
    for child in subfolders(folder):
        is_output = child.name in OUTPUT_FOLDERS and not has_build_file(child)
        if child.name not in _HOLDS_NO_MODULE and not is_output and not child.is_symlink():
            yield child
