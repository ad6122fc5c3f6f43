"""The JDK's own sources, as real Java for benchmarks and tests. `python -m benchmarks.jdk MODULE` prints its folder."""

import os
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

INSTALL_PATTERNS = (
    "/usr/lib/jvm/*",
    "/usr/java/*",
    "/opt/java/*",
    "/opt/hostedtoolcache/Java_*/*/*",
    "/Library/Java/JavaVirtualMachines/*/Contents/Home",
    "/opt/homebrew/opt/openjdk*/libexec/openjdk.jdk/Contents/Home",
    "~/.sdkman/candidates/java/*",
    "~/.jdks/*",
    "C:/Program Files/Java/*",
    "C:/Program Files/Eclipse Adoptium/*",
)


class MissingJdkError(LookupError):
    """No installed JDK has the sources asked for."""


class Jdk(NamedTuple):
    version: tuple[int, ...]
    home: Path

    @property
    def archive(self) -> Path:
        return self.home / "lib" / "src.zip"

    @property
    def name(self) -> str:
        return "jdk-" + ".".join(map(str, self.version))

    def tool(self, name: str) -> Path:
        """Such as `java` or `javac`."""
        return self.home / "bin" / name


def installed_jdks() -> list[Jdk]:
    return [jdk for home in _homes() if (jdk := Jdk(_version(home), home)).version]


def find_jdk() -> Jdk:
    """The newest installed JDK that has `lib/src.zip`."""
    found = [jdk for jdk in installed_jdks() if jdk.archive.is_file()]
    if not found:
        raise MissingJdkError("no JDK with lib/src.zip was found: install one with its sources, or set JAVA_HOME")
    return max(found, key=lambda jdk: jdk.version)


def module_sources(module: str, jdk: Jdk | None = None) -> Path:
    """The folder of a module such as `java.xml`, unpacked on first use."""
    jdk = jdk or find_jdk()
    folder = cache_folder() / jdk.name / module
    if folder.is_dir():
        return folder
    folder.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(jdk.archive) as archive, tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        names = [name for name in archive.namelist() if name.startswith(f"{module}/")]
        if not names:
            raise MissingJdkError(f"{jdk.archive} has no module {module}")
        archive.extractall(scratch, names)
        try:
            Path(scratch, module).rename(folder)
        except OSError:
            if not folder.is_dir():  # otherwise another process was first
                raise
    return folder


def cache_folder() -> Path:
    """Where benchmarks keep what they unpack or download."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cfgprob-benchmarks"


def _homes() -> Iterator[Path]:
    yield from (Path(home) for name, home in os.environ.items() if name.startswith("JAVA_HOME") and home)
    if java := shutil.which("java"):
        yield Path(java).resolve().parent.parent
    for pattern in INSTALL_PATTERNS:
        path = Path(pattern).expanduser()
        if path.is_absolute():
            yield from sorted(Path(path.anchor).glob(str(path.relative_to(path.anchor))))


def _version(home: Path) -> tuple[int, ...]:
    try:
        stated = re.search(r'^JAVA_VERSION="(\d+(?:\.\d+)*)', (home / "release").read_text(), re.MULTILINE)
    except OSError:
        return ()
    return tuple(map(int, stated[1].split("."))) if stated else ()


if __name__ == "__main__":
    try:
        print(module_sources(sys.argv[1]) if sys.argv[1:] else find_jdk().home)
    except MissingJdkError as error:
        sys.exit(str(error))
