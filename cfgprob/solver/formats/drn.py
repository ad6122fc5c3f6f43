"""Chains and MDPs to and from Storm's DRN, where a state has actions and each action a distribution."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.decomposition import TreeDecomposition, check_decomposition
from cfgprob.solver.errors import FormatError, SolverError
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.inputs import Ints, Reals, check_indices
from cfgprob.solver.mdp import MDP, Solution
from cfgprob.solver.model import Model, check_discount, require_finite


class ActionMDP(MDP):
    """An MDP whose actions have uncertain outcomes. Its first `states` vertices are the states, then come the actions.

    One step of the file is two here, from a state to an action and on. The states' values make up for that.
    """

    states: int

    def discounted_sums(self, discount: float, minimize: bool = False) -> Solution:
        return super().discounted_sums(math.sqrt(check_discount(discount)), minimize)

    def mean_payoffs(self, minimize: bool = False) -> Solution:
        found = super().mean_payoffs(minimize)
        found.values = require_finite(2 * found.values)
        return found


class Loaded(NamedTuple):
    mdp: MDP
    actions: Ints  # per edge: the action of the file that it belongs to


class _Transitions(NamedTuple):
    owners: Ints  # per action
    rewards: Reals  # per action
    actions: Ints
    targets: Ints
    probabilities: Reals


def build_chain(drn: Drn, rewards: str | None = None, decomposition: TreeDecomposition | None = None) -> MarkovChain:
    if drn.type != "DTMC":
        raise FormatError(drn.type_line, "the model is an MDP: read it with MDP.from_drn")
    owners, paid, actions, targets, probabilities = _transitions(drn, rewards)
    chain = MarkovChain(drn.size, owners[actions], targets, probabilities, paid[actions], decomposition)
    chain.labels = _labels(drn)
    return chain


def build_mdp(drn: Drn, rewards: str | None = None, decomposition: TreeDecomposition | None = None) -> Loaded:
    owners, paid, actions, targets, probabilities = table = _transitions(drn, rewards)
    choosing = np.bincount(owners, minlength=drn.size) > 1
    if (choosing[owners] & (np.bincount(actions, minlength=len(owners)) > 1)).any():
        loaded = _build_action_mdp(drn.size, table, decomposition)
    else:
        mdp = MDP(drn.size, owners[actions], targets, probabilities, choosing, paid[actions], decomposition)
        loaded = Loaded(mdp, actions)
    loaded.mdp.labels = _labels(drn)
    return loaded


def _build_action_mdp(states: int, table: _Transitions, decomposition: TreeDecomposition | None) -> Loaded:
    count = len(table.owners)
    size, own = states + count, np.arange(count, dtype=np.int32)
    sources, targets = np.append(table.owners, states + table.actions), np.append(states + own, table.targets)
    if decomposition is not None:  # of the states: each action goes right after its state
        check_decomposition(decomposition).validate(states, table.owners[table.actions], table.targets)
        places = np.argsort(decomposition.order)
        order = np.argsort(np.append(places, places[table.owners]), kind="stable")
        decomposition = TreeDecomposition.from_order(size, sources, targets, order)
    probabilities = np.append(np.ones(count), table.probabilities)
    rewards = np.append(table.rewards, np.zeros(len(table.targets)))
    mdp = ActionMDP(size, sources, targets, probabilities, np.arange(size) < states, rewards, decomposition)
    mdp.states = states
    return Loaded(mdp, np.append(own, table.actions))


def _transitions(drn: Drn, name: str | None) -> _Transitions:
    if name is not None and name not in drn.reward_names:
        raise SolverError(f"there is no reward model {name!r}; the file has {', '.join(drn.reward_names) or 'none'}")
    column = 0 if name is None else drn.reward_names.index(name)
    owners, actions, targets = (np.array(numbers, np.int32) for numbers in (drn.owners, drn.actions, drn.targets))
    rewards = np.array([each[column] for each in drn.rewards], np.float64)
    return _Transitions(owners, rewards, actions, targets, np.array(drn.probabilities, np.float64))


def _labels(drn: Drn) -> dict[str, Ints]:
    return {name: np.array(states, np.int32) for name, states in drn.labels.items()}


def write_drn(model: Model, comments: dict[int, str] | None = None) -> str:
    """Vertex 0 is `init` unless a label says otherwise. An action's reward is the expected one of its edges."""
    states = model.states if isinstance(model, ActionMDP) else model.size
    labels = defaultdict(list)
    for name, vertices in ({"init": np.arange(min(states, 1))} | model.labels).items():
        if not name or any(sign in name for sign in '"[]') or not name.isprintable():
            raise SolverError(f"the label {name!r} cannot be written to DRN: leave out quotes, brackets and line ends")
        for vertex in set(check_indices(vertices, states, f"labels[{name!r}]").tolist()):
            labels[vertex].append(f'"{name}"' if " " in name else name)
    lines, count = [], 0
    for state, actions in enumerate(_list_actions(model, states)):
        lines.append(" ".join(["state", str(state), "[0]", *labels.get(state, ())]))
        if comments and state in comments:
            lines.append(f"// {comments[state]}")
        for index, (reward, outcomes) in enumerate(actions):
            lines.append(f"\taction {index} [{reward!r}]")
            lines += [f"\t\t{target} : {probability!r}" for target, probability in sorted(outcomes.items())]
        count += len(actions)
    kind = "MDP" if isinstance(model, MDP) else "DTMC"
    header = [f"@type: {kind}", "@parameters", "", "@reward_models", "reward", "@nr_states", str(states)]
    return "\n".join([*header, "@nr_choices", str(count), "@model", *lines, ""])


def _list_actions(model: Model, states: int) -> Iterator[list[tuple[float, dict[int, float]]]]:
    """Per state: each action's reward and distribution."""
    leaving: list[list[tuple[int, float, float]]] = [[] for _ in range(model.size)]
    edges = zip(model.targets.tolist(), model.probabilities.tolist(), model.rewards.tolist(), strict=True)
    for source, edge in zip(model.sources.tolist(), edges, strict=True):
        if edge[1]:
            leaving[source].append(edge)

    def outcomes(vertex: int) -> dict[int, float]:
        merged: dict[int, float] = defaultdict(float)
        for target, probability, _ in leaving[vertex]:
            merged[target] = min(merged[target] + probability, 1.0)
        return merged or {vertex: 1.0}

    for state, chooses in enumerate(model.controlled[:states].tolist()):
        if chooses and leaving[state]:
            yield [(paid, {target: 1.0} if target < states else outcomes(target)) for target, _, paid in leaving[state]]
        else:
            yield [(math.fsum(probability * paid for _, probability, paid in leaving[state]), outcomes(state))]
