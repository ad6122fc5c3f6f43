import csv

import pytest

import cfgprob
from tests.answers import check_answers
from tests.tools import EXAMPLE, FIXTURES


@pytest.mark.parametrize("path", sorted((FIXTURES / "answers").glob("*.java")), ids=lambda path: path.stem)
def test_numbers_worked_out_by_hand(path):
    check_answers(path.read_text())


def test_the_worked_example():
    report = cfgprob.analyze([EXAMPLE], profiles=[EXAMPLE / "profile.yaml"])
    [method] = report.files[0].methods
    rows = list(csv.DictReader((EXAMPLE / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    assert (method.id, method.line, report.problems) == ("shop.Checkout.pay(List,Gateway,Method)", 7, [])
    assert [each.line for each in method.statements] == [int(row["line"]) for row in rows]
    for name in ("reach", "visits"):
        found = [getattr(each, name) for each in method.statements]
        assert found == pytest.approx([float(row[name]) for row in rows], abs=1e-11)
    assert method.branches[-1].cases == pytest.approx({"CARD": 0.7, "CASH": 0.2, "default": 0.1})


def test_the_tricky_programs_have_no_problem():
    report = cfgprob.analyze(FIXTURES / "java-cases")
    assert (len(report.files), report.problems) == (20, [])
    for statement in (each for file in report.files for method in file.methods for each in method.statements):
        assert 0 <= statement.reach <= min(statement.visits, 1)
