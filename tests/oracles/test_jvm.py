"""Generated methods run on a real JVM as cfgprob predicts. For more seeds: `python -m tests.oracles.test_jvm 0 50`."""

import math
import sys
import tempfile
from pathlib import Path

import pytest

import cfgprob
from tests.oracles.generator import generate
from tests.oracles.program import CLASS, Count, Location
from tests.tools import need_jdk

SURPRISE = 18  # by Chernoff's bound, chance alone exceeds this once in 30 million statements
CALLS = 10_000


def reach_fits(reach, count):
    seen = count.reached / count.calls
    sides = [(share, expected) for share, expected in ((seen, reach), (1 - seen, 1 - reach)) if share]
    if not all(expected for _, expected in sides):
        return False
    return count.calls * sum(share * math.log(share / expected) for share, expected in sides) <= SURPRISE


def visits_fit(reach, visits, count):
    """Six standard errors, and room for the few runs that a rare statement has: their variance cannot be trusted."""
    if not reach:
        return visits == count.starts == 0
    mean = count.starts / count.calls
    variance = max(count.squares / count.calls - mean**2, visits**2 / reach - visits**2, 0)
    return abs(mean - visits) <= 6 * math.sqrt(variance / count.calls) + 12 * visits / reach / count.calls


def predict(program, folder):
    program.write(folder)
    report = cfgprob.analyze([folder / "generated", folder / "coins"], profiles=[folder / "profile.yaml"])
    assert report.problems == [], report.problems[:3]
    return {
        Location(method.id, statement.line, statement.column): statement
        for file in report.files
        for method in file.methods
        for statement in method.statements
        if method.id.startswith(f"{CLASS}.m")
    }


def misfits(predicted, counts):
    assert predicted.keys() == counts.keys()
    return [
        (place, statement, count)
        for place, statement in predicted.items()
        if (count := counts[place]).calls
        and not (reach_fits(statement.reach, count) and visits_fit(statement.reach, statement.visits, count))
    ]


@pytest.mark.parametrize(("seed", "assertions"), [(1, True), (2, False)])
def test_every_statement_runs_as_often_as_predicted(seed, assertions, tmp_path):
    need_jdk(22)
    program = generate(seed, assertions=assertions)
    predicted, counts = predict(program, tmp_path / "plain"), program.count(tmp_path / "probed", CALLS)
    assert misfits(predicted, counts) == []
    kinds = {predicted[place].kind for place, count in counts.items() if count.reached > 100}
    assert kinds == {
        *("expression", "declaration", "if", "while", "do", "for", "foreach", "switch", "arm", "yield", "lambda"),
        *("break", "continue", "return", "throw", "try", "catch", "assert", "synchronized"),
    }


def test_the_error_bounds_reject_small_errors():
    count = Count(calls=CALLS, reached=5_000, starts=10_000, squares=30_000)  # geometric, with mean 1
    assert reach_fits(0.51, count) and visits_fit(0.5, 1.03, count)
    assert not reach_fits(0.54, count) and not visits_fit(0.5, 1.1, count)
    assert not reach_fits(0.0, Count(CALLS, 1, 1, 1)) and not reach_fits(1.0, Count(CALLS, CALLS - 1, 0, 0))


def test_a_seed_always_gives_the_same_program():
    assert generate(3, methods=3) == generate(3, methods=3) != generate(4, methods=3)


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:3])):
        with tempfile.TemporaryDirectory() as scratch:
            program = generate(seed, assertions=seed % 4 > 0)
            counts = program.count(Path(scratch, "probed"), CALLS)
            wrong = misfits(predict(program, Path(scratch, "plain")), counts)
            ran = sum(count.reached > 0 for count in counts.values())
            print(f"seed {seed}: {len(counts)} statements, {ran} ran, {len(wrong)} misfit", *wrong[:3], flush=True)
