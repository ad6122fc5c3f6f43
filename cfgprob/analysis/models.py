"""One question about a DRN file, answered in the file's own states and actions."""

from difflib import get_close_matches
from typing import NamedTuple

from cfgprob.solver import SolverError, TreeDecomposition
from cfgprob.solver.formats.drn import build_chain, build_mdp
from cfgprob.solver.formats.drn_syntax import Drn
from cfgprob.solver.inputs import Reals

METHODS = {
    "hitting": "hitting_probabilities",
    "discounted": "discounted_sums",
    "mean-payoff": "mean_payoffs",
    "total-reward": "total_rewards",
    "reach": "reach_probabilities",
    "visits": "expected_visits",
    "limiting": "limiting_distribution",
}
FROM_A_START = ("reach", "visits", "limiting")
REWARDED = ("discounted", "mean-payoff", "total-reward")


class Question(NamedTuple):
    objective: str
    targets: tuple[str, ...]  # each a state's number, or labels joined by &
    discount: float | None
    start: str | None
    rewards: str | None
    minimize: bool


class Answer(NamedTuple):
    values: Reals  # per state
    start: int | None = None
    actions: list[int | None] | None = None  # per state of an MDP: which of its own to take, counting from 0
    action_names: list[str] | None = None
    iterations: int | None = None


def answer(drn: Drn, question: Question, decomposition: TreeDecomposition | None) -> Answer:
    objective, method = question.objective, METHODS[question.objective]
    if objective in REWARDED and not drn.reward_names:
        raise SolverError("the model has no rewards: export it with a reward model")
    if objective in REWARDED and question.rewards is None and len(drn.reward_names) > 1:
        raise SolverError(f"choose a reward model with --rewards: {', '.join(drn.reward_names)}")
    if drn.type == "MDP" and objective in (*FROM_A_START, "total-reward"):
        raise SolverError(f"--{objective} needs a DTMC; for an MDP, use --target, --discount or --mean-payoff")
    start = _find_start(drn, question.start or "init") if objective in FROM_A_START else None
    goals = sorted({state for name in question.targets for state in find_states(drn, name)})
    argument = goals if objective == "hitting" else question.discount if objective == "discounted" else start
    arguments = () if argument is None else (argument,)
    if drn.type == "DTMC":
        return Answer(getattr(build_chain(drn, question.rewards, decomposition), method)(*arguments), start)
    mdp, action_of = build_mdp(drn, question.rewards, decomposition)
    found = getattr(mdp, method)(*arguments, minimize=question.minimize)
    first = {state: action for action, state in reversed(list(enumerate(drn.owners)))}
    edges = enumerate(found.edges[: drn.size].tolist())
    chosen = [first.get(state) if edge < 0 else int(action_of[edge]) for state, edge in edges]
    places = [None if action is None else action - first[state] for state, action in enumerate(chosen)]
    names = ["" if action is None else drn.names[action] for action in chosen]
    return Answer(found.values[: drn.size], None, places, names, found.iterations)


def find_states(drn: Drn, name: str) -> set[int]:
    if name in drn.labels:
        return set(drn.labels[name])
    if "&" in name:
        return set.intersection(*(find_states(drn, part.strip()) for part in name.split("&")))
    if name.isdecimal():
        if len(name) > 18 or int(name) >= drn.size:
            raise SolverError(f"state {name} is out of range: they run from 0 to {drn.size - 1}")
        return {int(name)}
    known = list(drn.labels) if len(drn.labels) <= 12 else get_close_matches(name, drn.labels, 12, 0)
    raise SolverError(
        f"no state has the label {name!r}: give a state's number, or a label such as {', '.join(known) or 'init'}"
    )


def _find_start(drn: Drn, name: str) -> int:
    states = set() if name == "init" and name not in drn.labels else find_states(drn, name)
    if len(states) != 1:
        raise SolverError(f"{len(states)} states have the label {name!r}: choose one with --start NUMBER")
    return states.pop()
