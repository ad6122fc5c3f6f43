"""Warns where counters in the source cannot give exact figures: behind a `finally` that sometimes jumps or throws.

    try { parse(); parsed = true; } finally { if (!parsed) throw new IllegalStateException(); }
    book();

Say that `parse` fails in 50 of 100 calls. The source has `!parsed` only once, so its counts are *pooled*: 50 true and
50 false, whichever way the block was entered. The model then lets it throw in half of the calls that succeeded too, and
gives `book()` 25% instead of 50%. Bytecode has a copy of the block for each way in, so the agent can tell them apart.

Pooling does no harm if the block always runs to its end, or never does, or if it was only ever entered in one way.
"""

from collections.abc import Iterator

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Resumption, ThrowPoint
from cfgprob.profiles.format.model import MethodProfile, Profile
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.profiles.matching.run_counts import NEGLIGIBLE_RUNS, count_runs
from cfgprob.profiles.recording.source.diagnosis import AGENT_REMEDY


def warn_of_pooling(file: FileFlows, methods: list[MethodProfile]) -> Iterator[Problem]:
    """Yield a warning for each method whose recorded counts may give wrong figures in this way."""
    suspects = {flow.id for flow in file.flows if flow.resumptions or any(map(_is_close, flow.throw_points))}
    recorded = [method for method in methods if method.name in suspects and method.calls and method.entries]
    if not recorded:
        return
    for flow, facts in ProfileEvidence(Profile("", True, recorded)).match(file).facts.items():
        if pooled := next(_find_pooled(flow, facts, count_runs(file, flow, facts)), None):
            offset, what = pooled
            message = (
                f"figures for {flow.id} may be off: this {what} in some runs, and counters in the source cannot tell "
                f"how the `try` had ended in those. For exact figures, {AGENT_REMEDY}"
            )
            yield Problem(file.source.path, file.source.line(offset), message)


def _find_pooled(flow: Flow, facts: Facts, runs: dict[int, float]) -> Iterator[tuple[int, str]]:
    for resumption in flow.resumptions:
        if _is_pooled(flow, facts, runs, resumption):
            yield resumption.block.start, "`finally` jumped or threw"
    for point, entry in facts.throws.items():  # A resource's hidden `close()` is a `finally` too.
        if not _is_close(point) or not entry.throws:
            continue
        thrown = sum(entry.throws.amounts.values())
        if thrown not in (0, entry.throws.total) and _count_used(point.vertices, runs) > 1:
            yield point.start, "resource's `close()` threw"


def _is_pooled(flow: Flow, facts: Facts, runs: dict[int, float], resumption: Resumption) -> bool:
    block = resumption.block
    first = next((each for each in flow.statements if block.start < each.start < block.end), None)
    if first is None:
        return False
    started = sum(runs.get(vertex, 0) for vertex in first.vertices)
    ended = sum(runs.get(vertex, 0) for vertex in resumption.vertices)
    if ended < NEGLIGIBLE_RUNS or started - ended < NEGLIGIBLE_RUNS * started:
        return False
    # If a call in the block throws, its exception may replace one from the `try`, which then was never counted.
    has_thrown = any(
        block.start < point.start < block.end and entry.throws and entry.throws.amounts
        for point, entry in facts.throws.items()
    )
    return has_thrown or _count_used(first.vertices, runs) > 1


def _count_used(copies: list[int], runs: dict[int, float]) -> int:
    return sum(runs.get(vertex, 0) > NEGLIGIBLE_RUNS for vertex in copies)


def _is_close(point: ThrowPoint) -> bool:
    return point.implied == ".close()"
