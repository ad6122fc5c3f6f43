"""`likely-throw` judges the exceptions of calls too, and a verdict tells what was not judged."""

import json

import pytest

from tests.checked import check
from tests.sarif import valid_sarif
from tests.tools import cfgprob, write_files

THROWS = {"f()": "throws: {uncaught: 250}, of: 1000"}


def test_a_call_that_often_throws_is_a_finding():
    [finding] = check("f(); return 1;", THROWS, calls=1000).findings
    assert (finding.rule, finding.value, finding.code) == ("likely-throw", 0.25, "f()")
    assert finding.message == "25% of 1,000 calls get an exception from `f()` (the limit is 10%)"


def test_it_is_judged_by_its_share_of_the_calls_and_can_be_suppressed():
    assert check("if (a) f(); return 1;", THROWS | {"a": "probability: 40%"}, calls=2500).findings == []
    assert check("f(); return 1;", {"f()": "throws: {uncaught: 5}, of: 20"}, calls=20).findings == []
    checked = check("return g(\nf()); // cfgprob: ignore likely-throw", THROWS, calls=1000)
    assert (checked.findings, checked.suppressed) == ([], 1)


def test_a_caught_exception_is_named():
    [finding] = check("try { f(); } catch (Error e) { } return 1;", {"f()": "throws: {Error: 100%}"}).findings
    assert finding.message == "100% of calls get Error from `f()` and catch it (the limit is 10%)"


SOURCE = """class A {
    void busy() { f(); }
    void rare() { f(); }
    void idle() { f(); }
    void added() { f(); }
    void changed() { if (a) f(); }
    void imported() { f(); }
}"""
PROFILE = """exceptions: listed
methods:
  A.busy: {calls: 100}
  A.rare: {calls: 99}
  A.idle: {calls: 0}
  A.changed: {calls: 100}
  A.imported: {calls: 100, exceptions: estimated}
"""
BOTH = ["likely-throw", "likely-null"]


@pytest.fixture
def project(tmp_path):
    return write_files(tmp_path, {"src/A.java": SOURCE, "p.yaml": PROFILE})


def unjudged(project, *arguments):
    verdict = json.loads(cfgprob("check", "src", "--format", "json", *arguments, cwd=project).stdout)
    return [(each["reason"], each["methods"], each["rules"]) for each in verdict["unjudged"]]


def test_each_method_that_was_not_judged_has_its_reason(project):
    write_files(project, {"src/B.java": "class B { void m() { if ( } }"})
    *of_methods, unreadable = unjudged(project, "--profile", "p.yaml")
    assert of_methods == [
        ("few-calls", 1, BOTH),
        ("never-ran", 1, BOTH),
        ("not-profiled", 1, BOTH),
        ("guessed", 1, BOTH),
        ("exceptions-not-counted", 1, ["likely-throw"]),
        ("no-coverage", 6, ["untested"]),
    ]
    assert unreadable[:2] == ("unreadable", None)


def test_a_rule_that_is_off_or_judges_everything_is_not_mentioned(project):
    assert unjudged(project) == [("no-profile", 6, BOTH), ("no-coverage", 6, ["untested"])]
    rules = "rules: {untested: off, likely-throw: off, likely-null: {estimates: note, calls: 0}}"
    write_files(project, {"cfgprob.yaml": rules})
    assert unjudged(project, "--profile", "p.yaml") == []


def test_every_format_tells_it(project):
    forms = ("text", "json", "sarif", "github", "markdown")
    also = [f"--also={form}={form}.out" for form in forms]
    done = cfgprob("check", "src", "--profile", "p.yaml", "--format", "gitlab", *also, cwd=project)
    for told in (done.stderr, *((project / f"{form}.out").read_text() for form in forms)):
        assert "1 of 6 methods, for having fewer than 100 recorded calls" in told
    valid_sarif((project / "sarif.out").read_text())
