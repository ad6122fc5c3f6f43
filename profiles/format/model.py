"""A profile as plain values, whatever format it came in.

A `Profile` has a `MethodProfile` for each method, and that has a `ProfileEntry` for each branch or call:

    methods:                                    Profile
      shop.Cart.add(Item):                      MethodProfile
        calls: 1000
        branches:
          - when: item == null                  ProfileEntry
            counts: {true: 40, false: 960}

        statements:
          - statement: item.check();            StatementEntry
            starts: 450
            reached: 120

The YAML reader, the recorders and the coverage importers all make these. docs/profiles.md describes the YAML.
"""

from enum import IntEnum

from msgspec import Struct

from cfgprob.frontends.problems import Problem


class Basis(IntEnum):
    """What a number rests on, and so how far to trust it. A higher value is weaker."""

    STRUCTURE = 0  # the source alone decides it
    PROFILE = 1  # it was counted in a run, or a person stated it
    COVERAGE = 2  # it was inferred from a coverage report
    ESTIMATE = 3  # it is a guess


class Probability(Struct, frozen=True, gc=False):
    """The probabilities that a test is true and that it is false. They add up to 1.

    Both are kept, because computing one as 1 − p loses most of its digits for a loop that repeats 10¹² times.
    """

    true: float
    false: float

    def flipped(self) -> "Probability":
        """Return the probability of the negated test."""
        return Probability(self.false, self.true)


def share(true: float, false: float) -> Probability:
    """Scale two amounts so that they add up to 1: `share(1, 3)` is true 25% of the time."""
    return Probability(true / (true + false), false / (true + false))


class Range(Struct, frozen=True):
    """A probability of which only the least and the greatest possible value are known."""

    low: float
    high: float


UNKNOWN = Range(0.0, 1.0)  # what `probability: unknown` is read as


class Counts(Struct, frozen=True, gc=False):
    """How often a test was true, and how often false. A weighted merge can make these fractions."""

    true: float
    false: float

    @property
    def total(self) -> float:
        return self.true + self.false

    def flipped(self) -> "Counts":
        """Return the counts of the negated test."""
        return Counts(self.false, self.true)


class Shares(Struct, frozen=True):
    """How the runs of a switch divide among its labels, or those of a call among the exceptions that it throws."""

    amounts: dict[str, float]  # by label or exception type: counts if there is a `total`, and otherwise probabilities
    total: float | None = None  # how often the switch or call ran
    # The call may have run more often than `total` says: a recording in which it never threw has no count of its runs.
    at_least: bool = False
    # For a call in a loop's condition: how often it threw (`true`) and did not (`false`) in the loop's first test.
    # No file holds this. `matching/derived_counts.py` works it out.
    first: Counts | None = None


class ProfileEntry(Struct, frozen=True):
    """What is known of one branch or one call: one item under `branches` in the YAML.

    An entry names its site by text or by line, and `matching` finds that site. A field that is not given is None.
    A loop that was reached 10 times, made no pass in 2 of them and 24 passes in all, has
    `counts=Counts(24, 10), first_tests=10, skipped=2`.
    """

    # Where the entry itself is written, for messages.
    path: str
    at: int | None  # its line in that file

    # Which site it is about. An entry from a file has either `when` or `line`.
    when: str | None = None  # the site's source text
    nth: int | None = None  # which occurrence in the method, from 1, if there are several
    line: int | None = None  # the line of the Java source on which the site starts

    # For a condition. At most one of the first three is given.
    probability: Probability | Range | None = None
    counts: Counts | None = None  # of all its tests, a loop's first test included
    iterations: float | None = None  # a loop's mean number of passes
    # How often a loop's first test fails, or an `assert` is disabled: a count beside `counts`, or else a probability.
    skipped: Probability | float | None = None
    first_tests: float | None = None  # how many of `counts` are a loop's first test; `entries` in the YAML

    # For a switch.
    cases: Shares | None = None

    # For a call.
    throws: Shares | None = None
    cost: float | None = None  # of one run, in the user's own unit

    basis: Basis = Basis.PROFILE

    @property
    def is_for_condition(self) -> bool:
        return bool(self.probability or self.counts) or self.iterations is not None or self.skipped is not None

    @property
    def is_for_throw_point(self) -> bool:
        return self.throws is not None or self.cost is not None

    @property
    def skipped_count(self) -> float | None:
        """`skipped` if it is a count, and None if it is a probability or is not given."""
        return None if isinstance(self.skipped, Probability) else self.skipped

    def problem(self, message: str) -> Problem:
        """Return a warning that points to where this entry is written."""
        return Problem(self.path, self.at, message)


class StatementEntry(Struct, frozen=True):
    """What was counted at one statement: one item under `statements` in the YAML. A number that is not given is None.

    A recording has these only where the branches' counts cannot tell, as `recording/statement_entries.py` explains.
    Each number adds up over runs, so entries can be merged without the sources.
    """

    path: str  # where the entry itself is written, like `at`
    at: int | None
    statement: str  # its source text, up to its body if it has one
    nth: int | None = None  # which occurrence in the method, from 1, if there are several

    starts: float | None = None  # how often it started
    reached: float | None = None  # in how many calls those starts were
    calls: float | None = None  # `of` in the YAML: `starts` has all the starts of this many calls

    # For a statement that starts whenever the one before it does, unless that one throws.
    skipped: float | None = None  # how many starts it has fewer than that one
    missed: float | None = None  # how many calls reached that one, but never this one

    def problem(self, message: str) -> Problem:
        """Return a warning that points to where this entry is written."""
        return Problem(self.path, self.at, message)


# The key in the YAML of each number of a `StatementEntry`, by its field.
STATEMENT_COUNTS = {"starts": "starts", "reached": "reached", "calls": "of", "skipped": "skipped", "missed": "missed"}


class MethodProfile(Struct, frozen=True):
    """What a profile gives for one method."""

    name: str  # as it is written, which may be any of the spellings in `names.py`
    at: int | None  # the line of the profile on which the name is written
    calls: float | None  # how often the method was called, if that is known
    listed: bool | None  # as `Profile.listed`, for this method alone; None leaves it to the profile
    entries: list[ProfileEntry]
    statements: list[StatementEntry] = []


class Profile(Struct, frozen=True):
    """The content of one profile file."""

    path: str
    # True for `exceptions: listed`: only `throw` statements and the entries' `throws` raise exceptions.
    # Otherwise further exceptions are estimated, so that every `catch` has some probability.
    listed: bool
    methods: list[MethodProfile]
