import pytest

from tests.answers import solve, statements_by_line


def catch_after(body, entries="[]"):
    java = f"void m() {{ try {{\n{body}\n}} catch (IllegalStateException e) {{ }} }}"
    file = solve(java, f"methods: {{A.m: {{branches: {entries}}}}}")
    assert file.problems == []
    return statements_by_line(file)


@pytest.mark.parametrize("body", ["a();", "x = 1;", "", "return 1;", "if (false) a(); x = 1;", "assert a(); x = 1;"])
def test_without_a_profile_a_catch_is_unlikely_but_possible(body):
    """The estimate depends on the `catch`, so even code that hardly looks able to throw gets that of one call."""
    lines = catch_after(body)
    assert 0.01 < lines[3].reach < 0.1
    assert lines[3].reach == pytest.approx(catch_after("a();")[3].reach)
    assert lines[3].basis == "estimate"
    assert 2 not in lines or lines[2].reach == 1


@pytest.mark.parametrize(
    ("body", "entries"),
    [
        ("while (more) a();", "[{when: more, iterations: 1e12}]"),
        ("for (;;) { a(); if (done) break; }", "[{when: done, probability: 1e-9}]"),
    ],
    ids=["loop", "break"],
)
def test_the_estimate_does_not_compound_in_a_loop(body, entries):
    """One call throws with p. In a loop of n passes on average, each throws with p/n, and ends the loop with 1/n.

    So for a large n, an exception comes first with p / (1 + p).
    """
    one_call = catch_after("a();")[3].reach
    assert catch_after(body, entries)[3].reach == pytest.approx(one_call / (1 + one_call), rel=1e-6)


def test_the_estimate_does_not_compound_over_many_calls():
    """One call throws with p, so each of 500 throws with p/500."""
    one_call = catch_after("a();")[3].reach
    assert catch_after("a();" * 500)[3].reach == pytest.approx(1 - (1 - one_call / 500) ** 500, rel=1e-9)


def test_a_loop_that_only_an_exception_can_end_ends_that_way():
    """The estimate p is spread over 10 passes, so the call runs 10/p times before it throws."""
    one_call = catch_after("a();")[3].reach
    lines = statements_by_line(
        solve("void m() { try { while (true)\n a();\n } catch (IllegalStateException e) { } }", "{}")
    )
    assert lines[3].reach == 1
    assert lines[2].visits == pytest.approx(10 / one_call)


def test_a_listed_call_gets_no_estimate_on_top():
    catch = catch_after("int n = a();", "[{when: a(), throws: {IllegalStateException: 2%}}]")[3]
    assert (catch.reach, catch.basis) == (pytest.approx(0.02), "profile")


def test_the_other_calls_of_its_try_are_still_estimated():
    catch = catch_after("a(); b();", "[{when: a(), throws: {IllegalStateException: 2%}}]")[3]
    one_call = catch_after("b();")[3].reach
    assert (catch.reach, catch.basis) == (pytest.approx(0.02 + 0.98 * one_call), "estimate")


def test_a_cost_changes_no_reach():
    body = "if (p50) use(a(), b()); c();"
    assert catch_after(body, "[{when: a(), cost: 3}]")[3].reach == pytest.approx(catch_after(body)[3].reach)


def test_a_cost_changes_no_basis():
    java = "void m() { try { a(); } catch (Exception e) { }\n b(); }"
    file = solve(java, "methods: {A.m: {branches: [{when: a(), cost: 3}]}}")
    assert statements_by_line(file)[2].basis == "structure"


def test_a_listed_type_of_unknown_family_is_a_warning():
    java = "void m() { try { a(); } catch (IllegalStateException e) { } }"
    [problem] = solve(java, "methods: {A.m: {branches: [{when: a(), throws: {Vendor: 2%}}]}}").problems
    assert "Vendor is unknown" in problem.message
