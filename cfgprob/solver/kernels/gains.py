"""Finds the best strategy of an MDP for the mean payoff, which is the reward per move in the long run.

Result: an edge in `choices` for each controlled vertex, and in `core.values` each vertex's best mean payoff,
which is called its *gain*.

Method: strategy iteration as in `strategies.py`, with Howard's rule for any number of closed classes. Gains alone
cannot show which edge to take, because all vertices of a closed class have the same gain. So each vertex also gets a
*bias*: what a walk from it collects beyond its gain, until it meets the root of a closed class or leaves the component.
Edges are switched for a better gain and, only if none offers that, for a better bias.

Example: at vertex 0 the player either stays and is paid 1, or goes for nothing to vertex 1, which pays 6 for the move
back. While the player stays, both vertices have the gain 1, and their biases are 0 and 6 − 1 = 5. Staying is worth
1 + 0 and going 0 + 5, so the player switches. The gain is then 6 in two moves, or 3.

Cost: a round on a component costs one elimination and four substitutions.

Limits: those of `strategies.py`; also, biases lose their digits where walks are very long. Both go to the referee.
"""

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.strategies import Iteration

# A walk's expected length is near overflow if, multiplied by `core.least`, it exceeds this. In decimals it never does.
SCALED_OVERFLOW = cython.declare(cython.double, 1e150)


def sweep_gains(iteration: Iteration) -> None:
    """Find the best choices and gains in all components. The iteration must have rewards, and no discount."""
    core: Elimination = iteration.core
    gains: cython.double[::1] = np.empty(len(core.values), core.number)
    biases: cython.double[::1] = np.empty(len(core.values), core.number)
    times: cython.double[::1] = np.empty(len(core.values), core.number)
    iteration.paid = False  # One move's reward does not count in the long run, so gains spread as probabilities do.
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
    """Evaluate and improve the strategy of a cyclic component until it is the best. The arrays are working space."""
    core: Elimination = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]

    # Rounding errors are relative to the largest reward or gain that goes into the component's values.
    scale: cython.double = 0.0
    for edge in range(core.first[low], core.first[high]):
        scale = max(scale, abs(iteration.rewards[edge]))
        if core.heads[edge] < low:
            scale = max(scale, abs(core.values[core.heads[edge]]))
    iteration.floor = iteration.tolerance * scale

    core.strained = False
    rounds: cython.int = 0
    in_doubt: cython.bint = True  # whether a better strategy may exist
    longest: cython.double = 0.0
    while in_doubt and rounds - (high - low) < iteration.patience:
        longest = _evaluate(iteration, component, gains, biases, times)
        rounds += 1
        if core.strained:
            break
        in_doubt = _improve_gains(iteration, component) or _improve_biases(iteration, component, biases, times)
    iteration.rounds = max(iteration.rounds, rounds)

    # A bias gathers rounding with each move. If walks are far longer than the component's size explains, the biases
    # are too rough to choose by. In floats, this allows about a million moves, and 300 more for each vertex.
    allowed_error: cython.double = 1e-11 * (3000 + (high - low))
    if iteration.tolerance * longest > allowed_error:
        for vertex in range(low, high):
            in_doubt |= iteration.controlled[vertex]
    if in_doubt or iteration.faint(component):
        iteration.referee(iteration, component, in_doubt)


@cython.cfunc
@cython.exceptval(check=False)
def _evaluate(
    iteration: Iteration,
    component: cython.int,
    gains: cython.double[::1],
    biases: cython.double[::1],
    times: cython.double[::1],
) -> cython.double:
    """Compute the gains, biases and times of the present strategy, and return the longest time.

    A vertex's *time* is the expected number of moves until a walk from it meets a root or leaves the component.
    The gains are left in `core.values` too.
    """
    core: Elimination = iteration.core
    low, high = core.bounds[component], core.bounds[component + 1]
    iteration.adopt(component)

    # 1. Sum the rewards. A root gets those of one round trip. Until stage 4, `biases` keeps each move's reward.
    for vertex in range(low, high):
        income = 0.0
        for edge in range(core.first[vertex], core.first[vertex + 1]):
            income += core.weights[edge] * iteration.rewards[edge]
        core.values[vertex] = biases[vertex] = income
    core.carry(component, True)

    # 2. Sum 1 for each move, which gives the times. A root gets the length of one round trip.
    for vertex in range(low, high):
        gains[vertex] = core.values[vertex]
        core.values[vertex] = 1.0
    core.carry(component, True)
    core.descend(component)

    # 3. A root's gain is that reward divided by that length. Every other gain is the average over where walks end.
    longest = 1.0
    for vertex in range(low, high):
        core.strained |= not core.values[vertex] * core.least < SCALED_OVERFLOW
        times[vertex] = core.values[vertex]
        longest = max(longest, times[vertex])
        core.values[vertex] = 0.0 if core.pivots[vertex] > 0 else gains[vertex] / core.values[vertex]
    core.collect(component)
    core.carry(component, True)
    core.descend(component)

    # 4. Sum what the rewards exceed the gains by, which gives the biases.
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
    """Switch edges that lead to a better gain, and return whether there were any.

    This is `Iteration.improve`, except that the gains stay as they are until the first switch.
    """
    core: Elimination = iteration.core
    switched: cython.bint = False
    for index in range(core.bounds[component], core.bounds[component + 1]):
        if switched or iteration.controlled[iteration.turns[index]]:
            switched |= iteration.update(iteration.turns[index])
    if switched:  # A pass in the other direction carries the news along edges that run both ways.
        for index in range(core.bounds[component + 1] - 1, core.bounds[component] - 1, -1):
            iteration.update(iteration.turns[index])
    return switched


@cython.cfunc
@cython.exceptval(check=False)
def _improve_biases(
    iteration: Iteration, component: cython.int, biases: cython.double[::1], times: cython.double[::1]
) -> cython.bint:
    """Switch edges that keep the gain and lead to a better bias, and return whether there were any.

    Successors go first here too, and after the first switch their new biases count at once.
    """
    core: Elimination = iteration.core
    low = core.bounds[component]
    switched: cython.bint = False
    for index in range(low, core.bounds[component + 1]):
        vertex = iteration.turns[index]
        gain = core.values[vertex]
        bias = 0.0
        if iteration.controlled[vertex]:
            bias = _bias_through(iteration, iteration.choices[vertex], low, biases)
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                rival = _bias_through(iteration, edge, low, biases)
                keeps_gain: cython.bint = abs(core.values[core.heads[edge]] - gain) <= iteration.floor
                head_time: cython.double = 1.0 if core.heads[edge] < low else times[core.heads[edge]]
                margin = iteration.floor * max(times[vertex], head_time)  # Rounding grows with each move.
                if keeps_gain and iteration.sign * (rival - bias) > margin:
                    iteration.choices[vertex] = edge
                    bias = rival
                    switched = True
        else:
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                bias += core.weights[edge] * _bias_through(iteration, edge, low, biases)
        if switched:
            biases[vertex] = bias - gain
    return switched


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _bias_through(iteration: Iteration, edge: cython.int, low: cython.int, biases: cython.double[::1]) -> cython.double:
    """Return the edge's reward plus the bias of its head, which counts as 0 outside the component."""
    head = iteration.core.heads[edge]
    return iteration.rewards[edge] + (0.0 if head < low else biases[head])
