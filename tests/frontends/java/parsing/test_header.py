import pytest

from cfgprob.frontends.java import JavaSource, read_imports, read_java, read_package


@pytest.mark.parametrize(
    ("text", "package"),
    [
        ("/* (c) */ package p; class A {}", "p"),
        ("/*\npackage wrong;\n*/\npackage a /* ; */ . // ;\n b; class A {}", "a.b"),
        ('@Uses({"package wrong;"}) package p;', "p"),
        ("p\\u0061ckage größe;", "größe"),
        ('@Deprecated class A { String s = """\npackage wrong;\n"""; }', ""),
        ("import a.B; class A {}", ""),
        ("", ""),
    ],
)
def test_the_package_is_the_one_that_the_compiler_sees(text, package):
    source = JavaSource("A.java", text)
    assert read_package(source) == read_java(source).package == package


def test_imports_are_read_from_code_alone():
    text = "package p; import a.B; /*\nimport no.C;\n*/ import static a.B. /**/ c;; import d.*; import module e.f;"
    assert read_imports(JavaSource("A.java", text + " class A { broken")) == ["a.B", "a.B.c", "d.*", "*"]
