"""Each fault gets a message that names its cause, and leaves the user's files and profile as they were."""

import os

import pytest

from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.java.probes import is_test
from cfgprob.profiles.recording.running.copying import copy_project
from tests.profiles.recording.source.running import COMPILE, RECORD, record
from tests.tools import cfgprob, write_files

EARLIER = "version: 1\n"


@pytest.fixture
def project(tmp_path):
    folder = write_files(tmp_path / "project", {"A.java": "class A { void f() { g(); } }", "profile.yaml": EARLIER})
    yield folder
    assert (folder / "profile.yaml").read_text() == EARLIER


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--", "no-such-program"], "no-such-program: command not found"),
        (["--", "true"], "ran no counted code"),
        ([], "give a command"),
        (["--exclude", "A.java", "true"], "nothing to count"),
        (["--work", "..", "true"], "holds the project"),
        (["--work", "A.java", "true"], "is no work folder"),
        (["--work", "missing"], "is no work folder"),
        (["-o", "A.java", "true"], "cannot be written here"),
    ],
)
def test_unusable_calls(project, arguments, cause):
    assert cause in cfgprob(*RECORD, "-o", "profile.yaml", *arguments, cwd=project, status=2).stderr


def test_a_copy_that_does_not_compile(project):
    errors = record(project, COMPILE, status=1).stderr
    assert "A.java:1: error" in errors and "the copy did not compile" in errors


def test_count_files_that_are_cut_damaged_or_foreign(project, tmp_path):
    cfgprob("record", "--work", tmp_path / "work", "true", cwd=project)
    line = "cfgprob counts 1\n0123456789abcdef 1:5"
    causes = {line: "cut short", "": "cut short", line + ":\nend\n": "damaged", line + "\nend\n": "another project"}
    for text, cause in causes.items():
        write_files(tmp_path, {"one.counts": text})
        options = "--work", tmp_path / "work", "--counts", tmp_path / "one.counts"
        errors = cfgprob("record", *options, "-o", "profile.yaml", cwd=project, status=2).stderr
        assert "one.counts" in errors and cause in errors


def test_nothing_in_the_copy_leads_back_to_the_project(tmp_path):
    files = {"pom.xml": "", "target/A.class": "", "src/target/A.java": "", ".git/HEAD": "", ".git/objects/ab/c": ""}
    project, copy = write_files(tmp_path / "project", files), tmp_path / "work" / "copy"
    (project / "inside").symlink_to(project / "src")
    (project / "B.java").symlink_to(write_files(tmp_path, {"B.java": "class B {}"}) / "B.java")
    assert not copy_project(project, copy, tmp_path / "work")
    assert sorted(os.listdir(copy)) == [".git", "B.java", "inside", "pom.xml", "src"]
    assert (copy / "inside" / "target" / "A.java").resolve() == copy / "src" / "target" / "A.java"
    assert not (copy / "B.java").is_symlink()
    assert os.listdir(copy / ".git" / "objects") == ["info"]


@pytest.mark.parametrize(
    ("path", "text", "expected"),
    [
        ("core/src/test/java/a/A.java", "package a;", True),
        ("src/integrationTest/java/a/A.java", "package a;", True),
        ("src/it/one/src/main/java/a/A.java", "package a;", True),
        ("src/main/resources/A.java", "", True),
        ("src/a/A.java", "package a;\nimport org.junit.Test;", True),
        ("core-test/src/main/java/a/A.java", "package a;\nimport org.junit.Test;", False),
        ("src/it/test/A.java", "package it.test;", False),
    ],
)
def test_what_counts_as_a_test_source(path, text, expected):
    assert is_test(JavaSource(path, text)) == expected
