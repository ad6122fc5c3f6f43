import pytest

from tests.checked import check, found

THROWS = "if (a)\n throw new Error();\nreturn null;"
OFTEN = {"a": "counts: {true: 300, false: 700}"}
NULL = 'String s = null;\nif (a) s = "x";\nif (b)\n return s.length();\nreturn 0;'


def test_a_throw_is_reported_above_its_threshold():
    [finding] = check(THROWS, OFTEN, calls=1000).findings
    assert finding.message == "30% of 1,000 calls reach `throw new Error();` (the limit is 10%)"
    assert found(THROWS, OFTEN, "likely-throw: {above: 30%}") == []
    assert found(THROWS, OFTEN, "likely-throw: {above: 29%, level: error}") == [("likely-throw", "error", 2)]
    assert found(THROWS, OFTEN, "likely-throw: off") == []


def test_a_few_calls_are_no_evidence():
    few = {"a": "counts: {true: 3, false: 7}"}
    assert found(THROWS, few, calls=10) == []
    assert found(THROWS, few, "likely-throw: {calls: 10}", calls=10) == [("likely-throw", "warning", 2)]


def test_a_method_that_only_throws_is_meant_to():
    assert found("throw new UnsupportedOperationException();", rules="likely-throw: {estimates: error}") == []


def test_an_estimate_is_reported_only_on_request():
    assert found(THROWS, rules="likely-throw: {level: error, above: 0}") == []
    assert found(THROWS, rules="likely-throw: {level: error, above: 0, estimates: note}") == [
        ("likely-throw", "note", 2)
    ]
    assert found(NULL, rules="likely-null: {level: error, above: 0}") == []
    assert found(NULL, rules="likely-null: {above: 0, estimates: note}") == [("likely-null", "note", 4)]


def test_a_null_is_reported_with_its_chance():
    odds = {"a": "probability: 90%", "b": "probability: 50%"}
    [finding] = check(NULL, odds).findings
    assert (finding.rule, finding.line, finding.value) == ("likely-null", 4, pytest.approx(0.1 * 0.5))
    assert found(NULL, odds, "likely-null: {above: 5%}") == []


def test_a_null_that_a_recording_would_have_seen_is_only_an_estimate():
    counts = {"a": "counts: {true: 900, false: 100}", "b": "counts: {true: 500, false: 500}"}
    assert found(NULL, counts, calls=1000) == []
    [finding] = check(NULL, counts, "likely-null: {estimates: note}", calls=1000).findings
    assert finding.message.endswith("in ~5% of calls, though none of 1,000 calls threw")
    measured = [("likely-null", "warning", 4)]
    assert found(NULL, {**counts, "s.length()": "throws: {NullPointerException: 10%}"}, calls=1000) == measured
    # Half of 4 calls would fail, and a recording may well see neither. It would not miss half of 8.
    assert found(NULL, {**counts, "a": "counts: {true: 996, false: 4}"}, calls=1000) == measured
    assert found(NULL, {**counts, "a": "counts: {true: 992, false: 8}"}, calls=1000) == []


@pytest.mark.parametrize(
    "body",
    [
        "System.exit(1);\nf(); g();",
        "if (DEBUG) log();\u0020System.exit(1);\nf();",
        'if (DEBUG) log("before exit(1)"); System.exit(1);\nf();',
        "System.exit(1);\nn = 2;",
        "System.exit(1);\nn += 1;",
        "return 1;\nf();",
        "while (true) f();\ng();",
        "if (a) return 1; else return 2;\nif (b) f();",
    ],
)
def test_a_run_of_unreachable_statements_is_one_finding(body):
    assert found(body) == [("unreachable", "warning", 2)]


@pytest.mark.parametrize(
    "body",
    [
        "if (DEBUG) f();",
        "if (false) { f(); }",
        "if (a && DEBUG) f();",
        "if (!DEBUG) return 1; f();",
        "if (!DEBUG || a) g(); else f();",
        "switch (1) { case 1: break; default: f(); }",
        "while (true) { if (DEBUG) break; } f();",
        "for (int i = 0; i < 0; i++) f();",
        "System.exit(1); return null;",
        "System.exit(1); assert(false);",
        "System.exit(1); this.n = /* never */ - 1 ;",
        "if (!DEBUG) System.exit(1); f();",
        "Object o; try { o = f(); } catch (Exception e) { System.exit(1); o = null; }",
        "try { return 1; } catch (RuntimeException e) { f(); } g();",
    ],
)
def test_code_that_is_meant_not_to_run_is_not_reported(body):
    assert found(body) == []


@pytest.mark.parametrize("fact", ["counts: {true: 0, false: 900}", "probability: 0"])
def test_what_a_profile_never_saw_can_be_reached(fact):
    assert found("if (a) f(); try { g(); } catch (Exception e) { h(); }", {"a": fact}) == []


@pytest.mark.parametrize(
    "body",
    [
        "\nif (a) throw new Error(); // cfgprob: ignore likely-throw",
        "if (a)\n// cfgprob: ignore unreachable, likely-throw -- callers probe with it\nthrow new Error();",
        "\n// cfgprob: ignore\nif (a) {\n throw new Error(); }",
        "// cfgprob: ignore likely-throw\n" + THROWS,
        "if (a)\n throw new Error(\n); // cfgprob: ignore likely-throw",
    ],
)
def test_a_finding_is_suppressed_in_place(body):
    checked = check(body, OFTEN)
    assert (checked.findings, checked.faults, checked.suppressed) == ([], [], 1)


@pytest.mark.parametrize(
    "body",
    [
        "if (a)\n throw new Error(); // cfgprob: ignore unreachable",
        "if (a)\n throw new Error();\nf(); // cfgprob: ignore likely-throw",
    ],
)
def test_a_suppression_covers_no_more_than_it_names(body):
    assert found(body, OFTEN) == [("likely-throw", "warning", 2)]


def test_a_suppression_above_annotations_covers_the_method():
    member = "// cfgprob: ignore unreachable\n@Override\npublic void run() {\nSystem.exit(0);\nf(); }"
    assert check("", members=member).suppressed == 1
