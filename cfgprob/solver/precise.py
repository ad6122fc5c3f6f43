"""Runs the kernels in decimals of any length and range, for the rare component that floats cannot solve.

For example, a loop that is left only after 400 tests in a row succeed, each with probability 0.1, is left with
probability 1e-400 on each pass. As a float that is 0, and the loop would seem never to end.

There is no second copy of the algorithms. `kernel` reads a kernel's own source, turns each float literal into a
`Decimal`, and lets Python run it on arrays of objects. That is several hundred times slower than the compiled kernel,
so only the component at fault is solved this way. `flow.py`, `control.py` and `Elimination.sweep` decide when.
"""

import ast
import decimal
from contextlib import AbstractContextManager
from decimal import Decimal
from functools import cache
from importlib import resources
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgprob.solver.plan import LEAVES, Plan

FIRST_DIGITS = 57  # The length of a first attempt. Python stores decimals in words of 19 digits, and this fills three.


class _DecimalLiterals(ast.NodeTransformer):
    """Rewrites `0.5` as `Decimal("0.5")`, because Python refuses arithmetic that mixes floats and decimals."""

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, float):
            return node
        return ast.Call(ast.Name("Decimal", ast.Load()), [ast.Constant(repr(node.value))], [])


@cache
def kernel(name: str) -> Any:
    """Return a copy of the module `kernels.<name>` that computes in decimals."""
    source = resources.files("cfgprob.solver.kernels") / f"{name}.py"
    tree = ast.fix_missing_locations(_DecimalLiterals().visit(ast.parse(source.read_bytes())))
    module = ModuleType(name)
    vars(module)["Decimal"] = Decimal
    exec(compile(tree, str(source), "exec"), vars(module))
    return module


def digits(count: int) -> AbstractContextManager[decimal.Context]:
    """Return a context in which decimals have this many digits, and the widest range of exponents."""
    return decimal.localcontext(decimal.Context(count, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX))


def decimals(numbers: Any) -> NDArray[Any]:
    """Convert an array of floats to decimals, exactly."""
    return np.array([Decimal(number) for number in np.asarray(numbers).tolist()], object)


class Excerpt:
    """One component cut out of a larger problem, as a small problem of its own.

    Each edge that leaves the component leads to a stand-in vertex, whose value is fixed at that of the real target.
    """

    plan: Plan
    origins: NDArray[Any]  # for each position here, its position in the whole
    inside: NDArray[np.bool_]  # for each position here, whether it is in the component and so no stand-in
    edges: NDArray[Any]  # for each edge here, its number in the whole

    def __init__(self, whole: Any, component: int) -> None:
        """`whole` is the `Elimination` of the larger problem."""
        low, high = whole.bounds[component], whole.bounds[component + 1]
        size = high - low
        offsets = np.asarray(whole.first[low : high + 1])
        own_edges = slice(offsets[0], offsets[-1])
        heads = np.asarray(whole.heads[own_edges])
        leaving = np.asarray(whole.slots[own_edges]) == LEAVES

        # The component's vertices come first, and then one stand-in for each edge that leaves.
        origins = np.concatenate((np.arange(low, high), heads[leaving]))
        sources = np.arange(size, dtype=np.int32).repeat(np.diff(offsets))
        stand_ins = size + leaving.cumsum() - 1
        targets = np.where(leaving, stand_ins, heads - low).astype(np.int32)

        self.plan = Plan(len(origins), sources, targets, np.arange(len(origins), dtype=np.int32))
        self.origins = origins[self.plan.vertices]
        self.inside = self.plan.vertices < size
        self.edges = self.plan.edges + offsets[0]
        self._whole = whole

    def make_core(self) -> Any:
        """Return an `Elimination` in decimals that has the whole's present weights, values and discount."""
        weights = decimals(np.asarray(self._whole.weights)[self.edges])
        # A vertex's weights sum to 1 only to the 16 digits of a float. Make them do so to all digits.
        sums = np.zeros(self.plan.size, object)
        np.add.at(sums, self.plan.tails, weights)  # For each edge e: sums[tails[e]] += weights[e].
        core = kernel("elimination").Elimination(self.plan, weights / sums[self.plan.tails])
        core.discount = Decimal(self._whole.discount)
        core.fixed[:] = np.asarray(self._whole.fixed)[self.origins] | ~self.inside
        core.values[:] = decimals(np.asarray(self._whole.values)[self.origins])
        return core

    def copy_back(self, core: Any) -> None:
        """Round the values that `core` has found for the component to floats, and store them in the whole."""
        np.asarray(self._whole.values)[self.origins[self.inside]] = core.values[self.inside]


def rescue(whole: Any, component: int) -> None:
    """Solve one component for `Elimination.sweep`, which has met a product of probabilities too small for a float."""
    excerpt = Excerpt(whole, component)
    with digits(FIRST_DIGITS):
        core = excerpt.make_core()
        core.sweep(0, excerpt.plan.component_count)
    excerpt.copy_back(core)
