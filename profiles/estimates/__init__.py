"""Guesses how a branch goes from the look of its code, for the branches that have no profile entry.

An `if` that throws is seldom entered, for example, and `x == null` is seldom true. How much each such *feature* counts
was fitted to recorded runs of real projects, by benchmarks/estimates. docs/estimates.md has the results.

    clues.py      collects what is known of a branch's code, as clues
    features.py   names the features of each clue
    weights.txt   has the fitted weight of each name
    model.py      adds up the weights, and turns the sum into a probability
    reasons.py    says in words which clue counted most

`weighing` calls the three functions below. A guess never rules an outcome out: none is 0, nor 1 if there is a choice.
"""

from functools import lru_cache

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import Condition, Switch, Try
from cfgprob.profiles.estimates.model import Guess, Model, shipped_model
from cfgprob.profiles.format.origin import Origin


def estimate_condition(file: FileFlows, flow: Flow, condition: Condition) -> list[Guess]:
    """Return a guess for each operand of a condition."""
    model = shipped_model()
    around, guesses = _survey(model, file, flow)
    return guesses.get(condition) or model.guess_condition(around, condition)


def estimate_cases(file: FileFlows, flow: Flow, switch: Switch) -> tuple[list[float], Origin]:
    """Return for each case the probability that its label is the first to match, and the reason. They add up to 1."""
    model = shipped_model()
    around, _ = _survey(model, file, flow)
    return model.guess_cases(around, switch)


def estimate_handlers(file: FileFlows, flow: Flow, site: Try) -> tuple[list[float], Origin]:
    """Return for each handler the probability that it gets an exception, per entry into the `try`, and the reason.

    The exceptions of `throw` statements inside the `try` are not included, as the graph has edges for those.
    """
    model = shipped_model()
    around, _ = _survey(model, file, flow)
    return model.guess_handlers(around, site)


@lru_cache(maxsize=1)  # Methods are weighed one after another.
def _survey(model: Model, file: FileFlows, flow: Flow) -> tuple[Surroundings, dict[Condition, list[Guess]]]:
    """Return a method's surroundings, and the guesses for all its conditions.

    `Surroundings` must be asked about conditions in source order. So all are guessed at once, and no answer depends on
    the order in which callers ask.
    """
    around = Surroundings(file, flow)
    guesses = {}
    for branch in flow.branches:
        if isinstance(branch, Condition):
            guesses[branch] = model.guess_condition(around, branch)
    return around, guesses
