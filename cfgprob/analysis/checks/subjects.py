"""A solved method as the rules see it: each statement with its numbers, its text and the way to it."""

from functools import cached_property

from cfgprob import results
from cfgprob.analysis.checks.findings import Cause, Finding
from cfgprob.analysis.statements.results import describe_method
from cfgprob.analysis.why.paths import LikeliestPaths
from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import Statement
from cfgprob.frontends.source import Source
from cfgprob.profiles.format.model import Basis
from cfgprob.wording import MARKS, percent, plural, say_decision

MOST_CAUSES = 4


class Subject:
    def __init__(self, method: Solved) -> None:
        self.method, self.flow, self.source = method, method.flow, method.weights.file.source
        self.calls = method.weights.facts.calls

    @cached_property
    def results(self) -> dict[Statement, results.Statement]:
        return dict(zip(self.flow.statements, describe_method(self.method).statements, strict=True))

    @cached_property
    def is_profiled(self) -> bool:
        """Whether a profile says that it runs."""
        facts = self.method.weights.facts
        if facts.calls is not None:
            return facts.calls > 0
        return any(entry.basis == Basis.PROFILE for entry in (*facts.branches.values(), *facts.throws.values()))

    def head(self, statement: Statement) -> str:
        """Its own text on one line, without the statements inside it."""
        return self.source.quote(statement.start, head_end(self.method.weights.file, statement))

    def say_calls(self) -> str:
        return plural(self.calls, "call") if self.calls else "calls"

    def finding(self, rule: str, level: str, statement: Statement, message: str, value: float | None) -> Finding:
        result = self.results[statement]
        return Finding(
            rule=rule,
            level=level,
            path=self.source.path,
            line=result.line,
            column=result.column,
            end_column=end_column(self.source, statement.start, statement.end),
            message=message,
            method=self.flow.id,
            code=self.head(statement),
            value=value,
            basis=result.basis,
            causes=self._causes(statement) if result.basis != "structure" else [],
        )

    def _causes(self, statement: Statement) -> list[Cause]:
        """Of a long path, the least likely decisions."""
        route, _ = self._routes.route(statement)
        kept = sorted(sorted(range(len(route)), key=lambda at: (route[at].probability, -at))[:MOST_CAUSES])
        return [
            Cause(each.line, f"{say_decision(each)}: {MARKS.get(each.basis, '')}{percent(each.probability)}")
            for each in map(route.__getitem__, kept)
        ]

    @cached_property
    def _routes(self) -> LikeliestPaths:
        return LikeliestPaths(self.method)


def end_column(source: Source, start: int, end: int) -> int:
    """Of a stretch of code, or of its first line."""
    (line, column), (last, after) = source.locate(start), source.locate(end)
    if last == line:
        return after
    return column + len(source.text[source.index(start) : source.line_starts[line]].rstrip())
