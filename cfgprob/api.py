"""The questions as Python functions. They read no cfgprob.yaml: a program says all that it wants."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from cfgprob.analysis.costs.results import CostReport
from cfgprob.analysis.nulls.results import NullChance, NullReport
from cfgprob.analysis.statements.results import Describe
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
    """Reach and visits for every statement in these files, folders and source archives.

    Raises `InputError` for an unusable profile, or if there is nothing to analyse. Lesser faults are in `problems`.
    `jobs` is the number of processes; None takes as many as pay. Any `concurrent.futures` executor can take their
    place: its workers need cfgprob installed, but not the files. `assume` holds what-ifs, written as for
    `--assume`, or as a mapping from a branch's text to a probability, a range or a switch's cases.
    `bounds` adds `reach_min` and `reach_max`; so does a `confidence` such as 0.95, which makes counts ranges.
    """
    project = assuming(project_of(paths, profiles, exclude, encoding, smoothing), _written(assume))
    run = Run(project, Describe(bounds, _level(confidence)), jobs, executor)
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
    """How likely one statement is, and why. `place` is `FILE:LINE[:COLUMN]`, or a tuple of those.

    Raises `InputError` if there is no statement there, or if an assumption matches no branch of its method.
    """
    from cfgprob.analysis.why.explain import explain_location

    where = Location(os.fspath(place[0]), *place[1:]) if isinstance(place, tuple) else read_location(os.fspath(place))
    project = project_of(where.path, profiles, (), encoding, smoothing)
    return explain_location(project, where, _written(assume), bounds, _level(confidence))


def project_of(
    paths: Paths, profiles: Paths, exclude: Iterable[str] = (), encoding: str | None = None, smoothing: float = 0.0
) -> Project:
    configuration = Configuration(exclude=[exclude] if isinstance(exclude, str) else list(exclude))
    return open_project(_several(paths), _several(profiles), configuration, encoding=encoding, smoothing=smoothing)


def _level(confidence: float | str | None) -> float | None:
    return None if confidence is None else read_confidence(confidence)


def _written(assume: Assume) -> list[str]:
    if isinstance(assume, Mapping):
        return [f"{when}={value if isinstance(value, str) else json.dumps(value)}" for when, value in assume.items()]
    return [assume] if isinstance(assume, str) else list(assume)


def _several(paths: Paths) -> Iterable[Path]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths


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
    """The expected cost of one call of each method. `discount` is per statement. The rest is as for `analyze`."""
    from cfgprob.analysis.costs.costing import Costs

    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), Costs(discount), jobs)
    return CostReport(1, list(run), run.problems)


def null(
    place: str | tuple[Path, int] | tuple[Path, int, int],
    variable: str,
    profiles: Paths = (),
    *,
    encoding: str | None = None,
    smoothing: float = 0.0,
) -> NullChance:
    """How likely one call is to reach a statement with this local variable or parameter null.

    `place` is as for `reach`. Raises `InputError` if there is no statement there, or the variable is not in scope.
    """
    from cfgprob.analysis.nulls.finding import ask_null

    where = Location(os.fspath(place[0]), *place[1:]) if isinstance(place, tuple) else read_location(os.fspath(place))
    return ask_null(solve_single(project_of(where.path, profiles, (), encoding, smoothing)), where, variable)


def null_findings(
    paths: Paths,
    profiles: Paths = (),
    *,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    smoothing: float = 0.0,
    jobs: int | None = 1,
) -> NullReport:
    """The dereferences that can meet a null, likeliest first. The arguments are those of `analyze`."""
    from cfgprob.analysis.nulls.finding import FindNulls, rank

    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), FindNulls(), jobs)
    return NullReport(1, rank(run), run.problems)
