"""Says where in a method something is paid, and how much. Every figure of cost is a sum over these charges."""

from typing import NamedTuple

from cfgprob.engine.batch import Solved
from cfgprob.frontends.sites import Statement


class Charge(NamedTuple):
    """A price that is paid on every visit to a vertex."""

    vertex: int
    price: float
    statement: Statement | None  # the innermost statement that it is in; None in a field's initialiser


def find_charges(method: Solved) -> list[Charge]:
    """Return the prices of the profile's `cost` entries. If the method has none, each statement costs 1."""
    flow = method.flow
    entries = method.weights.facts.costs
    charges = []
    if not entries:
        for statement in flow.statements:
            charges += [Charge(vertex, 1.0, statement) for vertex in statement.vertices]
    for throw_point, entry in entries.items():
        if entry.cost:
            owner = flow.statement_around(throw_point)
            charges += [Charge(vertex, entry.cost, owner) for vertex in throw_point.vertices]
    return charges
