"""A solved method in the form that the rules need: each statement's numbers, its text, and the path that leads to it.

`diff`, `rank` and the language server read methods through this too.
"""

from functools import cached_property

from cfgprob import results
from cfgprob.analysis.checks.findings import Cause, Finding
from cfgprob.analysis.statements.exceptions import find_throwing_calls
from cfgprob.analysis.statements.results import describe_method
from cfgprob.analysis.why.paths import LikeliestPaths
from cfgprob.engine.batch import Solved
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import Statement, ThrowPoint
from cfgprob.frontends.source import Source
from cfgprob.profiles.format.model import Basis
from cfgprob.results import ThrowingCall
from cfgprob.wording import marked, plural, say_decision

MOST_CAUSES = 4  # of one finding, so that it can be taken in at a glance


class Subject:
    """A method that is being judged. Most methods have no finding, so nothing is worked out until it is asked for."""

    def __init__(self, method: Solved) -> None:
        self.method = method
        self.flow = method.flow
        self.file = method.file  # the graphs of the whole file that it is in
        self.source = self.file.source
        self.calls = method.weights.facts.calls  # how often a profile saw it called; None if no profile tells

    @cached_property
    def results(self) -> dict[Statement, results.Statement]:
        """The numbers of each statement, as `analyze` reports them, in source order."""
        return dict(zip(self.flow.statements, describe_method(self.method).statements, strict=True))

    @cached_property
    def throwing_calls(self) -> dict[ThrowPoint, ThrowingCall]:
        """The code that throws according to the profile, without being a `throw`."""
        return find_throwing_calls(self.method)

    @cached_property
    def is_profiled(self) -> bool:
        """Whether a profile shows that the method runs: by its calls, or else by a measured entry."""
        if self.calls is not None:
            return self.calls > 0
        facts = self.method.weights.facts
        return any(entry.basis == Basis.PROFILE for entry in (*facts.branches.values(), *facts.throws.values()))

    @property
    def is_bare_lambda(self) -> bool:
        """Whether it is a lambda such as `x -> x.name()`. A recording does not count those, and none is missed."""
        return self.calls is None and not self.flow.branches and [it.kind for it in self.flow.statements] == ["lambda"]

    def has_fewer_calls_than(self, needed: float) -> bool:
        """Return whether too few calls were recorded. That is never so if no profile gives their number."""
        return self.calls is not None and self.calls < needed

    def head(self, statement: Statement) -> str:
        """Return a statement's own text on one line, without the statements inside it: `if (a)` for `if (a) f();`."""
        return self.source.quote(statement.start, head_end(self.file, statement))

    def say_calls(self) -> str:
        """Return the words that follow "30% of" in a message: "1,000 calls", or just "calls"."""
        return plural(self.calls, "call") if self.calls else "calls"

    def finding(self, rule: str, severity: str, statement: Statement, message: str, value: float | None) -> Finding:
        """Return a finding at one of the method's statements. `value` is the figure that the rule judged."""
        result = self.results[statement]
        return Finding(
            rule=rule,
            level=severity,
            path=self.source.path,
            line=result.line,
            column=result.column,
            end_column=end_column(self.source, statement.start, statement.end),
            message=message,
            method=self.flow.id,
            code=self.head(statement),
            value=value,
            basis=result.basis,
            causes=self.causes(statement) if result.basis != "structure" else [],
        )

    def causes(self, site: Statement | ThrowPoint) -> list[Cause]:
        """Return the decisions on the likeliest path to some code, in the order in which they are made.

        Of a long path, the least likely decisions are kept, since they tell most. Between equals, the later one is.
        """
        turn = self._paths.last_turn(site)
        decisions = turn.decisions() if turn else []
        by_interest = sorted(range(len(decisions)), key=lambda position: (decisions[position].probability, -position))
        causes = []
        for position in sorted(by_interest[:MOST_CAUSES]):
            decision = decisions[position]
            probability = marked(decision.probability, decision.basis)
            causes.append(Cause(decision.line, f"{say_decision(decision)}: {probability}"))
        return causes

    @cached_property
    def _paths(self) -> LikeliestPaths:
        return LikeliestPaths(self.method)


def end_column(source: Source, start: int, end: int) -> int:
    """Return the column just after a stretch of code. If it has several lines, only the first counts."""
    start_line, start_column = source.locate(start)
    end_line, column_after = source.locate(end)
    if end_line == start_line:
        return column_after
    next_line_start = source.line_starts[start_line]  # Lines count from 1, so this is the line after.
    first_line = source.text[source.index(start) : next_line_start]
    return start_column + len(first_line.rstrip())
