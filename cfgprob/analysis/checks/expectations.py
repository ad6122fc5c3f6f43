"""The rule `expectation`: a statement's reach or visits must be within the bounds that somebody has stated.

An expectation is written either in a comment, which `comments.py` reads, or in cfgprob.yaml. One in cfgprob.yaml names
a method and the beginning of a statement, and `match_expectation` finds that statement.
"""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

from cfgprob import results
from cfgprob.analysis.checks.comparisons import Bound
from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.rules import GUESSES, ConfiguredExpectation
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import InputError
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.names import short_name
from cfgprob.profiles.matching.methods import choose_overloads
from cfgprob.wording import MARKS, amount, mark_of, percent, reach_of, shorten


class Expectation(NamedTuple):
    """Bounds on one statement of a method."""

    subject: Subject
    statement: Statement
    bounds: list[Bound]


def match_expectation(
    configured: ConfiguredExpectation, configuration_path: str, file: FileFlows, subjects: list[Subject]
) -> Expectation | None:
    """Find the statement that the configuration means, or return None if it names no class of this file.

    If it names a class of this file but not exactly one statement, this raises `InputError`.
    """
    name = short_name(configured.method)
    if not any(name.startswith(each.replace("$", ".") + ".") for each in file.types):
        return None
    flow = _find_method(configured, configuration_path, file)
    subject = subjects[file.flows.index(flow)]
    return Expectation(subject, _find_statement(configured, configuration_path, subject), configured.bounds)


def _find_method(configured: ConfiguredExpectation, configuration_path: str, file: FileFlows) -> Flow:
    name = short_name(configured.method)
    namesakes = [each for each in file.flows if short_name(each.id) == name]
    found = choose_overloads(configured.method, namesakes)
    if len(found) == 1:
        return found[0]
    candidates = [each.id for each in found or namesakes or file.flows]
    nearest = ", ".join(get_close_matches(configured.method, candidates, n=5, cutoff=0)) or "none"
    cause = "is overloaded" if found else "matches no method"
    raise InputError(configuration_path, configured.line, f"`{configured.method}` {cause}. Nearest: {nearest}")


def _find_statement(configured: ConfiguredExpectation, configuration_path: str, subject: Subject) -> Statement:
    source = subject.source
    beginning = source.key(configured.statement)
    statements = subject.flow.statements
    matching = [each for each in statements if source.key(subject.head(each)).startswith(beginning)]
    if configured.nth is None and len(matching) == 1:
        return matching[0]
    if configured.nth is not None and configured.nth <= len(matching):
        return matching[configured.nth - 1]

    if matching:
        lines = ", ".join(str(source.line(each.start)) for each in matching)
        remedy = f"those on lines {lines}. Choose one with `nth`, from 1 to {len(matching)}"
    else:
        heads = [shorten(subject.head(each)) for each in statements]
        nearest = get_close_matches(configured.statement, heads, n=3, cutoff=0)
        remedy = "none. Nearest: " + ", ".join(f"`{each}`" for each in nearest)
    message = f"of the statements in {subject.flow.id}, `{configured.statement}` begins {remedy}"
    raise InputError(configuration_path, configured.line, message)


def judge_expectation(expectation: Expectation, severity: str) -> Iterator[Finding]:
    """Yield a finding for each bound that does not hold."""
    subject, statement, bounds = expectation
    result = subject.results[statement]
    for bound in bounds:
        value = result.reach if bound.measure == "reach" else result.visits
        if bound.holds(value):
            continue
        figure = _say_reach(result, bound.limit) if bound.measure == "reach" else _say_visits(result, bound.limit)
        message = f"expected {bound.text}, but `{shorten(subject.head(statement))}` has {bound.measure} {figure}"
        if subject.calls == 0:
            message += " if its method is called, which the profile never saw"
        if result.basis in GUESSES:
            message += " (an estimate)"
        finding = subject.finding("expectation", severity, statement, message, value)
        finding.code += f" ({bound.text})"  # A baseline then accepts this bound, and no other on the same statement.
        yield finding


def _say_reach(result: results.Statement, limit: float) -> str:
    """Return the reach as text, with more digits than usual if it would otherwise look equal to the limit."""
    if result.reach != limit and percent(result.reach) == percent(limit):
        return f"{mark_of(result.basis, result.approximate)}{result.reach * 100:.12g}%"
    return reach_of(result)


def _say_visits(result: results.Statement, limit: float) -> str:
    """Return the visits as text, with more digits than usual if they would otherwise look equal to the limit."""
    mark = MARKS.get(result.basis, "")
    if result.visits != limit and amount(result.visits) == amount(limit):
        return f"{mark}{result.visits:.12g}"
    return mark + amount(result.visits)
