"""The fit and the scores, on a recording small enough to work out by hand."""

import pytest

from tests.tools import write_files

pytest.importorskip("scipy")

from benchmarks.estimates.artifacts import HERE, read_subjects
from benchmarks.estimates.fitting import fit, tabulate
from benchmarks.estimates.observing import observe
from benchmarks.estimates.scoring import errors, misses, score
from cfgprob.profiles.estimates.model import Model

JAVA = """class A {
    void f(X x, int n) { if (x != null && n < 0) return; while (!done()) step(); }
    void unused(X x) { if (x == null) step(); }
}"""
PROFILE = """methods:
  A.f:
    calls: 10
    branches:
      - {when: x != null, counts: {true: 8, false: 2}}
      - {when: n < 0, counts: {true: 2, false: 6}}
      - {when: "!done()", counts: {true: 24, false: 8}, skipped: 0}
"""


@pytest.fixture
def recording(tmp_path):
    write_files(tmp_path, {"A.java": JAVA, "profile.yaml": PROFILE})
    return observe("one", "one", tmp_path, tmp_path / "profile.yaml")


def test_branches_that_ran_are_scored_against_their_counts(recording):
    scores = score(recording, Model({}))
    assert scores.operands["rate"].tolist() == [0.8, 0.25, 0.25]
    assert scores.wholes[["runs", "rate"]].tolist() == [(10, 0.2), (32, 0.75)]
    assert scores.wholes["cfgprob"] == pytest.approx([0.25, 0.5])
    assert misses(scores.wholes, "cfgprob") == pytest.approx([0.2, 0.5])
    assert misses(scores.wholes, "Perfect") == pytest.approx([0.2, 0.25])
    assert errors(scores.wholes, "Coin") == pytest.approx([0.09, 0.0625])


def test_the_baselines_give_their_published_numbers(recording):
    operands = score(recording, Model({})).operands
    assert operands["LLVM-style"].tolist() == [20 / 32, 12 / 32, 4 / 128]
    negative_and_returns = 0.16 * 0.28 / (0.16 * 0.28 + 0.84 * 0.72)
    assert operands["Wu–Larus"] == pytest.approx([0.6, negative_and_returns, 0.12])


def test_a_fit_learns_the_rates_of_its_families_and_nothing_of_those_left_out(recording):
    alike = [recording._replace(family=str(number)) for number in range(400)]
    table = tabulate(alike)
    assert score(recording, Model(fit(table))).operands["cfgprob"] == pytest.approx([0.8, 0.25, 0.25], abs=0.02)
    others = frozenset(each.family for each in alike[3:])
    assert fit(table, others) == fit(tabulate(alike[:3]))


def test_every_project_has_its_workload():
    assert {each.workload for each in read_subjects()} | {"Inputs"} == {
        path.stem for path in (HERE / "workloads").glob("*.java")
    }
