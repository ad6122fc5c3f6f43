"""Explains how counters in the sources may have made the user's command fail.

The command writes straight to the terminal, so its messages are not at hand. The explanation rests on what it has left
in the copy, and on what the build's files say. It can only be a likely one: the command may fail without counters too.
"""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cfgprob.frontends.java.probes import COUNTING_CLASS_PREFIX, PINNED_LOADER_FILE
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.recording.source.compiled import list_counting_classes
from cfgprob.profiles.recording.source.plugins import find_build_files

AGENT_REMEDY = "record with `--counters agent`, which leaves the sources as they are"

_REPORT_FOLDERS = frozenset({"surefire-reports", "failsafe-reports", "test-results"})
# Words in a build's files, and how what they stand for can object to counters.
_STRICT_BUILDS = {
    r"errorprone|ErrorProne": "Error Prone has checks that no annotation turns off",
    r"-Werror|<failOnWarning>\s*true": "the compiler takes warnings for errors",
    r"checkerframework": "the Checker Framework checks the counters too",
    r"<skip>\s*false": "`<skip>false</skip>` keeps a plugin on, which may check the counters' style",
}
_NOT_LINKED = re.compile(r"IllegalAccessError|NoClassDefFoundError|ClassNotFoundException")


def explain_failure(copy: Path, counts: Path, has_security_manager: bool) -> Problem:
    """Return the warning for a command that has failed."""
    has_counts = any(counts.glob("*.counts"))
    causes = list(_read_test_reports(copy))
    if (counts / PINNED_LOADER_FILE).exists():
        causes.append("the thread that saves the counts keeps one class loader alive, which fails a test for leaks")
    if has_security_manager and not has_counts:
        causes.append("a SecurityManager may forbid the counters to save their counts")
    if not has_counts:
        causes += _read_build_files(copy)
    if not causes and list_counting_classes(copy):
        causes.append(
            f"each file has gained a class named {COUNTING_CLASS_PREFIX}..., which a class loader may not find, and "
            "which a test that scans classes or reads sources may reject"
        )
    cause = "; ".join(causes) or "the compiler or a plugin may reject them"
    message = f"if the command succeeds without `record`, the counters in the sources are at fault: {cause}"
    return Problem("", None, f"{message}. In that case {AGENT_REMEDY}")


def _read_build_files(copy: Path) -> Iterator[str]:
    texts = {file.relative_to(copy).as_posix(): _read(file) for file in find_build_files(copy)}
    for words, cause in _STRICT_BUILDS.items():
        if path := next((path for path, text in texts.items() if re.search(words, text)), None):
            yield f"{cause} ({path})"


def _read_test_reports(copy: Path) -> Iterator[str]:
    """Yield the cause that the first report to name a counting class shows, if there is such a report."""
    for folder, _, names in os.walk(copy):
        relative = Path(folder).relative_to(copy)
        if _REPORT_FOLDERS.isdisjoint(relative.parts):
            continue
        for name in sorted(names):
            text = _read(Path(folder, name)) if name.endswith((".txt", ".xml")) else ""
            if COUNTING_CLASS_PREFIX not in text:
                continue
            if "Architecture Violation" in text:
                cause = "an ArchUnit rule rejects the class that holds them"
            elif _NOT_LINKED.search(text):
                cause = "a class was loaded apart from the class that holds its counters"
            else:
                cause = "a test has met the class that holds them"
            yield f"{cause} ({(relative / name).as_posix()})"
            return


def _read(file: Path) -> str:
    with suppress(OSError):
        return file.read_text("utf-8", "replace")
    return ""
