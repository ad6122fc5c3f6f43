"""Sorts another tool's findings by how many calls reach their lines, and writes that order back into its log.

Each finding also gets a *rank* from 0 to 100, which is SARIF's field for priority. Without recorded calls, the rank
is the reach in percent. With them it is on a logarithmic scale, since calls differ by many powers of ten: findings
that 999, 99 and 9 calls reach get log(1000), log(100) and log(10) as shares of log(1000), so 100, 66.7 and 33.3.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from cfgprob.analysis.ranking.locating import NO_CODE, NO_LINE, Locate, Located, Placed, Position, Sources
from cfgprob.analysis.ranking.log import Json, Log, Result
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

_SEVERITY_ORDER = {"error": 0, "warning": 1, "note": 2, "none": 3}  # the values of a SARIF result's `level`


class Ranked(NamedTuple):
    result: Result  # the tool's finding
    placed: Placed  # the code that it was matched to
    rank: float  # from 0 to 100


class Ranking(NamedTuple):
    ranked: list[Ranked]  # likeliest first
    unplaced: list[tuple[Result, str]]  # the findings that match no code, each with the reason, in the log's order
    has_calls: bool  # a profile gives the calls of at least one method with a finding


class Ranker:
    """Ranks a log's findings. The caller asks `question` of `project`, and hands the answers to `rank`."""

    def __init__(self, log: Log, project: Project) -> None:
        self._log = log
        self._find_file = cache(Sources(project.files, project.encoding).find)
        positions: dict[str, set[Position]] = {}
        for result in log.results:
            file = self._find_file(result.path)
            if isinstance(file, JavaFile) and result.line:
                positions.setdefault(file.path, set()).add(Position(result.line, result.column))
        with_findings = [file for file in project.files if file.path in positions]
        self.project = project.part(with_findings, project.files)  # No other file needs to be analysed.
        self.project.problems = project.problems
        self.question = Locate(positions)

    def rank(self, answers: Iterable[Located]) -> Ranking:
        code_by_path = {answer.path: answer.code_at for answer in answers}
        matched: list[tuple[Result, Placed]] = []
        unmatched: list[tuple[Result, str]] = []
        for result in self._log.results:
            code_or_reason = self._match(result, code_by_path)
            if isinstance(code_or_reason, Placed):
                matched.append((result, code_or_reason))
            else:
                unmatched.append((result, code_or_reason))
        matched.sort(key=lambda pair: _priority(*pair))

        has_calls = any(code.calls is not None for _, code in matched)
        most_runs = max((code.runs for _, code in matched), default=0.0)
        ranked = [Ranked(result, code, _rank(code, has_calls, most_runs)) for result, code in matched]
        return Ranking(ranked, unmatched, has_calls)

    def _match(self, result: Result, code_by_path: dict[str, dict[Position, Placed]]) -> Placed | str:
        """Return the code that a finding is about, or else the reason why none was found."""
        if not result.path:
            return NO_LINE
        file_or_reason = self._find_file(result.path)
        if isinstance(file_or_reason, str):
            return file_or_reason
        if not result.line:
            return NO_LINE
        code_at = code_by_path.get(file_or_reason.path, {})  # A file that could not be read has no answer.
        return code_at.get(Position(result.line, result.column), NO_CODE)


def _priority(result: Result, code: Placed) -> tuple[float, float, int]:
    """Return the key to sort by: most runs first, then greatest reach, then the tool's own severity."""
    severity = _SEVERITY_ORDER.get(str(result.json.get("level")), _SEVERITY_ORDER["warning"])  # SARIF's default
    return -code.runs, -code.result.reach, severity


def _rank(code: Placed, has_calls: bool, most_runs: float) -> float:
    if not has_calls:
        share = code.result.reach
    elif most_runs == 0:  # None of the findings' lines ever runs.
        share = 0.0
    else:
        share = math.log1p(code.runs) / math.log1p(most_runs)
    return float(f"{100 * min(share, 1):.6g}")  # More digits would show nothing but rounding.


def sorted_log(log: Log, ranking: Ranking) -> Json:
    """Return a copy of the log in which each run's results are sorted and ranked. The unmatched ones come last."""
    results_by_run: list[list[Json]] = [[] for _ in log.json["runs"]]
    for ranked in ranking.ranked:
        results_by_run[ranked.result.run].append(_with_rank(ranked))
    unmatched_by_run: Counter[int] = Counter()
    for result, _ in ranking.unplaced:
        results_by_run[result.run].append(result.json)
        unmatched_by_run[result.run] += 1

    runs = []
    for index, run in enumerate(log.json["runs"]):
        results = results_by_run[index]
        if results:
            counts = {"ranked": len(results) - unmatched_by_run[index], "unplaced": unmatched_by_run[index]}
            runs.append({**_with_our_properties(run, counts), "results": results})
        else:
            runs.append(run)
    return {**log.json, "runs": runs}


def _with_rank(ranked: Ranked) -> Json:
    """Return a result's JSON with our rank and the figures behind it. A rank of the tool's is kept as `toolRank`."""
    given = ranked.result.json
    code = ranked.placed
    ours: Json = {"reach": code.result.reach, "basis": code.result.basis, "method": code.method}
    if code.calls is not None:
        ours["calls"] = code.calls
    # If the log has been through `cfgprob rank` before, its `rank` is ours, and the tool's has been moved already.
    earlier = (given.get("properties") or {}).get("cfgprob")
    tool_rank = earlier.get("toolRank") if isinstance(earlier, dict) else given.get("rank")
    if tool_rank is not None:
        ours["toolRank"] = tool_rank
    return {**_with_our_properties(given, ours), "rank": ranked.rank}


def _with_our_properties(holder: Json, ours: Json) -> Json:
    """Return a copy of a run or a result, with `ours` as `properties.cfgprob`."""
    properties = holder.get("properties") or {}
    return {**holder, "properties": {**properties, "cfgprob": ours}}
