"""The questions as Python functions. They read no cfgprob.yaml: a program says all that it wants."""

import os
from collections.abc import Iterable

from cfgprob.analysis.configuration import Configuration
from cfgprob.analysis.describing import Describe
from cfgprob.analysis.project import Project, open_project
from cfgprob.analysis.results import Report
from cfgprob.analysis.running import Run

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]


def analyze(
    paths: Paths,
    profiles: Paths = (),
    *,
    exclude: Iterable[str] = (),
    encoding: str | None = None,
    smoothing: float = 0.0,
    jobs: int | None = 1,
) -> Report:
    """Reach and visits for every statement in these files, folders and source archives.

    Raises `InputError` for an unusable profile, or if there is nothing to analyse. Lesser faults are in `problems`.
    `jobs` is the number of processes; None takes as many as pay.
    """
    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), Describe(), jobs)
    return Report(1, list(run), run.problems)


def project_of(
    paths: Paths, profiles: Paths, exclude: Iterable[str] = (), encoding: str | None = None, smoothing: float = 0.0
) -> Project:
    configuration = Configuration(exclude=[exclude] if isinstance(exclude, str) else list(exclude))
    return open_project(_several(paths), _several(profiles), configuration, encoding=encoding, smoothing=smoothing)


def _several(paths: Paths) -> Iterable[Path]:
    return [paths] if isinstance(paths, str | os.PathLike) else paths
