"""Finds the statements that the configuration's expectations are about, and judges any expectation."""

from collections.abc import Iterator
from difflib import get_close_matches

from cfgprob.analysis.checks.comments import Expected
from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.rules import GUESSES, Expectation
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.names import short_name
from cfgprob.profiles.matching.methods import choose_overloads
from cfgprob.wording import MARKS, amount, percent, reach_of, shorten


def place_expectation(stated: Expectation, path: str, file: FileFlows, subjects: list[Subject]) -> Expected | None:
    """None if it is about another file. `path` is the configuration's."""
    name = short_name(stated.method)
    if not any(name.startswith(each.replace("$", ".") + ".") for each in file.types):
        return None
    namesakes = [each for each in file.flows if short_name(each.id) == name]
    found = choose_overloads(stated.method, namesakes)
    if len(found) != 1:
        names = [each.id for each in found or namesakes or file.flows]
        near = ", ".join(get_close_matches(stated.method, names, 5, 0)) or "none"
        cause = "is overloaded" if found else "matches no method"
        raise InputError(path, stated.at, f"`{stated.method}` {cause}. Nearest: {near}")
    subject, key = subjects[file.flows.index(found[0])], file.source.key
    heads = {statement: subject.head(statement) for statement in subject.flow.statements}
    matching = [statement for statement, head in heads.items() if key(head).startswith(key(stated.statement))]
    if len(matching) == 1 if stated.nth is None else stated.nth <= len(matching):
        return Expected(subject, matching[(stated.nth or 1) - 1], stated.bounds)
    if matching:
        lines = ", ".join(str(file.source.line(each.start)) for each in matching)
        remedy = f"those on lines {lines}. Choose one with `nth`, from 1 to {len(matching)}"
    else:
        nearest = get_close_matches(stated.statement, [shorten(head) for head in heads.values()], 3, 0)
        remedy = "none. Nearest: " + ", ".join(f"`{each}`" for each in nearest)
    raise InputError(path, stated.at, f"of the statements in {subject.flow.id}, `{stated.statement}` begins {remedy}")


def judge_expectation(expected: Expected, level: str) -> Iterator[Finding]:
    subject, statement, bounds = expected
    result = subject.results[statement]
    for bound in bounds:
        value = result.reach if bound.measure == "reach" else result.visits
        if bound.holds(value):
            continue
        mark, show = MARKS.get(result.basis, ""), percent if bound.measure == "reach" else amount
        figure = reach_of(result) if bound.measure == "reach" else mark + amount(value)
        if value != bound.limit and show(value) == show(bound.limit):  # three digits do not show the fault
            figure = f"{mark}{value * 100:.12g}%" if bound.measure == "reach" else f"{mark}{value:.12g}"
        guess = " (an estimate)" if result.basis in GUESSES else ""
        message = f"expected {bound.text}, but `{shorten(subject.head(statement))}` has {bound.measure} {figure}{guess}"
        finding = subject.finding("expectation", level, statement, message, value)
        finding.code += f" ({bound.text})"  # so that a baseline accepts this bound, and no other
        yield finding
