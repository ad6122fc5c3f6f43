"""What a profile says, whatever format it came in. docs/profiles.md gives each field's meaning."""

from enum import IntEnum

from msgspec import Struct

from cfgprob.frontends.problems import Problem


class Basis(IntEnum):
    """How far to trust a number. Higher is weaker."""

    STRUCTURE = 0
    PROFILE = 1
    COVERAGE = 2
    ESTIMATE = 3


class Probability(Struct, frozen=True, gc=False):
    """Both sides are kept, as 1 − p has lost its digits when a loop repeats 10¹² times."""

    true: float
    false: float

    def flipped(self) -> "Probability":
        return Probability(self.false, self.true)


def share(true: float, false: float) -> Probability:
    return Probability(true / (true + false), false / (true + false))


class Range(Struct, frozen=True):
    low: float
    high: float


UNKNOWN = Range(0.0, 1.0)


class Counts(Struct, frozen=True, gc=False):
    true: float
    false: float

    @property
    def total(self) -> float:
        return self.true + self.false


class Shares(Struct, frozen=True):
    """Named outcomes, as probabilities or, if `total` is given, as counts out of it."""

    amounts: dict[str, float]
    total: float | None = None
    at_least: bool = False  # `total` leaves out the runs of some recordings in which the step threw nothing
    first: Counts | None = None  # of a step in a loop's first test: how often it threw there, and how often not


class ProfileEntry(Struct, frozen=True):
    """What is known of one branch or one call. `path` and `at` say where that is written."""

    path: str
    at: int | None
    when: str | None = None
    nth: int | None = None
    line: int | None = None
    probability: Probability | Range | None = None
    counts: Counts | None = None
    iterations: float | None = None
    skipped: Probability | float | None = None  # a count beside `counts`
    first_tests: float | None = None  # how many of `counts` are a loop's first test
    cases: Shares | None = None
    throws: Shares | None = None
    cost: float | None = None
    basis: Basis = Basis.PROFILE

    @property
    def is_for_condition(self) -> bool:
        return bool(self.probability or self.counts) or self.iterations is not None or self.skipped is not None

    @property
    def is_for_throw_point(self) -> bool:
        return self.throws is not None or self.cost is not None

    def problem(self, message: str) -> Problem:
        return Problem(self.path, self.at, message)


class MethodProfile(Struct, frozen=True):
    name: str
    at: int | None
    calls: float | None
    listed: bool | None  # only listed exceptions happen; None leaves it to the profile
    entries: list[ProfileEntry]


class Profile(Struct, frozen=True):
    path: str
    listed: bool
    methods: list[MethodProfile]
