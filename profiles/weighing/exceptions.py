"""Weighs the edges along which code throws. (A `throw` statement needs no weighing: it is a plain jump.)

*Listed* exceptions are those that a profile gives under `throws`. Each has a type, and so an edge straight to its
handler or out of the method. *Estimated* exceptions keep a `catch` from looking unreachable. They have no type: they
take a throw point's untyped edge to its `Try`, which chooses the handler.

A fixed probability per call would compound, so that a long loop would almost surely end in its `catch`. Instead the
estimate is per entry into the `try`, and is spread over the throw points that one entry is expected to run. If a
`catch` is estimated at 2% and its `try` runs 1,000 calls, each call throws with 0.002%. That number is the throw
point's *hazard*. The expected runs come from a first solve, in which exceptions are too rare to matter.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

from cfgprob.frontends.sites import UNCAUGHT, Handler, ThrowPoint, Try
from cfgprob.profiles.estimates import estimate_handlers
from cfgprob.profiles.format.adding import is_empty
from cfgprob.profiles.format.model import Basis, ProfileEntry
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.weights import Weights

# The hazard in the first solve. It is not 0, so that the code in handlers gets visits, and `while (true)` can end.
_PROVISIONAL_HAZARD = 1e-40
_ENDLESS = 1e30  # with more runs than this, only the provisional hazard can have ended a loop
_PASSES_IF_ENDLESS = 10  # what such a loop is taken to make when the estimate is spread
_GREATEST_HAZARD = 0.5  # however many handlers are around it, code is never guessed to throw more often than not
_ROUNDING_ERROR = 1e-15  # relative to a call's runs

_TOTAL_UNKNOWN = "it ran more often than `of` says, and the other counts do not tell how often"
_LISTED_ONLY = Origin(Basis.PROFILE, reason="only listed exceptions happen")


def weigh_exceptions(weights: Weights) -> None:
    """Set the probabilities of all throw points and `try` vertices. Estimated ones are left for a calibration."""
    flow = weights.flow
    listed = {point: entry for point, entry in weights.facts.throws.items() if not is_empty(entry)}
    listed_handlers: set[Handler] = set()
    for point in flow.throw_points:
        never_throws = [0.0] * point.edge_count
        never_throws[point.normal_edge] = 1.0
        weights.set(point.vertices, never_throws, Basis.STRUCTURE)
        if point in listed:
            listed_handlers.update(_weigh_listed(weights, point, listed[point]))
    for attempt in flow.tries:  # Even shares, until there is an estimate.
        edge_count = len(attempt.handlers) + (1 if attempt.outer else 0)
        weights.set(attempt.vertices, [1 / edge_count] * edge_count, Basis.STRUCTURE)

    # A statement gets one estimate, not one for each call in it, so that plain and detailed graphs agree.
    guarded = [point for point in flow.throw_points if point.whole and point.within]
    if weights.facts.listed:
        _credit_profile(weights, guarded, list(listed))
    elif flow.tries:
        for point in guarded:
            _set_hazard(weights, point, _PROVISIONAL_HAZARD)
        weights.calibrations.append(partial(_estimate, weights, guarded, list(listed), listed_handlers))


def _weigh_listed(weights: Weights, point: ThrowPoint, entry: ProfileEntry) -> list[Handler]:
    """Weigh a throw point by its entry, and return the handlers that catch the listed exceptions."""
    throws = entry.throws
    assert throws
    amounts = [0.0] * point.edge_count  # the count or probability of the exceptions along each edge
    handlers = []
    for name, amount in throws.amounts.items():
        handler = _find_handler(weights, point, name, entry)
        amounts[point.edge_for(handler)] += amount
        if handler:
            handlers.append(handler)
    thrown = math.fsum(amounts)
    total = throws.total or 1
    origin = Origin(Basis.ESTIMATE, entry, _TOTAL_UNKNOWN) if throws.at_least else Origin(entry.basis, entry)
    weights.origins[point] = origin

    def weigh_copies(vertices: list[int], throwing_runs: float, runs: float) -> None:
        """Weigh copies of the code that threw so often in so many runs. All copies have the same mix of types."""
        probabilities = [0.0] * point.edge_count
        if throwing_runs > 0:
            scale = throwing_runs / thrown
            for edge in point.typed_edges:
                probabilities[edge] = amounts[edge] * scale / (runs or 1)
            normal_runs = runs - throwing_runs
            if normal_runs > _ROUNDING_ERROR * total:  # Otherwise every run threw.
                probabilities[point.normal_edge] = normal_runs / runs
        else:
            probabilities[point.normal_edge] = 1.0
        weights.set(vertices, probabilities, origin.basis)

    if first := throws.first:  # The code is in a loop's condition, and its first vertex is in the first test.
        weigh_copies(point.vertices[:1], first.true, first.total)
        weigh_copies(point.vertices[1:], thrown - first.true, total - first.total)
    else:
        weigh_copies(point.vertices, thrown, total)
    return handlers


def _find_handler(weights: Weights, point: ThrowPoint, name: str, entry: ProfileEntry) -> Handler | None:
    """Return the handler that catches a listed exception type, with a warning if an earlier one might too."""
    if name == UNCAUGHT:
        return None
    handler, doubtful = weights.file.catching.find_handler(name, point.handlers)
    if doubtful:
        message = f"{name} is unknown, so `catch ({doubtful.types[0]})` is taken to miss it: name the type caught"
        weights.problems.append(entry.problem(message))
    return handler


def _credit_profile(weights: Weights, guarded: list[ThrowPoint], listed: list[ThrowPoint]) -> None:
    """Under `exceptions: listed`, note that it is the profile, and not the source, by which this code never throws."""
    weights.origins.update(dict.fromkeys(weights.flow.tries, _LISTED_ONLY))
    throwing, _ = _choose_throwing(guarded, weights.flow.tries, listed)
    for point in throwing:
        origin = weights.origins.setdefault(point, _LISTED_ONLY)
        for vertex in point.vertices:
            weights.bases[vertex] = origin.basis


def _choose_throwing(
    points: list[ThrowPoint], tries: list[Try], listed: list[ThrowPoint]
) -> tuple[list[ThrowPoint], set[Try]]:
    """Return the throw points that get estimated exceptions, and the `try` statements that have no suspect.

    A *suspect* is a throw point that looks able to throw and holds no listed call. Suspects are the ones that throw.
    In a `try` without any, all its own throw points do, as its handlers would otherwise be unreachable.
    """
    own_points: dict[Try, list[ThrowPoint]] = {attempt: [] for attempt in tries}
    for point in points:
        assert point.within
        own_points[point.within].append(point)
    throwing = []
    without_suspect: set[Try] = set()
    with_inner_source: set[Try | None] = set()  # estimated exceptions reach these from a `try` inside them
    for attempt in reversed(tries):  # inner ones first
        own_listed = [point for point in listed if point.within is attempt]
        suspects = [point for point in own_points[attempt] if point.risky and not _holds_any(point, own_listed)]
        if suspects or attempt in with_inner_source:
            throwing += suspects
            with_inner_source.add(attempt.outer)
        else:
            without_suspect.add(attempt)
            throwing += own_points[attempt]
            if not own_listed:
                with_inner_source.add(attempt.outer)
    return throwing, without_suspect


def _holds_any(outer: ThrowPoint, points: list[ThrowPoint]) -> bool:
    for inner in points:
        if outer.start <= inner.start and inner.end <= outer.end and outer.implied == inner.implied:
            return True
    return False


def _estimate(
    weights: Weights,
    guarded: list[ThrowPoint],
    listed: list[ThrowPoint],
    listed_handlers: set[Handler],
    visits: Sequence[float],
) -> None:
    """Replace the provisional hazards by estimated ones, given the visits of the first solve."""
    tries = weights.flow.tries
    runs = {point: sum(visits[vertex] for vertex in point.vertices) for point in guarded}
    reachable = [point for point in guarded if runs[point]]
    throwing, without_suspect = _choose_throwing(reachable, tries, listed)
    runs_per_entry = _runs_per_entry(tries, {point: runs[point] for point in throwing}, visits)

    hazards: dict[Try, float] = {}  # of the throw points directly inside each `try`
    for attempt in tries:  # outer ones first
        # If nothing else in the `try` looks able to throw, the listed exceptions account for their handlers in full.
        accounted_for = listed_handlers if attempt in without_suspect else set()
        hazards[attempt] = _weigh_try(weights, attempt, runs_per_entry[attempt], accounted_for, hazards)

    for point in guarded:
        _set_hazard(weights, point, 0.0)
    for point in throwing:
        assert point.within
        if hazards[point.within]:
            _set_hazard(weights, point, min(hazards[point.within], _GREATEST_HAZARD), Basis.ESTIMATE)
            weights.origins.setdefault(point, weights.origins[point.within])
            if point.detailed:
                _mark_unused_typed_edges(weights, point)


def _weigh_try(
    weights: Weights, attempt: Try, runs_per_entry: float, accounted_for: set[Handler], hazards: dict[Try, float]
) -> float:
    """Weigh which handler gets an estimated exception, and return the hazard of the throw points in the `try`.

    That is the sum of a hazard for each handler, and of the hazard of the `try` around it, which is in `hazards`.
    """
    guesses, origin = estimate_handlers(weights.file, weights.flow, attempt)
    weights.origins[attempt] = origin
    edge_hazards = [
        0.0 if handler in accounted_for else guess / runs_per_entry
        for handler, guess in zip(attempt.handlers, guesses, strict=True)
    ]
    if attempt.outer:
        edge_hazards.append(hazards[attempt.outer])
    total = sum(edge_hazards)
    if total:
        basis = Basis.ESTIMATE if len(edge_hazards) > 1 else Basis.STRUCTURE
        weights.set(attempt.vertices, [hazard / total for hazard in edge_hazards], basis)
    return total


def _runs_per_entry(tries: list[Try], runs: dict[ThrowPoint, float], visits: Sequence[float]) -> dict[Try, float]:
    """Return how many of these throw points one entry into each `try` is expected to run, but at least 1."""
    total_runs: defaultdict[Try | None, float] = defaultdict(float)
    point_counts: Counter[Try | None] = Counter()
    for point, point_runs in runs.items():
        total_runs[point.within] += point_runs
        point_counts[point.within] += 1
    per_entry = {}
    for attempt in reversed(tries):  # Inner ones come first, as their throw points also count for those around them.
        total_runs[attempt.outer] += total_runs[attempt]
        point_counts[attempt.outer] += point_counts[attempt]
        entries = sum(visits[vertex] for vertex in attempt.statement.vertices)
        # If the `try` is never entered, or is entered without end, each throw point is taken to run once.
        expected = total_runs[attempt] / entries if 0 < entries < math.inf else point_counts[attempt]
        if expected >= _ENDLESS:
            expected = point_counts[attempt] * _PASSES_IF_ENDLESS
        per_entry[attempt] = max(expected, 1)
    return per_entry


def _set_hazard(weights: Weights, point: ThrowPoint, hazard: float, basis: Basis | None = None) -> None:
    """Let this share of the runs that throw no listed exception throw an estimated one. With no `basis`, it stays."""
    normal, untyped = point.normal_edge, point.untyped_edge
    assert untyped is not None
    probabilities = weights.get(point.vertices[0])
    unlisted = probabilities[normal] + probabilities[untyped]
    for vertex in point.vertices:
        weights.probabilities[weights.flow.edge(vertex, normal)] = unlisted * (1 - hazard)
        weights.probabilities[weights.flow.edge(vertex, untyped)] = unlisted * hazard
        if basis is not None:
            weights.bases[vertex] = basis


def _mark_unused_typed_edges(weights: Weights, point: ThrowPoint) -> None:
    for vertex in point.vertices:
        for position in point.typed_edges:
            edge = weights.flow.edge(vertex, position)
            if not weights.probabilities[edge]:
                weights.void.append(edge)
