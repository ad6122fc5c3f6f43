"""Sorts another tool's findings by how many calls reach their lines, and writes that order back into its log.

Each finding also gets a *rank* from 0 to 100, which is SARIF's field for priority. Without recorded calls, the rank
is the reach in percent. With them it is on a logarithmic scale, since calls differ by many powers of ten: findings
that 999, 99 and 9 calls reach get log(1000), log(100) and log(10) as shares of log(1000), so 100, 66.7 and 33.3.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from cfgprob.analysis.ranking.locating import NO_CODE, NO_LINE, PAST_THE_END, Located, LocateFindings, Placed, Sources
from cfgprob.analysis.ranking.log import Log, Result
from cfgprob.analysis.ranking.members import Json
from cfgprob.analysis.ranking.regions import Position, Region, Text, fit_tab_width
from cfgprob.frontends.problems import InputError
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
    dismissed: list[Result]  # the results that are no problem to work on, in the log's order
    is_complete: bool  # no run failed, or keeps its findings in another file


class Ranker:
    """Ranks a log's findings. The caller asks `question` of `project`, and hands the answers to `rank`."""

    def __init__(self, log: Log, project: Project) -> None:
        self._log = log
        self._open = [result for result in log.results if not result.dismissal]
        self._find_file = cache(Sources(project.files, project.encoding).find)
        files: dict[Result, JavaFile] = {}
        for result in self._open:
            file = self._find_file(result.path)
            if isinstance(file, JavaFile) and result.region.has_start:
                files[result] = file
        self._positions = _find_positions(log, files, project.encoding)
        positions: dict[str, set[Position]] = {file.path: set() for file in files.values()}
        for result, position in self._positions.items():
            if position:
                positions[files[result].path].add(position)
        with_findings = [file for file in project.files if file.path in positions]
        self.project = project.part(with_findings, project.files)  # No other file needs to be analysed.
        self.project.problems = project.problems
        self.question = LocateFindings(positions)

    def rank(self, answers: Iterable[Located]) -> Ranking:
        code_by_path = {answer.path: answer.code_at for answer in answers}
        matched: list[tuple[Result, Placed]] = []
        unmatched: list[tuple[Result, str]] = []
        for result in self._open:
            code_or_reason = self._match(result, code_by_path)
            if position := self._positions.get(result):
                result = replace(result, line=position.line)
            if isinstance(code_or_reason, Placed):
                matched.append((result, code_or_reason))
            else:
                unmatched.append((result, code_or_reason))
        matched.sort(key=lambda pair: _priority(*pair))

        has_calls = any(code.calls is not None for _, code in matched)
        most_runs = max((code.runs for _, code in matched), default=0.0)
        ranked = [Ranked(result, code, _rank(code, has_calls, most_runs)) for result, code in matched]
        dismissed = [result for result in self._log.results if result.dismissal]
        return Ranking(ranked, unmatched, has_calls, dismissed, is_complete=not self._log.failures)

    def _match(self, result: Result, code_by_path: dict[str, dict[Position, Placed]]) -> Placed | str:
        """Return the code that a finding is about, or else the reason why none was found."""
        if not result.path:
            return NO_LINE
        file_or_reason = self._find_file(result.path)
        if isinstance(file_or_reason, str):
            return file_or_reason
        if not result.region.has_start:
            return NO_LINE
        if result not in self._positions:  # The file could not be read, and a warning says why.
            return NO_CODE
        position = self._positions[result]
        if position is None:
            return PAST_THE_END
        return code_by_path.get(file_or_reason.path, {}).get(position, NO_CODE)


def _find_positions(log: Log, files: dict[Result, JavaFile], encoding: str | None) -> dict[Result, Position | None]:
    """Return where each finding is in its file, as we count. Those in a file that cannot be read are left out."""
    texts: dict[JavaFile, Text] = {}
    for file in set(files.values()):
        with suppress(InputError):  # The analysis of that file reports the same error.
            texts[file] = Text(file, encoding)
    by_run: dict[int, dict[Result, tuple[Text, Region]]] = defaultdict(dict)
    for result, file in files.items():
        if file in texts:
            by_run[result.run][result] = (texts[file], result.region)

    positions = {}
    for run, findings in by_run.items():
        position_rules = fit_tab_width(log.position_rules[run], findings.values())
        for result, (text, region) in findings.items():
            positions[result] = text.position_of(region, position_rules)
    return positions


def _priority(result: Result, code: Placed) -> tuple[float, float, int]:
    """Return the key to sort by: most runs first, then greatest reach, then the tool's own severity."""
    severity = _SEVERITY_ORDER.get(result.level, _SEVERITY_ORDER["warning"])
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
    """Return a copy of the log in which each run has its ranked results, then the unmatched, then the dismissed."""
    if not log.results:
        return log.json
    outputs = [(ranked.result, "ranked", _with_rank(ranked)) for ranked in ranking.ranked]
    outputs += [(result, "unplaced", _as_the_tool_wrote(result.json)) for result, _ in ranking.unplaced]
    outputs += [(result, "dismissed", _as_the_tool_wrote(result.json)) for result in ranking.dismissed]
    results_by_run: dict[int, list[Json]] = defaultdict(list)
    counts_by_run: dict[int, Counter[str]] = defaultdict(lambda: Counter(ranked=0, unplaced=0))
    for result, group, output in outputs:
        results_by_run[result.run].append(output)
        counts_by_run[result.run][group] += 1

    runs = list(log.json["runs"])
    for index, results in results_by_run.items():
        runs[index] = {**_with_our_properties(runs[index], dict(counts_by_run[index])), "results": results}
    return {**log.json, "runs": runs}


def _with_rank(ranked: Ranked) -> Json:
    """Return a result's JSON with our rank and the figures behind it. A rank of the tool's is kept as `toolRank`."""
    given = _as_the_tool_wrote(ranked.result.json)
    code = ranked.placed
    ours: Json = {"reach": code.result.reach, "basis": code.result.basis, "method": code.method}
    if code.result.approximate:
        ours["approximate"] = True
    if code.calls is not None:
        ours["calls"] = code.calls
    if given.get("rank") is not None:
        ours["toolRank"] = given["rank"]
    output = _with_our_properties(given, ours)
    if given.get("kind") in (None, "fail"):
        output["rank"] = ranked.rank
    else:  # A result that is still to be reviewed has its place in the order, but may have no rank (3.27.25).
        output.pop("rank", None)
    return output


def _as_the_tool_wrote(result: Json) -> Json:
    """Return a result without what an earlier `cfgprob rank` added, since those figures may no longer hold."""
    properties = dict(result.get("properties") or {})
    earlier = properties.pop("cfgprob", None)
    if not isinstance(earlier, dict) or "reach" not in earlier:
        return result
    restored = {name: value for name, value in result.items() if name not in ("rank", "properties")}
    if properties:
        restored["properties"] = properties
    if "toolRank" in earlier:
        restored["rank"] = earlier["toolRank"]
    return restored


def _with_our_properties(holder: Json, ours: Json) -> Json:
    """Return a copy of a run or a result, with `ours` as `properties.cfgprob`."""
    properties = holder.get("properties") or {}
    return {**holder, "properties": {**properties, "cfgprob": ours}}
