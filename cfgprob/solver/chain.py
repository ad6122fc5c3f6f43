"""Markov chains. Every question is one or two sweeps of the elimination, in O(n·t²) at width t."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import SolverError
from cfgprob.solver.flow import spread
from cfgprob.solver.graph import reachable
from cfgprob.solver.inputs import Flags, Ints, Reals
from cfgprob.solver.model import Model, Vertices, check_discount, require_finite

BALANCED = 1e-12  # a mean payoff this small, against the mean size of the rewards, has no sign


class MarkovChain(Model):
    """A finite Markov chain with a reward on each edge. Each question gives one value per vertex."""

    def __init__(
        self,
        size: int,
        sources: ArrayLike,
        targets: ArrayLike,
        probabilities: ArrayLike,
        rewards: ArrayLike | None = None,
        decomposition: TreeDecomposition | None = None,
    ) -> None:
        super().__init__(size, sources, targets, probabilities, None, rewards, decomposition)

    @staticmethod
    def from_drn(
        text: str, rewards: str | None = None, decomposition: TreeDecomposition | None = None
    ) -> "MarkovChain":
        """Reads a DTMC in Storm's DRN format, with the reward model of this name, or else the first."""
        from cfgprob.solver.formats.drn import build_chain
        from cfgprob.solver.formats.drn_syntax import Drn

        return build_chain(Drn(text), rewards, decomposition)

    @staticmethod
    def from_networkx(
        graph: Any, probability: str = "probability", reward: str = "reward", decomposition: Any = None
    ) -> "MarkovChain":
        """Reads the named edge attributes. Vertex i is node i if the nodes are 0 to n − 1, else `list(graph)[i]`."""
        from cfgprob.solver.formats.graphs import read_chain

        return read_chain(graph, probability, reward, decomposition)

    def hitting_probabilities(self, target_vertices: Vertices) -> Reals:
        """The probability that a walk from each vertex ever meets one of the targets."""
        with self._core() as core:
            self._aim(core, target_vertices)
            core.sweep(0, len(self._plan.cyclic))
            return self._by_vertex(core.values, 1.0)

    def discounted_sums(self, discount: float) -> Reals:
        """The expected sum of rewards, where that of step i, counted from 0, is multiplied by `discount`**i."""
        with self._core() as core:
            core.discount = check_discount(discount)
            np.asarray(core.values)[:] = self._income
            core.sweep(0, len(self._plan.cyclic))
            return require_finite(self._by_vertex(core.values))

    def mean_payoffs(self) -> Reals:
        """The expected reward per step in the long run."""
        return require_finite(self._by_vertex(self._long_run(self._income)))

    def biases(self) -> Reals:
        """The expected sum of what the rewards exceed the mean payoff by: the worth of starting at each vertex."""
        plan, closed = self._plan, np.flatnonzero(self._closed)
        # Sums up to a vertex that is seldom met would be long, and would cancel.
        commonest = closed[np.lexsort((-self._shares[closed], plan.components[closed]))]
        anchors = commonest[np.unique(plan.components[commonest], return_index=True)[1]]
        excess = self._income - self._long_run(self._income)
        excess[anchors] = 0.0
        relative = self._sweep(excess, anchors)
        require_finite(self._by_vertex(relative))
        return self._by_vertex(relative - self._long_run(relative))

    def total_rewards(self) -> Reals:
        """The expected sum of all rewards: ±inf if it can grow or fall for ever, NaN if it can do both or swings."""
        totals = require_finite(self._by_vertex(self._sweep(np.where(self._closed, 0.0, self._income), self._closed)))
        tails, rewards = self._plan.tails, self.rewards[self._edges]
        gaining, losing = (self._in_class(tails[self._closed[tails] & paid]) for paid in (rewards > 0, rewards < 0))
        mixed = gaining & losing
        if mixed.any():
            mean = self._class_means(self._income)
            noise = BALANCED * self._class_means(np.bincount(tails, self._weights * np.abs(rewards), self.size))
            gaining &= ~(mixed & (mean < -noise))
            losing &= ~(mixed & (mean > noise))
        for endless, limit in ((gaining, np.inf), (losing, -np.inf)):
            if endless.any():
                leading = self._plan.vertices[reachable(self.size, self._plan.heads, tails, endless)]
                totals[leading] = np.where(np.isinf(totals[leading]), np.nan, limit)
        return totals

    def reach_probabilities(self, start: int) -> Reals:
        """The probability that a walk from `start` ever meets each vertex."""
        reach = spread(self._plan, self._weights, self._start(start))[0]
        reach[start] = 1.0
        return np.minimum(reach, 1.0, out=reach)

    def expected_visits(self, start: int) -> Reals:
        """How often a walk from `start` is at each vertex: inf wherever it can end up for good."""
        plan, starts = self._plan, self._start(start)
        visits = spread(plan, self._weights, starts)[1]
        met = reachable(self.size, plan.tails, plan.heads, plan.positions[starts])
        visits[plan.vertices[met & self._final]] = np.inf
        return visits

    def limiting_distribution(self, start: int) -> Reals:
        """The share of the long run that a walk from `start` spends at each vertex. Periodic chains have one too."""
        shares = spread(self._plan, self._weights, self._start(start))[1]
        return np.where(self._final[self._plan.positions], shares, 0.0)

    # Below, all arrays are per position of the plan.

    def _sweep(self, values: Reals, fixed: Any) -> Reals:
        with self._core() as core:
            np.asarray(core.values)[:] = values
            np.asarray(core.fixed)[fixed] = 1
            core.sweep(0, len(self._plan.cyclic))
            return np.array(core.values)

    def _long_run(self, values: Reals) -> Reals:
        """The mean of the values that a walk meets in the long run. They must be 0 where it stays put."""
        return self._sweep(self._class_means(values), self._closed)

    def _class_means(self, values: Any) -> Reals:
        components = self._plan.components
        return np.bincount(components, self._shares * values).astype(np.float64)[components]

    def _in_class(self, members: Ints) -> Flags:
        marked = np.zeros(len(self._plan.closed), np.bool_)
        marked[self._plan.components[members]] = True
        return marked[self._plan.components]

    def _start(self, start: int) -> Ints:
        if not isinstance(start, int | np.integer) or isinstance(start, bool) or not 0 <= start < self.size:
            raise SolverError(f"the start is vertex {start!r}, but the vertices run from 0 to {self.size - 1}")
        return np.array([start], np.int32)

    @cached_property
    def _income(self) -> Reals:
        """The expected reward of one step."""
        paid = self._weights * self.rewards[self._edges]
        return np.bincount(self._plan.tails, paid, self.size).astype(np.float64)

    @cached_property
    def _closed(self) -> Flags:
        return self._plan.closed[self._plan.components]

    @cached_property
    def _final(self) -> Flags:
        final: Flags = self._closed | (np.diff(self._plan.first) == 0)
        return final

    @cached_property
    def _shares(self) -> Reals:
        """The stationary distribution of each closed class, and 0 outside them."""
        plan = self._plan
        return spread(plan, self._weights, plan.vertices[plan.bounds[:-1][plan.closed]])[1][plan.vertices]
