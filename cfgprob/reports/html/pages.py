"""Turns one solved file into the rows of its page. `rows.py` says what they hold."""

import math
from bisect import bisect_right
from functools import lru_cache

from msgspec.json import encode

from cfgprob import results
from cfgprob.analysis.statements.exceptions import find_throwing_calls
from cfgprob.analysis.statements.results import ResultsQuestion
from cfgprob.analysis.why.paths import LikeliestPaths, Turn
from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.sites import LOOPS, Statement
from cfgprob.profiles.format.model import Basis
from cfgprob.reports.drawing import draw
from cfgprob.reports.highlights import summarise
from cfgprob.reports.html.rows import (
    NONE,
    ArrowRow,
    BoxRow,
    ConditionRow,
    IndexRow,
    MethodRow,
    Page,
    StatementRow,
    ThrowRow,
    TurnRow,
)
from cfgprob.results import BASES
from cfgprob.wording import (
    MARKS,
    NOT_RUN,
    amount,
    is_not_run,
    marked,
    percent,
    printable,
    reach_of,
    say_calls,
    say_decision,
    say_throws,
    share_thrown,
)

LONGEST_LABEL = 80
_SHADE_LIMITS = (0.01, 0.1, 0.5, 0.9)  # where one shade ends and the next begins. Reach 0 has a shade of its own.
# A reach is shown to three digits, so 49.98% reads "50%". Multiplied by this, it gets the shade of 50% too.
_ROUNDING_ALLOWANCE = 1.0005
_SHADE_COUNT = len(_SHADE_LIMITS) + 2
_BASIS_NUMBERS = {name: number for number, name in enumerate(BASES)}


class MakePages(ResultsQuestion[Page]):
    """Makes each file's page. A page holds the whole source, so it has no `answer_type` and is never cached."""

    def answer(self, files: list[SolvedFile]) -> list[Page]:
        return [_page(*pair) for pair in zip(files, self.describe(files), strict=True)]


def _page(file: SolvedFile, described: results.File) -> Page:
    source = file.flows.source
    methods = [_method(*pair) for pair in zip(file.methods, described.methods, strict=True)]
    content = {
        "path": printable(source.path),
        "text": source.text,
        "methods": methods,
        "problems": [printable(str(problem)) for problem in file.problems],
    }
    return Page(source.path, encode(content), [method.index_row for method in methods], summarise(file, described))


def _method(method: Solved, described: results.Method) -> MethodRow:
    flow = method.flow
    index = method.source.index
    turns, last_turns = _turns(method)
    statements = [
        _statement(index(site.start), index(site.end), result, turn, described.calls)
        for site, result, turn in zip(flow.statements, described.statements, last_turns, strict=True)
    ]
    index_row = _index_row(method, described, statements)
    boxes, arrows = _drawing(method)
    conditions = _conditions(described)
    calls = ", ".join(say_calls(described.calls, described.endings))
    start, end = index(flow.start), index(flow.end)
    return MethodRow(
        index_row, flow.kind, start, end, statements, turns, conditions, boxes, arrows, calls, _throwing(method)
    )


def _throwing(method: Solved) -> list[ThrowRow]:
    rows = []
    for point, call in find_throwing_calls(method).items():
        statement = method.flow.statement_around(point)
        position = method.flow.statements.index(statement) if statement else NONE
        origin = ("caught in this method; " if call.caught else "") + call.origin
        rows.append(ThrowRow(call.line, position, _label(call.when), printable(say_throws(call)), printable(origin)))
    return rows


def _statement(start: int, end: int, result: results.Statement, turn: int, calls: float | None) -> StatementRow:
    basis = _BASIS_NUMBERS[result.basis]
    reach = reach_of(result) if result.unseen_in or result.approximate else _probability(result.reach, basis)
    visits = "" if result.visits == result.reach else _visits(result.visits, basis)
    bounds = None
    if result.reach_min is not None and result.reach_max is not None:
        bounds = result.reach_min, result.reach_max, f"{percent(result.reach_min)} to {percent(result.reach_max)}"
    if is_not_run(result, calls):
        return StatementRow(start, end, result.kind, 0, NOT_RUN, "", _shade(0), basis, turn, None, if_called=reach)
    return StatementRow(start, end, result.kind, result.reach, reach, visits, _shade(result.reach), basis, turn, bounds)


def _conditions(described: results.Method) -> list[ConditionRow]:
    """Switches and for-each loops are left out, as they have no condition of which to say how often it is true."""
    rows = []
    for branch in described.branches:
        if branch.probability is not None and branch.kind != "foreach":
            basis = _BASIS_NUMBERS[branch.basis]
            text = _probability(branch.probability, basis)
            if branch.kind in LOOPS and branch.kind != "do":  # The panel shows its first and later tests apart.
                text += " of all tests"
            rows.append(ConditionRow(branch.line, _label(branch.when), text, basis))
    return rows


def _index_row(method: Solved, described: results.Method, rows: list[StatementRow]) -> IndexRow:
    file = method.file
    name = printable(described.id.removeprefix(file.package + "."))
    line, column = file.source.locate(method.flow.name_start)
    index_row = IndexRow(
        name, line, column, described.calls, [0] * _SHADE_COUNT, [0] * len(BASES), 1, "", 0, "", None, ""
    )
    if described.calls == 0:
        index_row.throws_text = NOT_RUN
    elif described.endings:
        index_row.throws = described.endings.throws
        index_row.throws_text = share_thrown(described.endings)
    if not rows:
        return index_row
    for row in rows:
        index_row.shades[row.shade] += 1
        index_row.bases[row.basis] += 1
    lowest = min(rows, key=lambda row: row.reach)
    index_row.lowest = lowest.reach
    index_row.lowest_text = lowest.reach_text
    if described.calls == 0:
        index_row.busiest_text = NOT_RUN
        return index_row
    busiest = max(described.statements, key=lambda statement: statement.visits)
    index_row.busiest = busiest.visits if busiest.visits < math.inf else None
    index_row.busiest_text = _visits(busiest.visits, _BASIS_NUMBERS[busiest.basis])
    return index_row


def _turns(method: Solved) -> tuple[list[TurnRow], list[int]]:
    """Return the turns of all the likeliest paths, and for each statement the position of its last turn.

    A statement that every call must run needs no path to explain it.
    """
    statements = method.flow.statements
    are_certain = [reach == 1 and basis == Basis.STRUCTURE for reach, _, basis in map(method.numbers, statements)]
    if all(are_certain):
        return [], [NONE] * len(statements)
    paths = LikeliestPaths(method)
    rows: list[TurnRow] = []
    positions: dict[Turn | None, int] = {None: NONE}
    last_turns = []
    for statement, is_certain in zip(statements, are_certain, strict=True):
        last = None if is_certain else paths.last_turn(statement)
        new_turns = []  # the end of its path, back to where that leaves an earlier statement's path
        turn = last
        while turn and turn not in positions:
            new_turns.append(turn)
            turn = turn.before
        for turn in reversed(new_turns):
            positions[turn] = len(rows)
            rows.append(_turn(turn, positions[turn.before]))
        last_turns.append(positions[last])
    return rows, last_turns


def _turn(turn: Turn, before: int) -> TurnRow:
    decision = turn.decision
    basis = _BASIS_NUMBERS[decision.basis]
    return TurnRow(
        before=before,
        line=decision.line,
        column=decision.column,
        words=printable(say_decision(decision)),
        outcome=_label(decision.outcome),
        probability=decision.probability,
        text=_probability(decision.probability, basis),
        basis=basis,
        origin=printable(decision.origin),
        so_far=_probability(turn.probability, Basis.STRUCTURE),
    )


def _drawing(method: Solved) -> tuple[list[BoxRow], list[ArrowRow]]:
    boxes, arrows = draw(method)
    source = method.source
    statement_positions: dict[Statement | None, int] = {None: NONE}
    statement_positions.update((statement, position) for position, statement in enumerate(method.flow.statements))
    box_rows = []
    for box in boxes:
        start = NONE if box.start is None else source.index(box.start)
        statement = statement_positions[box.statement]
        reach = method.reach[box.vertex]
        reach_text = _probability(reach, method.bases[box.vertex])
        if box.statement in method.approximate:
            reach_text = marked(reach, BASES[method.bases[box.vertex]], approximate=True)
        if reach and method.weights.facts.calls == 0:
            reach, reach_text = 0, NOT_RUN
        box_rows.append(BoxRow(box.shape, _label(box.text), start, statement, _shade(reach), reach_text))

    box_positions = {box.vertex: position for position, box in enumerate(boxes)}
    arrow_rows = []
    for arrow in arrows:
        ends = box_positions[arrow.source], box_positions[arrow.target]
        text = _probability(arrow.probability, arrow.basis) if arrow.outcome else ""
        arrow_rows.append(ArrowRow(*ends, _label(arrow.outcome), arrow.probability, text, arrow.basis))
    return box_rows, arrow_rows


def _shade(reach: float) -> int:
    """Go by the figure as it is shown, so that two statements of "50%" never differ in shade by a rounding error."""
    if reach == 0:
        return 0
    return 1 + bisect_right(_SHADE_LIMITS, reach * _ROUNDING_ALLOWANCE)


def _label(text: str) -> str:
    return printable(text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…")


@lru_cache(maxsize=4096)  # The same few probabilities come up all the time.
def _probability(probability: float, basis: int) -> str:
    return MARKS.get(BASES[basis], "") + percent(probability)


def _visits(visits: float, basis: int) -> str:
    return MARKS.get(BASES[basis], "") + amount(visits)
