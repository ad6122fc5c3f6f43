import sys

import pytest

from cfgprob.frontends.java import JavaSource, read_java
from tests.answers import solve, statements_by_line
from tests.tools import FIXTURES


def read(text, path="A.java"):
    return read_java(JavaSource(path, text))


def test_everything_that_owns_a_graph_has_a_name():
    file = read("""package p;
        class A<T> {
            static { a(); }
            static { b(); }
            { c(); }
            int plain = 1, branching = big ? 1 : 2;
            Runnable task = () -> { };
            A(java.util.List<T>[] lists, int cells[], @Mark String... words) { }
            abstract void bodiless();
            void m(A<T> this, Map.Entry<K, List<V>> entry) {
                run(x -> y -> x, new Task<>() { void go() { } }, z -> z);
                class Row { int size() { return 0; } }
            }
            record Pair(int a, long b) { Pair { } }
            enum Step { HALVE(n > 0 ? 1 : 2) { int apply() { return 0; } } }
        }""")
    assert [flow.id for flow in file.flows] == [
        "p.A.<clinit>()",
        "p.A.<clinit>()#2",
        "p.A.<instinit>()",
        "p.A.branching",
        "p.A.task$lambda1",
        "p.A.<init>(java.util.List[],int[],String...)",
        "p.A.m(Map.Entry)",
        "p.A.m(Map.Entry)$lambda1",
        "p.A.m(Map.Entry)$lambda1$lambda1",
        "p.A.m(Map.Entry)$Task1.go()",
        "p.A.m(Map.Entry)$lambda2",
        "p.A.m(Map.Entry)$Row.size()",
        "p.A.Pair.<init>(int,long)",
        "p.A.Step.HALVE",
        "p.A.Step.HALVE.apply()",
    ]


def test_a_compact_source_file_is_a_class_named_after_it():
    file = read((FIXTURES / "java-cases/CompactSource.java").read_text(), "src/Tool.java")
    assert [flow.id for flow in file.flows][:3] == ["Tool.Reading.high()", "Tool.mix(long)", "Tool.firstHigh(List)"]


def test_a_lambda_in_a_copied_finally_has_one_graph():
    file = read("class A { void m() { try { if (a) return; } finally { run(() -> 1); } } }")
    assert [flow.id for flow in file.flows] == ["A.m()", "A.m()$lambda1"]


@pytest.mark.parametrize(
    "body",
    [
        "if (p100) {" * 5000 + "\nlast();" + "}" * 5000,
        "if (p0) a(); else " * 5000 + "\nlast();",
        "if (" + "p100 && " * 5000 + "p100)\nlast();",
        "s = (p50 ? a : b)" + " + c" * 5000 + ";\nlast();",
    ],
    ids=["blocks", "else-if", "operands", "concatenation"],
)
def test_deep_code_needs_no_deep_stack_from_the_caller(body):
    limit = sys.getrecursionlimit()
    file = solve(f"void m() {{ {body} }}")
    assert (statements_by_line(file)[2].reach, file.problems) == (1, [])
    assert file.methods[0].width <= 3
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("break;", "`break` is outside"),
        ("a: { continue a; }", "no loop around this `continue` is labelled `a`"),
        ("yield 1;", "outside any switch expression"),
        ("import a.B;", "cannot stand among statements"),
    ],
)
def test_a_method_that_no_compiler_accepts_is_refused_alone(body, cause):
    file = read(f"class A {{ void good() {{ }}\n void bad() {{\n {body} }} }}")
    assert [flow.id for flow in file.flows] == ["A.good()"]
    [problem] = file.problems
    assert problem.line == 3
    assert cause in problem.message


def test_contextual_keywords_are_names_too():
    file = solve("""static final boolean when = true; enum Kind { sealed, open }
        void m(Object o) {
            for (Step when = first; when != null; when = when.next) { }
            for (boolean when : flags) if (when)
                a();
            if (o instanceof Boolean when && when) { }
            switch (o) { case Boolean when when when -> { } case Object when -> { } }
        }""")
    assert file.problems == []
    [test] = [each for each in file.flows.flows[0].branches if each.kind == "if"][:1]
    assert [file.flows.source.code[operand.start : operand.end] for operand in test.operands] == [
        b"when"
    ]  # the loop's variable, not the constant
