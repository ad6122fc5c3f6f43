"""Works out what people mean by the paths that they type or leave out, and advises them what to type next."""

import os
import posixpath
from collections.abc import Sequence

from cfgprob.frontends.problems import InputError
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import INSIDE

USUAL_SOURCES = "src/main/java"  # where Maven and Gradle keep them
USUAL_PROFILE = "profile.yaml"
PROFILE_ENDINGS = (".xml", ".yaml", ".yml", ".json")  # of profiles and of coverage reports
MOST_CANDIDATES = 5  # how many files the error for an ambiguous path lists
_GRADLE_FILES = ("gradlew", "build.gradle", "build.gradle.kts")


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


def _list_sources(configuration: Configuration) -> list[str]:
    """Return the paths of the configured sources. Without a cfgprob.yaml, all Java files under this folder count."""
    if not configuration.root:
        files, _ = find_files(["."], [])
    else:
        exclude = [read_patterns(configuration.root, configuration.exclude)] if configuration.exclude else []
        files, _ = find_files(configuration.sources, exclude)
    return [file.path for file in files]


def _complete(path: str, known: Sequence[str]) -> str:
    """Return the one known path that ends so. If none does, the path stays, and is reported as missing later."""
    ending = "/" + posixpath.normpath(path.replace(os.sep, "/"))
    found = [each for each in known if each.endswith(ending)]
    if len(found) > 1:
        listed = ", ".join(found[:MOST_CANDIDATES])
        if len(found) > MOST_CANDIDATES:
            listed += ", ..."
        raise InputError(path, None, f"{len(found)} files end so: give more of the path. They are {listed}")
    return found[0] if found else path


def how_to_measure(is_profiled: bool) -> str:
    """Return what to type next, in this folder, to get measurements instead of estimates."""
    if not is_profiled and os.path.isfile(USUAL_PROFILE):
        return f"add --profile {USUAL_PROFILE}"
    return f"cfgprob record -o {USUAL_PROFILE} -- {_build_command()} test"


def _build_command() -> str:
    """Return the command that builds the project in this folder. Where nothing tells, it is Maven's."""
    uses_gradle = not os.path.isfile("pom.xml") and any(os.path.isfile(name) for name in _GRADLE_FILES)
    if uses_gradle:
        return "./gradlew" if os.path.isfile("gradlew") else "gradle"
    return "./mvnw" if os.path.isfile("mvnw") else "mvn"
