"""What Markov chains and MDPs share: checked edges, a decomposition, and the symbolic step."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.decomposition import TreeDecomposition, check_decomposition
from cfgprob.solver.errors import SolverError
from cfgprob.solver.inputs import (
    Flags,
    Ints,
    Reals,
    check_distributions,
    check_edges,
    check_indices,
    check_reals,
    check_size,
    refuse_edges,
)
from cfgprob.solver.kernels.elimination import Elimination, gather
from cfgprob.solver.plan import Plan
from cfgprob.solver.precise import rescue

Vertices = Iterable[int] | ArrayLike


class Model:
    """Edge i runs from `sources[i]` to `targets[i]`. A vertex without edges stays put, at no reward."""

    def __init__(
        self,
        size: int,
        sources: ArrayLike,
        targets: ArrayLike,
        probabilities: ArrayLike,
        controlled: Flags | None,
        rewards: ArrayLike | None,
        decomposition: TreeDecomposition | None,
    ) -> None:
        self.size = size = check_size(size)
        self.sources, self.targets = tails, heads = check_edges(size, sources, targets)
        self.controlled: Flags = np.zeros(size, np.bool_) if controlled is None else controlled
        self.labels: dict[str, Ints] = {}  # named sets of vertices, as DRN files have them
        chosen = self.controlled[tails]
        stated = check_reals(probabilities, "probabilities", len(tails))
        stated[chosen] = 1.0
        self.probabilities = check_distributions(size, tails, heads, stated, ~chosen)
        self.rewards = np.zeros(len(tails)) if rewards is None else check_reals(rewards, "rewards", len(tails))
        refuse_edges(~np.isfinite(self.rewards), tails, heads, "reward", self.rewards, "it must be finite")
        for array in (tails, heads, self.controlled, self.probabilities, self.rewards):
            array.flags.writeable = False  # the plan has been made from them

        taken = np.flatnonzero(self.probabilities > 0).astype(np.int32)
        tails, heads, order = tails[taken], heads[taken], None
        if decomposition is not None:
            check_decomposition(decomposition).validate(size, tails, heads)
            self.decomposition, order = decomposition, decomposition.order
        self._plan = Plan(size, tails, heads, order)
        self._spare: list[Elimination] = []
        self._edges: Ints = taken[self._plan.edges]  # per edge of the plan: its index as given
        self._weights: Reals = self.probabilities[self._edges]

    @cached_property
    def decomposition(self) -> TreeDecomposition:
        """The one that was given, or else a narrow one of the whole graph."""
        return TreeDecomposition.from_graph(self.size, self.sources, self.targets)

    def to_drn(self) -> str:
        """The text of a file in Storm's DRN format, with `labels`."""
        from cfgprob.solver.formats.drn import write_drn

        return write_drn(self)

    def to_networkx(self) -> Any:
        """A `MultiDiGraph` with `probability` and `reward` on its edges and, for an MDP, `controlled` on its nodes."""
        from cfgprob.solver.formats.graphs import write_model

        return write_model(self)

    @contextmanager
    def _core(self) -> Iterator[Elimination]:
        """Working arrays, cleared. They are kept for the next solve, as fresh memory is slow; threads get one each."""
        try:
            core = self._spare.pop()
            np.asarray(core.values).fill(0)
            np.asarray(core.fixed).fill(0)
            core.discount = 1.0
        except IndexError:
            core = Elimination(self._plan, self._weights.copy() if self.controlled.any() else self._weights, rescue)
        with np.errstate(all="ignore"):
            yield core
        self._spare.append(core)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_spare": []}

    def _aim(self, core: Elimination, vertices: Any) -> None:
        goals = [vertices] if isinstance(vertices, int | np.integer) else vertices
        core.aim(self._plan.positions, check_indices(goals, self.size, "target_vertices"))

    def _by_vertex(self, values: Any, ceiling: float = np.inf) -> Reals:
        found: Reals = gather(values, self._plan.positions, ceiling)
        return found

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {self.size} vertices and {len(self.sources)} edges>"


def check_discount(discount: float) -> float:
    try:
        if 0 < discount < 1 and 0 < float(discount) < 1:
            return float(discount)
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise SolverError(f"the discount must be a number strictly between 0 and 1, not {discount!r}")


def require_finite(values: Reals) -> Reals:
    if not np.isfinite(values).all():
        vertex = np.isfinite(values).argmin()
        raise SolverError(f"the value of vertex {vertex} is too large for a float: scale the rewards down")
    return values
