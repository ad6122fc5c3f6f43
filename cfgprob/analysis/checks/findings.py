"""What `check` and `diff` report. The fields of these classes are those of the JSON, so their names are fixed."""

from collections.abc import Iterable

from msgspec import Struct

from cfgprob.frontends.problems import Problem

LEVELS = ("error", "warning", "note")  # the severities that a finding can have, gravest first


class Cause(Struct, gc=False):
    """One decision on the likeliest path to a finding."""

    line: int  # in the finding's file
    message: str  # such as "a is true: 20%"


class Finding(Struct, kw_only=True, omit_defaults=True):
    """One thing that a rule objects to. It marks a stretch of one line, or the whole line if it has no columns."""

    rule: str  # a key of `rules.RULES`
    level: str  # its severity: one of `LEVELS`
    path: str
    line: int
    column: int | None = None  # in characters, from 1
    end_column: int | None = None  # just after the stretch
    message: str
    method: str = ""  # the id of the method that it is in, if any
    code: str = ""  # with the rule and the method, this tells the finding from others after lines have moved
    value: float | None = None  # the figure that was judged
    basis: str | None = None  # what that figure rests on: one of `results.BASES`
    causes: list[Cause] = []
    fingerprint: str = ""  # set by `baseline.add_fingerprints`, once all of a project's findings are known


class WeightedCoverage(Struct):
    """Sums over the lines that a coverage report knows. A line's weight is the number of calls that reach it.

    If 900 calls reach a tested line and 100 reach an untested one, half the lines are tested, but the share is 90%.
    """

    lines: int = 0
    tested_lines: int = 0
    weight: float = 0.0  # of all the lines
    tested_weight: float = 0.0  # of the lines that a test ran
    estimated_weight: float = 0.0  # of the lines whose weight is a guess

    @property
    def share(self) -> float:
        """The tested part of the weight, which must not be 0. Rounding cannot take the result above 1."""
        return min(self.tested_weight / self.weight, 1.0)

    def add(self, more: "WeightedCoverage") -> None:
        self.lines += more.lines
        self.tested_lines += more.tested_lines
        self.weight += more.weight
        self.tested_weight += more.tested_weight
        self.estimated_weight += more.estimated_weight


class Unjudged(Struct, kw_only=True):
    """Something that some rules could not judge. That they have no finding there is no sign that all is well."""

    rules: list[str]
    reason: str  # such as "few-calls"; docs/check.md lists them
    methods: int | None  # how many it is about; None for code that could not be read
    message: str  # what was left out, why, and the remedy. It holds no text of the user's.


class Verdict(Struct, kw_only=True):
    """The result of checking a project."""

    version: int = 1  # of the JSON format
    passed: bool  # no finding is an error
    findings: list[Finding]  # as `in_order` sorts them, without those that are suppressed or in the baseline
    files: int  # how many were checked
    methods: int = 0  # how many those files have, apart from lambdas that are one expression without a branch
    unjudged: list[Unjudged] = []
    expectations: int = 0  # how many were checked
    suppressed: int = 0  # how many findings comments have suppressed
    baselined: int = 0  # how many findings the baseline has accepted
    fixed: int = 0  # how many findings of the baseline are gone
    weighted_coverage: float | None = None  # the share of `coverage`, if any of its lines has a weight
    coverage: WeightedCoverage | None = None  # None without a coverage report
    problems: list[Problem] = []  # warnings about the input that are not findings


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings with the gravest first, and otherwise by file, line and column."""
    return sorted(findings, key=lambda each: (LEVELS.index(each.level), each.path, each.line, each.column or 0))
