"""Inlay hints: the figures that an editor shows at the ends of lines.

A figure on every line would be noise, so a statement gets one only where the numbers change:

    void pay(Order order) {
        check(order);
        if (order.isEmpty())
            return;                 3%
        reserve(order);             97%
        charge(order);
        for (Item item : order)
            ship(item);             90% (4.2 visits)
        bill(order).orElseThrow();  97%, throws in 2% of calls
    }

In a method that never ran, the first statement says so, since no hint would mean that it runs in every call.
"""

import math
from bisect import bisect_left
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from lsprotocol.types import Range

from cfgprob.analysis.statements.exceptions import find_throwing_calls
from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.editing import arm_starts
from cfgprob.frontends.sites import JUMPS, Statement
from cfgprob.lsp.documents import Analysis
from cfgprob.profiles.format.model import Basis
from cfgprob.results import BASES
from cfgprob.wording import NOT_RUN, amount, marked, reach_of, say_throws

_ROUNDING = 1e-9  # numbers that differ by less than this share are the same
# Inside a `try`, estimated exceptions make each statement a little less likely than the one before it.
# That gets a new hint only once it has added up to this share.
_ESTIMATED_DRIFT = 0.1
_MANY_VISITS = 1.5  # a hint gives visits if a call that gets to the statement runs it more often than this
_KINDS_WORTH_NAMING = JUMPS | {"catch"}
_MOST_REMEMBERED_METHODS = 1024


class _Numbers(NamedTuple):
    """What `Solved.numbers` gives for a statement, and whether its reach is approximate."""

    reach: float
    visits: float
    basis: int
    approximate: bool = False


class _Label(NamedTuple):
    """The text of one hint."""

    line: int  # counted from the method's first line, so that it stays right when the method moves
    text: str


_AT_ENTRY = _Numbers(1.0, 1.0, Basis.STRUCTURE)


class Plain(list[dict[str, object]]):
    """An answer that is in the protocol's own form already. Typed objects would add a fifth to the time of an edit."""


def find_hints(analysis: Analysis, within: Range) -> Plain:
    """Return the hints for the lines that the editor asks about. Those of one line are joined into one."""
    source = analysis.file.flows.source
    first_line = within.start.line + 1
    last_line = within.end.line + 1
    by_line: dict[int, list[str]] = {}
    for method in analysis.file.methods:
        method_line = source.line(method.flow.start)
        if method_line > last_line or source.line(method.flow.end) < first_line:
            continue
        for label in _find_all_labels(method):
            line = method_line + label.line
            if first_line <= line <= last_line:
                by_line.setdefault(line, []).append(label.text)
    hints = Plain()
    for line, texts in sorted(by_line.items()):
        position = {"line": line - 1, "character": analysis.lines.width(line)}
        hints.append({"position": position, "label": ", ".join(texts), "paddingLeft": True})
    return hints


@dataclass(unsafe_hash=True)
class _MethodVersion:
    """A method, as a key that is equal for as long as its text and its numbers stay the same."""

    text_and_numbers: Hashable
    method: Solved | None = field(compare=False)


def _find_all_labels(method: Solved) -> list[_Label]:
    """Return the labels of a method's statements, with what the profile adds: no calls, or exceptions from calls."""
    flow = method.flow
    line_of = method.source.line
    method_line = line_of(flow.start)
    labels = _find_labels(method)
    if method.weights.facts.calls == 0 and flow.statements:
        first_line = line_of(flow.statements[0].start) - method_line
        text = f"lambda {NOT_RUN}" if flow.kind == "lambda" else NOT_RUN
        labels = [_Label(first_line, text), *(_Label(each.line, f"{each.text} if called") for each in labels)]
    throwing = find_throwing_calls(method).values()
    return labels + [_Label(call.line - method_line, say_throws(call)) for call in throwing]


def _find_labels(method: Solved) -> list[_Label]:
    """Return the labels of the statements. An edit leaves most methods as they were, so theirs are remembered."""
    flow, facts = method.flow, method.weights.facts
    is_profiled = facts.branches or facts.calls or facts.throws
    if is_profiled and 0 in method.reach:
        # A label such as "0 of 1,000" depends on the profile's counts too, so these are not remembered.
        results = zip(flow.statements, describe_method(method).statements, strict=True)
        zero_counts = {statement: reach_of(result) for statement, result in results if result.unseen_in}
        return list(_write_labels(method, zero_counts))
    source = method.source
    text = source.text[source.index(flow.start) : source.index(flow.end)]
    numbers = tuple(method.reach), tuple(method.visits), tuple(method.bases), tuple(method.copied.values())
    approximate = frozenset(statement.start - flow.start for statement in method.approximate)
    return _remembered_labels(_MethodVersion((text, numbers, approximate), method))


@lru_cache(maxsize=_MOST_REMEMBERED_METHODS)
def _remembered_labels(version: _MethodVersion) -> list[_Label]:
    method = version.method
    assert method
    version.method = None  # the cache keeps the key, and must not keep the file's whole syntax tree with it
    return list(_write_labels(method, {}))


def _write_labels(method: Solved, zero_counts: dict[Statement, str]) -> Iterator[_Label]:
    """Yield the labels. A figure that is not about the first statement of its line has a word before it."""
    line_of = method.source.line
    method_line = line_of(method.flow.start)
    for statement, previous in _find_changes(method):
        line = line_of(statement.start)
        text = zero_counts.get(statement) or _write_numbers(_numbers_of(method, statement))
        if previous and line_of(previous.start) == line:
            word = statement.kind if statement.kind in _KINDS_WORTH_NAMING else "then"
            text = f"{word} {text}"
        elif method.flow.kind == "lambda" and line == method_line:
            text = f"lambda {text}"
        yield _Label(line - method_line, text)


def _find_changes(method: Solved) -> Iterator[tuple[Statement, Statement | None]]:
    """Yield each statement that needs a hint, with the statement that comes before it in the text.

    A reader takes a line without a hint to be like the hint above it, or like the statement before it in its block.
    A statement needs a hint wherever one of those readings would be wrong.
    """
    arms = arm_starts(method.file, method.flow)
    numbers_of = {statement: _numbers_of(method, statement) for statement in method.flow.statements}
    shown = _AT_ENTRY  # the numbers in the latest hint
    previous = None
    enclosing: list[Statement] = []  # the statements that have started and not ended, outermost first
    for statement, numbers in numbers_of.items():
        sibling = None  # the statement before this one at the same depth
        while enclosing and enclosing[-1].end <= statement.start:
            sibling = enclosing.pop()
        if sibling is None:  # It is the first in its body.
            needs_hint = _differ(numbers, shown)
        elif sibling is not previous:  # It follows a statement with a body, such as a loop.
            needs_hint = _differ(numbers, shown) or _differ(numbers, numbers_of[sibling])
        elif enclosing and _has_between(arms, sibling.end, statement.start):  # It opens an `else` or a case.
            needs_hint = _differ(numbers, shown) or _differ(numbers, numbers_of[enclosing[-1]])
        elif numbers.basis == Basis.ESTIMATE:
            needs_hint = _differ(numbers, shown, _ESTIMATED_DRIFT)
        else:
            needs_hint = _differ(numbers, shown)
        if needs_hint:
            shown = numbers
            yield statement, previous
        enclosing.append(statement)
        previous = statement


def _numbers_of(method: Solved, statement: Statement) -> _Numbers:
    return _Numbers(*method.numbers(statement), statement in method.approximate)


def _has_between(offsets: list[int], low: int, high: int) -> bool:
    position = bisect_left(offsets, low)
    return position < len(offsets) and offsets[position] <= high


def _differ(one: _Numbers, other: _Numbers, tolerance: float = _ROUNDING) -> bool:
    """Tell whether two statements would get different hints."""
    if not math.isclose(one.reach, other.reach, rel_tol=tolerance):
        return True
    shows_visits = max(one.visits, other.visits) > one.reach * _MANY_VISITS
    return shows_visits and not math.isclose(one.visits, other.visits, rel_tol=tolerance)


def _write_numbers(numbers: _Numbers) -> str:
    text = marked(numbers.reach, BASES[numbers.basis], numbers.approximate)
    if numbers.visits > numbers.reach * _MANY_VISITS:
        return f"{text} ({amount(numbers.visits)} visits)"
    return text
