"""What the questions about nulls return. These classes are public, and their fields are those of the JSON.

Lines and columns count from 1. A `basis` names the weakest evidence that a number rests on, such as "estimate".
"""

from msgspec import Struct

from cfgprob.frontends.problems import Problem


class NullStep(Struct, gc=False):
    """One thing that happens on the likeliest path to a null."""

    line: int
    column: int
    code: str  # the test, the call or the assignment
    outcome: str  # "true", "false", "has more", "has no more", "case" and its labels, "throws" or "assigned"
    probability: float  # of that outcome, given the path so far
    basis: str
    origin: bool  # here the variable becomes null, or is found to be null


class NullFinding(Struct, gc=False):
    """A dereference that can meet a null."""

    path: str
    line: int
    column: int
    method: str  # the id of the method that it is in
    variable: str
    code: str  # the dereference, such as `card.length()`
    null: float  # the probability that it meets a null in one call of the method
    basis: str
    cause: str  # "assigned" if the likeliest path sets the variable to null, "tested" if it only finds it null
    steps: list[NullStep]  # the likeliest path


class NullReport(Struct):
    """The result of searching sources for nulls."""

    version: int  # of the JSON format
    findings: list[NullFinding]  # likeliest first
    problems: list[Problem]  # what could not be read or searched


class NullChance(Struct):
    """The probabilities that one call reaches a statement with a variable in each state.

    In a loop, one call can arrive in several states, so the three can add up to more than `reach`.
    """

    path: str
    line: int
    column: int
    method: str
    variable: str
    null: float
    unknown: float  # the method's own code does not tell, as for a parameter that it has not tested
    not_null: float
    reach: float  # the probability of reaching the statement in any state
    basis: str
    steps: list[NullStep]  # the likeliest path that arrives with a null; empty if there is none
    problems: list[Problem]
