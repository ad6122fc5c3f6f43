"""However cfgprob is installed, it owns only its own name, has its data files, and shows mypy its types.

Each installation is made without a C compiler, which is quick, and which must work too.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.repositories import commit
from tests.tools import EXAMPLE, ROOT, need, write_files

SOURCES = ("cfgprob", "frontends", "profiles")
USER = {
    "profiles/__init__.py": "",
    "frontends.py": "",
    "use.py": 'import cfgprob\n\nreveal_type(cfgprob.analyze("src").problems[0].line)\n',
}


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"CC": "false"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The files that a build reads, as git checks them out."""
    need("git")
    folder = tmp_path_factory.mktemp("checkout")
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / name, symlinks=True, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    commit(folder, {})
    return folder


def install(folder, *what):
    """Into a new environment that borrows only the dependencies of this one. Returns its Python and its packages."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    (packages / "zz-dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "bin" / "python"
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--ignore-installed", *what, cwd=folder)
    return python, packages


def check_use(python, folder, home):
    user = write_files(folder, USER)
    shutil.copytree(EXAMPLE, user / "src")
    found = run(python, "-c", "import cfgprob.profiles as it; print(it.__file__)", cwd=user)
    assert Path(found.strip()).resolve().is_relative_to(home.resolve())
    assert "40.6%" in run(python, "-m", "cfgprob", "analyze", "src", "--profile", "src/profile.yaml", cwd=user)
    run(python, "-m", "cfgprob", "analyze", "src", "--format", "html", "-o", "report", cwd=user)
    typed = run(sys.executable, "-m", "mypy", "--python-executable", python, "use.py", cwd=user)
    assert 'int | None"' in typed


def list_shipped(root):
    files = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
    return {path for path in files if "__pycache__" not in path.parts and path.suffix not in (".so", ".c")}


def test_a_wheel_built_from_the_sdist_has_every_file_under_one_name(checkout, tmp_path):
    script = f"from setuptools.build_meta import build_sdist; build_sdist({str(tmp_path)!r})"
    run(sys.executable, "-c", script, cwd=checkout)
    python, packages = install(tmp_path / "venv", *tmp_path.glob("*.tar.gz"))
    assert [each.name for each in packages.iterdir() if each.suffix not in (".pth", ".dist-info")] == ["cfgprob"]
    wanted = list_shipped(checkout / "cfgprob")
    wanted |= {name / path for name in ("frontends", "profiles") for path in list_shipped(checkout / name)}
    assert list_shipped(packages / "cfgprob") == wanted
    check_use(python, tmp_path / "user", packages)


def test_a_git_url_installs_where_git_makes_no_symbolic_links(checkout, tmp_path, monkeypatch):
    """That is git's default on Windows."""
    for name, value in (("COUNT", "1"), ("KEY_0", "core.symlinks"), ("VALUE_0", "false")):
        monkeypatch.setenv(f"GIT_CONFIG_{name}", value)
    python, packages = install(tmp_path / "venv", f"git+{checkout.as_uri()}")
    check_use(python, tmp_path / "user", packages)


def test_an_editable_installation_uses_the_checkout_and_exposes_nothing_else_of_it(checkout, tmp_path):
    python, _ = install(tmp_path / "venv", "--editable", checkout)
    check_use(python, tmp_path / "user", checkout)
    script = "from importlib.util import find_spec; print(find_spec('profiles'), find_spec('frontends'))"
    assert run(python, "-c", script, cwd=tmp_path).split() == ["None", "None"]
