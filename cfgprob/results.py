"""What `analyze` and `reach` find. These classes are public, and their fields are those of the JSON."""

from msgspec import Struct

from cfgprob.frontends.problems import Problem

BASES = ("structure", "profile", "coverage", "estimate")  # by `Basis`


class Statement(Struct, omit_defaults=True, gc=False):
    line: int
    column: int
    end_line: int
    kind: str
    reach: float
    visits: float  # `math.inf` in a loop that never ends; null in JSON
    basis: str
    unseen_in: int | None = None  # where reach is 0 only because counts never saw it: in how many chances
    reach_min: float | None = None  # only when bounds are asked for
    reach_max: float | None = None


class Branch(Struct, omit_defaults=True, kw_only=True, gc=False):
    line: int
    column: int
    kind: str
    when: str
    probability: float | None = None  # the share of a condition's tests that are true
    cases: dict[str, float] | None = None  # the share of a switch's runs that end in each case
    basis: str


class Method(Struct, gc=False):
    id: str
    line: int
    calls: float | None
    width: int
    statements: list[Statement]
    branches: list[Branch]


class File(Struct, gc=False):
    path: str
    methods: list[Method]


class Report(Struct):
    version: int
    files: list[File]
    problems: list[Problem]


class Decision(Struct, omit_defaults=True, kw_only=True, gc=False):
    """One outcome of one branch, and where its probability came from."""

    line: int
    column: int
    kind: str  # as for a `Branch`; or "call" for what may throw, or "catch" for the choice of a handler
    when: str
    outcome: str  # true, false, a case's labels, completes, throws, and so on
    test: str | None = None  # "first" or "later", where a loop's tests are told apart
    probability: float
    basis: str
    origin: str  # in words: the profile's line and counts, the assumption, or the estimate's reason


class Sensitivity(Decision, omit_defaults=True, kw_only=True, gc=False):
    slope: float  # the derivative of reach by `probability`


class Explanation(Statement, omit_defaults=True, kw_only=True, gc=True):
    path: str
    method: str
    route: list[Decision]  # the likeliest path from the method's entry
    route_probability: float
    sensitivities: list[Sensitivity]  # steepest first
    reach_before: float | None = None  # without the assumptions, if there are any
    problems: list[Problem] = []
