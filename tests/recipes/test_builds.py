"""The recipes for Maven, Gradle and pre-commit, with the real tools."""

import sys

import pytest

from tests.recipes.project import FAILING, FILES, recipe
from tests.repositories import git
from tests.tools import ROOT, cfgprob, need, write_files

MODULES = ("api", "core", "web")  # one with no code, one with tests, and one with neither tests nor figures
FAILURE = "Gate.java:5:13: error: expected reach < 1%"
GATES = "rules: {untested: error, likely-throw: error}"
TEST = "package shop;\nclass GateTest { @org.junit.jupiter.api.Test void passes() { new Gate().pass(1); } }"
MODULE = """<project><modelVersion>4.0.0</modelVersion><artifactId>%s</artifactId>
<parent><groupId>example</groupId><artifactId>shop</artifactId><version>1.0</version></parent></project>"""


def test_maven(run, project):
    listed = "".join(f"<module>{name}</module>" for name in MODULES)
    parent = (ROOT / "samples/shop/pom.xml").read_text().replace("</plugins>", recipe("Maven") + "</plugins>")
    parent = parent.replace("<properties>", f"<packaging>pom</packaging><modules>{listed}</modules><properties>")
    write_files(project, {"pom.xml": parent, "core/src/test/java/shop/GateTest.java": TEST})
    write_files(project, {f"{name}/pom.xml": MODULE % name for name in MODULES})
    write_files(project, {"cfgprob.yaml": FILES["cfgprob.yaml"] + GATES})

    def verify(*options):
        return run(need("mvn"), "-B", "-q", "verify", *options, MAVEN_OPTS="-XX:TieredStopAtLevel=1")

    skipped = verify("-DskipTests")
    assert skipped.returncode == 0, skipped.stdout + skipped.stderr
    assert skipped.stdout.count("Passed: no findings in 1 file") == len(MODULES)
    assert skipped.stderr.count("not judged in this module: `untested`") == len(MODULES)

    write_files(project, FAILING)
    tested = verify("--projects=core")
    assert tested.returncode == 1
    assert FAILURE in tested.stdout
    assert "Coverage weighted by use" in tested.stdout
    assert "[stale-profile]" not in tested.stdout

    whole = run(need("sh"), "-c", recipe("Maven", "sh"))
    assert whole.returncode == 1, whole.stderr
    assert "Coverage weighted by use" in whole.stdout
    assert "in 3 files" in whole.stdout


@pytest.mark.parametrize(
    ("configuration", "status", "message"),
    [
        ("sources: [web]", 0, "nothing to check in this module"),
        ("rules: {likely-throw: error}", 2, "`likely-throw` has nothing to measure"),  # No module has a profile.
    ],
)
def test_a_module_goes_by_the_configuration_of_the_project(project, configuration, status, message):
    write_files(project, {"cfgprob.yaml": configuration, **FAILING})
    assert message in cfgprob("check", "--module=src/main/java", cwd=project / "core", status=status).stderr


def test_gradle(run, project, tmp_path):
    write_files(project, {"settings.gradle": f"include {str(MODULES)[1:-1]}", "build.gradle": recipe("Gradle")})
    write_files(project, {**FAILING, **{f"{name}/build.gradle": "apply plugin: 'java'" for name in MODULES}})
    done = run(need("gradle"), "--no-daemon", "--offline", "-q", "-g", tmp_path / "home", "check")
    assert done.returncode == 1
    assert done.stdout.count(FAILURE) == 1, done.stdout + done.stderr


def test_pre_commit(run, project, tmp_path):
    write_files(project, {".pre-commit-config.yaml": recipe("Before a commit"), **FAILING})
    git(project, "add", "--all")
    done = run(sys.executable, "-m", "pre_commit", "run", PRE_COMMIT_HOME=str(tmp_path / "home"))
    assert done.returncode == 1
    assert FAILURE in done.stdout
