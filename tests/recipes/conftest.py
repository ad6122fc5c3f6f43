"""A project of several modules, on which the recipes of docs/ci.md are run just as that page prints them."""

import os
import shlex
import subprocess

import pytest

from tests.recipes.project import FILES
from tests.repositories import commit
from tests.tools import COMMAND, environment, write_files


@pytest.fixture
def project(tmp_path):
    return commit(tmp_path / "the shop", FILES)


@pytest.fixture
def run(tmp_path, project):
    """Runs a program in the project, with this checkout's cfgprob and all else in `tmp_path/bin` on the PATH."""
    launcher = write_files(tmp_path, {"bin/cfgprob": f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"'}) / "bin/cfgprob"
    launcher.chmod(0o755)

    def run(*command, **more):
        variables = environment(PATH=f"{launcher.parent}{os.pathsep}{os.environ['PATH']}", **more)
        return subprocess.run(command, cwd=project, env=variables, capture_output=True, encoding="utf-8")

    return run
