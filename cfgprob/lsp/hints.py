"""What stands in and beside the code: inlay hints, code lenses, and the figures for heat shading."""

import math
import re
from collections.abc import Iterator

from lsprotocol.types import CodeLens, Command, Range

from cfgprob.analysis.evidence.completeness import Branches, measure_file
from cfgprob.analysis.statements.results import describe_method
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.java.parsing.text import COMMENT
from cfgprob.frontends.sites import Statement
from cfgprob.lsp.documents import Analysis
from cfgprob.profiles.format.model import Basis
from cfgprob.results import BASES
from cfgprob.wording import MARKS, amount, percent, plural, reach_of

Numbers = tuple[float, float, int]  # reach, visits and basis
_ENTRY: Numbers = (1.0, 1.0, Basis.STRUCTURE)
_DRIFT = 0.1  # relative: how far estimated exceptions may wear down straight-line code before a hint says so
_REPEATED = 1.5  # visits per call that gets there, above which a hint gives them
_COMMENTS = re.compile(COMMENT.encode(), re.DOTALL)
_ARM = re.compile(rb"\b(?:else|case|default)\b").search
_NAMED = frozenset({"return", "throw", "break", "continue", "yield", "catch"})
MOST_REMEMBERED = 5000
_labelled: dict[str, tuple[object, list[tuple[int, str]]]] = {}  # by method: what its labels came from, and they


class Plain(list[dict[str, object]]):
    """An answer that is in the protocol's own form already. Typed objects would add a fifth to the time of an edit."""


def find_hints(analysis: Analysis, within: Range) -> Plain:
    """One a line, at its end."""
    source, first, last = analysis.file.flows.source, within.start.line + 1, within.end.line + 1
    labels: dict[int, str] = {}
    for method in analysis.file.methods:
        start = source.line(method.flow.start)
        if start <= last and source.line(method.flow.end) >= first:
            for below, label in _recall_labels(method):
                if first <= (line := start + below) <= last:
                    labels[line] = f"{labels[line]}, {label}" if line in labels else label
    width = analysis.lines.width
    return Plain(
        {"position": {"line": line - 1, "character": width(line)}, "label": label, "paddingLeft": True}
        for line, label in sorted(labels.items())
    )


def _recall_labels(method: Solved) -> list[tuple[int, str]]:
    """An edit leaves the text and the numbers of most methods as they were."""
    source, flow, facts = method.weights.file.source, method.flow, method.weights.facts
    if (facts.branches or facts.calls or facts.throws) and 0 in method.reach:
        results = zip(flow.statements, describe_method(method).statements, strict=True)
        return list(_label(method, {each: reach_of(result) for each, result in results if result.unseen_in}))
    text = source.text[source.index(flow.start) : source.index(flow.end)]
    inputs = text, method.reach, method.visits, method.bases, list(method.copied.values())
    if (known := _labelled.get(flow.id)) is None or known[0] != inputs:
        if len(_labelled) >= MOST_REMEMBERED:
            _labelled.clear()
        known = _labelled[flow.id] = inputs, list(_label(method, {}))
    return known[1]


def _label(method: Solved, unseen: dict[Statement, str]) -> Iterator[tuple[int, str]]:
    """By line, from the method's first. A figure that is not about a line's first statement has a word before it."""
    line_of = method.weights.file.source.line
    for statement, previous, numbers in _find_changes(method):
        line, label = line_of(statement.start), unseen.get(statement) or _say(numbers)
        if previous and line_of(previous.start) == line:
            label = f"{statement.kind if statement.kind in _NAMED else 'then'} {label}"
        elif method.flow.kind == "lambda" and line == line_of(method.flow.start):
            label = f"lambda {label}"
        yield line - line_of(method.flow.start), label


def _find_changes(method: Solved) -> Iterator[tuple[Statement, Statement | None, Numbers]]:
    """Statements that differ from the hint above or from the statement before them in their block, and each arm."""
    source, shown, previous = method.weights.file.source, _ENTRY, None
    around: list[tuple[Statement, Numbers]] = []
    for statement in method.flow.statements:
        numbers, before = method.numbers(statement), None
        while around and around[-1][0].end <= statement.start:
            before = around.pop()
        if not before:
            is_new = _differ(numbers, shown)
        elif before[0] is not previous:
            is_new = _differ(numbers, shown) or _differ(numbers, before[1])
        elif around and _ARM(_COMMENTS.sub(b"", source.code[before[0].end : statement.start])):
            is_new = _differ(numbers, shown) or _differ(numbers, around[-1][1])
        else:
            is_new = _differ(numbers, shown, _DRIFT if numbers[2] == Basis.ESTIMATE else 1e-9)
        if is_new:
            shown = numbers
            yield statement, previous, numbers
        around.append((statement, numbers))
        previous = statement


def _differ(one: Numbers, other: Numbers, tolerance: float = 1e-9) -> bool:
    if not math.isclose(one[0], other[0], rel_tol=tolerance):
        return True
    return max(one[1], other[1]) > one[0] * _REPEATED and not math.isclose(one[1], other[1], rel_tol=tolerance)


def _say(numbers: Numbers) -> str:
    reach, visits, level = numbers
    label = MARKS.get(BASES[level], "") + percent(reach)
    return f"{label} ({amount(visits)} visits)" if visits > reach * _REPEATED else label


def find_lenses(analysis: Analysis) -> list[CodeLens]:
    """A lambda or a field has one only if it branches. They do nothing when clicked."""
    lenses = []
    for method in analysis.file.methods:
        branches = measure_file(SolvedFile(analysis.file.flows, [method], [], [])).branches
        if branches.total or method.flow.kind not in ("lambda", "field"):
            words = ["lambda"] if method.flow.kind == "lambda" else []
            if (calls := method.weights.facts.calls) is not None:
                words.append(plural(calls, "call") if calls else "never ran")
            title = " · ".join([*words, _say_cover(branches)])
            lenses.append(CodeLens(analysis.span(method.flow.name_start, method.flow.name_start), Command(title, "")))
    return lenses


def _say_cover(branches: Branches) -> str:
    total = plural(branches.total, "branch", "es")
    if not branches.total:
        return "no branches"
    if branches.estimate == branches.total:
        return f"{total}, estimated"
    return f"{branches.profile} of {total} profiled" + f", {branches.coverage} from coverage" * bool(branches.coverage)


def find_heat(analysis: Analysis) -> list[dict[str, float]]:
    """The reach of each line of a statement's own text. Where several share a line, the first to start on it counts."""
    source, starting, running = analysis.file.flows.source, dict[int, float](), dict[int, float]()
    placed = [(each, method) for method in analysis.file.methods for each in method.flow.statements]
    for statement, method in sorted(placed, key=lambda pair: pair[0].start):
        line, reach = source.line(statement.start), method.numbers(statement)[0]
        starting.setdefault(line, reach)
        running.update(
            dict.fromkeys(range(line + 1, source.line(head_end(method.weights.file, statement) - 1) + 1), reach)
        )
    return [{"line": line - 1, "reach": reach} for line, reach in sorted((running | starting).items())]
