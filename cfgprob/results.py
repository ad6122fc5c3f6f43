"""The results of `analyze` and `reach`. These classes are public, and their fields are those of the JSON.

A `Report` holds files, which hold methods, which hold statements and branches. Every number is for one call of the
method that it is in. Lines and columns count from 1.
"""

from msgspec import Struct

from cfgprob.frontends.problems import Problem

# What a number rests on, from the strongest to the weakest: the source alone, a profile, a coverage report or a guess.
# The position of each name is its value in `profiles.format.model.Basis`.
BASES = ("structure", "profile", "coverage", "estimate")


class Statement(Struct, omit_defaults=True, gc=False):
    """How likely one statement is to run, and how often it runs."""

    line: int
    column: int
    end_line: int
    kind: str  # such as "expression", "declaration", "if" or "catch"
    reach: float  # the probability that it starts at least once in a call
    visits: float  # how often it starts in a call, on average; `math.inf` in a loop that never ends, and null in JSON
    basis: str  # one of `BASES`: the weakest among the branches that decide whether it runs
    unseen_in: int | None = None  # if reach is 0 only because counts never saw it: how many runs could have led to it
    reach_min: float | None = None  # the least and the greatest possible reach, if bounds were asked for
    reach_max: float | None = None
    # It rests on a profile or on coverage, but its reach was not counted, and may not be the true share of the calls.
    approximate: bool = False


class Branch(Struct, omit_defaults=True, kw_only=True, gc=False):
    """A condition or a switch, with the probabilities that were used for it."""

    line: int
    column: int
    kind: str  # such as "if", "while", "ternary" or "switch"
    when: str  # its code, as a profile would name it
    probability: float | None = None  # for a condition: the share of its tests that are true
    cases: dict[str, float] | None = None  # for a switch: the share of its runs that end in each case, by label
    basis: str


class Endings(Struct, frozen=True, gc=False):
    """How a method's calls end, as shares of them. What the three leave of 1 stays in a loop for ever.

    Unless they are `complete`, nothing has counted the exceptions of the code that the method calls. `throws` is then
    only a minimum, and `returns` a maximum.
    """

    returns: float
    throws: float | None  # None if nothing is known: the method itself shows no exception, and none were counted
    halts: float  # the program ends, as after `System.exit`
    basis: str  # the weakest among the branches that decide how a call ends
    complete: bool


class ThrowingCall(Struct, kw_only=True, gc=False):
    """Code that throws according to a profile, without being a `throw`. An example is `find(id).orElseThrow()`."""

    line: int
    column: int
    when: str  # its code. A recording names a whole statement or operand, and not one call in it.
    probability: float  # that it throws, each time that it runs
    types: dict[str, float]  # that probability by exception type; "uncaught" is any that leaves the method
    caught: bool  # the method's own handlers catch all of these
    reach: float  # the probability that it throws at least once in a call, like the reach of a `throw`
    basis: str  # of `reach`
    origin: str  # in words: the profile's line and counts, or the assumption


class Method(Struct, omit_defaults=True, gc=False):
    """A method, constructor, initialiser or lambda."""

    id: str  # such as shop.Cart.add(Item,int)
    line: int
    calls: float | None  # how often the profile says that it was called, if it does
    width: int  # how tangled its flow graph is. The time to solve it grows with the square of this.
    statements: list[Statement]
    branches: list[Branch]
    endings: Endings | None = None  # The results of `analyze` always have them.
    throwing_calls: list[ThrowingCall] = []


class File(Struct, gc=False):
    path: str
    methods: list[Method]


class Report(Struct):
    """The result of `analyze`."""

    version: int  # of the JSON format
    files: list[File]
    problems: list[Problem]  # faults in the sources or the profiles that did not stop the analysis


class Decision(Struct, omit_defaults=True, kw_only=True, gc=False):
    """One outcome of one branch, and where its probability came from."""

    line: int
    column: int
    kind: str  # as for a `Branch`; or "call" for code that may throw, or "catch" for the choice of a handler
    when: str  # the branch's code
    outcome: str  # such as "true", "false", a case's labels, "completes" or "throws"
    test: str | None = None  # "first" or "later", where a loop's first test is told apart from the others
    probability: float  # of this outcome, each time that the branch runs
    basis: str
    origin: str  # in words: the profile's line and counts, the assumption, or the estimate's reason


class Sensitivity(Decision, omit_defaults=True, kw_only=True, gc=False):
    """How much a statement's reach depends on one decision."""

    slope: float  # With a slope of 0.5, raising `probability` by one point raises reach by about half a point.


class Explanation(Statement, omit_defaults=True, kw_only=True, gc=True):
    """The result of `reach`: one statement's numbers, and the reasons for them."""

    path: str
    method: str  # the id of the statement's method
    route: list[Decision]  # the decisions on the likeliest path from the start of the method to the statement
    route_probability: float  # the probability of taking just that path
    sensitivities: list[Sensitivity]  # the steepest first
    reach_before: float | None = None  # the reach without the assumptions, if there are any
    problems: list[Problem] = []
    calls: float | None = None  # of the method. If it is 0, the numbers are for a call that never happened.
    endings: Endings | None = None  # of the method
    throwing_calls: list[ThrowingCall] = []  # those in this statement
