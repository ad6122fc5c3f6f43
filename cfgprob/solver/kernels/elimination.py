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

    def __init__(self, plan: Any, weights: Any, rescue: Any = None, values: Any = None) -> None:
        self.bounds, self.cyclic = plan.bounds, plan.cyclic.view(np.uint8)
        self.first, self.heads, self.slots = plan.first, plan.heads, plan.slots
        self.starts, self.above = plan.starts, plan.above
        self.number = weights.dtype
        self.weights = weights
        self.discount = 1.0
        self.least = 1e-140 if self.number == np.float64 else 0.0  # the product of two larger numbers is in range
        self.strained = False
        self.rescue = rescue
        self.fixed = np.zeros(plan.size, np.uint8)
        self.values = np.zeros(plan.size, self.number) if values is None else values
        self.entries = np.empty(2 * len(plan.above), self.number)
        self.leaks = np.empty(plan.size, self.number)
        self.pivots = np.empty(plan.size, self.number)

    def load(self, component: cython.int) -> cython.void:
        low, high = self.bounds[component], self.bounds[component + 1]
        for slot in range(2 * self.starts[low], 2 * self.starts[high]):
            self.entries[slot] = 0.0
        for vertex in range(low, high):
            leak = 1.0
            if not self.fixed[vertex]:
                leak -= self.discount
                for edge in range(self.first[vertex], self.first[vertex + 1]):
                    if self.slots[edge] >= 0:
                        self.entries[self.slots[edge]] += self.discount * self.weights[edge]
                    elif self.slots[edge] == LEAVES:
                        leak += self.discount * self.weights[edge]
            self.leaks[vertex] = leak

    def factor(self, component: cython.int) -> cython.void:
        """Afterwards the edges up from a vertex are divided by its pivot, and the edges down to it are not."""
        self.load(component)
        faint: cython.bint = False
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            start, stop = self.starts[vertex], self.starts[vertex + 1]
            pivot = self.leaks[vertex]
            for near in range(start, stop):
                pivot += self.entries[2 * near]
            self.pivots[vertex] = pivot
            if pivot < self.least and (faint or pivot > 0):
                self.strained = True
            lost = 1.0  # what enters a root never comes back
            if pivot > 0:
                lost = self.leaks[vertex] / pivot
                for near in range(start, stop):
                    self.entries[2 * near] /= pivot
            faint |= 0 < lost < self.least
            for near in range(start, stop):
                up, down = self.entries[2 * near], self.entries[2 * near + 1]
                faint |= 0 < up < self.least or 0 < down < self.least
                self.leaks[self.above[near]] += down * lost
                link = self.starts[self.above[near]]
                for far in range(near + 1, stop):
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
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            if not self.fixed[vertex]:
                for edge in range(self.first[vertex], self.first[vertex + 1]):
                    if self.slots[edge] == LEAVES:
                        self.values[vertex] += self.discount * self.weights[edge] * self.values[self.heads[edge]]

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

    def sweep(self, start: cython.int, stop: cython.int) -> cython.void:
        """Turns `values` from c into x for a range of components."""
        for component in range(start, stop):
            vertex = self.bounds[component]
            if self.cyclic[component]:
                self.strained = False
                self.factor(component)
                if self.strained and self.rescue is not None:
                    self.rescue(self, component)
                else:
                    self.solve(component)
            elif not self.fixed[vertex]:
                total = 0.0
                for edge in range(self.first[vertex], self.first[vertex + 1]):
                    total += self.weights[edge] * self.values[self.heads[edge]]
                self.values[vertex] += self.discount * total
