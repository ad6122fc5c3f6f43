"""Weighs a whole method. The engine calls `weigh` for each method, after matching and before solving."""

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.weighing.conditions import weigh_condition
from cfgprob.profiles.weighing.exceptions import weigh_exceptions
from cfgprob.profiles.weighing.switches import weigh_switch
from cfgprob.profiles.weighing.weights import Weights


def weigh(file: FileFlows, flow: Flow, facts: Facts, smoothing: float = 0.0) -> Weights:
    """Return a probability for every edge: from the facts where there are any, and otherwise estimated.

    If the result has `calibrations`, some of them are provisional. `Weights` says what to do then.
    """
    weights = Weights(file, flow, facts, smoothing)
    switches: list[Switch] = []
    for branch in flow.branches:
        if isinstance(branch, Condition):
            weigh_condition(weights, branch)
        else:
            switches.append(branch)
    for switch in switches:  # These come after the conditions, as a switch needs the probabilities of its guards.
        weigh_switch(weights, switch)
    if flow.throw_points:
        weigh_exceptions(weights)
    return weights
