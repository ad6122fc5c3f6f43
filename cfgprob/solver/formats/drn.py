"""Turns a parsed model file into arrays, and a model's arrays into DRN text.

`drn_syntax.py` describes the format. `solver/chain.py` and `solver/mdp.py` build their models from the arrays.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgprob.solver.errors import SolverError
from cfgprob.solver.formats.arrays import ModelArrays
from cfgprob.solver.formats.model_file import ModelFile
from cfgprob.solver.inputs import Ints, Reals, check_indices


class Transitions(NamedTuple):
    """The actions and the transitions of a file, each numbered through the whole file."""

    action_states: Ints  # for each action, the state that offers it
    action_rewards: Reals  # for each action, its reward
    actions: Ints  # for each transition, the action that it belongs to
    targets: Ints  # for each transition, the state that it leads to
    probabilities: Reals  # for each transition, its probability once its action is chosen

    @property
    def sources(self) -> Ints:
        """For each transition, the state that it leaves."""
        return self.action_states[self.actions]

    @property
    def rewards(self) -> Reals:
        """For each transition, the reward of its action."""
        return self.action_rewards[self.actions]


def list_transitions(file: ModelFile, reward_name: str | None) -> Transitions:
    """Return the file's transitions, with the rewards of the named reward model, or else of the first."""
    column = 0 if reward_name is None else file.find_reward_model(reward_name)
    if file.reward_names:
        action_rewards = np.array([rewards[column] for rewards in file.action_rewards], np.float64)
    else:
        action_rewards = np.zeros(len(file.action_states))
    return Transitions(
        action_states=np.array(file.action_states, np.int32),
        action_rewards=action_rewards,
        actions=np.array(file.actions, np.int32),
        targets=np.array(file.targets, np.int32),
        probabilities=np.array(file.probabilities, np.float64),
    )


def list_labels(file: ModelFile) -> dict[str, Ints]:
    """Return the states that carry each label."""
    return {name: np.array(states, np.int32) for name, states in file.labels.items()}


def write_drn(
    model: ModelArrays, comments: dict[int, str] | None = None, kind: str = "DTMC", states: int | None = None
) -> str:
    """Return the text of a DRN file whose `@type` is `kind`. A state's comment goes on the line after the state.

    Every vertex becomes a state, unless `states` is given: then the vertices from that number on stand for actions.
    """
    if states is None:
        states = model.size
    labels = _labels_by_state(model, states)
    lines = []
    action_count = 0
    for state, actions in enumerate(_list_actions(model, states)):
        lines.append(" ".join(["state", str(state), "[0]", *labels.get(state, ())]))
        if comments and state in comments:
            lines.append(f"// {comments[state]}")
        for index, action in enumerate(actions):
            lines.append(f"\taction {index} [{action.reward!r}]")
            lines += [f"\t\t{target} : {probability!r}" for target, probability in sorted(action.outcomes.items())]
        action_count += len(actions)
    header = [f"@type: {kind}", "@parameters", "", "@reward_models", "reward", "@nr_states", str(states)]
    return "\n".join([*header, "@nr_choices", str(action_count), "@model", *lines, ""])


def _labels_by_state(model: ModelArrays, states: int) -> dict[int, list[str]]:
    """Return each state's labels as DRN spells them. State 0 is `init`, unless the model has its own such label."""
    default = {"init": np.arange(min(states, 1))}
    labels = defaultdict(list)
    for name, vertices in (default | model.labels).items():
        if not name or any(sign in name for sign in '"[]') or not name.isprintable():
            raise SolverError(f"the label {name!r} cannot be written to DRN: leave out quotes, brackets and line ends")
        spelling = f'"{name}"' if " " in name else name
        for vertex in set(check_indices(vertices, states, f"labels[{name!r}]").tolist()):
            labels[vertex].append(spelling)
    return labels


class _Edge(NamedTuple):
    target: int
    probability: float
    reward: float


class _Action(NamedTuple):
    reward: float
    outcomes: dict[int, float]  # the probability of each next state


def _list_actions(model: ModelArrays, states: int) -> Iterator[list[_Action]]:
    """Yield the actions of each state: one for each edge if the state is controlled, and otherwise a single one."""
    leaving: list[list[_Edge]] = [[] for _ in range(model.size)]
    edges = map(_Edge, model.targets.tolist(), model.probabilities.tolist(), model.rewards.tolist())
    for source, edge in zip(model.sources.tolist(), edges, strict=True):
        if edge.probability > 0:
            leaving[source].append(edge)

    def outcomes_of(vertex: int) -> dict[int, float]:
        if not leaving[vertex]:  # Storm wants a transition out of every state, so staying put becomes a self-loop.
            return {vertex: 1.0}
        merged: dict[int, float] = defaultdict(float)
        for edge in leaving[vertex]:  # Parallel edges add up, and rounding must not take their sum above 1.
            merged[edge.target] = min(merged[edge.target] + edge.probability, 1.0)
        return merged

    def action_for(choice: _Edge) -> _Action:
        if choice.target < states:
            return _Action(choice.reward, {choice.target: 1.0})
        return _Action(choice.reward, outcomes_of(choice.target))  # The target stands for an action.

    for state, is_controlled in enumerate(model.controlled[:states].tolist()):
        if is_controlled and leaving[state]:
            yield [action_for(edge) for edge in leaving[state]]
        else:  # DRN pays actions, not transitions, so the action gets the expected reward of the edges.
            expected_reward = math.fsum(edge.probability * edge.reward for edge in leaving[state])
            yield [_Action(expected_reward, outcomes_of(state))]
