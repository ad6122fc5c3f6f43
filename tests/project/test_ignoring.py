"""A search leaves out just what git ignores, with git and without it."""

import os
import random

import pytest

import cfgprob
from cfgprob.project.discovery import find_files
from tests.repositories import commit, git
from tests.tools import write_files

CLASS = "class A { void m() { a(); } }"


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)


def found(*paths):
    return sorted(file.path for file in find_files(paths)[0])


def test_random_patterns_leave_out_what_git_leaves_out(tmp_path, monkeypatch):
    folders = ["", "a/", "a/b/", "a/b/a/", "b/", "b/c d/"]
    write_files(tmp_path, {f"{folder}{name}.java": CLASS for folder in folders for name in ("A", "B1", "#")})
    git(tmp_path, "init")
    patterns = ["*", "*/", "*.java", "a", "a/", "/a", "a/*", "a/**", "**/b", "a/**/A.java", "b/*/", "?.java", "c d/ "]
    patterns += ["[A-B]*", "[!A].java", "*[[:digit:]].java", "#.java", "\\#.java", "[", "[z-a]", "/*.java", "**", "a**"]
    chance = random.Random(1)
    lists = [["*", "!*/", "!*.java"], ["a/**", "!a/b/", "!a/b/*.java"]]
    lists += [[chance.choice(["", "!"]) + each for each in chance.sample(patterns, 4)] for _ in range(60)]
    for lines in lists:
        write_files(tmp_path, {".gitignore": "\n".join(lines), "a/.gitignore": "!" + chance.choice(patterns)})
        kept = sorted(git(tmp_path, "ls-files", "-o", "--exclude-standard", "--", "*.java").splitlines())
        assert found(".") == kept, lines
        with monkeypatch.context() as without_git:
            without_git.setenv("PATH", "")
            assert found(".") == kept, lines


def test_a_tracked_file_is_read_though_a_pattern_names_it(tmp_path):
    commit(tmp_path, {"src/gen/Kept.java": CLASS, "src/A.java": CLASS})
    write_files(tmp_path, {".gitignore": "gen/", "src/gen/New.java": CLASS})
    assert found(".") == found("src") == ["src/A.java", "src/gen/Kept.java"]


def test_the_user_s_own_excludes_count(tmp_path):
    commit(tmp_path, {"A.java": CLASS})
    write_files(tmp_path, {".git/info/exclude": "B.java", "mine": "C.java", "B.java": CLASS, "C.java": CLASS})
    git(tmp_path, "config", "core.excludesFile", tmp_path / "mine")
    assert found(".") == ["A.java"]


def test_a_named_folder_inside_an_ignored_one_is_read(tmp_path):
    commit(tmp_path, {".gitignore": "gen/", "src/A.java": CLASS, "gen/x/B.java": CLASS})
    assert found("gen/x") == ["gen/x/B.java"]
    assert found("gen/x", "src") == ["gen/x/B.java", "src/A.java"]


def test_a_submodule_has_its_own_rules(tmp_path):
    commit(tmp_path / "lib", {".gitignore": "B.java", "A.java": CLASS, "B.java": CLASS})
    commit(tmp_path, {".gitignore": "A.java\nC.java", "A.java": CLASS, "lib/C.java": CLASS})
    assert found(".") == found("lib") == ["lib/A.java", "lib/C.java"]


def test_a_hook_s_variables_do_not_mislead_it_in_a_subfolder(tmp_path, monkeypatch):
    commit(tmp_path, {"app/gen/Kept.java": CLASS})
    write_files(tmp_path, {".gitignore": "gen/", "app/gen/New.java": CLASS})
    monkeypatch.chdir(tmp_path / "app")
    monkeypatch.setenv("GIT_DIR", str(tmp_path / ".git"))
    monkeypatch.setenv("GIT_INDEX_FILE", ".git/index")
    assert found(".") == ["gen/Kept.java"]


def test_a_project_that_is_reached_through_a_link_keeps_its_rules(tmp_path):
    commit(tmp_path / "real", {".gitignore": "/src/B.java", "src/A.java": CLASS, "src/B.java": CLASS})
    (tmp_path / "link").symlink_to("real")
    assert found("link/src") == ["link/src/A.java"]


def test_exclusions_can_be_an_allow_list(tmp_path):
    write_files(tmp_path, {"a/b/Keep.java": CLASS, "a/b/Drop.java": CLASS})
    report = cfgprob.analyze(".", exclude=["*", "!*/", "!Keep.java"])
    assert [file.path for file in report.files] == ["a/b/Keep.java"]
