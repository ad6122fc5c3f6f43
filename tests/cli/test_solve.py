import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from cfgprob.cli import cli
from cfgprob.frontends.problems import InputError
from tests.solver.formats.test_drn import BETS, COIN

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "tests/fixtures/example"


def run(*arguments, text=None):
    result = CliRunner().invoke(cli, list(map(str, arguments)), text, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def solve(text, *arguments):
    return json.loads(run("solve", "-", *arguments, "--format", "json", text=text))


@pytest.mark.parametrize(
    ("arguments", "values"),
    [
        (["--target", "all heads"], [0.25, 1, 0]),
        (["--target", "done & 2"], [0.75, 0, 1]),
        (["--target", "1", "--target", "2"], [1, 1, 1]),
        (["--discount", "0.5", "--rewards", "time"], [2, 0, 0]),
        (["--total-reward", "--rewards", "money"], [-4, 0, 0]),
        (["--mean-payoff", "--rewards", "time"], [0, 0, 0]),
        (["--reach"], [1, 0.25, 0.75]),
        (["--visits"], [2, "inf", "inf"]),
        (["--limiting", "--start", "2"], [0, 0, 1]),
    ],
)
def test_each_objective_of_a_chain(arguments, values):
    assert solve(COIN, *arguments)["values"] == values


def test_an_mdp_gets_its_strategy_in_the_actions_of_the_file():
    most, least = solve(BETS, "--mean-payoff"), solve(BETS, "--target", "rich", "--minimize")
    assert (most["values"], most["strategy"]) == (pytest.approx([2, 2]), [1, 0])
    assert (least["values"], least["strategy"]) == ([0, 1], [0, 0])
    assert run("solve", "-", "--discount", "0.5", text=BETS).splitlines() == [
        "MDP with 2 states: greatest expected sum of rewards at discount 0.5",
        "state  value  action  labels",
        "0      2.4    bet     init",
        "1      7.2    spend   rich",
    ]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (COIN, ["--target", "don"], "no state has the label 'don'.*done"),
        (COIN, ["--target", "3"], "state 3 is out of range"),
        (COIN, ["--mean-payoff"], "--rewards: time, money"),
        (COIN, ["--reach", "--start", "done"], "2 states have the label 'done'"),
        (BETS, ["--visits"], "--visits needs a DTMC"),
    ],
    ids=["label", "state", "rewards", "start", "kind"],
)
def test_a_question_that_does_not_fit_the_file_is_refused(text, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(text, *arguments)


def test_a_malformed_file_ends_with_status_2_and_its_line(tmp_path):
    path = tmp_path / "bad.drn"
    path.write_text(COIN.replace("0.125", "0.2"))
    command = [sys.executable, "-m", "cfgprob", "solve", path, "--reach"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"error: {path}:13: the probabilities out of state 0 sum to 1.075, not to 1\n"


def export(folder, form):
    place = f"{EXAMPLE}/shop/Checkout.java:17"
    run("graph", place, "--profile", EXAMPLE / "profile.yaml", "--format", form, "-o", folder / f"pay.{form}")
    return folder / f"pay.{form}"


def expected_reach():
    rows = csv.DictReader((EXAMPLE / "expected.tsv").read_text().splitlines(), delimiter="\t")
    return {f"line_{row['line']}": float(row["reach"]) for row in rows}


def test_an_exported_method_solves_to_the_worked_example_on_its_own_decomposition(tmp_path):
    text, decomposition = export(tmp_path, "drn").read_text(), export(tmp_path, "td")
    for label, reach in expected_reach().items():
        found = solve(text, "--target", label, "--decomposition", decomposition)
        assert found["values"][0] == pytest.approx(reach, abs=1e-11)
    with pytest.raises(InputError, match=r"pay\.td: is no decomposition"):
        solve(COIN, "--reach", "--decomposition", decomposition)


def test_storm_solves_an_exported_method_to_the_worked_example(tmp_path):
    stormpy = pytest.importorskip("stormpy")
    model = stormpy.build_model_from_drn(export(tmp_path, "drn"))
    for label, reach in expected_reach().items():
        found = stormpy.model_checking(model, stormpy.parse_property(f'P=? [F "{label}"]'))
        assert found.get_value(0) == pytest.approx(reach, abs=1e-5)


def test_a_model_that_powershell_redirected_is_read(tmp_path):
    model = "@type: DTMC\n@nr_states\n2\n@model\nstate 0 init\naction 0\n1 : 1\nstate 1 fertig\naction 0\n1 : 1\n"
    (tmp_path / "m.drn").write_bytes(model.replace("\n", "\r\n").encode("utf-16"))
    run("solve", tmp_path / "m.drn", "--target", "fertig", "-o", tmp_path / "m.json")
    assert json.loads((tmp_path / "m.json").read_text())["values"] == [1, 1]
