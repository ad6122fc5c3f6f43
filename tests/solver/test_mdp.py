import os
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cfgprob.solver import MDP, SolverError
from tests.solver import exact

SCALE = int(os.environ.get("CFGPROB_TEST_SCALE", "1"))


def cases(count, largest):
    for seed in range(count * SCALE):
        rng = random.Random(seed)
        size = rng.randint(4, largest) if seed % 2 else rng.randint(1, largest)
        edges, controlled, rewards = (exact.slow_mdp if seed % 2 else exact.random_mdp)(rng, size)
        yield rng, size, edges, controlled, rewards, MDP(size, *exact.columns(edges), controlled, rewards)


def check(solve, value_of, edges, controlled, **tolerance):
    """The values are the best of every strategy's, and the strategy that is returned attains them."""
    table = [value_of(chain) for chain in exact.every_chain(edges, controlled)]
    for minimize, best in ((False, max), (True, min)):
        found, expected = solve(minimize), exact.floats(map(best, zip(*table, strict=True)))
        assert_allclose(found.values, expected, **tolerance)
        assert_allclose(
            exact.floats(value_of(exact.follow(edges, controlled, set(found.edges)))), expected, **tolerance
        )
        assert found.strategy.tolist() == [edges[edge][1] if edge >= 0 else -1 for edge in found.edges]


def test_hitting_probabilities_agree_with_trying_every_strategy():
    for rng, size, edges, controlled, _, mdp in cases(300, 9):
        goals = {size - 1, rng.randrange(size)} if rng.random() < 0.3 else {size - 1}
        check(
            partial(mdp.hitting_probabilities, goals),
            partial(exact.hitting, size, goals=goals),
            edges,
            controlled,
            rtol=1e-10,
        )


def test_discounted_sums_agree_with_trying_every_strategy():
    for rng, size, edges, controlled, rewards, mdp in cases(120, 7):
        discount = rng.choice([0.01, 0.5, 0.9, 0.999, 1 - 2**-45])
        value_of = partial(exact.discounted, size, rewards=rewards, discount=Fraction(discount))
        check(partial(mdp.discounted_sums, discount), value_of, edges, controlled, atol=1e-12 / (1 - discount), rtol=0)


def test_mean_payoffs_agree_with_trying_every_strategy():
    for _, size, edges, controlled, rewards, mdp in cases(80, 7):
        check(mdp.mean_payoffs, partial(exact.gains, size, rewards=rewards), edges, controlled, atol=1e-10, rtol=0)


def test_an_end_component_neither_traps_the_maximiser_nor_lets_the_minimiser_go():
    # 0 and 1 may pass the walk back and forth for ever; 1 may also toss the coin at 2.
    mdp = MDP(5, [0, 1, 1, 2, 2], [1, 0, 2, 3, 4], [1, 1, 1, 0.25, 0.75], [True, True, False, False, False])
    most, least = mdp.hitting_probabilities([3]), mdp.hitting_probabilities([3], minimize=True)
    assert (most.values.tolist(), most.strategy.tolist()) == ([0.25, 0.25, 0.25, 1, 0], [1, 2, -1, -1, -1])
    assert (least.values.tolist(), least.strategy.tolist()) == ([0, 0, 0.25, 1, 0], [1, 0, -1, -1, -1])


@pytest.mark.parametrize("tosses", [10, 60, 400, 1200])
def test_a_long_run_of_heads_is_worth_waiting_for(tosses):
    # 0 takes an even bet at 1, or tosses coins from 4 on: tails leads back to 0, and only heads throughout wins.
    win, lose, coins = 2, 3, range(4, 4 + tosses)
    edges = [(0, 1, 1), (0, 4, 1), (1, win, 0.5), (1, lose, 0.5)]
    edges += [(coin, target, 0.5) for coin in coins for target in (0, win if coin == coins[-1] else coin + 1)]
    mdp = MDP(4 + tosses, *exact.columns(edges), np.arange(4 + tosses) == 0)
    assert mdp.hitting_probabilities([win]).values[0] == pytest.approx(1, abs=1e-12)
    assert mdp.hitting_probabilities([lose], minimize=True).values[0] == 0


def test_the_better_of_two_cycles_is_found_by_its_bias_and_the_chain_gives_that():
    # Staying at 0 pays 1 a step. The round trip through 1 pays -2 and 5, so 1.5 a step.
    found = MDP(2, [0, 0, 1], [0, 1, 0], [1, 1, 1], [True, False], [1, -2, 5]).mean_payoffs()
    assert (found.values.tolist(), found.strategy.tolist()) == ([1.5, 1.5], [1, -1])
    assert found.chain.biases().tolist() == [-1.75, 1.75]


def test_probabilities_of_a_controlled_vertex_are_ignored():
    mdp = MDP(3, [0, 0], [1, 2], [float("nan"), 0], [1, 0, 1])
    assert mdp.hitting_probabilities([2]).strategy.tolist() == [2, -1, -1]


@pytest.mark.parametrize(
    ("controlled", "message"),
    [([True], "has 1 entries, but needs 3"), ([0, 1, 2], r"controlled\[2\] is 2"), (None, "one per vertex")],
)
def test_controlled_must_be_one_boolean_per_vertex(controlled, message):
    with pytest.raises(SolverError, match=message):
        MDP(3, [0], [1], [1], controlled)


def test_a_model_that_has_been_solved_can_be_pickled_and_shared_by_threads():
    mdp = MDP(4, [0, 0, 1, 1], [1, 2, 0, 3], [1, 1, 0.5, 0.5], [True, False, False, False])
    kept = mdp.hitting_probabilities([3])
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(pickle.loads(pickle.dumps(mdp)).hitting_probabilities, [[2], [3]] * 50)
    assert [each.values.tolist() for each in found] == [[1, 0.5, 1, 0], [1, 1, 0, 1]] * 50
    mdp.hitting_probabilities([2])
    assert (kept.values.tolist(), kept.strategy[0]) == ([1, 1, 0, 1], 1)


def test_the_exact_ties_of_a_walk_on_a_grid_are_settled_in_floats(monkeypatch):
    rng, cells = np.random.default_rng(0), np.arange(900).reshape(30, 30)
    one, other = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    sources, targets = np.append(one, other), np.append(other, one)
    sources, targets = sources[sources < 899], targets[sources < 899]
    weights, controlled = rng.random(len(sources)) + 0.2, rng.random(900) < 0.3
    probabilities = weights / np.bincount(sources, weights)[sources]
    monkeypatch.delattr("cfgprob.solver.precise.Excerpt")
    values = MDP(900, sources, targets, probabilities, controlled).hitting_probabilities([0]).values
    best = np.zeros(900)
    np.maximum.at(best, sources, values[targets])
    following = np.where(controlled, best, np.bincount(sources, probabilities * values[targets], 900))
    assert_allclose(following[1:], values[1:], 1e-12)
    assert (values[0], values[899]) == (1, 0)
