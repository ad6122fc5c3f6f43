"""Adds up what a call of each method costs, and finds the statements that contribute most.

The expected cost is the sum of each price times the visits of the vertex at which it is paid. A loop that makes 8
passes, each with a call that costs 2 and a 25% probability of one that costs 40, comes to 8 × 2 + 2 × 40 = 96.
The discounted cost is the same sum over discounted visits.
"""

import math
from collections.abc import Sequence
from heapq import nlargest
from typing import Any

from msgspec.json import encode
from msgspec.structs import asdict

from cfgprob.analysis.costs.charges import Charge, find_charges
from cfgprob.analysis.costs.discounting import discount_visits
from cfgprob.analysis.costs.long_run import find_long_run
from cfgprob.analysis.costs.results import Contribution, FileCost, MethodCost, StatementCost
from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import error_without_file
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.model import Basis
from cfgprob.results import BASES

COSTLIEST = 5  # how many of a method's statements are listed
_SHARE_DIGITS = 12  # Shares that agree to this many places are a tie, so that rounding errors do not order the list.
_LONGEST_CODE = 200  # the most characters that are quoted of a statement

ByStatement = dict[Statement | None, float]  # None stands for a field's initialiser, which is no statement


class ComputeCosts(Question[FileCost]):
    """Answers with the costs of each file's methods."""

    def __init__(self, discount: float | None) -> None:
        self.discount = check_discount(discount)

    def answer(self, files: list[SolvedFile]) -> list[FileCost]:
        return find_costs(files, self.discount)


class EncodeCosts(Question[bytes]):
    """Answers with the same as JSON, so that the workers do the encoding and the cache can keep it."""

    def __init__(self, discount: float | None) -> None:
        self.discount = check_discount(discount)

    def answer(self, files: list[SolvedFile]) -> list[bytes]:
        return [encode(file) for file in find_costs(files, self.discount)]

    def answer_type(self) -> Any:
        return bytes


def check_discount(discount: float | None) -> float | None:
    if discount is not None and not 0 <= discount < 1:
        raise error_without_file(f"the discount is {discount:g}, but must be at least 0 and below 1, such as 0.99")
    return discount


def find_costs(files: Sequence[SolvedFile], discount: float | None = None) -> list[FileCost]:
    discounted_visits: dict[Solved, list[float]] = {}
    if discount is not None:
        methods = []
        for file in files:
            methods += file.methods
        discounted_visits = dict(zip(methods, discount_visits(methods, discount), strict=True))
    found = []
    for file in files:
        costs = [_cost_of_method(method, discounted_visits.get(method)) for method in file.methods]
        found.append(FileCost(file.flows.source.path, costs))
    return found


def _cost_of_method(method: Solved, discounted_visits: list[float] | None) -> MethodCost:
    charges = find_charges(method)
    payments = [charge.price * method.visits[charge.vertex] for charge in charges]
    cost = sum(payments, 0.0)
    statement_costs = _add_up_by_statement(charges, payments)
    discounted_cost = None
    if discounted_visits is not None:
        discounted_cost = sum((charge.price * discounted_visits[charge.vertex] for charge in charges), 0.0)

    long_run = find_long_run(method, charges) if math.inf in method.visits else None
    long_run_shares = _as_shares(_add_up_by_statement(charges, long_run.rates)) if long_run else {}
    # An infinite cost has no shares, so the statements are then ranked by what they cost in the long run.
    shares = long_run_shares if long_run and cost == math.inf else _as_shares(statement_costs)

    described = describe_method(method)
    statements = [
        StatementCost(**asdict(result), cost=statement_costs.get(site, 0.0), long_run_share=long_run_shares.get(site))
        for site, result in zip(method.flow.statements, described.statements, strict=True)
    ]
    return MethodCost(
        id=described.id,
        line=described.line,
        calls=described.calls,
        width=described.width,
        unit="profile" if method.weights.facts.costs else "statement",
        basis=BASES[max((method.bases[charge.vertex] for charge in charges), default=Basis.STRUCTURE)],
        cost=cost,
        discounted_cost=discounted_cost,
        endless=long_run.probability if long_run else 0.0,
        long_run_cost=sum(long_run.rates, 0.0) if long_run else None,
        ending_cost=long_run.ending_cost if long_run else cost,
        costliest=_list_costliest(method, statement_costs, shares),
        statements=statements,
        branches=described.branches,
    )


def _add_up_by_statement(charges: list[Charge], amounts: list[float]) -> ByStatement:
    """Add up one amount for each charge. Statements that come to nothing are left out."""
    totals: ByStatement = {}
    for charge, amount in zip(charges, amounts, strict=True):
        if amount:
            totals[charge.statement] = totals.get(charge.statement, 0.0) + amount
    return totals


def _as_shares(amounts: ByStatement) -> ByStatement:
    """Scale amounts so that they add up to 1. If some are infinite, those share the whole equally."""
    if math.inf in amounts.values():
        amounts = {statement: 1.0 for statement, amount in amounts.items() if amount == math.inf}
    total = sum(amounts.values())
    return {statement: amount / total for statement, amount in amounts.items()}


def _list_costliest(method: Solved, costs: ByStatement, shares: ByStatement) -> list[Contribution]:
    """Return the statements with the greatest shares. In a tie, the one that comes first in the source wins."""
    source = method.source
    statements = [statement for statement in shares if statement is not None]
    costliest = nlargest(COSTLIEST, statements, key=lambda each: (round(shares[each], _SHARE_DIGITS), -each.start))
    found = []
    for statement in costliest:
        line, column = source.locate(statement.start)
        start = source.index(statement.start)
        end = min(source.index(statement.end), start + _LONGEST_CODE)
        first_line = source.text[start:end].splitlines()[0].rstrip()
        found.append(Contribution(line, column, first_line, costs[statement], shares[statement]))
    return found
