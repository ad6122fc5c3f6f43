"""Expected values are derived by hand."""

import json
import math

import pytest

from cfgprob import InputError
from cfgprob.api import cost
from tests.tools import write_files


def costed(folder, body, entries=(), discount=None):
    profile = {"version": 1, "methods": {"T.m": {"branches": list(entries)}}}
    write_files(folder, {"T.java": f"class T {{ void m() {{\n{body}\n}} }}", "p.yaml": json.dumps(profile)})
    report = cost(folder / "T.java", folder / "p.yaml", discount=discount)
    assert not report.problems
    return report.files[0].methods[0]


def test_without_entries_each_statement_counts_one(tmp_path):
    method = costed(tmp_path, "f();\nwhile (more())\ng();", [{"when": "more()", "iterations": 8}])
    assert (method.unit, method.basis, method.cost) == ("statement", "profile", pytest.approx(10))
    assert (method.endless, method.long_run_cost, method.discounted_cost) == (0, None, None)
    assert [(each.line, each.share) for each in method.costliest] == [
        (line, pytest.approx(share)) for line, share in ((4, 0.8), (2, 0.1), (3, 0.1))
    ]


def test_a_cost_belongs_to_the_innermost_statement_and_is_paid_even_if_it_throws(tmp_path):
    entries = [{"when": "more()", "iterations": 1, "cost": 2}, {"when": "g()", "cost": 10, "throws": {"Error": 1}}]
    method = costed(tmp_path, "while (more())\nf(g());\nh();", entries)
    assert (method.unit, method.cost) == ("profile", 7)
    assert [each.cost for each in method.statements] == [2, 5, 0]


@pytest.mark.parametrize("discount", [0, 0.5, 0.99])
def test_only_statements_discount(tmp_path, discount):
    method = costed(tmp_path, "l: { f(a && b || c ? g() : h()); }\nx = 1;\nwork();", discount=discount)
    assert method.discounted_cost == pytest.approx(1 + discount + discount**2)
    method = costed(tmp_path, "f(a ? g() : h());\nx = 1;\nwork();", [{"when": "work()", "cost": 8}], discount)
    assert method.discounted_cost == pytest.approx(8 * discount**2)


def test_an_event_loop_has_a_cost_per_step(tmp_path):
    entries = [{"when": "take()", "cost": 2}, {"when": "big()", "probability": 0.25}, {"when": "split()", "cost": 40}]
    method = costed(tmp_path, "while (true) {\ntake();\nif (big())\nsplit();\n}", entries)
    assert (method.cost, method.endless, method.ending_cost) == (math.inf, 1, None)
    assert method.long_run_cost == pytest.approx(12 / 2.25)
    assert [each.long_run_share for each in method.statements] == pytest.approx([None, 1 / 6, None, 5 / 6])


def test_a_method_that_returns_only_sometimes_has_both_figures(tmp_path):
    body = "if (a()) { done(); return; }\nif (b()) for (;;) f();\nelse for (;;) { g(); h(); h(); }"
    entries = [{"when": "a()", "probability": 0.2, "cost": 1}, {"when": "b()", "probability": 0.25}]
    entries += [{"when": "done()", "cost": 5}, {"when": "f()", "cost": 4}, {"when": "g()", "cost": 30}]
    method = costed(tmp_path, body, entries)
    assert (method.endless, method.ending_cost) == pytest.approx((0.8, 6))
    assert method.long_run_cost == pytest.approx(0.25 * 4 + 0.75 * 30 / 3)


def test_an_endless_loop_that_is_free_leaves_the_cost_finite(tmp_path):
    method = costed(tmp_path, "start();\nwhile (true) idle();", [{"when": "start()", "cost": 3}])
    assert (method.cost, method.long_run_cost) == (3, 0)


def test_an_endless_loop_without_statements_takes_no_steps(tmp_path):
    method = costed(tmp_path, "for (;; poll()) {}", [{"when": "poll()", "cost": 3}], 0.5)
    assert method.cost == method.discounted_cost == method.long_run_cost == math.inf


def test_an_empty_method_is_free(tmp_path):
    method = costed(tmp_path, "", discount=0.5)
    assert (method.cost, method.discounted_cost, method.costliest) == (0, 0, [])


@pytest.mark.parametrize("discount", [1, -0.1, math.nan])
def test_a_discount_must_be_below_one(tmp_path, discount):
    with pytest.raises(InputError, match="must be at least 0 and below 1"):
        costed(tmp_path, "f();", discount=discount)
