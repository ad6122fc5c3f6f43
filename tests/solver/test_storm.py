"""Storm, computing in exact fractions, as the oracle for models too large to try every strategy on."""

import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from cfgprob.solver import MDP, MarkovChain
from tests.solver import exact

stormpy = pytest.importorskip("stormpy")
SHIFT = 10  # makes every reward positive, as Storm needs


def ask(model, formula):
    result = stormpy.model_checking(model, stormpy.parse_property(formula))
    return [Fraction(str(result.get_value(state))) for state in range(model.nr_states)]


def load(folder, size, edges, controlled, rewards, goal, discount=1):
    """Writes DRN in fractions. Each step stops, in an extra state, with probability 1 − discount."""
    lines, paid = [], list(zip(edges, rewards, strict=True))
    for state in range(size):
        own = [(t, p, r) for (s, t, p), r in paid if s == state] or [(state, 1, 0)]
        lines.append(f"state {state} [0] init" + " goal" * (state == goal))
        for index, action in enumerate([[(t, 1, r)] for t, _, r in own] if controlled[state] else [own]):
            outcomes = Counter({size: 1 - discount})
            for target, probability, _ in action:
                outcomes[target] += discount * probability
            lines.append(f"\taction {index} [{SHIFT + sum(p * r for _, p, r in action)}]")
            lines += [
                f"\t\t{target} : {probability}" for target, probability in sorted(outcomes.items()) if probability
            ]
    lines += [f"state {size} [0] stop", "\taction 0 [0]", f"\t\t{size} : 1"]
    choices, kind = sum("action" in line for line in lines), "MDP" if any(controlled) else "DTMC"
    header = f"@type: {kind}\n@parameters\n\n@reward_models\nr\n@nr_states\n{size + 1}\n@nr_choices\n{choices}\n@model"
    (folder / "model.drn").write_text("\n".join([header, *lines, ""]))
    return stormpy.build_model_from_drn[stormpy.Rational](folder / "model.drn")


@pytest.mark.parametrize("sense", ["", "max", "min"])
def test_all_three_objectives_agree_with_storm_in_exact_mode(sense, tmp_path):
    for seed in range(40):
        rng = random.Random(seed)
        size = rng.randint(10, 40)
        edges, controlled, rewards = (exact.slow_mdp if seed % 2 else exact.random_mdp)(rng, size)
        if sense:
            mdp, low = MDP(size, *exact.columns(edges), controlled, rewards), sense == "min"
            solutions = (
                mdp.hitting_probabilities([size - 1], low),
                mdp.discounted_sums(0.875, low),
                mdp.mean_payoffs(low),
            )
            hits, sums, means = (solution.values for solution in solutions)
        else:
            chain, controlled = MarkovChain(size, *exact.columns(edges), rewards), [False] * size
            hits, sums, means = (
                chain.hitting_probabilities([size - 1]),
                chain.discounted_sums(0.875),
                chain.mean_payoffs(),
            )
        model = load(tmp_path, size, edges, controlled, rewards, size - 1)
        assert_allclose(hits, exact.floats(ask(model, f'P{sense}=? [F "goal"]')[:size]), 1e-10)
        assert_allclose(means + SHIFT, exact.floats(ask(model, f"R{sense}=? [LRA]")[:size]), 1e-10)
        model = load(tmp_path, size, edges, controlled, rewards, size - 1, Fraction(7, 8))
        assert_allclose(sums + 8 * SHIFT, exact.floats(ask(model, f'R{sense}=? [F "stop"]')[:size]), 1e-12)


def test_storm_reads_what_is_written(tmp_path):
    for seed in range(10):
        rng = random.Random(seed)
        edges = exact.random_edges(rng, 15, rare=False)
        mdp = MDP(15, *exact.columns(edges), [rng.random() < 0.5 for _ in range(15)], [rng.random() for _ in edges])
        mdp.labels["goal"] = [14]
        (tmp_path / "ours.drn").write_text(mdp.to_drn())
        model = stormpy.build_model_from_drn(tmp_path / "ours.drn")
        assert_allclose(mdp.hitting_probabilities([14]).values, exact.floats(ask(model, 'Pmax=? [F "goal"]')), 1e-5)
        assert_allclose(mdp.mean_payoffs().values, exact.floats(ask(model, "Rmax=? [LRA]")), 1e-4, 1e-5)


@pytest.mark.parametrize("number", [float, stormpy.Rational])
def test_the_consensus_protocol_that_storm_exports_is_solved(number, tmp_path):
    program = stormpy.parse_prism_program(Path(stormpy.__file__).parent / "examples/files/mdp/coin2-2.nm")
    stormpy.io.export_to_drn(stormpy.build_model[number](program), tmp_path / "coin.drn")
    mdp = MDP.from_drn((tmp_path / "coin.drn").read_text())
    model = stormpy.build_model[stormpy.Rational](program)
    goals = set(mdp.labels["finished"]) & set(mdp.labels["all_coins_equal_1"])
    for sense in ("min", "max"):
        expected = exact.floats(ask(model, f'P{sense}=? [F "finished" & "all_coins_equal_1"]'))
        assert_allclose(mdp.hitting_probabilities(goals, sense == "min").values[: model.nr_states], expected, 1e-12)
