"""Builds the agent's jar with Maven.

`setup.py` runs this file before anything is installed, so it may import only the standard library.
"""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from zipfile import ZipFile, ZipInfo

JAR = "cfgprob-agent.jar"  # The manifest names the jar itself, so it keeps this name wherever it goes.
PACKED_SOURCES = "agent-sources.zip"

_LONGEST_BUILD = 600  # in seconds, with all downloads
# These would lead Maven to the user's own build.
_QUICK_START = "-XX:TieredStopAtLevel=1"  # The build is over before the optimising JIT compiler would pay.
_FOREIGN_VARIABLES = ("MAVEN_BASEDIR", "MAVEN_PROJECTBASEDIR")


class BuildError(Exception):
    """Its text gives the cause and the remedy."""


def pack_sources(project: Path) -> bytes:
    """Return a zip of what the jar is built from. The same sources always give the same bytes."""
    files = [project / "pom.xml", *(file for file in (project / "src" / "main").rglob("*") if file.is_file())]
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for file in sorted(files):
            archive.writestr(ZipInfo(file.relative_to(project).as_posix()), file.read_bytes())
    return packed.getvalue()


def build_jar(packed_sources: bytes, jar: Path) -> None:
    """Build in a temporary folder, so that several processes may do so at once. The jar appears whole or not at all."""
    maven = shutil.which("mvn")
    if not maven:
        raise BuildError("Maven is not installed. Install it and a JDK, or install cfgprob from a wheel")
    try:
        with tempfile.TemporaryDirectory(prefix="cfgprob-agent-") as folder:
            ZipFile(io.BytesIO(packed_sources)).extractall(folder)
            _run_maven(maven, Path(folder))
            jar.parent.mkdir(parents=True, exist_ok=True)
            draft = jar.with_name(f".{os.urandom(4).hex()}.tmp")
            shutil.copyfile(Path(folder, "target", JAR), draft)
            os.replace(draft, jar)
    except OSError as error:
        raise BuildError(f"{error.filename or jar}: {error.strerror}. Make room there, or check the folder") from None


def _run_maven(maven: str, project: Path) -> None:
    (project / ".mvn").mkdir()  # Otherwise Maven looks for settings in the folders above.
    command = [maven, "--batch-mode", "--quiet", "-Dmaven.test.skip=true", "package"]
    environment = {name: value for name, value in os.environ.items() if name not in _FOREIGN_VARIABLES}
    environment["MAVEN_OPTS"] = f"{_QUICK_START} {environment.get('MAVEN_OPTS', '')}"
    remedy = "Maven needs a JDK and a repository to download from. Or install cfgprob from a wheel"
    try:
        done = subprocess.run(
            command, cwd=project, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LONGEST_BUILD
        )
    except subprocess.TimeoutExpired:
        raise BuildError(f"Maven did not finish in {_LONGEST_BUILD} seconds. {remedy}") from None
    if done.returncode:
        raise BuildError(f"Maven failed ({_find_cause(done.stdout + done.stderr)}). {remedy}")


def _find_cause(output: bytes) -> str:
    lines = [line.strip() for line in output.decode(errors="replace").splitlines() if line.strip()]
    errors = [line.partition("[ERROR]")[2].strip() for line in lines if "[ERROR]" in line]
    telling = [line for line in errors if line and not line.startswith("COMPILATION ERROR")]
    return next(iter(telling or lines), "it printed nothing").removesuffix(" -> [Help 1]")
