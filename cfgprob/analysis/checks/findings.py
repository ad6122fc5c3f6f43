"""What the rules find. The fields are those of the JSON."""

from collections.abc import Iterable

from msgspec import Struct

from cfgprob.frontends.problems import Problem

LEVELS = ("error", "warning", "note")  # gravest first


class Cause(Struct, gc=False):
    """One decision on the likeliest path to a finding, in the same file."""

    line: int
    message: str


class Finding(Struct, kw_only=True, omit_defaults=True):
    """Its span is on one line, in characters from 1, and ends before `end_column`. Without that, it is the line."""

    rule: str
    level: str
    path: str
    line: int
    column: int | None = None
    end_column: int | None = None
    message: str
    method: str = ""
    code: str = ""  # with the rule and the method, what tells this finding from others after lines have moved
    value: float | None = None  # the figure that was judged
    basis: str | None = None
    causes: list[Cause] = []
    fingerprint: str = ""  # set once all of a project's findings are known


class WeightedCoverage(Struct):
    """Sums over the lines that a coverage report knows. A line's weight is how many calls reach it."""

    lines: int = 0
    tested_lines: int = 0
    weight: float = 0.0
    tested_weight: float = 0.0
    estimated_weight: float = 0.0

    @property
    def share(self) -> float:
        return min(self.tested_weight / self.weight, 1.0)

    def add(self, more: "WeightedCoverage") -> None:
        for name in self.__struct_fields__:
            setattr(self, name, getattr(self, name) + getattr(more, name))


class Verdict(Struct, kw_only=True):
    version: int = 1
    passed: bool
    findings: list[Finding]  # gravest first, then by place
    files: int
    expectations: int = 0  # how many were checked
    suppressed: int = 0
    baselined: int = 0
    fixed: int = 0  # findings of the baseline that are gone
    weighted_coverage: float | None = None
    coverage: WeightedCoverage | None = None
    problems: list[Problem] = []


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: (LEVELS.index(each.level), each.path, each.line, each.column or 0))
