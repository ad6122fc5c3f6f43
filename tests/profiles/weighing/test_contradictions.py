"""A stated figure that cannot hold is a warning, never a silently different number."""

from tests.answers import solve, statements_by_line


def warnings(code, *entries):
    profile = f"methods: {{A.m: {{branches: [{', '.join(entries)}]}}}}"
    return [problem.message for problem in solve(f"void m() {{ {code} }}", profile).problems]


def test_a_guard_that_fails_too_often_for_the_cases():
    code = "switch (o) { case Box b when p50 -> a(); default -> b(); }"
    [message] = warnings(code, "{when: o, cases: {Box: 70%}}")
    assert "`p50` fails more often" in message
    assert warnings(code, "{when: o, cases: {Box: 50%}}") == []


def test_skipping_a_loop_that_always_runs():
    code = "for (int i = 0; i < 10; i++) a();"
    [message] = warnings(code, "{when: i < 10, iterations: 4, skipped: 50%}")
    assert "always true" in message
    assert warnings(code, "{when: i < 10, iterations: 4, skipped: 0}") == []


def test_only_an_assert_can_be_skipped_more_often_than_it_is_false():
    profile = "methods: {A.f: {branches: [{when: ok, counts: {true: 0, false: 1}, skipped: 3}]}}"
    file = solve("void f() { assert ok;\n next(); }", profile)
    assert file.problems == []
    assert statements_by_line(file)[2].reach == 3 / 4
    (problem,) = solve("void f() { while (ok) next(); }", profile).problems
    assert "cannot be more than `false`" in problem.message


def test_too_few_passes_for_a_loop_that_always_runs():
    code = "for (int i = 0; i < 10; i++) a();"
    [message] = warnings(code, "{when: i < 10, probability: 20%}")
    assert "always runs" in message
    assert warnings(code, "{when: i < 10, probability: 50%}") == []
