"""Turns off, in the copy, the checks of style and design that counters would fail.

Each switch goes into a file that the tool reads however it is started, since the user's command may be a script.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from cfgprob.frontends.java.probes import COUNTING_CLASS_PREFIX
from cfgprob.profiles.recording.running.overwriting import append_lines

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
_MODULE_FILES = frozenset({"pom.xml", "build.gradle", "build.gradle.kts"})
_BUILD_FILE_ENDINGS = ("pom.xml", ".gradle", ".gradle.kts", ".versions.toml", "gradle.properties", "build.xml")
_ARCHUNIT_PATTERNS = "archunit_ignore_patterns.txt"


def relax_builds(copy: Path) -> None:
    """Turn off the plugins of Maven and Gradle that check style, licences or APIs."""
    _relax_maven(copy)
    _relax_gradle(copy)


def relax_fetched_builds() -> dict[str, str]:
    """Return the variables that do the same for a Maven build that the command makes or fetches as it runs."""
    return {"MAVEN_OPTS": " ".join((*_MAVEN_OPTIONS, os.environ.get("MAVEN_OPTS", ""))).strip()}


def relax_archunit(copy: Path) -> None:
    """Have ArchUnit pass over each violation that names a counting class.

    It reads such patterns from one file on the tests' class path. A parent POM outside the project may be what brings
    ArchUnit in, so its users are recognised by their imports.
    """
    for folder, _ in _walk_builds(copy):
        for source_set in folder.glob("src/*/"):
            if not _uses_archunit(source_set):
                continue
            patterns = source_set / "resources" / _ARCHUNIT_PATTERNS
            hidden = folder / "src" / "main" / "resources" / _ARCHUNIT_PATTERNS
            if hidden.is_file() and not patterns.exists():  # Only the first such file is read.
                append_lines(patterns, hidden.read_text("utf-8", "replace"), copy)
            append_lines(patterns, f".*\\{COUNTING_CLASS_PREFIX}.*", copy)


def find_build_files(copy: Path) -> Iterator[Path]:
    """Yield the files that say how the project is built."""
    for folder, names in _walk_builds(copy):
        yield from (folder / name for name in sorted(names) if name.endswith(_BUILD_FILE_ENDINGS))
        if ".mvn" in names:
            yield from sorted(folder.glob(".mvn/*.config"))


def _relax_maven(copy: Path) -> None:
    """Maven takes `.mvn/maven.config` as part of its command line, whose properties overrule those of a POM.

    It reads only the nearest `.mvn` above where it starts. So each one gets the options, and each top POM gets one.
    """
    configured: list[Path] = []
    for folder, names in _walk_builds(copy):
        is_top_pom = "pom.xml" in names and not any(map(folder.is_relative_to, configured))
        if is_top_pom or (folder / ".mvn").is_dir():
            append_lines(folder / ".mvn" / "maven.config", "\n".join(_MAVEN_OPTIONS), copy)
            configured.append(folder)


def _relax_gradle(copy: Path) -> None:
    name = next((name for name in _GRADLE_SETTINGS if (copy / name).is_file()), None)
    if name or any(copy.glob("build.gradle*")):
        script = copy / (name or "settings.gradle")
        append_lines(script, _GRADLE_SETTINGS[script.name].format(_SKIPPED_IN_GRADLE), copy)


def _uses_archunit(source_set: Path) -> bool:
    """The word in a comment would do no harm: it only gets a file of patterns that nothing reads."""
    sources = (file for ending in ("java", "kt", "groovy") for file in source_set.rglob(f"*.{ending}"))
    return any(file.is_file() and b"com.tngtech.archunit" in file.read_bytes() for file in sources)


def _walk_builds(copy: Path) -> Iterator[tuple[Path, set[str]]]:
    """Yield each folder with the names in it, outer ones first. A POM among a module's sources is only data."""
    for folder, folders, files in os.walk(copy):
        yield Path(folder), {*folders, *files}
        is_module = not _MODULE_FILES.isdisjoint(files)
        passed_over = ("node_modules", "src") if is_module else ("node_modules",)
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in passed_over)
