"""Weighs the ways in which steps throw: those that a profile lists, and those that are estimated.

A fixed chance per call would compound in a long loop. So the estimate is a chance per `try`, which is spread over
the steps that one entry into it is expected to run. That expectation comes from a first solve, with exceptions
too rare to matter.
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

_TOO_RARE = 1e-40
_ENDLESS = 1e30  # only an exception that is too rare can have ended the loop
_PASSES_IF_ENDLESS = 10
_TOO_FEW = "it ran more often than `of` says, and the other counts do not tell how often"
_LISTED_ONLY = Origin(Basis.PROFILE, reason="only listed exceptions happen")


def weigh_exceptions(weights: Weights) -> None:
    flow = weights.flow
    served: set[Handler] = set()
    listed = {step: entry for step, entry in weights.facts.throws.items() if not is_empty(entry)}
    for step in flow.throw_points:
        ways = len(weights.get(step.vertices[0]))
        weights.set(step.vertices, [1.0, *[0.0] * (ways - 1)], Basis.STRUCTURE)
        if step in listed:
            served.update(_weigh_listed(weights, step, listed[step]))
    for site in flow.tries:
        ways = len(site.handlers) + bool(site.outer)
        weights.set(site.vertices, [1 / ways] * ways, Basis.STRUCTURE)
    guarded = [step for step in flow.throw_points if step.whole and step.within]
    if weights.facts.listed:
        weights.origins.update(dict.fromkeys(flow.tries, _LISTED_ONLY))
        for step in _choose_throwing(guarded, flow.tries, list(listed))[0]:
            weights.set(step.vertices, (), weights.origins.setdefault(step, _LISTED_ONLY).basis)
    elif flow.tries:
        for step in guarded:
            _set_hazard(weights, step, _TOO_RARE, Basis(weights.bases[step.vertices[0]]))
        weights.calibrations.append(partial(_estimate, weights, guarded, list(listed), served))


def _weigh_listed(weights: Weights, step: ThrowPoint, entry: ProfileEntry) -> list[Handler]:
    """Returns the handlers that the entry leads to."""
    assert entry.throws
    handlers = list(step.within.all_handlers()) if step.within else []
    total, amounts, served = entry.throws.total or 1, [0.0] * (len(handlers) + 1), []
    for name, amount in entry.throws.amounts.items():
        handler, doubt = (None, None) if name == UNCAUGHT else weights.file.catching.find_handler(name, handlers)
        if doubt:
            message = f"{name} is unknown, so `catch ({doubt.types[0]})` is taken to miss it: name the type caught"
            weights.problems.append(entry.problem(message))
        amounts[handlers.index(handler) if handler else -1] += amount
        served += [handler] if handler else []
    thrown, first = math.fsum(amounts), entry.throws.first
    copies = [(step.vertices, thrown, total)]
    if first:
        later = (step.vertices[1:], thrown - first.true, total - first.total)
        copies = [(step.vertices[:1], first.true, first.total), later]
    origin = Origin(Basis.ESTIMATE, entry, _TOO_FEW) if entry.throws.at_least else Origin(entry.basis, entry)
    for vertices, throwing, runs in copies:
        left, scale = runs - throwing, throwing / thrown if throwing > 0 else 0.0
        goes_on = 1.0 if not scale else left / runs if left > 1e-15 * total else 0.0
        weights.set(
            vertices,
            [goes_on, *[0.0] * bool(step.within), *(each * scale / (runs or 1) for each in amounts)],
            origin.basis,
        )
    weights.origins[step] = origin
    return served


def _choose_throwing(
    steps: list[ThrowPoint], tries: list[Try], listed: list[ThrowPoint]
) -> tuple[list[ThrowPoint], set[Try]]:
    """The steps that look risky and are not listed; and all the steps of each `try` that has none, with those tries."""
    own: dict[Try, list[ThrowPoint]] = {site: [] for site in tries}
    for step in steps:
        assert step.within
        own[step.within].append(step)
    throwing, explained, around = [], set[Try](), set[Try | None]()
    for site in reversed(tries):
        near = [each for each in listed if each.within is site]
        risky = [step for step in own[site] if step.risky and not any(_holds(step, each) for each in near)]
        if not risky and site not in around:
            explained.add(site)
        throwing += own[site] if site in explained else risky
        if site not in explained or not near:
            around.add(site.outer)
    return throwing, explained


def _holds(outer: ThrowPoint, inner: ThrowPoint) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end and outer.implied == inner.implied


def _estimate(
    weights: Weights, guarded: list[ThrowPoint], listed: list[ThrowPoint], served: set[Handler], visits: Sequence[float]
) -> None:
    runs = {step: sum(visits[vertex] for vertex in step.vertices) for step in guarded}
    throwing, explained = _choose_throwing([step for step in guarded if runs[step]], weights.flow.tries, listed)
    lengths = _measure(weights.flow.tries, {step: runs[step] for step in throwing}, visits)
    hazards: dict[Try | None, float] = {None: 0.0}
    for site in weights.flow.tries:
        guesses, weights.origins[site] = estimate_handlers(weights.file, weights.flow, site)
        ways = [
            0.0 if site in explained and handler in served else guess / lengths[site]
            for handler, guess in zip(site.handlers, guesses, strict=True)
        ]
        ways += [hazards[site.outer]] if site.outer else []
        hazards[site] = total = sum(ways)
        if total:
            basis = Basis.ESTIMATE if len(ways) > 1 else Basis.STRUCTURE
            weights.set(site.vertices, [way / total for way in ways], basis)
    for step in guarded:
        _set_hazard(weights, step, 0.0, Basis(weights.bases[step.vertices[0]]))
    for step in throwing:
        if step.within and hazards[step.within]:
            _set_hazard(weights, step, min(hazards[step.within], 0.5), Basis.ESTIMATE)
            weights.origins.setdefault(step, weights.origins[step.within])
            first = weights.flow.edge_offsets
            listable = (edge for vertex in step.vertices for edge in range(first[vertex] + 2, first[vertex + 1]))
            weights.void += [edge for edge in listable if not weights.probabilities[edge]]


def _measure(tries: list[Try], runs: dict[ThrowPoint, float], visits: Sequence[float]) -> dict[Try, float]:
    """How many of these steps one entry into each `try` runs, but at least 1."""
    totals, sizes = defaultdict[Try | None, float](float), Counter[Try | None]()
    for step, count in runs.items():
        totals[step.within] += count
        sizes[step.within] += 1
    lengths = {}
    for site in reversed(tries):
        totals[site.outer] += totals[site]
        sizes[site.outer] += sizes[site]
        entries = sum(visits[vertex] for vertex in site.statement.vertices)
        length = totals[site] / entries if 0 < entries < math.inf else sizes[site]
        lengths[site] = max(length if length < _ENDLESS else sizes[site] * _PASSES_IF_ENDLESS, 1)
    return lengths


def _set_hazard(weights: Weights, step: ThrowPoint, hazard: float, basis: Basis) -> None:
    """Of the runs that throw nothing listed, this share throws."""
    left = sum(weights.get(step.vertices[0])[:2])
    weights.set(step.vertices, (left * (1 - hazard), left * hazard), basis)
