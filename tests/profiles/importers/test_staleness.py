"""A report that no longer fits is never applied to the wrong branch."""

import pytest

from cfgprob.frontends.java import JavaSource, read_java
from cfgprob.profiles.loading import load_report
from tests.profiles.importers.reported import REPORTS, SHAPES, TOOLS, analyse, branch
from tests.tools import write_files

LINES = (SHAPES / "Classic.java").read_text().splitlines()


def applied(report, lines):
    file = read_java(JavaSource("Classic.java", "\n".join(lines)), detailed=report.needs_detail)
    match, found = report.match(file), {}
    for flow, facts in match.facts.items():
        found[flow.id] = facts.calls
        for site, entry in facts.branches.items():
            found[flow.id, file.source.quote(site.start, site.end)] = entry.counts, entry.cases, entry.probability
    return found


def edits():
    for at, line in enumerate(LINES):
        if (
            line.startswith("        ")
            and line.endswith(";")
            and line.strip()[0] != "}"
            and LINES[at - 1][-1] in ";{}:"
        ):
            yield f"line {at + 1} deleted", LINES[:at] + LINES[at + 1 :]
            for added in ([""], ["total++;"], ["if (total > 7) total--;"], ["if (total > 7) {", "total--;", "}"]):
                yield f"{added} before line {at + 1}", LINES[:at] + added + LINES[at:]
    for count in range(1, 12):
        yield f"{count} lines on top", [""] * count + LINES


@pytest.mark.parametrize("tool", TOOLS)
def test_no_added_or_deleted_line_gives_a_branch_anothers_numbers(tool):
    report = load_report(str(REPORTS / f"{tool}.xml"))
    right = applied(report, LINES)
    assert len(right) > 30
    for name, lines in list(edits())[TOOLS.index(tool) :: 3]:
        found = applied(report, lines)
        assert {key: value for key, value in found.items() if right.get(key, "none") != value} == {}, name


@pytest.mark.parametrize("tool", TOOLS)
def test_an_edit_costs_only_the_methods_that_it_touches_or_moves(tool, tmp_path):
    write_files(tmp_path, {"Classic.java": "\n".join([*LINES[:138], "total++;", *LINES[138:]])})
    report = analyse(tmp_path, REPORTS / f"{tool}.xml")
    [problem] = report.problems
    assert "Classic.java no longer fits" in problem.message and "Classic.fail(int) is estimated" in problem.message
    assert branch(report, "Classic.fail(int)", "n % 25 == 4").basis == "estimate"
    assert branch(report, "Classic.chain(int)", "n < 0").basis != "estimate"


@pytest.mark.parametrize("tool", TOOLS)
def test_another_method_in_the_same_lines_is_not_mistaken_for_the_old(tool, tmp_path):
    write_files(tmp_path, {"Classic.java": "\n".join(LINES).replace("int chain(", "int ladder(")})
    assert branch(analyse(tmp_path, REPORTS / f"{tool}.xml"), "Classic.ladder(int)", "n < 0").basis == "estimate"


def grouped(*groups):
    return "<report>{}</report>".format(
        "".join(
            f'<group name="{name}"><package name="p"><sourcefile name="A.java"><line nr="2" ci="2" mb="1" cb="1"/>'
            f'<line nr="3" mi="{1 - ran}" ci="{ran}"/></sourcefile></package></group>'
            for name, ran in groups
        )
    )


def test_namesakes_in_two_modules_go_by_their_folders_or_not_at_all(tmp_path):
    source = "package p; class A { void f(boolean a) {\nif (a)\ng();\n}}"
    files = {f"{module}/p/A.java": source for module in ("one", "two", "three")}
    write_files(tmp_path, {**files, "r.xml": grouped(("one", 1), ("two", 0))})
    report = analyse(tmp_path, tmp_path / "r.xml")
    one, three, two = (file.methods[0].branches[0] for file in report.files)
    assert one.probability > 0.9 > 0.1 > two.probability and three.basis == "estimate"
    assert "2 files here could be" in report.problems[0].message
