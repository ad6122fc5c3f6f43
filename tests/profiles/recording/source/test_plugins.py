"""The checks that counters would fail are off in the copy."""

import pytest

from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.java.probes import Vocabulary, add_counters
from cfgprob.profiles.recording.source.plugins import relax_archunit, relax_builds
from tests.profiles.recording.source.running import RECORD, read_methods
from tests.tools import FIXTURES, cfgprob, need, write_files

RULES = "import com.tngtech.archunit.lang.ArchRule;"


def test_a_strict_maven_build(tmp_path):
    """It has Checkstyle behind a property of the POM, Error Prone, final fields from Lombok, and ArchUnit."""
    home = write_files(tmp_path, {".mavenrc": "MAVEN_OPTS='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC'"})
    command = need("mvn"), "-B", "-q", "test"
    project = FIXTURES / "recording" / "strict"
    cfgprob(*RECORD, "-o", tmp_path / "profile.yaml", "--", *command, cwd=project, env={"HOME": str(home)})
    assert read_methods(tmp_path / "profile.yaml")["desk.FeeService.of(int)"].calls == 2


def test_each_maven_config_that_can_be_read_gets_the_switches(tmp_path):
    poms = ["one", "one/module", "one/own", "one/src/it/sample", "two", "linked"]
    copy = write_files(tmp_path / "copy", {f"{folder}/pom.xml": "" for folder in poms})
    write_files(copy, {"one/own/.mvn/maven.config": "-Drevision=7"})
    (copy / "linked/.mvn").symlink_to(write_files(tmp_path / "outside", {"maven.config": "-B"}))
    relax_builds(copy)
    for folder in poms:
        config = copy / folder / ".mvn/maven.config"
        is_off = config.exists() and "-Dcheckstyle.skip=true" in config.read_text().splitlines()
        assert is_off == (folder in ("one", "one/own", "two")), folder
    assert (copy / "one/own/.mvn/maven.config").read_text().startswith("-Drevision=7\n-D")
    assert (tmp_path / "outside/maven.config").read_text() == "-B"


@pytest.mark.parametrize("own", ["test", "main"])
def test_the_users_own_archunit_patterns_stay(tmp_path, own):
    files = {"app/src/test/kotlin/Rules.kt": RULES, f"app/src/{own}/resources/archunit_ignore_patterns.txt": ".*Old.*"}
    relax_archunit(write_files(tmp_path, {"app/pom.xml": "", "lib/src/test/java/A.java": "", **files}))
    patterns = (tmp_path / "app/src/test/resources/archunit_ignore_patterns.txt").read_text()
    assert patterns.splitlines() == [".*Old.*", r".*\$Cfgprob.*"]
    assert not (tmp_path / "lib/src/test/resources").exists()


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("/** A. */ public", '/** A. */ @java.lang.SuppressWarnings("all") public'),
        ('@Deprecated @SuppressWarnings("a")', '@Deprecated @SuppressWarnings({"all","a"})'),
        ("final @java.lang.SuppressWarnings(value = B.X)", 'final @java.lang.SuppressWarnings(value = {"all",B.X})'),
        ('@SuppressWarnings({"a", "b"})', '@SuppressWarnings({"all","a", "b"})'),
        ("@SuppressWarnings({})", '@SuppressWarnings({"all"})'),
    ],
)
def test_a_class_never_gets_a_second_suppression(written, expected):
    source = JavaSource("A.java", written + " class A { void f() { g(); } }")
    counted = add_counters(read_java(source, detailed=lambda _: True), Vocabulary([source]), "counts")
    assert counted.text.startswith(expected + " class A {")
