"""Git works in the copy, and whatever it does there leaves the user's repository as it was."""

import pytest

from cfgprob.profiles.recording.running.commands import run_command
from cfgprob.profiles.recording.running.copying import copy_project
from tests.repositories import commit, git
from tests.tools import write_files

BUILD = """echo counters >> A.java; git rev-parse HEAD > seen && git add -u && git checkout -q . &&
git -c user.name=test -c user.email=test@example.invalid commit -qm Format && git tag built && git worktree repair"""


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and "work" not in path.parts}


def clone(main):
    return main


def linked_worktree(main):
    git(main, "worktree", "add", main.parent / "linked")
    git(main, "pack-refs", "--all")
    return commit(main.parent / "linked", {"B.java": ""})


def clone_with_a_worktree(main):
    git(main, "worktree", "add", main.parent / "linked")
    return main


def submodule(main):
    top = commit(main.parent / "top", {"README": ""})
    git(top, "-c", "protocol.file.allow=always", "submodule", "add", main, "inner")
    return top / "inner"


def clone_that_names_its_work_tree(main):
    git(main, "config", "core.worktree", main)
    return main


def clone_with_a_linked_store(main):
    (main / ".git").rename(main.parent / "store")
    (main / ".git").symlink_to(main.parent / "store")
    return main


@pytest.mark.parametrize(
    "make",
    [
        clone,
        linked_worktree,
        clone_with_a_worktree,
        submodule,
        clone_that_names_its_work_tree,
        clone_with_a_linked_store,
    ],
)
def test_a_build_that_commits_from_within_a_hook(tmp_path, monkeypatch, make):
    project = make(commit(tmp_path / "main", {"A.java": "class A {}\n"}))
    head, store = git(project, "rev-parse", "HEAD", "--absolute-git-dir").split()
    write_files(project, {"A.java": "class A { int edited; }\n", f"{store}/index.lock": ""})
    monkeypatch.setenv("GIT_DIR", store)
    monkeypatch.setenv("GIT_INDEX_FILE", f"{store}/index")
    monkeypatch.setenv("GIT_WORK_TREE", str(project))
    before, copy = snapshot(tmp_path), tmp_path / "work" / "project" / "copy"
    assert not copy_project(project, copy, tmp_path / "work")
    assert run_command(["sh", "-c", BUILD], project, copy) == 0
    assert (copy / "seen").read_text().strip() == head
    assert git(copy, "show", "built:A.java").endswith("counters\n")
    assert snapshot(tmp_path) == before


def test_a_work_folder_inside_the_repository_does_not_lead_to_it(tmp_path):
    project = commit(tmp_path, {"backend/A.java": ""}) / "backend"
    before, copy = snapshot(write_files(project, {"A.java": "edited"}).parent), project / "work" / "project" / "copy"
    copy_project(project, copy, project / "work")
    assert run_command(["git", "add", "-u"], project, copy) != 0
    assert snapshot(tmp_path) == before
