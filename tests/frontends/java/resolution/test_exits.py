"""Which calls end the program. The expected values follow from the rules for names in JLS 6.4 and 15.12.1."""

import pytest

from cfgprob.frontends.java import JavaSource, Library, read_java

OTHERS = {
    "Base": "class Base { protected final Runtime jvm = Runtime.getRuntime(); }",
    "Door": "class Door { void exit(int people) {} }",
}
EXIT = "import static java.lang.System.exit;"


def halts(head, body, members="", others=OTHERS):
    def find(stem):
        return [JavaSource(f"{stem}.java", others[stem])] if stem in others else []

    text = f"{head} {{ void m(Runtime given, Object any, Door runtime) {{ {body} }} {members} }}"
    file = read_java(JavaSource("A.java", text), Library(find))
    assert not file.problems
    return any(flow.halting_edges for flow in file.flows)


@pytest.mark.parametrize(
    ("head", "body", "members"),
    [
        ("class A", "System.exit(1);", ""),
        ("class A", "java . lang./* */System.exit(1);", ""),
        ("class A", "(Runtime.getRuntime()).halt(1);", ""),
        ("class A", "given.exit(1);", ""),
        ("class A", "var jvm = Runtime.getRuntime(); jvm.halt(1);", ""),
        ("class A", "((Runtime) any).exit(1);", ""),
        ("class A", "this.jvm.exit(1);", "java.lang.Runtime jvm;"),
        ("class A", "jvm().exit(1);", "Runtime jvm() { return null; }"),
        ("class A extends Base", "jvm.exit(1);", ""),
        (EXIT + "class A", "exit(1);", ""),
        (EXIT + "class A", "Runnable stop = () -> exit(1);", ""),
        (EXIT + "class A", "new Thread() { public void run() { exit(1); } };", ""),
        (EXIT + "class A", "exit(1);", "class Inner { void exit(int n) {} }"),
        ("import static java.lang.System.*; class A", "switch (1) { default -> exit(1); }", ""),
        ("import static java.lang.Runtime.getRuntime; class A", "getRuntime().exit(1);", ""),
    ],
)
def test_an_exit_is_known_in_any_spelling(head, body, members):
    assert halts(head, body, members)


@pytest.mark.parametrize(
    ("head", "body", "members"),
    [
        ("class A", "exit(1);", ""),
        ("class A", "runtime.exit(1);", ""),
        ("class A", "Door System = runtime; System.exit(1);", ""),
        ("class A", "System.exit(1);", "static class System { static void exit(int n) {} }"),
        ("import game.System; class A", "System.exit(1);", ""),
        ("class A", 'f("System.exit(1)"); f(System::exit); // System.exit(1);\n', ""),
        ("class A", "var a = a; a.exit(1); var b = b.f(); b.exit(1);", ""),
        (EXIT + "class A", "exit(1);", "void exit(int n) {}"),
        (EXIT + "class A extends Door", "exit(1);", ""),
        (EXIT + "class A", "new Door() { void leave() { exit(1); } };", ""),
        ("import static java.lang.System.*; import static game.Doors.exit; class A", "exit(1);", ""),
    ],
)
def test_another_method_of_that_name_returns(head, body, members):
    assert not halts(head, body, members)


def test_a_class_of_the_same_package_hides_that_of_the_jdk():
    assert not halts("class A", "System.exit(1);", others={"System": "class System { static void exit(int n) {} }"})
