"""`solve_linear_system`, the public function for any sparse system of linear equations.

There may be any number of equations, and so no solution, one, or infinitely many. For example, x + y = 3 and
2x + 2y = 6 leave y *free*. The answer is the solution (3, 0), to which any multiple of (−1, 1) may be added.

The system's *primal graph* has a vertex for each unknown, and joins the unknowns that share an equation. This module
checks the input, orders the unknowns so that this graph is narrow, and scales the equations. `kernels/fronts.py` then
does the Gaussian elimination.
"""

from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.decomposition import TreeDecomposition, check_decomposition
from cfgprob.solver.errors import SolverError
from cfgprob.solver.graph import invert, sort_by
from cfgprob.solver.inputs import Ints, Reals, check_indices, check_reals, check_size
from cfgprob.solver.kernels.fill import sort_children_first
from cfgprob.solver.kernels.fronts import Fronts
from cfgprob.solver.ordering import BYTES_PER_ENTRY, DEGREE_LIMIT, Fill, find_order, require_memory, usable_memory

TOLERANCE = 1e-11  # A sum counts as 0 once it has cancelled to this share of its largest term. The rest is rounding.
BYTES_PER_FLOAT = 8


class LinearSolution:
    """The solutions of a system. Every one is `solution` plus a combination of the rows of `basis`."""

    status: Literal["unique", "none", "infinite"]  # how many solutions there are
    solution: Reals | None  # the one in which the free unknowns are 0; None if there is none
    free: Ints  # the unknowns that can be chosen at will, in ascending order

    def __init__(self, fronts: Fronts | None, order: Ints) -> None:
        """`fronts` is the system after its unknowns were eliminated in this order, or None if it has no solution."""
        self._fronts = fronts
        self._positions = invert(order)
        if fronts is None:
            self.free = np.empty(0, np.int32)
            self.status = "none"
            self.solution = None
        else:
            self.free = np.sort(order[fronts.free()])
            self.status = "infinite" if len(self.free) else "unique"
            self.solution = self._substitute(None)

    @cached_property
    def basis(self) -> Reals:
        """One row per free unknown: the solution of A x = 0 in which that is 1 and the other free ones are 0."""
        vectors, unknowns = len(self.free), len(self._positions)
        if BYTES_PER_FLOAT * vectors * unknowns > usable_memory():
            raise SolverError(f"a basis of {vectors:,} vectors in {unknowns:,} unknowns does not fit in memory")
        basis = np.empty((vectors, unknowns))
        for index, unknown in enumerate(self.free):
            basis[index] = self._substitute(unknown)
        return basis

    def _substitute(self, free_unknown: int | None) -> Reals:
        """Return the row of `basis` for a free unknown, or `solution` for None."""
        assert self._fronts is not None
        values = np.zeros(len(self._positions))
        if free_unknown is not None:
            values[self._positions[free_unknown]] = 1.0
        with np.errstate(all="ignore"):
            self._fronts.substitute(values, free_unknown is not None)
        values = values[self._positions] + 0.0  # Adding 0 turns -0.0 into 0.0.
        if not np.isfinite(values).all():
            raise SolverError(f"unknown {np.isfinite(values).argmin()} is too large for a float: rescale the system")
        return values

    def __repr__(self) -> str:
        return f"LinearSolution(status={self.status!r}, solution={self.solution!r}, free={self.free!r})"


class _Matrix(NamedTuple):
    """The coefficients that are not 0, sorted by equation."""

    offsets: Ints  # equation e has the coefficients from offsets[e] to offsets[e + 1] - 1
    rows: Ints  # the equation of each coefficient
    columns: Ints  # the unknown of each coefficient
    values: Reals


class _System(NamedTuple):
    """The system as `Fronts.reduce` reads it. Unknowns are numbered by their positions in the order of elimination."""

    homes: Ints  # the equations whose lowest unknown is v are equations[homes[v]:homes[v + 1]]
    equations: Ints
    first: Ints  # equation e has the coefficients from first[e] to first[e + 1] - 1
    columns: Ints  # the unknown of each coefficient
    values: Reals  # the coefficients
    rhs: Reals  # the right-hand side of each equation


def solve_linear_system(
    rows: ArrayLike,
    columns: ArrayLike,
    values: ArrayLike,
    rhs: ArrayLike,
    unknowns: int,
    decomposition: TreeDecomposition | None = None,
) -> LinearSolution:
    """Solve A x = rhs, where A has `values[i]` at (`rows[i]`, `columns[i]`). Values for the same cell add up."""
    size = check_size(unknowns, "unknowns")
    right_sides = _check_finite(rhs, "rhs")
    matrix = _check_matrix(rows, columns, values, len(right_sides), size)
    lengths = np.diff(matrix.offsets)
    longest = int(lengths.max(initial=0))
    require_memory(longest**2 // 2 * BYTES_PER_ENTRY, longest - 1)  # One equation joins all pairs of its unknowns.
    if decomposition is None:
        order = find_order(size, *_list_primal_edges(matrix))
    else:
        check_decomposition(decomposition).validate(size, [], [])
        order = decomposition.order

    # An equation's *lead* is the first of its unknowns to be eliminated. That joins all the others to one another,
    # so the edges from the lead to the others can stand for the whole primal graph.
    positions = invert(order)[matrix.columns]
    nonempty = np.flatnonzero(lengths).astype(np.int32)
    leads = np.zeros(len(right_sides), np.int32)
    # `reduceat` cuts the array at the offsets, and here takes the minimum of each piece. It cannot take an empty one.
    leads[nonempty] = np.minimum.reduceat(positions, matrix.offsets[nonempty])
    if decomposition is not None:
        decomposition.validate(size, order[leads[matrix.rows]], matrix.columns)
    if right_sides[lengths == 0].any():  # An equation says that 0 equals another number.
        return LinearSolution(None, order)

    fill = Fill(size, leads[matrix.rows], positions)
    fronts = Fronts(*fill.list_above(), fill.width, len(right_sides), TOLERANCE)
    homes, equations = sort_by(nonempty, leads, size)
    with np.errstate(all="ignore"):
        coefficients, right_sides = _scale(matrix, right_sides, nonempty)
        system = _System(
            homes=homes,
            equations=equations,
            first=matrix.offsets,
            columns=positions,
            values=coefficients,
            rhs=right_sides,
        )
        is_solvable = fronts.reduce(sort_children_first(fill.parents), system)
    return LinearSolution(fronts if is_solvable else None, order)


def _check_finite(given: ArrayLike, name: str, length: int | None = None) -> Reals:
    numbers = check_reals(given, name, length)
    if not np.isfinite(numbers).all():
        index = np.isfinite(numbers).argmin()
        raise SolverError(f"{name}[{index}] is {numbers[index]}: it must be finite")
    return numbers


def _check_matrix(rows: ArrayLike, columns: ArrayLike, values: ArrayLike, equations: int, unknowns: int) -> _Matrix:
    """Check the caller's coefficients, add up those for the same cell, and drop the sums that cancel."""
    row_of = check_indices(rows, equations, "rows", noun="equation")
    column_of = check_indices(columns, unknowns, "columns", len(row_of), "unknown")
    terms = _check_finite(values, "values", len(row_of))

    cells = row_of.astype(np.int64) << 32 | column_of  # One key that sorts by row, and then by column.
    by_cell = cells.argsort(kind="stable")
    cell_starts = np.flatnonzero(np.diff(cells[by_cell], prepend=-1))
    # `reduceat` cuts the sorted terms where a new cell starts, and gives one sum or maximum for each cell.
    sums = np.add.reduceat(terms[by_cell], cell_starts)
    largest_terms = np.maximum.reduceat(np.abs(terms[by_cell]), cell_starts)
    is_nonzero = np.abs(sums) > TOLERANCE * largest_terms

    kept = by_cell[cell_starts[is_nonzero]]
    lengths = np.bincount(row_of[kept], minlength=equations)
    offsets = np.concatenate(([0], lengths.cumsum()), dtype=np.int32)
    return _Matrix(offsets, row_of[kept], column_of[kept], sums[is_nonzero])


def _scale(matrix: _Matrix, right_sides: Reals, nonempty: Ints) -> tuple[Reals, Reals]:
    """Return the coefficients and right-hand sides, with each equation's largest coefficient brought near to 1.

    The kernel picks pivots by comparing equations, which needs them on one scale. A power of two rounds nothing.
    """
    largest = np.ones(len(right_sides))
    largest[nonempty] = np.maximum.reduceat(np.abs(matrix.values), matrix.offsets[nonempty])  # one per equation
    _, exponents = np.frexp(largest)
    return np.ldexp(matrix.values, -exponents[matrix.rows]), np.ldexp(right_sides, -exponents)


def _list_primal_edges(matrix: _Matrix) -> tuple[Ints, Ints]:
    """Return the edges of the primal graph, or for a long equation enough of them to choose an order by.

    The unknowns of an equation are set in a ring, and each is joined to those up to a certain distance ahead. That
    joins all pairs in a short equation. In a long one it gives each unknown more than `DEGREE_LIMIT` neighbours, so
    that minimum degree leaves them for last, without the quadratic cost of listing all pairs.
    """
    ring_starts = matrix.offsets[matrix.rows]
    ring_lengths = np.diff(matrix.offsets)[matrix.rows]
    coefficients = np.arange(len(matrix.rows))
    sources, targets = [], []
    for distance in range(1, DEGREE_LIMIT // 2 + 2):
        coefficients = coefficients[ring_lengths[coefficients] >= 2 * distance]  # Shorter rings are complete already.
        starts = ring_starts[coefficients]
        ahead = starts + (coefficients - starts + distance) % ring_lengths[coefficients]
        sources.append(matrix.columns[coefficients])
        targets.append(matrix.columns[ahead])
    return np.concatenate(sources), np.concatenate(targets)
