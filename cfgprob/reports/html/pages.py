"""What the report knows of one file. Rows are arrays in JSON, and assets/rows.js names their fields in this order."""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import Any

from msgspec import Struct
from msgspec.json import encode

from cfgprob import results
from cfgprob.analysis.statements.results import Describing
from cfgprob.analysis.why.paths import LikeliestPaths, Turn
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.format.model import Basis
from cfgprob.reports.drawing import draw
from cfgprob.reports.summary import Summary, summarise
from cfgprob.results import BASES
from cfgprob.wording import MARKS, amount, percent, printable, reach_of, say_decision

LONGEST_LABEL = 80
_STEPS = (0.01, 0.1, 0.5, 0.9)  # where one shade ends and the next begins. Reach 0 has a shade of its own.
_SHADES = len(_STEPS) + 2
_LEVELS = {name: level for level, name in enumerate(BASES)}


class Tally(Struct, array_like=True, gc=False):
    """A method, as the index lists it."""

    name: str
    line: int
    column: int
    calls: float | None
    shades: list[int]  # how many statements have each
    bases: list[int]
    lowest: float
    lowest_text: str
    busiest: float | None  # None if endless
    busiest_text: str


class StatementRow(Struct, array_like=True, gc=False):
    start: int  # in the text, in characters
    end: int
    kind: str
    reach: float
    reach_text: str
    visits_text: str
    shade: int
    basis: int
    turn: int  # the last of its likeliest path, or -1
    bounds: tuple[float, float, str] | None


class TurnRow(Struct, array_like=True, gc=False):
    before: int
    line: int
    column: int
    words: str
    outcome: str
    probability: float
    text: str
    basis: int
    origin: str
    so_far: str  # the probability of the path up to here


class MethodRow(Struct, array_like=True, gc=False):
    tally: Tally
    kind: str
    start: int
    end: int
    statements: list[StatementRow]
    turns: list[TurnRow]
    tests: list[tuple[int, str, str, int]]  # line, condition, how often it is true, basis
    boxes: list[tuple[str, str, int, int, int, str]]  # shape, text, start, statement, shade, reach
    arrows: list[tuple[int, int, str, float, str, int]]  # source, target, outcome, probability, its text, basis


class Page(Struct):
    path: str
    content: bytes  # JSON
    methods: list[Tally]
    summary: Summary


class Paging(Describing[Page]):
    def answer(self, files: list[SolvedFile]) -> list[Page]:
        return [_page(*pair) for pair in zip(files, self.describe(files), strict=True)]

    def answer_type(self) -> Any:
        return Page


def _page(file: SolvedFile, described: results.File) -> Page:
    source, package = file.flows.source, file.flows.package
    methods = [_method(*pair, package) for pair in zip(file.methods, described.methods, strict=True)]
    content = {
        "path": printable(source.path),
        "text": source.text,
        "methods": methods,
        "problems": [printable(str(each)) for each in file.problems],
    }
    return Page(source.path, encode(content), [each.tally for each in methods], summarise(file, described))


def _method(method: Solved, described: results.Method, package: str) -> MethodRow:
    flow, index = method.flow, method.weights.file.source.index
    turns, last_turns = _turns(method)
    statements = [
        _statement(index(site.start), index(site.end), result, turn)
        for site, result, turn in zip(flow.statements, described.statements, last_turns, strict=True)
    ]
    tests = [
        (each.line, _label(each.when), _chance(each.probability, _LEVELS[each.basis]), _LEVELS[each.basis])
        for each in described.branches
        if each.probability is not None and each.kind != "foreach"
    ]
    tally = _tally(method, described, statements, package)
    return MethodRow(tally, flow.kind, index(flow.start), index(flow.end), statements, turns, tests, *_graph(method))


def _statement(start: int, end: int, result: results.Statement, turn: int) -> StatementRow:
    least, most, level = result.reach_min, result.reach_max, _LEVELS[result.basis]
    bounds = None if least is None or most is None else (least, most, f"{percent(least)} to {percent(most)}")
    reach = reach_of(result) if result.unseen_in else _chance(result.reach, level)
    visits = _visits(result.visits, level) if result.visits != result.reach else ""
    return StatementRow(start, end, result.kind, result.reach, reach, visits, _shade(result.reach), level, turn, bounds)


def _tally(method: Solved, described: results.Method, rows: list[StatementRow], package: str) -> Tally:
    shades, bases = [0] * _SHADES, [0] * len(BASES)
    for row in rows:
        shades[row.shade] += 1
        bases[row.basis] += 1
    name = printable(described.id.removeprefix(package + "."))
    line, column = method.weights.file.source.locate(method.flow.name_start)
    if not rows:
        return Tally(name, line, column, described.calls, shades, bases, 1, "", 0, "")
    lowest = min(rows, key=lambda row: row.reach)
    busiest = max(described.statements, key=lambda each: each.visits)
    most = (busiest.visits if busiest.visits < math.inf else None), _visits(busiest.visits, _LEVELS[busiest.basis])
    return Tally(name, line, column, described.calls, shades, bases, lowest.reach, lowest.reach_text, *most)


def _turns(method: Solved) -> tuple[list[TurnRow], list[int]]:
    """The tree of likeliest paths, and each statement's place in it. A statement that is certain needs none."""
    statements = method.flow.statements
    certain = [(reach, level) == (1, Basis.STRUCTURE) for reach, _, level in map(method.numbers, statements)]
    if all(certain):
        return [], [-1] * len(statements)
    routes, rows, last_turns = LikeliestPaths(method), list[TurnRow](), []
    numbers: dict[Turn | None, int] = {None: -1}
    for statement, skipped in zip(statements, certain, strict=True):
        turn = last = None if skipped else routes.last_turn(statement)
        pending = []
        while turn and turn not in numbers:
            pending.append(turn)
            turn = turn.before
        for turn in reversed(pending):
            numbers[turn] = len(rows)
            rows.append(_turn(turn, numbers[turn.before]))
        last_turns.append(numbers[last])
    return rows, last_turns


def _turn(turn: Turn, before: int) -> TurnRow:
    decision = turn.decision
    level = _LEVELS[decision.basis]
    return TurnRow(
        before,
        decision.line,
        decision.column,
        printable(say_decision(decision)),
        _label(decision.outcome),
        decision.probability,
        _chance(decision.probability, level),
        level,
        printable(decision.origin),
        _chance(turn.probability, Basis.STRUCTURE),
    )


def _graph(method: Solved) -> tuple[list[Any], list[Any]]:
    boxes, arrows = draw(method)
    index, reach, levels = method.weights.file.source.index, method.reach, method.bases
    places = {box.vertex: number for number, box in enumerate(boxes)}
    numbers: dict[Statement | None, int] = {each: number for number, each in enumerate(method.flow.statements)}
    return [
        (
            shape,
            _label(text),
            -1 if start is None else index(start),
            numbers.get(statement, -1),
            _shade(reach[vertex]),
            _chance(reach[vertex], levels[vertex]),
        )
        for vertex, shape, text, start, statement in boxes
    ], [
        (places[source], places[target], outcome and _label(outcome), chance, outcome and _chance(chance, basis), basis)
        for source, target, outcome, chance, basis in arrows
    ]


def _shade(reach: float) -> int:
    """By the figure as it is shown, so that a rounding error does not put two of 50% in different shades."""
    return 1 + bisect_right(_STEPS, reach * 1.0005) if reach else 0


def _label(text: str) -> str:
    return printable(text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…")


@lru_cache(maxsize=4096)
def _chance(probability: float, level: int) -> str:
    return MARKS.get(BASES[level], "") + percent(probability)


def _visits(visits: float, level: int) -> str:
    return MARKS.get(BASES[level], "") + amount(visits)
