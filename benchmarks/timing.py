"""The CPU time of one whole command."""

import os
import subprocess
import sys
from pathlib import Path


def cpu_seconds(command: str, form: str, sources: Path, output: Path) -> float:
    """In one process, with no cache."""
    options = ["--format", form, "--jobs", "1", "--no-cache", "-o", str(output)]
    before = os.times()
    subprocess.run([sys.executable, "-m", "cfgprob", command, str(sources), *options], check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system
