import random
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cfgprob.solver import MDP, MarkovChain, SolverError, TreeDecomposition
from cfgprob.solver.errors import TooWideError
from tests.solver import exact


def cases(count, rare=True):
    for seed in range(count):
        rng = random.Random(seed)
        size = rng.randint(1, 8)
        edges = exact.random_edges(rng, size, rare)
        rewards = [rng.randint(-9, 9) for _ in edges]
        sources, targets, probabilities = exact.columns(edges)
        given = TreeDecomposition.from_order(size, sources, targets, rng.sample(range(size), size))
        chain = MarkovChain(size, sources, targets, probabilities, rewards, given if seed % 2 else None)
        yield rng, size, edges, rewards, chain


def test_hitting_probabilities_and_discounted_sums_agree_with_exact_fractions():
    for rng, size, edges, rewards, chain in cases(250):
        for _ in range(2):
            goals = set(rng.sample(range(size), rng.randint(0, min(size, 2))))
            assert_allclose(chain.hitting_probabilities(goals), exact.floats(exact.hitting(size, edges, goals)), 1e-13)
        discount = rng.choice([1e-9, 0.5, 0.99, 1 - 1e-12])
        expected = exact.floats(exact.discounted(size, edges, rewards, Fraction(discount)))
        assert_allclose(chain.discounted_sums(discount), expected, 0, 1e-13 / (1 - discount))


def test_reach_and_visits_agree_with_exact_fractions():
    for rng, size, edges, _, chain in cases(150):
        start = rng.randrange(size)
        staying = [(v, v, 1) for v in range(size) if v not in chain.sources]
        reach, visits = exact.reach_and_visits(size, edges + staying, start)
        assert_allclose(chain.reach_probabilities(start), exact.floats(reach), 1e-13)
        assert_allclose(chain.expected_visits(start), exact.floats(visits), 1e-13)


def test_mean_payoffs_and_limiting_distributions_agree_with_exact_fractions():
    for rng, size, edges, rewards, chain in cases(150):
        assert_allclose(chain.mean_payoffs(), exact.floats(exact.gains(size, edges, rewards)), 0, 1e-13)
        start, vertex = rng.randrange(size), rng.randrange(size)
        share = exact.gains_and_biases(size, edges, [int(v == vertex) for v in range(size)])[0][start]
        assert_allclose(chain.limiting_distribution(start)[vertex], float(share), 1e-13)


def test_biases_agree_with_exact_fractions():
    for _, size, edges, rewards, chain in cases(100, rare=False):
        expected = exact.gains_and_biases(size, edges, exact.incomes(size, edges, rewards))[1]
        assert_allclose(chain.biases(), exact.floats(expected), 1e-11, 1e-11)


def test_total_rewards_agree_with_exact_fractions_where_walks_end():
    compared = 0
    for _, size, edges, rewards, chain in cases(200):
        ending = exact.ancestors(edges, set(range(size)) - set(chain.sources.tolist()))
        safe = sorted(set(range(size)) - exact.ancestors(edges, set(range(size)) - ending))
        expected = exact.fixed_point(size, edges, exact.incomes(size, edges, rewards), safe)
        bound = exact.fixed_point(size, edges, exact.incomes(size, edges, [9] * len(edges)), safe)
        assert all(abs(chain.total_rewards()[v] - expected[v]) <= 1e-13 * bound[v] for v in safe)
        compared += len(safe)
    assert compared > 300


@pytest.mark.parametrize(
    ("cycle", "loop", "totals"),
    [
        ((0, 0), 0, [3, 0, 0, 0]),
        ((1, 0), 0, [inf, inf, inf, 0]),
        ((1, -2), 0, [-inf, -inf, -inf, 0]),
        ((1, -1), 0, [nan, nan, nan, 0]),
        ((2, -1), -1, [nan, inf, inf, -inf]),
    ],
)
def test_total_rewards_of_endless_walks(cycle, loop, totals):
    chain = MarkovChain(4, [0, 0, 1, 2, 3], [1, 3, 2, 1, 3], [0.5, 0.5, 1, 1, 1], [2, 4, *cycle, loop])
    assert_array_equal(chain.total_rewards(), totals)


def test_the_nine_vertex_figure_of_the_paper():
    successors = {1: [2], 2: [3, 5, 6], 3: [1, 4], 4: [3, 6, 7], 5: [6], 6: [3, 8], 7: [6, 9], 8: [5]}
    edges = [(s - 1, t - 1, 1 / len(heads)) for s, heads in successors.items() for t in heads]
    bags = [{2, 3, 6}, {3, 4, 6}, {2, 5, 6}, {1, 2, 3}, {5, 6, 8}, {4, 6, 7}, {7, 9}]
    figure = TreeDecomposition([[v - 1 for v in bag] for bag in bags], [(3, 0), (0, 2), (0, 1), (2, 4), (1, 5), (5, 6)])
    assert figure.width == MarkovChain(9, *exact.columns(edges)).decomposition.width == 2
    # With target 6: x2 = (x3 + 2)/3, x4 = (x3 + 3/2)/3 and x3 = (x2 + x4)/2, so x3 = 7/8.
    found = MarkovChain(9, *exact.columns(edges), decomposition=figure).hitting_probabilities([6 - 1])
    assert_allclose(found, [23 / 24, 23 / 24, 7 / 8, 19 / 24, 1, 1, 1 / 2, 1, 0], 1e-15)
    only_four = [vertex == 4 for vertex in range(1, 10)]
    least = MDP(9, *exact.columns(edges), only_four, decomposition=figure).hitting_probabilities([6 - 1], minimize=True)
    assert_allclose(least.values, [9 / 10, 9 / 10, 7 / 10, 1 / 2, 1, 1, 1 / 2, 1, 0], 1e-15)


def test_exits_too_rare_for_a_float_still_decide():
    # From 0, one of two ladders is climbed by 1,500 heads in a row; tails leads back to 0.
    rungs = 1500
    edges = [(0, 1, 0.7), (0, rungs + 2, 0.3)]
    edges += [(v, t, 0.5) for foot in (1, rungs + 2) for v in range(foot, foot + rungs) for t in (0, v + 1)]
    chain = MarkovChain(2 * rungs + 3, *exact.columns(edges))
    assert chain.hitting_probabilities([rungs + 1])[0] == pytest.approx(0.7, 1e-12)
    assert chain.reach_probabilities(0)[rungs + 1] == pytest.approx(0.7, 1e-12)


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_long_queue_has_a_geometric_distribution(mirrored):
    size = 1000
    name = list(range(size))[:: -1 if mirrored else 1]
    edges = [(name[v], name[t], p) for v in range(size) for t, p in ((max(v - 1, 0), 0.9), (min(v + 1, size - 1), 0.1))]
    chain = MarkovChain(size, *exact.columns(edges), [name[source] for source, _, _ in edges])
    assert_allclose(chain.limiting_distribution(0)[name[:200]], 8 / 9 * 9.0 ** -np.arange(200), 1e-12)
    assert_allclose(chain.mean_payoffs(), 1 / 8, 1e-12)
    # At length 0: h(0) = 0 − 1/8 + 0.9·h(0) + 0.1·h(1).
    assert np.diff(chain.biases()[name[:2]]) == pytest.approx(1.25)


def test_an_empty_model_has_empty_answers():
    chain, mdp = MarkovChain(0, [], [], []), MDP(0, [], [], [], [])
    answers = [chain.hitting_probabilities([]), chain.mean_payoffs(), chain.total_rewards(), chain.biases()]
    answers += [mdp.hitting_probabilities([]).strategy, mdp.mean_payoffs().values, mdp.discounted_sums(0.5).values]
    assert [len(answer) for answer in answers] == [0] * 7


COIN = {"size": 3, "sources": [0, 0], "targets": [1, 2], "probabilities": [0.5, 0.5]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"probabilities": [0.5, 0.4]}, "out of vertex 0 sum to 0.9"),
        ({"probabilities": [0, 0]}, "out of vertex 0 sum to 0"),
        ({"probabilities": [-0.5, 1.5]}, "from vertex 0 to vertex 1, has the probability -0.5"),
        ({"probabilities": [0.5, nan]}, "from vertex 0 to vertex 2, has the probability nan"),
        ({"probabilities": [1]}, "has 1 entries, but needs 2"),
        ({"targets": [1, 3]}, r"targets\[1\] is vertex 3"),
        ({"sources": [0, -1]}, r"sources\[1\] is vertex -1"),
        ({"targets": [1, 2**32]}, "is vertex 4294967296"),
        ({"targets": [1, 1.5]}, "whole numbers"),
        ({"rewards": [0, inf]}, "to vertex 2, has the reward inf"),
        ({"size": -1}, "size must be between"),
        ({"decomposition": TreeDecomposition([[0, 1], [2]], [(0, 1)])}, "no bag holds both vertex 0 and vertex 2"),
        ({"decomposition": [[0, 1, 2]]}, "must be a TreeDecomposition"),
    ],
)
def test_a_faulty_chain_is_refused_by_name(change, message):
    with pytest.raises(SolverError, match=message):
        MarkovChain(**COIN | change)


@pytest.mark.parametrize(
    ("question", "argument", "message"),
    [
        *[("discounted_sums", discount, "strictly between 0 and 1") for discount in (0, 1, -0.5, nan, "half", None)],
        ("hitting_probabilities", [3], "is vertex 3"),
        ("hitting_probabilities", [False, True, False], "whole numbers"),
        ("reach_probabilities", -1, "vertex -1"),
        ("expected_visits", 3, "vertex 3"),
    ],
)
def test_a_faulty_question_is_refused(question, argument, message):
    with pytest.raises(SolverError, match=message):
        getattr(MarkovChain(**COIN), question)(argument)


def test_a_sum_beyond_floats_is_refused():
    with pytest.raises(SolverError, match="vertex 0 is too large"):
        MarkovChain(1, [0], [0], [1], [1e308]).discounted_sums(0.9)


def test_a_graph_too_wide_for_memory_is_refused_with_its_width():
    size = 150_000
    targets = np.random.default_rng(1).integers(size, size=4 * size)
    with pytest.raises(TooWideError, match=r"at width \d{5}"):
        MarkovChain(size, np.arange(size).repeat(4), targets, np.full(4 * size, 0.25))
