"""Answers one question about a Markov chain or an MDP that has been read from its files.

The solver knows only vertices and edges. This module turns the labels in a question into vertices, calls the solver,
and gives the answer in the file's own states and actions. `cfgprob.solver` explains the terms.
"""

import re
from difflib import get_close_matches
from typing import NamedTuple

from cfgprob.solver import SolverError, TreeDecomposition
from cfgprob.solver.chain import build_chain
from cfgprob.solver.formats.model_file import ModelFile
from cfgprob.solver.formats.numbers import MOST_DIGITS
from cfgprob.solver.inputs import Reals
from cfgprob.solver.mdp import NO_CHOICE, build_mdp

FROM_A_START = ("reach", "visits", "limiting")  # The other objectives give a value for every possible start.
NEEDING_REWARDS = ("discounted", "mean-payoff", "total-reward")
FOR_CHAINS_ONLY = (*FROM_A_START, "total-reward")
MOST_SUGGESTIONS = 12  # An error message lists at most this many labels.
_AND = re.compile(r'&(?=(?:[^"]*"[^"]*")*[^"]*$)')  # an & that is not between quotes


class ModelQuery(NamedTuple):
    """What the user asked. Wherever states are named, it is in a way that `find_states` reads."""

    objective: str  # "hitting", or one of NEEDING_REWARDS or FROM_A_START
    targets: tuple[str, ...]  # the states to meet, for "hitting"
    discount: float | None  # for "discounted"
    start: str | None  # for the objectives in FROM_A_START; None means the label `init`
    rewards: str | None  # the name or number of a reward model; it may be None if the file has only one
    minimize: bool  # whether the player of an MDP wants the least value


class Answer(NamedTuple):
    """The value of each state. The last three fields give the best strategy of an MDP, and are None for a chain."""

    values: Reals
    start: int | None = None  # the state that walks start from, if the objective has one
    actions: list[int | None] | None = None  # which of its own actions each state takes, from 0; None if it has none
    action_names: list[str] | None = None  # the names of those actions
    iterations: int | None = None  # the most strategies that one component had to evaluate


def answer(file: ModelFile, query: ModelQuery, decomposition: TreeDecomposition | None) -> Answer:
    """Solve the file's model. Raise `SolverError` if the question does not fit it."""
    objective = query.objective
    if objective in NEEDING_REWARDS and not file.reward_names:
        raise SolverError("the model has no rewards: export it with a reward model")
    if objective in NEEDING_REWARDS and query.rewards is None and len(file.reward_names) > 1:
        raise SolverError(f"choose a reward model with --rewards: {file.list_reward_models()}")
    if file.type == "MDP" and objective in FOR_CHAINS_ONLY:
        raise SolverError(f"--{objective} needs a DTMC; for an MDP, use --target, --discount or --mean-payoff")
    if objective in FROM_A_START:
        return _answer_from_a_start(file, query, decomposition)
    targets = sorted(set[int]().union(*(find_states(file, name) for name in query.targets)))
    if file.type == "DTMC":
        return _answer_for_chain(file, query, targets, decomposition)
    return _answer_for_mdp(file, query, targets, decomposition)


def _answer_from_a_start(file: ModelFile, query: ModelQuery, decomposition: TreeDecomposition | None) -> Answer:
    start = _find_start(file, query.start or "init")
    chain = build_chain(file, query.rewards, decomposition)
    if query.objective == "reach":
        return Answer(chain.reach_probabilities(start), start)
    if query.objective == "visits":
        return Answer(chain.expected_visits(start), start)
    return Answer(chain.limiting_distribution(start), start)


def _answer_for_chain(
    file: ModelFile, query: ModelQuery, targets: list[int], decomposition: TreeDecomposition | None
) -> Answer:
    chain = build_chain(file, query.rewards, decomposition)
    if query.objective == "hitting":
        return Answer(chain.hitting_probabilities(targets))
    if query.objective == "discounted":
        assert query.discount is not None
        return Answer(chain.discounted_sums(query.discount))
    if query.objective == "mean-payoff":
        return Answer(chain.mean_payoffs())
    return Answer(chain.total_rewards())


def _answer_for_mdp(
    file: ModelFile, query: ModelQuery, targets: list[int], decomposition: TreeDecomposition | None
) -> Answer:
    mdp, edge_actions = build_mdp(file, query.rewards, decomposition)
    if query.objective == "hitting":
        solution = mdp.hitting_probabilities(targets, query.minimize)
    elif query.objective == "discounted":
        assert query.discount is not None
        solution = mdp.discounted_sums(query.discount, query.minimize)
    else:
        solution = mdp.mean_payoffs(query.minimize)

    # Actions are numbered through the whole file, but the answer counts each state's own from 0.
    first_actions: dict[int, int] = {}
    for action, state in enumerate(file.action_states):
        first_actions.setdefault(state, action)
    actions: list[int | None] = []
    names = []
    for state, edge in enumerate(solution.edges[: file.size].tolist()):  # Any further vertices are not states.
        if state in first_actions:
            action = first_actions[state] if edge == NO_CHOICE else int(edge_actions[edge])
            actions.append(action - first_actions[state])
            names.append(file.action_names[action] or str(actions[-1]))
        else:  # The file gives this state no action at all.
            actions.append(None)
            names.append("")
    return Answer(solution.values[: file.size], actions=actions, action_names=names, iterations=solution.iterations)


def find_states(file: ModelFile, name: str) -> set[int]:
    """Return the states that a name stands for: `done`, `"all heads"`, `tries=3`, `17`, or several joined by &."""
    if name in file.labels:
        return set(file.labels[name])
    parts = _AND.split(name)
    if len(parts) > 1:
        return set.intersection(*(find_states(file, part.strip()) for part in parts))
    if name.startswith('"') and name.strip('"') in file.labels:
        return set(file.labels[name.strip('"')])
    variable, equals, value = name.partition("=")
    if equals and variable.strip() in file.variables:
        return _find_by_value(file, variable.strip(), value.strip())
    if name.isdecimal():
        if len(name) > MOST_DIGITS or int(name) >= file.size:
            raise SolverError(f"state {name} is out of range: they run from 0 to {file.size - 1}")
        return {int(name)}
    # One value of each variable shows how to ask for any.
    known = [*file.labels, *(f"{variable}={next(iter(values))}" for variable, values in file.variables.items())]
    remedy = f"a label such as {_suggest(name, known)}" if known else "export the model with its labels"
    raise SolverError(f"no state has the label {name!r}: give a state's number, or {remedy}")


def _find_by_value(file: ModelFile, variable: str, value: str) -> set[int]:
    values = file.variables[variable]
    if value not in values:  # This is more likely a slip than a wish to hear that the probability is 0.
        raise SolverError(f"no state has {variable}={value}: give a value such as {_suggest(value, list(values))}")
    return set(values[value])


def _suggest(name: str, known: list[str]) -> str:
    """Return the known names for an error message, or the most similar ones if there are many."""
    if len(known) > MOST_SUGGESTIONS:
        known = get_close_matches(name, known, MOST_SUGGESTIONS, cutoff=0)
    return ", ".join(known)


def _find_start(file: ModelFile, name: str) -> int:
    """Return the one state that the name stands for."""
    states: set[int] = set()
    if name != "init" or name in file.labels:  # A missing `init` is no misspelling: the advice below fits it better.
        states = find_states(file, name)
    if len(states) != 1:
        raise SolverError(f"{len(states)} states have the label {name!r}: choose one with --start NUMBER")
    return states.pop()
