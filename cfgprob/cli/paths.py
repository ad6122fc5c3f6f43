"""Works out what people mean by the paths that they type or leave out, and advises them what to type next."""

import os
import posixpath
from collections.abc import Sequence
from glob import glob
from pathlib import Path

from cfgprob.frontends.problems import InputError
from cfgprob.project.builds.modules import GRADLE_SCRIPTS, GRADLE_SETTINGS, POM, has_any
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import find_files
from cfgprob.project.files import INSIDE

USUAL_PROFILE = "profile.yaml"
PROFILE_ENDINGS = (".xml", ".yaml", ".yml", ".json")  # of profiles and of coverage reports
MOST_CANDIDATES = 5  # how many files the error for an ambiguous path lists
_MOST_NAMED = 3  # how many source folders a note lists


def resolve(paths: Sequence[str], configuration: Configuration) -> list[str]:
    """Return the paths, with each short one completed.

    A short path is just the end of a source's path, as a stack trace shows it. If there is no `Cart.java` in this
    folder, it may stand for src/main/java/shop/Cart.java.
    """
    for path in paths:
        if path.lower().endswith(PROFILE_ENDINGS) and os.path.isfile(path):
            raise InputError(path, None, f"is not Java: if it is a profile or a report, write --profile {path}")
    short = {path for path in paths if path.endswith(".java") and _may_be_short(path)}
    if not short:
        return list(paths)
    known = _list_sources(configuration)
    return [_complete(path, known) if path in short else path for path in paths]


def _may_be_short(path: str) -> bool:
    is_explicit = os.path.isabs(path) or path.startswith(".") or INSIDE in path
    return not is_explicit and not os.path.lexists(path)


def _list_sources(configuration: Configuration) -> list[list[str]]:
    """Return the paths among which to look, in order. Without a cfgprob.yaml, all files under this folder count too."""
    files, _ = find_files(configuration.sources, configuration.exclusions())
    groups = [files] if configuration.root else [files, find_files(["."])[0]]
    return [[file.path for file in group] for group in groups]


def _complete(path: str, known: list[list[str]]) -> str:
    """Return the one known path that ends with `path`. If none does, return `path`, to be reported as missing later."""
    ending = "/" + posixpath.normpath(path.replace(os.sep, "/"))
    matches = ([each for each in group if each.endswith(ending)] for group in known)
    found = next(filter(None, matches), [])
    if len(found) > 1:
        listed = ", ".join(found[:MOST_CANDIDATES])
        if len(found) > MOST_CANDIDATES:
            listed += ", ..."
        raise InputError(path, None, f"{len(found)} files end so: give more of the path. They are {listed}")
    return found[0] if found else path


def name_some(folders: Sequence[str]) -> str:
    """Return the folders as part of a sentence. Of many, only the first are named."""
    if len(folders) <= _MOST_NAMED:
        return ", ".join(folders)
    return f"{folders[0]} and {len(folders) - 1:,} more folders, which `cfgprob init` lists"


def how_to_measure(is_profiled: bool) -> str:
    """Return what to type next, in this folder, to get measurements instead of estimates."""
    if not is_profiled and os.path.isfile(USUAL_PROFILE):
        return f"add --profile {USUAL_PROFILE}"
    return how_to_record(Path.cwd())


def how_to_record(folder: Path) -> str:
    """Return the command that records a profile in a folder. Where nothing tells, the build is taken to be Maven's."""
    if not has_any(folder, POM) and has_any(folder, "gradlew", *GRADLE_SCRIPTS, *GRADLE_SETTINGS):
        build = "./gradlew" if has_any(folder, "gradlew") else "gradle"
    else:
        build = "./mvnw" if has_any(folder, "mvnw") else "mvn"
    return f"cfgprob record -o {USUAL_PROFILE} -- {build} test"


def expand_reports(patterns: Sequence[str]) -> list[str]:
    """Return the files that patterns such as `**/jacoco.xml` stand for. Shells differ on `**`, and Maven has none."""
    reports = []
    for pattern in patterns:
        found = [] if os.path.lexists(pattern) else sorted(glob(pattern, recursive=True))
        reports += found or [pattern]  # One that matches nothing stays, and is reported as missing later.
    return reports
