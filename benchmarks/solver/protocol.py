"""The paper's four experiments, and its recipe for making a Markov chain or an MDP of a flow graph.

Both benchmarks in this package use it, and share its timer and its table printer.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solver.programs import Program
from cfgprob.solver import MDP, MarkovChain, TreeDecomposition
from cfgprob.solver.inputs import Flags, Ints, Reals

QUESTIONS = 7  # How many are asked of each model. The first only warms up.
LARGEST_REWARD = 1000  # Rewards are whole numbers from minus this to this, as in the paper.
SEED = 2004_08828


class Experiment(NamedTuple):
    """One kind of question about one kind of model."""

    title: str
    choices: bool  # whether the model is an MDP rather than a chain
    discounted: bool  # whether it asks for discounted sums rather than hitting probabilities


EXPERIMENTS = (
    Experiment("Chains: hitting probabilities", choices=False, discounted=False),
    Experiment("Chains: discounted sums", choices=False, discounted=True),
    Experiment("MDPs: hitting probabilities", choices=True, discounted=False),
    Experiment("MDPs: discounted sums", choices=True, discounted=True),
)


class Instance(NamedTuple):
    """A program with random numbers drawn for one experiment."""

    program: Program
    experiment: Experiment
    probabilities: Reals  # for each edge; 1 at a controlled vertex
    controlled: Flags  # for each vertex
    rewards: Reals  # for each edge
    questions: list[Any]  # sets of targets, or discounts; they differ, so no solver can reuse an earlier answer


def draw(program: Program, experiment: Experiment) -> Instance:
    """Draw probabilities, rewards and questions. In an MDP, about half of the vertices are controlled."""
    rng = np.random.default_rng(SEED)
    controlled = (rng.random(program.size) < 0.5) & experiment.choices
    weights = 1 - rng.random(len(program.sources))  # This is never 0.
    shares = weights / np.bincount(program.sources, weights)[program.sources]
    probabilities = np.where(controlled[program.sources], 1.0, shares)
    rewards = rng.integers(-LARGEST_REWARD, LARGEST_REWARD + 1, len(weights)).astype(np.float64)
    # Each set of targets has one vertex in every method.
    targets: list[Ints] = [rng.integers(program.offsets[:-1], program.offsets[1:]) for _ in range(QUESTIONS)]
    questions = rng.random(QUESTIONS).tolist() if experiment.discounted else targets
    return Instance(program, experiment, probabilities, controlled, rewards, questions)


def build(instance: Instance, decomposition: TreeDecomposition | None = None) -> Callable[[Any], Reals]:
    """Build cfgprob's model through its public names, and return a function that answers one question."""
    graph = instance.program.size, instance.program.sources, instance.program.targets, instance.probabilities
    if instance.experiment.choices:
        mdp = MDP(*graph, instance.controlled, instance.rewards, decomposition)
        solve = mdp.discounted_sums if instance.experiment.discounted else mdp.hitting_probabilities
        return lambda question: solve(question).values
    chain = MarkovChain(*graph, instance.rewards, decomposition)
    return chain.discounted_sums if instance.experiment.discounted else chain.hitting_probabilities


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """Call the function, and return the CPU seconds that it took and its result.

    This reads the thread's clock, because that of the process turns coarse while a time limit is set.
    """
    start = time.thread_time()
    result = function(*arguments)
    return time.thread_time() - start, result


def print_table(header: list[str], rows: list[list[str]]) -> None:
    """Print a Markdown table, with all columns but the first aligned to the right."""
    for cells in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
