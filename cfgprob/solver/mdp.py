"""Markov decision processes, solved by strategy iteration with the elimination as evaluator."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver import control
from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.decomposition import TreeDecomposition
from cfgprob.solver.errors import SolverError
from cfgprob.solver.inputs import Flags, Ints, Reals, check_flat, check_size
from cfgprob.solver.kernels.gains import sweep_gains
from cfgprob.solver.kernels.strategies import Iteration
from cfgprob.solver.model import Model, Vertices, check_discount, require_finite


class Solution:
    """The optimal values of an MDP, and one strategy that attains them from every vertex."""

    def __init__(self, mdp: "MDP", values: Reals, iteration: Iteration) -> None:
        self.values = values
        self.iterations: int = iteration.rounds  # the most strategies that one component had to evaluate
        self._mdp, self._choices = mdp, np.asarray(iteration.choices)

    @cached_property
    def edges(self) -> Ints:
        """The index of the edge to take from each controlled vertex; -1 at the others, and where there is none."""
        mdp, plan = self._mdp, self._mdp._plan
        choosing = mdp.controlled & (np.diff(plan.first) > 0)[plan.positions]
        edges = np.full(mdp.size, -1, np.int32)
        edges[choosing] = mdp._edges[self._choices[plan.positions[choosing]]]
        return edges

    @cached_property
    def strategy(self) -> Ints:
        """The vertex to go to from each controlled vertex; -1 at the others, and where there is none."""
        return np.append(self._mdp.targets, np.int32(-1))[self.edges]

    @cached_property
    def chain(self) -> MarkovChain:
        """The Markov chain that the strategy leaves."""
        mdp = self._mdp
        kept = ~mdp.controlled[mdp.sources]
        kept[self.edges[self.edges >= 0]] = True
        return MarkovChain(mdp.size, mdp.sources[kept], mdp.targets[kept], mdp.probabilities[kept], mdp.rewards[kept])

    def __repr__(self) -> str:
        return f"Solution(values={self.values!r}, strategy={self.strategy!r}, iterations={self.iterations})"


class MDP(Model):
    """A player picks the edge at each `controlled` vertex, whose probabilities are ignored; chance does elsewhere."""

    def __init__(
        self,
        size: int,
        sources: ArrayLike,
        targets: ArrayLike,
        probabilities: ArrayLike,
        controlled: ArrayLike,
        rewards: ArrayLike | None = None,
        decomposition: TreeDecomposition | None = None,
    ) -> None:
        flags = _check_controlled(controlled, check_size(size))
        super().__init__(size, sources, targets, probabilities, flags, rewards, decomposition)
        self._layout = control.Layout(self._plan, flags[self._plan.vertices])

    @staticmethod
    def from_drn(text: str, rewards: str | None = None, decomposition: TreeDecomposition | None = None) -> "MDP":
        """Reads Storm's DRN format. State i is vertex i; vertices for uncertain actions follow."""
        from cfgprob.solver.formats.drn import build_mdp
        from cfgprob.solver.formats.drn_syntax import Drn

        return build_mdp(Drn(text), rewards, decomposition).mdp

    @staticmethod
    def from_networkx(
        graph: Any,
        probability: str = "probability",
        reward: str = "reward",
        controlled: str = "controlled",
        decomposition: Any = None,
    ) -> "MDP":
        """As `MarkovChain.from_networkx`. `controlled` names an attribute of the nodes."""
        from cfgprob.solver.formats.graphs import read_mdp

        return read_mdp(graph, probability, reward, controlled, decomposition)

    def hitting_probabilities(self, target_vertices: Vertices, minimize: bool = False) -> Solution:
        """The greatest, or least, probability that a walk from each vertex ever meets one of the targets."""
        with self._core() as core:
            self._aim(core, target_vertices)
            iteration = control.begin(core, self._layout, minimize)
            iteration.sweep(0, len(self._plan.cyclic))
            return Solution(self, self._by_vertex(core.values, 1.0), iteration)

    def discounted_sums(self, discount: float, minimize: bool = False) -> Solution:
        """The greatest, or least, expected sum of rewards, that of step i multiplied by `discount`**i."""
        with self._core() as core:
            core.discount = check_discount(discount)
            iteration = control.begin(core, self._layout, minimize, self._rewards)
            iteration.sweep(0, len(self._plan.cyclic))
            return Solution(self, require_finite(self._by_vertex(core.values)), iteration)

    def mean_payoffs(self, minimize: bool = False) -> Solution:
        """The greatest, or least, expected reward per step in the long run. `.chain.biases()` gives the biases."""
        with self._core() as core:
            iteration = control.begin(core, self._layout, minimize, self._rewards, long_run=True)
            sweep_gains(iteration)
            return Solution(self, require_finite(self._by_vertex(core.values)), iteration)

    @cached_property
    def _rewards(self) -> Reals:
        return self.rewards[self._edges]


def _check_controlled(controlled: ArrayLike, size: int) -> Flags:
    flags = check_flat(controlled, "controlled", "biu", "booleans, one per vertex", size)
    odd = (flags != 0) & (flags != 1)
    if odd.any():
        raise SolverError(f"controlled[{odd.argmax()}] is {flags[odd.argmax()]}: give one boolean per vertex")
    return flags.astype(np.bool_)
