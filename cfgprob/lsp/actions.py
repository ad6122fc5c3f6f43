"""Code actions: the edits that an editor offers for the statement under the cursor.

One kind writes an expectation as a comment, such as `// cfgprob: reach <= 5%`, which `cfgprob check` then holds the
code to. The other states a branch's probability in the profile; `profile_edits.py` carries that one out.
"""

import math
from collections.abc import Iterator

from lsprotocol.types import CodeAction, CodeActionKind, Command, Position, Range, TextEdit, WorkspaceEdit

from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.features.editing import line_starts_inside_text
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import LOOPS, Condition, Statement
from cfgprob.lsp.documents import Analysis
from cfgprob.profiles.matching.sites import Sites
from cfgprob.wording import shorten

KIND = CodeActionKind.Refactor
SET_BRANCH = "cfgprob.setBranch"  # the command that the editor sends back when the user picks the second kind

# The round numbers that an expectation may use, in percent, tightest first.
_CEILINGS = (0.01, 0.1, 1, 2, 5, 10, 20, 30, 40, 50)
_FLOORS = (100, 99.9, 99, 95, 90, 80, 70, 60, 50)
_MOST_VISITS = 1e15  # a float cannot hold larger whole numbers exactly


def find_actions(analysis: Analysis, uri: str, position: Position) -> list[CodeAction]:
    found = analysis.statement_at(position)
    if not found:
        return []
    method, statement = found
    actions = list(_offer_expectations(analysis, uri, method, statement))
    if uri.startswith("file:"):  # Only a file on disk belongs to a project that can have a profile.
        actions += _offer_profile_entries(analysis, uri, method.flow, statement)
    return actions


def _offer_expectations(analysis: Analysis, uri: str, method: Solved, statement: Statement) -> Iterator[CodeAction]:
    reach, visits, _ = method.numbers(statement)
    for expectation in _suggest_expectations(reach, visits):
        if edit := _write_comment(analysis, method.flow, statement, f"cfgprob: {expectation}"):
            yield CodeAction(f"Expect {expectation}", KIND, edit=WorkspaceEdit({uri: [edit]}))


def _suggest_expectations(reach: float, visits: float) -> Iterator[str]:
    """Yield round expectations that hold today: rare code is to stay rare, and likely code likely.

    A reach of 3.2% gives `reach <= 5%`, and 97% gives `reach >= 95%`. With 42 visits there is `visits <= 50` too.
    """
    in_percent = round(reach * 100, 11)  # so that 5.000000000000001% is offered 5%
    if reach == 0:
        yield "reach <= 0%"
    elif in_percent <= 50:
        yield f"reach <= {next(ceiling for ceiling in _CEILINGS if ceiling >= in_percent)}%"
    else:
        yield f"reach >= {next(floor for floor in _FLOORS if floor <= in_percent)}%"
    repeats = visits > reach * (1 + 1e-9)
    if repeats and visits < _MOST_VISITS:
        leading_digit = 10 ** max(math.floor(math.log10(visits)), 0)
        without_rounding_error = visits * (1 - 1e-13)
        yield f"visits <= {math.ceil(without_rounding_error / leading_digit) * leading_digit}"


def _write_comment(analysis: Analysis, flow: Flow, statement: Statement, text: str) -> TextEdit | None:
    """Return the edit that adds a comment about a statement, or None if any comment would be read as another's."""
    file, lines = analysis.file.flows, analysis.lines
    line, column = file.source.locate(statement.start)
    on_line = {each: it for it in file.flows for each in it.statements if file.source.line(each.start) == line}
    earlier = [each for each in on_line if each.start < statement.start]

    # A comment on a line of its own is about the first statement below it.
    if not earlier and not line_starts_inside_text(file, statement):
        before = lines[line][: column - 1]
        indentation = before[: len(before) - len(before.lstrip())]
        line_start = Position(line - 1, 0)
        return TextEdit(Range(line_start, line_start), f"{indentation}// {text}{lines.newline}")

    # Otherwise it goes right behind the statement, or behind its head if it has a body.
    end = head_end(file, statement)
    if file.source.line(end) != line:
        return None
    if any(on_line[each] is flow and statement.start < each.start < end for each in on_line):
        return None  # It would be about a statement inside this one.
    if any(on_line[each].start < flow.start for each in earlier):
        return None  # This is in a lambda, and it would be about the statement that holds the lambda.
    return TextEdit(analysis.span(end, end), f" /* {text} */")


def _offer_profile_entries(analysis: Analysis, uri: str, flow: Flow, statement: Statement) -> Iterator[CodeAction]:
    sites = Sites(analysis.file.flows.source, flow)
    for branch in flow.all_branches():
        if not isinstance(branch, Condition) or branch.kind == "assert":
            continue
        if isinstance(branch.first_operand, bool):  # Constants decide it.
            continue
        if flow.statement_around(branch) is not statement:
            continue
        when, nth = sites.name(branch)
        key = "iterations" if branch.kind in LOOPS else "probability"
        title = f"Set the {key} of `{shorten(when)}` in the profile"
        request = {"uri": uri, "method": flow.id, "when": when, "nth": nth, "key": key}
        yield CodeAction(title, KIND, command=Command(title, SET_BRANCH, arguments=[request]))
