"""What `null` finds. These classes are public, and their fields are those of the JSON."""

from msgspec import Struct

from cfgprob.frontends.problems import Problem


class NullStep(Struct, gc=False):
    """One thing that happens on the likeliest path to a null."""

    line: int
    column: int
    code: str
    outcome: str  # true, false, a case's labels, throws, or assigned
    probability: float  # given the path so far
    basis: str
    origin: bool  # here the variable becomes null, or is found to be


class NullFinding(Struct, gc=False):
    """A dereference that can meet a null."""

    path: str
    line: int
    column: int
    method: str
    variable: str
    code: str
    null: float  # the probability that it does, in one call
    basis: str
    cause: str  # on the likeliest path, the null is `assigned`, or only `tested` for
    steps: list[NullStep]


class NullReport(Struct):
    version: int
    findings: list[NullFinding]  # likeliest first
    problems: list[Problem]


class NullChance(Struct):
    """The probabilities that one call reaches a statement with a variable in each state. In a loop they can overlap."""

    path: str
    line: int
    column: int
    method: str
    variable: str
    null: float
    unknown: float
    not_null: float
    reach: float
    basis: str
    steps: list[NullStep]
    problems: list[Problem]
