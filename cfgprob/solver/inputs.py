"""Turns what callers pass into checked arrays, or raises a `SolverError` that names the argument at fault.

The compiled kernels check no index, so a bad one would corrupt memory. Every public function therefore sends its
input through here first. In these functions, `name` is what the message calls the argument.
"""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgprob.solver.errors import SolverError

Ints = NDArray[np.int32]
Reals = NDArray[np.float64]
Flags = NDArray[np.bool_]
Levels = NDArray[np.int8]  # ordered labels of vertices, which `walks.py` explains

# The most vertices or edges that a graph may have. The kernels count in 32 bits, and some keep several cells for each.
MOST = 1 << 28
SUM_TOLERANCE = 1e-9  # How far from 1 the probabilities out of a vertex may sum, to allow for the caller's rounding.


def check_size(size: int, name: str = "size") -> int:
    """Return a count as a plain `int`, if the kernels can handle that many."""
    try:
        count = operator.index(size)
    except TypeError:
        raise SolverError(f"{name} must be a whole number, not {size!r}") from None
    if not 0 <= count <= MOST:
        raise SolverError(f"{name} must be between 0 and {MOST}, not {count}")
    return count


def check_flat(values: Any, name: str, kinds: str, expected: str, length: int | None = None) -> NDArray[Any]:
    """Return a one-dimensional array whose `dtype.kind` is one of the letters in `kinds`.

    For example, "iu" allows signed and unsigned integers. `expected` says the same in words, for the message.
    """
    try:
        array = np.asarray(values)
        if array.ndim == 0:  # numpy takes a set or a generator for a single object.
            array = np.asarray(list(values))
    except (TypeError, ValueError):
        raise SolverError(f"{name} must be a flat sequence of {expected}") from None
    if array.ndim != 1 or (len(array) and array.dtype.kind not in kinds):
        raise SolverError(f"{name} must be a flat sequence of {expected}")
    if length is not None and len(array) != length:
        raise SolverError(f"{name} has {len(array)} entries, but needs {length}")
    check_size(len(array), f"the length of {name}")
    return array


def check_indices(values: Any, size: int, name: str, length: int | None = None, noun: str = "vertex") -> Ints:
    """Return a private copy of whole numbers, which must all be from 0 to `size` − 1."""
    array = check_flat(values, name, "iu", "whole numbers", length)
    indices = array.astype(np.int32)
    if len(array) and (array.min() < 0 or array.max() >= size):
        index = np.flatnonzero((array < 0) | (array >= size))[0]
        allowed = f"they run from 0 to {size - 1}" if size else "there are none"
        raise SolverError(f"{name}[{index}] is {noun} {array[index]}, which is out of range: {allowed}")
    return indices


def check_edges(size: int, sources: ArrayLike, targets: ArrayLike) -> tuple[Ints, Ints]:
    """Return private copies of the two ends of a graph's edges."""
    sources = check_indices(sources, size, "sources")
    return sources, check_indices(targets, size, "targets", len(sources))


def check_reals(values: ArrayLike, name: str, length: int | None = None) -> Reals:
    """Return a private copy as floats. Fractions and decimals are accepted too."""
    array = check_flat(values, name, "biufO", "numbers", length)
    try:
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise SolverError(f"{name} must be a flat sequence of numbers") from None


def check_order(order: ArrayLike, size: int) -> Ints:
    """Return a private copy of an order, which must name every vertex once."""
    vertices = check_indices(order, size, "order", size)
    counts = np.bincount(vertices, minlength=size)
    if not counts.all():
        raise SolverError(f"the order lacks vertex {counts.argmin()}, and repeats vertex {counts.argmax()}")
    return vertices


def refuse_edges(faulty: Flags, sources: Ints, targets: Ints, name: str, values: Reals, remedy: str) -> None:
    """If any edge is faulty, raise an error that describes the first and quotes its value."""
    if faulty.any():
        edge = faulty.argmax()
        where = f"edge {edge}, from vertex {sources[edge]} to vertex {targets[edge]},"
        raise SolverError(f"{where} has the {name} {values[edge]}: {remedy}")


def check_distributions(size: int, sources: Ints, targets: Ints, probabilities: Reals, is_random: Flags) -> Reals:
    """Check that the probabilities out of each vertex sum to 1, and return them with any rounding divided out.

    The sum is checked and divided out only at the edges that `is_random` flags. The others keep their value.
    """
    faulty = ~((probabilities >= 0) & (probabilities <= 1 + SUM_TOLERANCE))  # Written so that NaN is faulty too.
    refuse_edges(faulty, sources, targets, "probability", probabilities, "it must be between 0 and 1")
    sums = np.bincount(sources, probabilities, size)[sources]
    faulty = is_random & (np.abs(sums - 1) > SUM_TOLERANCE)
    if faulty.any():
        edge = faulty.argmax()
        raise SolverError(f"the probabilities out of vertex {sources[edge]} sum to {sums[edge]:.12g}, not to 1")
    return probabilities / np.where(is_random, sums, 1.0)
