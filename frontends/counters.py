"""What the counters in a rewritten file mean, in any language. Each file has one array of them."""

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition, Handler, Operand, Switch, ThrowPoint

Sum = list[int]  # of these counters. One that is negated is subtracted, so counter 0 is never used.


class Outcomes(Struct):
    true: Sum
    false: Sum


class Counters(Struct):
    """Of one method. A site that is missing is not counted."""

    flow: Flow
    calls: Sum | None = None
    complete: bool = True  # every exception that reaches a handler is counted
    tests: dict[Operand, Outcomes] = {}
    first_tests: dict[Operand, Outcomes] = {}  # those of `tests` that open a loop
    disabled: dict[Condition, Sum] = {}  # of an assert
    cases: dict[Switch, list[Sum]] = {}
    throws: dict[
        tuple[ThrowPoint, Handler | None], Sum
    ] = {}  # None is out of the method. A `throw` counts at its step.
    runs: dict[ThrowPoint, Sum] = {}  # of one step in each loop that has no branch to count its passes


class CountedFile(Struct):
    file: FileFlows
    text: str  # with the counters in
    key: str  # names this array in the count files; it changes with the source and with the counters' places
    size: int
    methods: list[Counters]
    problems: list[Problem]  # the methods that are left out
