import json
import shutil

import pytest

from tests.profiles.importers.reported import REPORTS, SHAPES, TOOLS, analyse, assert_same_numbers, branch
from tests.tools import cfgprob, write_files

KEPT = "version: 1\n# mine\n"


@pytest.mark.parametrize("tool", TOOLS)
def test_an_imported_profile_gives_the_reports_numbers_and_outlives_edits(tool, tmp_path):
    report, profile = REPORTS / f"{tool}.xml", tmp_path / "profile.yaml"
    cfgprob("profile", "import", report, SHAPES, "-o", profile, "--strict")
    assert_same_numbers(analyse(SHAPES, profile), analyse(SHAPES, report))
    moved = {path.name: path.read_text().replace(";\n", ";\n\n") for path in SHAPES.iterdir()}
    edited = analyse(write_files(tmp_path / "moved", moved), profile)
    assert not edited.problems
    assert_same_numbers(edited, analyse(SHAPES, report))
    assert branch(edited, "Classic.chain(int)", "n < 0").basis == ("coverage" if tool == "jacoco" else "profile")


@pytest.fixture
def project(tmp_path):
    shutil.copytree(SHAPES, tmp_path / "src")
    return write_files(tmp_path, {"clover.xml": (REPORTS / "clover.xml").read_text(), "profile.yaml": KEPT})


def shift(project, name):
    path = project / "src" / name
    path.write_text("\n" + path.read_text())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:5000], "cut short"),
        (lambda text: text.replace('"shapes"', '"other"'), "of another project"),
        (lambda text: text.replace('num="', 'num="1'), "nothing here can be applied"),
        (lambda text: "", "is empty"),
    ],
)
def test_a_failed_import_leaves_the_profile_as_it_was(project, spoil, cause):
    write_files(project, {"clover.xml": spoil((project / "clover.xml").read_text())})
    assert cause in cfgprob("profile", "import", "clover.xml", "-o", "profile.yaml", cwd=project, status=2).stderr
    assert (project / "profile.yaml").read_text() == KEPT


def test_a_partly_stale_import_warns_or_under_strict_writes_nothing(project):
    shift(project, "Modern.java")
    cfgprob("profile", "import", "clover.xml", "-o", "profile.yaml", "--strict", cwd=project, status=2)
    assert (project / "profile.yaml").read_text() == KEPT
    done = cfgprob("profile", "import", "clover.xml", cwd=project)
    assert "Modern.java no longer fits" in done.stderr
    assert "shapes.Classic." in done.stdout and "shapes.Modern." not in done.stdout


def test_the_report_is_not_overwritten(project):
    done = cfgprob("profile", "import", "clover.xml", "-o", "clover.xml", cwd=project, status=2)
    assert "report itself" in done.stderr
    assert (project / "clover.xml").read_text() == (REPORTS / "clover.xml").read_text()


def test_the_listing_shows_unseen_branches_and_methods_that_never_ran(project):
    lines = cfgprob("analyze", "src/Classic.java", "--profile", "clover.xml", cwd=project).stdout.splitlines()
    assert "0 of 100" in next(line for line in lines if "result = 4;" in line)
    assert "never ran" in next(line for line in lines if "int neverRuns" in line)


SOURCE = """class A {
    void f(int n) { if (n > 0) n++; if (n > 1) n++; if (n > 2) n++; while (true) {} }
    void g(int n) { if (n > 0) n++; }
    void h() {}
}"""
PROFILE = """version: 1
methods:
  A.f:
    branches:
      - {when: n > 0, probability: 10%}
      - {when: n > 1, probability: 1%, basis: coverage}
  A.g: {calls: 0}
"""


def test_check_counts_what_a_profile_covers(tmp_path):
    write_files(tmp_path, {"A.java": SOURCE, "p.yaml": PROFILE})
    assert "covers 50% of 4 branches" in cfgprob("profile", "check", "p.yaml", cwd=tmp_path).stdout
    found = json.loads(cfgprob("profile", "check", ".", "--profile", "p.yaml", "--format", "json", cwd=tmp_path).stdout)
    assert found["branches"] == {"profile": 1, "coverage": 1, "estimate": 2}
    assert found["methods"] == {"described": 1, "never_ran": 1, "no_entry": 1}
    assert (found["covered"], found["stale"]) == (0.5, [])


def test_check_fails_on_stale_entries_and_names_their_lines(tmp_path):
    write_files(tmp_path, {"A.java": SOURCE.replace("n > 1", "n > 5").replace("void g", "void k"), "p.yaml": PROFILE})
    shown = cfgprob("profile", "check", "p.yaml", cwd=tmp_path, status=1).stdout
    assert "p.yaml:6: `n > 1` matches no branch" in shown and "p.yaml:7: `A.g` matches no method" in shown


def test_check_fails_on_a_stale_report_and_on_an_empty_profile(project):
    shift(project, "Modern.java")
    assert "Modern.java no longer fits" in cfgprob("profile", "check", "clover.xml", cwd=project, status=1).stdout
    assert "says nothing" in cfgprob("profile", "check", "profile.yaml", cwd=project, status=1).stdout
