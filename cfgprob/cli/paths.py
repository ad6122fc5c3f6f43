"""What people mean by the paths that they type, or leave out."""

import os
import posixpath
from collections.abc import Sequence

from cfgprob.frontends.problems import InputError
from cfgprob.project.configuration import Configuration
from cfgprob.project.discovery import find_files, read_patterns
from cfgprob.project.files import INSIDE

USUAL_SOURCES = "src/main/java"
USUAL_PROFILE = "profile.yaml"
PROFILE_ENDINGS = (".xml", ".yaml", ".yml", ".json")
MOST_CANDIDATES = 5


def resolve(paths: Sequence[str], configuration: Configuration) -> list[str]:
    """A Java file that is not there may be the end of one source's path, as in a stack trace."""
    for path in paths:
        if path.lower().endswith(PROFILE_ENDINGS) and os.path.isfile(path):
            raise InputError(path, None, f"is not Java: if it is a profile or a report, write --profile {path}")
    short = {path for path in paths if path.endswith(".java") and _may_be_short(path)}
    if not short:
        return list(paths)
    root = configuration.root
    exclude = [read_patterns(root, configuration.exclude)] if root and configuration.exclude else []
    known = [file.path for file in find_files(configuration.sources if root else ["."], exclude)[0]]
    return [_complete(path, known) if path in short else path for path in paths]


def _may_be_short(path: str) -> bool:
    return not (os.path.lexists(path) or os.path.isabs(path) or path.startswith(".") or INSIDE in path)


def _complete(path: str, known: Sequence[str]) -> str:
    ending = "/" + posixpath.normpath(path.replace(os.sep, "/"))
    found = [each for each in known if each.endswith(ending)]
    if len(found) > 1:
        listed = ", ".join(found[:MOST_CANDIDATES]) + (", ..." if found[MOST_CANDIDATES:] else "")
        raise InputError(path, None, f"{len(found)} files end so: give more of the path. They are {listed}")
    return found[0] if found else path


def how_to_measure(is_profiled: bool) -> str:
    """What to type next, in this folder, to put measurements in the place of estimates."""
    if not is_profiled and os.path.isfile(USUAL_PROFILE):
        return f"add --profile {USUAL_PROFILE}"
    if os.path.isfile("pom.xml") or not any(map(os.path.isfile, ("gradlew", "build.gradle", "build.gradle.kts"))):
        build = "./mvnw" if os.path.isfile("mvnw") else "mvn"
    else:
        build = "./gradlew" if os.path.isfile("gradlew") else "gradle"
    return f"cfgprob record -o {USUAL_PROFILE} -- {build} test"
