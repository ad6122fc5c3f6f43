"""Tests for null in other spellings, and the tests that go with them. Expected values are derived by hand."""

import pytest

from tests.analysis.nulls.test_nulls import at_end, findings

TWO = 'String x = a() ? null : "s", y = b() ? null : "t";'  # x is null in 1/2 of the calls, and y in 1/4


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("x == null & y == null", 1 / 8),
        ("x == null | y == null", 1 / 2),
        ("x == null ^ y == null", 3 / 8),
        ("(x == null) == (y == null)", 1 / 8),
        ("Objects.isNull(x) != Objects.nonNull(y)", 1 / 8),
        ("(x != null) == false", 1 / 2),
        ("x != null & on", 0),
        ("(x == null ? y : x) == null", 1 / 8),
        ("(c() ? x : y) != null", 1 / 2 * 0.9 * 3 / 4),
        ('"s".equals(x)', 0),
        ('!"s".equalsIgnoreCase(x)', 1 / 2),
        ("Objects.equals(x, y)", 1 / 8),
        ("String.class.isInstance(x)", 0),
        ("Optional.ofNullable(x).isPresent()", 0),
        ("x == y", 1 / 8),
    ],
)
def test_a_null_takes_the_way_that_the_operators_give_it(tmp_path, test, expected):
    assert at_end(tmp_path, f"{TWO} if (!({test})) return 0;").null == pytest.approx(expected)


@pytest.mark.parametrize(
    ("use", "expected"),
    [
        ("(c() ? x : p).f();", [1 / 20]),
        ("((String) (c() ? p : (x))).f();", [9 / 20]),
        ("(c() ? x : y).f();", [9 / 40, 1 / 20]),
        ("(x != null ? x : y != null ? y : p).f();", []),
        ("(x != null ? x : y).f();", [1 / 8]),
        ("(switch (1) { case 1 -> x; default -> p; }).f();", [1 / 2]),
        ("(switch (1) { default: yield x; }).f();", [1 / 2]),
        ("f(c() ? x : y);", []),
    ],
)
def test_the_value_of_a_choice_is_that_of_its_arm(tmp_path, use, expected):
    assert [each.null for each in findings(tmp_path, TWO + use)] == pytest.approx(expected)


def test_an_arm_beside_a_primitive_is_unboxed(tmp_path):
    [finding] = findings(tmp_path, "Integer x = b() ? null : box; Integer y = c() ? x : 0;")
    assert finding.null == pytest.approx(1 / 40)


@pytest.mark.parametrize(
    ("body", "safe", "unsafe"),
    [
        ("if ((p == null) @ (q == null)) return 0; if (q == null) f(); if (p != null) q.f();", "!=", "=="),
        ("if (p == null ^ q == null) return 0; @ if (p == null) f(); if (q != null) p.f();", "", "q = g();"),
        ("if (p == null | q == null) @ p.f();", "return 0;", "if (p == null) f();"),
        ('if (g()) x = p; boolean is = "a".equals(x); if (@) x.f();', "is", "!is"),
        ("boolean one = p != null, two = q != null; if (one @ two) return 0; if (p != null) q.f();", "!=", "=="),
        ("if (Objects.nonNull(q)) x = p; if (@(q)) x.f();", "Objects.nonNull", "Objects.isNull"),
        ("Kind k = p == null ? Kind.NONE : g(); switch (k) { case @: p.f(); }", "SOME", "NONE"),
        ('if ("a".equals(q)) f(); else x = p; if (q.equals(@)) x.f();', '"b"', '"a"'),
        ("List all = g(); if (@) return 0; for (String s : all) x = s; x.f();", "all.isEmpty()", "on"),
        ("int[] v = g(); if (v.length @) return 0; for (int i = 0; i < v.length; i++) x = p; x.f();", "< 1", "> 0"),
        ("List all = new ArrayList(); if (p != null) all.add(p); @ if (all.size() > 0) p.f();", "", "f(all);"),
        ("List all = new ArrayList(); if (p != null) all.add(p); @ for (T t : all) p.f();", "", "f(() -> all.g());"),
        ("Iterator i = g(); if (i.hasNext()) x = i.next(); while (@.hasNext()) x.f();", "i", "q"),
        ("if (n > 0) x = p; for (int i = 0; g(); @) if (i < n) x.f();", "i++", "i--"),
        ("String y = q.getY(); if (y != null) f(); if (q.@() != null) y.f();", "getY", "getZ"),
        ("List all = g(); Validate.@(all); for (String s : all) x = s; x.f();", "notEmpty", "notNull"),
        ("int k = @; if (k == 0) return 0; for (int i = 0; i < k; i++) x = p; x.f();", "q.length()", "g()"),
        ("if (q.getLevel() > 1) x = p; if (@ == q.getLevel()) x.f();", "3", "1"),
        ("if (q.getLevel() > 1) x = p; @ if (q.getLevel() >= 3) x.f();", "", "q = g();"),
        ("assert @; if (!on) x = p; if (n > 0) x.f();", "!on || n <= 0", "on || n <= 0"),
    ],
)
def test_tests_that_go_together_agree(tmp_path, body, safe, unsafe):
    for filling, count in ((safe, 0), (unsafe, 1)):
        assert len(findings(tmp_path, "String x = null; " + body.replace("@", filling))) == count, filling


@pytest.mark.parametrize(("first", "count"), [("on", 0), ("!on", 20)])
def test_a_long_chain_of_cases_keeps_the_link_that_matters(tmp_path, first, count):
    chain = "".join(f" else if (is{case}) {{ if (is{case}) x.f(); }}" for case in range(20))
    assert len(findings(tmp_path, f"String x = null; if (!on) x = p; if ({first}) f(); {chain}")) == count


@pytest.mark.parametrize(
    "body",
    [
        "switch (kind()) { case ONE -> x = p; case TWO -> x = q; }",
        "Kind k = g(); switch (k) { case ONE: case TWO: x = p; break; default: f(); }",
        "Kind k = g(); if (k == Kind.ONE) x = p; else if (k == Kind.TWO) x = q;",
        "Kind k = g(); if (k == Kind.ONE) return 0; switch (k) { case TWO: x = p; }",
    ],
)
def test_no_value_is_left_when_every_constant_of_an_enum_is_named(tmp_path, body):
    for constants, count in (("ONE, TWO", 0), ("ONE, TWO, THREE", 1)):
        members = f"enum Kind {{ {constants} }} Kind kind() {{ return kind; }}"
        assert len(findings(tmp_path, f"String x = null; {body} x.f();", members=members)) == count


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("for (Kind k : Kind.values()) x = p;", 0),
        ("for (Kind k : byName.values()) x = p;", 1),
        ("Kind k = on ? g() : null; if (k == Kind.ONE) x = p; else if (k == Kind.TWO) x = q;", 1),
    ],
)
def test_an_enum_has_values_and_a_null_is_none_of_them(tmp_path, body, count):
    assert len(findings(tmp_path, f"String x = null; {body} x.f();", members="enum Kind { ONE, TWO }")) == count


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("if (b()) { x = p; y = q; } x.f();", {"x": 3 / 4}),
        ("if (b()) { x = p; if (a()) y = q; } else { x = p; y = q; } x.f();", {"y": 1 / 8}),
        ("if (b()) { x = p; y = q; } if (a()) x.f();", {"x": 3 / 8, "y": 3 / 8}),
        ("boolean has = false; if (b()) { x = p; y = q; has = true; } if (has) x.f();", {"y": 3 / 4}),
    ],
)
def test_a_call_that_fails_on_one_null_meets_no_second(tmp_path, code, expected):
    found = findings(tmp_path, f"String x = null, y = null; {code} y.f();")
    assert {each.variable: each.null for each in found} == pytest.approx(expected)


@pytest.mark.parametrize(("name", "count"), [("p", 0), ("other", 1)])
def test_a_variable_of_an_inner_class_hides_the_captured_one(tmp_path, name, count):
    method = f"void run() {{ if (p == null) {{ for (String {name} : all()) p.f(); }} }}"
    assert len(findings(tmp_path, f"f(new Task() {{ {method} }});")) == count
