"""Reduces each solved method to an *outline*: its statements' numbers, and the text by which they can be recognised.

`pairing.py` and `comparing.py` work on outlines alone. Unlike graphs, outlines are small and can be cached.
"""

from typing import Any

from msgspec import Struct

from cfgprob import results
from cfgprob.analysis.checks.comments import Comments
from cfgprob.analysis.checks.subjects import Subject, end_column
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.java.features.shapes import tokens_between
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import Statement

RULE = "changed-reach"  # the rule that `diff` applies


class StatementOutline(Struct, eq=False, array_like=True, gc=False):
    """One statement. For the `return` in `switch (n) { case 1: return 0; }`, the last three texts are:

    key "return0;", parent_key "switch(n)", lead "case1:"
    """

    result: results.Statement  # its location and numbers
    end_column: int  # just after its own text, for marking a finding
    is_suppressed: bool  # a comment exempts it from the rule
    code: str  # its own text on one line, for people to read
    key: str  # the same without its layout
    parent_key: str  # the key of the statement that it is in, if any
    lead: str  # what stands between it and the statement before, such as `else` or a case's label


class MethodOutline(Struct, eq=False, array_like=True):
    path: str
    id: str  # such as shop.Cart.add(Item,int)
    calls: float | None  # None if no profile gives them
    is_profiled: bool  # a profile shows that it runs
    statements: list[StatementOutline]  # in source order


class OutlineMethods(Question[list[MethodOutline]]):
    """Asks for the outlines of all the methods of each file."""

    def answer(self, files: list[SolvedFile]) -> list[list[MethodOutline]]:
        return [_outline_file(file) for file in files]

    def answer_type(self) -> Any:
        return list[MethodOutline]


def _outline_file(file: SolvedFile) -> list[MethodOutline]:
    subjects = [Subject(method) for method in file.methods]
    comments = Comments(file.flows, subjects)
    return [_outline_method(subject, comments) for subject in subjects]


def _outline_method(subject: Subject, comments: Comments) -> MethodOutline:
    source = subject.source
    outlines: dict[Statement, StatementOutline] = {}
    enclosing: list[Statement] = []  # the statements around the current one, outermost first
    previous_end = None  # where the own text of the statement before it ends
    for statement, result in subject.results.items():
        while enclosing and enclosing[-1].end <= statement.start:
            enclosing.pop()
        code = subject.head(statement)
        end = head_end(subject.file, statement)
        outlines[statement] = StatementOutline(
            result=result,
            end_column=end_column(source, statement.start, end),
            is_suppressed=comments.suppresses(RULE, result.line, result.column),
            code=code,
            key=source.key(code),
            parent_key=outlines[enclosing[-1]].key if enclosing else "",
            lead="" if previous_end is None else _read_lead(subject, previous_end, statement.start),
        )
        enclosing.append(statement)
        previous_end = end
    return MethodOutline(source.path, subject.flow.id, subject.calls, subject.is_profiled, list(outlines.values()))


def _read_lead(subject: Subject, start: int, end: int) -> str:
    """Return the code between two statements, without layout, comments, or braces, which are often optional."""
    if not subject.source.code[start:end].strip(b"{} \t\r\n"):  # This only saves work: most statements have no lead.
        return ""
    tokens = tokens_between(subject.file, subject.flow, start, end)
    return "".join(token.text for token in tokens if token.text not in ("{", "}"))
