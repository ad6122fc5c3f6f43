"""Finds the best strategy of an MDP, for hitting probabilities and for discounted sums.

Result: an edge in `choices` for each controlled vertex, and in `core.values` the best value of every vertex.

Method: strategy iteration, also called policy iteration, on one component at a time. Start with some strategy.
`evaluate` solves the Markov chain that it leaves. `improve` then switches each vertex to an edge that is strictly
better by those values. When nothing can be switched, the strategy is the best.

Example: at vertex 0 the player either takes a gamble that meets the target with probability 0.4, or goes to vertex 1.
That meets the target with probability 0.3, fails with 0.2, and otherwise returns to 0. Under the gamble, vertex 0 has
the value 0.4 and vertex 1 has 0.3 + 0.5 · 0.4 = 0.5, so the player switches. Both then have 0.6, and nothing is better.

For hitting probabilities the first strategy matters, because going round a loop for ever can look as good as any
other edge. So `attract` first finds the vertices of value 0, and a strategy that no such loop traps.

Use: for hitting probabilities, fix the targets in the core at the value 1. For discounted sums, pass rewards and set
`core.discount`. `sweep` reads the values of lower components and overwrites only those in its range, so one
`Iteration` can answer many questions, each on a few components.

Cost: a vertex on no cycle costs its edges. A round on a component costs one elimination, and few rounds are needed.

Limit: an edge that is better by less than `tolerance` is not taken, although a loop that repeats 10¹⁵ times would
multiply the difference. Where that may happen, the component goes to the referee in `cfgprob.solver.control`.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination

LEAVES = cython.declare(cython.int, -1)  # As in `plan.py`: the slot of an edge into another component.
TOLERANCE = 3e-14  # Values that differ by less than this share may differ by rounding alone.
PATIENCE = 64  # After one round for each vertex and this many more, rounding is taken to be going in circles.


class Iteration:
    """The state of strategy iteration on one graph. Vertices and edges have the numbers of the plan.

    The core's weights are overwritten at controlled vertices, with 1 on the chosen edge and 0 on the others.
    """

    def __init__(self, core: Elimination, layout: Any, minimize: bool, rewards: Any, referee: Any) -> None:
        self.core = core
        self.referee = referee  # `referee(self, component, surely_in_doubt)` is told where rounding may have misled

        # The shape of the graph, which `cfgprob.solver.control.Layout` describes.
        self.controlled = layout.controlled.view(np.uint8)
        self.turns = layout.turns
        self.entering = layout.entering
        self.inward = layout.inward
        self.origins = layout.origins

        # The question.
        self.paid = rewards is not None  # whether rewards count; if not, the values are hitting probabilities
        self.rewards = rewards if self.paid else core.weights  # Compiled code needs an array even if it is not read.
        self.sign = -1.0 if minimize else 1.0  # Multiplied by this, a better value is always greater.

        # The answer.
        self.choices = np.array(core.first)  # the edge that each controlled vertex takes; at the start, its first
        self.rounds = 1  # the most strategies that a component has needed

        # Rounding. A difference within the *margin*, tolerance · |value| + floor, is a tie.
        self.tolerance = TOLERANCE
        self.floor = 0.0
        self.patience = PATIENCE
        self.bound = 0.0  # a hitting probability that no strategy can better in the current component
        self.tied = False  # whether the last `improve` met a tie that may matter

        # Working space for `attract`, indexed from the start of the component.
        self.pending = np.empty(layout.largest, np.int32)
        self.queue = np.empty(layout.largest, np.int32)

    def sweep(self, start: cython.int, stop: cython.int) -> cython.void:
        """Find the best choices and values in the components from `start` to `stop` − 1."""
        core: Elimination = self.core
        for component in range(start, stop):
            vertex = core.bounds[component]
            if core.cyclic[component]:
                self.iterate(component)
            elif not core.fixed[vertex]:  # A lone vertex depends only on values that are final, so it needs no rounds.
                first_edge, end_edge = core.first[vertex], core.first[vertex + 1]
                value = 0.0
                if self.controlled[vertex]:
                    choice = first_edge
                    value = self.sign * self.worth(first_edge)
                    for edge in range(first_edge + 1, end_edge):
                        rival = self.sign * self.worth(edge)
                        choice = edge if rival > value else choice  # A fast path: this compiles without a branch.
                        value = max(value, rival)
                    self.choices[vertex] = choice
                    value *= self.sign
                else:
                    for edge in range(first_edge, end_edge):
                        value += core.weights[edge] * self.worth(edge)
                core.values[vertex] = value

    def worth(self, edge: cython.int) -> cython.double:
        """Return the value of taking this edge, by the present values."""
        value = self.core.values[self.core.heads[edge]]
        if self.paid:
            return self.rewards[edge] + self.core.discount * value
        return value

    def iterate(self, component: cython.int) -> cython.void:
        """Evaluate and improve the strategy of a cyclic component until it is the best."""
        core: Elimination = self.core
        low, high = core.bounds[component], core.bounds[component + 1]
        for vertex in range(low, high):
            if not core.fixed[vertex]:
                core.values[vertex] = 0.0
        if not self.paid:
            if core.idle(component):  # No target can be met from here, so all values stay 0.
                return
            any_positive: cython.bint = self.attract(component)
            if not any_positive:
                return

        core.strained = False
        self.floor = 0.0
        self.improve(component)
        rounds: cython.int = 0
        improving: cython.bint = True
        while improving and rounds - (high - low) < self.patience:
            self.evaluate(component)
            improving = self.improve(component)
            rounds += 1
        self.rounds = max(self.rounds, rounds)

        accuracy: cython.double = 1e8  # The aim is an error below one part in this many.
        if improving or core.strained:  # Patience ran out, or floats did.
            self.referee(self, component, True)
        elif self.tied and self.paid:
            # A discounted sum can repeat the error of a tie about 1 / (1 − discount) times.
            if self.tolerance * accuracy > 1.0 - core.discount:
                self.referee(self, component, True)
        elif self.tied and self.faint(component):
            self.referee(self, component, False)

    def attract(self, component: cython.int) -> cython.bint:
        """Choose a first strategy for hitting probabilities, and return whether any vertex has a positive value.

        This searches backwards from the targets, and from the edges that leave for a positive value. A vertex turns
        positive as soon as one of its edges does, except that a minimising player must have no other edge left. Each
        positive vertex chooses the edge that made it positive, and thus heads for a target. This sets `bound` too.
        """
        core: Elimination = self.core
        low, high = core.bounds[component], core.bounds[component + 1]
        queued: cython.int = 0

        # Count in `pending` how many more of each vertex's edges must turn positive before the vertex does.
        # Meanwhile, note the least and the greatest value with which a walk can stop or leave.
        least, most = 1.0, 0.0
        for vertex in range(low, high):
            needed: cython.int = 1
            if core.fixed[vertex]:
                never: cython.int = core.first[vertex + 1] - core.first[vertex] + 1  # more edges than it has
                needed = 0 if core.values[vertex] > 0 else never
                least, most = min(least, core.values[vertex]), max(most, core.values[vertex])
            else:
                if self.sign < 0 and self.controlled[vertex]:
                    needed = core.first[vertex + 1] - core.first[vertex]
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    if core.slots[edge] == LEAVES:
                        value = core.values[core.heads[edge]]
                        least, most = min(least, value), max(most, value)
                        if value > 0:
                            needed -= 1
                            self.choices[vertex] = edge
            self.pending[vertex - low] = needed
            if needed <= 0:
                self.queue[queued] = vertex
                queued += 1

        # Each positive vertex makes the edges into it positive.
        done: cython.int = 0
        while done < queued:
            vertex = self.queue[done]
            done += 1
            for index in range(self.entering[vertex], self.entering[vertex + 1]):
                origin = self.origins[index]
                self.pending[origin - low] -= 1
                if self.pending[origin - low] == 0:
                    self.choices[origin] = self.inward[index]
                    self.queue[queued] = origin
                    queued += 1

        # A minimising player who can keep the value at 0 does so, by an edge to another vertex of value 0.
        self.bound = most if self.sign > 0 else least
        if self.sign < 0 and queued < high - low:
            self.bound = 0.0
            for vertex in range(low, high):
                if self.controlled[vertex] and self.pending[vertex - low] > 0:
                    for edge in range(core.first[vertex], core.first[vertex + 1]):
                        head = core.heads[edge]
                        leaves_for_zero: cython.bint = head < low and core.values[head] == 0
                        stays_at_zero: cython.bint = head >= low and self.pending[head - low] > 0
                        if leaves_for_zero or stays_at_zero:
                            self.choices[vertex] = edge
        return queued > 0

    def improve(self, component: cython.int) -> cython.bint:
        """Update each vertex of the component once, and return whether any switched its edge.

        Successors go first and their new values count at once, so one pass carries an improvement along a whole path.
        """
        switched: cython.bint = False
        self.tied = False
        for index in range(self.core.bounds[component], self.core.bounds[component + 1]):
            if not self.core.fixed[self.turns[index]]:
                switched |= self.update(self.turns[index])
        return switched

    def update(self, vertex: cython.int) -> cython.bint:
        """Recompute a vertex's value from its successors'. Return whether it has switched to a clearly better edge."""
        core: Elimination = self.core
        value = 0.0
        if not self.controlled[vertex]:
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                value += core.weights[edge] * self.worth(edge)
            core.values[vertex] = value
            return False
        previous = self.choices[vertex]
        value = self.worth(previous)
        margin = self.tolerance * abs(value) + self.floor
        negligible: cython.double = 100.0  # in margins, as `control.NEGLIGIBLE`
        for edge in range(core.first[vertex], core.first[vertex + 1]):
            advantage = self.sign * (self.worth(edge) - value)
            if advantage > margin:
                self.choices[vertex] = edge
                value = self.worth(edge)
            elif advantage >= -margin and edge != previous:
                # A tie does not matter if the value is already next to the best that is possible.
                self.tied |= self.paid or self.sign * (self.bound - value) > negligible * margin
        core.values[vertex] = value
        return self.choices[vertex] != previous

    def adopt(self, component: cython.int) -> cython.void:
        """Turn the choices into weights, and factor the Markov chain that this makes of the component."""
        core: Elimination = self.core
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if self.controlled[vertex]:
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    core.weights[edge] = 0.0
                core.weights[self.choices[vertex]] = 1.0
        core.factor(component)

    def evaluate(self, component: cython.int) -> cython.void:
        """Compute the component's values under the present choices, and the `floor` of their rounding error."""
        core: Elimination = self.core
        low, high = core.bounds[component], core.bounds[component + 1]
        self.adopt(component)
        for vertex in range(low, high):
            if not core.fixed[vertex]:
                income = 0.0
                if self.paid:
                    for edge in range(core.first[vertex], core.first[vertex + 1]):
                        income += core.weights[edge] * self.rewards[edge]
                core.values[vertex] = income
        core.solve(component)
        largest: cython.double = core.least * core.least  # Below this, floats lose digits.
        if self.paid:  # Rewards of both signs cancel, so a small value may hold the rounding of a large one.
            for vertex in range(low, high):
                largest = max(largest, abs(core.values[vertex]))
        self.floor = self.tolerance * largest

    def faint(self, component: cython.int) -> cython.bint:
        """Return whether a random edge leads to a different value, yet adds so little that rounding may hide it."""
        core: Elimination = self.core
        clearly_visible: cython.double = 1e8  # in margins, as `control.FAINT`
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if not self.controlled[vertex] and not core.fixed[vertex]:
                margin = self.tolerance * abs(core.values[vertex]) + self.floor
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    difference = abs(core.values[core.heads[edge]] - core.values[vertex])
                    if difference > margin and core.weights[edge] * difference < clearly_visible * margin:
                        return True
        return False
