"""Tells how a method's calls end, and which of its statements were seen to throw without being a `throw`.

    return find(id).orElseThrow();      throws: {uncaught: 250}, of: 1000

This statement starts in every call, so its reach of 100% shows nothing amiss. It becomes a `ThrowingCall` with a reach
of 25%, which is what a `throw` in its place would have, and the method's `Endings` say that 25% of its calls throw.

Any call can throw, and only a profile that lists all exceptions shows that none did. Without one, a method's share of
exceptions is only a minimum, and where that minimum is 0 the share is unknown.
"""

import math

import numpy as np

from cfgprob.analysis.decisions import describe_origin
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY
from cfgprob.frontends.sites import Statement, ThrowPoint
from cfgprob.profiles.assumptions import ASSUMED
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.matching.facts import Facts
from cfgprob.results import BASES, Endings, ThrowingCall

_NOTHING_KNOWN = Endings(returns=1.0, throws=None, halts=0.0, basis="structure", complete=False)


def describe_endings(method: Solved) -> Endings:
    facts = method.weights.facts
    if not facts.listed and method.always_returns():  # A fast path for most methods, when there is no recording.
        return _NOTHING_KNOWN
    returns, throws, halts, basis = method.endings()
    if throws == 1 and basis == Basis.STRUCTURE:  # No exception from a call could add to that.
        return Endings(returns, throws, halts, BASES[basis], complete=True)
    if _lists_all_exceptions(facts):  # It is then the profile, and not the source, by which nothing else throws.
        return Endings(returns, throws, halts, BASES[max(basis, Basis.PROFILE)], complete=True)
    return Endings(returns, throws or None, halts, BASES[basis], complete=False)


def _lists_all_exceptions(facts: Facts) -> bool:
    """Tell whether a profile vouches that a method has no exceptions but the listed ones.

    `exceptions: listed` at the top of a profile is no evidence about a method that the profile does not know, such as
    one that was written after the recording.
    """
    if not facts.listed:
        return False
    if facts.calls is not None:
        return facts.calls > 0
    return any(entry.path != ASSUMED for entry in (*facts.branches.values(), *facts.throws.values()))


def find_throwing_calls(method: Solved) -> dict[ThrowPoint, ThrowingCall]:
    """Return the code for which the evidence gives exceptions, in source order. Estimated exceptions are left out."""
    listed = method.weights.facts.throws
    if not listed:
        return {}
    points = [point for point in method.flow.throw_points if point in listed]
    return {point: _describe(method, point) for point in points if _throwing_edges(method, point)}


def throwing_calls_in(method: Solved, statement: Statement) -> list[ThrowingCall]:
    """Return those that are part of a statement itself, and not of a statement inside it."""
    found = find_throwing_calls(method)
    return [call for point, call in found.items() if method.flow.statement_around(point) is statement]


def _throwing_edges(method: Solved, point: ThrowPoint) -> dict[int, int]:
    """Return the edges that a throw point's listed exceptions take, each with the vertex that it leaves."""
    edges = {method.flow.edge(vertex, position): vertex for vertex in point.vertices for position in point.typed_edges}
    return {edge: vertex for edge, vertex in edges.items() if method.weights.probabilities[edge]}


def _describe(method: Solved, point: ThrowPoint) -> ThrowingCall:
    weights = method.weights
    source = weights.source
    origin = weights.origins[point]
    throws = weights.facts.throws[point].throws
    assert throws
    edges = _throwing_edges(method, point)
    total = throws.total or 1  # Without a total, the amounts are probabilities already.
    types = {name: amount / total for name, amount in throws.amounts.items() if amount}
    is_caught = all(edge != method.flow.edge(vertex, point.uncaught_edge) for edge, vertex in edges.items())
    line, column = source.locate(point.start)
    return ThrowingCall(
        line=line,
        column=column,
        when=source.quote(point.start, point.end) + point.implied,
        probability=min(math.fsum(throws.amounts.values()) / total, 1.0),
        types=types,
        caught=is_caught,
        reach=_within_statement(method, point, _reach_of_edges(method, edges)),
        basis=BASES[max(origin.basis, *(method.bases[vertex] for vertex in point.vertices))],
        origin=describe_origin(origin),
    )


def _within_statement(method: Solved, point: ThrowPoint, reach: float) -> float:
    """Code cannot throw in more calls than were counted to reach it."""
    statement = method.flow.statement_around(point) if method.chain_reach else None
    return min(reach, method.numbers(statement)[0]) if statement else reach


def _reach_of_edges(method: Solved, edges: dict[int, int]) -> float:
    """Return the probability that a call takes at least one of these edges."""
    probabilities = method.weights.probabilities
    vertices = {vertex for vertex in edges.values() if method.reach[vertex]}
    if not vertices:
        return 0.0
    first = min(vertices)
    if len(vertices) == 1 and method.visits[first] == method.reach[first]:  # It runs at most once in a call.
        thrown = math.fsum(probabilities[edge] for edge, vertex in edges.items() if vertex == first)
        return method.reach[first] * min(thrown, 1.0)

    # One call may throw here several times. Only the first time counts, so let these edges lead to a new last vertex.
    from cfgprob.solver.chain import MarkovChain  # Few runs need it, so it is loaded late.

    flow = method.flow
    thrown_vertex = flow.size
    targets = np.array(flow.targets)
    targets[list(edges)] = thrown_vertex
    chain = MarkovChain(flow.size + 1, flow.sources(), targets, probabilities)
    return float(chain.reach_probabilities(ENTRY)[thrown_vertex])
