"""Published Java code for benchmarks, fetched once by Maven."""

import subprocess
from pathlib import Path

from benchmarks.jdk import cache_folder


def fetch(coordinates: str, classifier: str = "", kind: str = "jar") -> Path:
    """`coordinates` are group:name:version."""
    _, name, version = coordinates.split(":")
    file = cache_folder() / "libraries" / f"{name}-{version}{classifier and '-'}{classifier}.{kind}"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        artifact = f"{coordinates}:{kind}:{classifier}".rstrip(":")
        command = ["mvn", "-B", "-q", "dependency:copy", f"-Dartifact={artifact}", "-DoutputDirectory=."]
        subprocess.run(command, cwd=file.parent, check=True)
    return file
