"""Smoothing by N adds N imagined runs, shared out as the estimate says."""

import json

import pytest

from tests.answers import solve, statements_by_line
from tests.tools import cfgprob, write_files

GUARD = "void f(X x) { if (x == null)\n fail(); }"
SWITCH = "void f(int n) { switch (n) { case 1:\n one(); break; case 2:\n two(); break; default:\n other(); } }"
LOOP = "void f(List<X> all) { for (X x : all)\n use(x); }"


def profile(entry):
    return f"methods: {{A.f: {{branches: [{entry}]}}}}"


def statements(java, entry=None, smoothing=0.0):
    file = solve(java, profile(entry) if entry else "version: 1", smoothing)
    assert not file.problems
    return statements_by_line(file)


def test_counts_stay_exact_by_default():
    never = statements(GUARD, "{when: x == null, counts: {true: 0, false: 3}}")[2]
    assert (never.reach, never.unseen_in) == (0, 3)


@pytest.mark.parametrize(("true", "false", "amount"), [(0, 3, 1), (3, 0, 0.5), (2, 5, 10), (0, 10**6, 1)])
def test_a_condition_moves_towards_its_estimate_the_more_the_fewer_its_counts(true, false, amount):
    guess = statements(GUARD)[2].reach
    smoothed = statements(GUARD, f"{{when: x == null, counts: {{true: {true}, false: {false}}}}}", amount)[2]
    assert smoothed.reach == pytest.approx((true + amount * guess) / (true + false + amount))


def test_a_stated_probability_is_not_smoothed():
    assert statements(GUARD, "{when: x == null, probability: 0.25}", 100)[2].reach == 0.25


def test_unseen_cases_get_their_estimated_share():
    guesses, smoothed = statements(SWITCH), statements(SWITCH, "{when: n, cases: {1: 4, 2: 0, default: 0}}", 2)
    for line, count in ((2, 4), (3, 0), (4, 0)):
        assert smoothed[line].reach == pytest.approx((count + 2 * guesses[line].reach) / 6)


def test_a_loop_that_was_never_entered_may_be():
    smoothed = statements(LOOP, "{when: all, counts: {true: 0, false: 3}, skipped: 3}", 1)[2]
    assert smoothed.reach == pytest.approx(statements(LOOP)[2].reach / 4)


def test_the_flag_and_the_setting_agree(tmp_path):
    entry = profile("{when: x == null, counts: {true: 0, false: 3}}")
    write_files(tmp_path, {"A.java": f"class A {{ {GUARD} }}", "p.yaml": entry})
    command = ("reach", "A.java:2", "--profile", "p.yaml", "--format", "json")
    by_flag = json.loads(cfgprob(*command, "--smoothing", "1", cwd=tmp_path).stdout)
    write_files(tmp_path, {"cfgprob.yaml": "smoothing: 1\n"})
    assert json.loads(cfgprob(*command, cwd=tmp_path).stdout) == by_flag
    assert by_flag["reach"] == pytest.approx(statements(GUARD)[2].reach / 4)
    assert "smoothed towards the estimate" in by_flag["route"][0]["origin"]
