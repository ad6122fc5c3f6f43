"""Finds the build around a folder, and the main sources that count for a user who is in that folder.

    shop/pom.xml              in shop, or in shop/docs: the sources of all the modules
    shop/services/cart/       in services: those of cart and pay
    shop/services/pay/        in pay, or in pay/src/test: those of pay

A folder that is in no build stands for the builds below it, as the top of a repository of several services does.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from cfgprob.frontends.problems import Problem
from cfgprob.project.builds.gradle import read_gradle
from cfgprob.project.builds.maven import read_maven
from cfgprob.project.builds.modules import (
    GRADLE_SCRIPTS,
    GRADLE_SETTINGS,
    POM,
    USUAL_SOURCES,
    Module,
    has_any,
    has_build_file,
    is_generated,
    possible_modules,
    usual_module,
)
from cfgprob.project.files import is_package

_USUALLY_NOT_MAIN = ("src/test", "src/it", "src/integrationTest", "src/testFixtures", "src/jmh", "src/main/resources")
_DEEPEST_BUILD = 3  # how many folders down a build is looked for; searching all of a home folder would take too long


class Layout(Struct, frozen=True):
    """Some modules of a project."""

    top: Path  # the folder of the whole project
    modules: list[Module]  # their `sources` are only those that hold Java files and are not generated

    @property
    def sources(self) -> list[Path]:
        return list(dict.fromkeys(folder for module in self.modules for folder in module.sources))

    @property
    def left_out(self) -> list[Path]:
        """The folders of tests and of output that lie inside a source folder, as src/test does if that is src."""
        sources = set(self.sources)

        def is_inside(folder: Path) -> bool:
            return folder not in sources and not sources.isdisjoint(folder.parents) and _holds_java(folder)

        found: list[Path] = []
        for module in self.modules:
            found += filter(is_inside, module.others)
            usual = filter(is_inside, (module.folder / name for name in _USUALLY_NOT_MAIN))
            found += [folder for folder in usual if not is_package(folder)]  # src/it may be the package it.unibo.
        return list(dict.fromkeys(found))

    @property
    def problems(self) -> list[Problem]:
        return [problem for module in self.modules for problem in module.problems]

    def seen_from(self, folder: Path) -> "Layout":
        """Return the modules that count in a folder: those below it, or else those of the nearest folder above."""
        for each in (folder, *folder.parents):
            if each == self.top:  # A build may list modules that lie beside it.
                break
            below = [module for module in self.modules if module.folder.is_relative_to(each)]
            if below:
                return Layout(self.top, below)
        return self


def find_layout(folder: Path) -> Layout:
    """Return all the modules of the project that an absolute folder is in. There may be none."""
    return layout_around(folder) or _finish(folder, list(_modules_below(folder, _DEEPEST_BUILD)))


def layout_around(folder: Path) -> Layout | None:
    """Return all the modules of the outermost build that an absolute folder is part of, if there is such a build."""
    nearest = _nearest_module(folder)
    if not nearest:
        return None
    for above in reversed(nearest.parents):
        if has_any(above, POM, *GRADLE_SETTINGS):
            modules = _read_build(above)
            if any(module.folder == nearest for module in modules):
                return _finish(above, modules)
    layout = _finish(nearest, _read_build(nearest))
    if not layout.sources:  # This build may only tie together others that it does not list.
        return _finish(nearest, layout.modules + _builds_in(nearest, _DEEPEST_BUILD))
    return layout


def _nearest_module(folder: Path) -> Path | None:
    for each in (folder, *folder.parents):
        if _is_module(each):
            return each
        if os.path.exists(each / ".git"):
            break
    return None


def _is_module(folder: Path) -> bool:
    return has_build_file(folder) or os.path.isdir(folder / USUAL_SOURCES)


def _read_build(folder: Path) -> list[Module]:
    """A folder may have both kinds of build, and then what either of them compiles counts."""
    modules = read_maven(folder) if has_any(folder, POM) else []
    if has_any(folder, *GRADLE_SETTINGS, *GRADLE_SCRIPTS):
        modules += read_gradle(folder)
    return modules or [usual_module(folder)]


def _modules_below(folder: Path, depth: int) -> Iterator[Module]:
    if _is_module(folder):
        yield from _read_build(folder)
    elif depth:
        yield from _builds_in(folder, depth)


def _builds_in(folder: Path, depth: int) -> list[Module]:
    return [module for child in possible_modules(folder) for module in _modules_below(child, depth - 1)]


def _finish(top: Path, modules: list[Module]) -> Layout:
    for module in modules:
        written = [folder for folder in module.sources if not is_generated(folder, module.folder)]
        module.sources = [folder for folder in dict.fromkeys(written) if _holds_java(folder)]
    return Layout(top, modules)


def _holds_java(folder: Path) -> bool:
    for parent, folders, files in os.walk(folder):
        if any(name.endswith(".java") for name in files):
            return True
        if any(os.path.islink(os.path.join(parent, name)) for name in folders):  # Discovery will look behind it.
            return True
    return False
