"""Which files `diff` compares, and with what content, in each kind of clone."""

import os
import sys
from pathlib import Path

import pytest

from cfgprob.analysis.changes.sides import base_evidence, choose_sides, find_absent, find_revision
from cfgprob.frontends.problems import InputError
from cfgprob.project.configuration import Configuration
from cfgprob.project.project import open_project
from tests.repositories import commit, git
from tests.tools import ROOT, write_files
from tests.windows import ignore_case

OLD = "class A { int f() { return 1; } } // é $Id$\n"
NEW = OLD.replace("1", "2")
PROFILE = "version: 1\nmethods:\n  A.f: {calls: 3}\n"


@pytest.fixture
def compared(monkeypatch):
    """Gives the base's files with their content, the paths of the work tree's, and the warnings."""

    def compare(folder, base="HEAD", profiles=(), sources="."):
        monkeypatch.chdir(folder)
        project = open_project([sources], profiles, Configuration())
        revision = find_revision(base, project)
        absent = find_absent(revision, [sources], Configuration())
        sides = choose_sides(project, base_evidence(project, revision, (), profiles), revision, absent)
        old = {file.path: file.read_bytes() for file in sides.base.files}
        return old, [file.path for file in sides.work_tree.files], list(map(str, sides.work_tree.problems))

    return compare


def with_filter(folder):
    """The filter is a script of the project, which only works from its top folder."""
    write_files(folder, {"code.sh": 'base64 "$@"\n'})
    git(folder, "init")
    git(folder, "config", "filter.coded.clean", "sh code.sh")
    git(folder, "config", "filter.coded.smudge", "sh code.sh -d")
    git(folder, "config", "filter.coded.required", "true")
    return folder


@pytest.mark.parametrize(
    ("attribute", "encoding"),
    [
        ("filter=coded", "utf-8"),
        ("ident", "utf-8"),
        ("eol=crlf", "utf-8"),
        ("working-tree-encoding=UTF-16LE", "utf-16le"),
    ],
)
def test_the_base_is_read_as_git_checks_it_out(tmp_path, compared, attribute, encoding):
    commit(with_filter(tmp_path), {".gitattributes": f"*.java {attribute}", "src/A.java": OLD.encode(encoding)})
    (tmp_path / "src/A.java").unlink()
    git(tmp_path, "checkout", ".")
    checked_out = (tmp_path / "src/A.java").read_bytes()
    assert compared(tmp_path / "src") == ({}, [], [])
    write_files(tmp_path, {"src/A.java": NEW})
    assert compared(tmp_path / "src") == ({"A.java": checked_out}, ["A.java"], [])


def test_a_filtered_profile_is_unchanged(tmp_path, compared):
    commit(with_filter(tmp_path), {".gitattributes": "*.yaml filter=coded", "A.java": OLD, "p.yaml": PROFILE})
    assert compared(tmp_path, profiles=["p.yaml"]) == ({}, [], [])


@pytest.mark.parametrize(("then", "now"), [("* filter=coded", ""), ("", "* filter=coded")])
def test_the_base_has_its_own_attributes(tmp_path, compared, then, now):
    git(with_filter(tmp_path), "config", "filter.coded.smudge", "base64 -d")
    commit(tmp_path, {"src/.gitattributes": then.replace("*", "*.java"), "src/A.java": OLD})
    write_files(tmp_path, {"src/.gitattributes": now.replace("*", "*.java"), "src/A.java": NEW})
    assert compared(tmp_path)[0] == {"src/A.java": OLD.encode()}


def test_a_filter_that_fails_is_named(tmp_path, compared):
    commit(with_filter(tmp_path), {".gitattributes": "*.java filter=coded", "A.java": OLD})
    write_files(tmp_path, {"code.sh": "exit 1"})
    with pytest.raises(InputError, match=r"smudge filter coded failed.*check the filters"):
        compared(tmp_path)


@pytest.mark.parametrize("index", ["--sparse-index", "--no-sparse-index"])
def test_a_sparse_checkout_deletes_nothing(tmp_path, compared, index):
    commit(tmp_path, {"in/A.java": OLD, "far/B.java": OLD, "far/Moved.java": OLD})
    (tmp_path / "far/Moved.java").rename(tmp_path / "in/Moved.java")
    commit(tmp_path, {"far/B.java": NEW})
    git(tmp_path, "sparse-checkout", "set", "--cone", index, "in")
    assert compared(tmp_path) == ({}, [], [])
    old, new, [warning] = compared(tmp_path, "HEAD~1")
    assert (old, new) == ({"far/Moved.java": OLD.encode()}, ["in/Moved.java"])
    assert warning.startswith("far/B.java: has changed since HEAD~1, but is outside the sparse checkout")


def test_a_partial_clone_fetches_once_or_says_that_it_cannot(tmp_path, compared, monkeypatch):
    monkeypatch.delenv("GIT_NO_LAZY_FETCH", raising=False)
    origin = commit(tmp_path / "origin", {f"{name}.java": OLD + name for name in "ABC"})
    commit(origin, {f"{name}.java": NEW for name in "ABC"})
    git(origin, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", "--filter=blob:none", origin.as_uri(), "clone")
    packs = len(list(tmp_path.glob("clone/.git/objects/pack/*.pack")))
    origin.rename(tmp_path / "away")
    with pytest.raises(InputError, match="this is a partial clone"):
        compared(tmp_path / "clone", "HEAD~1")
    (tmp_path / "away").rename(origin)
    assert compared(tmp_path / "clone", "HEAD~1")[0] == {f"{name}.java": (OLD + name).encode() for name in "ABC"}
    assert len(list(tmp_path.glob("clone/.git/objects/pack/*.pack"))) == packs + 1


def test_a_submodule_gets_one_warning_even_if_it_is_new(tmp_path, compared):
    library = commit(tmp_path / "library", {"B.java": OLD, "C.java": OLD})
    top = commit(tmp_path / "top", {"A.java": OLD})
    git(top, "-c", "protocol.file.allow=always", "submodule", "add", library, "lib")
    warning = "lib: is a submodule, so it is not compared (2 Java files): run `cfgprob diff` inside it, or exclude it"
    assert compared(top) == ({}, [], [warning])
    write_files(top, {"lib/B.java": NEW})
    assert compared(top / "lib") == ({"B.java": OLD.encode()}, ["B.java"], [])


@pytest.mark.parametrize("name", ["a b/é\"'.java", "line\nbreak/A.java", ":(top)*/-A.java", "\udcff/A.java"])
def test_odd_names(tmp_path, compared, name):
    write_files(commit(tmp_path, {name: OLD}), {name: NEW})
    shown = name.replace("\udcff", "?")
    assert compared(tmp_path) == ({shown: OLD.encode()}, [shown], [])


@pytest.mark.parametrize(("old", "new"), [("src/URL.java", "src/Url.java"), ("src", "Src")])
def test_a_rename_that_changes_only_case(tmp_path, compared, monkeypatch, old, new):
    commit(tmp_path, {"src/URL.java": OLD})
    (tmp_path / old).rename(tmp_path / new)
    ignore_case(monkeypatch)
    assert os.path.exists(tmp_path / "src/URL.java")
    assert compared(tmp_path) == ({"src/URL.java": OLD.encode()}, ["src/URL.java".replace(old, new)], [])


def test_a_moved_folder_that_leaves_a_link_behind(tmp_path, compared):
    commit(tmp_path, {"old/A.java": OLD})
    (tmp_path / "old").rename(tmp_path / "new")
    (tmp_path / "old").symlink_to("new")
    assert compared(tmp_path) == ({"old/A.java": OLD.encode()}, ["new/A.java"], [])


def test_a_renamed_module_is_not_new(tmp_path, compared):
    commit(tmp_path, {"core/src/A.java": OLD, "tools/Gone.java": OLD})
    (tmp_path / "core").rename(tmp_path / "base")
    (tmp_path / "tools/Gone.java").unlink()
    assert compared(tmp_path, sources="base/src") == ({"core/src/A.java": OLD.encode()}, ["base/src/A.java"], [])


def test_a_tracked_file_is_compared_even_if_it_is_ignored(tmp_path, compared):
    commit(tmp_path, {"src/gen/A.java": OLD})
    write_files(tmp_path, {".gitignore": "gen/", "src/gen/A.java": NEW, "src/gen/B.java": NEW})
    assert compared(tmp_path) == ({"src/gen/A.java": OLD.encode()}, ["src/gen/A.java"], [])


def test_in_the_hook_of_a_linked_worktree(tmp_path):
    main = commit(tmp_path / "main", {"backend/A.java": OLD, "backend/B.java": OLD.replace("A", "B")})
    git(main, "worktree", "add", tmp_path / "linked")
    command = f"PYTHONPATH='{ROOT}' '{sys.executable}' -m cfgprob diff HEAD . -o '{tmp_path}/said'"
    write_files(main, {".git/hooks/pre-commit": f"#!/bin/sh\ncd backend && {command}\n"})
    Path(main, ".git/hooks/pre-commit").chmod(0o755)
    git(write_files(tmp_path / "linked", {"backend/A.java": NEW}), "commit", "--all", "--message=Edit")
    assert "1 new statement," in (tmp_path / "said").read_text("utf-8")
    assert git(tmp_path / "linked", "show", "HEAD:backend/A.java") == NEW
