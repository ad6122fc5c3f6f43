"""Each figure must be within five standard errors of what a JVM counts."""

import math

import pytest

from cfgprob.analysis.nulls.finding import ask_null, find_nulls
from cfgprob.api import cost, project_of
from cfgprob.engine.locations import Location
from cfgprob.engine.pipeline import solve_single
from tests.analysis.random_programs import DISCOUNT, RUNS, Program
from tests.tools import need_jdk, write_files


def prepare(folder, program, costs):
    write_files(folder, {"ours/Coins.java": program.source(), "profile.yaml": program.profile(costs)})
    return folder / "ours" / "Coins.java", folder / "profile.yaml"


def near(chance):
    return pytest.approx(chance * RUNS, abs=5 * math.sqrt(RUNS * chance * (1 - chance)) + 2 * (0 < chance < 1))


def test_null_probabilities_agree(tmp_path):
    program = Program(seed=1, count=24, nulls=True)
    counted = [lines for lines, _ in program.run(need_jdk(), tmp_path)]
    file = solve_single(project_of(*prepare(tmp_path, program, costs=False)))
    assert not file.problems
    chances = {line: ask_null(file, Location("", line), "x") for line in program.looks}
    for line, chance in chances.items():
        assert counted[program.looks[line]].get(str(line), 0) == near(chance.null), line
        assert chance.unknown == 0
    found = {each.line: each.null for each in find_nulls([file])[0]}
    assert found.keys() <= program.dereferences.keys()
    for line, method in program.dereferences.items():
        assert counted[method].get(str(line - 1), 0) == near(found.get(line, 0)), line
    assert sum(0.01 < each.null < 0.99 for each in chances.values()) > 30
    assert len(found) > 15


def test_costs_agree(tmp_path):
    program = Program(seed=2, count=25, nulls=False)
    counted = [sums for _, sums in program.run(need_jdk(), tmp_path)]
    for costs in (False, True):
        report = cost(*prepare(tmp_path, program, costs), discount=DISCOUNT)
        assert not report.problems
        assert {each.unit for each in report.files[0].methods} == {"profile" if costs else "statement"}
        for method, sums in zip(report.files[0].methods, counted, strict=True):
            for place, figure in enumerate((method.cost, method.discounted_cost), 2 * costs):
                mean, square = sums[2 * place] / RUNS, sums[2 * place + 1] / RUNS
                error = math.sqrt(max(square - mean * mean, 0) / RUNS)
                assert figure == pytest.approx(mean, abs=5 * error + 1e-6), (method.id, place)
