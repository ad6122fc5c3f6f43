"""Runs the user's command in the copy, in an environment that does not lead back to the user's own files."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.recording.git_variables import outside_any_repository
from cfgprob.profiles.recording.source.plugins import MAVEN_OPTIONS

_PUBLISHING = re.compile(r"\b(?:mvnw?|gradlew?)\b.*\s(install|deploy|publish\w*)\b(?!:)")


def find_publishing(command: Sequence[str]) -> str | None:
    """The goal, if the command would put classes with counters where other builds find them."""
    found = _PUBLISHING.search(" ".join(command))
    return found[1] if found and not found[1].startswith("installDist") else None


def check_command(command: Sequence[str]) -> None:
    """Before the work of copying. A path into the project is the same in the copy."""
    program = command[0]
    if shutil.which(program):
        return
    if os.path.isfile(program):
        remedy = f"make it executable, and write it as {os.path.join('.', os.path.normpath(program))}"
    elif re.search(r"\s", program):
        remedy = "give each argument apart, or run a line of shell as: sh -c '...'"
    else:
        remedy = "install it, or give its path"
    raise InputError(program, None, f"command not found: {remedy}")


def run_command(command: Sequence[str], project: Path, copy: Path, variables: Mapping[str, str] | None = None) -> int:
    """Its exit status, as a shell gives it. It has our terminal, and gets the signals that are meant to end us."""
    environment = _environment_for(project, copy) | dict(variables or {})
    program, *arguments = (_move_paths(each, project, copy) for each in command)
    if os.name == "nt":  # which neither looks in the child's folder nor finds `mvn.cmd` as `mvn`
        program = shutil.which(program, path=f"{copy}{os.pathsep}{environment.get('PATH', '')}") or program
    try:
        process = subprocess.Popen([program, *arguments], cwd=copy, env=environment)
    except OSError as error:
        raise InputError(command[0], None, f"cannot be started: {error.strerror}. Check the command") from None
    earlier = {
        signal.SIGINT: signal.signal(signal.SIGINT, lambda *_: None),  # the terminal sends it to the command too
        signal.SIGTERM: signal.signal(signal.SIGTERM, lambda *_: process.terminate()),
    }
    try:
        status = process.wait()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
    return status if status >= 0 else 128 - status


def _environment_for(project: Path, copy: Path) -> dict[str, str]:
    environment = outside_any_repository(os.environ)
    environment["PWD"] = str(copy)
    # The work folder may be inside the user's repository, which git would find by looking upwards.
    ceilings = (str(copy.parent), environment.get("GIT_CEILING_DIRECTORIES", ""))
    environment["GIT_CEILING_DIRECTORIES"] = os.pathsep.join(filter(None, ceilings))
    # `plugins.py` has put these in a file too. This is for a build that the command makes or fetches as it runs.
    environment["MAVEN_OPTS"] = " ".join((*MAVEN_OPTIONS, environment.get("MAVEN_OPTS", ""))).strip()
    for name in ("CLASSPATH", "MAVEN_BASEDIR", "MAVEN_PROJECTBASEDIR"):
        if name in environment:
            environment[name] = _move_paths(environment[name], project, copy)
    return environment


def _move_paths(text: str, project: Path, copy: Path) -> str:
    """Absolute paths into the project, as from `$PWD`, would lead the command back to the user's files."""
    names = {str(project)}
    if os.path.realpath(shown := os.environ.get("PWD", "")) == str(project) and os.path.isabs(shown):
        names.add(shown)
    spelt = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
    work = re.escape(str(copy.parent.parent))  # which may be inside the project
    pattern = rf"(?:^|(?<=[^\w./-])|(?<=^-[A-Za-z]))(?:(?P<kept>{work})|{spelt})(?![\w.-])"
    return re.sub(pattern, lambda match: match["kept"] or str(copy), text)
