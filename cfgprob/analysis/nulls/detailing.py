"""Carries a solved method's evidence over to its detailed graph."""

from collections.abc import Iterator, Sequence
from typing import Any

from msgspec.structs import replace

from cfgprob.engine.batch import solve_methods
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import Condition
from cfgprob.profiles.weighing.weighing import weigh
from cfgprob.profiles.weighing.weights import Weights


def weigh_in_detail(plain: Weights, flow: Flow) -> Weights:
    """The probabilities may be provisional, though never wrongly 0 or 1, until `settle` has seen them."""
    if flow is plain.flow:
        return plain
    facts = plain.facts
    if facts.branches or facts.throws or facts.costs:
        twins: dict[Any, Any] = dict(zip(_branches(plain.flow), _branches(flow), strict=True))
        steps = {step.id: step for step in flow.throw_points}
        twins.update((step, steps.get(step.id)) for step in plain.flow.throw_points)
        moved = {
            name: {twins[site]: entry for site, entry in getattr(facts, name).items() if twins[site]}
            for name in ("branches", "throws", "costs")
        }
        facts = replace(facts, **moved)
    return weigh(plain.file, flow, facts, plain.smoothing)


def calibrate(methods: Sequence[Weights]) -> None:
    solve_methods([each for each in methods if each.calibrations])


def _branches(flow: Flow) -> Iterator[object]:
    for branch in flow.branches:
        yield branch
        if isinstance(branch, Condition):
            yield from (*branch.parts, *branch.operands)
