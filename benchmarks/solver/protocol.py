"""The paper's four experiments, and its way of making chains and MDPs from flow graphs."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solver.programs import Program
from cfgprob.solver import MDP, MarkovChain, TreeDecomposition
from cfgprob.solver.inputs import Flags, Ints, Reals

QUESTIONS = 7


class Experiment(NamedTuple):
    title: str
    choices: bool
    discounted: bool


EXPERIMENTS = (
    Experiment("Chains: hitting probabilities", False, False),
    Experiment("Chains: discounted sums", False, True),
    Experiment("MDPs: hitting probabilities", True, False),
    Experiment("MDPs: discounted sums", True, True),
)


class Instance(NamedTuple):
    """A question is a set of targets or a discount. Each is asked once, so none finds anything of another."""

    program: Program
    experiment: Experiment
    probabilities: Reals  # 1 at a controlled vertex
    controlled: Flags
    rewards: Reals
    questions: list[Any]


def draw(program: Program, experiment: Experiment) -> Instance:
    """Half the vertices controlled; random probabilities; rewards in ±1000; one target in each method."""
    rng = np.random.default_rng(2004_08828)
    controlled = (rng.random(program.size) < 0.5) & experiment.choices
    weights = 1 - rng.random(len(program.sources))
    shares = weights / np.bincount(program.sources, weights)[program.sources]
    rewards = rng.integers(-1000, 1001, len(weights)).astype(np.float64)
    targets: list[Ints] = [rng.integers(program.offsets[:-1], program.offsets[1:]) for _ in range(QUESTIONS)]
    questions = rng.random(QUESTIONS).tolist() if experiment.discounted else targets
    return Instance(
        program, experiment, np.where(controlled[program.sources], 1.0, shares), controlled, rewards, questions
    )


def build(instance: Instance, decomposition: TreeDecomposition | None = None) -> Callable[[Any], Reals]:
    """cfgprob, through its public names."""
    graph = instance.program.size, instance.program.sources, instance.program.targets, instance.probabilities
    if instance.experiment.choices:
        mdp = MDP(*graph, instance.controlled, instance.rewards, decomposition)
        solve = mdp.discounted_sums if instance.experiment.discounted else mdp.hitting_probabilities
        return lambda question: solve(question).values
    chain = MarkovChain(*graph, instance.rewards, decomposition)
    return chain.discounted_sums if instance.experiment.discounted else chain.hitting_probabilities


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """CPU seconds, and the result. The process's own clock turns coarse while a time limit is set."""
    start = time.thread_time()
    result = function(*arguments)
    return time.thread_time() - start, result


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
