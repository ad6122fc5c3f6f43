"""Guesses for the branches that no profile speaks of. Every probability is strictly between 0 and 1.

They come from a logistic model that benchmarks/estimates fits to recorded runs. docs/estimates.md describes it.
"""

from functools import lru_cache

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import Condition, Switch, Try
from cfgprob.profiles.estimates.model import Guess, Model, shipped_model
from cfgprob.profiles.format.origin import Origin


def estimate_condition(file: FileFlows, flow: Flow, condition: Condition) -> list[Guess]:
    """For each operand: the chance that it is true in a loop's first test, and in any other test; and why."""
    model = shipped_model()
    around, guesses = _survey(model, file, flow)
    return guesses.get(condition) or model.guess_condition(around, condition)


def estimate_cases(file: FileFlows, flow: Flow, switch: Switch) -> tuple[list[float], Origin]:
    """For each case: the chance that its label is the first to match. They add up to 1."""
    model = shipped_model()
    return model.guess_cases(_survey(model, file, flow)[0], switch)


def estimate_handlers(file: FileFlows, flow: Flow, site: Try) -> tuple[list[float], Origin]:
    """For each handler: the chance per entry into the `try` that it gets an exception which no `throw` there made."""
    model = shipped_model()
    return model.guess_handlers(_survey(model, file, flow)[0], site)


@lru_cache(maxsize=1)
def _survey(model: Model, file: FileFlows, flow: Flow) -> tuple[Surroundings, dict[Condition, list[Guess]]]:
    """A method's conditions are estimated together, so no answer depends on the order of the questions."""
    around = Surroundings(file, flow)
    return around, {each: model.guess_condition(around, each) for each in flow.branches if isinstance(each, Condition)}
