"""Prints, to the last bit, what every kernel makes of some seeded models."""

import importlib
import pkgutil
import random
import sys

import numpy as np

from cfgprob import solver
from cfgprob.solver import kernels
from cfgprob.solver.walks import solve_walks
from tests.solver import exact


def answers(rng):
    size = rng.randint(1, 30)
    sources, targets, probabilities = exact.columns(exact.random_edges(rng, size))
    decomposition = solver.TreeDecomposition.from_graph(size, sources, targets)
    decomposition.validate(size, sources, targets)
    yield decomposition.order
    levels = [rng.randint(0, 3) for _ in range(size)]
    yield from solve_walks([0, size], [0], sources, targets, probabilities, decomposition.order, levels)

    rewards, goals = [rng.randint(-9, 9) for _ in sources], [rng.randrange(size)]
    chain = solver.MarkovChain(size, sources, targets, probabilities, rewards)
    yield from (chain.hitting_probabilities(goals), chain.discounted_sums(0.9), chain.biases(), chain.total_rewards())
    mdp = solver.MDP(size, sources, targets, probabilities, [rng.random() < 0.5 for _ in range(size)], rewards)
    for low in (False, True):
        for found in (mdp.hitting_probabilities(goals, low), mdp.discounted_sums(0.9, low), mdp.mean_payoffs(low)):
            yield from (found.values, found.edges, found.iterations)
    rhs = np.bincount(sources, rewards, size)
    answer = solver.solve_linear_system(sources, targets, rewards, rhs, size)
    yield from (answer.solution, answer.basis)


if __name__ == "__main__":
    for kernel in pkgutil.iter_modules(kernels.__path__):
        importlib.import_module(f"{kernels.__name__}.{kernel.name}")
    print(f"compiled {solver.compiled()}, cython imported {'cython' in sys.modules}")
    print(*(np.asarray(answer).tolist() for seed in range(25) for answer in answers(random.Random(seed))), sep="\n")
