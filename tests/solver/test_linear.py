import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cfgprob.solver import SolverError, TreeDecomposition, solve_linear_system
from tests.solver import exact


def solve(matrix, rhs, **options):
    matrix = np.asarray(matrix, float)
    return solve_linear_system(*matrix.nonzero(), matrix[matrix != 0], rhs, matrix.shape[1], **options)


def random_system(rng):
    """Sparse, in whole numbers, with some equations that are combinations of others."""
    size = rng.randint(1, 12)
    matrix = np.zeros((rng.randint(1, 14), size), int)
    for index, row in enumerate(matrix):
        if index and rng.random() < 0.3:
            row += sum(rng.randint(-3, 3) * matrix[rng.randrange(index)] for _ in range(2))
        else:
            for _ in range(rng.randint(0, 4)):
                row[rng.randrange(size)] = rng.randint(-9, 9)
    rhs = matrix @ [rng.randint(-5, 5) for _ in range(size)]
    rhs[rng.randrange(len(rhs))] += rng.random() < 0.3
    return matrix, rhs


@pytest.mark.parametrize("scaled", [False, True])
def test_status_solution_and_basis_agree_with_exact_fractions(scaled):
    seen = []
    for seed in range(500):
        rng = random.Random(seed)
        matrix, rhs = random_system(rng)
        size = matrix.shape[1]
        pivots = exact.reduce_rows(np.column_stack((matrix, rhs)).tolist())[1]
        rows, columns = (np.array([10 ** rng.uniform(-4, 4) if scaled else 1 for _ in range(n)]) for n in matrix.shape)
        primal = (np.abs(matrix).T @ np.abs(matrix)).nonzero()
        given = TreeDecomposition.from_order(size, *primal, rng.sample(range(size), size)) if seed % 2 else None
        answer = solve(rows[:, None] * matrix * columns, rows * rhs, decomposition=given)
        seen.append(answer.status)
        assert answer.status == ("none" if size in pivots else "unique" if len(pivots) == size else "infinite")
        if answer.status == "none":
            assert answer.solution is None
            continue
        assert_allclose(matrix @ (answer.solution * columns), rhs, 0, 1e-7 if scaled else 1e-10)
        assert np.array_equal(answer.basis[:, answer.free], np.eye(size - len(pivots)))
        for vector in answer.basis * columns:
            assert_allclose(matrix @ vector / np.abs(vector).max(), 0, 0, 1e-7 if scaled else 1e-10)
    assert min(map(seen.count, ("none", "unique", "infinite"))) > 40


def test_a_tiny_leading_coefficient_is_not_the_pivot():
    assert_allclose(solve([[1e-20, 1], [1, 1]], [1, 2]).solution, [1, 1])


def test_decimal_fractions_that_cancel_count_as_zero():
    assert solve([[0.1, 0.2], [0.3, 0.6]], [0.7, 2.1]).status == "infinite"
    assert solve([[0.1, 0.2], [0.3, 0.6]], [0.7, 2.1000001]).status == "none"
    assert solve_linear_system([0, 0, 0], [0, 0, 0], [0.1, 0.2, -0.3], [0], 1).status == "infinite"


@pytest.mark.parametrize("step", [1, -1])
def test_repeated_doubling_is_not_taken_for_singular(step):
    doubling = (np.eye(1500) - 2 * np.eye(1500, k=-1))[:, ::step]
    assert solve(doubling, np.zeros(1500)).status == "unique"
    small = (np.eye(200) - 2 * np.eye(200, k=-1))[:, ::step]
    assert solve(small, np.eye(200)[0]).solution[::step].tolist() == [2.0**n for n in range(200)]


def test_the_differences_on_a_large_grid_fix_all_but_a_constant():
    cells = np.arange(5 * 4000).reshape(-1, 5)
    one, other = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    heights, rows = np.random.default_rng(1).random(cells.size), np.arange(len(one))
    entries = np.append(rows, rows), np.append(one, other), np.repeat([1, -1], len(one))
    answer = solve_linear_system(*entries, heights[one] - heights[other], cells.size)
    assert answer.basis.tolist() == [[1] * cells.size]
    assert_allclose(answer.solution, heights - heights[answer.free], 0, 1e-11)


def test_a_dense_system_agrees_with_lapack():
    matrix, rhs = np.random.default_rng(2).normal(size=(150, 150)), np.arange(150)
    assert_allclose(solve(matrix, rhs).solution, np.linalg.solve(matrix, rhs), 1e-8)


def test_systems_without_equations_or_unknowns():
    assert solve_linear_system([], [], [], [], 2).basis.tolist() == [[1, 0], [0, 1]]
    assert solve_linear_system([], [], [], [0], 0).status == "unique"
    assert solve_linear_system([], [], [], [1], 0).status == "none"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1], [0], [1], [1], 1), r"rows\[0\] is equation 1"),
        (([0], [1], [1], [1], 1), r"columns\[0\] is unknown 1"),
        (([0], [0], [np.nan], [1], 1), r"values\[0\] is nan"),
        (([0], [0], [1], [np.inf], 1), r"rhs\[0\] is inf"),
        (([0], [0], [1e-300], [1e300], 1), "unknown 0 is too large"),
        (([0] * 3, [0, 1, 2], [1] * 3, [1], 3, TreeDecomposition([[0, 1], [1, 2]], [(0, 1)])), "no bag holds both"),
        (([0] * 10**5, range(10**5), [1] * 10**5, [1], 10**5), "at width 99999"),
    ],
)
def test_a_faulty_system_is_refused_by_name(arguments, message):
    with pytest.raises(SolverError, match=message):
        solve_linear_system(*arguments)
