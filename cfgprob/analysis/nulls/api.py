"""`cfgprob null` as Python functions."""

import os
from collections.abc import Iterable

from cfgprob.analysis.api import Path, Paths, project_of
from cfgprob.analysis.nulls.finding import FindNulls, ask_null, rank
from cfgprob.analysis.nulls.results import NullChance, NullReport
from cfgprob.analysis.pipeline import solve_single
from cfgprob.analysis.places import Place, read_place
from cfgprob.analysis.running import Run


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
    where = Place(os.fspath(place[0]), *place[1:]) if isinstance(place, tuple) else read_place(os.fspath(place))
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
    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), FindNulls(), jobs)
    return NullReport(1, rank(run), run.problems)
