"""The kernels again, in decimals of any length and range, for the rare component that floats cannot settle.

Model: a kernel's source is run by Python with each float literal made a `Decimal`, on arrays of objects.
Cost: several hundred times that of the compiled kernel, so only the component at fault is solved this way.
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

FIRST_DIGITS = 57


class _DecimalLiterals(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, float):
            return node
        return ast.Call(ast.Name("Decimal", ast.Load()), [ast.Constant(repr(node.value))], [])


@cache
def kernel(name: str) -> Any:
    source = resources.files("cfgprob.solver.kernels") / f"{name}.py"
    tree = ast.fix_missing_locations(_DecimalLiterals().visit(ast.parse(source.read_bytes())))
    module = ModuleType(name)
    vars(module)["Decimal"] = Decimal
    exec(compile(tree, str(source), "exec"), vars(module))
    return module


def digits(count: int) -> AbstractContextManager[decimal.Context]:
    return decimal.localcontext(decimal.Context(count, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX))


def decimals(numbers: Any) -> NDArray[Any]:
    return np.array([Decimal(number) for number in np.asarray(numbers).tolist()], object)


class Excerpt:
    """One component of a solve, with a fixed vertex at the end of each edge that leaves it."""

    def __init__(self, core: Any, component: int) -> None:
        low, high = core.bounds[component], core.bounds[component + 1]
        first = np.asarray(core.first[low : high + 1])
        heads = np.asarray(core.heads[first[0] : first[-1]])
        leaving = np.asarray(core.slots[first[0] : first[-1]]) == LEAVES
        origins = np.concatenate((np.arange(low, high), heads[leaving]))
        sources = np.arange(high - low, dtype=np.int32).repeat(np.diff(first))
        targets = np.where(leaving, leaving.cumsum() + high - 1, heads) - low
        self.plan = Plan(len(origins), sources, targets.astype(np.int32), np.arange(len(origins), dtype=np.int32))
        self.origins = origins[self.plan.vertices]  # per position here: its position in the whole
        self.inside = self.plan.vertices < high - low
        self.edges = self.plan.edges + first[0]  # per edge here: its number in the whole
        self._whole = core

    def elimination(self, weights: Any) -> Any:
        """A core in decimals that stands as the whole one does. `weights` are the whole's."""
        own = decimals(np.asarray(weights)[self.edges])
        tails = self.plan.tails
        sums = np.zeros(self.plan.size, object)
        np.add.at(sums, tails, own)
        core = kernel("elimination").Elimination(self.plan, own / sums[tails])
        core.discount = Decimal(self._whole.discount)
        core.fixed[:] = np.asarray(self._whole.fixed)[self.origins] | ~self.inside
        core.values[:] = decimals(np.asarray(self._whole.values)[self.origins])
        return core

    def report(self, core: Any) -> None:
        np.asarray(self._whole.values)[self.origins[self.inside]] = core.values[self.inside]


def rescue(whole: Any, component: int) -> None:
    """Does what `Elimination.sweep` would for one component, where a product of probabilities is too small."""
    excerpt = Excerpt(whole, component)
    with digits(FIRST_DIGITS):
        core = excerpt.elimination(whole.weights)
        core.sweep(0, len(excerpt.plan.cyclic))
    excerpt.report(core)
