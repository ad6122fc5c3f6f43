"""Answers one question about a Markov chain or an MDP in a DRN file. `cfgprob solve` uses it; no Java is involved.

The solver knows only vertices and edges. This module turns the labels in a question into vertices, calls the solver,
and gives the answer in the file's own states and actions. `cfgprob.solver` explains the terms.
"""

from difflib import get_close_matches
from typing import NamedTuple

from cfgprob.solver import SolverError, TreeDecomposition
from cfgprob.solver.chain import build_chain
from cfgprob.solver.formats.drn_syntax import MOST_DIGITS, Drn
from cfgprob.solver.inputs import Reals
from cfgprob.solver.mdp import NO_CHOICE, build_mdp

FROM_A_START = ("reach", "visits", "limiting")  # The other objectives give a value for every possible start.
NEEDING_REWARDS = ("discounted", "mean-payoff", "total-reward")
FOR_CHAINS_ONLY = (*FROM_A_START, "total-reward")
MOST_SUGGESTIONS = 12  # An error message lists at most this many labels.


class Question(NamedTuple):
    """What the user asked. Wherever states are named, it is by a number, a label, or labels joined by &."""

    objective: str  # "hitting", or one of NEEDING_REWARDS or FROM_A_START
    targets: tuple[str, ...]  # the states to meet, for "hitting"
    discount: float | None  # for "discounted"
    start: str | None  # for the objectives in FROM_A_START; None means the label `init`
    rewards: str | None  # the name of a reward model; it may be None if the file has only one
    minimize: bool  # whether the player of an MDP wants the least value


class Answer(NamedTuple):
    """The value of each state. The last three fields give the best strategy of an MDP, and are None for a chain."""

    values: Reals
    start: int | None = None  # the state that walks start from, if the objective has one
    actions: list[int | None] | None = None  # which of its own actions each state takes, from 0; None if it has none
    action_names: list[str] | None = None  # the names of those actions
    iterations: int | None = None  # the most strategies that one component had to evaluate


def answer(drn: Drn, question: Question, decomposition: TreeDecomposition | None) -> Answer:
    """Solve the file's model. Raise `SolverError` if the question does not fit it."""
    objective = question.objective
    if objective in NEEDING_REWARDS and not drn.reward_names:
        raise SolverError("the model has no rewards: export it with a reward model")
    if objective in NEEDING_REWARDS and question.rewards is None and len(drn.reward_names) > 1:
        raise SolverError(f"choose a reward model with --rewards: {', '.join(drn.reward_names)}")
    if drn.type == "MDP" and objective in FOR_CHAINS_ONLY:
        raise SolverError(f"--{objective} needs a DTMC; for an MDP, use --target, --discount or --mean-payoff")
    if objective in FROM_A_START:
        return _answer_from_a_start(drn, question, decomposition)
    targets = sorted(set[int]().union(*(find_states(drn, name) for name in question.targets)))
    if drn.type == "DTMC":
        return _answer_for_chain(drn, question, targets, decomposition)
    return _answer_for_mdp(drn, question, targets, decomposition)


def _answer_from_a_start(drn: Drn, question: Question, decomposition: TreeDecomposition | None) -> Answer:
    start = _find_start(drn, question.start or "init")
    chain = build_chain(drn, question.rewards, decomposition)
    if question.objective == "reach":
        return Answer(chain.reach_probabilities(start), start)
    if question.objective == "visits":
        return Answer(chain.expected_visits(start), start)
    return Answer(chain.limiting_distribution(start), start)


def _answer_for_chain(
    drn: Drn, question: Question, targets: list[int], decomposition: TreeDecomposition | None
) -> Answer:
    chain = build_chain(drn, question.rewards, decomposition)
    if question.objective == "hitting":
        return Answer(chain.hitting_probabilities(targets))
    if question.objective == "discounted":
        assert question.discount is not None
        return Answer(chain.discounted_sums(question.discount))
    if question.objective == "mean-payoff":
        return Answer(chain.mean_payoffs())
    return Answer(chain.total_rewards())


def _answer_for_mdp(
    drn: Drn, question: Question, targets: list[int], decomposition: TreeDecomposition | None
) -> Answer:
    mdp, edge_actions = build_mdp(drn, question.rewards, decomposition)
    if question.objective == "hitting":
        solution = mdp.hitting_probabilities(targets, question.minimize)
    elif question.objective == "discounted":
        assert question.discount is not None
        solution = mdp.discounted_sums(question.discount, question.minimize)
    else:
        solution = mdp.mean_payoffs(question.minimize)

    # Actions are numbered through the whole file, but the answer counts each state's own from 0.
    first_actions: dict[int, int] = {}
    for action, state in enumerate(drn.action_states):
        first_actions.setdefault(state, action)
    actions: list[int | None] = []
    names = []
    for state, edge in enumerate(solution.edges[: drn.size].tolist()):  # Any further vertices are not states.
        if state in first_actions:
            action = first_actions[state] if edge == NO_CHOICE else int(edge_actions[edge])
            actions.append(action - first_actions[state])
            names.append(drn.action_names[action])
        else:  # The file gives this state no action at all.
            actions.append(None)
            names.append("")
    return Answer(solution.values[: drn.size], actions=actions, action_names=names, iterations=solution.iterations)


def find_states(drn: Drn, name: str) -> set[int]:
    """Return the states that have this label, or all the labels in `a & b`, or this number."""
    if name in drn.labels:
        return set(drn.labels[name])
    if "&" in name:
        return set.intersection(*(find_states(drn, part.strip()) for part in name.split("&")))
    if name.isdecimal():
        if len(name) > MOST_DIGITS or int(name) >= drn.size:
            raise SolverError(f"state {name} is out of range: they run from 0 to {drn.size - 1}")
        return {int(name)}
    suggestions = list(drn.labels)
    if len(suggestions) > MOST_SUGGESTIONS:
        suggestions = get_close_matches(name, suggestions, MOST_SUGGESTIONS, cutoff=0)
    examples = ", ".join(suggestions) or "init"
    raise SolverError(f"no state has the label {name!r}: give a state's number, or a label such as {examples}")


def _find_start(drn: Drn, name: str) -> int:
    """Return the one state that the name stands for."""
    states: set[int] = set()
    if name != "init" or name in drn.labels:  # A missing `init` is no misspelling: the advice below fits it better.
        states = find_states(drn, name)
    if len(states) != 1:
        raise SolverError(f"{len(states)} states have the label {name!r}: choose one with --start NUMBER")
    return states.pop()
