"""However cfgprob is installed, it owns only its own name, has its data files, and shows mypy its types.

Each installation is made without a C compiler, which is quick, and which must work too. So must one without Maven.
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
AGENT = Path("profiles/recording/agent")
PROGRAM = {"A.java": "class A { public static void main(String[] all) {} }"}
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
    shutil.copytree(ROOT / "agent", folder / "agent", ignore=shutil.ignore_patterns("target"))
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


def check_agent(python, folder):
    """Returns the jar that `cfgprob agent` names, once it has counted a program."""
    jar = Path(run(python, "-m", "cfgprob", "agent", cwd=folder).removesuffix("\n"))
    program = write_files(folder / "program", PROGRAM)
    run(need("java"), f"-javaagent:{jar}=counts=counts", "A.java", cwd=program)
    [counts] = (program / "counts").iterdir()
    assert '{"counts":' in counts.read_text()
    return jar


def list_shipped(root):
    files = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
    return {path for path in files if "__pycache__" not in path.parts and path.suffix not in (".so", ".c")}


def test_a_wheel_built_from_the_sdist_has_every_file_under_one_name(checkout, tmp_path):
    need("mvn")
    script = f"from setuptools.build_meta import build_sdist; build_sdist({str(tmp_path)!r})"
    run(sys.executable, "-c", script, cwd=checkout)
    python, packages = install(tmp_path / "venv", *tmp_path.glob("*.tar.gz"))
    assert [each.name for each in packages.iterdir() if each.suffix not in (".pth", ".dist-info")] == ["cfgprob"]
    wanted = list_shipped(checkout / "cfgprob")
    wanted |= {name / path for name in ("frontends", "profiles") for path in list_shipped(checkout / name)}
    wanted |= {AGENT / "cfgprob-agent.jar", AGENT / "agent-sources.zip"}
    assert list_shipped(packages / "cfgprob") == wanted
    assert check_agent(python, tmp_path).is_relative_to(packages)
    check_use(python, tmp_path / "user", packages)


def test_a_git_url_installs_where_git_makes_no_symbolic_links(checkout, tmp_path, monkeypatch):
    """That is git's default on Windows."""
    for name, value in (("COUNT", "1"), ("KEY_0", "core.symlinks"), ("VALUE_0", "false")):
        monkeypatch.setenv(f"GIT_CONFIG_{name}", value)
    need("mvn")
    python, packages = install(tmp_path / "venv", f"git+{checkout.as_uri()}")
    check_use(python, tmp_path / "user", packages)
    assert check_agent(python, tmp_path).is_relative_to(packages)


def test_without_maven_the_agent_is_built_on_first_use(checkout, tmp_path, monkeypatch):
    need("mvn")
    tools = tmp_path / "tools"
    tools.mkdir()
    for name in ("git", "java"):
        (tools / name).symlink_to(need(name))
    monkeypatch.setenv("CFGPROB_CACHE_DIR", str(tmp_path / "cache"))
    with monkeypatch.context() as without_maven:
        without_maven.setenv("PATH", str(tools))
        without_maven.delenv("PYTHONPATH", raising=False)
        python, _ = install(tmp_path / "venv", f"git+{checkout.as_uri()}")
        refused = subprocess.run([python, "-m", "cfgprob", "agent"], cwd=tmp_path, capture_output=True, text=True)
        assert (refused.returncode, refused.stdout) == (2, "")
        assert "the agent cannot be built: Maven is not installed" in refused.stderr
        record = [python, "-m", "cfgprob", "record", "-o", "p.yaml", "--", "java", "A.java"]
        said = subprocess.run(record, cwd=write_files(tmp_path / "A", PROGRAM), capture_output=True, text=True).stderr
        assert "Maven is not installed" in said and "--counters source" in said and "1 of 1 method ran" in said
    jar = check_agent(python, tmp_path)
    assert jar.is_relative_to(tmp_path / "cache")
    monkeypatch.setenv("PATH", str(tools))  # Once it is built, Maven is no longer needed.
    assert run(python, "-m", "cfgprob", "agent", cwd=tmp_path) == f"{jar}\n"


def test_an_editable_installation_uses_the_checkout_and_exposes_nothing_else_of_it(checkout, tmp_path):
    python, _ = install(tmp_path / "venv", "--editable", checkout)
    check_use(python, tmp_path / "user", checkout)
    script = "from importlib.util import find_spec; print(find_spec('profiles'), find_spec('frontends'))"
    assert run(python, "-c", script, cwd=tmp_path).split() == ["None", "None"]
