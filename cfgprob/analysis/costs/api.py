"""`cfgprob cost` as a Python function."""

from collections.abc import Iterable

from cfgprob.analysis.api import Paths, project_of
from cfgprob.analysis.costs.costing import Costs
from cfgprob.analysis.costs.results import CostReport
from cfgprob.analysis.running import Run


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
    run = Run(project_of(paths, profiles, exclude, encoding, smoothing), Costs(discount), jobs)
    return CostReport(1, list(run), run.problems)
