"""Findings by how often their lines run, and the log with that order and a `rank` on each."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from cfgprob.analysis.ranking.locating import NO_CODE, NO_LINE, Locate, Placed, Sources, Spot
from cfgprob.analysis.ranking.log import Json, Log, Result
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project

_LEVELS = {"error": 0, "note": 2, "none": 3}  # a warning is 1, and the default


class Ranked(NamedTuple):
    result: Result
    placed: Placed
    rank: float  # from 0 to 100


class Ranking(NamedTuple):
    ranked: list[Ranked]  # likeliest first
    unplaced: list[tuple[Result, str]]  # with the reason, in the log's order
    has_calls: bool


class Ranker:
    """Ask `question` of `project`, which has only the files with findings, and hand the answers to `rank`."""

    def __init__(self, log: Log, project: Project) -> None:
        sources, self._log = Sources(project.files, project.encoding), log
        self._files = {path: sources.find(path) for path in {each.path for each in log.results}}
        spots: dict[str, set[Spot]] = {}
        for result in log.results:
            if isinstance(file := self._files[result.path], JavaFile) and result.line:
                spots.setdefault(file.path, set()).add((result.line, result.column))
        self.project = project.part([file for file in project.files if file.path in spots], project.files)
        self.project.problems = project.problems
        self.question = Locate(spots)

    def rank(self, answers: Iterable[tuple[str, dict[Spot, Placed]]]) -> Ranking:
        found, placed, unplaced = dict(answers), list[tuple[Result, Placed]](), []
        for result in self._log.results:
            file = self._files[result.path]
            if isinstance(file, str) or not result.line:
                unplaced.append((result, file if isinstance(file, str) and result.path else NO_LINE))
            elif place := found.get(file.path, {}).get((result.line, result.column)):
                placed.append((result, place))
            else:
                unplaced.append((result, NO_CODE))
        placed.sort(key=lambda it: (-it[1].runs, -it[1].result.reach, _LEVELS.get(str(it[0].json.get("level")), 1)))
        has_calls = any(place.calls is not None for _, place in placed)
        top = math.log1p(placed[0][1].runs) or 1 if placed else 1
        shares = (math.log1p(it.runs) / top if has_calls else it.result.reach for _, it in placed)
        ranks = (float(f"{100 * min(share, 1):.6g}") for share in shares)
        return Ranking([Ranked(*pair, rank) for pair, rank in zip(placed, ranks, strict=True)], unplaced, has_calls)


def sorted_log(log: Log, ranking: Ranking) -> Json:
    """Each run keeps its own results. A rank that the tool gave moves into the result's properties."""
    results: list[list[Json]] = [[] for _ in log.json["runs"]]
    for result, placed, rank in ranking.ranked:
        ours = {"reach": placed.result.reach, "basis": placed.result.basis, "method": placed.method}
        earlier = (result.json.get("properties") or {}).get("cfgprob")
        given = earlier.get("toolRank") if isinstance(earlier, dict) else result.json.get("rank")
        ours |= {key: value for key, value in (("calls", placed.calls), ("toolRank", given)) if value is not None}
        results[result.run].append({**_with_property(result.json, ours), "rank": rank})
    for result, _ in ranking.unplaced:
        results[result.run].append(result.json)
    missed = Counter(result.run for result, _ in ranking.unplaced)
    runs = [
        {**_with_property(run, {"ranked": len(found) - missed[at], "unplaced": missed[at]}), "results": found}
        if found
        else run
        for at, (run, found) in enumerate(zip(log.json["runs"], results, strict=True))
    ]
    return {**log.json, "runs": runs}


def _with_property(holder: Json, ours: object) -> Json:
    return {**holder, "properties": {**(holder.get("properties") or {}), "cfgprob": ours}}
