"""Where reach in a loop was not counted, what the source shows narrows it. All figures are by hand."""

import pytest

import cfgprob
from tests.tools import write_files

SOURCE = """class Rows {
    boolean state;
    final boolean setting = read();
    void print(String[] rows, boolean flag, int mode, Options options) {
        boolean first = true;
        int most = 0;
        LOOP {
            if (TEST) {
                hit(); CHANGE
            }
            tick();
        }
    }
}
"""
VARYING = "for (int i = 0; i < rows.length; i++)"
# In each profile, every call makes 4 passes on average, and the test is true in a share p of them.
CHAIN = 4 * 0.2 / (1 + 3 * 0.2)  # for p = 20%: a pass that misses is followed by another in 3 of 4 cases


def reach(folder, test, share=0.2, loop=VARYING, change="", calls=1000, listed=False, **options):
    passes = 4 * calls
    when = loop.split("; ")[1] if ";" in loop else loop.split(" : ")[1][:-1]
    profile = f"""version: 1
exceptions: {"listed" if listed else "estimated"}
methods:
  Rows.print:
    calls: {calls}
    branches:
      - {{when: '{when}', counts: {{true: {passes}, false: {calls}}}, skipped: 0, entries: {calls}}}
      - {{when: '{test}', counts: {{true: {passes * share}, false: {passes * (1 - share)}}}}}
"""
    source = SOURCE.replace("LOOP", loop).replace("TEST", test).replace("CHANGE", change)
    write_files(folder, {"Rows.java": source, "p.yaml": profile})
    report = cfgprob.analyze(folder / "Rows.java", folder / "p.yaml", **options)
    assert not report.problems
    hit = next(each for each in report.files[0].methods[-1].statements if each.line == 9)
    assert hit.approximate
    return pytest.approx(hit.reach)


@pytest.mark.parametrize("test", ["flag", "!flag", "mode > 2", "setting", "rows.length > 9", "options.isLoud()"])
def test_a_test_that_cannot_change_is_true_in_as_many_calls_as_passes(tmp_path, test):
    assert reach(tmp_path, test, change="log(mode);") == 0.2


@pytest.mark.parametrize(
    ("test", "change"),
    [
        ("flag", "flag = !flag;"),
        ("mode > 2", "mode = next();"),
        ("state", ""),  # `tick` may set this field.
        ("rows[i] == null", ""),
        ("options.isLoud()", "options.mute();"),
        ("options.next()", ""),
        ("isLoud()", ""),
    ],
)
def test_a_test_that_may_change_is_left_to_the_chain(tmp_path, test, change):
    assert reach(tmp_path, test, change=change) == CHAIN


@pytest.mark.parametrize(
    ("test", "change"),
    [("i == 0", ""), ("0 == i", ""), ("i == rows.length - 1", ""), ("i < 1", ""), ("first", "first = false;")],
)
def test_a_test_for_the_first_or_last_pass_is_true_once_in_a_call(tmp_path, test, change):
    assert reach(tmp_path, test, share=0.25, change=change) == 1


def test_the_search_for_a_maximum_succeeds_in_its_first_pass(tmp_path):
    assert reach(tmp_path, "rows[i].length() > most", share=0.4, change="most = rows[i].length();") == 1


@pytest.mark.parametrize(
    "loop", ["for (int i = 0; i < 4; i++)", "for (int i = 0; i < Suit.ALL.length; i++)", "for (Suit s : Suit.values())"]
)
def test_a_fixed_number_of_passes_is_not_taken_to_vary(tmp_path, loop):
    assert reach(tmp_path, "isRare()", loop=loop) == 1 - 0.8**4


def test_a_test_that_changes_only_in_the_outer_loop(tmp_path):
    """Of the 10 rows of a call, 20% are hidden. A row that is not is followed by another in 9 of 10 cases."""
    source = (
        "class T { void f() { for (Row row : rows)\nfor (Cell cell : row.cells)\nif (row.isHidden)\nmark(cell); } }"
    )
    profile = """version: 1
methods:
  T.f:
    branches:
      - {when: rows, iterations: 10, skipped: 0}
      - {when: row.cells, iterations: 5, skipped: 0}
      - {when: row.isHidden, probability: 20%}
"""
    write_files(tmp_path, {"T.java": source, "p.yaml": profile})
    mark = cfgprob.analyze(tmp_path / "T.java", tmp_path / "p.yaml").files[0].methods[0].statements[-1]
    assert (mark.reach, mark.visits) == pytest.approx((0.2 / (1 - 0.8 * 0.9), 10))


def test_one_hit_is_in_one_call_and_the_hits_of_one_call_are_in_that(tmp_path):
    assert reach(tmp_path, "isRare()", share=1 / 20, calls=5) == 1 / 5
    assert reach(tmp_path, "isRare()", share=0.5, calls=1) == 1


def test_as_many_hits_as_calls_mean_one_in_each_but_only_in_a_recording(tmp_path):
    assert reach(tmp_path, "isRare()", share=0.25, listed=True) == 1
    assert reach(tmp_path, "isRare()", share=0.25) == 1 / (1 + 3 * 0.25)


def test_assuming_what_was_counted_changes_nothing(tmp_path):
    assert reach(tmp_path, "isRare()", share=0.25, listed=True, assume=["isRare()=25%"]) == 1
    assert reach(tmp_path, "flag", assume=["flag=70%"]) == 0.7
