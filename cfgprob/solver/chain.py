"""`MarkovChain`, the public class for graphs in which every edge is taken at random.

Each question is a system of linear equations with one unknown for each vertex, which `kernels/elimination.py` solves.
Take a walk that goes from 0 to 1 or 3, and from 1 to 0 or 2, each with probability 1/2. The probability x of meeting
vertex 2 satisfies x0 = x1/2 and x1 = x0/2 + 1/2, so x0 = 1/3 and x1 = 2/3.

A question takes a few passes over the graph, each in O(n·t²) for n vertices and width t. The package's `__init__`
explains the terms, among them *closed class*, on which all questions about the long run turn.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver.decomposition import TreeDecomposition, convert_networkx_tree
from cfgprob.solver.errors import FormatError, SolverError
from cfgprob.solver.flow import find_reach_and_visits
from cfgprob.solver.formats.drn import list_labels, list_transitions
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.formats.graphs import naming_nodes, read_graph
from cfgprob.solver.formats.model_file import ModelFile
from cfgprob.solver.graph import reachable
from cfgprob.solver.inputs import Flags, Ints, Reals
from cfgprob.solver.model import Model, Vertices, check_discount, require_finite

ROUNDING_ERROR = 1e-12  # A mean payoff this small, relative to the mean size of the rewards, has no sign.


class MarkovChain(Model):
    """A finite Markov chain with a reward on each edge. Each question gives one value for each vertex."""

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
        """Read a DTMC in Storm's DRN format, with the reward model of this name, or else the first."""
        return build_chain(Drn(text), rewards, decomposition)

    @staticmethod
    def from_networkx(
        graph: Any, probability: str = "probability", reward: str = "reward", decomposition: Any = None
    ) -> "MarkovChain":
        """Read the named edge attributes. Vertex i is node i if the nodes are 0 to n − 1, else `list(graph)[i]`."""
        read = read_graph(graph, probability, reward)
        decomposition = convert_networkx_tree(decomposition, graph)
        with naming_nodes(graph):
            return MarkovChain(read.size, read.sources, read.targets, read.probabilities, read.rewards, decomposition)

    def hitting_probabilities(self, target_vertices: Vertices) -> Reals:
        """Return the probability that a walk from each vertex ever meets one of the targets."""
        with self._borrow_core() as core:
            self._set_targets(core, target_vertices)
            core.sweep(0, self._plan.component_count)
            return self._by_vertex(core.values, ceiling=1.0)

    def discounted_sums(self, discount: float) -> Reals:
        """Return the expected sum of rewards, where that of move i, counted from 0, is multiplied by `discount`**i."""
        with self._borrow_core() as core:
            core.discount = check_discount(discount)
            np.asarray(core.values)[:] = self._income
            core.sweep(0, self._plan.component_count)
            return require_finite(self._by_vertex(core.values))

    def mean_payoffs(self) -> Reals:
        """Return the expected reward per move in the long run."""
        return require_finite(self._by_vertex(self._long_run_mean(self._income)))

    def biases(self) -> Reals:
        """Return the expected sum of what the rewards exceed the mean payoff by: the worth of starting at each vertex.

        The excess is first summed until the walk meets an anchor, of which each closed class has one. Those sums
        differ from the biases by their own long-run mean, which is then taken off.
        """
        anchors = self._find_anchors()
        excess = self._income - self._long_run_mean(self._income)
        excess[anchors] = 0.0
        relative = self._sum_until(excess, anchors)
        require_finite(self._by_vertex(relative))
        return self._by_vertex(relative - self._long_run_mean(relative))

    def total_rewards(self) -> Reals:
        """Return the expected sum of all rewards: ±inf if it can grow or fall for ever, NaN if both or if it swings."""
        plan = self._plan
        income_outside_classes = np.where(self._is_closed, 0.0, self._income)
        totals = require_finite(self._by_vertex(self._sum_until(income_outside_classes, self._is_closed)))
        growing, falling = self._find_endless_sums()
        for endless, limit in ((growing, np.inf), (falling, -np.inf)):
            if endless.any():
                leading_there = plan.vertices[reachable(self.size, plan.heads, plan.tails, endless)]
                can_do_both = np.isinf(totals[leading_there])
                totals[leading_there] = np.where(can_do_both, np.nan, limit)
        return totals

    def reach_probabilities(self, start: int) -> Reals:
        """Return the probability that a walk from `start` ever meets each vertex."""
        reach, _ = find_reach_and_visits(self._plan, self._weights, self._check_start(start))
        reach[start] = 1.0  # Rounding must neither move this nor take any other above 1.
        return np.minimum(reach, 1.0, out=reach)

    def expected_visits(self, start: int) -> Reals:
        """Return how often a walk from `start` is at each vertex: inf wherever it can end up for good."""
        plan = self._plan
        starts = self._check_start(start)
        _, visits = find_reach_and_visits(plan, self._weights, starts)
        met = reachable(self.size, plan.tails, plan.heads, plan.positions[starts])
        visits[plan.vertices[met & self._is_final]] = np.inf
        return visits

    def limiting_distribution(self, start: int) -> Reals:
        """Return the share of the long run that a walk from `start` spends at each vertex, even in a periodic chain."""
        _, shares = find_reach_and_visits(self._plan, self._weights, self._check_start(start))
        return np.where(self._is_final[self._plan.positions], shares, 0.0)

    def _check_start(self, start: int) -> Ints:
        """Return the start as an array of one vertex."""
        if not isinstance(start, int | np.integer) or isinstance(start, bool) or not 0 <= start < self.size:
            raise SolverError(f"the start is vertex {start!r}, but the vertices run from 0 to {self.size - 1}")
        return np.array([start], np.int32)

    # From here on, vertices are named by their positions in the plan, and arrays are in that order.

    def _sum_until(self, values: Reals, stops: Ints | Flags) -> Reals:
        """Return the expected sum of the values that a walk meets, up to and including the first of the stops."""
        with self._borrow_core() as core:
            np.asarray(core.values)[:] = values
            np.asarray(core.fixed)[stops] = 1
            core.sweep(0, self._plan.component_count)
            return np.array(core.values)

    def _long_run_mean(self, values: Reals) -> Reals:
        """Return the mean of the values that a walk meets in the long run. They must be 0 at vertices without edges."""
        return self._sum_until(self._class_means(values), self._is_closed)

    def _class_means(self, values: Any) -> Reals:
        """Return the long-run mean of the values in each vertex's closed class, or 0 if it is in none."""
        components = self._plan.components
        return np.bincount(components, self._shares * values).astype(np.float64)[components]

    def _find_anchors(self) -> Ints:
        """Return the most visited vertex of each closed class. Sums up to a rare one would be long, and cancel."""
        components = self._plan.components
        closed = np.flatnonzero(self._is_closed).astype(np.int32)
        commonest_first = closed[np.lexsort((-self._shares[closed], components[closed]))]
        _, first_of_each_class = np.unique(components[commonest_first], return_index=True)
        return commonest_first[first_of_each_class]

    def _find_endless_sums(self) -> tuple[Flags, Flags]:
        """Flag the closed classes in which the sum of rewards grows for ever, and those in which it falls for ever.

        Where rewards have both signs, the mean payoff decides. If that is 0, the sum swings, and both flags are set.
        """
        tails = self._plan.tails
        rewards = self.rewards[self._edges]
        growing = self._flag_components(tails[self._is_closed[tails] & (rewards > 0)])
        falling = self._flag_components(tails[self._is_closed[tails] & (rewards < 0)])
        mixed = growing & falling
        if mixed.any():
            mean = self._class_means(self._income)
            mean_size = self._class_means(np.bincount(tails, self._weights * np.abs(rewards), self.size))
            noise = ROUNDING_ERROR * mean_size
            growing[mixed & (mean < -noise)] = False
            falling[mixed & (mean > noise)] = False
        return growing, falling

    def _flag_components(self, members: Ints) -> Flags:
        """Flag every vertex that shares a component with one of the members."""
        flagged = np.zeros(self._plan.component_count, np.bool_)
        flagged[self._plan.components[members]] = True
        return flagged[self._plan.components]

    @cached_property
    def _income(self) -> Reals:
        """The expected reward of one move from each vertex."""
        expected = self._weights * self.rewards[self._edges]
        return np.bincount(self._plan.tails, expected, self.size).astype(np.float64)

    @cached_property
    def _is_closed(self) -> Flags:
        """Whether each vertex is in a closed class."""
        return self._plan.closed[self._plan.components]

    @cached_property
    def _is_final(self) -> Flags:
        """Whether a walk can end up at each vertex for good: it is in a closed class, or has no edges."""
        final: Flags = self._is_closed | (self._plan.degrees() == 0)
        return final

    @cached_property
    def _shares(self) -> Reals:
        """The share of its time that a walk in a closed class spends at each vertex, and 0 outside those classes."""
        plan = self._plan
        one_of_each_class = plan.vertices[plan.bounds[:-1][plan.closed]]
        _, shares = find_reach_and_visits(plan, self._weights, one_of_each_class)
        return shares[plan.vertices]


def build_chain(file: ModelFile, reward_name: str | None, decomposition: TreeDecomposition | None) -> MarkovChain:
    """Build the chain of a parsed model file. State i becomes vertex i, and each transition an edge."""
    if file.type != "DTMC":
        raise FormatError(file.type_line, "the model is an MDP: read it with MDP.from_drn")
    read = list_transitions(file, reward_name)
    chain = MarkovChain(file.size, read.sources, read.targets, read.probabilities, read.rewards, decomposition)
    chain.labels = list_labels(file)
    return chain
