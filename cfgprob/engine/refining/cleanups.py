"""The visits behind a *cleanup*, which is a `finally` block or a resource's `close()`.

    try { parse(); parsed = true; } finally { if (!parsed) throw new IllegalStateException(); }
    book();

Say that `parse` fails in 50 of 100 calls. A profile has one entry for `!parsed`, so its counts are *pooled*: 50 true
and 50 false, whichever way the block was entered. The chain then lets it throw in half of the calls that succeeded too,
and gives `book()` 25%. The agent counts that `book()` started 50 times, and the other counts give all that follows.

Pooling does no harm if the cleanup always runs to its end, or never does, or if it is only ever entered in one way.
"""

import math
from collections.abc import Iterator

from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import Ending
from cfgprob.frontends.sites import Statement, ThrowPoint
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.matching.outline import Outline, spread
from cfgprob.profiles.matching.run_counts import NEGLIGIBLE_RUNS, count_runs, counts_all_starts

_ROUNDING = 1e-12


def find_pooled(method: Solved) -> set[int]:
    """Return the vertices whose visits may be wrong because of pooled counts."""
    flow = method.flow
    probabilities = method.weights.probabilities

    def next_vertices(vertex: int) -> list[int]:
        return [flow.targets[edge] for edge in flow.edges(vertex) if probabilities[edge]]

    ends = list(_ends_of_pooled_cleanups(method))
    pooled = spread(ends, next_vertices, lambda _: False)
    if pooled:  # What was counted at a site is for all its copies together.
        sites: list[Statement | ThrowPoint] = [*flow.statements, *flow.throw_points]
        pooled.update(*[site.vertices for site in sites if not pooled.isdisjoint(site.vertices)])
    return pooled


def _ends_of_pooled_cleanups(method: Solved) -> Iterator[int]:
    flow = method.flow
    for resumption in flow.resumptions:
        used = [vertex for vertex in resumption.vertices if method.visits[vertex]]
        if len(used) > 1:
            block = resumption.block
            first = next((each for each in flow.statements if block.start < each.start < block.end), None)
            if first and method.total_visits(used) < method.total_visits(first.vertices) * (1 - _ROUNDING):
                yield from used
    for point in method.weights.facts.throws:
        used = [vertex for vertex in point.vertices if method.visits[vertex]]
        if point.implied == ".close()" and len(used) > 1 and 0 < method.weights.get(used[0])[point.normal_edge] < 1:
            yield from used


def count_visits(method: Solved, outline: Outline, pooled: set[int]) -> dict[int, float]:
    """Return the true visits of the pooled vertices. There are none unless all that comes next was counted."""
    facts = method.weights.facts
    behind = [each for each in outline.behind_cleanups() if not pooled.isdisjoint(each.vertices)]
    if not facts.calls or not all(counts_all_starts(facts, statement) for statement in behind):
        return {}
    runs = count_runs(method.file, method.flow, facts)
    # The chain may stray into code that never ran, and so has no counts. Any other guess is in code that is new.
    guesses = [vertex for vertex, basis in enumerate(method.weights.bases) if basis > Basis.PROFILE]
    is_all_counted = all(runs.get(vertex, math.inf) < NEGLIGIBLE_RUNS for vertex in guesses)
    visits = {}
    for vertex in pooled:
        if vertex in runs and (is_all_counted or method.bases[vertex] <= Basis.PROFILE):
            visits[vertex] = _without_rounding_error(runs[vertex], facts.calls) / facts.calls
    return visits


def _without_rounding_error(runs: float, calls: float) -> float:
    """Reports take a reach of exactly 0 or 1 to mean never or always."""
    if runs < NEGLIGIBLE_RUNS:
        return 0
    return calls if math.isclose(runs, calls, rel_tol=_ROUNDING) else runs


def correct_endings(method: Solved, outline: Outline, visits: dict[int, float], pooled: set[int]) -> None:
    """Correct the shares of the calls that return and throw, unless a call can return straight from a cleanup."""
    flow = method.flow
    if not method.abrupt_endings or method.abrupt_endings.halts:
        return
    uncounted = outline.just_behind_cleanups() & pooled
    sources = flow.sources()
    returns = 0.0
    for edge in flow.exits()[Ending.RETURNS]:
        source = sources[edge]
        if source in uncounted or (source in pooled and source not in visits):
            return
        if probability := method.weights.probabilities[edge]:
            returns += visits.get(source, method.visits[source]) * probability
    returns = _without_rounding_error(returns, 1.0)
    if returns <= 1:
        method.abrupt_endings = method.abrupt_endings._replace(returns=returns, throws=1 - returns)
