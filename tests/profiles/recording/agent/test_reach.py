"""Reach and visits from the agent's recording equal what generated programs tally for themselves."""

import pytest

import cfgprob
from tests.oracles.generator import generate
from tests.oracles.program import Location
from tests.tools import cfgprob as run
from tests.tools import need_agent, need_jdk

SHORT, LONG = 7, 150  # calls of each method, in two recordings


def record(program, folder, calls, output):
    run("record", "--counters", "agent", "--in-place", "-o", output, "--", *program.compile(folder, calls), cwd=folder)
    return folder / output


def tallies(folder, *profiles):
    """Return the calls that reached each statement and its starts, by cfgprob, with the statement."""
    report = cfgprob.analyze([folder / "generated", folder / "coins"], profiles)
    assert not report.problems
    return {
        Location(method.id, each.line, each.column): (method.calls * each.reach, method.calls * each.visits, each)
        for file in report.files
        for method in file.methods
        for each in method.statements
        if method.calls
    }


def misfits(found, *truths):
    wrong = []
    for place in truths[0]:
        expected = sum(truth[place].reached for truth in truths), sum(truth[place].starts for truth in truths)
        if any(truth[place].calls for truth in truths):
            reached, starts, statement = found[place]
            if (reached, starts) != pytest.approx(expected) or statement.approximate:
                wrong.append((place, statement, (reached, starts), expected))
    return wrong


@pytest.mark.parametrize("seed", [2])
def test_one_recording_and_the_sum_of_two_are_exact(tmp_path, seed):
    need_jdk(22)
    need_agent()
    program, folder = generate(seed, methods=30, depth=3), tmp_path / "plain"
    short, long = (program.count(tmp_path / "probed", calls) for calls in (SHORT, LONG))
    assert sum(count.starts > count.reached for count in long.values()) > 50
    profiles = record(program, folder, SHORT, "short.yaml"), record(program, folder, LONG, "long.yaml")
    assert misfits(tallies(folder, profiles[1]), long) == []
    assert misfits(tallies(folder, *profiles), short, long) == []
    run("profile", "merge", *profiles, "-o", folder / "both.yaml")
    assert misfits(tallies(folder, folder / "both.yaml"), short, long) == []
