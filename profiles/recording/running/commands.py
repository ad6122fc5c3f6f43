"""Runs the user's command. In the copy, it gets an environment that does not lead back to the user's own files."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.recording.git_variables import outside_any_repository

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
    """Run it in the copy, with these variables added. Return its exit status, as a shell gives it."""
    moved = [_move_paths(each, project, copy) for each in command]
    return _run(moved, copy, _environment_for(project, copy) | dict(variables or {}))


def run_in_place(command: Sequence[str], variables: Mapping[str, str]) -> int:
    """Run it in the current folder, with these variables added. Return its exit status, as a shell gives it."""
    return _run(command, Path.cwd(), {**os.environ, **variables})


def _run(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    """The command has our terminal, and gets the signals that are meant to end us."""
    program, *arguments = command
    if os.name == "nt":  # which neither looks in the child's folder nor finds `mvn.cmd` as `mvn`
        program = shutil.which(program, path=f"{folder}{os.pathsep}{environment.get('PATH', '')}") or program
    try:
        process = subprocess.Popen([program, *arguments], cwd=folder, env=environment)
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
