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
