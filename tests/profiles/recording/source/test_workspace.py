"""What a recording says of code that it could not see, of a command that has failed, and where files are protected."""

import re
from pathlib import Path

import pytest

from cfgprob.profiles.recording.choice import Choice
from cfgprob.profiles.recording.source.diagnosis import explain_failure
from cfgprob.profiles.recording.source.workspace import Workspace
from tests.profiles.recording.source.running import COMPILE, JAVA, JAVAC, read_methods, record
from tests.tools import cfgprob, write_files
from tests.windows import refuse_like_windows

MODULES = {
    "tax/src/tax/Vat.java": "package tax; public class Vat { public static int on(int n) { return n / 5; } }",
    "till/src/till/Till.java": "package till; class Till { public static void main(String[] a) { } }",
    "till/src/till/back/Refund.java": "package till.back; class Refund { int of(int n) { return -n; } }",
}
NAMESAKES = """import java.util.function.*;
class Tags {
    static boolean loud = Boolean.getBoolean("a") ? true : false;
    static boolean loud(int n) { return n > 0; }
    static IntUnaryOperator tag = n -> { if (n > 0) return 1; return 0; };
    static void tag(int n) { IntUnaryOperator own = m -> m + 1; tag.applyAsInt(own.applyAsInt(own.applyAsInt(n))); }
    public static void main(String[] a) { tag(1); loud(1); loud(2); loud(3); }
}"""


def calls_in(profile):
    return {name: method.calls for name, method in read_methods(profile).items()}


@pytest.mark.parametrize("out", ["out", "{tmp}/elsewhere"])
def test_a_module_that_was_not_compiled_is_unknown_and_not_zero(tmp_path, out):
    project, out = write_files(tmp_path / "project", MODULES), out.format(tmp=tmp_path)
    done = record(project, f"{JAVAC} -d {out} $(find till -name '*.java') && {JAVA} -cp {out} till.Till")
    assert calls_in(project / "profile.yaml") == {"till.Till.main(String[])": 1, "till.back.Refund.of(int)": 0}
    assert "tax/src/tax/Vat.java: the command did not compile this file." in done.stderr


def test_a_field_and_a_method_of_one_name_stay_apart_even_when_merged(tmp_path):
    record(write_files(tmp_path, {"Tags.java": NAMESAKES}), f"{JAVA} Tags.java")
    cfgprob("profile", "merge", "profile.yaml", "profile.yaml", "-o", "twice.yaml", cwd=tmp_path)
    expected = {"Tags.loud": 1, "Tags.loud(int)": 3, "Tags.tag$lambda1": 1, "Tags.tag(int)$lambda1": 2}
    assert calls_in(tmp_path / "profile.yaml").items() >= expected.items()
    assert calls_in(tmp_path / "twice.yaml").items() >= {(name, 2 * calls) for name, calls in expected.items()}
    cfgprob("analyze", "Tags.java", "--profile", "twice.yaml", "--strict", cwd=tmp_path)


def test_the_counts_outlive_a_profile_that_cannot_be_saved(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    project, blocked = write_files(tmp_path / "project", MODULES), tmp_path / "blocked"
    script = f"{COMPILE} && {JAVA} -cp out till.Till && touch {blocked}"
    said = record(project, script, output=blocked / "profile.yaml", status=2).stderr
    cfgprob("record", "--work", re.search(r"--work (\S+)", said)[1], "-o", "profile.yaml", cwd=project)
    assert calls_in(project / "profile.yaml")["till.Till.main(String[])"] == 1


def test_read_only_files_where_they_cannot_be_deleted(tmp_path, monkeypatch):
    project = write_files(tmp_path / "project", {**MODULES, "settings.gradle": "", "README": ""})
    originals = [path for path in project.rglob("*") if path.is_file()]
    for path in originals:
        path.chmod(0o444)
    refuse_like_windows(monkeypatch)
    workspace = Workspace(tmp_path / "work")
    for _ in range(2):  # The second time, the first copy must be removed.
        workspace.clear(project)
        assert workspace.prepare(project, Choice(list(MODULES))) == (3, [])
    (workspace.copy_of(project) / "link").symlink_to(project / "README")
    workspace.remove()
    assert not workspace.folder.exists()
    assert {path.stat().st_mode & 0o777 for path in originals} == {0o444}


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "the compiler or a plugin may reject them"),
        ({"app/pom.xml": "<arg>-Werror</arg>"}, "takes warnings for errors (app/pom.xml)"),
        ({"build.gradle.kts": 'id("net.ltgt.errorprone")'}, "Error Prone has checks that no annotation turns off"),
        ({"out/$Cfgprob0123456789.class": ""}, "each file has gained a class named $Cfgprob"),
        ({"target/surefire-reports/T.txt": "Architecture Violation: Class <a.$Cfgprob01>"}, "an ArchUnit rule rejects"),
        ({"build/test-results/test/T.xml": "NoClassDefFoundError: a/$Cfgprob01$Counts"}, "a class was loaded apart"),
    ],
)
def test_a_failure_gets_its_likely_cause_and_the_agent_as_remedy(tmp_path, files, cause):
    message = explain_failure(write_files(tmp_path, files), Path(tmp_path, "counts"), False).message
    assert cause in message and "`--counters agent`" in message
