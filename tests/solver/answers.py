"""Prints, to the last bit, what every kernel makes of some seeded models."""

import random
import sys

import numpy as np

from cfgprob import solver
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


if __name__ == "__main__":
    lines = [np.asarray(answer).tolist() for seed in range(25) for answer in answers(random.Random(seed))]
    print(f"compiled {solver.compiled()}, cython imported {'cython' in sys.modules}", *lines, sep="\n")
