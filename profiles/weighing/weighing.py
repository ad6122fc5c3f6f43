"""Puts a probability on every edge of a flow graph: from the facts where there are any, and otherwise estimated."""

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.weighing.conditions import weigh_condition
from cfgprob.profiles.weighing.exceptions import weigh_exceptions
from cfgprob.profiles.weighing.switches import weigh_switch
from cfgprob.profiles.weighing.weights import Weights


def weigh(file: FileFlows, flow: Flow, facts: Facts, smoothing: float = 0.0) -> Weights:
    """If the result has `calibrations`, solve it and call `calibrate` before trusting it."""
    weights, switches = Weights(file, flow, facts, smoothing), list[Switch]()
    for branch in flow.branches:
        if isinstance(branch, Condition):
            weigh_condition(weights, branch)
        else:
            switches.append(branch)
    for switch in switches:
        weigh_switch(weights, switch)
    if flow.throw_points:
        weigh_exceptions(weights)
    return weights
