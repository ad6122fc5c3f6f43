"""Real builds of the copy."""

import os
import shutil
import subprocess

import cfgprob
from tests.profiles.recording.source.running import JAVA, JAVAC, RECORD, read_methods, record
from tests.tools import ROOT, need, write_files
from tests.tools import cfgprob as run

LIBRARY = 'package a; public class A { public static String f(int n) { return n > 2 ? "é" : "-"; } }'
MAIN = """package b;
public class B { public static void main(String[] x) { for (int i = 0; i < 5; i++) a.A.f(i); } } // the end"""
QUICK = {"MAVEN_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}
PARENT = """<project><modelVersion>4.0.0</modelVersion>
<groupId>example</groupId><artifactId>all</artifactId><version>1</version><packaging>pom</packaging>
<modules><module>shop</module><module>other</module></modules></project>"""
LICENCE_CHECK = """<plugin><groupId>org.apache.rat</groupId><artifactId>apache-rat-plugin</artifactId>
<version>0.16.1</version><executions><execution><phase>validate</phase><goals><goal>check</goal></goals></execution>
</executions></plugin></plugins>"""
GRADLE = """apply plugin: 'java'
task checkstyleMain { doLast { throw new GradleException('style') } }
task go(type: JavaExec, dependsOn: checkstyleMain) { classpath = sourceSets.main.runtimeClasspath; main = 'b.B' }
"""


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def assert_library_ran(profile):
    method = read_methods(profile)["a.A.f(int)"]
    assert (method.calls, method.entries[0].when, method.entries[0].counts.true) == (5, "n > 2", 2)


def test_maven_with_two_modules_and_a_licence_check(tmp_path):
    project = write_files(tmp_path / "all", {"pom.xml": PARENT, "other/src/main/java/a/A.java": LIBRARY})
    shop = shutil.copytree(ROOT / "samples" / "shop", project / "shop", ignore=shutil.ignore_patterns("target"))
    pom = (shop / "pom.xml").read_text()
    other = pom.replace(">shop<", ">other<").replace("</plugins>", LICENCE_CHECK)
    before = snapshot(write_files(project, {"other/pom.xml": other}))
    profile = tmp_path / "profile.yaml"
    run(*RECORD, "-o", profile, "--", need("mvn"), "-B", "-q", "test", cwd=project, env=QUICK)
    assert snapshot(project) == before
    methods = read_methods(profile)
    assert methods["shop.Checkout.place(Order)"].calls > 0
    assert methods["a.A.f(int)"].calls == methods["shop.Main.main(String[])"].calls == 0
    assert not [name for name in methods if "Test" in name]
    assert not cfgprob.analyze(project, profile).problems


def test_gradle_with_a_style_check(tmp_path):
    files = {"build.gradle": GRADLE, "src/main/java/a/A.java": LIBRARY, "src/main/java/b/B.java": MAIN}
    project = write_files(tmp_path / "project", files)
    command = need("gradle"), "--no-daemon", "--offline", "-q", "-g", tmp_path / "home", "go"
    run(*RECORD, "-o", "profile.yaml", "--", *command, cwd=project)
    assert_library_ran(project / "profile.yaml")
    assert sorted(os.listdir(project)) == ["build.gradle", "profile.yaml", "src"]


def test_named_modules_in_a_legacy_encoding_by_absolute_paths(tmp_path):
    files = {
        "src/a/module-info.java": "module a { exports a; }",
        "src/a/a/A.java": LIBRARY.encode("cp1252"),
        "src/b/module-info.java": "module b { requires a; }",
        "src/b/b/B.java": MAIN.replace("a.A.f(i)", 'System.out.print(a.A.f(i).hashCode() + " ")'),
    }
    project = write_files(tmp_path / "my project", files)
    javac = JAVAC.replace("UTF-8", "cp1252")
    script = f"{javac} -d '{project}/out' --module-source-path '{project}/src' -m a,b && {JAVA} -p out -m b/b.B"
    assert record(project, script).stdout == "45 45 45 233 233 "
    assert_library_ran(project / "profile.yaml")
    assert not (project / "out").exists()


def test_building_for_java_8_now_and_running_elsewhere(tmp_path):
    project, work = write_files(tmp_path / "project", {"a/A.java": LIBRARY, "b/B.java": MAIN}), tmp_path / "work"
    command = need("javac"), "--release", "8", "-encoding", "UTF-8", "-d", "out", "a/A.java", "b/B.java"
    assert "--counts" in run("record", "--work", work, "--", *command, cwd=project).stderr
    server = shutil.copytree(work / "project" / "project" / "out", tmp_path / "server")
    subprocess.run([need("java"), "-Dcfgprob.counts=counts", "b.B"], cwd=server, check=True)
    shutil.rmtree(project)
    twice = ["--counts", server / "counts", "--counts", shutil.copytree(server / "counts", tmp_path / "again")]
    run("record", "--work", work, *twice, "-o", "profile.yaml", cwd=tmp_path)
    assert_library_ran(tmp_path / "profile.yaml")
