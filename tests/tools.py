"""The real programs that tests run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.jdk import MissingJdkError, find_jdk
from cfgprob.profiles.recording.agent.jar import find_jar
from cfgprob.project.cache_folder import find_cache_folder

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
EXAMPLE = FIXTURES / "example"
COMMAND = [sys.executable, "-m", "cfgprob"]


def environment(**more):
    """In which `COMMAND` is this checkout's."""
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def cfgprob(*arguments, cwd=None, status=0, env=None):
    """Runs the command line in a process of its own, and checks its exit status."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment(**env or {}), capture_output=True, encoding="utf-8")
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr + done.stdout[-3000:]
    return done


def need(program):
    """Its path; or the test is skipped."""
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


def need_jdk(version=25):
    try:
        jdk = find_jdk()
    except MissingJdkError as error:
        pytest.skip(str(error))
    if jdk.version[0] < version:
        pytest.skip(f"JDK {version} is not installed")
    return jdk


def need_agent():
    """The path of the agent's jar, which is built if its sources have changed."""
    need("mvn")
    return find_jar(find_cache_folder())


def write_files(folder, files):
    """`files` maps relative paths to text or bytes."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
