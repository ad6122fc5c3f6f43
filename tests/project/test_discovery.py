import zipfile

import pytest

import cfgprob
from cfgprob.project.discovery import find_files
from tests.tools import write_files

CLASS = "class A { void m() { a(); } }"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found(*paths):
    files, problems = find_files(paths)
    assert problems == []
    return [file.path for file in files]


def test_what_git_ignores_is_left_out_unless_it_is_named(tmp_path):
    files = dict.fromkeys(["src/A.java", "src/gen/B.java", "src/CStub.java", "src/in/DStub.java", ".git/E.java"], CLASS)
    write_files(tmp_path, {**files, ".gitignore": "gen/\n*Stub.java\n", "src/in/.gitignore": "!DStub.java"})
    assert found(".") == found("src") == ["src/A.java", "src/in/DStub.java"]
    assert found("src/gen", "src/CStub.java") == ["src/gen/B.java", "src/CStub.java"]


def test_build_output_is_left_out_but_not_a_package_of_that_name(tmp_path):
    files = {
        "pom.xml": "",
        "target/generated/A.java": CLASS,
        "lib/build/p/A.java": "package p;",
        "src/p/build/A.java": "package p.build;",
    }
    write_files(tmp_path, files)
    assert found(".") == ["src/p/build/A.java"]


def test_a_loop_of_links_and_a_repeated_path_give_each_file_once(tmp_path):
    write_files(tmp_path, {"src/A.java": CLASS})
    (tmp_path / "src/loop").symlink_to(tmp_path / "src")
    assert found("src", "src/A.java", ".") == ["src/A.java"]


def test_a_broken_link_is_a_problem_and_the_rest_goes_on(tmp_path):
    write_files(tmp_path, {"A.java": CLASS})
    (tmp_path / "B.java").symlink_to("gone")
    report = cfgprob.analyze(".")
    assert ([file.path for file in report.files], [each.path for each in report.problems]) == (["A.java"], ["B.java"])


def test_a_sources_archive_is_read_in_place(tmp_path):
    with zipfile.ZipFile("lib-sources.jar", "w") as archive:
        archive.writestr("p/A.java", CLASS)
        archive.writestr("p/notes.txt", "")
    for path in ("lib-sources.jar", "lib-sources.jar!/p", "lib-sources.jar!/p/A.java"):
        [file] = cfgprob.analyze(path).files
        assert (file.path, file.methods[0].id) == ("lib-sources.jar!/p/A.java", "A.m()")


def test_exclusions_are_patterns(tmp_path):
    write_files(tmp_path, {"main/A.java": CLASS, "test/A.java": CLASS})
    assert [file.path for file in cfgprob.analyze(".", exclude=["test/"]).files] == ["main/A.java"]
