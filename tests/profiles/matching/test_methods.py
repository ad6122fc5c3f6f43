import pytest

import cfgprob
from tests.answers import solve, statements_by_line
from tests.tools import write_files

JAVA = """package p;
class A {
    A(int n) { if (n > 0)
        a(); }
    void m(java.util.List<String> items, int... rest) {
        if (items.isEmpty())
            a();
        if (again) b();
        if (again) c();
        switch (kind) { case ONE: d(); }
        while (true) e();
    }
    void m() { }
    class Inner { void run() { if (n > 0)
        a(); } }
}"""


def profile(method, entry):
    return f"methods:\n  {method}:\n    branches:\n      - {entry}\n"


@pytest.mark.parametrize(
    ("method", "when", "line"),
    [
        ("p.A.m(java.util.List,int...)", "items.isEmpty()", 7),
        ("p.A.m(List<String>, int[])", "items . isEmpty ( )", 7),
        ("p.A.m(List items, int... rest)", "(items.isEmpty())", 7),
        ("p.A.<init>", "n > 0", 4),
        ("p.A.A(int)", "n>0", 4),
        ("p.A$Inner.run", "n > 0", 15),
    ],
)
def test_a_method_may_be_named_in_several_ways(method, when, line):
    file = solve(JAVA, profile(method, f"{{when: {when}, probability: 1%}}"))
    assert (statements_by_line(file)[line].reach, file.problems) == (0.01, [])


@pytest.mark.parametrize(
    ("method", "entry", "message"),
    [
        (
            "p.A.m",
            "{when: again, probability: 1%}",
            "is overloaded. Name one of: p.A.m(java.util.List,int...), p.A.m()",
        ),
        ("p.A.m(List,int[])", "{when: item.isEmpty(), probability: 1%}", "Nearest: `items.isEmpty()` (line 6)"),
        ("p.A.m(List,int[])", "{when: again, probability: 1%}", "`again` (line 8), `again` (line 9). To apply it"),
        ("p.A.m(List,int[])", "{when: again, nth: 3, probability: 1%}", "has only 2"),
        ("p.A.m(List,int[])", "{line: 7, probability: 1%}", "Nearest: `items.isEmpty()` (line 6)"),
        ("p.A.m(List,int[])", "{when: kind, probability: 1%}", "give it `cases`"),
        ("p.A.m(List,int[])", "{line: 6, iterations: 3}", "not the whole condition of a loop"),
        ("p.A.m(List,int[])", "{when: 'true', probability: 1%}", "is always true"),
        ("p.A.m(List,int[])", "{when: f(), throws: {Error: 1%}}", "matches no call"),
    ],
)
def test_an_entry_without_one_branch_is_a_warning_and_changes_nothing(method, entry, message):
    file = solve(JAVA, profile(method, entry))
    [problem] = file.problems
    assert problem.path == "profile.yaml"
    assert message in problem.message
    assert statements_by_line(file) == statements_by_line(solve(JAVA, "version: 1"))


def test_an_unknown_case_is_a_warning():
    [problem] = solve(JAVA, profile("p.A.m(List,int[])", "{when: kind, cases: {OEN: 10%}}")).problems
    assert (problem.line, "Nearest: ONE" in problem.message) == (4, True)


@pytest.mark.parametrize("name", ["p.A.Inner.rum", "A.Inner.run"])
def test_an_unknown_method_is_a_warning_with_the_nearest(tmp_path, name):
    write_files(tmp_path, {"A.java": JAVA, "p.yaml": f"methods:\n  {name}: {{calls: 1}}"})
    [problem] = cfgprob.analyze(tmp_path, tmp_path / "p.yaml").problems
    assert problem.line == 2
    assert "Nearest: p.A.Inner.run()" in problem.message


def test_counts_of_several_profiles_add_up_and_a_later_statement_wins(tmp_path):
    entries = {"a": "counts: {true: 1, false: 9}", "b": "counts: {true: 29, false: 1}", "c": "probability: 5%"}
    profiles = {name: profile("p.A.<init>", f"{{when: n > 0, {entry}}}") for name, entry in entries.items()}
    write_files(tmp_path, {"A.java": JAVA, **profiles})
    for names, expected in (("ab", 0.75), ("abc", 0.05)):
        report = cfgprob.analyze(tmp_path / "A.java", [tmp_path / name for name in names])
        assert report.files[0].methods[0].statements[1].reach == expected


def test_what_counts_never_saw_says_in_how_many_chances():
    statement = statements_by_line(solve(JAVA, profile("p.A.<init>", "{line: 3, counts: {true: 0, false: 80}}")))[4]
    assert (statement.reach, statement.basis, statement.unseen_in) == (0, "profile", 80)
