"""Code actions: state an expectation for a statement, and give a branch its probability."""

import math
from collections.abc import Iterator

from lsprotocol.types import CodeAction, CodeActionKind, Command, Position, Range, TextEdit, WorkspaceEdit

from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import LOOPS, Condition, Statement
from cfgprob.lsp.documents import Analysis
from cfgprob.profiles.importers.layout import is_open
from cfgprob.profiles.matching.sites import Sites
from cfgprob.wording import shorten

KIND = CodeActionKind.Refactor
SET_BRANCH = "cfgprob.setBranch"
_CEILINGS = (0, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 40, 50)  # in percent
_FLOORS = (100, 99.9, 99, 95, 90, 80, 70, 60, 50)


def find_actions(analysis: Analysis, uri: str, position: Position) -> list[CodeAction]:
    if not (found := analysis.statement_at(position)):
        return []
    method, statement = found
    actions = []
    for bound in _suggest_bounds(*method.numbers(statement)[:2]):
        if edit := _write_comment(analysis, method, statement, f"cfgprob: {bound}"):
            actions.append(CodeAction(f"Expect {bound}", KIND, edit=WorkspaceEdit({uri: [edit]})))
    sites = Sites(analysis.file.flows.source, method.flow)
    for branch in _own_conditions(method, statement) if uri.startswith("file:") else ():
        (when, nth), key = sites.name(branch), "iterations" if branch.kind in LOOPS else "probability"
        title = f"Set the {key} of `{shorten(when)}` in the profile"
        argument = {"uri": uri, "method": method.flow.id, "when": when, "nth": nth, "key": key}
        actions.append(CodeAction(title, KIND, command=Command(title, SET_BRANCH, arguments=[argument])))
    return actions


def _suggest_bounds(reach: float, visits: float) -> Iterator[str]:
    """Round ones that hold today: rare code is to stay rare, and likely code likely."""
    share = round(reach * 100, 11)
    if share <= 50:
        yield f"reach <= {next(each for each in _CEILINGS if each >= share and (each or not reach))}%"
    else:
        yield f"reach >= {next(each for each in _FLOORS if each <= share)}%"
    if reach * (1 + 1e-9) < visits < 1e15:
        unit = 10 ** max(math.floor(math.log10(visits)), 0)
        yield f"visits <= {math.ceil(visits * (1 - 1e-13) / unit) * unit}"


def _write_comment(analysis: Analysis, method: Solved, statement: Statement, text: str) -> TextEdit | None:
    """Above the line for its first statement, and else right behind. None where a comment would mean another one."""
    source, lines = analysis.file.flows.source, analysis.lines
    line, column = source.locate(statement.start)
    before = lines[line][: column - 1]
    beside = [
        (each, it) for each in analysis.file.methods for it in each.flow.statements if source.line(it.start) == line
    ]
    earlier = [owner for owner, each in beside if each.start < statement.start]
    if not earlier and '"""' not in before and "*/" not in before:
        indentation, start = before[: len(before) - len(before.lstrip())], Position(line - 1, 0)
        return TextEdit(Range(start, start), f"{indentation}// {text}{lines.newline}")
    end = head_end(method.weights.file, statement)
    has_inner = any(owner is method and statement.start < each.start < end for owner, each in beside)
    if has_inner or source.line(end) != line or any(owner.flow.start < method.flow.start for owner in earlier):
        return None
    return TextEdit(analysis.span(end, end), f" /* {text} */")


def _own_conditions(method: Solved, statement: Statement) -> Iterator[Condition]:
    """Those that are in no statement inside this one."""
    inside = [each for each in method.flow.statements if statement.start < each.start < statement.end]
    for branch in method.flow.all_branches():
        if not (isinstance(branch, Condition) and is_open(branch) and branch.kind != "assert"):
            continue
        at = branch.start
        if statement.start <= at < statement.end and not any(each.start <= at < each.end for each in inside):
            yield branch
