"""The Python functions that `cfgprob` exports, one for each question that the command line can answer.

Unlike the command line, they read no cfgprob.yaml, so a result depends only on the arguments. A function imports its
analysis when it is called, so that a program which only calls `analyze` does not wait for the others to load.
"""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from cfgprob.analysis.costs.results import CostReport
from cfgprob.analysis.entries.results import EntryReport
from cfgprob.analysis.nulls.results import NullChance, NullReport
from cfgprob.analysis.statements.results import DescribeFiles
from cfgprob.engine.locations import Location, read_location
from cfgprob.engine.pipeline import solve_single
from cfgprob.engine.runner import Run
from cfgprob.profiles.format.confidence import read_confidence
from cfgprob.project.configuration import Configuration
from cfgprob.project.project import Project, open_project
from cfgprob.project.whatif import assuming
from cfgprob.results import Explanation, Report

if TYPE_CHECKING:
    from concurrent.futures import Executor

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]
Assume = str | Iterable[str] | Mapping[str, float | str | Sequence[float | str] | Mapping[str, float | str]]


def analyze(
    paths: Paths,
    profiles: Paths = (),
    *,
    assume: Assume = (),
    bounds: bool = False,
    confidence: float | str | None = None,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    smoothing: float = 0.0,
    jobs: int | None = 1,
    executor: "Executor | None" = None,
) -> Report:
    """Return the reach and visits of every statement in these files, folders and source archives.

    profiles: the profiles and coverage reports that give the branches their probabilities. The rest are estimated.
    assume: what-ifs that overrule the profiles. Write them as for `--assume`, or as a mapping from a branch's text to
        a probability, a range or a switch's cases.
    bounds: whether to add `reach_min` and `reach_max` to each statement.
    confidence: a confidence level, such as 0.95, at which counts are turned into ranges. It implies `bounds`.
    exclude: patterns, as in `.gitignore`, for files to leave out.
    encoding: the encoding of the sources, if it is not UTF-8.
    smoothing: how many imagined runs of the estimate to add to all counts.
    jobs: the number of processes. None chooses it from the size of the sources and the number of cores.
    executor: any `concurrent.futures` executor, to use instead of those processes. Its workers need cfgprob
        installed, but not the files.

    Raises `InputError` for an unusable profile, or if there is nothing to analyse. Lesser faults are in `problems`.
    """
    project = assuming(project_of(paths, profiles, exclude, encoding, smoothing), _as_assumptions(assume))
    run = Run(project, DescribeFiles(bounds, _as_confidence(confidence)), jobs, executor)
    return Report(1, list(run), run.problems)


def reach(
    place: str | tuple[Path, int] | tuple[Path, int, int],
    profiles: Paths = (),
    *,
    assume: Assume = (),
    bounds: bool = False,
    confidence: float | str | None = None,
    encoding: str | None = None,
    smoothing: float = 0.0,
) -> Explanation:
    """Return how likely one statement is, and why.

    `place` is `FILE:LINE[:COLUMN]`, or a tuple of those. The other arguments are those of `analyze`.
    Raises `InputError` if there is no statement there, or if an assumption matches no branch of its method.
    """
    from cfgprob.analysis.why.explain import explain_location

    location = _as_location(place)
    project = project_of(location.path, profiles, (), encoding, smoothing)
    return explain_location(project, location, _as_assumptions(assume), bounds, _as_confidence(confidence))


def cost(
    paths: Paths,
    profiles: Paths = (),
    *,
    discount: float | None = None,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    smoothing: float = 0.0,
    jobs: int | None = 1,
) -> CostReport:
    """Return the expected cost of one call of each method.

    With a `discount` such as 0.99, a second figure is added, in which each statement counts for that share of the one
    before it. The other arguments are those of `analyze`.
    """
    from cfgprob.analysis.costs.costing import ComputeCosts

    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), ComputeCosts(discount), jobs)
    return CostReport(1, list(run), run.problems)


def entries(
    paths: Paths,
    profiles: Paths = (),
    *,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    jobs: int | None = 1,
) -> EntryReport:
    """Return the routes, listeners, scheduled jobs and `main` methods. The arguments are those of `analyze`."""
    from cfgprob.analysis.entries.finding import DescribeDeclarations, find_entries

    run = Run(project_of(paths, profiles, exclude, encoding), DescribeDeclarations(), jobs)
    found, problems = find_entries(run)
    return EntryReport(1, found, run.problems + problems)


def null(
    place: str | tuple[Path, int] | tuple[Path, int, int],
    variable: str,
    profiles: Paths = (),
    *,
    encoding: str | None = None,
    smoothing: float = 0.0,
) -> NullChance:
    """Return how likely one call is to reach a statement with this local variable or parameter null.

    `place` is as for `reach`. Raises `InputError` if there is no statement there, or the variable is not in scope.
    """
    from cfgprob.analysis.nulls.finding import ask_null

    location = _as_location(place)
    project = project_of(location.path, profiles, (), encoding, smoothing)
    return ask_null(solve_single(project), location, variable)


def null_findings(
    paths: Paths,
    profiles: Paths = (),
    *,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    smoothing: float = 0.0,
    jobs: int | None = 1,
) -> NullReport:
    """Return the dereferences that can meet a null, likeliest first. The arguments are those of `analyze`."""
    from cfgprob.analysis.nulls.finding import FindNulls, rank

    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), FindNulls(), jobs)
    return NullReport(1, rank(run), run.problems)


def project_of(
    paths: Paths, profiles: Paths, exclude: Iterable[str] = (), encoding: str | None = None, smoothing: float = 0.0
) -> Project:
    """Open the project that the arguments of a function above describe."""
    patterns = [exclude] if isinstance(exclude, str) else list(exclude)
    configuration = Configuration(exclude=patterns)
    return open_project(_as_paths(paths), _as_paths(profiles), configuration, encoding=encoding, smoothing=smoothing)


def _as_paths(paths: Paths) -> Iterable[Path]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths


def _as_location(place: str | tuple[Path, int] | tuple[Path, int, int]) -> Location:
    if isinstance(place, tuple):
        return Location(os.fspath(place[0]), *place[1:])
    return read_location(os.fspath(place))


def _as_confidence(confidence: float | str | None) -> float | None:
    return None if confidence is None else read_confidence(confidence)


def _as_assumptions(assume: Assume) -> list[str]:
    """Return the what-ifs as `--assume` takes them. For example, `{"a > b": 0.5}` becomes `["a > b=0.5"]`."""
    if isinstance(assume, str):
        return [assume]
    if not isinstance(assume, Mapping):
        return list(assume)
    assumptions = []
    for branch, value in assume.items():
        written = value if isinstance(value, str) else json.dumps(value)
        assumptions.append(f"{branch}={written}")
    return assumptions
