import random

from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.frontends.java.parsing.reparsing import Reparser
from tests.tools import FIXTURES

TYPED = ("if (x ", "{", "}", "foo(", "/* é😀 */", " ", "int é = 1;", "while (a) b();\n        ", '"', "")


def read(text, reparser=None):
    source = JavaSource("A.java", text)
    file = read_java(source, reparser=reparser)
    graphs = {flow.id: (flow.targets, [(each.start, each.end) for each in flow.statements]) for flow in file.flows}
    return graphs, bool(file.problems)


def test_an_edited_file_reads_as_it_does_afresh():
    chance, reparser, broken = random.Random(1), Reparser(), 0
    text = (FIXTURES / "reports/shapes/Classic.java").read_text()
    inside = [at + 9 for at in range(len(text)) if text.startswith("\n        ", at)]
    for _ in range(150):
        at = chance.choice(inside)
        edited = text[:at] + chance.choice(TYPED) + text[at + chance.choice((0, 0, 1, 5)) :]
        expected = read(edited)
        assert read(edited, reparser) == expected, edited
        broken += expected[1]
    assert 30 < broken < 130


def test_an_earlier_tree_is_left_as_it_was():
    reparser = Reparser()
    first = reparser.parse(b"class A { void f() {} }")
    reparser.parse(b"class Longer { void f() {} }")
    assert first.child(0).child_by_field_name("body").text == b"{ void f() {} }"


def test_a_label_at_the_margin_stays_in_its_method():
    text = """class A {
    void labelled() {
outer:  while (a()) {
            continue outer;
        }
    }
    void broken() {
        if (a()) {
    }
    void after() {}
}
"""
    assert list(read(text)[0]) == ["A.labelled()", "A.after()"]
