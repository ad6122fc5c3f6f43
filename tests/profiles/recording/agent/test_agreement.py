"""The agent counts what the source recorder does, whichever compiler made the classes."""

import shlex
import shutil

import pytest

from benchmarks.agreement import differences, read_counts
from benchmarks.compilers import COMPILERS
from tests.oracles.generator import generate
from tests.profiles.recording.agent.compiling import compile_what_it_accepts, java_25
from tests.profiles.recording.agent.programs import record
from tests.profiles.recording.source import running
from tests.profiles.recording.source.test_behaviour import RUN_ALL
from tests.tools import FIXTURES, write_files

LACKING_A_COUNT = {
    "AssertFlow.constantAsserts(int)",  # `assert true` has no bytecode.
    "SwitchYield.asCondition(int)",  # Where a loop's condition is a switch, its first tests are not counted apart.
}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """The folder of the cases, and their counts by the source recorder."""
    folder = shutil.copytree(FIXTURES / "java-cases", tmp_path_factory.mktemp("cases") / "cases")
    shutil.copytree(FIXTURES / "recording" / "forms", folder, dirs_exist_ok=True)
    names = " ".join(sorted(path.stem for path in folder.glob("*.java")))
    write_files(folder, {"All.java": RUN_ALL})
    running.record(folder, f"{running.COMPILE} && {running.JAVA} -cp out All {names}", output="source.yaml")
    return folder, read_counts(folder / "source.yaml")


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_java_cases(cases, compiler, tmp_path):
    folder, by_source = cases
    names = [path.stem for path in compile_what_it_accepts(compiler, sorted(folder.glob("*.java")), tmp_path)]
    names.remove("All")
    assert "OldForms" in names
    said = record(folder, "--in-place", "--", *java_25("-cp", tmp_path, "All", *names))
    assert "differs" not in said and "no counts for" not in said.replace("no counts for HugeMethod.nearLimit", "")
    ran = {name: count for name, count in by_source.items() if name[0].partition(".")[0] in names}
    by_agent = read_counts(folder / "profile.yaml")
    assert not differences(ran, by_agent)
    uncounted = [name for name, count in ran.items() if name not in by_agent and count]
    assert {name[0] for name in uncounted} <= LACKING_A_COUNT


@pytest.mark.parametrize("compiler", ["javac-25", "ecj"])
def test_a_generated_program(compiler, tmp_path):
    folder, classes = tmp_path / "plain", tmp_path / "classes"
    sources = [generate(2, methods=40, depth=2).write(folder), folder / "coins" / "Coins.java"]
    run = ["-ea", "coins.Coins", "generated.Generated", "100"]
    script = f"{running.COMPILE} && {running.JAVA} -cp out {shlex.join(run)}"
    running.record(folder, script, "--include", "generated", output="source.yaml")
    assert compile_what_it_accepts(compiler, sources, classes) == sources
    assert "warning" not in record(folder, "--in-place", "--include", "generated", "--", *java_25("-cp", classes, *run))
    by_source, by_agent = read_counts(folder / "source.yaml"), read_counts(folder / "profile.yaml")
    assert len(by_source.keys() & by_agent.keys()) > 500
    assert not differences(by_source, by_agent)
