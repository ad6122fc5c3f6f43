"""The rules `likely-throw` and `likely-null`: an exception or a null dereference that too many calls run into."""

from collections.abc import Iterator

from cfgprob.analysis.checks.comparisons import exceeds
from cfgprob.analysis.checks.findings import Cause, Finding
from cfgprob.analysis.checks.rules import Setting
from cfgprob.analysis.checks.subjects import MOST_CAUSES, Subject, end_column
from cfgprob.analysis.nulls.finding import find_nulls
from cfgprob.analysis.nulls.messages import describe_finding
from cfgprob.analysis.nulls.paths import ASSIGNED
from cfgprob.analysis.nulls.results import NullFinding, NullStep
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.profiles.format.model import Basis, ProfileEntry
from cfgprob.results import BASES
from cfgprob.wording import MARKS, marked, name_types, percent, reach_of, shorten

# Where this many failures are expected, only 5% of recordings see none. So seeing none speaks against the prediction.
_REFUTING_FAILURES = 3


def find_likely_throws(subject: Subject, setting: Setting) -> Iterator[Finding]:
    """Yield a finding for each `throw`, and each call, that throws in more of a method's calls than the limit."""
    if not subject.has_fewer_calls_than(setting.calls):
        yield from _judge_throw_statements(subject, setting)
        yield from _judge_throwing_calls(subject, setting)


def _judge_throwing_calls(subject: Subject, setting: Setting) -> Iterator[Finding]:
    limit = setting.limit or 0
    for point, call in subject.throwing_calls.items():
        severity = setting.severity_for(call.basis)
        if not severity or not exceeds(call.reach, limit):
            continue
        share = f"{marked(call.reach, call.basis)} of {subject.say_calls()}"
        fate = " and catch it" if call.caught else ""
        thrown = name_types(call) or "an exception "
        yield Finding(
            rule="likely-throw",
            level=severity,
            path=subject.source.path,
            line=call.line,
            column=call.column,
            end_column=end_column(subject.source, point.start, point.end),
            message=f"{share} get {thrown}from `{shorten(call.when)}`{fate} (the limit is {percent(limit)})",
            method=subject.flow.id,
            code=call.when,
            value=call.reach,
            basis=call.basis,
            causes=[*subject.causes(point), Cause(call.line, f"it throws: {marked(call.probability, call.basis)}")],
        )


def _judge_throw_statements(subject: Subject, setting: Setting) -> Iterator[Finding]:
    limit = setting.limit or 0
    for statement in subject.flow.statements:
        if statement.kind != "throw":
            continue
        reach, _, basis = subject.method.numbers(statement)
        if basis == Basis.STRUCTURE:  # No branch decides it, so throwing is what the method is for.
            continue
        severity = setting.severity_for(BASES[basis])
        if severity and exceeds(reach, limit):
            share = reach_of(subject.results[statement])
            code = shorten(subject.head(statement))
            message = f"{share} of {subject.say_calls()} reach `{code}` (the limit is {percent(limit)})"
            yield subject.finding("likely-throw", severity, statement, message, reach)


def find_likely_nulls(file: SolvedFile, subjects: list[Subject], setting: Setting) -> Iterator[Finding]:
    """Yield a finding for each dereference that meets a null in more of the calls than the rule's limit."""
    by_id = {each.flow.id: each for each in subjects}
    [dereferences] = find_nulls([file])
    for dereference in dereferences:
        if finding := _judge_null(dereference, by_id[dereference.method], setting):
            yield finding


def _judge_null(found: NullFinding, subject: Subject, setting: Setting) -> Finding | None:
    # Too few calls are no evidence, but a null that follows from the source alone needs none.
    if found.basis != "structure" and subject.has_fewer_calls_than(setting.calls):
        return None
    is_refuted = _is_refuted(found, subject)
    basis = "estimate" if is_refuted else found.basis
    severity = setting.severity_for(basis)
    if not severity or not exceeds(found.null, setting.limit or 0):
        return None

    message = f"{describe_finding(found)}, in {MARKS.get(basis, '')}{percent(found.null)} of calls"
    if is_refuted:
        message += f", though none of {subject.say_calls()} threw"
    end_of_line = len(subject.source.lines()[found.line - 1]) + 1
    return Finding(
        rule="likely-null",
        level=severity,
        path=found.path,
        line=found.line,
        column=found.column,
        end_column=min(found.column + len(found.code), end_of_line),
        message=message,
        method=found.method,
        code=found.code,
        value=found.null,
        basis=basis,
        causes=[_as_cause(step) for step in _choose_causes(found.steps)],
    )


def _is_refuted(found: NullFinding, subject: Subject) -> bool:
    """Return whether a recording should have seen this dereference throw, but saw nothing in the method throw.

    The probability of a null takes the branches on its path to be independent. If that predicts 50 failures in 1,000
    recorded calls and there were none, the branches are linked in some way that the model cannot see.
    """
    facts = subject.method.weights.facts
    if not facts.listed:  # The profile does not claim to list every exception.
        return False
    if found.null * (facts.calls or 0) < _REFUTING_FAILURES:
        return False
    is_recording = bool(facts.branches) and all(_has_counts(entry) for entry in facts.branches.values())
    has_thrown = any(entry.throws and any(entry.throws.amounts.values()) for entry in facts.throws.values())
    return is_recording and not has_thrown


def _has_counts(entry: ProfileEntry) -> bool:
    """Return whether a profile entry for a branch was counted, rather than stated as a probability."""
    if entry.cases and entry.cases.total is not None:
        return True
    return bool(entry.counts)


def _choose_causes(path: list[NullStep]) -> list[NullStep]:
    """Return where the variable becomes null, and the last few things that happen between there and its use."""
    origin = next((position for position, step in enumerate(path) if step.origin), 0)
    from_origin = path[origin:]
    if len(from_origin) <= MOST_CAUSES:
        return from_origin
    return [from_origin[0], *from_origin[-(MOST_CAUSES - 1) :]]


def _as_cause(step: NullStep) -> Cause:
    code = shorten(step.code)
    if step.outcome == ASSIGNED:
        return Cause(step.line, code)
    outcome = "throws" if step.outcome == "throws" else f"is {step.outcome}"
    return Cause(step.line, f"{code} {outcome}: {MARKS.get(step.basis, '')}{percent(step.probability)}")
