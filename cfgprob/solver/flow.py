"""Where walks from given starts go: reach and visits of every vertex."""

from typing import Any

import numpy as np

from cfgprob.solver import precise
from cfgprob.solver.inputs import Ints, Reals
from cfgprob.solver.kernels import elimination, visits
from cfgprob.solver.plan import Plan


def spread(plan: Plan, weights: Reals, starts: Ints) -> tuple[Reals, Reals]:
    """Reach and visits per vertex. In a closed class, the share of the long run stands in place of visits."""

    def run(core: Any, kernel: Any) -> tuple[Reals, Reals]:
        values = np.asarray(core.values)
        values[plan.positions[starts]] = 1
        reach = kernel.spread_flow(core, plan.closed.view(np.uint8))
        return np.asarray(reach[plan.positions], np.float64), np.asarray(values[plan.positions], np.float64)

    core = elimination.Elimination(plan, weights)
    with np.errstate(all="ignore"):
        found = run(core, visits)
    if not core.strained:
        return found
    with precise.digits(precise.FIRST_DIGITS):
        return run(precise.kernel("elimination").Elimination(plan, precise.decimals(weights)), precise.kernel("visits"))
