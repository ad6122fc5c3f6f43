"""State elimination: the numeric step behind every question about a chain or an MDP.

Model: solves x = c + λ·P·x, or its transpose, on the positions of a `Plan`. P is `weights`, one per edge. A
`fixed` vertex has no edges, so its x is its c. Strongly connected components are taken one at a time.
Cost: t² a vertex to factor a component of width t, and t to solve it. A vertex on no cycle costs its edges.
Stages: `factor` removes each vertex and reroutes the edges through it; `solve` carries the constants up the
order and the values back down; `push` and `pull` do the same for the transpose.

Nothing is subtracted. A vertex's pivot, 1 − P(return), is the sum of what leaves it, its *leak* out of the
component included (Grassmann, Taksar and Heyman). So a pivot is 0 just at the last vertex of a closed class, its
*root*, and `solve` gives that the value 0.

Known flaws: a product of probabilities can fall out of the range of floats. Where that may matter, `strained` is set,
and `sweep` hands the component to `rescue`.
"""

from typing import Any

import cython
import numpy as np

LEAVES = cython.declare(cython.int, -1)  # the slot of an edge into another component; a self-loop's is lower


class Elimination:
    """The working arrays of one solve. `entries[2k]` is the edge up to `above[k]`; `entries[2k + 1]` comes down."""

    def __init__(self, plan: Any, weights: Any, rescue: Any = None) -> None:
        self.bounds, self.cyclic = plan.bounds, plan.cyclic.view(np.uint8)
        self.first, self.tails, self.heads, self.slots = plan.first, plan.tails, plan.heads, plan.slots
        self.starts, self.above = plan.starts, plan.above
        self.number = weights.dtype
        self.weights = weights
        self.discount = 1.0
        self.least = 1e-140 if self.number == np.float64 else 0.0  # the product of two larger numbers is in range
        self.strained = False
        self.rescue = rescue
        self.fixed = np.zeros(plan.size, np.uint8)
        self.values = np.zeros(plan.size, self.number)
        self.entries = np.empty(2 * len(plan.above), self.number)
        self.leaks = np.empty(plan.size, self.number)
        self.pivots = np.empty(plan.size, self.number)

    def load(self, component: cython.int) -> cython.void:
        low, high = self.bounds[component], self.bounds[component + 1]
        for slot in range(2 * self.starts[low], 2 * self.starts[high]):
            self.entries[slot] = 0.0
        for vertex in range(low, high):
            self.leaks[vertex] = 1.0 if self.fixed[vertex] else 1.0 - self.discount
        for edge in range(self.first[low], self.first[high]):
            if not self.fixed[self.tails[edge]]:
                if self.slots[edge] >= 0:
                    self.entries[self.slots[edge]] += self.discount * self.weights[edge]
                elif self.slots[edge] == LEAVES:
                    self.leaks[self.tails[edge]] += self.discount * self.weights[edge]

    def factor(self, component: cython.int) -> cython.void:
        """Afterwards the edges up from a vertex are divided by its pivot, and the edges down to it are not."""
        self.load(component)
        least = self.least
        link: cython.int
        faint: cython.int = 0  # a number has been too small to multiply. Tested with & and |, which do not branch.
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            start, stop = self.starts[vertex], self.starts[vertex + 1]
            pivot = self.leaks[vertex]
            for near in range(start, stop):
                pivot += self.entries[2 * near]
            self.pivots[vertex] = pivot
            lost = 1.0  # what enters a root never comes back
            if pivot < least and (faint or pivot > 0):
                self.strained = True
            if pivot > 0:
                lost = self.leaks[vertex] / pivot
            else:
                pivot = 1.0
            faint |= (lost > 0) & (lost < least)
            for near in range(stop - 1, start - 1, -1):
                up, down = self.entries[2 * near] / pivot, self.entries[2 * near + 1]
                self.entries[2 * near] = up
                faint |= (up > 0) & (up < least) | (down > 0) & (down < least)
                self.leaks[self.above[near]] += down * lost
                link = self.starts[self.above[near]]
                for far in range(near + 1, stop):
                    link += self.above[link] != self.above[far]  # the usual step, without a branch
                    while self.above[link] != self.above[far]:
                        link += 1
                    self.entries[2 * link] += down * self.entries[2 * far]
                    self.entries[2 * link + 1] += self.entries[2 * far + 1] * up

    def solve(self, component: cython.int) -> cython.void:
        """Turns a factored component's `values` from c into x. Those of the components it leads to are x already."""
        self.collect(component)
        self.carry(component, False)
        self.descend(component)

    def collect(self, component: cython.int) -> cython.void:
        """Adds to each vertex's value what its edges out of the component are worth."""
        for edge in range(self.first[self.bounds[component]], self.first[self.bounds[component + 1]]):
            if self.slots[edge] == LEAVES and not self.fixed[self.tails[edge]]:
                self.values[self.tails[edge]] += self.discount * self.weights[edge] * self.values[self.heads[edge]]

    def carry(self, component: cython.int, keep_roots: cython.bint) -> cython.void:
        """Carries `values` up the order. A kept root ends with what a walk collects until it returns."""
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            value = self.values[vertex]
            if self.pivots[vertex] > 0:
                value /= self.pivots[vertex]
            elif not keep_roots:
                value = 0.0
            self.values[vertex] = value
            for near in range(self.starts[vertex], self.starts[vertex + 1]):
                self.values[self.above[near]] += self.entries[2 * near + 1] * value

    def descend(self, component: cython.int) -> cython.void:
        for vertex in range(self.bounds[component + 1] - 1, self.bounds[component] - 1, -1):
            value = self.values[vertex]
            for near in range(self.starts[vertex], self.starts[vertex + 1]):
                value += self.entries[2 * near] * self.values[self.above[near]]
            self.values[vertex] = value

    def push(self, component: cython.int) -> cython.void:
        """Carries the flow in `values` up the order. A root ends with all that enters its class."""
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            for near in range(self.starts[vertex], self.starts[vertex + 1]):
                self.values[self.above[near]] += self.values[vertex] * self.entries[2 * near]

    def pull(self, component: cython.int) -> cython.void:
        """Turns pushed flow into visits. A root keeps its value."""
        for vertex in range(self.bounds[component + 1] - 1, self.bounds[component] - 1, -1):
            if self.pivots[vertex] > 0:
                value = self.values[vertex]
                for near in range(self.starts[vertex], self.starts[vertex + 1]):
                    value += self.values[self.above[near]] * self.entries[2 * near + 1]
                self.values[vertex] = value / self.pivots[vertex]

    def idle(self, component: cython.int) -> cython.bint:
        """Whether all values in a cyclic component and behind its edges are 0, so that it needs no solving."""
        for edge in range(self.first[self.bounds[component]], self.first[self.bounds[component + 1]]):
            if self.values[self.heads[edge]] != 0:
                return False
        return True

    def stream(self, low: cython.int, high: cython.int) -> cython.void:
        """Solves a run of vertices on no cycle. One loop over their edges leaves the processor no branch to guess."""
        discount = self.discount
        for edge in range(self.first[low], self.first[high]):
            tail = self.tails[edge]
            free: cython.int = 1 - self.fixed[tail]
            self.values[tail] += free * discount * self.weights[edge] * self.values[self.heads[edge]]

    def sweep(self, start: cython.int, stop: cython.int) -> cython.void:
        """Turns `values` from c into x for a range of components."""
        done = self.bounds[start]
        for component in range(start, stop):
            if self.cyclic[component]:
                self.stream(done, self.bounds[component])
                done = self.bounds[component + 1]
                if self.idle(component):
                    continue
                self.strained = False
                self.factor(component)
                if self.strained and self.rescue is not None:
                    self.rescue(self, component)
                else:
                    self.solve(component)
        self.stream(done, self.bounds[stop])

    def aim(self, positions: cython.int[::1], goals: cython.int[::1]) -> None:
        """Fixes these vertices at the value 1."""
        for index in range(len(goals)):
            self.fixed[positions[goals[index]]] = 1
            self.values[positions[goals[index]]] = 1.0


def gather(values: cython.double[::1], positions: cython.int[::1], ceiling: cython.double) -> Any:
    """The values by vertex. Rounding must not take them above the ceiling."""
    result = np.empty(len(positions))
    found: cython.double[::1] = result
    for vertex in range(len(positions)):
        found[vertex] = min(values[positions[vertex]], ceiling)
    return result
