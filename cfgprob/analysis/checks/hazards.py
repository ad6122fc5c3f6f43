"""Throws and null dereferences that are likelier than a threshold."""

from collections.abc import Iterator

from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Cause, Finding
from cfgprob.analysis.checks.rules import Setting
from cfgprob.analysis.checks.subjects import MOST_CAUSES, Subject
from cfgprob.analysis.nulls.messages import describe_finding
from cfgprob.analysis.nulls.paths import ASSIGNED
from cfgprob.analysis.nulls.results import NullFinding, NullStep
from cfgprob.results import BASES
from cfgprob.wording import MARKS, percent, reach_of, shorten

REFUTING = 3  # where this many failures are expected, there is none in only 5% of recordings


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


def judge_null(found: NullFinding, subject: Subject, setting: Setting) -> Iterator[Finding]:
    if found.basis != "structure" and subject.calls is not None and subject.calls < setting.calls:
        return
    is_refuted = _is_refuted(found, subject)
    basis = "estimate" if is_refuted else found.basis
    if not (exceeds(found.null, setting.limit or 0) and (level := setting.level_for(basis))):
        return
    steps = found.steps[next((at for at, step in enumerate(found.steps) if step.origin), 0) :]
    doubt = f", though none of {subject.say_calls()} threw" if is_refuted else ""
    yield Finding(
        rule="likely-null",
        level=level,
        path=found.path,
        line=found.line,
        column=found.column,
        end_column=min(found.column + len(found.code), len(subject.source.lines()[found.line - 1]) + 1),
        message=f"{describe_finding(found)}, in {MARKS.get(basis, '')}{percent(found.null)} of calls{doubt}",
        method=found.method,
        code=found.code,
        value=found.null,
        basis=basis,
        causes=[_say_step(step) for step in steps[:1] + steps[1:][1 - MOST_CAUSES :]],
    )


def _is_refuted(found: NullFinding, subject: Subject) -> bool:
    """Whether a recording would have seen it throw, and did not. Then the branches on its path are not independent."""
    facts = subject.method.weights.facts
    if not (facts.listed and facts.branches) or found.null * (facts.calls or 0) < REFUTING:
        return False
    is_counted = all(it.counts or (it.cases and it.cases.total is not None) for it in facts.branches.values())
    return is_counted and not any(it.throws and any(it.throws.amounts.values()) for it in facts.throws.values())


def _say_step(step: NullStep) -> Cause:
    if step.outcome == ASSIGNED:
        return Cause(step.line, shorten(step.code))
    verb, chance = "" if step.outcome == "throws" else "is ", MARKS.get(step.basis, "") + percent(step.probability)
    return Cause(step.line, f"{shorten(step.code)} {verb}{step.outcome}: {chance}")
