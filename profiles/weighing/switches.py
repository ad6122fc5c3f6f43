"""Weighs a switch. A profile gives the share of runs that end in each arm; a guard's failures pass on to later ones."""

import re
from difflib import get_close_matches
from itertools import accumulate

from cfgprob.frontends.sites import Condition, Switch
from cfgprob.frontends.source import Source
from cfgprob.profiles.estimates import estimate_cases
from cfgprob.profiles.format.adding import is_empty
from cfgprob.profiles.format.model import Basis, Probability, ProfileEntry, Shares
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.weighing.compound import fit, probability_of
from cfgprob.profiles.weighing.weights import Weights

_LABEL = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\([^()]*\)|<[^<>]*>|[^,])+""")
_ROUNDING = 1e-9


def weigh_switch(weights: Weights, switch: Switch) -> None:
    """Its guards are weighed already."""
    entry = weights.facts.branches.get(switch)
    if switch.chosen is not None:
        shares = [float(number == switch.chosen) for number in range(len(switch.cases))]
        origin = Origin(Basis.STRUCTURE, reason="the selector is constant")
    elif (
        entry and entry.cases and not is_empty(entry) and (stated := _read_shares(weights, switch, entry, entry.cases))
    ):
        shares, origin = stated, Origin(entry.basis, entry)
    else:
        shares, origin = estimate_cases(weights.file, weights.flow, switch)
    weights.origins[switch] = origin
    remaining = [*accumulate(reversed(shares), initial=0.0)][::-1]
    for stage in switch.stages:
        own, rest = shares[stage.cases.start : stage.cases.stop], remaining[stage.cases.stop]
        if (guard := switch.cases[stage.cases[-1]].guard) and origin.entry:
            failures = _count_failures(weights, guard, own[-1], rest, origin)
            own[-1], rest = own[-1] + failures, rest - failures
        ways = own if stage is switch.stages[-1] else [*own, rest]
        total = sum(ways)
        basis = origin.basis if len(ways) > 1 else Basis.STRUCTURE
        weights.set(stage.vertices, [way / total if total else 1 / len(ways) for way in ways], basis)


def _count_failures(weights: Weights, guard: Condition, taken: float, later: float, origin: Origin) -> float:
    """The share of all runs in which the label matches and the guard fails, given the share that takes the arm."""
    chances = {operand: weights.probability(operand) for operand in guard.operands}
    passes = probability_of(guard, chances)
    failures = taken * passes.false / passes.true if passes.true else later
    if guard.operands and all(weights.origins[each].basis == Basis.ESTIMATE for each in guard.operands):
        failures = min(failures, later)
        if taken:  # the arm's share is stated, so it holds whatever the guard's estimate is
            fit(guard, chances, Probability(taken / (taken + failures), failures / (taken + failures)), ())
        for operand, chance in chances.items():
            weights.set(operand.vertices, (chance.true, chance.false), origin.basis)
    elif origin.entry and failures > later + _ROUNDING * (taken + later) and not weights.smoothing:
        when = weights.file.source.quote(guard.start, guard.end)
        message = f"the guard `{when}` fails more often than the cases after it run, so these shares do not hold"
        weights.problems.append(origin.entry.problem(f"{message}: change them, or the guard's probability"))
    return min(failures, later)


def _read_shares(weights: Weights, switch: Switch, entry: ProfileEntry, cases: Shares) -> list[float] | None:
    source, shares = weights.file.source, [0.0] * len(switch.cases)
    index = _index_labels(source, switch)
    unlisted = {(number, label) for number, case in enumerate(switch.cases) for label in case.labels}

    def give(number: int, label: str, amount: float) -> None:
        shares[number] += amount
        weights.labels[switch.cases[number], label] = amount

    for written, amount in cases.amounts.items():
        labels = _find_labels(source.key(written), index)
        if not labels:
            near = get_close_matches(written, [label for case in switch.cases for label in case.labels], 3, 0)
            message = f"`{written}` names no one case of this switch. Nearest: {', '.join(near)}"
            weights.problems.append(entry.problem(message))
        unlisted.difference_update(labels)
        for number, label in labels:
            give(number, label, amount / len(labels))
    left = (1 if cases.total is None else cases.total) - sum(shares)
    if left > 1e-15 * (cases.total or 1) * len(cases.amounts):
        for number, label in sorted(unlisted):
            give(number, label, left / len(unlisted))
        if not unlisted and cases.total is None and left > _ROUNDING:
            message = f"every case is listed, but they add up to {(1 - left) * 100:.6g}%: they are scaled to 100%"
            weights.problems.append(entry.problem(message))
    if cases.total and weights.smoothing:
        guesses, _ = estimate_cases(weights.file, weights.flow, switch)
        shares = [count + weights.smoothing * guess for count, guess in zip(shares, guesses, strict=True)]
    return shares if any(shares) else None


def _index_labels(source: Source, switch: Switch) -> dict[str, list[tuple[int, str]]]:
    """Each label by its own text; and by its short forms, where no label has that text."""
    exact: dict[str, list[tuple[int, str]]] = {}
    short: dict[str, list[tuple[int, str]]] = {}
    for number, case in enumerate(switch.cases):
        for label in case.labels:
            exact.setdefault(source.key(label), []).append((number, label))
            if label[0] in "\"'":
                forms = {label[1:-1]}
            else:
                pattern, _, guard = label.partition(" when ")
                kind = re.split(r"[\s(<]", pattern.removeprefix("final "))[0]
                forms = {pattern, kind, kind.rpartition(".")[2], *([f"{pattern} when ({guard})"] if guard else ())}
            for form in {source.key(form) for form in forms}:
                short.setdefault(form, []).append((number, label))
    return short | exact


def _find_labels(key: str, index: dict[str, list[tuple[int, str]]]) -> list[tuple[int, str]]:
    """A key may list several labels, with commas."""
    found = [index.get(part, []) for part in ([key] if key in index else _LABEL.findall(key))]
    return [each[0] for each in found] if all(len(each) == 1 for each in found) else []
