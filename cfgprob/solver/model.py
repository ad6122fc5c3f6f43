"""The base class of `MarkovChain` and `MDP`.

It checks the caller's edges and makes the `Plan`, once. After that each question needs only arithmetic, which it
does in working arrays that it borrows from here.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.decomposition import TreeDecomposition, check_decomposition
from cfgprob.solver.errors import SolverError
from cfgprob.solver.formats.drn import write_drn
from cfgprob.solver.formats.graphs import write_graph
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
    """A graph with a probability and a reward on each edge. A vertex without edges stays put, at no reward."""

    size: int  # the vertices are 0 to size − 1
    sources: Ints  # edge i runs from sources[i] to targets[i]
    targets: Ints
    probabilities: Reals  # for each edge, the probability that a walk at its source takes it; 1 if that is controlled
    rewards: Reals  # for each edge, what a walk is paid for taking it
    controlled: Flags  # for each vertex, whether a player picks the edge there; never in a chain
    labels: dict[str, Ints]  # named sets of vertices, as DRN files have them

    _plan: Plan  # made from the edges whose probability is not 0
    _edges: Ints  # for each edge of the plan, its index in the arrays above
    _weights: Reals  # for each edge of the plan, its probability
    _spare_cores: list[Elimination]  # working arrays that no question is using

    _is_mdp = False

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
        self.size = check_size(size)
        self.sources, self.targets = check_edges(self.size, sources, targets)
        self.controlled = np.zeros(self.size, np.bool_) if controlled is None else controlled
        self.labels = {}
        self.probabilities = self._check_probabilities(probabilities)
        self.rewards = self._check_rewards(rewards)
        for array in (self.sources, self.targets, self.controlled, self.probabilities, self.rewards):
            array.flags.writeable = False  # A later change would not reach the plan.

        possible = np.flatnonzero(self.probabilities > 0).astype(np.int32)
        sources, targets = self.sources[possible], self.targets[possible]
        order = None
        if decomposition is not None:
            check_decomposition(decomposition).validate(self.size, sources, targets)
            self.decomposition = decomposition
            order = decomposition.order
        self._plan = Plan(self.size, sources, targets, order)
        self._edges = possible[self._plan.edges]
        self._weights = self.probabilities[self._edges]
        self._spare_cores = []

    def _check_probabilities(self, given: ArrayLike) -> Reals:
        is_choice = self.controlled[self.sources]
        probabilities = check_reals(given, "probabilities", len(self.sources))
        probabilities[is_choice] = 1.0  # An edge that the player picks is taken for certain.
        return check_distributions(self.size, self.sources, self.targets, probabilities, ~is_choice)

    def _check_rewards(self, given: ArrayLike | None) -> Reals:
        if given is None:
            return np.zeros(len(self.sources))
        rewards = check_reals(given, "rewards", len(self.sources))
        refuse_edges(~np.isfinite(rewards), self.sources, self.targets, "reward", rewards, "it must be finite")
        return rewards

    @cached_property
    def decomposition(self) -> TreeDecomposition:
        """The tree decomposition that was given, or else a narrow one of the whole graph."""
        return TreeDecomposition.from_graph(self.size, self.sources, self.targets)

    def to_drn(self) -> str:
        """Return the text of a file in Storm's DRN format, with `labels`."""
        return write_drn(self, kind="MDP" if self._is_mdp else "DTMC")

    def to_networkx(self) -> Any:
        """Return a `MultiDiGraph` with `probability` and `reward` on its edges. An MDP's nodes have `controlled`."""
        return write_graph(self, mark_controlled=self._is_mdp)

    @contextmanager
    def _borrow_core(self) -> Iterator[Elimination]:
        """Lend cleared working arrays to one question.

        They are kept for the next question, because fresh memory is slow. Threads that ask at once get one set each.
        """
        try:
            core = self._spare_cores.pop()
        except IndexError:
            # Solving an MDP overwrites the weights of controlled vertices, so it needs a copy of its own.
            weights = self._weights.copy() if self.controlled.any() else self._weights
            core = Elimination(self._plan, weights, rescue)
        else:
            np.asarray(core.values).fill(0)
            np.asarray(core.fixed).fill(0)
            core.discount = 1.0
        with np.errstate(all="ignore"):  # Interpreted kernels must overflow as silently as compiled ones.
            yield core
        self._spare_cores.append(core)

    def __getstate__(self) -> dict[str, Any]:
        """Leave the working arrays out of a pickle, since compiled ones cannot be pickled."""
        return vars(self) | {"_spare_cores": []}

    def _set_targets(self, core: Elimination, vertices: Any) -> None:
        """Fix one vertex, or several, at the value 1: a walk that is there has met a target."""
        if isinstance(vertices, int | np.integer):
            vertices = [vertices]
        core.aim(self._plan.positions, check_indices(vertices, self.size, "target_vertices"))

    def _by_vertex(self, values: Any, ceiling: float = np.inf) -> Reals:
        """Reorder values from the plan's positions to the caller's vertices, and cap them at `ceiling`."""
        reordered: Reals = gather(values, self._plan.positions, ceiling)
        return reordered

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {self.size} vertices and {len(self.sources)} edges>"


def check_discount(discount: float) -> float:
    """Return the discount as a float. It must lie strictly between 0 and 1, also after rounding to a float."""
    try:
        if 0 < discount < 1 and 0 < float(discount) < 1:
            return float(discount)
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise SolverError(f"the discount must be a number strictly between 0 and 1, not {discount!r}")


def require_finite(values: Reals) -> Reals:
    """Return the values of the vertices, unless one has overflowed."""
    if not np.isfinite(values).all():
        vertex = np.isfinite(values).argmin()
        raise SolverError(f"the value of vertex {vertex} is too large for a float: scale the rewards down")
    return values
