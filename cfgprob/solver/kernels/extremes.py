"""Finds the least and the greatest probability of getting from a start to some goals, for many such questions.

The graph is an MDP in which random vertices may have a probability range on each edge, as
`cfgprob.solver.bounds.Ranged` describes. The player picks the edges at controlled vertices, and also the probabilities
within the ranges.

The player may not avoid a goal by keeping a loop running for ever: a loop that can end must end. A loop that cannot
end must still keep coming round to its head. Otherwise everything after a loop would have a least probability of 0.

Method: `collect` the components between the start and the goals, and solve them from the goals backwards. On each,
strategy iteration alternates with `tilt`, which gives each vertex's slack to its best edges.

Example: a vertex has two edges, with lows (0.1, 0.7), rooms (0.2, 0.2) and slack 0.2. They lead to vertices of value 1
and 0.5. Giving the slack to the first edge gives the greatest value, 0.3 + 0.7 · 0.5 = 0.65. Giving it to the second
gives the least, 0.1 + 0.9 · 0.5 = 0.55.

On a loop, the least probability comes from the greatest probability of *escaping*, that is, of leaving without meeting
a goal. Staying for ever is no escape, so this obeys the rule above. That strategy is then evaluated and improved
directly, because 1 − escape would have lost the digits of a small probability.

Cost: a question costs the components that lie between its start and its goals.

Limit: a range is not moved for a gain within rounding, although a loop that repeats 10¹⁴ times would multiply it.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination
from cfgprob.solver.kernels.strategies import Iteration

# The reasons for which a vertex is fixed, as stored in `Elimination.fixed`.
GOAL = cython.declare(cython.int, 1)
PINNED = cython.declare(cython.int, 2)  # It is the head of an endless loop, or it has no escape.

MOST_ROUNDS = cython.declare(cython.int, 200)  # A few are needed. More would be rounding that goes in circles.
BEYOND = cython.declare(cython.double, 2.0)  # Every probability lies strictly between this and its negative.


@cython.final
@cython.cclass
class Extremes:
    """Answers questions about one batch of graphs. Vertices, edges and components have the numbers of the plan."""

    least: Iteration  # minimises the probability of meeting a goal
    most: Iteration  # maximises it
    escape: Iteration  # maximises the probability of escaping
    lows: cython.double[::1]  # for each edge, its least probability
    rooms: cython.double[::1]  # for each edge, how much more it may get
    slacks: cython.double[::1]  # for each vertex, how much it has to give out
    trial: cython.double[::1]  # for each edge, the probability that `share` proposes
    components: cython.int[::1]  # the component of each vertex
    heads_of_loops: cython.int[::1]  # for each component, its head if it is a loop that cannot end, and otherwise -1
    entering: cython.int[::1]  # the edges into component c come from origins[entering[c]:entering[c + 1]]
    origins: cython.int[::1]
    cursors: cython.int[::1]  # for each component, the next of those edges to follow; -1 if it is not collected
    stack: cython.int[::1]  # the path of the search in `collect`
    found: cython.int[::1]  # the components of the current question

    def __init__(self, iterations: Any, ranges: Any, components: Any, heads_of_loops: Any, inward: Any) -> None:
        self.least, self.most, self.escape = iterations
        self.lows, self.rooms, self.slacks = ranges
        self.components = components
        self.heads_of_loops = heads_of_loops
        self.entering, self.origins = inward
        self.trial = np.empty(len(self.lows))
        self.cursors = np.full(len(heads_of_loops), -1, np.int32)
        self.stack = np.empty(len(heads_of_loops), np.int32)
        self.found = np.empty(len(heads_of_loops), np.int32)

    def answer(
        self,
        starts: cython.int[::1],
        offsets: cython.int[::1],
        goals: cython.int[::1],
        payers: cython.int[::1],
        budgets: cython.double[::1],
    ) -> Any:
        """Return for each question its least probability, its greatest, and whether it was skipped.

        Question i goes from `starts[i]` to any of `goals[offsets[i]:offsets[i + 1]]`, and every path to those goals
        must pass that start. The edges that it goes through are taken off `budgets[payers[i]]`. If that budget is used
        up, the question is skipped, and gets the bounds 0 and 1.
        """
        lower: cython.double[::1] = np.zeros(len(starts))
        upper: cython.double[::1] = np.ones(len(starts))
        skipped: cython.uchar[::1] = np.zeros(len(starts), np.uint8)
        least_core: Elimination = self.least.core
        most_core: Elimination = self.most.core
        question: cython.int
        for question in range(len(starts)):
            if budgets[payers[question]] <= 0:
                skipped[question] = 1
                continue
            # Mark the goals, and find the components that lead to them.
            count: cython.int = 0
            for index in range(offsets[question], offsets[question + 1]):
                goal = goals[index]
                least_core.fixed[goal] = most_core.fixed[goal] = GOAL
                least_core.values[goal] = most_core.values[goal] = 1.0
                count = self.collect(self.components[goal], self.components[starts[question]], count)
            # Solve those components, from the goals back to the start.
            for index in range(count - 1, -1, -1):
                self.maximise(self.most, self.found[index])
                self.minimise(self.found[index])
            lower[question] = least_core.values[starts[question]]
            upper[question] = most_core.values[starts[question]]
            for index in range(count):
                budgets[payers[question]] -= self.clear(self.found[index])
        return np.asarray(lower), np.asarray(upper), np.asarray(skipped).view(np.bool_)

    @cython.cfunc
    @cython.exceptval(check=False)
    def collect(self, goal: cython.int, start: cython.int, count: cython.int) -> cython.int:
        """Add the components from `start` to `goal` to the `count` that are in `found`, and return the new count.

        This is a depth-first search against the edges, so each component comes after those that lead to it.
        """
        if self.cursors[goal] >= 0:
            return count
        self.stack[0] = goal
        self.cursors[goal] = self.entering[goal]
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
                self.stack[height] = origin
                self.cursors[origin] = self.entering[origin]
                height += 1
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def clear(self, component: cython.int) -> cython.int:
        """Reset the component for the next question, and return how many edges it has."""
        least_core: Elimination = self.least.core
        most_core: Elimination = self.most.core
        self.cursors[component] = -1
        for vertex in range(least_core.bounds[component], least_core.bounds[component + 1]):
            least_core.fixed[vertex] = most_core.fixed[vertex] = 0
            least_core.values[vertex] = most_core.values[vertex] = 0.0
        return least_core.first[least_core.bounds[component + 1]] - least_core.first[least_core.bounds[component]]

    @cython.cfunc
    def maximise(self, iteration: Iteration, component: cython.int) -> cython.void:
        """Find the component's greatest values, by improving the choices and the ranges in turn."""
        for _ in range(MOST_ROUNDS):
            iteration.sweep(component, component + 1)
            if not self.tilt(iteration, component):
                break

    @cython.cfunc
    def minimise(self, component: cython.int) -> cython.void:
        """Find the component's least probabilities of meeting a goal, without keeping a loop running for ever."""
        core: Elimination = self.least.core
        if not core.cyclic[component]:  # A lone vertex depends only on values that are final.
            self.tilt(self.least, component)
            self.least.sweep(component, component + 1)
            return
        # In a loop that cannot end, look at a single pass: coming round to the head counts as an escape.
        head = self.heads_of_loops[component]
        if head >= 0 and not core.fixed[head]:
            core.fixed[head] = PINNED
        self.flee(component)
        for _ in range(MOST_ROUNDS):
            self.least.evaluate(component)
            tilted = self.tilt(self.least, component)
            if not tilted and not self.least.improve(component):
                break
        # Such a loop makes infinitely many passes. So a goal that one pass cannot be sure to avoid is certain.
        if head >= 0 and (core.fixed[head] == GOAL or core.values[core.heads[core.first[head]]] > 0):
            for vertex in range(core.bounds[component], core.bounds[component + 1]):
                core.values[vertex] = 1.0

    @cython.cfunc
    def flee(self, component: cython.int) -> cython.void:
        """Give `least` the strategy that best escapes the goals, and pin at 1 the vertices that have no escape."""
        core: Elimination = self.least.core
        escaping: Elimination = self.escape.core
        low, high = core.bounds[component], core.bounds[component + 1]
        # Pose the opposite question, in which a walk that stops or leaves with the value p gets 1 − p.
        for vertex in range(low, high):
            escaping.fixed[vertex] = core.fixed[vertex]
            escaping.values[vertex] = 1.0 - core.values[vertex]
        for edge in range(core.first[low], core.first[high]):
            if core.heads[edge] < low:
                escaping.values[core.heads[edge]] = max(1.0 - core.values[core.heads[edge]], 0.0)
        self.maximise(self.escape, component)
        # Copy its choices, and its probabilities within the ranges.
        for vertex in range(low, high):
            self.least.choices[vertex] = self.escape.choices[vertex]
            if escaping.values[vertex] == 0 and not core.fixed[vertex]:
                core.fixed[vertex] = PINNED
                core.values[vertex] = 1.0
        for edge in range(core.first[low], core.first[high]):
            core.weights[edge] = escaping.weights[edge]

    @cython.cfunc
    @cython.exceptval(check=False)
    def tilt(self, iteration: Iteration, component: cython.int) -> cython.bint:
        """Move each range of the component to its best for the present values. Return whether any moved."""
        core: Elimination = iteration.core
        moved: cython.bint = False
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if self.slacks[vertex] == 0 or core.fixed[vertex]:
                continue
            self.share(core, vertex, iteration.sign)
            present_value = 0.0
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                present_value += core.weights[edge] * core.values[core.heads[edge]]
            # The gain is measured from the present value, so that moving a rare edge is not lost in rounding.
            gain = 0.0
            scale = 0.0  # the size of the terms, to which their rounding is relative
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                change = self.trial[edge] - core.weights[edge]
                gain += change * (core.values[core.heads[edge]] - present_value)
                scale += abs(change) * core.values[core.heads[edge]]
            if iteration.sign * gain > iteration.tolerance * scale:
                moved = True
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    core.weights[edge] = self.trial[edge]
        return moved

    @cython.cfunc
    @cython.exceptval(check=False)
    def share(self, core: Elimination, vertex: cython.int, sign: cython.double) -> cython.void:
        """Fill `trial` with the vertex's best probabilities: the slack goes to the most valuable edges first."""
        start, stop = core.first[vertex], core.first[vertex + 1]
        for edge in range(start, stop):
            self.trial[edge] = self.lows[edge]
        slack_left = self.slacks[vertex]
        ceiling = BEYOND  # The edges that are worth this much or more have had their turn.
        while slack_left > 0 and ceiling > -BEYOND:
            best = -BEYOND
            for edge in range(start, stop):
                if best < sign * core.values[core.heads[edge]] < ceiling:
                    best = sign * core.values[core.heads[edge]]
            for edge in range(start, stop):
                if sign * core.values[core.heads[edge]] == best:
                    given = min(slack_left, self.rooms[edge])
                    self.trial[edge] += given
                    slack_left -= given
            ceiling = best
