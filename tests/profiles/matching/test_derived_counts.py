"""Counts of exceptions stay exact when profiles are added, and when a loop's test throws. All derived by hand."""

import pytest

import cfgprob
from tests.tools import cfgprob as run
from tests.tools import write_files

SOURCE = """class A {
    void m(java.util.List<String> items) {
        for (String item : items) {
            try {
                if (keep(item))
                    send(item);
            } catch (RuntimeException e) {
                log(e);
            }
        }
        assert sound();
        done();
    }
}"""
HEAD = "version: 1\nexceptions: listed\nmethods:\n  A.m(java.util.List):\n"
CALM = """    calls: 10
    branches:
      - {when: items, counts: {true: 90, false: 10}, skipped: 1, entries: 10}
      - {when: keep(item), counts: {true: 30, false: 60}}
      - {when: sound(), counts: {true: 0, false: 0}, skipped: 10}
"""
ROUGH = """    calls: 2
    branches:
      - {when: items, counts: {true: 10, false: 2}, skipped: 0, entries: 2}
      - {when: keep(item), counts: {true: 10, false: 0}}
      - {when: send(item), throws: {RuntimeException: 4}, of: 10}
      - {when: sound(), counts: {true: 1, false: 1}, skipped: 0}
"""


@pytest.fixture
def folder(tmp_path):
    return write_files(tmp_path, {"A.java": SOURCE, "calm.yaml": HEAD + CALM, "rough.yaml": HEAD + ROUGH})


def analyse(folder, *profiles, **options):
    report = cfgprob.analyze(folder / "A.java", [folder / each for each in profiles], **options)
    assert not report.problems
    method = report.files[0].methods[0]
    return method.calls, {each.line: each for each in method.statements}


def starts(folder, *profiles, **options):
    calls, lines = analyse(folder, *profiles, **options)
    return [calls * lines[line].visits for line in (6, 8, 12)]


@pytest.mark.parametrize("order", [("calm.yaml", "rough.yaml"), ("rough.yaml", "calm.yaml")])
def test_a_run_that_threw_nothing_still_counts(folder, order):
    assert starts(folder, *order) == pytest.approx([40, 4, 11])
    run("profile", "merge", *order, "-o", "both.yaml", cwd=folder)
    assert "of: 10+" in (folder / "both.yaml").read_text()
    assert starts(folder, "both.yaml") == pytest.approx([40, 4, 11])
    assert starts(folder, "both.yaml", "rough.yaml") == pytest.approx([50, 8, 12])


def test_a_what_if_keeps_the_chance_to_throw(folder):
    found = starts(folder, "calm.yaml", "rough.yaml", assume={"keep(item)": 1.0})
    assert found[:2] == pytest.approx([100, 10])


def test_an_open_total_without_the_other_counts_is_a_guess(folder):
    write_files(folder, {"open.yaml": HEAD + "    branches: [{when: send(item), throws: {uncaught: 1}, of: 4+}]"})
    write_files(folder, {"rest.yaml": HEAD + CALM.replace("    calls: 10\n", "")})
    assert analyse(folder, "rest.yaml", "open.yaml")[1][12].basis == "estimate"


@pytest.mark.parametrize(("entries", "reach"), [(10, 0.9), (7, 0.6)])
def test_a_loop_whose_test_throws_has_its_observed_reach(folder, entries, reach):
    """Of 10 calls, 4 end in the iterator: none or 3 of them in the first test."""
    text = f"""    calls: 10
    branches:
      - {{when: items, counts: {{true: 90, false: 6}}, skipped: 1, entries: {entries}}}
      - {{when: items.next(), throws: {{uncaught: 4}}, of: 100}}
"""
    _, lines = analyse(write_files(folder, {"p.yaml": HEAD + text}), "p.yaml")
    assert (lines[4].reach, lines[4].visits, lines[12].visits) == pytest.approx((reach, 9, 0.6))
