"""Weighed flow graphs to reach and visits: many methods in one call of the solver."""

from array import array
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate
from operator import iadd
from typing import NamedTuple

import numpy as np

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.solver.inputs import Ints, Levels, Reals
from cfgprob.solver.walks import Copies, Walks, solve_walks


class Batch(NamedTuple):
    """Graphs side by side. Graph g has the vertices from `offsets[g]` on, so its entry is that one."""

    offsets: Ints
    sources: Ints
    targets: Ints
    probabilities: Reals
    order: Ints
    bases: Levels


class Solved:
    """One method. `reach`, `visits` and `levels` are per vertex."""

    __slots__ = ("bases", "copied", "flow", "order", "reach", "visits", "weights", "width")

    def __init__(self, weights: Weights, reach: list[float], visits: list[float], levels: list[int]) -> None:
        self.flow: Flow = weights.flow
        self.weights = weights
        self.reach, self.visits, self.bases = reach, visits, levels
        self.copied: dict[Statement, tuple[float, float, int]] = {}
        self.width = 0
        self.order: Ints  # the elimination order that was used, in the batch's numbers

    def numbers(self, statement: Statement) -> tuple[float, float, int]:
        """A statement's reach, visits and `Basis`, over all its copies."""
        if len(statement.vertices) > 1:
            return self.copied[statement]
        vertex = statement.vertices[0]
        return self.reach[vertex], self.visits[vertex], self.bases[vertex]

    def elimination_order(self) -> Ints:
        order: Ints = self.order - self.order.min()
        return order


def pack(methods: Sequence[Weights]) -> Batch:
    flows = [each.flow for each in methods]
    sizes = np.array([len(flow.order) for flow in flows], np.int32)
    edge_counts = np.array([len(flow.targets) for flow in flows], np.int32)
    offsets = np.concatenate(([0], sizes.cumsum()), dtype=np.int32)

    def joined(lists: list[list[int]]) -> Ints:
        return np.frombuffer(array("i", reduce(iadd, lists, [])), np.int32)

    degrees = np.diff(joined([flow.edge_offsets for flow in flows]))
    sources = np.arange(offsets[-1], dtype=np.int32).repeat(degrees[degrees >= 0])  # it falls between two graphs
    return Batch(
        offsets,
        sources,
        joined([flow.targets for flow in flows]) + offsets[:-1].repeat(edge_counts),
        np.frombuffer(array("d", reduce(iadd, [each.probabilities for each in methods], []))),
        joined([flow.order for flow in flows]) + offsets[:-1].repeat(sizes),
        np.frombuffer(b"".join(each.bases for each in methods), np.int8),
    )


def solve_methods(methods: Sequence[Weights]) -> list[Solved]:
    if provisional := [each for each in methods if each.calibrations]:
        batch = pack(provisional)
        visits = _walk(batch, []).visits.tolist()
        for weights, start in zip(provisional, batch.offsets.tolist(), strict=False):
            weights.calibrate(visits[start : start + weights.flow.size])
    if not methods:
        return []
    batch = pack(methods)
    offsets = batch.offsets.tolist()
    copies, owners = _list_copies(methods, offsets)
    walks = _walk(_without_void(batch, methods), copies)
    reach, visits, levels = walks.reach.tolist(), walks.visits.tolist(), walks.levels.tolist()
    solved = []
    for weights, start, stop, width in zip(methods, offsets, offsets[1:], walks.widths.tolist(), strict=False):
        method = Solved(weights, reach[start:stop], visits[start:stop], levels[start:stop])
        method.width, method.order = width, walks.order[start:stop]
        solved.append(method)
    merged = zip(walks.copies_reach.tolist(), walks.copies_visits.tolist(), walks.copies_levels.tolist(), strict=True)
    for (number, statement), numbers in zip(owners, merged, strict=True):
        if statement:
            solved[number].copied[statement] = numbers
    return solved


def _without_void(batch: Batch, methods: Sequence[Weights]) -> Batch:
    """The solver takes a branch's edge of probability 0 as ruled out by evidence, which weakens what it bypasses."""
    starts = accumulate((len(each.probabilities) for each in methods), initial=0)
    void = [start + edge for each, start in zip(methods, starts, strict=False) for edge in each.void]
    kept = np.ones(len(batch.sources), np.bool_)
    kept[void] = False
    return batch._replace(
        sources=batch.sources[kept], targets=batch.targets[kept], probabilities=batch.probabilities[kept]
    )


def _walk(batch: Batch, copies: list[Copies]) -> Walks:
    return solve_walks(batch.offsets, batch.offsets[:-1], *batch[1:], copies)


def _list_copies(
    methods: Sequence[Weights], offsets: list[int]
) -> tuple[list[Copies], list[tuple[int, Statement | None]]]:
    copies, owners = [], list[tuple[int, Statement | None]]()
    for number, (weights, start) in enumerate(zip(methods, offsets, strict=False)):
        for statement in weights.flow.statements:
            if len(statement.vertices) > 1:
                copies.append(Copies([start + each for each in statement.vertices], statement.exclusive, False))
                owners.append((number, statement))
        for ends in weights.flow.resumptions:
            copies.append(Copies([start + each for each in ends.vertices], ends.exclusive, True))
            owners.append((number, None))
    return copies, owners
