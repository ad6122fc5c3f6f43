"""The least and the greatest chance of getting from one vertex to a set of others, for many such questions.

Model: an MDP in which some vertices of chance have a range on each edge: `lows`, and up to `rooms` more out of the
vertex's `slacks`. The least chance is over the strategies under which a loop that can end does end. One that cannot
end must still come round to its head.
Cost: a question costs the components that lie between its start and its goals.
Stages: `collect` those components. On each, strategy iteration alternates with `tilt`, which gives the slack to the
best edges. The least chance on a loop comes from the greatest chance of escaping the goals, as staying for ever is no
escape. That strategy is then evaluated and improved directly, since 1 − escape has lost the digits of a small chance.

Known flaws: a range is not moved for a gain within rounding, though a loop that repeats 10¹⁴ times would multiply it.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.strategies import Iteration

GOAL = cython.declare(cython.int, 1)  # values of `fixed`
PINNED = cython.declare(cython.int, 2)
MOST_ROUNDS = cython.declare(cython.int, 200)  # a few are needed; more would be rounding that goes in circles


@cython.final
@cython.cclass
class Extremes:
    """All numbers are those of the plan. `heads_of_loops` is per component: its head if it is closed, else -1."""

    least: Iteration
    most: Iteration
    escape: Iteration
    lows: cython.double[::1]
    rooms: cython.double[::1]
    slacks: cython.double[::1]
    trial: cython.double[::1]
    components: cython.int[::1]
    heads_of_loops: cython.int[::1]
    entering: cython.int[::1]  # the edges into component c come from origins[entering[c]:entering[c + 1]]
    origins: cython.int[::1]
    cursors: cython.int[::1]
    stack: cython.int[::1]
    found: cython.int[::1]

    def __init__(self, iterations: Any, ranges: Any, components: Any, heads_of_loops: Any, inward: Any) -> None:
        self.least, self.most, self.escape = iterations
        self.lows, self.rooms, self.slacks = ranges
        self.components, self.heads_of_loops = components, heads_of_loops
        self.entering, self.origins = inward
        self.trial = np.empty(len(self.lows))
        self.cursors = np.full(len(heads_of_loops), -1, np.int32)
        self.stack = np.empty(len(heads_of_loops), np.int32)
        self.found = np.empty(len(heads_of_loops), np.int32)

    def answer(
        self,
        starts: cython.int[::1],
        first: cython.int[::1],
        goals: cython.int[::1],
        payers: cython.int[::1],
        budgets: cython.double[::1],
    ) -> Any:
        """Each start dominates its goals. A question whose payer has no edges left in its budget gets 0 and 1."""
        lower: cython.double[::1] = np.zeros(len(starts))
        upper: cython.double[::1] = np.ones(len(starts))
        skipped: cython.uchar[::1] = np.zeros(len(starts), np.uint8)
        low: Elimination = self.least.core
        high: Elimination = self.most.core
        question: cython.int
        for question in range(len(starts)):
            if budgets[payers[question]] <= 0:
                skipped[question] = 1
                continue
            count: cython.int = 0
            for index in range(first[question], first[question + 1]):
                goal = goals[index]
                low.fixed[goal] = high.fixed[goal] = GOAL
                low.values[goal] = high.values[goal] = 1.0
                count = self.collect(self.components[goal], self.components[starts[question]], count)
            for index in range(count - 1, -1, -1):
                self.maximise(self.most, self.found[index])
                self.minimise(self.found[index])
            lower[question], upper[question] = low.values[starts[question]], high.values[starts[question]]
            for index in range(count):
                budgets[payers[question]] -= self.clear(self.found[index])
        return np.asarray(lower), np.asarray(upper), np.asarray(skipped).view(np.bool_)

    @cython.cfunc
    @cython.exceptval(check=False)
    def collect(self, goal: cython.int, start: cython.int, count: cython.int) -> cython.int:
        """Adds to `found` the components from the start's to the goal's, each after those that lead to it."""
        if self.cursors[goal] >= 0:
            return count
        self.stack[0], self.cursors[goal] = goal, self.entering[goal]
        height: cython.int = 1
        while height:
            component = self.stack[height - 1]
            if component == start or self.cursors[component] == self.entering[component + 1]:
                self.found[count] = component
                count += 1
                height -= 1
                continue
            origin = self.origins[self.cursors[component]]
            self.cursors[component] += 1
            if self.cursors[origin] < 0:
                self.stack[height], self.cursors[origin] = origin, self.entering[origin]
                height += 1
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def clear(self, component: cython.int) -> cython.int:
        """Returns how many edges the component has."""
        low: Elimination = self.least.core
        high: Elimination = self.most.core
        self.cursors[component] = -1
        for vertex in range(low.bounds[component], low.bounds[component + 1]):
            low.fixed[vertex] = high.fixed[vertex] = 0
            low.values[vertex] = high.values[vertex] = 0.0
        return low.first[low.bounds[component + 1]] - low.first[low.bounds[component]]

    @cython.cfunc
    def maximise(self, iteration: Iteration, component: cython.int) -> cython.void:
        for _ in range(MOST_ROUNDS):
            iteration.sweep(component, component + 1)
            if not self.tilt(iteration, component):
                break

    @cython.cfunc
    def minimise(self, component: cython.int) -> cython.void:
        core: Elimination = self.least.core
        if not core.cyclic[component]:
            self.tilt(self.least, component)
            self.least.sweep(component, component + 1)
            return
        head = self.heads_of_loops[component]
        if head >= 0 and not core.fixed[head]:
            core.fixed[head] = PINNED
        self.flee(component)
        for _ in range(MOST_ROUNDS):
            self.least.evaluate(component)
            tilted = self.tilt(self.least, component)
            if not tilted and not self.least.improve(component):
                break
        # In a loop that never ends, what one pass cannot be sure to avoid is certain.
        if head >= 0 and (core.fixed[head] == GOAL or core.values[core.heads[core.first[head]]] > 0):
            for vertex in range(core.bounds[component], core.bounds[component + 1]):
                core.values[vertex] = 1.0

    @cython.cfunc
    def flee(self, component: cython.int) -> cython.void:
        """Gives `least` the strategy that best escapes the goals, and pins the vertices that have no escape."""
        core: Elimination = self.least.core
        other: Elimination = self.escape.core
        low, high = core.bounds[component], core.bounds[component + 1]
        for vertex in range(low, high):
            other.fixed[vertex], other.values[vertex] = core.fixed[vertex], 1.0 - core.values[vertex]
        for edge in range(core.first[low], core.first[high]):
            if core.heads[edge] < low:
                other.values[core.heads[edge]] = max(1.0 - core.values[core.heads[edge]], 0.0)
        self.maximise(self.escape, component)
        for vertex in range(low, high):
            self.least.choices[vertex] = self.escape.choices[vertex]
            if other.values[vertex] == 0 and not core.fixed[vertex]:
                core.fixed[vertex], core.values[vertex] = PINNED, 1.0
        for edge in range(core.first[low], core.first[high]):
            core.weights[edge] = other.weights[edge]

    @cython.cfunc
    @cython.exceptval(check=False)
    def tilt(self, iteration: Iteration, component: cython.int) -> cython.bint:
        """Moves each range of the component to its best for the present values. Whether any gained by it."""
        core: Elimination = iteration.core
        moved: cython.bint = False
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if self.slacks[vertex] == 0 or core.fixed[vertex]:
                continue
            self.share(core, vertex, iteration.sign)
            held = 0.0
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                held += core.weights[edge] * core.values[core.heads[edge]]
            gain, scale = 0.0, 0.0  # measured from the present value, so that moving a rare edge is not lost
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                change = self.trial[edge] - core.weights[edge]
                gain += change * (core.values[core.heads[edge]] - held)
                scale += abs(change) * core.values[core.heads[edge]]
            if iteration.sign * gain > iteration.tolerance * scale:
                moved = True
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    core.weights[edge] = self.trial[edge]
        return moved

    @cython.cfunc
    @cython.exceptval(check=False)
    def share(self, core: Elimination, vertex: cython.int, sign: cython.double) -> cython.void:
        """Fills `trial`: the slack goes to the edges in the order of their worth."""
        start, stop = core.first[vertex], core.first[vertex + 1]
        for edge in range(start, stop):
            self.trial[edge] = self.lows[edge]
        left, ceiling = self.slacks[vertex], 2.0
        while left > 0 and ceiling > -2.0:
            best = -2.0
            for edge in range(start, stop):
                if best < sign * core.values[core.heads[edge]] < ceiling:
                    best = sign * core.values[core.heads[edge]]
            for edge in range(start, stop):
                if sign * core.values[core.heads[edge]] == best:
                    given = min(left, self.rooms[edge])
                    self.trial[edge] += given
                    left -= given
            ceiling = best
