"""The agent counts classes that have JaCoCo's probes in them. `JacocoIT` checks that JaCoCo's report stays right."""

import os
import subprocess

from tests.profiles.recording.agent.programs import compile_project, java, record
from tests.profiles.recording.source.running import QUICK, read_methods
from tests.tools import ROOT, need

PROGRAMS = ROOT / "agent/src/test/programs"
JACOCO = "org.jacoco:org.jacoco.agent:0.8.16:jar:runtime"


def download_jacoco(folder):
    goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy"
    command = [need("mvn"), "-B", "-q", goal, f"-Dartifact={JACOCO}", f"-DoutputDirectory={folder}"]
    subprocess.run(command, cwd=folder, env={**os.environ, "MAVEN_OPTS": QUICK}, check=True)
    [jar] = folder.glob("*.jar")
    return jar


def test_jacocos_probes_do_not_change_the_profile(tmp_path, tmp_path_factory):
    jacoco = download_jacoco(tmp_path_factory.mktemp("jacoco"))
    sources = sorted(PROGRAMS.glob("counts/java8/*.java"))
    files = {f"src/{file.name}": file.read_text() for file in [*sources, PROGRAMS / "jvm/RunAll.java"]}
    program = ["-cp", compile_project(tmp_path, files), "RunAll", *(file.stem for file in sources)]

    record(tmp_path, "--in-place", "--", *java(*program))
    alone = (tmp_path / "profile.yaml").read_text()
    said = record(tmp_path, "--in-place", "--", *java(f"-javaagent:{jacoco}", *program))

    assert b"Loops" in (tmp_path / "jacoco.exec").read_bytes()
    assert "warning" not in said
    assert (tmp_path / "profile.yaml").read_text() == alone
    assert read_methods(tmp_path / "profile.yaml")["Loops.depth(int)"].calls == 16
