"""What became more or less likely, and how likely the new code is. The fields are those of the JSON."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from cfgprob import results
from cfgprob.analysis.changes.outlines import RULE, Outline, Row
from cfgprob.analysis.changes.pairing import pair_statements
from cfgprob.analysis.checks.baseline import add_fingerprints
from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Finding, in_order
from cfgprob.analysis.checks.rules import Setting
from cfgprob.frontends.problems import Problem
from cfgprob.wording import plural, reach_of, shorten


class Current(results.Statement, omit_defaults=True, kw_only=True):
    """A statement as it is now."""

    path: str
    method: str
    code: str
    calls: float | None = None


class Changed(Current, omit_defaults=True, kw_only=True):
    before: results.Statement
    before_path: str

    @property
    def change(self) -> float:
        return self.reach - self.before.reach


class Comparison(Struct, kw_only=True):
    version: int = 1
    base: str
    commit: str
    passed: bool
    changed: list[Changed]  # in source order
    new: list[Current]
    moved: int  # to another method, where reach is per call of something else
    removed: int
    suppressed: int
    findings: list[Finding]
    problems: list[Problem]


Shown = TypeVar("Shown", Current, Changed)


def compare(
    old: list[Outline], new: list[Outline], setting: Setting, base: str, commit: str, problems: list[Problem]
) -> Comparison:
    pairing, changed, judged, suppressed = pair_statements(old, new), [], {}, 0
    for before, was, method, row in pairing.pairs:
        if math.isclose(was.result.reach, row.result.reach, rel_tol=1e-9):
            continue
        changed.append(Changed(**asdict(_current(method, row)), before=was.result, before_path=before.path))
        if _level(changed[-1], setting):
            suppressed += row.is_suppressed
            judged.update({} if row.is_suppressed else {id(changed[-1]): row})
    groups = group_alike(each for each in changed if id(each) in judged)
    findings = [_as_finding(group, judged[id(group[0])], setting) for group in groups]
    add_fingerprints(findings)
    return Comparison(
        base=base,
        commit=commit,
        passed=all(each.level != "error" for each in findings),
        changed=changed,
        new=[_current(*each) for each in pairing.new],
        moved=pairing.moved,
        removed=pairing.removed,
        suppressed=suppressed,
        findings=in_order(findings),
        problems=problems,
    )


def group_alike(statements: Iterable[Shown]) -> Iterator[list[Shown]]:
    """Runs in one method with the same figures: most often, one block."""

    def figures(each: Current) -> list[object]:
        sides: list[results.Statement] = [each, each.before] if isinstance(each, Changed) else [each]
        return [each.path, each.method, *((f"{side.reach:.9g}", side.basis) for side in sides)]

    return (list(group) for _, group in groupby(statements, figures))


def _current(method: Outline, row: Row) -> Current:
    return Current(**asdict(row.result), path=method.path, method=method.id, code=row.code, calls=method.calls)


def _basis(changed: Changed) -> str:
    return max(changed.basis, changed.before.basis, key=results.BASES.index)


def _level(changed: Changed, setting: Setting) -> str | None:
    return setting.level_for(_basis(changed)) if exceeds(abs(changed.change), setting.limit or 0) else None


def _as_finding(group: list[Changed], row: Row, setting: Setting) -> Finding:
    first = group[0]
    others = f" and {plural(len(group) - 1, 'more statement')}" if group[1:] else ""
    figures = f"{reach_of(first.before)} before, {reach_of(first)} now"
    return Finding(
        rule=RULE,
        level=_level(first, setting) or "",
        path=first.path,
        line=first.line,
        column=first.column,
        end_column=row.end_column,
        message=f"`{shorten(first.code)}`{others} became {'more' if first.change > 0 else 'less'} likely: {figures}",
        method=first.method,
        code=first.code,
        value=first.change,
        basis=_basis(first),
    )
