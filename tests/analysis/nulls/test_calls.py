"""What a called method does with a null. Expected values are derived by hand, or come from a JVM."""

import json
import subprocess

import pytest

from cfgprob.api import null, null_findings
from tests.analysis.nulls.test_nulls import findings, prepare
from tests.tools import cfgprob, need, write_files

MAYBE = 'String x = b() ? null : "s";'  # null in a quarter of the calls
STOPS_IF_TOLD = "void no(boolean go) { to(go ? home() : null); } void to(Page at) { if (at != null) throw new E(); }"

# Bodies for `void g(String v)`. The name says nothing, and `on` is a field that may be true or false.
GUARDS = [
    "if (v == null) throw new Error();",
    "if (v != null) return; throw new Error();",
    "if (v == null && on) throw new Error();",
    "if (on) return; if (null == v) throw new Error();",
    "if (on | v == null) throw new Error();",
    'if (!"a".equals(v)) throw new Error();',
    "if (!(v instanceof String)) throw new Error();",
    'if (v == null) v = ""; v.length();',
    "String w = v; n = w.length();",
    "n = on ? v.length() : 0;",
    "n = on ? v.length() : v.hashCode();",
    "try { v.length(); } catch (RuntimeException e) { n++; }",
    "try { v.length(); } finally { n++; }",
    "try { v.length(); } finally { if (on) return; }",
    "for (int i = 0; i < n; i++) v.length();",
    "do { v.length(); } while (on);",
    "do { if (on) break; v.length(); } while (false);",
    'while (v == null) v = ""; v.length();',
    "while (true) { if (v == null) throw new Error(); return; }",
    "out: { if (on) break out; v.length(); }",
    "switch (v) { default: }",
    "switch (n) { case 1: n++; default: v.length(); }",
    "switch (n) { case 0: break; default: v.length(); }",
    "switch (n) { case 1 -> v.length(); default -> throw new Error(); }",
    "Runnable r = () -> v.length();",
    "v.valueOf(1);",
    "assert v != null;",
    "java.util.Objects.requireNonNull(v);",
    "java.util.Optional.ofNullable(v).map(String::trim).orElseThrow();",
    "must(v != null);",
    "must(v == null);",
    "must(size(v) > 0);",
    "must(!(v == null ^ false));",
]
SHARED = """static boolean on; static int n;
static void must(boolean holds) { if (!holds) throw new Error(); }
static int size(String v) { return v == null ? 0 : v.length(); }"""


def test_a_null_gets_past_a_helper_just_if_it_can_on_a_jvm(tmp_path):
    lines = [f"static void m{i}() {{ String x = null; g{i}(x); x.trim(); }}" for i in range(len(GUARDS))]
    lines += [f"static void g{i}(String v) {{ {body} }}" for i, body in enumerate(GUARDS)]
    tries = "".join(
        f"n = 0; try {{ g{i}(null); System.out.println({i}); }} catch (Throwable e) {{}}" for i in range(len(GUARDS))
    )
    main = f"public static void main(String[] a) {{ for (int k = 0; k < 2; k++) {{ on = k > 0; {tries} }} }}"
    write_files(tmp_path, {"T.java": "class T { " + "\n".join([*lines, SHARED, main]) + "}"})
    run = subprocess.run([need("java"), "T.java"], cwd=tmp_path, capture_output=True, text=True, check=True)
    returning = {GUARDS[int(each)] for each in run.stdout.split()}
    found = null_findings(tmp_path / "T.java").findings
    assert {GUARDS[each.line - 1] for each in found if each.code == "x.trim()"} == returning
    assert 10 < len(returning) < 20


@pytest.mark.parametrize(
    ("code", "members", "expected"),
    [
        ("checkIn(x);", "void checkIn(String v) { list.add(v); }", 1 / 4),
        ("checkIn(x);", "", 0),
        ("checkNotNull(x);", "void checkNotNull(String v) { n++; }", 1 / 4),
        ("assertNull(x);", "", 1 / 4),
        ("if (x == null) fail();", "void fail() { n++; }", 1 / 4),
        ("if (x == null) log.fatal();", "", 1 / 4),
        ("if (x == null) other.no();", "void no() { throw new E(); }", 1 / 4),
        ("if (x == null) no(1);", "void no() { throw new E(); } void no(int k) {}", 1 / 4),
        ("if (x == null) no(p);", "void no(String s) { throw new E(); } void no(int k) {}", 0),
        ("if (x == null) no();", "void no() { System.exit(1); }", 0),
        ("if (x == null) no();", "void no() { no(); }", 1 / 4),
        ("if (x == null) no();", "void no() { throw new E(); } class U extends T { void no() {} }", 1 / 4),
        ("if (x == null) no();", "void no() { throw new UnsupportedOperationException(); }", 1 / 4),
        ("if (x == null) no(true);", STOPS_IF_TOLD, 0),
        ("if (x == null) no(false);", STOPS_IF_TOLD, 1 / 4),
        ("if (x == null) no(null);", "void no(Integer k) { throw new E(); } void no(int k) {}", 0),
        ("if (x == null) no(on ? p : null);", "void no(String s) { throw new E(); } void no(boolean k) {}", 0),
        ("need(p, x);", "void need(String v, String why) { if (v == null) throw new E(why); }", 1 / 4),
        ("need(x);", "void need(@lombok.NonNull String v) {}", 0),
        ("need(x);", "void need(Object... all) { for (Object v : all) if (v == null) throw new E(); }", 0),
        ("need(x);", "void need(String v) { if (Unseen.odd(v)) throw new E(); }", 0),
        ("stopIf(x == null || on);", "void stopIf(boolean bad) { if (bad) throw new E(); }", 0),
        ('Assert.hasText(x, "x");', "", 0),
        ("Assert.hasText(p, x);", "", 1 / 4),
        ('Assert.state(StringUtils.hasText(x), "x");', "", 0),
        ("if (StringUtils.isBlank(x)) f();", "", 1 / 4),
        ("if (StringUtils.isBlank(x)) return 0;", "", 0),
        ("if (!isUsable(x)) return 0;", "boolean isUsable(String v) { return v != null && v.isEmpty(); }", 0),
        ("if (!isUsable(x)) return 0;", "boolean isUsable(String v) { return v == null || v.isEmpty(); }", 1 / 4),
        ("if (isNull(x)) return 0;", 'boolean isNull(String v) { return "NULL".equals(v); }', 1 / 4),
        ("String y = up(x); if (y == null) return 0;", "String up(String v) { return v == null ? v : v.up(); }", 0),
    ],
)
def test_a_body_overrules_a_name(tmp_path, code, members, expected):
    found = findings(tmp_path, f"{MAYBE} {code} x.f();", members=members)
    assert sum(each.null for each in found) == pytest.approx(expected)


@pytest.mark.parametrize(("caught", "expected"), [("IllegalStateException", [1 / 4]), ("NullPointerException", [])])
@pytest.mark.parametrize("code", ["need(x);", "if (x == null) need(null);"])
def test_the_exception_of_a_guard_goes_to_its_own_handler(tmp_path, code, caught, expected):
    members = "void need(String v) { if (v == null) throw new IllegalStateException(); }"
    body = f"{MAYBE} try {{ {code} }} catch ({caught} e) {{ x.f(); }}"
    assert [each.null for each in findings(tmp_path, body, members=members)] == expected


@pytest.mark.parametrize(("use", "count"), [("x.s();", 0), ("f(x.shared);", 0), ("x.i();", 1), ("f(x.own);", 1)])
def test_a_static_member_needs_no_object(tmp_path, use, count):
    members = "static void s() {} void i() {} static int shared; int own;"
    assert len(findings(tmp_path, f"T x = null; {use}", members=members)) == count


@pytest.mark.parametrize(("name", "expected"), [("need", 0), ("validate", 1 / 4)])
def test_a_question_about_one_variable_reads_bodies_but_guesses_nothing(tmp_path, name, expected):
    members = "void need(String v) { if (v == null) throw new E(); }"
    path, profile = prepare(tmp_path, f"{MAYBE} {name}(x);\nf();", members=members)
    assert null((path, 3), "x", profile).null == expected


def test_guards_in_other_files_are_followed_and_a_change_to_one_is_noticed(tmp_path):
    def search(check):
        guards = f"package lib; public class Guards {{ public static void have(Object v) {{ {check} }} }}"
        write_files(tmp_path, {"lib/Guards.java": guards})
        output = cfgprob("null", ".", "--format", "json", cwd=tmp_path).stdout
        return sorted(each["line"] for each in json.loads(output)["findings"])

    calls = ["Guards.have(x)", "have(x)", "inherited(x)", "helper.inherited(x)"]
    methods = [f"void m{i}() {{ String x = null; {call}; x.f(); }}" for i, call in enumerate(calls)]
    head = "package app; import lib.Guards; import static lib.Guards.*; class A extends Base {"
    base = "package app; class Base { Base helper; void inherited(Object v) { lib.Guards.have(v); } }"
    write_files(tmp_path, {"app/A.java": "\n".join([head, *methods, "}"]), "app/Base.java": base})
    assert search("if (v == null) throw new Error();") == []
    assert search("if (v == null) count++;") == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("value", "members", "handlers", "expected"),
    [
        ("make()", "T make() { return g(); }", "IOException", []),
        ("make()", "T make() { return g(); }", "Exception", ["Exception"]),
        ("make()", "T make() { return g(); }", "IOException IllegalStateException", ["IllegalStateException"]),
        ("make()", "T make() { return g(); }", "Unseen", ["Unseen"]),
        ("make()", "T make() throws IOException { return g(); }", "IOException", ["IOException"]),
        ("make()", "@SneakyThrows T make() { return g(); }", "IOException", ["IOException"]),
        ("make(unseen())", "T make(int k) { return g(); }", "IOException", ["IOException"]),
        ("new T()", "T() { g(); } T(int k) throws IOException {}", "IOException", []),
        ("new T(1)", "T() { g(); } T(int k) throws IOException {}", "IOException", ["IOException"]),
    ],
)
def test_a_checked_exception_comes_only_from_code_that_may_throw_it(tmp_path, value, members, handlers, expected):
    catches = "".join(f"catch ({each} e) {{ x.{each}(); }}" for each in handlers.split())
    method = f"void m() {{ T x = null; try {{ x = {value}; x.read(); }} {catches} }}"
    write_files(tmp_path, {"T.java": f"import java.io.IOException; class T {{ {method} {members} }}"})
    assert [each.code for each in null_findings(tmp_path / "T.java").findings] == [f"x.{each}()" for each in expected]


@pytest.mark.parametrize(("keeping", "count"), [("last = e;", 0), ("if (on) last = e;", 1)])
def test_a_loop_of_retries_makes_a_first_attempt(tmp_path, keeping, count):
    loop = f"for (int i = 0; i < most; i++) {{ try {{ return g(); }} catch (Exception e) {{ {keeping} }} }}"
    write_files(tmp_path, {"T.java": f"class T {{ int m() {{ Exception last = null; {loop} throw last; }} }}"})
    assert len(null_findings(tmp_path / "T.java").findings) == count


def test_a_helper_that_always_throws_does_so_among_checked_handlers_too(tmp_path):
    body = f"{MAYBE} try {{ if (x == null) no(); x.f(); }} catch (java.io.IOException e) {{}}"
    write_files(tmp_path, {"T.java": f"class T {{ void m() {{ {body} }} void no() {{ throw new Error(); }} }}"})
    assert not null_findings(tmp_path / "T.java").findings
