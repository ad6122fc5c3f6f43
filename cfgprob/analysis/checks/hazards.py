"""Throws and null dereferences that are likelier than a threshold."""

from collections.abc import Iterator

from cfgprob.analysis.checks.bounds import exceeds
from cfgprob.analysis.checks.findings import Cause, Finding
from cfgprob.analysis.checks.rules import Setting
from cfgprob.analysis.checks.subjects import MOST_CAUSES, Subject, shorten
from cfgprob.analysis.null_paths import ASSIGNED
from cfgprob.analysis.null_results import NullFinding, NullStep
from cfgprob.analysis.results import BASES
from cfgprob.reports.nulls import describe_finding
from cfgprob.reports.wording import MARKS, percent, reach_of
from frontends.source import Source


def find_likely_throws(subject: Subject, setting: Setting) -> Iterator[Finding]:
    """A `throw` that no branch decides is what its method is for."""
    if subject.calls is not None and subject.calls < setting.calls:
        return
    limit = setting.limit or 0
    for statement in subject.flow.statements:
        if statement.kind != "throw":
            continue
        reach, _, basis = subject.method.numbers(statement)
        if basis and exceeds(reach, limit) and (level := setting.level_for(BASES[basis])):
            share, code = reach_of(subject.results[statement]), shorten(subject.head(statement))
            message = f"{share} of {subject.say_calls()} reach `{code}` (the limit is {percent(limit)})"
            yield subject.finding("likely-throw", level, statement, message, reach)


def judge_nulls(nulls: list[NullFinding], source: Source, setting: Setting) -> Iterator[Finding]:
    lines = source.lines() if nulls else []
    for each in nulls:
        if not (exceeds(each.null, setting.limit or 0) and (level := setting.level_for(each.basis))):
            continue
        steps = each.steps[next((at for at, step in enumerate(each.steps) if step.origin), 0) :]
        yield Finding(
            rule="likely-null",
            level=level,
            path=each.path,
            line=each.line,
            column=each.column,
            end_column=min(each.column + len(each.code), len(lines[each.line - 1]) + 1),
            message=f"{describe_finding(each)}, in {MARKS.get(each.basis, '')}{percent(each.null)} of calls",
            method=each.method,
            code=each.code,
            value=each.null,
            basis=each.basis,
            causes=[_say_step(step) for step in steps[:1] + steps[1:][1 - MOST_CAUSES :]],
        )


def _say_step(step: NullStep) -> Cause:
    if step.outcome == ASSIGNED:
        return Cause(step.line, shorten(step.code))
    verb, chance = "" if step.outcome == "throws" else "is ", MARKS.get(step.basis, "") + percent(step.probability)
    return Cause(step.line, f"{shorten(step.code)} {verb}{step.outcome}: {chance}")
