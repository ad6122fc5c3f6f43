"""Expected counts are Clover's own, or follow from `main`, which calls each method for n = 0 to 99."""

import random

import numpy as np
import pytest

from cfgprob.profiles.importers.equations import Equations
from tests.profiles.importers.reported import REPORTS, SHAPES, analyse, branch, compare_with_clover, methods, statement
from tests.tools import write_files

COUNTING = ["clover", "cobertura"]


@pytest.fixture(scope="module", params=COUNTING)
def counted(request):
    return analyse(SHAPES, REPORTS / f"{request.param}.xml")


def test_calls_times_visits_are_clovers_statement_counts():
    report = analyse(SHAPES, REPORTS / "clover.xml")
    assert not report.problems
    assert compare_with_clover(report, REPORTS / "clover.xml") > 120


def test_coberturas_line_counts_give_clovers_statement_counts():
    report = analyse(SHAPES / "Classic.java", REPORTS / "cobertura.xml")
    assert not report.problems
    report.files[0].methods.remove(methods(report)["Classic.oneLine(int)"])  # its arms share their lines
    assert compare_with_clover(report, REPORTS / "clover.xml") > 85


def test_what_line_counts_do_not_determine_stays_an_estimate():
    report = analyse(SHAPES, REPORTS / "cobertura.xml")
    assert branch(report, "Classic.oneLine(int)", "n % 10 == 0").probability == pytest.approx(0.1)
    assert branch(report, "Classic.oneLine(int)", "n % 4 == 1").basis == "estimate"
    assert branch(report, "Classic.oneLine(int)", "n > 70").basis == "estimate"


def test_clovers_conditions_on_one_line_go_to_the_right_ternaries():
    report = analyse(SHAPES, REPORTS / "clover.xml")
    shares = [branch(report, "Classic.oneLine(int)", when).probability for when in ("n > 70", "n > 90", "n > 20")]
    assert shares == pytest.approx([27 / 90, 9 / 27, 45 / 63])


def test_a_condition_that_clover_writes_as_zeros_is_told_by_its_arms():
    report = analyse(SHAPES, REPORTS / "clover.xml")
    assert methods(report)["Modern.pattern(Object)"].branches[0].probability == pytest.approx(0.25)


def test_a_switch_counts_direct_jumps_and_the_missing_default(counted):
    cases = branch(counted, "Classic.choose(int)", "n % 6").cases
    assert cases == pytest.approx({"0": 0.17, "1": 0.17, "2": 0.17, "3": 0.17, "9": 0, "default": 0.32})


def test_runs_that_vanish_are_exceptions(counted):
    assert statement(counted, "Classic.guarded(int)", 151).reach == pytest.approx(0.10)
    assert statement(counted, "Classic.guarded(int)", 153).reach == pytest.approx(0.04)
    assert statement(counted, "Classic.passing(int)", 164).reach == pytest.approx(0.86)


def test_a_branch_never_taken_is_none_of_its_tests(counted):
    unseen = statement(counted, "Classic.chain(int)", 38)
    assert (unseen.reach, unseen.unseen_in) == (0, 100)


def test_a_method_that_never_ran_is_estimated(counted):
    method = methods(counted)["Classic.neverRuns(int)"]
    assert (method.calls, method.branches[0].basis) == (0, "estimate")


def test_two_reports_add_up():
    report = analyse(SHAPES, REPORTS / "clover.xml", REPORTS / "cobertura.xml")
    assert statement(report, "Classic.chain(int)", 38).unseen_in == 200


def clover_on(folder, body, records):
    """`records` are (line, count) for a statement, or (line, true, false). The method is on line 2."""
    lines = [f'<line num="2" type="method" signature="f(int) : void" count="{records[0][1]}"/>']
    for number, *counts in records:
        written = 'type="cond" truecount="{}" falsecount="{}"' if counts[1:] else 'type="stmt" count="{}"'
        lines.append(f'<line num="{number}" {written.format(*counts)}/>')
    file = f'<package name="p"><file name="A.java">{"".join(lines)}</file></package>'
    source = "package p; class A {\nvoid f(int n) {\n" + body + "\n}}"
    write_files(folder, {"A.java": source, "r.xml": f"<coverage><project>{file}</project></coverage>"})
    return analyse(folder / "A.java", folder / "r.xml")


IF = "if (n > 0)\ng();\nh();"


def test_counts_that_threads_lost_are_put_up_with(tmp_path):
    report = clover_on(tmp_path, IF, [(3, 1000), (3, 300, 690), (4, 297), (5, 1004)])
    assert not report.problems
    assert branch(report, "A.f(int)", "n > 0").probability == pytest.approx(300 / 990)


def test_counts_that_contradict_the_code_are_stale(tmp_path):
    report = clover_on(tmp_path, IF, [(3, 100), (3, 10, 90), (4, 90), (5, 100)])
    assert "out of balance by 80" in report.problems[0].message
    assert branch(report, "A.f(int)", "n > 0").basis == "estimate"


def test_an_overflowed_count_is_not_a_count(tmp_path):
    report = clover_on(tmp_path, IF, [(3, 2147483647), (3, 5, 2147483647), (4, 5), (5, 2147483647)])
    assert not report.problems
    assert (methods(report)["A.f(int)"].calls, branch(report, "A.f(int)", "n > 0").basis) == (None, "estimate")


def test_an_empty_handler_that_may_have_run_is_not_called_unseen(tmp_path):
    report = clover_on(tmp_path, "try {\ng();\n} catch (Exception e) {}\nh();", [(3, 9), (4, 9), (6, 9)])
    handler = statement(report, "A.f(int)", 5)
    assert handler.basis == "estimate" and handler.reach > 0


def test_a_lambda_that_clover_left_out_is_not_said_never_to_run(tmp_path):
    report = clover_on(tmp_path, "g(() -> {\nif (n > 0) h();\n});", [(3, 9)])
    assert not report.problems
    assert methods(report)["A.f(int)$lambda1"].calls is None


def test_a_continue_that_javac_jumps_past_is_not_taken_at_its_hits(tmp_path):
    source = "class A { void f(int n) {\nwhile (n-- > 0) {\nif (n < 3 || n > 7)\ncontinue;\ng();\n}\ng();\n}}"
    hits = {2: 11, 3: 10, 4: 2, 5: 5, 7: 1, 8: 1}  # of f(10): only `n > 7` falls into the `continue`
    lines = "".join(f'<line number="{number}" hits="{count}"/>' for number, count in hits.items())
    xml = f'<coverage><packages><class filename="A.java">{lines}</class></packages></coverage>'
    write_files(tmp_path, {"A.java": source, "r.xml": xml})
    assert analyse(tmp_path, tmp_path / "r.xml").files[0].methods[0].branches[1].probability == pytest.approx(0.5)


def test_equations_determine_just_the_sums_in_their_row_space():
    chance = random.Random(4)
    for _ in range(200):
        truth, equations, rows = [chance.randrange(50) for _ in range(7)], Equations(), []
        for _ in range(chance.randrange(1, 8)):
            row = [chance.choice((-1, 0, 0, 1)) for _ in truth]
            plus, minus = ([i for i, each in enumerate(row) if each == sign] for sign in (1, -1))
            assert equations.add(plus, minus, int(np.dot(row, truth))) == 0
            rows.append(row)
        asked = chance.sample(range(7), 2)
        known = np.linalg.matrix_rank([*rows, [i in asked for i in range(7)]]) == np.linalg.matrix_rank(rows)
        assert equations.total(asked) == (sum(truth[i] for i in asked) if known else None)
