"""Compares the reach of each statement at the base and in the work tree, and applies the rule `changed-reach`.

The fields of the classes here are those of `cfgprob diff --format json`, so their names are fixed.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from cfgprob import results
from cfgprob.analysis.changes.outlines import RULE, MethodOutline, StatementOutline
from cfgprob.analysis.changes.pairing import pair_statements
from cfgprob.analysis.checks.baseline import add_fingerprints
from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Finding, in_order
from cfgprob.analysis.checks.rules import Setting
from cfgprob.frontends.problems import Problem
from cfgprob.wording import plural, reach_of, shorten

# An edit elsewhere in a method can reorder the solver's arithmetic. So only this many digits of a reach are compared.
_SIGNIFICANT_DIGITS = 9
_ROUNDING = 1 / 10**_SIGNIFICANT_DIGITS


class Current(results.Statement, omit_defaults=True, kw_only=True):
    """A statement of the work tree, with its numbers."""

    path: str
    method: str  # the id of the method that it is in
    code: str  # its own text, on one line
    calls: float | None = None  # of that method, if a profile gives them


class Changed(Current, omit_defaults=True, kw_only=True):
    """A statement whose reach is not what it was at the base."""

    before: results.Statement  # its location and numbers at the base
    before_path: str

    @property
    def change(self) -> float:
        """By how much its reach rose: -0.2 for a fall from 100% to 80%."""
        return self.reach - self.before.reach


class Comparison(Struct, kw_only=True):
    """The result of `cfgprob diff`."""

    version: int = 1  # of the JSON format
    base: str  # the revision as the user named it
    commit: str  # the hash that this name stands for
    passed: bool  # no finding is an error
    changed: list[Changed]  # in source order
    new: list[Current]
    moved: int  # how many statements went to another method, where reach is per call of something else
    removed: int  # how many statements only the base has
    suppressed: int  # how many changes would be reported but for a comment
    findings: list[Finding]
    problems: list[Problem]  # warnings about the input of either side


Shown = TypeVar("Shown", Current, Changed)


def compare(
    old: list[MethodOutline],
    new: list[MethodOutline],
    setting: Setting,
    base: str,
    commit: str,
    problems: list[Problem],
) -> Comparison:
    """Compare the methods of the base with those of the work tree. `setting` is that of the rule `changed-reach`."""
    pairing = pair_statements(old, new)
    changed = []
    reported: list[tuple[Changed, StatementOutline]] = []
    suppressed = 0
    for pair in pairing.pairs:
        if math.isclose(pair.old.result.reach, pair.new.result.reach, rel_tol=_ROUNDING):
            continue
        current = _as_current(pair.new_method, pair.new)
        statement = Changed(**asdict(current), before=pair.old.result, before_path=pair.old_method.path)
        changed.append(statement)
        if not _breaks_rule(statement, setting):
            continue
        if pair.new.is_suppressed:
            suppressed += 1
        else:
            reported.append((statement, pair.new))

    findings = []
    for _, run in groupby(reported, lambda each: _figures(each[0])):
        (first, outline), *following = run
        findings.append(_as_finding(first, outline.end_column, len(following), setting))
    add_fingerprints(findings)
    return Comparison(
        base=base,
        commit=commit,
        passed=all(each.level != "error" for each in findings),
        changed=changed,
        new=[_as_current(method, statement) for method, statement in pairing.new],
        moved=pairing.moved,
        removed=pairing.removed,
        suppressed=suppressed,
        findings=in_order(findings),
        problems=problems,
    )


def group_alike(statements: Iterable[Shown]) -> Iterator[list[Shown]]:
    """Yield the runs of statements that are in one method and have the same figures. Such a run is often one block."""
    for _, run in groupby(statements, _figures):
        yield list(run)


def _figures(statement: Current) -> list[str]:
    """Return all that two neighbouring statements must share to be reported as one."""
    figures = [statement.path, statement.method, f"{statement.reach:.{_SIGNIFICANT_DIGITS}g}", statement.basis]
    if isinstance(statement, Changed):
        figures += [f"{statement.before.reach:.{_SIGNIFICANT_DIGITS}g}", statement.before.basis]
    return figures


def _as_current(method: MethodOutline, statement: StatementOutline) -> Current:
    numbers = asdict(statement.result)
    return Current(**numbers, path=method.path, method=method.id, code=statement.code, calls=method.calls)


def _weaker_basis(statement: Changed) -> str:
    """Return the basis of a change, which is only as sure as the less sure of its two figures."""
    return max(statement.basis, statement.before.basis, key=results.BASES.index)


def _breaks_rule(statement: Changed, setting: Setting) -> bool:
    is_judged = setting.severity_for(_weaker_basis(statement)) is not None
    return is_judged and exceeds(abs(statement.change), setting.limit or 0)


def _as_finding(first: Changed, end_column: int, following: int, setting: Setting) -> Finding:
    """Return the one finding for a statement that breaks the rule, and for those after it with the same figures."""
    basis = _weaker_basis(first)
    severity = setting.severity_for(basis)
    assert severity
    code = f"`{shorten(first.code)}`"
    if following:
        code += f" and {plural(following, 'more statement')}"
    direction = "more" if first.change > 0 else "less"
    return Finding(
        rule=RULE,
        level=severity,
        path=first.path,
        line=first.line,
        column=first.column,
        end_column=end_column,
        message=f"{code} became {direction} likely: {reach_of(first.before)} before, {reach_of(first)} now",
        method=first.method,
        code=first.code,
        value=first.change,
        basis=basis,
    )
