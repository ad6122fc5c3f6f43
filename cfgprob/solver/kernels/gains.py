"""Strategy iteration for mean payoff, with any number of closed classes (Howard's multichain rule).

Model: `core.values` are the *gains*, the rewards per step in the long run. A vertex's *bias* is what a walk from
it collects beyond its gain, until it meets the root of a closed class or leaves the component.
Cost: a round on a component costs one elimination and four substitutions.
Stages: a root's gain is the reward of a round trip divided by its length; the other gains follow as hitting
probabilities do; then the biases. Edges are switched for a better gain and, only if none is, for a better bias.

Known flaws: as in `strategies`; and biases cancel where walks are very long. Both go to the referee.
"""

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.strategies import Iteration


def sweep_gains(iteration: Iteration) -> None:
    core: Elimination = iteration.core
    gains: cython.double[::1] = np.empty(len(core.values), core.number)
    biases: cython.double[::1] = np.empty(len(core.values), core.number)
    times: cython.double[::1] = np.empty(len(core.values), core.number)
    iteration.paid = False  # one step's reward does not count in the long run
    component: cython.int
    for component in range(len(core.cyclic)):
        if core.cyclic[component]:
            _iterate(iteration, component, gains, biases, times)
        else:
            iteration.sweep(component, component + 1)


@cython.cfunc
def _iterate(
    iteration: Iteration,
    component: cython.int,
    gains: cython.double[::1],
    biases: cython.double[::1],
    times: cython.double[::1],
) -> cython.void:
    core: Elimination = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]
    scale: cython.double = 0.0
    for edge in range(core.first[low], core.first[high]):
        scale = max(scale, abs(iteration.rewards[edge]))
        if core.heads[edge] < low:
            scale = max(scale, abs(core.values[core.heads[edge]]))
    iteration.floor = iteration.tolerance * scale
    core.strained = False
    rounds: cython.int = 0
    going: cython.bint = True
    longest: cython.double = 0.0
    while going and rounds - (high - low) < iteration.patience:
        longest = _evaluate(iteration, component, gains, biases, times)
        rounds += 1
        if core.strained:
            break
        going = _improve_gains(iteration, component) or _improve_biases(iteration, component, biases, times)
    iteration.rounds = max(iteration.rounds, rounds)
    if iteration.tolerance * longest > 1e-11 * (3000 + (high - low)):  # the biases are too rough to choose by
        for vertex in range(low, high):
            going |= iteration.controlled[vertex]
    if going or iteration.faint(component):
        iteration.referee(iteration, component, going)


@cython.cfunc
@cython.exceptval(check=False)
def _evaluate(
    iteration: Iteration,
    component: cython.int,
    gains: cython.double[::1],
    biases: cython.double[::1],
    times: cython.double[::1],
) -> cython.double:
    """`times` are the expected lengths of the walks to a root or out of the component. Returns the longest."""
    core: Elimination = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]
    iteration.adopt(component)
    for vertex in range(low, high):
        income = 0.0
        for edge in range(core.first[vertex], core.first[vertex + 1]):
            income += core.weights[edge] * iteration.rewards[edge]
        core.values[vertex] = biases[vertex] = income
    core.carry(component, True)
    for vertex in range(low, high):
        gains[vertex] = core.values[vertex]
        core.values[vertex] = 1.0
    core.carry(component, True)
    core.descend(component)
    longest = 1.0
    for vertex in range(low, high):
        core.strained |= not core.values[vertex] * core.least < 1e150
        times[vertex] = core.values[vertex]
        longest = max(longest, times[vertex])
        core.values[vertex] = 0.0 if core.pivots[vertex] > 0 else gains[vertex] / core.values[vertex]
    core.collect(component)
    core.carry(component, True)
    core.descend(component)
    for vertex in range(low, high):
        gains[vertex] = core.values[vertex]
        core.values[vertex] = biases[vertex] - gains[vertex]
    core.carry(component, False)
    core.descend(component)
    for vertex in range(low, high):
        biases[vertex] = core.values[vertex]
        core.values[vertex] = gains[vertex]
    return longest


@cython.cfunc
@cython.exceptval(check=False)
def _improve_gains(iteration: Iteration, component: cython.int) -> cython.bint:
    """As `Iteration.improve`, but the gains stay as they are until the first switch."""
    core: Elimination = iteration.core
    switched: cython.bint = False
    for index in range(core.bounds[component], core.bounds[component + 1]):
        if switched or iteration.controlled[iteration.turns[index]]:
            switched |= iteration.update(iteration.turns[index])
    if switched:  # and back, for edges that run both ways
        for index in range(core.bounds[component + 1] - 1, core.bounds[component] - 1, -1):
            iteration.update(iteration.turns[index])
    return switched


@cython.cfunc
@cython.exceptval(check=False)
def _improve_biases(
    iteration: Iteration, component: cython.int, biases: cython.double[::1], times: cython.double[::1]
) -> cython.bint:
    """Among the edges that keep the gain. Successors go first here too, and their new biases count at once."""
    core: Elimination = iteration.core
    low = core.bounds[component]
    switched: cython.bint = False
    for index in range(low, core.bounds[component + 1]):
        vertex = iteration.turns[index]
        gain, bias = core.values[vertex], 0.0
        if iteration.controlled[vertex]:
            bias = _ahead(iteration, iteration.choices[vertex], low, biases)
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                rival = _ahead(iteration, edge, low, biases)
                level: cython.bint = abs(core.values[core.heads[edge]] - gain) <= iteration.floor
                margin = iteration.floor * max(
                    times[vertex], 1.0 if core.heads[edge] < low else times[core.heads[edge]]
                )
                if level and iteration.sign * (rival - bias) > margin:
                    iteration.choices[vertex], bias, switched = edge, rival, True
        else:
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                bias += core.weights[edge] * _ahead(iteration, edge, low, biases)
        if switched:
            biases[vertex] = bias - gain
    return switched


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _ahead(iteration: Iteration, edge: cython.int, low: cython.int, biases: cython.double[::1]) -> cython.double:
    head = iteration.core.heads[edge]
    return iteration.rewards[edge] + (0.0 if head < low else biases[head])
