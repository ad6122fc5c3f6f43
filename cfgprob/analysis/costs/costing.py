"""What a call costs: in all, discounted, and per step in the long run. docs/cost.md has the definitions.

A *step* here is the start of a statement. The graph's other vertices, such as joins and operands, take no time.
Total: each price times its vertex's visits, which are known already.
Discounted: the same, in a graph that ends the walk with probability 1 − λ before each statement but the first.
Long run: in each loop that never ends, the mean payoff in cost over the mean payoff in steps.
"""

import math
from collections.abc import Sequence
from heapq import nlargest
from typing import Any, NamedTuple

import numpy as np
from msgspec.json import encode
from msgspec.structs import asdict

from cfgprob.analysis.costs.results import Contribution, FileCost, MethodCost, StatementCost
from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.batch import Solved, pack
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.flow import ENTRY, EXIT, Flow
from cfgprob.frontends.problems import InputError
from cfgprob.frontends.sites import Statement, ThrowPoint
from cfgprob.results import BASES
from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.graph import find_components
from cfgprob.solver.walks import solve_walks

COSTLIEST = 5


class Charge(NamedTuple):
    vertex: int
    price: float
    statement: Statement | None  # None in a field's initialiser


class _Endless(NamedTuple):
    chance: float
    ending_cost: float | None
    rates: list[float]  # per charge: what it costs per step in the long run


class Costs(Question[FileCost]):
    def __init__(self, discount: float | None) -> None:
        self.discount = check_discount(discount)

    def answer(self, files: list[SolvedFile]) -> list[FileCost]:
        return find_costs(files, self.discount)


class EncodeCosts(Question[bytes]):
    def __init__(self, discount: float | None) -> None:
        self.discount = check_discount(discount)

    def answer(self, files: list[SolvedFile]) -> list[bytes]:
        return [encode(file) for file in find_costs(files, self.discount)]

    def answer_type(self) -> Any:
        return bytes


def check_discount(discount: float | None) -> float | None:
    if discount is not None and not 0 <= discount < 1:
        raise InputError("", None, f"the discount is {discount:g}, but must be at least 0 and below 1, such as 0.99")
    return discount


def find_costs(files: Sequence[SolvedFile], discount: float | None = None) -> list[FileCost]:
    methods = [method for file in files for method in file.methods]
    discounted = iter(_discount_visits(methods, discount) if discount is not None and methods else ())
    return [
        FileCost(file.flows.source.path, [_describe(method, next(discounted, None)) for method in file.methods])
        for file in files
    ]


def _charges(method: Solved) -> list[Charge]:
    flow, entries = method.flow, method.weights.facts.costs
    if not entries:
        return [Charge(vertex, 1.0, each) for each in flow.statements for vertex in each.vertices]
    priced = [(step, entry.cost, _owner(flow, step)) for step, entry in entries.items() if entry.cost]
    return [Charge(vertex, price, owner) for step, price, owner in priced for vertex in step.vertices]


def _owner(flow: Flow, step: ThrowPoint) -> Statement | None:
    return next((each for each in reversed(flow.statements) if each.start <= step.start and step.end <= each.end), None)


def _discount_visits(methods: Sequence[Solved], discount: float) -> list[list[float]]:
    """Per method and vertex: the visits, each weighed by the discount that holds by then."""
    offsets, sources, targets, chances, order, levels = pack([method.weights for method in methods])
    later = np.zeros(offsets[-1], np.bool_)
    for method, start in zip(methods, offsets.tolist(), strict=False):
        statements = method.flow.statements[method.flow.kind != "field" :]  # the first starts once, before all others
        later[[start + vertex for each in statements for vertex in each.vertices]] = True
    taxed, exits = later[targets], (offsets[:-1] + EXIT).repeat(np.diff(offsets))
    edges = (
        np.concatenate((sources, sources[taxed])),
        np.concatenate((targets, exits[sources[taxed]])),
        np.concatenate((np.where(taxed, chances * discount, chances), chances[taxed] * (1 - discount))),
    )
    visits = solve_walks(offsets, offsets[:-1], *edges, order, np.zeros_like(levels)).visits
    return [part.tolist() for part in np.split(visits, offsets[1:-1])]


def _follow_for_ever(method: Solved, charges: list[Charge]) -> _Endless:
    flow, chances = method.flow, np.array(method.weights.probabilities)
    sources, targets = (np.array(each, np.int32)[chances > 0] for each in (flow.sources(), flow.targets))
    chain = MarkovChain(flow.size, sources, targets, chances[chances > 0])
    loops, shares = find_components(flow.size, sources, targets).of, chain.limiting_distribution(ENTRY)
    shares[EXIT] = 0
    starts = [vertex for each in flow.statements for vertex in each.vertices]
    entered, steps = np.bincount(loops, shares), np.bincount(loops[starts], shares[starts], flow.size)
    rates = []
    for vertex, price, _ in charges:
        loop, paid = loops[vertex], float(shares[vertex]) * price
        rates.append(paid and (float(paid / steps[loop] * entered[loop] / entered.sum()) if steps[loop] else math.inf))
    if not method.reach[EXIT]:
        return _Endless(1.0, None, rates)
    ends = chain.hitting_probabilities([EXIT]).tolist()
    spent = sum(price * method.visits[vertex] * ends[vertex] for vertex, price, _ in charges if ends[vertex])
    return _Endless(float(entered.sum()), spent / method.reach[EXIT], rates)


def _describe(method: Solved, discounted: list[float] | None) -> MethodCost:
    plain, charges = describe_method(method), _charges(method)
    paid = [price * method.visits[vertex] for vertex, price, _ in charges]
    cost, by_statement = sum(paid, 0.0), _add_up(charges, paid)
    endless = _follow_for_ever(method, charges) if math.inf in method.visits else None
    long_run = _share_out(_add_up(charges, endless.rates)) if endless else {}
    statements = [
        StatementCost(**asdict(result), cost=by_statement.get(each, 0.0), long_run_share=long_run.get(each))
        for each, result in zip(method.flow.statements, plain.statements, strict=True)
    ]
    shares = long_run if endless and cost == math.inf else _share_out(by_statement)
    return MethodCost(
        plain.id,
        plain.line,
        plain.calls,
        plain.width,
        "profile" if method.weights.facts.costs else "statement",
        BASES[max((method.bases[each.vertex] for each in charges), default=0)],
        cost,
        None if discounted is None else sum((price * discounted[vertex] for vertex, price, _ in charges), 0.0),
        endless.chance if endless else 0.0,
        sum(endless.rates, 0.0) if endless else None,
        endless.ending_cost if endless else cost,
        _costliest(method, by_statement, shares),
        statements,
        plain.branches,
    )


def _add_up(charges: list[Charge], amounts: list[float]) -> dict[Statement | None, float]:
    totals: dict[Statement | None, float] = {}
    for charge, amount in zip(charges, amounts, strict=True):
        if amount:
            totals[charge.statement] = totals.get(charge.statement, 0.0) + amount
    return totals


def _share_out(amounts: dict[Statement | None, float]) -> dict[Statement | None, float]:
    if math.inf in amounts.values():
        amounts = {each: 1.0 for each, amount in amounts.items() if amount == math.inf}
    total = sum(amounts.values())
    return {each: amount / total for each, amount in amounts.items()}


def _costliest(
    method: Solved, costs: dict[Statement | None, float], shares: dict[Statement | None, float]
) -> list[Contribution]:
    source, found = method.weights.file.source, []
    for each in nlargest(COSTLIEST, filter(None, shares), key=lambda each: (round(shares[each], 12), -each.start)):
        line, column = source.locate(each.start)
        start = source.index(each.start)
        code = source.text[start : min(source.index(each.end), start + 200)].splitlines()[0].rstrip()
        found.append(Contribution(line, column, code, costs[each], shares[each]))
    return found
