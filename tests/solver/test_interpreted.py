import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cfgprob import solver

ROOT = Path(__file__).parents[2]


def answers(*folders):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    command = [sys.executable, "-P", "-W", "error", "-m", "tests.solver.answers"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.skipif(not solver.compiled(), reason="the kernels are not compiled")
def test_interpreted_kernels_give_the_same_bits_and_compiled_ones_do_not_import_cython(tmp_path):
    package = Path(solver.__file__).parents[1]
    shutil.copytree(package, tmp_path / "cfgprob", ignore=shutil.ignore_patterns("*.so", "*.pyd", "__pycache__"))
    compiled, interpreted = answers(package.parent, ROOT), answers(tmp_path, ROOT)
    assert compiled[0] == "compiled True, cython imported False"
    assert interpreted[0] == "compiled False, cython imported True"
    assert compiled[1:] == interpreted[1:]
