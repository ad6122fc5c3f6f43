import pytest

from cfgprob.frontends.java import JavaSource, read_java

FILE = """package p;

@Deprecated
public class A
        extends B {
    enum Kind {
        ONE,
        TWO
    }

    void before() { a("}"); }

    /** Has a { in its comment. */
    @Override
    void broken(int n) {
        %s
        b();
    }

    int after()
    {
        return 1;
    }
}
"""


@pytest.mark.parametrize(
    "fault", ["int x = ;", "if (n > 0) {", "}", "foo(1, ", 'String s = "open;', "for (int i = 0; i <", "a()", "n. ;"]
)
def test_a_fault_costs_only_its_own_method(fault):
    file = read_java(JavaSource("A.java", FILE % fault))
    assert [flow.id for flow in file.flows] == ["p.A.before()", "p.A.after()"]
    [problem] = file.problems
    assert 15 <= problem.line <= 18
    assert "syntax error" in problem.message


def test_an_invisible_character_is_named():
    [problem] = read_java(JavaSource("A.java", FILE % "int\xa0x = 1;")).problems
    assert "<U+00A0>" in problem.message


def test_a_small_fault_is_placed_on_its_line():
    assert [each.line for each in read_java(JavaSource("A.java", FILE % "int x = ;")).problems] == [16]


def test_a_fault_in_code_without_layout_costs_only_its_own_method():
    file = read_java(JavaSource("A.java", "class A { void a() { x(); } void b() { int = ; } void c() { y(); } }"))
    assert ([flow.id for flow in file.flows], len(file.problems)) == (["A.a()", "A.c()"], 1)


def test_a_sound_method_without_indentation_is_kept():
    file = read_java(JavaSource("A.java", "class A {\n void a() {\n x();\n }\n void b() {\n int = ;\n }\n}"))
    assert ([flow.id for flow in file.flows], [each.line for each in file.problems]) == (["A.a()"], [6])


def test_a_last_method_may_not_borrow_its_classes_brace():
    file = read_java(JavaSource("A.java", "class A {\n  void a() { }\n  void b() {\n    if (x) {\n  }\n}"))
    assert [flow.id for flow in file.flows] == ["A.a()"]


def test_a_truncated_file_keeps_its_whole_methods():
    text = FILE % "a();"
    file = read_java(JavaSource("A.java", text[: text.index("return 1")]))
    assert [flow.id for flow in file.flows] == ["p.A.before()", "p.A.broken(int)"]
    assert file.problems
