import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cfgprob.solver import MDP, MarkovChain, SolverError, TreeDecomposition

COIN = """// a comment
@type: DTMC
@parameters

@reward_models
time money
@nr_states
3
@nr_choices
3
@model
state 0 [1, 0] init
\taction 0 [0.5, -2]
\t\t0 : 1/2
\t\t1 : 0.125
\t\t2 : 3.75e-1
state 1 [0, 0] done "all heads"
//[x=1]
\taction 0 [0, 0]
\t\t1 : 1
state 2 done
\taction 0
\t\t2 : 1
"""
BETS = """@type: MDP
@reward_models
pay
@nr_states
2
@model
state 0 init
action rest [1]
0 : 1
action bet [0]
0 : 0.5
1 : 0.5
state 1 rich
action spend [6]
0 : 1
"""


def test_labels_fractions_and_reward_models_are_read():
    chain = MarkovChain.from_drn(COIN)
    assert {name: list(states) for name, states in chain.labels.items()} == {
        "init": [0],
        "done": [1, 2],
        "all heads": [1],
    }
    assert chain.hitting_probabilities(chain.labels["all heads"])[0] == 0.25
    assert (chain.total_rewards()[0], MarkovChain.from_drn(COIN, "money").total_rewards()[0]) == (3, -4)
    assert MarkovChain.from_drn(chain.to_drn()).labels.keys() == chain.labels.keys()
    with pytest.raises(SolverError, match="no reward model 'fame'; the file has time, money"):
        MarkovChain.from_drn(COIN, "fame")


def test_an_uncertain_action_is_one_step():
    given = MDP.from_drn(BETS, decomposition=TreeDecomposition([[0, 1]], []))
    for mdp in (given, MDP.from_drn(given.to_drn())):
        # Betting is at state 1 a third of the time. At discount 1/2: x0 = (x0 + x1)/4 and x1 = 6 + x0/2.
        assert_allclose(mdp.mean_payoffs().values[:2], 2)
        assert_allclose(mdp.discounted_sums(0.5).values[:2], [2.4, 7.2])
        assert_allclose(mdp.discounted_sums(0.5, minimize=True).values[:2], [2, 7])
    with pytest.raises(SolverError, match="line 1: the model is an MDP"):
        MarkovChain.from_drn(BETS)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (COIN, "", "line 1: the file ends before @model"),
        (COIN, "class A {}", "line 1: expected a DRN section"),
        ("DTMC", "CTMC", "line 2: the model is of type CTMC"),
        ("@parameters\n", "@parameters\np q", r"line 4: the model has parameters \(p q\)"),
        ("@nr_states\n3", "@nr_states\n4000000000", "line 8: @nr_states is 4000000000, but the file has 3"),
        ("@nr_choices\n3", "@nr_choices\n2", "line 10: @nr_choices is 2, but the file has 3"),
        ("1 : 0.125", "1 : 0.2", "line 13: the probabilities out of state 0 sum to 1.075"),
        ("1 : 0.125", "1 : -0.125", "line 15: the probability -0.125"),
        ("1 : 0.125", "1 : nan", "line 15: expected a number"),
        ("1 : 0.125", "1 : 1/0", "line 15: expected a number"),
        ("1 : 0.125", "3 : 0.125", "line 15: state 3 is out of range"),
        ("1 : 0.125", "1 0.125", "line 15: a transition is written"),
        ("[0.5, -2]", "[0.5]", "line 13: 1 rewards, but @reward_models names 2"),
        ("state 2", "state 1", "line 21: expected state 2"),
        ("state 2 done\n", "", "line 21: state 1 has a second action"),
        ("\t\t2 : 1\n", "", "line 22: the probabilities out of state 2 sum to 0"),
    ],
)
def test_a_malformed_file_is_refused_by_line(old, new, message):
    with pytest.raises(SolverError, match=message):
        MarkovChain.from_drn(COIN.replace(old, new))


def test_a_damaged_file_is_solved_or_refused():
    rng, solved, refused = random.Random(1), 0, 0
    for _ in range(600):
        text = list(rng.choice([COIN, BETS]))
        for _ in range(rng.randint(1, 2)):
            text[rng.randrange(len(text))] = rng.choice(["", "", "\n", *"0129-.:[],/@$e²"])
        try:
            mdp = MDP.from_drn("".join(text))
            least, most = mdp.mean_payoffs(minimize=True).values, mdp.mean_payoffs().values
        except SolverError:
            refused += 1
            continue
        solved += 1
        # A mean of rewards lies among them. A state that has lost its action stays put, at no reward.
        rewards = [*mdp.rewards, 0] if len(set(mdp.sources)) < mdp.size else mdp.rewards
        assert np.isfinite([least, most]).all()
        assert (min(rewards) - 1e-12 <= least).all()
        assert (least <= most + 1e-12).all()
        assert (most <= max(rewards) + 1e-12).all()
    assert solved > 50
    assert refused > 200
