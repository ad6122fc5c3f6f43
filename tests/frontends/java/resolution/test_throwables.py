import subprocess
from pathlib import Path

import cfgprob
from tests.answers import solve, statements_by_line
from tests.tools import ROOT, need_jdk, write_files


def test_the_table_agrees_with_a_real_jvm():
    command = [need_jdk().tool("java"), Path(__file__).with_name("ListThrowables.java")]
    real = dict(line.partition(" ")[::2] for line in subprocess.check_output(command, text=True).splitlines()[2:])
    lines = (ROOT / "frontends/java/resolution/jdk_throwables.txt").read_text().splitlines()[2:]
    ours = dict(line.partition(" ")[::2] for line in lines)
    shared = real.keys() & ours.keys()
    assert len(shared) > 400
    assert {name: ours[name] for name in shared} == {name: real[name] for name in shared}


def test_supertypes_are_followed_through_other_files(tmp_path):
    files = {
        "src/a/Base.java": "package a; public class Base { public static class Late extends java.io.IOException {} }",
        "src/b/ParseException.java": "package b; import a.*; class ParseException extends Base.Late {}",
        "src/b/Use.java": """package b; class Use { void m() { try { throw new ParseException(); }
            catch (java.text.ParseException e) { }
            catch (java.io.IOException e) { } } }""",
        "profile.yaml": "exceptions: listed",
    }
    write_files(tmp_path, files)
    for path in ("src", "src/b/Use.java"):
        [method] = cfgprob.analyze(tmp_path / path, tmp_path / "profile.yaml").files[-1].methods
        assert [each.reach for each in method.statements if each.kind == "catch"] == [0, 1]


def test_an_unknown_type_makes_an_estimated_choice():
    lines = statements_by_line(solve("void m() { try { throw new Odd(); }\n catch (RuntimeException e) { } }"))
    assert 0 < lines[2].reach < 1
    assert lines[2].basis == "estimate"


def test_an_unknown_type_is_probably_an_exception():
    lines = statements_by_line(solve("void m() { try { throw new Odd(); }\n catch (Exception e) { } }"))
    assert 0.9 < lines[2].reach < 1


def test_an_unknown_type_is_caught_by_its_own_name():
    lines = statements_by_line(solve("void m() { try { throw new Odd(); }\n catch (Odd e) { } }"))
    assert lines[2].reach == 1
