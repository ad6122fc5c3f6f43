"""What values each branch of a method may take: any, those of a range, or just the one that the profile gives."""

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


class ProbabilityRange(NamedTuple):
    """Each way has its low, and up to its room more out of the slack."""

    lows: Sequence[float]
    rooms: Sequence[float]
    slack: float


class Limit(NamedTuple):
    """The ways of a coin are true and false; those of vertices are their edges."""

    on: IndependentTest | Sequence[int]
    leeway: ProbabilityRange | None  # None is free


def exactly(probabilities: Sequence[float]) -> ProbabilityRange:
    return ProbabilityRange(probabilities, [0.0] * len(probabilities), 0.0)


def find_limits(method: Solved, confidence: float | None) -> Iterator[Limit]:
    """The departures from the rule, which is that a guessed vertex is free and any other is exact."""
    weights = method.weights
    for branch in method.flow.branches if weights.facts.branches else ():
        if isinstance(branch, Condition):
            for coin in find_independent_tests(weights, branch):
                yield from _limit_coin(method, coin, confidence)
        elif confidence:
            yield from _limit_switch(method, branch, confidence)
    for step in method.flow.throw_points if method.flow.detailed else ():
        yield from _limit_step(method, step, confidence)


def even_probabilities(coin: IndependentTest) -> dict[Operand, Probability]:
    """Under these, every outcome happens that the source allows."""
    known = {each: each.first_value if coin.first else None for each in coin.operands}
    return {
        each: Probability(0.5, 0.5) if value is None else Probability(value, not value) for each, value in known.items()
    }


def _limit_coin(method: Solved, coin: IndependentTest, confidence: float | None) -> Iterator[Limit]:
    weights, site = method.weights, coin.site
    origin = weights.origins.get(site)
    entry = origin.entry if origin else None
    if not entry or entry.basis != Basis.PROFILE:
        return
    even = even_probabilities(coin)
    whole = even[site] if isinstance(site, Operand) else probability_of(site, even)
    vertices = [coin.vertices(each) for each in coin.operands if even[each].true == 0.5]
    if _is_marked_unknown(method, coin):
        yield from (Limit(each, None) for each in vertices)
    elif not (whole.true and whole.false) or (coin.first and isinstance(entry.skipped, Probability)):
        yield from (Limit(each, exactly(weights.get(each[0]))) for each in vertices)
    elif isinstance(entry.probability, Range):
        low, high = entry.probability.low, entry.probability.high
        yield Limit(coin, ProbabilityRange((low, 1 - high), (high - low, high - low), high - low))
    elif confidence and entry.counts:
        chance = coin.probability(weights)
        counts = _count_tests(method, coin, entry, entry.counts, chance)
        yield Limit(coin, _around((chance.true, chance.false), (counts.true, counts.false), confidence))


def _is_marked_unknown(method: Solved, coin: IndependentTest) -> bool:
    for outer in (coin.condition, *coin.condition.parts):
        entry = method.weights.facts.branches.get(outer)
        marked = entry and entry.probability == UNKNOWN and entry != WITHDRAWN
        if marked and outer.start <= coin.site.start and coin.site.end <= outer.end:
            return True
    return False


def _count_tests(
    method: Solved, coin: IndependentTest, entry: ProfileEntry, counts: Counts, chance: Probability
) -> Counts:
    """Those of the counts that the coin rests on: all, unless a loop's first tests are told from its later ones."""
    start, known = coin.first_operand, any(each.first_value is not None for each in coin.condition.operands)
    if not start.first_vertices or not (known or isinstance(entry.skipped, int | float)):
        return counts
    firsts = entry.first_tests
    if firsts is None:
        first, later = (sum(method.visits[each] for each in group) for group in (start.first_vertices, start.vertices))
        firsts = counts.total * first / (first + later) if 0 < first + later < math.inf else counts.false or 1
    runs = firsts if coin.first else max(counts.total - firsts, 0)
    return Counts(runs * chance.true, runs * chance.false)


def _limit_switch(method: Solved, switch: Switch, confidence: float) -> Iterator[Limit]:
    weights, entry = method.weights, method.weights.origins[switch].entry
    if not (entry and entry.basis == Basis.PROFILE and entry.cases and entry.cases.total):
        return
    visits = [sum(method.visits[each] for each in stage.vertices) for stage in switch.stages]
    for stage, own in zip(switch.stages, visits, strict=True):
        share = 1 if stage is switch.stages[0] else own / visits[0] if 0 < visits[0] < math.inf else 0
        ways = weights.get(stage.vertices[0])
        yield Limit(stage.vertices, _around(ways, [way * share * entry.cases.total for way in ways], confidence))


def _limit_step(method: Solved, step: ThrowPoint, confidence: float | None) -> Iterator[Limit]:
    """A guess is only about the exception of no stated type, and counts only about the types that they list."""
    weights, origin = method.weights, method.weights.origins.get(step)
    entry, ways = origin.entry if origin else None, weights.get(step.vertices[0])
    guessed = weights.bases[step.vertices[0]] > Basis.PROFILE
    runs = entry.throws.total if entry and entry.throws and confidence else None
    if not guessed and not runs:
        return
    untyped = 1 if step.within else 0
    listed = [sum(ways[: 1 + untyped]), *ways[1 + untyped :]]
    lows, rooms, slack = exactly(listed)
    if entry and entry.basis != Basis.PROFILE:
        lows, rooms, slack = [0.0] * len(listed), [float(not at or way > 0) for at, way in enumerate(listed)], 1.0
    elif entry and entry.throws and runs and confidence:
        named = _named_ways(method, step, entry)
        some = _around([listed[at] for at in named], [listed[at] * runs for at in named], confidence)
        low_of, room_of = dict(zip(named, some.lows, strict=True)), dict(zip(named, some.rooms, strict=True))
        lows, rooms = ([column.get(at, 0.0) for at in range(len(listed))] for column in (low_of, room_of))
        slack = some.slack
    if guessed and untyped:
        room = lows[0] + rooms[0]
        yield Limit(step.vertices, ProbabilityRange([0.0, 0.0, *lows[1:]], [room, room, *rooms[1:]], slack + lows[0]))
    else:
        nothing = [0.0] * untyped
        yield Limit(
            step.vertices, ProbabilityRange([lows[0], *nothing, *lows[1:]], [rooms[0], *nothing, *rooms[1:]], slack)
        )


def _named_ways(method: Solved, step: ThrowPoint, entry: ProfileEntry) -> list[int]:
    """Of going on, each handler and leaving the method: the first, and those that the entry names, even with 0."""
    assert entry.throws
    handlers = list(step.within.all_handlers()) if step.within else []
    find_handler = method.weights.file.catching.find_handler
    found = [None if name == UNCAUGHT else find_handler(name, handlers)[0] for name in entry.throws.amounts]
    return sorted({0, *(1 + (handlers.index(each) if each else len(handlers)) for each in found)})


def _around(ways: Sequence[float], counts: Sequence[float], confidence: float) -> ProbabilityRange:
    """Each way's interval. Smoothing may have moved a probability out of it, and then it is widened."""
    if len(ways) < 2:
        return exactly(ways)
    runs = sum(counts)
    ranges = [score_interval(count, runs, confidence) for count in counts]
    lows = [min(each.low, way) for each, way in zip(ranges, ways, strict=True)]
    rooms = [max(each.high, way) - low for each, way, low in zip(ranges, ways, lows, strict=True)]
    if len(ways) == 2:  # the rarer way's room has all its digits
        slack = rooms[lows[1] < lows[0]]
        return ProbabilityRange(lows, (slack, slack), slack)
    return ProbabilityRange(lows, rooms, max(1 - math.fsum(lows), 0))
