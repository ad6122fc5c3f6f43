"""`cfgprob record -- COMMAND` with the agent."""

import os
import re
import shlex
import shutil

import pytest

import cfgprob
from cfgprob.profiles.recording.agent import jar
from cfgprob.profiles.recording.agent.building import BuildError, build_jar, pack_sources
from tests.profiles.recording.agent.programs import SHOP, calls_in, compile_project, record, sizes_in
from tests.profiles.recording.source.running import COMPILE, JAVA, JAVAC, QUICK
from tests.tools import ROOT, need, need_agent, write_files
from tests.tools import cfgprob as run

RUN = f"{JAVA} -cp out shop.Main"
TEST = """package shop;
class SizesTest { @org.junit.jupiter.api.Test void five() { Main.main(new String[] {"5"}); } }"""
# It waits until counts of its own have been saved, and then ends without running any shutdown hook.
HALT = """import java.nio.file.*;
class Halt {
    public static void main(String[] words) throws Exception {
        while (!Files.newDirectoryStream(Path.of(words[0]), "*.counts").iterator().hasNext()) Thread.sleep(100);
        Runtime.getRuntime().halt(0);
    }
}"""
OWN_ARG_LINE = """<properties><argLine>-Xmx64m</argLine>"""
GRADLE = """apply plugin: 'java'
sourceSets.main.java.srcDirs = ['src']
task go(type: JavaExec) {
    classpath = sourceSets.main.runtimeClasspath; main = 'shop.Main'; args '5'
    outputs.file('build/result'); outputs.cacheIf { true }; doLast { file('build/result').text = 'done' }
}"""


def shell(script):
    return "--", "sh", "-c", script


def test_every_jvm_is_counted_and_the_copy_keeps_its_sources(tmp_path, monkeypatch):
    temporary = tmp_path / 'it\'s a "folder", really'
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    project = write_files(tmp_path / "my project", SHOP)
    unchanged = f"cmp src/shop/Sizes.java - < {shlex.quote(str(write_files(tmp_path, SHOP) / 'src/shop/Sizes.java'))}"
    said = record(project, *shell(f"{unchanged} && {COMPILE} && {RUN} 5 && {RUN} 4"))
    assert "warning" not in said
    assert sizes_in(project) == (9, 3)
    assert calls_in(project) == {
        "shop.Main.main(String[])": 2,
        "shop.Sizes.of(int)": 9,
        "shop.Sizes.never()": 0,
        "shop.Sizes.Unloaded.size()": 0,
        "shop.back.Refund.of(int)": 0,
    }
    assert sorted(os.listdir(project)) == ["profile.yaml", "src"]
    assert os.listdir(temporary) == []


def test_in_place_needs_no_build_and_keeps_the_users_own_jvm_options(tmp_path):
    compile_project(tmp_path, SHOP)
    script = f"{JAVA} -XshowSettings:properties -cp out shop.Main 5 2> settings.txt; exit 3"
    said = record(tmp_path, "--in-place", *shell(script), env={"JAVA_TOOL_OPTIONS": "-Down=kept"}, status=3)
    assert "failed with status 3, but the counts so far are in" in said
    assert sizes_in(tmp_path) == (5, 2)
    assert "own = kept" in (tmp_path / "settings.txt").read_text()


def test_a_jvm_that_never_saves_its_last_counts_gets_a_warning(tmp_path):
    project, work = write_files(tmp_path / "project", {"Halt.java": HALT}), tmp_path / "work"
    said = record(project, "--in-place", "--work", work, *shell(f"{JAVA} Halt.java {work / 'counts'}"))
    assert "warning: the last counts of 1 JVM are not in" in said
    assert calls_in(project) == {"Halt.main(String[])": 1}


def test_only_the_chosen_sources_get_counters(tmp_path):
    project, work = write_files(tmp_path / "project", SHOP), tmp_path / "work"
    options = "--exclude", "Main.java", "--skip", "shop.Sizes.never()", "--skip", "shop.Gone.f()"
    run("record", "--counters", "agent", "--work", work, *options, *shell(f"{COMPILE} && {RUN} 5"), cwd=project)
    [counts] = (work / "counts").iterdir()
    assert re.findall(r'"shape":"\w+","name":"([^"]+)"', counts.read_text()) == ["shop/Sizes"]
    shutil.rmtree(project)
    said = record(tmp_path, "--work", work.rename(tmp_path / "moved"))
    assert calls_in(tmp_path).keys() == {"shop.Sizes.of(int)", "shop.Sizes.Unloaded.size()", "shop.back.Refund.of(int)"}
    assert "--skip shop.Gone.f() matches no method" in said


def test_code_that_was_not_compiled_is_unknown_and_not_zero(tmp_path):
    said = record(write_files(tmp_path, SHOP), *shell(f"{JAVAC} -d out src/shop/*.java && {RUN} 5"))
    assert "shop.back.Refund.of(int)" not in calls_in(tmp_path)
    assert "src/shop/back/Refund.java: the classes of this file were not in sight" in said


def test_classes_without_debug_information_get_their_remedy(tmp_path):
    compile_project(tmp_path, SHOP, "-g:none")
    said = record(tmp_path, "--in-place", *shell(f"{RUN} 5"), status=2)
    assert "src/shop/Sizes.java: shop.Sizes was loaded without counters" in said and "without -g:none" in said
    assert not (tmp_path / "profile.yaml").exists()


def test_twins_in_one_folder_of_classes_are_told_apart_by_their_code(tmp_path):
    other = "package shop; public class Sizes { int other() { return 0; } }"
    compile_project(write_files(tmp_path, {"old/shop/Sizes.java": other}), SHOP)
    record(tmp_path, "--in-place", *shell(f"{RUN} 5"))
    calls = calls_in(tmp_path)
    assert calls["shop.Sizes.of(int) @ src/shop/Sizes.java"] == 5
    assert not [name for name in calls if "old/" in name]

    write_files(tmp_path, {"old/shop/Sizes.java": SHOP["src/shop/Sizes.java"]})
    assert "it is not clear whether it was compiled from" in record(tmp_path, "--in-place", *shell(f"{RUN} 5"))
    assert not [name for name in calls_in(tmp_path) if "Sizes" in name]


def test_maven_with_an_arg_line_of_its_own(tmp_path):
    pom = (ROOT / "samples/shop/pom.xml").read_text()
    assert "<properties>" in pom
    files = {name.replace("src/", "src/main/java/"): text for name, text in SHOP.items()}
    files |= {"src/test/java/shop/SizesTest.java": TEST, "pom.xml": pom.replace("<properties>", OWN_ARG_LINE)}
    record(write_files(tmp_path, files), "--", need("mvn"), "-B", "-q", "test", env={"MAVEN_OPTS": QUICK})
    assert sizes_in(tmp_path) == (5, 2)
    assert not [name for name in calls_in(tmp_path) if "Test" in name]
    assert not cfgprob.analyze(tmp_path, tmp_path / "profile.yaml").problems


def test_gradle_runs_what_its_build_cache_already_has(tmp_path):
    files = {**SHOP, "build.gradle": GRADLE, "gradle.properties": "org.gradle.caching=true"}
    project = write_files(tmp_path / "project", files)
    gradle = shlex.join([need("gradle"), "--no-daemon", "--offline", "-q", "-g", str(tmp_path / "home"), "go"])
    record(project, *shell(f"{gradle} && rm -r build && {gradle}"))
    assert sizes_in(project) == (10, 4)


def test_the_counts_outlive_a_profile_that_cannot_be_saved(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    project, blocked = compile_project(tmp_path / "project", SHOP).parent, tmp_path / "blocked"
    said = record(project, "-o", blocked / "p.yaml", "--in-place", *shell(f"{RUN} 5 && touch {blocked}"), status=2)
    record(project, "--work", re.search(r"--work (\S+)", said)[1])
    assert sizes_in(project) == (5, 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["true"], "ran no counted code"),
        (["--exclude", "src", "true"], "nothing to count"),
        (["--in-place"], "give a command"),
        (["--in-place", "--counters", "source", "true"], "neither --in-place nor --pid"),
        (["--counts", ".", "true"], "leave one out"),
        (["--counts", ".", "--counters", "source"], "need the --work folder"),
        (["--counts", "."], "there are no count files"),
        (["--counts", "missing"], "no such count file or folder"),
        (["--duration", "5s", "true"], "name that with --pid"),
        (["--pid", "7", "--duration", "soon"], "is no length of time"),
        (["--pid", "7", "true"], "leave out the command"),
    ],
)
def test_unusable_calls(tmp_path, arguments, cause):
    assert cause in record(write_files(tmp_path, SHOP), *arguments, status=2)
    assert not (tmp_path / "profile.yaml").exists()


def test_a_checkout_gets_a_new_jar_when_the_agents_sources_change(tmp_path, monkeypatch):
    current = need_agent()
    for name in ("pom.xml", "src/main"):
        copy = shutil.copytree if name == "src/main" else shutil.copy
        copy(ROOT / "agent" / name, tmp_path / name)
    monkeypatch.setattr(jar, "_IN_CHECKOUT", tmp_path)
    shutil.copytree(current.parent, tmp_path / "target/jars" / current.parent.name)
    monkeypatch.setenv("PATH", "")
    assert jar.find_jar(tmp_path).read_bytes() == current.read_bytes()
    write_files(tmp_path, {"src/main/java/New.java": "class New {}"})
    with pytest.raises(BuildError, match="Maven is not installed"):
        jar.find_jar(tmp_path)


def test_a_build_that_fails_gives_mavens_reason(tmp_path):
    need("mvn")
    with pytest.raises(BuildError, match=r"Maven failed .*POM"):
        build_jar(pack_sources(write_files(tmp_path, {"pom.xml": "<project>"})), tmp_path / "agent.jar")
    assert os.listdir(tmp_path) == ["pom.xml"]
