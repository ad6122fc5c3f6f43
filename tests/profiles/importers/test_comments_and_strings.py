"""What a comment or a string says has no bearing on what is made of a report."""

import re

import pytest

from tests.profiles.importers.reported import REPORTS, SHAPES, TOOLS, analyse, assert_same_numbers, branch, methods
from tests.tools import write_files

NASTY = 'T::f } else case default (( a < b ? instanceof """ {'


def outcomes(report):
    """The estimates, which rest on other features of the source, are left out."""
    return {
        (name, number): (each.basis, each.probability, each.cases) if each.basis == "profile" else each.basis
        for name, method in methods(report).items()
        for number, each in enumerate(method.branches)
    }


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize(
    ("where", "comment"),
    [("$", f" // {NASTY}"), ("^", f"/* {NASTY} */"), (r"(?<=[;)]) ", f" /* {NASTY} */ ")],
    ids=["after each line", "before each line", "between tokens"],
)
def test_comments_change_nothing(tmp_path, tool, where, comment):
    lines = (SHAPES / "Classic.java").read_text().splitlines()
    code = [line if "/*" in line or line.lstrip().startswith("*") else re.sub(where, comment, line) for line in lines]
    write_files(tmp_path, {"Classic.java": "\n".join(code)})
    plain, commented = (analyse(folder / "Classic.java", REPORTS / f"{tool}.xml") for folder in (SHAPES, tmp_path))
    assert not commented.problems
    assert outcomes(commented) == outcomes(plain)


def cobertura_on(folder, body, hits, branching=()):
    """The body starts on line 2. The lines in `branching` had both outcomes of one jump."""
    jumps = dict.fromkeys(branching, 'condition-coverage="100% (2/2)"')
    lines = "".join(f'<line number="{line}" hits="{count}" {jumps.get(line, "")}/>' for line, count in hits.items())
    xml = f'<coverage><packages><class filename="A.java">{lines}</class></packages></coverage>'
    write_files(folder, {"A.java": f"class A {{ void f(int n) {{\n{body}\n}}}}", "r.xml": xml})
    return analyse(folder / "A.java", folder / "r.xml")


@pytest.mark.parametrize(
    ("body", "hits"),
    [
        ('if (n > 0)\ng("@");', {2: 10, 3: 3, 4: 10}),
        ('if (g("@") &&\nn > 0)\nh();', {2: 10, 3: 7, 4: 3, 5: 10}),
        ('if (n > 0) {\ng(); /* @ */ h("@");\n}', {2: 10, 3: 3, 5: 10}),
    ],
)
def test_strings_hide_no_count(tmp_path, body, hits):
    plain = cobertura_on(tmp_path, body, hits)
    nasty = cobertura_on(tmp_path, body.replace("@", NASTY.replace('"', "'")), hits)
    [condition] = methods(nasty)["f(int)"].branches
    assert (condition.probability, condition.basis) == (pytest.approx(0.3), "profile")
    assert_same_numbers(nasty, plain)


def test_a_real_method_reference_makes_the_hits_of_its_line_useless(tmp_path):
    report = cobertura_on(tmp_path, "if (n > 0)\ng(int[]::new);", {2: 10, 3: 6, 4: 10})
    assert branch(report, "f(int)", "n > 0").basis == "estimate"


@pytest.mark.parametrize(
    ("body", "fits"),
    [
        ("g(n\n* h()\n);", True),
        ('g("""\n// text\n""");', True),
        ("g(); /*\nh();\n*/", False),
        ('g("\\"\\"\\"", /* """ */\n\nn);', False),
    ],
)
def test_a_line_of_the_report_must_have_code(tmp_path, body, fits):
    problems = cobertura_on(tmp_path, body, {2: 5, 3: 5, 5: 5}).problems
    assert ["line 3 has no code" in each.message for each in problems] == ([] if fits else [True])


@pytest.mark.parametrize(
    ("statement", "fits"),
    [
        *(("g(n < 1);", True), ("g(!h());", True), ("g(o instanceof T);", True)),
        *(('g("n < 1?");', False), ("g(/* n == 1 */);", False), ("List<?> all = g(n << 1);", False)),
    ],
)
def test_a_line_that_branches_in_the_report_must_test_something(tmp_path, statement, fits):
    problems = cobertura_on(tmp_path, statement, {2: 5, 3: 5}, branching=[2]).problems
    assert ["line 2 does not branch" in each.message for each in problems] == ([] if fits else [True])


@pytest.mark.parametrize(
    ("test", "fits"),
    [
        *(("Log.ON", True), ("Log /* on */ . LEVEL > /* off */ 2", True), ('Log.MODE == "debug"', True)),
        *(("n > 2", False), ("Log.ON()", False), ("Log.LEVELS[0] > 2", False)),
    ],
)
def test_only_code_behind_a_possible_constant_may_be_missing(tmp_path, test, fits):
    problems = cobertura_on(tmp_path, f"g();\nif ({test})\nh();", {2: 5, 5: 5}).problems
    assert ["nothing at line 3" in each.message for each in problems] == ([] if fits else [True])
