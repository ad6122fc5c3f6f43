"""What `analyze` finds. These classes are public, and their fields are those of the JSON."""

from msgspec import Struct

from frontends.problems import Problem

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
