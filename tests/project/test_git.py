"""Finding a repository, and asking it about files, with a real git."""

import os

import pytest

from cfgprob.project.git import GitError, GitMissing, find_repository, open_repository
from tests.repositories import commit, git
from tests.tools import write_files


def names(repository, paths):
    return sorted(repository.relative(path) for path in paths)


@pytest.fixture
def clone(tmp_path):
    return commit(tmp_path / "clone", {"backend/src/A.java": "", "backend/out/B.java": "", "README": ""})


def test_ignoring_applies_to_untracked_files_only(clone):
    write_files(clone, {".gitignore": "out/\n", "backend/out/C.java": "", "backend/src/New.java": ""})
    write_files(clone, {".git/info/exclude": "Mine.java\n", "backend/src/Mine.java": ""})
    repository = open_repository(clone / "backend")
    tracked = ["backend/out/B.java", "backend/src/A.java"]
    assert names(repository, repository.tracked_files(clone / "backend")) == tracked
    assert names(repository, repository.kept_files(clone / "backend")) == [*tracked, "backend/src/New.java"]


def test_odd_names_are_taken_literally(tmp_path, monkeypatch):
    odd = ["[a]*/line\nbreak.java", '[a]*/é "x".java']
    clone = commit(tmp_path / "top\nfolder ", dict.fromkeys([*odd, "ab/A.java"], ""))
    monkeypatch.setenv("GIT_GLOB_PATHSPECS", "1")
    repository = open_repository(clone)
    assert names(repository, repository.kept_files(clone / "[a]*")) == odd


@pytest.mark.parametrize(
    "variables",
    [
        {"GIT_INDEX_FILE": ".git/index"},
        {"GIT_DIR": ".git"},
        {"GIT_DIR": "{clone}/.git", "GIT_INDEX_FILE": "{clone}/.git/index"},
        {"GIT_DIR": "{clone}/.git", "GIT_WORK_TREE": "."},
        {"GIT_DIR": "{other}/.git"},
        {"GIT_DIR": "{other}/.git", "GIT_WORK_TREE": "{other}"},
    ],
)
def test_a_hook_that_has_changed_its_folder(clone, tmp_path, monkeypatch, variables):
    other = commit(tmp_path / "other", {"Other.java": ""})
    for name, value in variables.items():
        monkeypatch.setenv(name, value.format(clone=clone, other=other))
    monkeypatch.chdir(clone / "backend")
    repository = open_repository(".")
    assert repository.root == str(clone)
    assert names(repository, repository.tracked_files("src")) == ["backend/src/A.java"]


@pytest.mark.parametrize("is_inside_another", [False, True])
def test_a_work_tree_that_only_the_variables_name(clone, tmp_path, monkeypatch, is_inside_another):
    (clone / ".git").rename(tmp_path / "store")
    if is_inside_another:
        git(tmp_path, "init")
    monkeypatch.chdir(clone / "backend")
    monkeypatch.setenv("GIT_DIR", "../../store")
    monkeypatch.setenv("GIT_WORK_TREE", "..")
    repository = open_repository("src")
    assert names(repository, repository.tracked_files("src")) == ["backend/src/A.java"]


def test_a_linked_worktree_reached_through_a_link(clone, tmp_path):
    git(clone, "worktree", "add", tmp_path / "linked")
    (tmp_path / "link").symlink_to("linked")
    repository = open_repository(tmp_path / "link" / "backend")
    assert repository.tracked_files(tmp_path / "link/backend/src") == {str(tmp_path / "linked/backend/src/A.java")}


def test_the_repositorys_file_monitor_is_not_started(clone):
    git(clone, "config", "core.fsmonitor", "touch started; false")
    assert len(open_repository(clone).kept_files(clone)) == 3
    assert not (clone / "started").exists()


def test_no_repository_and_no_git(clone, tmp_path, monkeypatch):
    assert find_repository(tmp_path) is None
    with pytest.raises(GitError, match="work tree"):
        open_repository(clone / ".git")
    monkeypatch.setenv("PATH", os.devnull + "-absent")
    assert find_repository(clone) is None
    with pytest.raises(GitMissing):
        open_repository(clone)
