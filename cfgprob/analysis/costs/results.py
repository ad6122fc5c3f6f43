"""The results of `cost`. They hold all that the results of `analyze` do, with the costs added.

These classes are public, and their fields are those of the JSON. What is infinite is `math.inf` here, and null in JSON.
"""

from msgspec import Struct

from cfgprob.frontends.problems import Problem
from cfgprob.results import Branch, Statement


class StatementCost(Statement, kw_only=True):
    """A statement's reach and visits, and its own part of the method's cost."""

    cost: float  # per call of the method, without that of the statements inside it
    long_run_share: float | None = None  # of the long-run cost, if it is in a loop that never ends


class Contribution(Struct, gc=False):
    """One of the statements that cost a method most."""

    line: int
    column: int
    code: str  # the statement's first line
    cost: float  # per call of the method
    share: float  # of the method's cost; or, if that is infinite, of its long-run cost


class MethodCost(Struct, gc=False):
    """What one call of a method costs. The first four fields and the last are those of a `Method`."""

    id: str
    line: int
    calls: float | None
    width: int
    unit: str  # "profile" for the unit of its `cost` entries; "statement" if it has none, so each statement costs 1
    basis: str  # the weakest among the branches that decide how often something is paid
    cost: float  # the expected total for one call
    discounted_cost: float | None  # the same with later statements counting for less; None without a discount
    endless: float  # the probability that a call never ends
    long_run_cost: float | None  # the cost per statement started, in calls that never end; None if every call ends
    ending_cost: float | None  # the expected total for a call that does end; None if none does
    costliest: list[Contribution]  # the greatest share first
    statements: list[StatementCost]
    branches: list[Branch]


class FileCost(Struct, gc=False):
    path: str
    methods: list[MethodCost]


class CostReport(Struct):
    """The result of `cost`."""

    version: int  # of the JSON format
    files: list[FileCost]
    problems: list[Problem]
