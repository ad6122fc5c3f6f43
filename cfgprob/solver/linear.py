"""Any system of linear equations, solved along a tree decomposition of its primal graph."""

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

TOLERANCE = 1e-11


class LinearSolution:
    """Every solution is `solution` plus a combination of the rows of `basis`."""

    status: Literal["unique", "none", "infinite"]
    solution: Reals | None  # with the free unknowns at 0; None if there is none
    free: Ints  # the unknowns that can be chosen at will, ascending

    def __init__(self, fronts: Fronts | None, order: Ints) -> None:
        self._fronts, self._places = fronts, invert(order)
        self.status, self.solution, self.free = "none", None, order[:0]
        if fronts is not None:
            self.free = np.sort(order[fronts.free()])
            self.status = "infinite" if len(self.free) else "unique"
            self.solution = self._substitute(None)

    @cached_property
    def basis(self) -> Reals:
        """One row per free unknown: the solution of A x = 0 in which that is 1 and the other free ones are 0."""
        shape = len(self.free), len(self._places)
        if 8 * shape[0] * shape[1] > usable_memory():
            raise SolverError(f"a basis of {shape[0]:,} vectors in {shape[1]:,} unknowns does not fit in memory")
        basis = np.empty(shape)
        for index, unknown in enumerate(self.free):
            basis[index] = self._substitute(unknown)
        return basis

    def _substitute(self, chosen: int | None) -> Reals:
        assert self._fronts is not None
        values = np.zeros(len(self._places))
        if chosen is not None:
            values[self._places[chosen]] = 1.0
        with np.errstate(all="ignore"):
            self._fronts.substitute(values, chosen is not None)
        values = values[self._places] + 0.0  # no negative zeros
        if not np.isfinite(values).all():
            raise SolverError(f"unknown {np.isfinite(values).argmin()} is too large for a float: rescale the system")
        return values

    def __repr__(self) -> str:
        return f"LinearSolution(status={self.status!r}, solution={self.solution!r}, free={self.free!r})"


class _System(NamedTuple):
    homes: Ints  # the equations whose first unknown is v are equations[homes[v]:homes[v + 1]]
    equations: Ints
    first: Ints  # equation e has the entries first[e]..first[e + 1] - 1
    columns: Ints
    values: Reals
    rhs: Reals


def solve_linear_system(
    rows: ArrayLike,
    columns: ArrayLike,
    values: ArrayLike,
    rhs: ArrayLike,
    unknowns: int,
    decomposition: TreeDecomposition | None = None,
) -> LinearSolution:
    """Solves A x = rhs, where A has `values[i]` at (`rows[i]`, `columns[i]`). Entries in the same place add up."""
    size, sides = check_size(unknowns, "unknowns"), _check_finite(rhs, "rhs", None)
    equation_of = check_indices(rows, len(sides), "rows", noun="equation")
    unknown_of = check_indices(columns, size, "columns", len(equation_of), "unknown")
    equation_of, unknown_of, entries = _merge(equation_of, unknown_of, _check_finite(values, "values", len(unknown_of)))
    lengths = np.bincount(equation_of, minlength=len(sides))
    longest = int(lengths.max(initial=0))
    require_memory(longest**2 // 2 * BYTES_PER_ENTRY, longest - 1)
    first = np.concatenate(([0], lengths.cumsum()), dtype=np.int32)
    if decomposition is None:
        order = find_order(size, *_primal_edges(first, equation_of, unknown_of))
    else:
        check_decomposition(decomposition).validate(size, [], [])
        order = decomposition.order

    # Eliminating an equation's first unknown joins all its others, so the edges from that one are enough.
    used, places = np.flatnonzero(lengths).astype(np.int32), invert(order)[unknown_of]
    leads, largest = np.zeros(len(sides), np.int32), np.ones(len(sides))
    leads[used] = np.minimum.reduceat(places, first[used])
    if decomposition is not None:
        decomposition.validate(size, order[leads[equation_of]], unknown_of)
    if sides[lengths == 0].any():
        return LinearSolution(None, order)
    fill = Fill(size, leads[equation_of], places)
    fronts = Fronts(*fill.list_above(), fill.width, len(sides), TOLERANCE)
    largest[used] = np.maximum.reduceat(np.abs(entries), first[used])
    shifts = -np.frexp(largest)[1]  # scaling by a power of two rounds nothing
    with np.errstate(all="ignore"):
        scaled = np.ldexp(entries, shifts[equation_of]), np.ldexp(sides, shifts)
        system = _System(*sort_by(used, leads, size), first, places, *scaled)
        solvable = fronts.reduce(sort_children_first(fill.parents), system)
    return LinearSolution(fronts if solvable else None, order)


def _check_finite(given: ArrayLike, name: str, length: int | None) -> Reals:
    numbers = check_reals(given, name, length)
    if not np.isfinite(numbers).all():
        index = np.isfinite(numbers).argmin()
        raise SolverError(f"{name}[{index}] is {numbers[index]}: it must be finite")
    return numbers


def _merge(rows: Ints, columns: Ints, values: Reals) -> tuple[Ints, Ints, Reals]:
    """Sorted by row, with one entry for each place whose values do not cancel."""
    keys = rows.astype(np.int64) << 32 | columns
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums, sizes = np.add.reduceat(values[order], starts), np.maximum.reduceat(np.abs(values[order]), starts)
    kept = np.abs(sums) > TOLERANCE * sizes
    return rows[order[starts[kept]]], columns[order[starts[kept]]], sums[kept]


def _primal_edges(first: Ints, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
    """Joins the unknowns of each equation. In a long one, only enough of them to make minimum degree keep off."""
    starts, lengths = first[rows], np.diff(first)[rows]
    entries = np.arange(len(rows))
    tails, heads = [], []
    for distance in range(1, DEGREE_LIMIT // 2 + 2):
        entries = entries[lengths[entries] >= 2 * distance]
        tails.append(columns[entries])
        heads.append(columns[starts[entries] + (entries - starts[entries] + distance) % lengths[entries]])
    return np.concatenate(tails), np.concatenate(heads)
