import pytest

from cfgprob.analysis.checks.baseline import identify
from cfgprob.frontends.problems import InputError
from tests.checked import check, found

ODDS = {"a": "probability: 20%"}


def judged(body, branches=ODDS, **more):
    """The figures of the expectations that fail."""
    checked = check(body, branches, **more)
    assert not checked.faults
    return [each.value for each in checked.findings]


@pytest.mark.parametrize(
    ("bound", "holds"),
    [
        ("reach < 21%", True),
        ("reach<0.21", True),
        ("reach < 20%", False),
        ("reach <= 20 %", True),
        ("reach == 2e-1", True),
        ("reach > .2", False),
        ("reach >= 20% -- sold out, as a rule", True),
        ("reach > 1%, visits < 0.1", False),
        ("Visits <= 1_000", True),
    ],
)
def test_a_bound_is_judged(bound, holds):
    assert found(f"if (a)\n f(); // cfgprob: {bound}", ODDS) == ([] if holds else [("expectation", "error", 2)])


def test_rounding_does_not_break_a_bound():
    body = "switch (n) { case 1: case 2:\n f(); /* cfgprob: reach <= 30%, reach >= 30% */ }"
    assert judged(body, {"n": "cases: {1: 0.1, 2: 0.2, default: 0.7}"}) == []


def test_a_near_miss_shows_enough_digits():
    [finding] = check("if (a)\n f(); // cfgprob: reach <= 20%", {"a": "probability: 20.001%"}).findings
    assert finding.message == "expected reach <= 20%, but `f();` has reach 20.001%"
    assert (finding.line, finding.column, finding.end_column) == (2, 2, 6)
    assert [each.message for each in finding.causes] == ["a is true: 20%"]


@pytest.mark.parametrize(
    ("body", "reach"),
    [
        ("\nif (a) return 1; // cfgprob: reach < 0", 0.2),
        ("\nif (a) f(); else g(); // cfgprob: reach < 0", 0.8),
        ("\nif (a) f(); /* cfgprob: reach < 0 */ else g();", 0.2),
        ("\nif (a) { // cfgprob: reach < 0\n f(); }", 1),
        ("\n// cfgprob: reach < 0\nif (a) return 1;", 1),
        ("if (a) {\n// cfgprob: reach < 0\n// why\n\nf(); }", 0.2),
        ("if (a)\n all.forEach(x -> f(x)); // cfgprob: reach < 0", 0.2),
        ("if (a)\n all.forEach(x -> {\n f(x); // cfgprob: reach < 0\n});", 1),
        ("if (a)\n f(1,\n 2); // cfgprob: reach < 0", 0.2),
        ('if (a)\n f(\'"\', "é\\""); // cfgprob: reach < 0\r\n', 0.2),
        ("if (a)\r f(); \\u002f/ cfgprob: reach < 0\r", 0.2),
    ],
)
def test_a_comment_is_about_the_nearest_statement(body, reach):
    assert judged(body) == [pytest.approx(reach)]


@pytest.mark.parametrize(
    "body",
    [
        'f("// cfgprob: reach < 0");',
        'f("""\n // cfgprob: reach < 0\n """);',
        "/* was: // cfgprob: reach < 0 */ f();",
        "/** cfgprob: reach < 0 */ f();",
        "f(); // see cfgprob: reach < 0",
    ],
)
def test_what_only_looks_like_one_is_not(body):
    checked = check(body)
    assert (checked.expectations, checked.faults) == (0, [])


@pytest.mark.parametrize(
    ("comment", "remedy"),
    [
        ("reach < 5", "did you mean 5%?"),
        ("reach < 120%", "lower it"),
        ("visits < 5%", "leave out the %"),
        ("reach < 0,5%", "decimal point"),
        ("raech < 1%", "reach < 1%"),
        ("reach < -1", "reach < 1%"),
        ("reach < nan", "reach < 1%"),
        ("", "nothing follows"),
        ("ignore likely-trhow", "did you mean `likely-throw`?"),
    ],
)
def test_a_malformed_comment_is_a_fault(comment, remedy):
    [fault] = check(f"\nf(); // cfgprob: {comment}").faults
    assert (fault.path, fault.line) == ("A.java", 2)
    assert remedy in fault.message


@pytest.mark.parametrize(
    "body", ["f();\n// cfgprob: reach < 1%", "if (a) { f();\n} else { // cfgprob: reach < 1%\n g(); }"]
)
def test_a_comment_about_no_statement_is_a_fault(body):
    [fault] = check(body).faults
    assert fault.line == 2
    assert "is about no statement" in fault.message


def test_an_estimate_fails_an_expectation_and_says_so():
    [finding] = check("if (a)\n f(); // cfgprob: reach < 1e-9").findings
    assert (finding.level, finding.basis) == ("error", "estimate")
    assert "reach ~" in finding.message
    assert "(an estimate)" in finding.message


def test_a_baseline_tells_two_bounds_on_a_statement_apart():
    one, other = check("f(); // cfgprob: reach < 1%, visits > 2").findings
    assert identify(one) != identify(other)


def test_visits_count_passes():
    assert judged("while (a)\n f(); // cfgprob: visits <= 20", {"a": "iterations: 25"}) == [pytest.approx(25)]
    [finding] = check("for (;;)\n f(); // cfgprob: visits <= 20").findings
    assert "visits endless" in finding.message


def stating(entry, method="A.m"):
    return f"expectation:\n  methods:\n    {method}:\n      - {entry}"


def test_the_configuration_states_expectations():
    body = "if (a) return  null;\nreturn null;"
    assert judged(body, rules=stating("{statement: return null, nth: 2, expect: reach < 50%}")) == [pytest.approx(0.8)]
    assert judged(body, rules=stating("{statement: return null, nth: 1, expect: reach < 50%}")) == []


@pytest.mark.parametrize(
    ("rules", "remedy"),
    [
        (stating("{statement: return, expect: reach < 1%}"), "lines 1, 2. Choose one with `nth`"),
        (stating("{statement: retrun 1, expect: reach < 1%}"), "Nearest: `return 1;`"),
        (stating("{statement: return, expect: reach < 1%}", "A.n"), "Nearest: A.m(boolean,boolean,int)"),
    ],
)
def test_a_stated_expectation_that_fits_nothing_is_a_fault(rules, remedy):
    [fault] = check("if (a) return 1;\nreturn 2;", rules=rules).faults
    assert (fault.path, fault.line) == ("cfgprob.yaml", 4)
    assert remedy in fault.message


@pytest.mark.parametrize(
    ("rules", "remedy"),
    [
        ("likely-trow: error", "did you mean `likely-throw`?"),
        ("likely-throw: fatal", "error, warning, note, off"),
        ("likely-throw: {above: 5}", "between 0 and 1"),
        ("unreachable: {above: 5%}", "unknown key `above`"),
        ("weighted-coverage: error", "needs a threshold"),
        (stating("{expect: reach < 1%}"), "needs `statement`"),
    ],
)
def test_bad_rules_are_refused(rules, remedy):
    with pytest.raises(InputError) as raised:
        check("", rules=rules)
    assert (raised.value.problem.path, raised.value.problem.line) == ("cfgprob.yaml", len(rules.splitlines()))
    assert remedy in str(raised.value)
