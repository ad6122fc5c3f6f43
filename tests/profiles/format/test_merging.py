import pytest

from cfgprob.profiles.format.merging import merge
from cfgprob.profiles.format.reading import read_profile
from cfgprob.profiles.format.writing import write_profile
from tests.tools import cfgprob, write_files

RECORDED = """version: 1
exceptions: listed
methods:
  b.B.f(int):
    calls: 3
    branches:
      - when: n > 0
        counts: {true: 1, false: 2}
      - when: kind
        cases: {A: 1, B: 2}
"""
STATED = """methods:
  b.B.f:
    branches:
      - {when: n>0, probability: 5%}
      - {when: go(), throws: {IOException: 1%}, cost: 4}
  a.A.g: {calls: 1}
"""


def merged(*texts, weights=None):
    text = write_profile(merge([read_profile(each, "p.yaml") for each in texts], weights))
    return read_profile(text, "merged.yaml").methods


def test_one_profile_is_unchanged():
    assert write_profile(merge([read_profile(RECORDED, "p.yaml")])) == RECORDED


def test_weighted_counts_read_back_as_counts():
    (method,) = merged(RECORDED, RECORDED, weights=[0.1, 0.15])
    condition, switch = method.entries
    assert (method.calls, condition.counts.true, condition.counts.false) == pytest.approx((0.75, 0.25, 0.5))
    assert (switch.cases.amounts["A"], switch.cases.total) == pytest.approx((0.25, 0.75))


def test_a_later_statement_wins_under_any_spelling():
    first, second = merged(RECORDED, STATED, weights=[1, 2])
    assert (first.name, first.calls, second.name, second.calls) == ("a.A.g", 2, "b.B.f(int)", 3)
    assert [entry.when for entry in second.entries] == ["n>0", "go()", "go()", "kind"]
    assert (second.entries[0].probability.true, second.entries[0].counts) == (0.05, None)
    assert (second.entries[1].throws.amounts, second.entries[2].cost) == ({"IOException": 0.01}, 4)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--weights", "1,2"], "one number"), (["--weights", "nan"], "one number"), (["cut.yaml"], "cut.yaml:")],
)
def test_bad_input_leaves_the_output_alone(tmp_path, arguments, cause):
    write_files(tmp_path, {"p.yaml": RECORDED, "cut.yaml": RECORDED[:-6]})
    assert cause in cfgprob("profile", "merge", "p.yaml", *arguments, "-o", "p.yaml", cwd=tmp_path, status=2).stderr
    assert (tmp_path / "p.yaml").read_text() == RECORDED
