"""Whatever a user copies from the source names its site."""

import pytest

from tests.answers import check_answers


def check(code, entry, reach):
    profile = f"exceptions: listed\nmethods:\n  A.m:\n    branches:\n      - {entry}"
    check_answers(f"/* profile\n{profile}\n*/\nvoid m() {{\n{code}  // reach {reach}\n}}")


@pytest.mark.parametrize(
    ("condition", "when", "reach"),
    [
        ("true && !a", "!a", "1/10"),
        ("p50 && !(a || b)", "!(a || b)", "1/20"),
        ("p50 && !( a > b )", "!(a > b)", "1/20"),
        ("!(a || b)", "!(a || b)", "1/10"),
        ("!(a || b)", "a || b", "9/10"),
        ("p50 && ! /* (not yet) */ a", "!a", "1/20"),
        ("p50 && !( /* mind! */ a > b)", "!(a > b)", "1/20"),
        ("! /* mind! */ a", "!a", "1/10"),
        ("!a ? p50 : false || p0", "!a", "1/20"),
    ],
)
def test_a_negation_is_named_once(condition, when, reach):
    check(f"if ({condition})\nb();", f'{{when: "{when}", probability: 10%}}', reach)


def test_a_guard_keeps_its_brackets():
    code = "switch (o) { case Box b when (x || y) ->\nb(); default -> c(); }"
    check(code, '{when: o, cases: {"Box b when (x || y)": 10%}}', "1/10")


def test_close_can_be_named_although_the_body_always_throws():
    code = "try (var r = open()) { throw new Error(); } catch (RuntimeException e) {\nb(); }"
    check(code, "{when: r.close(), throws: {RuntimeException: 10%}}", "0")
