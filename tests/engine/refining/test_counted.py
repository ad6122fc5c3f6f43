"""Reach that was counted at statements is used, added up and carried over to what-ifs. All figures are by hand."""

import json

import pytest

import cfgprob
from tests.tools import cfgprob as run
from tests.tools import write_files

CART = """class Cart {
    void pack(boolean open, List<Item> items) {
        if (!open) return;
        for (Item item : items) {
            if (item.isHeavy()) {
                weigh(item);
                label(item);
            }
        }
    }
}
"""
HEAD, WEIGH, LABEL = 5, 6, 7


def recording(calls, heavy, reached=None, thrown=0, missed=0):
    """Half of the calls are open, and each of those has four items. An exception from `weigh` is at a last item."""
    entered = calls // 2
    text = f"""version: 1
exceptions: listed
methods:
  Cart.pack:
    calls: {calls}
    branches:
      - {{when: '!open', counts: {{true: {entered}, false: {entered}}}}}
      - {{when: items, counts: {{true: {4 * entered}, false: {entered - thrown}}}, skipped: 0, entries: {entered}}}
      - {{when: item.isHeavy(), counts: {{true: {heavy}, false: {4 * entered - heavy}}}}}
"""
    if thrown:
        text += f"      - {{when: weigh(item), throws: {{uncaught: {thrown}}}, of: {heavy}}}\n"
    if reached:
        text += f"    statements:\n      - {{statement: weigh(item);, starts: {heavy}, reached: {reached}}}\n"
    if reached and thrown:
        text += f"      - {{statement: label(item), skipped: {thrown}, missed: {missed}}}\n"
    return text


def by_line(folder, *profiles, source="Cart.java", problems=0, **options):
    report = cfgprob.analyze(folder / source, [folder / each for each in profiles], **options)
    assert len(report.problems) == problems, report.problems
    return {each.line: each for each in reversed(report.files[0].methods[0].statements)}


def figures(statement):
    return pytest.approx(statement.reach), statement.approximate


@pytest.fixture
def folder(tmp_path):
    profiles = {
        "bunched.yaml": recording(200, heavy=80, reached=20),
        "throwing.yaml": recording(100, heavy=40, reached=40, thrown=10, missed=10),
        "light.yaml": recording(100, heavy=0),
        "old.yaml": recording(200, heavy=80),
    }
    return write_files(tmp_path, {"Cart.java": CART, **profiles})


def test_counted_reach_replaces_that_of_the_chain(folder):
    found = by_line(folder, "bunched.yaml")
    assert [figures(found[line]) for line in (HEAD, WEIGH, LABEL)] == [(0.5, False), (0.1, False), (0.1, False)]
    assert found[LABEL].visits == pytest.approx(0.4)


def test_reach_that_was_not_counted_is_marked(folder):
    found = by_line(folder, "old.yaml")
    assert {line for line, each in found.items() if each.approximate} == {WEIGH, LABEL}
    written = json.loads(run("analyze", "Cart.java", "--profile", "old.yaml", "--format", "json", cwd=folder).stdout)
    statements = written["files"][0]["methods"][0]["statements"]
    assert [each["line"] for each in statements if "approximate" in each] == [WEIGH, LABEL]


@pytest.mark.parametrize(
    "command", [("analyze", "Cart.java"), ("reach", "Cart.java:6"), ("graph", "Cart.java:6", "--format", "dot")]
)
def test_text_has_the_counted_figure_or_else_the_mark(folder, command):
    assert "≈" in run(*command, "--profile", "old.yaml", cwd=folder).stdout
    counted = run(*command, "--profile", "bunched.yaml", cwd=folder).stdout
    assert "10%" in counted and "≈" not in counted


def test_nothing_is_marked_without_a_profile(folder):
    assert not any(each.approximate for each in by_line(folder).values())


def test_recordings_add_up_also_where_one_has_no_entry(folder):
    parts = "bunched.yaml", "throwing.yaml", "light.yaml"
    run("profile", "merge", *parts, "-o", "all.yaml", cwd=folder)
    for found in (by_line(folder, *parts), by_line(folder, "all.yaml")):
        assert [figures(found[WEIGH]), figures(found[LABEL])] == [(60 / 400, False), (50 / 400, False)]
    run("profile", "merge", *parts, "--weights", "0.1,3,2", "-o", "all.yaml", cwd=folder)
    found = by_line(folder, "all.yaml")
    assert [figures(found[WEIGH]), figures(found[LABEL])] == [(122 / 520, False), (92 / 520, False)]


def test_a_sum_with_a_profile_that_has_only_counts_is_approximate(folder):
    run("profile", "merge", "bunched.yaml", "old.yaml", "-o", "all.yaml", cwd=folder)
    between = (0.1 + by_line(folder, "old.yaml")[WEIGH].reach) / 2
    for found in (by_line(folder, "old.yaml", "bunched.yaml"), by_line(folder, "all.yaml")):
        assert [figures(found[line]) for line in (HEAD, WEIGH, LABEL)] == [(0.5, False), *[(between, True)] * 2]


def test_a_statement_that_was_edited_gets_a_warning_and_the_mark(folder):
    write_files(folder, {"Cart.java": CART.replace("weigh(item)", "weigh(item, true)")})
    [problem] = cfgprob.analyze(folder / "Cart.java", folder / "bunched.yaml").problems
    assert problem.line == 11 and "Nearest: `weigh(item, true);` (line 6)" in problem.message
    assert by_line(folder, "bunched.yaml", problems=1)[LABEL].approximate


def test_a_statement_that_was_moved_does_not_keep_its_reach(folder):
    moved = CART.replace("weigh(item);", "").replace("            }\n", "            } else weigh(item);\n")
    found = by_line(write_files(folder, {"Cart.java": moved}), "bunched.yaml")
    assert found[8].approximate and found[8].reach > 0.3


def test_a_statement_that_was_added_shares_the_reach_of_its_neighbour(folder):
    found = by_line(write_files(folder, {"Cart.java": CART.replace("weigh(", "log();\nweigh(")}), "bunched.yaml")
    assert [figures(found[line]) for line in (6, 7, 8)] == [(0.1, False)] * 3


@pytest.mark.parametrize(
    ("assumption", "reach", "approximate"),
    [
        ("item.isHeavy()=20%", 0.1, False),  # as it was recorded
        ("!open=75%", 0.05, False),
        ("item.isHeavy()=0%", 0, False),
        ("item.isHeavy()=100%", 0.5, False),
    ],
)
def test_a_what_if_starts_from_the_counted_reach(folder, assumption, reach, approximate):
    assert figures(by_line(folder, "bunched.yaml", assume=[assumption])[LABEL]) == (reach, approximate)


def test_a_what_if_inside_the_loop_moves_reach_a_little_and_marks_it(folder):
    lower, higher = (by_line(folder, "bunched.yaml", assume=[f"item.isHeavy()={each}%"])[LABEL] for each in (19, 21))
    assert 0.09 < lower.reach < 0.1 < higher.reach < 0.11
    assert lower.approximate and higher.approximate


def test_bounds_and_slopes_go_with_the_counted_reach(folder):
    found = by_line(folder, "bunched.yaml", bounds=True)[WEIGH]
    assert (found.reach_min, found.reach_max) == (0.1, 0.1)
    explained = cfgprob.reach(f"{folder / 'Cart.java'}:{WEIGH}", folder / "bunched.yaml")
    assert next(each.slope for each in explained.sensitivities if each.line == 3) == pytest.approx(-0.2)


LEDGER = """class Ledger {
    void book() {
        try { parse(); } finally { if (!parsed) throw new Undone(); }
        save();
        if (isLarge()) report();
        close();
    }
}
"""
POOLED = """version: 1
exceptions: listed
methods:
  Ledger.book:
    calls: 100
    branches:
      - {when: parse(), throws: {uncaught: 50}, of: 100}
      - {when: '!parsed', counts: {true: 50, false: 50}}
      - {when: save(), throws: {uncaught: 10}, of: 10+}
      - {when: isLarge(), counts: {true: 4, false: 36}}
"""


def test_the_starts_behind_a_finally_give_all_that_follows(tmp_path):
    counted = POOLED + "    statements:\n      - {statement: save();, starts: 50, of: 100}\n"
    write_files(tmp_path, {"Ledger.java": LEDGER, "old.yaml": POOLED, "new.yaml": counted})
    [method] = cfgprob.analyze(tmp_path / "Ledger.java", tmp_path / "new.yaml").files[0].methods
    assert [(each.reach, each.visits, each.approximate) for each in method.statements[-4:]] == [
        (share, share, False) for share in (0.5, 0.4, 0.04, 0.4)
    ]
    assert (method.endings.returns, method.endings.throws) == pytest.approx((0.4, 0.6))
    assumed = by_line(tmp_path, "new.yaml", source="Ledger.java", assume=["isLarge()=50%"])
    assert figures(assumed[6]) == (0.4, False)
    run("profile", "merge", "old.yaml", "new.yaml", "-o", "both.yaml", cwd=tmp_path)
    assert by_line(tmp_path, "both.yaml", source="Ledger.java")[4].approximate


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{starts: 1, reached: 1}", "needs `statement`"),
        ("{statement: a, reached: 1}", "`reached` belongs beside `starts`"),
        ("{statement: a, starts: 1}", "says too little"),
        ("{statement: a, starts: 1, reached: 2}", "more than `starts`"),
        ("{statement: a, starts: 900, reached: 201}", "more than `calls`"),
        ("{statement: a, starts: 1, reached: 0}", "raise `reached`"),
        ("{statement: a, skipped: 1, missed: 2}", "more than `skipped`"),
    ],
)
def test_an_entry_that_cannot_be_true_is_refused(folder, entry, message):
    write_files(folder, {"bad.yaml": recording(200, heavy=80) + f"    statements:\n      - {entry}\n"})
    with pytest.raises(cfgprob.InputError, match=message) as refusal:
        by_line(folder, "bad.yaml")
    assert refusal.value.problem.line == 11
