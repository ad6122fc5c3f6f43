"""Works out the costs of a method that may never end, such as a server's `while (true)` loop.

The total cost of such a call is infinite, so the useful figure is the cost per *step* in the long run. A step is the
start of a statement. The graph's other vertices, such as operands and joins, take no time.

    while (true) {
        take();           costs 2
        if (large())      true 25% of the time
            split();      costs 40
    }

A pass costs 2 + 25% × 40 = 12 and has 2.25 steps, which makes 5.33 per step. Instead of passes, the code uses the
share of its time that a call spends at each vertex in the long run, which gives the same ratio for a loop of any shape.
If there are several endless loops, their figures are averaged by how likely a call is to end up in each.
"""

import math
from typing import NamedTuple

import numpy as np

from cfgprob.analysis.costs.charges import Charge
from cfgprob.engine.batch import Solved
from cfgprob.frontends.flow import ENTRY, EXIT
from cfgprob.solver.chain import MarkovChain
from cfgprob.solver.graph import find_components


class LongRun(NamedTuple):
    """The costs of a method that has an endless loop."""

    probability: float  # that a call never ends
    ending_cost: float | None  # the expected cost of a call that does end; None if none does
    rates: list[float]  # for each charge, what it costs per step in a call that never ends


def find_long_run(method: Solved, charges: list[Charge]) -> LongRun:
    flow = method.flow
    probabilities = np.array(method.weights.probabilities)
    is_taken = probabilities > 0
    sources = np.array(flow.sources(), np.int32)[is_taken]
    targets = np.array(flow.targets, np.int32)[is_taken]
    chain = MarkovChain(flow.size, sources, targets, probabilities[is_taken])
    loop_of = find_components(flow.size, sources, targets).of  # Vertices that lead to each other get the same number.

    # In the long run a call has either ended or is in an endless loop, so only vertices in those loops have a share.
    time_at = chain.limiting_distribution(ENTRY)
    time_at[EXIT] = 0
    steps = []
    for statement in flow.statements:
        steps += statement.vertices
    time_in_loop = np.bincount(loop_of, time_at)  # This is also the probability of ending up in that loop.
    steps_in_loop = np.bincount(loop_of[steps], time_at[steps], flow.size)
    never_ends = time_in_loop.sum()

    rates = []
    for charge in charges:
        loop = loop_of[charge.vertex]
        paid = float(time_at[charge.vertex]) * charge.price
        if paid == 0:
            rates.append(0.0)
        elif steps_in_loop[loop] == 0:  # The loop pays without ever taking a step, as in `for (;; poll()) {}`.
            rates.append(math.inf)
        else:
            rates.append(float(paid / steps_in_loop[loop] * time_in_loop[loop] / never_ends))

    if method.reach[EXIT] == 0:
        return LongRun(1.0, None, rates)
    return LongRun(float(never_ends), _cost_of_ending_calls(method, charges, chain), rates)


def _cost_of_ending_calls(method: Solved, charges: list[Charge], chain: MarkovChain) -> float:
    """Return the expected cost of a call, given that it ends. A payment counts as far as the call ends after it."""
    ends_from = chain.hitting_probabilities([EXIT]).tolist()
    paid = sum(
        charge.price * method.visits[charge.vertex] * ends_from[charge.vertex]
        for charge in charges
        if ends_from[charge.vertex]  # In an endless loop this is 0 and the visits are infinite, which has no product.
    )
    return paid / method.reach[EXIT]
