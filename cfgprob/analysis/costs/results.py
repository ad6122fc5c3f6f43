"""What `cost` finds: all that `analyze` does, and more.

These classes are public, and their fields are those of the JSON. What is infinite is `math.inf` here, and null in JSON.
"""

from msgspec import Struct

from cfgprob.frontends.problems import Problem
from cfgprob.results import Branch, Statement


class StatementCost(Statement, kw_only=True):
    cost: float  # per call of the method, without that of the statements inside it
    long_run_share: float | None = None  # of the long-run cost, if it is in a loop that never ends


class Contribution(Struct, gc=False):
    line: int
    column: int
    code: str
    cost: float
    share: float  # of the method's cost; or, if that is infinite, of its long-run cost


class MethodCost(Struct, gc=False):
    id: str
    line: int
    calls: float | None
    width: int
    unit: str  # "profile": that of its `cost` entries. "statement": it has none, and each statement counts one.
    basis: str
    cost: float
    discounted_cost: float | None  # None unless a discount is given
    endless: float  # the probability that a call never ends
    long_run_cost: float | None  # per step of the calls that never end. None if there are none.
    ending_cost: float | None  # per call that does end. None if there are none.
    costliest: list[Contribution]
    statements: list[StatementCost]
    branches: list[Branch]


class FileCost(Struct, gc=False):
    path: str
    methods: list[MethodCost]


class CostReport(Struct):
    version: int
    files: list[FileCost]
    problems: list[Problem]
