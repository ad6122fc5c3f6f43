"""What is kept of each method for comparing it: its statements' numbers, and their text without its layout."""

import re
from typing import Any

from msgspec import Struct

from cfgprob import results
from cfgprob.analysis.checks.comments import Comments
from cfgprob.analysis.checks.subjects import Subject, end_column
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.java.parsing.text import COMMENT, LITERAL
from cfgprob.frontends.sites import Statement

RULE = "changed-reach"
_LAYOUT = re.compile(rf"({LITERAL})|{COMMENT}|[\s{{}}]+".encode(), re.DOTALL)


class Row(Struct, eq=False, array_like=True, gc=False):
    result: results.Statement
    end_column: int
    code: str
    key: str
    parent: str  # the key of the statement that it is in
    lead: bytes  # what stands between it and the statement before, such as `else` or a case's label
    is_suppressed: bool


class Outline(Struct, eq=False, array_like=True):
    path: str
    id: str
    calls: float | None
    is_profiled: bool
    rows: list[Row]


class Sketch(Question[list[Outline]]):
    def answer(self, files: list[SolvedFile]) -> list[list[Outline]]:
        return [_outline_file(file) for file in files]

    def answer_type(self) -> Any:
        return list[Outline]


def _outline_file(file: SolvedFile) -> list[Outline]:
    subjects = [Subject(method) for method in file.methods]
    comments = Comments(file.flows, subjects)
    return [Outline(it.source.path, it.flow.id, it.calls, it.is_profiled, _rows(it, comments)) for it in subjects]


def _rows(subject: Subject, comments: Comments) -> list[Row]:
    source, rows, around, done = subject.source, [], list[tuple[Statement, str]](), None
    for statement, result in subject.results.items():
        while around and around[-1][0].end <= statement.start:
            around.pop()
        code, end = subject.head(statement), head_end(subject.method.weights.file, statement)
        key, parent = source.key(code), around[-1][1] if around else ""
        lead = _LAYOUT.sub(rb"\1", source.code[done or statement.start : statement.start])
        is_suppressed = comments.suppress(RULE, result.line, result.column)
        rows.append(Row(result, end_column(source, statement.start, end), code, key, parent, lead, is_suppressed))
        around.append((statement, key))
        done = end
    return rows
