"""Strategy iteration for hitting probabilities and discounted sums, one strongly connected component at a time.

Model: a `controlled` vertex takes the edge in `choices`; the others go by `core.weights`. For hitting
probabilities, mark the targets in `core.fixed` and give them the value 1. For discounted sums, pass rewards and
set `core.discount`. `sweep` reads the values of lower components and overwrites those of its range, so one
`Iteration` can answer many questions, each on a few components.
Cost: a vertex on no cycle costs its edges. A round on a component costs one elimination, and few are needed.
Stages: for hitting, `attract` finds the vertices of value 0 and a strategy that no end component traps. Then
`improve` switches edges, successors first and only on strict improvement, and `evaluate` solves the chain.

Known flaws: an edge that is better by less than `tolerance` is not taken, though a loop that repeats 10¹⁵ times
would multiply the difference. Where that may be so, the component goes to `referee(self, component, certain)`.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination

LEAVES = cython.declare(cython.int, -1)


class Iteration:
    """`layout` is a `cfgprob.solver.control.Layout`. The core's weights are overwritten at controlled vertices."""

    def __init__(self, core: Elimination, layout: Any, minimize: bool, rewards: Any, referee: Any) -> None:
        self.core, self.referee = core, referee
        self.controlled, self.turns = layout.controlled.view(np.uint8), layout.turns
        self.entering, self.inward, self.origins = layout.entering, layout.inward, layout.origins
        self.choices = np.array(core.first)
        self.pending = np.empty(layout.largest, np.int32)
        self.queue = np.empty(layout.largest, np.int32)
        self.paid = rewards is not None
        self.rewards = core.weights if rewards is None else rewards
        self.sign = -1.0 if minimize else 1.0
        self.tolerance = 3e-14  # relative; what lies within it may be rounding
        self.floor = self.bound = 0.0
        self.patience = 64  # rounds beyond one a vertex, after which rounding is taken to be going in circles
        self.rounds = 1  # the most that a component has needed
        self.tied = False

    def sweep(self, start: cython.int, stop: cython.int) -> cython.void:
        core: Elimination = self.core
        for component in range(start, stop):
            vertex = core.bounds[component]
            if core.cyclic[component]:
                self.iterate(component)
            elif not core.fixed[vertex]:
                low, high = core.first[vertex], core.first[vertex + 1]
                value = 0.0
                if self.controlled[vertex]:
                    choice, value = low, self.sign * self.worth(low)
                    for edge in range(low + 1, high):
                        rival = self.sign * self.worth(edge)
                        choice = edge if rival > value else choice
                        value = max(value, rival)
                    self.choices[vertex] = choice
                    value *= self.sign
                else:
                    for edge in range(low, high):
                        value += core.weights[edge] * self.worth(edge)
                core.values[vertex] = value

    def worth(self, edge: cython.int) -> cython.double:
        value = self.core.values[self.core.heads[edge]]
        return self.rewards[edge] + self.core.discount * value if self.paid else value

    def iterate(self, component: cython.int) -> cython.void:
        core: Elimination = self.core
        low, high = core.bounds[component], core.bounds[component + 1]
        for vertex in range(low, high):
            if not core.fixed[vertex]:
                core.values[vertex] = 0.0
        if not self.paid and (core.idle(component) or not self.attract(component)):
            return
        core.strained = False
        self.floor = 0.0
        self.improve(component)
        rounds: cython.int = 0
        going: cython.bint = True
        while going and rounds - (high - low) < self.patience:
            self.evaluate(component)
            going = self.improve(component)
            rounds += 1
        self.rounds = max(self.rounds, rounds)
        if going or core.strained:
            self.referee(self, component, True)
        elif self.tied and self.paid:
            if self.tolerance * 1e8 > 1.0 - core.discount:
                self.referee(self, component, True)
        elif self.tied and self.faint(component):
            self.referee(self, component, False)

    def attract(self, component: cython.int) -> cython.bint:
        """Whether any vertex has a positive value. Those that have are led towards it, and the others kept away.

        Sets `bound` to a value that no strategy can better.
        """
        core: Elimination = self.core
        low, high = core.bounds[component], core.bounds[component + 1]
        queued: cython.int = 0
        least, most = 1.0, 0.0
        for vertex in range(low, high):
            # pending: how many more of its edges must turn out positive before the vertex is
            needed: cython.int = 1
            if core.fixed[vertex]:
                needed = 0 if core.values[vertex] > 0 else core.first[vertex + 1] - core.first[vertex] + 1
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
        self.bound = most if self.sign > 0 else least
        if self.sign < 0 and queued < high - low:
            self.bound = 0.0
            for vertex in range(low, high):
                if self.controlled[vertex] and self.pending[vertex - low] > 0:
                    for edge in range(core.first[vertex], core.first[vertex + 1]):
                        head = core.heads[edge]
                        if core.values[head] == 0 if head < low else self.pending[head - low] > 0:
                            self.choices[vertex] = edge
        return queued > 0

    def improve(self, component: cython.int) -> cython.bint:
        """Whether an edge was switched. New values count at once, so one pass carries a gain along a whole path."""
        switched: cython.bint = False
        self.tied = False
        for index in range(self.core.bounds[component], self.core.bounds[component + 1]):
            if not self.core.fixed[self.turns[index]]:
                switched |= self.update(self.turns[index])
        return switched

    def update(self, vertex: cython.int) -> cython.bint:
        core: Elimination = self.core
        value = 0.0
        if not self.controlled[vertex]:
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                value += core.weights[edge] * self.worth(edge)
            core.values[vertex] = value
            return False
        held = self.choices[vertex]
        value = self.worth(held)
        margin = self.tolerance * abs(value) + self.floor
        for edge in range(core.first[vertex], core.first[vertex + 1]):
            lead = self.sign * (self.worth(edge) - value)
            if lead > margin:
                self.choices[vertex], value = edge, self.worth(edge)
            elif lead >= -margin and edge != held:
                self.tied |= self.paid or self.sign * (self.bound - value) > 100.0 * margin
        core.values[vertex] = value
        return self.choices[vertex] != held

    def adopt(self, component: cython.int) -> cython.void:
        """Factors the chain that the choices make of a component."""
        core: Elimination = self.core
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if self.controlled[vertex]:
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    core.weights[edge] = 0.0
                core.weights[self.choices[vertex]] = 1.0
        core.factor(component)

    def evaluate(self, component: cython.int) -> cython.void:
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
        largest: cython.double = core.least * core.least  # below this, floats lose digits
        if self.paid:  # rewards of both signs cancel, so a small value may hold the rounding of a large one
            for vertex in range(low, high):
                largest = max(largest, abs(core.values[vertex]))
        self.floor = self.tolerance * largest

    def faint(self, component: cython.int) -> cython.bint:
        """Whether an edge leads to another value, yet adds so little to its vertex's that rounding may hide it."""
        core: Elimination = self.core
        for vertex in range(core.bounds[component], core.bounds[component + 1]):
            if not self.controlled[vertex] and not core.fixed[vertex]:
                margin = self.tolerance * abs(core.values[vertex]) + self.floor
                for edge in range(core.first[vertex], core.first[vertex + 1]):
                    step = abs(core.values[core.heads[edge]] - core.values[vertex])
                    if step > margin and core.weights[edge] * step < 1e8 * margin:
                        return True
        return False
