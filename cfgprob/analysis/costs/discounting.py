"""Works out discounted visits, in which each statement counts for a fixed share of the one that ran before it.

With a discount of 0.9, the statements of `a(); b(); c();` count 1, 0.9 and 0.81.

Those are just the visits that the statements would have if the call had a 10% probability of stopping before each
statement but the first. So this module adds an edge to the exit for each such stop, and solves the changed graph.
"""

from collections.abc import Sequence

import numpy as np

from cfgprob.engine.batch import Batch, Solved, pack, solve_batch
from cfgprob.frontends.flow import EXIT
from cfgprob.solver.inputs import Flags


def discount_visits(methods: Sequence[Solved], discount: float) -> list[list[float]]:
    """Return the discounted visits of each vertex of each method."""
    if not methods:
        return []
    batch = pack([method.weights for method in methods])
    is_discounted = _mark_later_statements(methods, batch)[batch.targets]  # for each edge
    going_on = np.where(is_discounted, batch.probabilities * discount, batch.probabilities)

    exit_of = (batch.offsets[:-1] + EXIT).repeat(np.diff(batch.offsets))  # for each vertex, the exit of its method
    stop_sources = batch.sources[is_discounted]
    stopping = batch.probabilities[is_discounted] * (1 - discount)
    with_stops = batch._replace(
        sources=np.concatenate((batch.sources, stop_sources)),
        targets=np.concatenate((batch.targets, exit_of[stop_sources])),
        probabilities=np.concatenate((going_on, stopping)),
        bases=np.zeros_like(batch.bases),  # Only the visits are wanted.
    )
    visits = solve_batch(with_stops).visits
    return [of_method.tolist() for of_method in np.split(visits, batch.offsets[1:-1])]


def _mark_later_statements(methods: Sequence[Solved], batch: Batch) -> Flags:
    """Return, for each vertex of the batch, whether it starts a statement that is not the first of its call."""
    marked = []
    for method, start in zip(methods, batch.offsets.tolist(), strict=False):
        # A method's first statement starts once, before all others. In a field, the initialiser takes that place.
        statements = method.flow.statements if method.flow.kind == "field" else method.flow.statements[1:]
        for statement in statements:
            marked += [start + vertex for vertex in statement.vertices]
    is_later = np.zeros(batch.offsets[-1], np.bool_)
    is_later[marked] = True
    return is_later
