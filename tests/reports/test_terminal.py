"""The summary and the explanation, as a terminal shows them."""

import pytest

from tests.tools import cfgprob, write_files

DEEP = "src/main/java/com/example/billing/invoices"
JAVA = """class A {
    int m() {
        if (logging) log();
        if (early) return 1;
        return switch (kind) {
            case X, Y ->%s0;
            default -> 2;
        };
    }
}"""
PROFILE = """methods:
  A.m:
    branches:
      - {when: logging, probability: 30%}
      - {when: early, counts: {true: 10, false: 90}}
      - {when: kind, cases: {'X, Y': 1%}}
"""


def show(folder, *arguments, columns=120, gap=" "):
    write_files(folder, {f"{DEEP}/A.java": JAVA % gap, f"{DEEP}/B.java": "class B { B() { f(); } }", "p.yaml": PROFILE})
    return cfgprob(*arguments, "--profile", "p.yaml", cwd=folder, env={"COLUMNS": str(columns)}).stdout.splitlines()


@pytest.mark.parametrize("gap", [" ", "\n                "])
def test_an_arm_is_shown_with_its_label(tmp_path, gap):
    [row] = [line for line in show(tmp_path, "analyze", "src", gap=gap) if "0.9%" in line]
    assert row.endswith("  case X, Y -> 0;") and DEEP in row


def test_a_long_folder_makes_way_for_the_code(tmp_path):
    lines = show(tmp_path, "analyze", "src", columns=80)
    assert f"The files below are in {DEEP}/" in lines
    assert "      0.9%  A.java:6  case X, Y -> 0;" in lines


def test_a_path_says_which_branches_make_no_difference_and_fits_the_terminal(tmp_path):
    wide, narrow = (show(tmp_path, "reach", "A.java:6:26", columns=columns) for columns in (120, 60))
    assert [line.split()[1] for line in wide if "does not affect reach" in line] == ["logging"]
    assert max(map(len, wide)) > 60 >= max(map(len, (line for line in narrow if "Most sensitive" not in line)))
    assert " ".join(wide).split() == " ".join(narrow).split()


DESK = """class Desk {
    String title(int id) {
        return find(id).orElseThrow();
    }
    void idle(boolean a) {
        open();
        if (a) close();
        items.forEach(
            item -> log(item));
    }
    void added() { open(); }
}"""
DESK_PROFILE = """exceptions: listed
methods:
  Desk.title: {calls: 1000, branches: [{when: find(id).orElseThrow(), throws: {uncaught: 250}, of: 1000}]}
  Desk.idle: {calls: 0}
"""


def at_desk(folder, *arguments):
    write_files(folder, {"src/Desk.java": DESK, "src/B.java": "class B { B() { f(); } }", "p.yaml": DESK_PROFILE})
    return cfgprob(*arguments, "--profile", "p.yaml", cwd=folder, env={"COLUMNS": "120"}).stdout


def test_an_exception_from_a_call_is_shown_wherever_a_throw_would_be(tmp_path):
    listing = at_desk(tmp_path, "analyze", "src/Desk.java").splitlines()[1:]
    assert listing[2].endswith("<< 1,000 calls, 25% end in an exception")
    assert listing[3].endswith("<< throws in 25% of calls")
    assert "<<" not in listing[11]  # Nothing is known of `added`.
    assert "(reach)\n       25%  src/Desk.java:3  find(id).orElseThrow()\n" in at_desk(tmp_path, "analyze", "src")
    assert "find(id).orElseThrow() throws  25% of calls" in at_desk(tmp_path, "reach", "src/Desk.java:3")


def test_a_method_that_never_ran_does_not_read_as_certain(tmp_path):
    listing = at_desk(tmp_path, "analyze", "src/Desk.java").splitlines()[1:]
    assert [line[:7] for line in listing[6:10]] == ["not run"] * 4
    assert listing[7].endswith("% if called")
    assert at_desk(tmp_path, "reach", "src/Desk.java:6").splitlines()[1].startswith("not run")
    graph = at_desk(tmp_path, "graph", "src/Desk.java:6", "--format", "dot")
    assert "never ran" in graph and "100%" not in graph


def test_a_lambda_that_makes_an_exception_does_not_read_as_always_running(tmp_path):
    source = "class A { void m() {\nif (a)\nif (b) find().orElseThrow(() -> new Gone()); else g();\n} }"
    profile = "methods: {A.m: {branches: [{when: a, probability: 40%}, {when: b, probability: 25%}]}}"
    write_files(tmp_path, {"A.java": source, "p.yaml": profile})
    listing = cfgprob("analyze", "A.java", "--profile", "p.yaml", cwd=tmp_path).stdout
    assert "else g();   << expression 10%, expression 30%\n" in listing
