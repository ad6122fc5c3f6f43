"""Finds the least and the greatest reach of each statement, over all the probabilities that the branches may take.

    if (a && b)       If `a` is true 25% of the time and `b` is only estimated,
        send();       the reach of `send` is at least 0% and at most 25%.

Each vertex takes its probabilities independently. So the copies of a branch in a `finally` block need not agree, and
nor need a loop's first and later tests.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cfgprob.analysis.bounds.model import build_ranged
from cfgprob.engine.batch import Solved
from cfgprob.engine.refining.figures import shift
from cfgprob.frontends.problems import Problem
from cfgprob.solver.bounds import solve_bounds
from cfgprob.solver.inputs import Reals

_ROUNDING_ERROR = 1e-12  # A bound that differs from reach by less than this share of it is taken to be equal.


class Bounds(NamedTuple):
    """The bounds of one method. Both lists have a number for each of `flow.statements`."""

    least: list[float]
    most: list[float]
    problem: Problem | None = None  # a warning, if the method is so large that they are wider than they need be


def bound_methods(methods: Sequence[Solved], confidence: float | None = None) -> list[Bounds]:
    """Return the bounds of each method. It is quicker to give many at once.

    With a `confidence`, such as 0.95, counts are taken as ranges.
    """
    if not methods:
        return []
    extent = solve_bounds(*build_ranged(methods, confidence))

    # The bounds must hold reach itself. The solver takes it that a loop which can end does end, which the profile's
    # own loop may not do. And where there is no real gap between a bound and reach, rounding must not open one.
    reach = _reach_of_statements(methods)
    least = np.where(extent.least < reach * (1 - _ROUNDING_ERROR), extent.least, reach).tolist()
    most = np.where(extent.most > reach * (1 + _ROUNDING_ERROR), extent.most, reach).tolist()

    found = []
    start = 0
    for method, is_loose in zip(methods, extent.loose.tolist(), strict=True):
        stop = start + len(method.flow.statements)
        bounds = _corrected(method, least[start:stop]), _corrected(method, most[start:stop])
        found.append(Bounds(*bounds, _too_large(method) if is_loose else None))
        start = stop
    return found


def _corrected(method: Solved, bounds: list[float]) -> list[float]:
    """Where reach was corrected, as by counting it in a loop, move its bound along with it."""
    if method.chain_reach:
        for position, statement in enumerate(method.flow.statements):
            if statement in method.chain_reach:
                bounds[position] = shift(method.numbers(statement)[0], method.chain_reach[statement], bounds[position])
    return bounds


def _reach_of_statements(methods: Sequence[Solved]) -> Reals:
    found = []
    for method in methods:
        for statement in method.flow.statements:
            found.append(method.uncorrected_reach(statement))
    return np.array(found)


def _too_large(method: Solved) -> Problem:
    source = method.source
    message = (
        f"{method.flow.id} is too large for exact bounds, so some are wider than they need be. "
        "Move parts of its largest loop or switch into methods of their own"
    )
    return Problem(source.path, source.line(method.flow.name_start), message)
