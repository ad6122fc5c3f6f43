"""`MDP`, the public class for Markov decision processes: graphs in which a player picks the edge at some vertices.

A *strategy* names one edge for each such *controlled* vertex, and so turns the MDP into a Markov chain. Each question
asks for the best strategy and its values. `kernels/strategies.py` finds them, and shows an example.

This module also builds MDPs from DRN files, in which the player picks an action whose outcome may be uncertain.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfgprob.solver import control
from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.decomposition import TreeDecomposition, check_decomposition, convert_networkx_tree
from cfgprob.solver.errors import SolverError
from cfgprob.solver.formats.drn import Transitions, list_labels, list_transitions, write_drn
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.formats.graphs import naming_nodes, read_graph
from cfgprob.solver.formats.model_file import ModelFile
from cfgprob.solver.inputs import Flags, Ints, Reals, check_flat, check_size
from cfgprob.solver.kernels.gains import sweep_gains
from cfgprob.solver.kernels.strategies import Iteration
from cfgprob.solver.model import Model, Vertices, check_discount, require_finite

NO_CHOICE = -1  # What a strategy holds for a vertex at which there is nothing to pick.


class Solution:
    """The optimal values of an MDP, and one strategy that attains them from every vertex."""

    def __init__(self, mdp: "MDP", values: Reals, iteration: Iteration) -> None:
        self.values = values  # for each vertex
        self.iterations: int = iteration.rounds  # the most strategies that one component had to evaluate
        self._mdp = mdp
        self._choices = np.asarray(iteration.choices)  # the strategy, in the plan's numbers for vertices and edges

    @cached_property
    def edges(self) -> Ints:
        """The index of the edge to take from each controlled vertex; -1 at the others, and where there is none."""
        mdp = self._mdp
        plan = mdp._plan
        choosing = mdp.controlled & (plan.degrees()[plan.positions] > 0)
        edges = np.full(mdp.size, NO_CHOICE, np.int32)
        edges[choosing] = mdp._edges[self._choices[plan.positions[choosing]]]
        return edges

    @cached_property
    def strategy(self) -> Ints:
        """The vertex to go to from each controlled vertex; -1 at the others, and where there is none."""
        choosing = self.edges != NO_CHOICE
        targets = np.full(self._mdp.size, NO_CHOICE, np.int32)
        targets[choosing] = self._mdp.targets[self.edges[choosing]]
        return targets

    @cached_property
    def chain(self) -> MarkovChain:
        """The Markov chain that is left when the player follows the strategy."""
        mdp = self._mdp
        kept = ~mdp.controlled[mdp.sources]
        kept[self.edges[self.edges != NO_CHOICE]] = True
        return MarkovChain(mdp.size, mdp.sources[kept], mdp.targets[kept], mdp.probabilities[kept], mdp.rewards[kept])

    def __repr__(self) -> str:
        return f"Solution(values={self.values!r}, strategy={self.strategy!r}, iterations={self.iterations})"


class MDP(Model):
    """A player picks the edge at each `controlled` vertex, whose probabilities are ignored. Elsewhere it is random."""

    _is_mdp = True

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
        """Read Storm's DRN format. State i is vertex i. If a choice has uncertain outcomes, the actions follow."""
        return build_mdp(Drn(text), rewards, decomposition).mdp

    @staticmethod
    def from_networkx(
        graph: Any,
        probability: str = "probability",
        reward: str = "reward",
        controlled: str = "controlled",
        decomposition: Any = None,
    ) -> "MDP":
        """Read a graph as `MarkovChain.from_networkx` does. `controlled` names an attribute of the nodes."""
        read = read_graph(graph, probability, reward, controlled)
        decomposition = convert_networkx_tree(decomposition, graph)
        with naming_nodes(graph):
            return MDP(**read._asdict(), decomposition=decomposition)

    def hitting_probabilities(self, target_vertices: Vertices, minimize: bool = False) -> Solution:
        """Find the greatest, or least, probability that a walk from each vertex ever meets one of the targets."""
        with self._borrow_core() as core:
            self._set_targets(core, target_vertices)
            iteration = control.make_iteration(core, self._layout, minimize)
            iteration.sweep(0, self._plan.component_count)
            return Solution(self, self._by_vertex(core.values, ceiling=1.0), iteration)

    def discounted_sums(self, discount: float, minimize: bool = False) -> Solution:
        """Find the greatest, or least, expected sum of rewards, where that of move i is multiplied by `discount`**i."""
        with self._borrow_core() as core:
            core.discount = check_discount(discount)
            iteration = control.make_iteration(core, self._layout, minimize, self._plan_rewards)
            iteration.sweep(0, self._plan.component_count)
            return Solution(self, require_finite(self._by_vertex(core.values)), iteration)

    def mean_payoffs(self, minimize: bool = False) -> Solution:
        """Find the greatest, or least, expected reward per move in the long run. `.chain.biases()` gives the biases."""
        with self._borrow_core() as core:
            iteration = control.make_iteration(core, self._layout, minimize, self._plan_rewards, long_run=True)
            sweep_gains(iteration)
            return Solution(self, require_finite(self._by_vertex(core.values)), iteration)

    @cached_property
    def _plan_rewards(self) -> Reals:
        """The reward of each edge of the plan."""
        return self.rewards[self._edges]


def _check_controlled(controlled: ArrayLike, size: int) -> Flags:
    """Return one flag for each vertex. 0 and 1 are accepted, but other numbers suggest a list of vertices."""
    flags = check_flat(controlled, "controlled", "biu", "booleans, one per vertex", size)
    not_boolean = (flags != 0) & (flags != 1)
    if not_boolean.any():
        index = not_boolean.argmax()
        raise SolverError(f"controlled[{index}] is {flags[index]}: give one boolean per vertex")
    return flags.astype(np.bool_)


class ActionMDP(MDP):
    """The MDP of a DRN file in which the player picks among actions whose outcomes are uncertain.

    A vertex is either controlled or random, never both. So the states become controlled vertices, and each action
    becomes a random vertex after them. One move in the file is then two here: from a state to an action, and on to
    the next state. The methods make up for that, so that the values of the states are those of the file.
    """

    states: int  # how many of the vertices are states

    def discounted_sums(self, discount: float, minimize: bool = False) -> Solution:
        return super().discounted_sums(math.sqrt(check_discount(discount)), minimize)

    def mean_payoffs(self, minimize: bool = False) -> Solution:
        solution = super().mean_payoffs(minimize)
        solution.values = require_finite(2 * solution.values)
        return solution

    def to_drn(self) -> str:
        return write_drn(self, kind="MDP", states=self.states)


class BuiltMDP(NamedTuple):
    """The MDP of a DRN file, and what is needed to give a strategy in the file's own actions."""

    mdp: MDP
    edge_actions: Ints  # for each edge, the action of the file that it belongs to


def build_mdp(file: ModelFile, reward_name: str | None, decomposition: TreeDecomposition | None) -> BuiltMDP:
    """Build the MDP of a parsed model file. A decomposition must be one of the file's states."""
    read = list_transitions(file, reward_name)
    has_choice = np.bincount(read.action_states, minlength=file.size) > 1
    is_uncertain = np.bincount(read.actions, minlength=len(read.action_states)) > 1
    if (has_choice[read.action_states] & is_uncertain).any():
        built = _build_action_mdp(file.size, read, decomposition)
    else:  # Each action that can be picked has one transition, so picking the action is picking an edge.
        mdp = MDP(file.size, read.sources, read.targets, read.probabilities, has_choice, read.rewards, decomposition)
        built = BuiltMDP(mdp, read.actions)
    built.mdp.labels = list_labels(file)
    return built


def _build_action_mdp(states: int, read: Transitions, decomposition: TreeDecomposition | None) -> BuiltMDP:
    """Make action a the vertex `states + a`. The edges into the actions come first, and then the transitions."""
    actions = np.arange(len(read.action_states), dtype=np.int32)
    size = states + len(actions)
    sources = np.append(read.action_states, states + read.actions)
    targets = np.append(states + actions, read.targets)
    probabilities = np.append(np.ones(len(actions)), read.probabilities)
    rewards = np.append(read.action_rewards, np.zeros(len(read.targets)))
    controlled = np.arange(size) < states
    if decomposition is not None:  # It knows only the states. Each action is eliminated right after its state.
        check_decomposition(decomposition).validate(states, read.sources, read.targets)
        ranks = np.argsort(decomposition.order)
        order = np.argsort(np.append(ranks, ranks[read.action_states]), kind="stable")
        decomposition = TreeDecomposition.from_order(size, sources, targets, order)
    mdp = ActionMDP(size, sources, targets, probabilities, controlled, rewards, decomposition)
    mdp.states = states
    return BuiltMDP(mdp, np.append(actions, read.actions))
