"""Expected values are derived by hand. `a()`, `b()` and `c()` are true with the probabilities in `PROFILED`."""

import json

import pytest

from cfgprob import InputError
from cfgprob.analysis.nulls import finding as search
from cfgprob.api import null, null_findings
from tests.tools import write_files

PROFILED = {"a()": 0.5, "b()": 0.25, "c()": 0.1}


def prepare(folder, body, entries=(), members=""):
    """The body starts on line 2. Each of `PROFILED` that it calls once gets a profile entry."""
    branches = [{"when": text, "probability": chance} for text, chance in PROFILED.items() if body.count(text) == 1]
    profile = {"version": 1, "exceptions": "listed", "methods": {"T.m": {"branches": [*branches, *entries]}}}
    source = f"class T {{ int m(String p, String q, boolean on, int n, Integer box) {{\n{body}\n}} {members} }}"
    write_files(folder, {"T.java": source, "p.yaml": json.dumps(profile)})
    return folder / "T.java", folder / "p.yaml"


def at_end(folder, body, variable="x", entries=()):
    path, profile = prepare(folder, body + "\nend();", entries)
    chance = null((path, body.count("\n") + 3), variable, profile)
    assert not chance.problems
    return chance


def findings(folder, body, entries=(), members=""):
    report = null_findings(*prepare(folder, body, entries, members))
    assert not report.problems
    return report.findings


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('String x = null; if (a()) x = f(); else if (b()) x = "s";', (3 / 8, 1 / 2, 1 / 8)),
        ("Object x = a() ? null : b() ? (Object) new T() : p;", (1 / 2, 3 / 8, 1 / 8)),
        ('String x = null; while (b()) { if (a()) x = "s"; }', (6 / 7, 0, 1 / 7)),
        ('String x = null; if (b()) x = p; if (x == null) x = "s";', (0, 0, 1)),
        ("String x = b() ? null : p; x.length();", (0, 0, 3 / 4)),
        ('String x = b() ? null : p; Objects.requireNonNull(x, "x");', (0, 0, 3 / 4)),
        ("String x = b() ? null : p; try { x.length(); } catch (RuntimeException e) {}", (1 / 4, 0, 3 / 4)),
        ("String x = b() ? null : p; try { x.length(); } catch (java.io.IOException e) {}", (0, 0, 3 / 4)),
        ('String y = null, x = b() ? y : "s"; y = "t";', (1 / 4, 0, 3 / 4)),
        ('String x, y; x = y = b() ? null : "s";', (1 / 4, 0, 3 / 4)),
        ("String x = null; x += 1;", (0, 0, 1)),
        ('String x = null; Runnable r = () -> { x.length(); }; p.x = "s"; x();', (1, 0, 0)),
        ("{ String x = null; } String x = p;", (0, 1, 0)),
        ('String x = switch (1) { case 1 -> { if (b()) yield null; yield p; } default -> "s"; };', (1 / 4, 3 / 4, 0)),
        ('String x = b() ? null : "s"; switch (x) { case null -> { return 0; } default -> {} }', (0, 0, 3 / 4)),
        ("String x = null; boolean set = false; if (b()) { x = p; set = true; } if (!set) return 0;", (0, 1 / 4, 0)),
        ("int x = f();", (0, 0, 1)),
    ],
)
def test_the_state_follows_the_code(tmp_path, body, expected):
    chance = at_end(tmp_path, body)
    assert (chance.null, chance.unknown, chance.not_null) == pytest.approx(expected)
    assert chance.reach == pytest.approx(sum(expected))


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("p == null", (0.3, 0, 0.7)),
        ("null != p", (0.7, 0, 0.3)),
        ("(p = f()) == null", (0.3, 0, 0.7)),
        ("Objects.isNull(p)", (0.3, 0, 0.7)),
        ("p instanceof String", (0, 0.7, 0.3)),
    ],
)
def test_a_test_of_an_unknown_follows_the_profile_and_decides_it(tmp_path, test, expected):
    chance = at_end(tmp_path, f"if ({test}) f();", "p", [{"when": test, "probability": 0.3}])
    assert (chance.null, chance.unknown, chance.not_null) == pytest.approx(expected)
    assert chance.basis == "profile"


def test_the_basis_covers_every_share(tmp_path):
    chance = at_end(tmp_path, 'String x = "s"; if (g()) return 0;')
    assert (chance.null, chance.basis) == (0, "estimate")


def test_an_assignment_has_not_happened_if_its_value_throws(tmp_path):
    body = "String x = null; try { x = f(); } catch (Exception e) {}"
    chance = at_end(tmp_path, body, entries=[{"when": "f()", "throws": {"Exception": 0.02}}])
    assert (chance.null, chance.unknown) == pytest.approx((0.02, 0.98))


def test_in_a_loop_the_chance_is_that_of_ever_arriving_so(tmp_path):
    path, profile = prepare(tmp_path, "String x = null;\ndo {\nf();\nx = b() ? null : p;\n} while (a());")
    chance = null((path, 4), "x", profile)
    assert (chance.null, chance.unknown, chance.reach) == (1, pytest.approx(3 / 7), 1)


def test_a_lambda_sees_what_it_captures_as_unknown(tmp_path):
    path, _ = prepare(tmp_path, "Runnable r = () -> {\nf();\n};")
    assert null((path, 3), "p").unknown == 1


def test_a_compact_constructor_has_the_components_as_parameters(tmp_path):
    write_files(tmp_path, {"R.java": 'record R(String s) { R {\nif (s == null) s = "";\nf();\n} }'})
    assert null((tmp_path / "R.java", 3), "s").not_null == 1


@pytest.mark.parametrize("name", ["gone", "later", "field", "bux"])
def test_a_variable_must_be_in_scope(tmp_path, name):
    path, _ = prepare(tmp_path, "{ String gone; }\nf(field);\nString later;", members="String field;")
    with pytest.raises(InputError, match=rf"T.java:3: no local variable or parameter `{name}`.*nearest.*box"):
        null((path, 3), name)


@pytest.mark.parametrize(
    "use",
    [
        *("x.f();", "f(x.y);", "x[0] = 1;", "((T) x).f();", "for (Object o : x) {}", "synchronized (x) {}"),
        *("throw x;", "f(x::g);", "switch (x) { default: }", "x.new I();", "int i = x;", "f(x * 2);", "x++;"),
        *("return x;", "if (x) f();", "f((int) x);", "x = x.next;", "x.next = x = g();", "n += x;"),
    ],
)
def test_each_kind_of_dereference_is_found(tmp_path, use):
    [finding] = findings(tmp_path, f"Integer x = b() ? null : box;\n{use}")
    assert (finding.line, finding.variable, finding.null, finding.basis) == (3, "x", 0.25, "profile")


@pytest.mark.parametrize("use", ["f(x);", 'f("" + x);', "f(x == box);", "try (x) {}", "Objects.requireNonNull(x);"])
def test_what_is_no_dereference_is_not(tmp_path, use):
    assert not findings(tmp_path, f"Integer x = null; {use}")


def test_a_null_is_counted_only_where_it_first_throws(tmp_path):
    found = findings(tmp_path, "String x = a() ? null : p;\nif (b()) x.f();\nx.g();\nx.h();")
    assert [(each.code, each.null) for each in found] == [("x.g()", 3 / 8), ("x.f()", 1 / 8)]


def test_a_finding_has_its_path(tmp_path):
    [finding] = findings(tmp_path, "String y = null;\nif (b()) y = p;\nString x = y;\nif (c()) x.f();")
    assert [(each.line, each.code, each.outcome, each.probability, each.origin) for each in finding.steps] == [
        (2, "y = null", "assigned", 1, True),
        (3, "b()", "false", 0.75, False),
        (4, "x = y", "assigned", 1, False),
        (5, "c()", "true", 0.1, False),
    ]
    assert finding.cause == "assigned"


def test_a_null_that_is_only_tested_for_is_a_guess_until_profiled(tmp_path):
    body = "if (p != null) f();\np.g();"
    [guess] = findings(tmp_path, body)
    assert (guess.cause, guess.basis) == ("tested", "estimate")
    assert not findings(tmp_path, body, [{"when": "p != null", "counts": {"true": 90, "false": 0}}])


@pytest.mark.parametrize(
    ("body", "safe", "unsafe"),
    [
        ("if (on) x = p; if (@) x.f();", "on", "!on"),
        ("if (on) x = p; @ if (on) x.f();", "", "on = g();"),
        ("if (n != 3) x = p; if (@) return 0; x.f();", "3 == n", "4 == n"),
        ("if (n == 1) f(); else x = p; if (@) x.f();", "n == 2", "n < 2"),
        ("if (q != null) x = p; if (@) x.f();", "null != q", "q == null"),
        ("boolean found = false; while (g()) { x = p; found = true; } if (@) x.f();", "found", "!found"),
        ("int k = -1; if (g()) { x = p; k = h(); } if (@) x.f();", "k >= 0", "k < 0"),
        ("int k = p == null ? @ : p.length(); for (int i = 0; i < k; i++) p.f();", "0", "1"),
        ("int k = p == null ? 0 : p.length(); for (int i = @; i >= 0; i--) p.f();", "k - 1", "k"),
        ("if (n > 0) x = p; for (int i = 0; @; i++) x.f();", "i < n", "i <= n"),
        ("boolean has = p != null; if (@) p.f();", "has", "!has"),
        ("boolean no = p == null || g(); if (@) p.f();", "!no", "no"),
        ("if (this.debug) x = p; if (@) x.f();", "this.debug", "this.trace"),
        ("if (q.isOpen()) x = p; if (@) x.f();", "q.isOpen()", "q.isOpen() == false"),
        ("if (@) x = p; if (@) x.f();", "q.isOpen()", "q.next()"),
        ("if (g()) x = p; if ((q.link = x) @ null) x.f();", "!=", "=="),
        ("if (@) x = p; if (@) x.f();", "loud()", "toss()"),
        (
            "int s = 0; for (;;) switch (s) { case 0: s = @; break; case 1: x = p; s = 2; break; default: x.f(); }",
            "1",
            "2",
        ),
        ("if (g()) x = p; if (q != null && q @ x) x.f();", "==", "!="),
        ("if (p == null) @; p.f();", "refuse()", 'log.error("p")'),
        ("if (p == null) @; p.f();", "Assert.fail()", "warn()"),
        ("if (g()) x = p; assert @; x.f();", "x != null", "q != null"),
        ("if (g()) x = p; @(x != null && g()); x.f();", "checkState", "print"),
        ("if (g()) x = p; @(x); x.f();", "assertNotNull", "print"),
        ("if (g()) x = p; if (isUsable(@)) x.f();", "x", "q"),
    ],
)
def test_paths_that_cannot_happen_are_no_findings(tmp_path, body, safe, unsafe):
    members = "void refuse() { refuse(1); } void refuse(int k) { throw new E(); } void warn() { if (z) throw e; }"
    members += "boolean loud() { return log != null && log.isOn(); } boolean toss() { return r.nextBoolean(); }"
    for filling, count in ((safe, 0), (unsafe, 1)):
        assert len(findings(tmp_path, "String x = null; " + body.replace("@", filling), members=members)) == count


@pytest.mark.parametrize("count", [3, 40])
def test_many_flags_do_not_multiply_without_end(tmp_path, monkeypatch, count):
    sizes = []
    solve = search.solve_products

    def measure(asked):
        sizes.extend(len(product.pairs) for product, _ in asked)
        return solve(asked)

    monkeypatch.setattr(search, "solve_products", measure)
    flags = range(count)
    body = "".join(f"boolean f{i} = false; if (g{i}()) f{i} = true;" for i in flags) + "String x = null;"
    body += "".join(f"if (f{i}) x = p;" for i in flags) + "x.f();"
    # The entries for the flags themselves count only where a flag is not followed.
    whens = [f"g{i}()" for i in flags] + [f"f{i}" for i in flags if count == 40]
    [finding] = findings(tmp_path, body, [{"when": when, "probability": 0.1} for when in whens])
    assert finding.null == pytest.approx(0.9**count)
    [size] = sizes
    assert 2 ** min(count, 8) < size <= 5000  # Eight flags are followed, and all forty would need 2⁴⁰ pairs.


@pytest.mark.parametrize(
    ("helper", "expected"),
    [
        ('throw new E("please return your books first");', []),
        ("/* does not return */ f(); // return\nthrow new E();", []),
        ("f(() -> { return 1; }); throw new E();", []),
        ("if (lenient) { return; } throw new E();", [0.25]),
        ('f("throw new E();"); // throw e;\n', [0.25]),
    ],
)
def test_only_the_code_of_a_helper_tells_whether_it_returns(tmp_path, helper, expected):
    body = 'String x = b() ? null : "s"; if (x == null) refuse(); x.f();'
    assert [each.null for each in findings(tmp_path, body, members=f"void refuse() {{ {helper} }}")] == expected


@pytest.mark.parametrize(
    ("value", "count"),
    [('name.equals("a = b++")', 0), ('name.equals("next()")', 0), ("(n = 1) > 0", 1), ("r.<T>next/**/()", 1)],
)
def test_only_the_code_of_a_helper_tells_whether_it_is_a_getter(tmp_path, value, count):
    body = "String x = null; if (odd()) x = p; if (odd()) x.f();"
    assert len(findings(tmp_path, body, members=f"boolean odd() {{ return {value}; }}")) == count


def test_only_an_assignment_in_the_arguments_moves_a_failure_before_them(tmp_path):
    # `x.f(...)` fails after its arguments, so the null does not get there in the half of the calls in which g throws.
    entries = [{"when": "g()", "throws": {"E": 0.5}}]
    for argument in ('"x = 1"', "max = 1", "/* x = 1 */ 1"):
        [finding] = findings(tmp_path, f"String x = null; x.f(g(), {argument});", entries)
        assert finding.null == 0.5, argument


NASTY = """/* return; throw e; x = null; x++; fail(); " ' ( */"""


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("if ( p == null ) this . refuse ( ) ; p . f ( ) ;", 0),
        ("if ( p == null ) Assert . fail ( ) ; p . f ( ) ;", 0),
        ('if ( p == null ) error ( "p" ) ; p . f ( ) ;', 0),
        ('if ( p == null ) log . error ( "p" ) ; p . f ( ) ;', 1),
        ("if ( q . isOpen ( ) ) x = p ; if ( q.isOpen() ) x . f ( ) ;", 0),
        ('if ( q . equals ( "a" ) ) x = p ; if ( q.equals("a") ) x . f ( ) ;', 0),
        ('if ( q . equals ( "a\tb" ) ) x = p ; if ( q.equals("ab") ) x . f ( ) ;', 1),
        ("if ( n + 1 > 3 ) x = p ; if ( 3 >= n+1 ) return 0 ; x . f ( ) ;", 0),
        ("if ( loud ( ) ) x = p ; if ( loud ( ) ) x . f ( ) ;", 0),
        ("if ( java . util . Objects . isNull ( p ) ) f ( ) ; p . f ( ) ;", 1),
        ("boolean has = ! ( p == null ) ; if ( has ) p . f ( ) ;", 0),
        ("int k = - 1 ; if ( g ( ) ) { x = p ; k = 2 * 3 ; } if ( k >= 0 ) x . f ( ) ;", 0),
        ("switch ( p ) { case null -> f ( ) ; default -> g ( ) ; } p . f ( ) ;", 1),
        ("x = g ( ) ? ( null ) : ( String ) p ; x . f ( x = q ) ;", 1),
    ],
)
def test_comments_between_the_tokens_change_nothing(tmp_path, body, count):
    members = "void refuse ( ) { throw new E ( ) ; } boolean loud ( ) { return log . isOn ( ) ; }"

    def search_with(gap):
        found = findings(tmp_path, "String x = null; " + body.replace(" ", gap), members=members.replace(" ", gap))
        return [(each.variable, each.cause, [step.outcome for step in each.steps]) for each in found]

    plain = search_with(" ")
    assert len(plain) == count
    assert search_with(f" {NASTY} ") == plain
