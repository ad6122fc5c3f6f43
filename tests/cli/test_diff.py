import json

import pytest

from tests.repositories import commit, git
from tests.sarif import valid_sarif
from tests.tools import cfgprob, write_files

BEFORE = """package p;
class A {
    Object get(boolean hit, boolean off) {
        if (hit) {
            return cached();
        }
        load();
        return null;
    }
}
"""
AFTER = BEFORE.replace("        if (hit)", "        if (off) return null;\n        if (hit)")
PROFILE = "version: 1\nmethods:\n  p.A.get:\n    branches:\n      - {when: hit, probability: 90%}\n"
LATER = PROFILE + "      - {when: 'off', probability: 20%}\n"
CONFIGURATION = "sources: [src]\nprofiles: [profile.yaml]\n"


@pytest.fixture
def repository(tmp_path):
    files = {"src/p/A.java": BEFORE, "profile.yaml": PROFILE, "cfgprob.yaml": CONFIGURATION}
    return commit(tmp_path / "repository", files)


def diff(folder, *arguments, status=0):
    return json.loads(cfgprob("diff", *arguments, "--format", "json", cwd=folder, status=status).stdout)


def changes(comparison):
    return {it["code"]: (round(it["before"]["reach"], 9), round(it["reach"], 9)) for it in comparison["changed"]}


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_a_new_guard_makes_what_follows_less_likely(repository):
    untouched = snapshot(write_files(repository, {"src/p/A.java": AFTER, "profile.yaml": LATER}))
    comparison = diff(repository / "src", "HEAD")
    assert changes(comparison) == {
        "if (hit)": (1, 0.8),
        "return cached();": (0.9, 0.72),
        "load();": (0.1, 0.08),
        "return null;": (0.1, 0.08),
    }
    assert [(it["line"], it["code"], it["reach"]) for it in comparison["new"]] == [
        (4, "if (off)", 1),
        (4, "return null;", pytest.approx(0.2)),
    ]
    assert snapshot(repository) == untouched


def test_the_gate_and_its_formats(repository, tmp_path):
    write_files(repository, {"src/p/A.java": AFTER, "profile.yaml": LATER})
    assert diff(repository, "HEAD", "--max-change", "20%")["passed"]
    also = [f"--also={form}={tmp_path / form}" for form in ("sarif", "markdown", "github", "gitlab")]
    text = cfgprob("diff", "HEAD", "--max-change", "19%", *also, cwd=repository, status=1).stdout
    assert "src/p/A.java:5:9: error: `if (hit)` became less likely: 100% before, 80% now" in text
    assert len(valid_sarif((tmp_path / "sarif").read_text())["runs"][0]["results"]) == 1
    assert "| ▼ | 10% | 8% |  | `src/p/A.java:8` | `load();` and 1 more |" in (tmp_path / "markdown").read_text("utf-8")
    assert (tmp_path / "github").read_text().startswith("::error file=src/p/A.java,line=5,")
    assert json.loads((tmp_path / "gitlab").read_text())[0]["check_name"] == "cfgprob/changed-reach"
    write_files(repository, {"src/p/A.java": AFTER.replace("(hit) {", "(hit) { // cfgprob: ignore changed-reach")})
    assert diff(repository, "HEAD", "--max-change", "19%")["suppressed"] == 1


def test_an_estimate_fails_the_gate_only_on_request(repository):
    write_files(repository, {"src/p/A.java": AFTER})
    assert {each["level"] for each in diff(repository, "HEAD", "--max-change", "0")["findings"]} == {"note"}
    assert not diff(repository, "HEAD", "--max-change", "0", "--estimates", status=1)["passed"]


def test_each_side_has_its_profile(repository):
    write_files(repository, {"profile.yaml": PROFILE.replace("90", "60"), "old.yaml": PROFILE.replace("90", "50")})
    assert changes(diff(repository, "HEAD"))["return cached();"] == (0.9, 0.6)
    assert changes(diff(repository, "HEAD", "--base-profile", "old.yaml"))["return cached();"] == (0.5, 0.6)
    assert changes(diff(repository, "HEAD", "--profile", "profile.yaml")) == {}


def test_a_moved_and_reformatted_file_is_no_change(repository):
    (repository / "src/p/A.java").unlink()
    text = BEFORE.replace("(hit) {", "( hit ) // found").replace("        }\n", "").replace("\n", "\r\n")
    write_files(repository, {"src/core/p/A.java": text, "src/p/Marker.java": "package p; interface Marker {}"})
    comparison = diff(repository, "HEAD")
    assert [comparison[key] for key in ("changed", "new", "moved", "removed")] == [[], [], 0, 0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("class Oops extends IllegalStateException {}", "class Oops extends Error {}"),
        ("class Oops /* ours */ extends IllegalStateException {}", "class Oops /* ours */ extends Error {}"),
    ],
)
def test_a_new_supertype_changes_a_file_that_was_not_edited(tmp_path, old, new):
    user = "class A { void m() { try { throw new Oops(); } catch (IllegalStateException e) { recover(); } } }"
    commit(tmp_path, {"A.java": user, "Oops.java": old})
    write_files(tmp_path, {"Oops.java": new})
    before, now = changes(diff(tmp_path, "HEAD", "."))["recover();"]
    assert before > 0.9 > 0.1 > now


def test_three_dots_mean_where_the_branch_began(repository):
    git(repository, "branch", "topic")
    commit(repository, {"src/p/A.java": AFTER})
    git(repository, "switch", "topic")
    assert (diff(repository, "main")["removed"], diff(repository, "main...")["removed"]) == (2, 0)


def test_a_shallow_clone_without_the_base_gets_the_remedy(repository, tmp_path):
    commit(repository, {"src/p/A.java": AFTER})
    git(tmp_path, "clone", "--depth=1", repository.as_uri(), "shallow")
    assert "git fetch --unshallow" in cfgprob("diff", "HEAD~1", cwd=tmp_path / "shallow", status=2).stderr


@pytest.mark.parametrize(
    ("files", "arguments", "said"),
    [
        ({}, ["nowhere"], "`nowhere` is no revision that git knows here. Check its name"),
        ({}, ["--", "--output=x"], "is no revision"),
        ({}, ["src"], "The revision comes before the paths"),
        ({}, ["HEAD..main"], "is a range"),
        ({}, ["HEAD", "--max-change", "10"], "between 0 and 1"),
        ({"cfgprob.yaml": "sources: [src]"}, ["HEAD", "--max-change", "10%"], "nothing to measure"),
        ({"src/p/B.java": "class B { void m() { if ( } }"}, ["HEAD", "--max-change", "10%"], "correct this file"),
    ],
)
def test_bad_input_gets_its_remedy(repository, files, arguments, said):
    assert said in cfgprob("diff", *arguments, cwd=write_files(repository, files), status=2).stderr


def test_outside_a_repository(tmp_path):
    done = cfgprob("diff", "HEAD", ".", cwd=write_files(tmp_path, {"A.java": BEFORE}), status=2)
    assert "in a clone of the project" in done.stderr
