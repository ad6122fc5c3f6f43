import re

import pytest

from cfgprob.frontends.java import read_java
from cfgprob.profiles.loading import load_report
from cfgprob.project.files import JavaFile
from tests.profiles.importers.reported import REPORTS, SHAPES, TOOLS, analyse, branch, methods, statement
from tests.tools import write_files


@pytest.fixture(scope="module", params=["jacoco", "converted"])
def covered(request, tmp_path_factory):
    if request.param == "jacoco":
        return analyse(SHAPES, REPORTS / "jacoco.xml")
    path = tmp_path_factory.mktemp("converted") / "coverage.xml"
    path.write_text(re.sub(r'hits="[1-9]\d*"', 'hits="1"', (REPORTS / "cobertura.xml").read_text()))
    return analyse(SHAPES, path)


def test_coverage_is_never_passed_off_as_counts(covered):
    assert not covered.problems
    for method in methods(covered).values():
        assert method.calls in (None, 0)
        assert all(each.basis != "profile" for each in (*method.statements, *method.branches))


def test_a_missed_arm_is_unlikely_but_possible(covered):
    missed = branch(covered, "Classic.chain(int)", "n < 0")
    assert missed.basis == "coverage" and 0 < missed.probability <= 0.01
    assert 0 < statement(covered, "Classic.chain(int)", 38).reach <= 0.01


def test_a_missed_case_is_unlikely_but_possible(covered):
    cases = branch(covered, "Classic.choose(int)", "n % 6").cases
    assert 0 < cases.pop("9") <= 0.01 < min(cases.values())


def test_outcomes_that_were_all_seen_keep_their_estimate(covered):
    guessed = analyse(SHAPES)
    for method, when in (("Classic.chain(int)", "n % 3 == 0 || n % 5 == 0"), ("Classic.loops(int)", "sum < 3")):
        expected = branch(guessed, method, when).probability
        assert branch(covered, method, when).probability == pytest.approx(expected, rel=0.01)


def test_a_method_that_never_ran_says_so(covered):
    method = methods(covered)["Classic.neverRuns(int)"]
    assert (method.calls, method.branches[0].basis) == (0, "estimate")


def test_counts_win_over_coverage():
    report = analyse(SHAPES, REPORTS / "clover.xml", REPORTS / "jacoco.xml")
    assert branch(report, "Classic.fail(int)", "n % 10 == 3").probability == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("body", "lines", "likely"),
    [  # lines are nr, mi, ci, mb, cb
        ("if (a)\ng();", [(3, 0, 2, 1, 1), (4, 0, 1, 0, 0)], True),
        ("if (!a)\ng();", [(3, 0, 2, 1, 1), (4, 1, 0, 0, 0)], False),
        ("if (a) g();", [(3, 0, 3, 1, 1)], True),
        ("if (a) g();", [(3, 1, 2, 1, 1)], False),
        ("if (a && b)\ng();", [(3, 0, 4, 2, 2), (4, 0, 1, 0, 0)], True),
        ("while (a)\ng();", [(3, 0, 2, 1, 1), (4, 2, 0, 0, 0)], False),
        ("g(a ? 1 : 2);", [(3, 1, 4, 1, 1)], None),
        ("if (a) g(); else h();", [(3, 1, 4, 1, 1)], None),
    ],
)
def test_which_way_a_half_covered_condition_went(tmp_path, body, lines, likely):
    written = "".join('<line nr="{}" mi="{}" ci="{}" mb="{}" cb="{}"/>'.format(*each) for each in lines)
    xml = f'<report><package name="p"><sourcefile name="A.java">{written}</sourcefile></package></report>'
    write_files(tmp_path, {"A.java": f"package p; class A {{\nvoid f(boolean a, boolean b) {{\n{body}\n}}}}", "r": xml})
    report = analyse(tmp_path / "A.java", tmp_path / "r")
    [found] = report.files[0].methods[0].branches
    assert not report.problems
    assert found.basis == ("estimate" if likely is None else "coverage")
    assert likely is None or (0.99 <= found.probability < 1 if likely else 0 < found.probability <= 0.0100001)


def flows_of(path):
    return read_java(JavaFile(path.name, str(path), None, 0).read())


@pytest.mark.parametrize("tool", TOOLS)
def test_lines_are_run_missed_unmentioned_or_stale(tool, tmp_path):
    report = load_report(str(REPORTS / f"{tool}.xml"))
    lines = report.lines(flows_of(SHAPES / "Classic.java"))
    assert 31 in lines.ran and 38 in lines.missed and 34 not in lines.ran | lines.missed and not lines.stale
    text = (SHAPES / "Classic.java").read_text()
    write_files(tmp_path, {"Classic.java": text.replace("result = 4;", "if (n < -1) n++;"), "Other.java": text})
    lines = report.lines(flows_of(tmp_path / "Classic.java"))
    assert lines.stale == set(range(27, 45)) and 38 not in lines.missed and 47 in lines.ran and lines.problems
    assert report.lines(flows_of(tmp_path / "Other.java")) is None
