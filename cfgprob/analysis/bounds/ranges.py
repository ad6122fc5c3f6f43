"""Decides which probabilities each branch of a method may take when bounds are worked out.

The default is that a guessed branch may take any probabilities, and every other branch keeps exactly those that it
has. `model.py` applies that default. This module finds the exceptions to it, called *limits*:

- A profile entry with a range, such as `probability: [10%, 30%]`, allows that range.
- An entry marked `unknown` allows anything.
- With a confidence level, counts allow their confidence interval: 40 of 1,000 allows 2.95% to 5.40% at 95%.
- Code that may throw can have guessed and counted exceptions at once, and only the guessed ones are free.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cfgprob.analysis.decisions import IndependentTest, find_independent_tests
from cfgprob.engine.batch import Solved
from cfgprob.frontends.sites import UNCAUGHT, Condition, Operand, Switch, ThrowPoint
from cfgprob.profiles.assumptions import WITHDRAWN
from cfgprob.profiles.format.confidence import score_interval
from cfgprob.profiles.format.model import UNKNOWN, Basis, Counts, Probability, ProfileEntry, Range
from cfgprob.profiles.weighing.compound import probability_of

_EVEN = Probability(0.5, 0.5)


class ProbabilityRange(NamedTuple):
    """The probabilities that a branch may take.

    Outcome i gets `lows[i]` plus an extra of at most `rooms[i]`. The extras add up to `slack`. A condition that is
    true 10% to 30% of the time has lows (0.1, 0.7), rooms (0.2, 0.2) and slack 0.2.
    """

    lows: Sequence[float]
    rooms: Sequence[float]
    slack: float


FREE = ProbabilityRange((0.0, 0.0), (1.0, 1.0), 1.0)  # two outcomes with any probabilities at all


class Limit(NamedTuple):
    """The range of one branch."""

    # An independent test, whose outcomes are true and then false. Or the copies of a vertex, whose outcomes are edges.
    on: IndependentTest | Sequence[int]
    allowed: ProbabilityRange


def exactly(probabilities: Sequence[float]) -> ProbabilityRange:
    """Return the range that allows only these probabilities."""
    return ProbabilityRange(probabilities, [0.0] * len(probabilities), 0.0)


def find_limits(method: Solved, confidence: float | None) -> Iterator[Limit]:
    """Yield a limit for each branch to which the default does not apply."""
    weights = method.weights
    if weights.facts.branches:
        for branch in method.flow.branches:
            if isinstance(branch, Condition):
                for test in find_independent_tests(weights, branch):
                    yield from _limit_test(method, test, confidence)
            elif confidence:
                yield from _limit_switch(method, branch, confidence)
    if method.flow.detailed:
        for throw_point in method.flow.throw_points:
            yield from _limit_throw_point(method, throw_point, confidence)


def even_probabilities(test: IndependentTest) -> dict[Operand, Probability]:
    """Give each operand 50%, unless the source decides it. Every outcome that the source allows can then happen."""
    probabilities = {}
    for operand in test.operands:
        if test.first and operand.first_value is not None:
            probabilities[operand] = Probability(operand.first_value, not operand.first_value)
        else:
            probabilities[operand] = _EVEN
    return probabilities


def _limit_test(method: Solved, test: IndependentTest, confidence: float | None) -> Iterator[Limit]:
    weights = method.weights
    origin = weights.origins.get(test.site)
    entry = origin.entry if origin else None
    if not entry or entry.basis != Basis.PROFILE:
        return

    even = even_probabilities(test)
    whole = even[test.site] if isinstance(test.site, Operand) else probability_of(test.site, even)
    has_one_outcome = not (whole.true and whole.false)
    # A loop's `skipped` gives its first test a probability of its own, to which the entry's range does not apply.
    is_stated_first_test = test.first and isinstance(entry.skipped, Probability)
    undecided = [test.vertices(operand) for operand in test.operands if even[operand] == _EVEN]

    if _is_marked_unknown(method, test):
        for vertices in undecided:
            yield Limit(vertices, FREE)
    elif has_one_outcome or is_stated_first_test:
        for vertices in undecided:
            yield Limit(vertices, exactly(weights.get(vertices[0])))
    elif isinstance(entry.probability, Range):
        room = entry.probability.high - entry.probability.low
        lows = (entry.probability.low, 1 - entry.probability.high)
        yield Limit(test, ProbabilityRange(lows, (room, room), room))
    elif confidence and entry.counts:
        probability = test.probability(weights)
        counts = _counts_behind(method, test, entry, probability)
        outcomes = (probability.true, probability.false)
        yield Limit(test, _confidence_range(outcomes, (counts.true, counts.false), confidence))


def _is_marked_unknown(method: Solved, test: IndependentTest) -> bool:
    """Tell whether the profile gives `unknown` for this test, or for a part of the condition that holds it."""
    for part in (test.condition, *test.condition.parts):
        entry = method.weights.facts.branches.get(part)
        is_unknown = entry is not None and entry.probability == UNKNOWN and entry != WITHDRAWN
        if is_unknown and part.start <= test.site.start and test.site.end <= part.end:
            return True
    return False


def _counts_behind(method: Solved, test: IndependentTest, entry: ProfileEntry, probability: Probability) -> Counts:
    """Return the counts that a test's probability rests on.

    Those are all of the entry's counts, unless a loop's first test has a probability of its own. Then they are split:
    of 940 tests in a loop that was entered 40 times, 40 are behind the first test and 900 behind the later ones.
    """
    counts = entry.counts
    assert counts
    source_decides_first = any(operand.first_value is not None for operand in test.condition.operands)
    skips_are_counted = isinstance(entry.skipped, int | float)
    if not test.first_operand.first_vertices or not (source_decides_first or skips_are_counted):
        return counts
    first_tests = entry.first_tests
    if first_tests is None:
        first_tests = _estimate_first_tests(method, test.first_operand, counts)
    runs = first_tests if test.first else max(counts.total - first_tests, 0)
    return Counts(runs * probability.true, runs * probability.false)


def _estimate_first_tests(method: Solved, first_operand: Operand, counts: Counts) -> float:
    """Return how many of a loop's counted tests were first tests, going by their share of the visits."""
    first = method.total_visits(first_operand.first_vertices)
    later = method.total_visits(first_operand.vertices)
    if 0 < first + later < math.inf:
        return counts.total * first / (first + later)
    return counts.false or 1  # The visits do not tell. Take it that each run of the loop ended with a false test.


def _limit_switch(method: Solved, switch: Switch, confidence: float) -> Iterator[Limit]:
    entry = method.weights.origins[switch].entry
    if not (entry and entry.basis == Basis.PROFILE and entry.cases and entry.cases.total):
        return
    switch_visits = method.total_visits(switch.stages[0].vertices)
    for stage in switch.stages:
        # A later stage rests only on the share of the counted runs that got past the earlier ones.
        if stage is switch.stages[0]:
            share = 1.0
        elif 0 < switch_visits < math.inf:
            share = method.total_visits(stage.vertices) / switch_visits
        else:
            share = 0.0
        probabilities = method.weights.get(stage.vertices[0])
        counts = [probability * share * entry.cases.total for probability in probabilities]
        yield Limit(stage.vertices, _confidence_range(probabilities, counts, confidence))


def _limit_throw_point(method: Solved, point: ThrowPoint, confidence: float | None) -> Iterator[Limit]:
    """Limit code that may throw, in two steps: first the exceptions that an entry lists, then the guessed one."""
    weights = method.weights
    origin = weights.origins.get(point)
    entry = origin.entry if origin else None
    is_guessed = weights.bases[point.vertices[0]] > Basis.PROFILE
    runs = entry.throws.total if entry and entry.throws and confidence else None
    if not is_guessed and not runs:
        return

    # For the first step, a run that throws the guessed, untyped exception counts as a normal one.
    probabilities = weights.get(point.vertices[0])
    if point.untyped_edge is not None:
        probabilities[point.normal_edge] += probabilities[point.untyped_edge]
        probabilities[point.untyped_edge] = 0.0

    if entry and entry.basis != Basis.PROFILE:
        # Coverage shows which exceptions happen, but not how often.
        rooms = [float(edge == point.normal_edge or share > 0) for edge, share in enumerate(probabilities)]
        allowed = ProbabilityRange([0.0] * point.edge_count, rooms, 1.0)
    elif entry and runs and confidence:
        allowed = _counted_exceptions(probabilities, _listed_edges(method, point, entry), runs, confidence)
    else:
        allowed = exactly(probabilities)

    if is_guessed and point.untyped_edge is not None:
        allowed = _share_freely(allowed, point.normal_edge, point.untyped_edge)
    yield Limit(point.vertices, allowed)


def _listed_edges(method: Solved, point: ThrowPoint, entry: ProfileEntry) -> list[int]:
    """Return the normal edge, and the edge of each exception that the entry lists, even with a count of 0."""
    assert entry.throws
    edges = {point.normal_edge}
    for name in entry.throws.amounts:
        if name == UNCAUGHT:
            edges.add(point.uncaught_edge)
        else:
            handler, _ = method.file.catching.find_handler(name, point.handlers)
            edges.add(point.edge_for(handler))
    return sorted(edges)


def _counted_exceptions(
    probabilities: list[float], edges: list[int], runs: float, confidence: float
) -> ProbabilityRange:
    """Return a range in which these edges have their confidence intervals, and the others are never taken."""
    shares = [probabilities[edge] for edge in edges]
    counted = _confidence_range(shares, [share * runs for share in shares], confidence)
    lows = [0.0] * len(probabilities)
    rooms = [0.0] * len(probabilities)
    for edge, low, room in zip(edges, counted.lows, counted.rooms, strict=True):
        lows[edge] = low
        rooms[edge] = room
    return ProbabilityRange(lows, rooms, counted.slack)


def _share_freely(allowed: ProbabilityRange, giver: int, taker: int) -> ProbabilityRange:
    """Return a range in which any part of one edge's probability may go to another edge, which had none."""
    lows = list(allowed.lows)
    rooms = list(allowed.rooms)
    rooms[giver] = rooms[taker] = allowed.lows[giver] + allowed.rooms[giver]
    lows[giver] = 0.0
    return ProbabilityRange(lows, rooms, allowed.slack + allowed.lows[giver])


def _confidence_range(probabilities: Sequence[float], counts: Sequence[float], confidence: float) -> ProbabilityRange:
    """Return the range in which each outcome has the confidence interval of its count."""
    if len(probabilities) < 2:
        return exactly(probabilities)
    runs = sum(counts)
    lows = []
    rooms = []
    for probability, count in zip(probabilities, counts, strict=True):
        interval = score_interval(count, runs, confidence)
        # Smoothing may have moved the probability out of its interval. Then the interval is widened to hold it.
        low = min(interval.low, probability)
        lows.append(low)
        rooms.append(max(interval.high, probability) - low)
    if len(probabilities) == 2:
        # The two rooms are equal but for rounding. The rarer outcome's is taken, since numbers near 1 lose digits.
        room = rooms[1] if lows[1] < lows[0] else rooms[0]
        return ProbabilityRange(lows, (room, room), room)
    return ProbabilityRange(lows, rooms, max(1 - math.fsum(lows), 0))
