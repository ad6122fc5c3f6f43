"""Boils many files down to what fits on one screen: a few counts, and the statements that stand out.

Each file is summarised where it was solved, and only the summaries are combined. So the results of a large project are
never in memory all at once. `summary.py` writes the outcome for a terminal, and the HTML report shows it in its index.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import nlargest
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec import Struct

from cfgprob.analysis.statements.results import ResultsQuestion
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import arrow_head
from cfgprob.reports.listing import colour_of
from cfgprob.results import File, Method, Statement, ThrowingCall
from cfgprob.wording import MARKS, amount, marked, reach_of

MOST_PER_TOPIC = 5

# The topics under which a statement can stand out, with their titles.
TITLES = {
    "runs": "Run most often (calls × visits)",
    "visits": "Repeated most per call (visits)",
    "throws": "Likeliest to throw (reach)",
    "rare": "Rarest by the profile (reach)",
    "dead": "Cannot run",
}
MEANINGS = ("no branch matters", "counted or stated", "only ran or did not", "guessed")  # of each of `results.BASES`
SPREADS = ("exact", "within 10 points", "wider", "anything from 0% to 100%")  # how far apart the bounds on reach are

_SCORE = attrgetter("score")


class Notable(Struct):
    """A statement that stands out under one topic."""

    score: float  # The highest scores are shown.
    figure: str  # the number that is shown for it
    path: str
    line: int
    code: str
    colour: str


class Summary(Struct):
    # The "files", the "methods", and those that "never ran" and those that "threw"; the statements that are "dead", and
    # those with each basis and each of `SPREADS`.
    counts: dict[str, int]
    notables: dict[str, list[Notable]]  # by topic


class _Candidate(NamedTuple):
    topic: str
    score: float
    figure: str
    code: Statement | ThrowingCall


class SummariseFiles(ResultsQuestion[Summary]):
    """Answers with a summary of each file."""

    def answer(self, files: list[SolvedFile]) -> list[Summary]:
        return [summarise(*pair) for pair in zip(files, self.describe(files), strict=True)]

    def answer_type(self) -> Any:
        return Summary


def summarise(file: SolvedFile, described: File) -> Summary:
    counts = Counter(files=1, methods=len(described.methods))
    candidates: dict[str, list[tuple[_Candidate, Flow, Method]]] = {topic: [] for topic in TITLES}
    for flow, method in zip(file.flows.flows, described.methods, strict=True):
        _count(method, counts)
        for candidate in _find_candidates(method):
            candidates[candidate.topic].append((candidate, flow, method))

    source = file.flows.source
    lines = source.lines() if any(candidates.values()) else []
    notables: dict[str, list[Notable]] = {topic: [] for topic in TITLES}
    for topic, found in candidates.items():
        for (_, score, figure, code), flow, method in nlargest(MOST_PER_TOPIC, found, key=lambda it: it[0].score):
            if isinstance(code, ThrowingCall):
                text = code.when  # The call that throws is often on a later line, so all of it is quoted.
            else:
                text = _head(file.flows, flow, method, code) + lines[code.line - 1][code.column - 1 :]
            notables[topic].append(Notable(score, figure, source.path, code.line, text, colour_of(code)))
    return Summary(dict(counts), notables)


def combine(summaries: Iterable[Summary]) -> tuple[Counter[str], dict[str, list[Notable]]]:
    """Add up the counts, and keep the highest scores under each topic."""
    counts = Counter[str]()
    notables: dict[str, list[Notable]] = {topic: [] for topic in TITLES}
    for summary in summaries:
        counts.update(summary.counts)
        for topic, found in summary.notables.items():
            notables[topic] = nlargest(MOST_PER_TOPIC, notables[topic] + found, key=_SCORE)
    if notables["runs"]:  # Visits per call are only a stand-in, for when no method's calls are known.
        del notables["visits"]
    return counts, notables


def _count(method: Method, counts: Counter[str]) -> None:
    counts["never ran"] += method.calls == 0
    if method.calls and method.endings and method.endings.throws and method.endings.basis not in MARKS:
        counts["threw"] += 1
    for statement in method.statements:
        counts[statement.basis] += 1
        counts["dead"] += _cannot_run(statement)
        if statement.reach_min is not None and statement.reach_max is not None:
            counts[_name_spread(statement.reach_max - statement.reach_min)] += 1


def _cannot_run(statement: Statement) -> bool:
    return statement.reach == 0 and statement.basis == "structure"


def _name_spread(spread: float) -> str:
    exact, narrow, wide, anything = SPREADS
    if spread <= 0:
        return exact
    if spread <= 0.1:
        return narrow
    if spread < 1:
        return wide
    return anything


def _find_candidates(method: Method) -> Iterator[_Candidate]:
    """Yield at most one statement for each topic, so that one hot loop does not fill a whole table."""
    if busiest := _find_busiest(method):
        mark = MARKS.get(busiest.basis, "")
        if method.calls:
            runs = method.calls * busiest.visits
            yield _Candidate("runs", runs, mark + amount(runs), busiest)
        elif method.calls is None and busiest.visits > 1:
            yield _Candidate("visits", busiest.visits, mark + amount(busiest.visits), busiest)

    measured = [statement for statement in method.statements if statement.basis == "profile" and statement.reach]
    throws: list[Statement | ThrowingCall] = [statement for statement in measured if statement.kind == "throw"]
    throws += [call for call in method.throwing_calls if call.basis == "profile" and call.reach]
    if likeliest := max(throws, key=attrgetter("reach"), default=None):
        yield _Candidate("throws", likeliest.reach, marked(likeliest.reach, likeliest.basis), likeliest)
    rarest = min(measured, key=attrgetter("reach"), default=None)
    if rarest and rarest.reach < 0.5:
        yield _Candidate("rare", -rarest.reach, reach_of(rarest), rarest)

    if dead := next(filter(_cannot_run, method.statements), None):
        yield _Candidate("dead", 0, reach_of(dead), dead)


def _find_busiest(method: Method) -> Statement | None:
    """Among equals, any statement is preferred to a `try` or a `do`, whose first line tells the reader nothing."""
    finite = (statement for statement in method.statements if statement.visits < math.inf)
    return max(finite, key=lambda statement: (statement.visits, statement.kind not in ("try", "do")), default=None)


def _head(file: FileFlows, flow: Flow, method: Method, statement: Statement) -> str:
    """Return the `case EMPTY -> ` of `case EMPTY -> 0`, as the bare value would mean nothing. Likewise for a lambda."""
    if statement.kind not in ("arm", "lambda"):
        return ""
    head = arrow_head(file, flow.statements[method.statements.index(statement)])
    return file.source.quote(head.start, head.end) + " -> "
