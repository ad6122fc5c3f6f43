"""What a model checker's export holds, whichever format it was read from.

A file lists *states*. A state offers *actions*, and an action has *transitions* whose probabilities add up to 1.
In a Markov chain (type DTMC) a state has one action; in an MDP a player chooses among several. A file may have
several *reward models*, such as time and money, each of which says what every action pays.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cfgprob.solver.errors import FormatError, SolverError
from cfgprob.solver.formats.numbers import LEAST_PRECISION, quote, read_real, read_whole, rounding_of

SUM_TOLERANCE = 2e-6  # Any sum may be off by this much. One of many rounded terms may be off by more.
NEAR_MISS = 0.02  # A sum that is refused, but off by less than this, was probably written with too few digits.

_OTHER_TYPES = {  # why each cannot be solved
    "CTMC": "it runs in continuous time",
    "CTMDP": "it runs in continuous time",
    "MA": "it runs in continuous time",
    "MARKOV AUTOMATON": "it runs in continuous time",
    "POMDP": "its player cannot see the state",
    "SMG": "it has several players",
    "STPG": "it has several players",
    "CSG": "it has several players",
    "IDTMC": "it has intervals",
    "IMDP": "it has intervals",
    "LTS": "it has no probabilities",
}


class Transition(NamedTuple):
    """One way in which an action can turn out, as the file writes it."""

    line: int
    target: str
    probability: str


class ModelFile:
    """The content of an exported model. Actions and transitions are numbered through the whole file."""

    def __init__(self) -> None:
        self.type = ""  # "DTMC" or "MDP"
        self.type_line = 1  # the line that gives the type
        self.size = 0  # the number of states
        self.reward_names: list[str] = []  # a reward model without a name has ""
        self.labels: dict[str, list[int]] = {}  # for each label, the states that carry it
        self.variables: dict[str, dict[str, list[int]]] = {}  # for each variable and each of its values, the states

        self.action_states: list[int] = []  # for each action, the state that offers it
        self.action_names: list[str] = []  # empty for an action without a name
        self.action_rewards: list[list[float]] = []  # one for each reward model, with the state's reward added in

        self.actions: list[int] = []  # for each transition, the action that it belongs to
        self.targets: list[int] = []  # for each transition, the state that it leads to
        self.probabilities: list[float] = []  # for each transition; those of probability 0 are left out

    def set_type(self, line: int, name: str) -> None:
        self.type = name.strip().upper()
        self.type_line = line
        if self.type in _OTHER_TYPES:
            cause = f"the model is of type {self.type}, so {_OTHER_TYPES[self.type]}"
            raise FormatError(line, f"{cause}; only DTMC and MDP can be solved. Use Storm or PRISM for this one")
        if self.type not in ("DTMC", "MDP"):
            raise FormatError(line, f"the model is of type {quote(self.type)}; only DTMC and MDP can be solved")

    def read_state(self, line: int, text: str) -> int:
        """Read the number of a state, which must exist."""
        state = read_whole(line, text)
        if state >= self.size:
            raise FormatError(line, f"state {state} is out of range: they run from 0 to {self.size - 1}")
        return state

    def set_variable(self, state: int, name: str, value: str) -> None:
        self.variables.setdefault(name, {}).setdefault(value, []).append(state)

    def add_action(
        self, line: int, state: int, name: str, rewards: list[float], outcomes: Sequence[Transition]
    ) -> None:
        """Add an action and its transitions. What rounding has left over in their sum is divided out."""
        transitions = [(self.read_state(each.line, each.target), _read_probability(each)) for each in outcomes]
        total = math.fsum(probability for _, probability in transitions)
        _check_sum(line, state, total, outcomes)
        for target, probability in transitions:
            if probability > 0:
                self.actions.append(len(self.action_states))
                self.targets.append(target)
                self.probabilities.append(probability / total)
        self.action_states.append(state)
        self.action_names.append(name)
        self.action_rewards.append(rewards)

    def find_reward_model(self, name: str) -> int:
        """Return the position of the reward model that has this name, or this number counted from 1."""
        if self.reward_names.count(name) == 1:
            return self.reward_names.index(name)
        for position in range(len(self.reward_names)):
            if name == str(position + 1):
                return position
        cause = "there are several reward models named" if name in self.reward_names else "there is no reward model"
        raise SolverError(f"{cause} {name!r}; the file has {self.list_reward_models()}")

    def list_reward_models(self) -> str:
        """Return the reward models as a message lists them, such as `energy, 2 (no name)`."""
        names = [name or f"{number} (no name)" for number, name in enumerate(self.reward_names, 1)]
        return ", ".join(names) or "none"


def _read_probability(outcome: Transition) -> float:
    probability = read_real(outcome.line, outcome.probability)
    if not 0 <= probability <= 1 + SUM_TOLERANCE:
        raise FormatError(outcome.line, f"the probability {probability} is not between 0 and 1")
    return probability


def _check_sum(line: int, state: int, total: float, outcomes: Sequence[Transition]) -> None:
    """Raise an error unless rounding explains why a sum is not 1. Six times 0.166667, for one, is 1.000002."""
    error = abs(total - 1)
    if error <= SUM_TOLERANCE:
        return
    if total > 0 and error <= SUM_TOLERANCE + math.fsum(rounding_of(each.probability) for each in outcomes):
        return
    message = f"the probabilities out of state {state} sum to {total:.12g}, not to 1"
    if error < NEAR_MISS:
        message += f". If they are rounded, export them with at least {LEAST_PRECISION} digits"
    raise FormatError(line, message)
