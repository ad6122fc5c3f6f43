"""Runs the user's command in the copy, with the plugins that would reject the copy's style turned off."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path

from cfgprob.frontends.problems import InputError

_SKIPPED_IN_MAVEN = (
    *("animal.sniffer", "checkstyle", "cpd", "editorconfig", "findbugs", "fmt", "forbiddenapis", "formatter"),
    *("impsort", "japicmp", "license", "modernizer", "pmd", "prettier", "rat", "revapi", "spotbugs"),
    *("spotless", "spotless.apply", "spotless.check", "spring-javaformat"),
)
_MAVEN_OPTIONS = (
    *(f"-D{plugin}.skip=true" for plugin in _SKIPPED_IN_MAVEN),
    *("-Dlicense.skipCheckLicense=true", "-Djacoco.haltOnFailure=false", "-Dmaven.compiler.failOnWarning=false"),
)
_SKIPPED_IN_GRADLE = (
    "(checkstyle|pmd|cpd|spotbugs|findbugs|spotless|license|forbiddenApis|animalsniffer|checkFormat|rat)([A-Z].*)?"
    "|verifyGoogleJavaFormat|.*CoverageVerification"
)
_GRADLE_SETTINGS = {
    "settings.gradle.kts": 'gradle.taskGraph.whenReady {{ allTasks.filter {{ it.name.matches(Regex("{}")) }}'
    ".forEach {{ it.enabled = false }} }}",
    "settings.gradle": "gradle.taskGraph.whenReady {{ graph -> graph.allTasks.findAll {{ it.name.matches('{}') }}"
    ".each {{ it.enabled = false }} }}",
}
_PUBLISHING = re.compile(r"\b(?:mvnw?|gradlew?)\b.*\s(install|deploy|publish\w*)\b(?!:)")


def relax_gradle(copy: Path) -> None:
    """Through the copy's settings script, which Gradle reads however it is started."""
    name = next((name for name in _GRADLE_SETTINGS if (copy / name).is_file()), None)
    if name or any(copy.glob("build.gradle*")):
        script = copy / (name or "settings.gradle")
        before = script.read_bytes() if name else b""
        script.unlink(missing_ok=True)
        script.write_bytes(before + f"\n{_GRADLE_SETTINGS[script.name].format(_SKIPPED_IN_GRADLE)}\n".encode())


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


def run_command(command: Sequence[str], project: Path, copy: Path) -> int:
    """Its exit status, as a shell gives it. It has our terminal, and gets the signals that are meant to end us."""
    environment = {**os.environ, "PWD": str(copy)}
    environment["MAVEN_OPTS"] = " ".join((*_MAVEN_OPTIONS, environment.get("MAVEN_OPTS", ""))).strip()
    for name in ("CLASSPATH", "MAVEN_BASEDIR", "MAVEN_PROJECTBASEDIR"):
        if name in environment:
            environment[name] = _move_paths(environment[name], project, copy)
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


def _move_paths(text: str, project: Path, copy: Path) -> str:
    """Absolute paths into the project, as from `$PWD`, would lead the command back to the user's files."""
    names = {str(project)}
    if os.path.realpath(shown := os.environ.get("PWD", "")) == str(project) and os.path.isabs(shown):
        names.add(shown)
    spelt = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
    work = re.escape(str(copy.parent.parent))  # which may be inside the project
    pattern = rf"(?:^|(?<=[^\w./-])|(?<=^-[A-Za-z]))(?:(?P<kept>{work})|{spelt})(?![\w.-])"
    return re.sub(pattern, lambda match: match["kept"] or str(copy), text)
