"""Solves the equations of a Markov chain by eliminating one vertex after another. Every question comes down to this.

Result: the values x that satisfy, at each vertex v,

    x[v] = c[v] + discount · (the sum, over v's edges, of weight · x[head]).

In matrix form that is x = c + λ·P·x. A *fixed* vertex ignores its edges, so its x is its c. To get the probability of
meeting a target, fix the target with c = 1. To get an expected sum of rewards, let c be the reward of one move.

Method: Gaussian elimination (an LU factorisation), on one component at a time. Eliminating v replaces each path
u → v → w by an edge u → w, of weight P[u, v] · P[v, w] / pivot. The *pivot* is the probability that a walk leaves v
for a later vertex or for good, rather than coming straight back. Dividing by it accounts for any number of returns.

Example: 0 goes to 1 or fails, and 1 goes to 0 or to the target, each with probability 1/2. So c is (0, 1/2) once the
target's value is collected. Vertex 0 has pivot 1. Eliminating it gives vertex 1 a self-loop of 1/4, and so the pivot
3/4. Then x[1] = (1/2) / (3/4) = 2/3, and going back, x[0] = x[1] / 2 = 1/3.

Nothing is subtracted, so even tiny probabilities keep all their digits. A pivot is not computed as 1 − 1/4, but as
the sum of the vertex's edges to later vertices and its *leak*, the probability of leaving the component or stopping
(Grassmann, Taksar and Heyman). A pivot is thus exactly 0 at the last vertex of a closed class, its *root*, and only
there. The equations leave a root's value open, and `solve` gives it 0.

Cost: at width t, `factor` takes t² operations for each vertex and `solve` takes t. A vertex on no cycle costs only its
edges.

Limit: a product of probabilities can be too small for a float. Where that may matter, `factor` sets `strained`, and
`sweep` hands the component to `rescue`.
"""

from typing import Any

import cython
import numpy as np

LEAVES = cython.declare(cython.int, -1)  # As in `plan.py`: the slot of an edge into another component.
SAFE_TO_MULTIPLY = 1e-140  # The product of two larger numbers is well within the range of floats.


class Elimination:
    """The working arrays for one question. Vertices are named by their positions in the plan.

    Each pair of a vertex v and a neighbour `above[k]` of it has two entries. `entries[2k]` is the weight of the edge
    *up* from v to that neighbour, and `entries[2k + 1]` is that of the edge *down* from there to v.
    """

    def __init__(self, plan: Any, weights: Any, rescue: Any = None) -> None:
        # The shape of the graph, which `Plan` describes.
        self.bounds = plan.bounds
        self.cyclic = plan.cyclic.view(np.uint8)
        self.first = plan.first
        self.tails = plan.tails
        self.heads = plan.heads
        self.slots = plan.slots
        self.starts = plan.starts
        self.above = plan.above

        # The question, which the caller fills in.
        self.number = weights.dtype  # the type of all numbers: float64, or object for decimals
        self.weights = weights  # the probability of each edge
        self.discount = 1.0
        self.fixed = np.zeros(plan.size, np.uint8)  # for each vertex, whether its edges are ignored
        self.values = np.zeros(plan.size, self.number)  # for each vertex, c before solving and x afterwards

        # What `factor` computes.
        self.entries = np.empty(2 * len(plan.above), self.number)
        self.leaks = np.empty(plan.size, self.number)
        self.pivots = np.empty(plan.size, self.number)

        # The guard against underflow, which decimals do not need.
        self.least = SAFE_TO_MULTIPLY if self.number == np.float64 else 0.0
        self.strained = False  # whether a number that matters may have left the range of floats
        self.rescue = rescue  # if given, `rescue(self, component)` solves a strained component in another way

    def load(self, component: cython.int) -> cython.void:
        """Fill a component's `entries` and `leaks` from the weights.

        A discount acts as a probability of 1 − discount of stopping at each move. Self-loops are not stored, since a
        pivot is the sum of everything else.
        """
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
        """Eliminate a component's vertices in order, so that it can then be solved for any c.

        Afterwards the entries up from a vertex have been divided by its pivot, and the entries down to it have not.
        """
        self.load(component)
        least = self.least
        link: cython.int
        # Whether some number has been too small to multiply. A fast path: & and | do not branch, as `and` would.
        saw_tiny: cython.int = 0
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            start, stop = self.starts[vertex], self.starts[vertex + 1]

            # The pivot is the sum of all that leaves the vertex. Underflow matters only if a pivot is tiny too.
            pivot = self.leaks[vertex]
            for near in range(start, stop):
                pivot += self.entries[2 * near]
            self.pivots[vertex] = pivot
            if pivot < least and (saw_tiny or pivot > 0):
                self.strained = True
            if pivot > 0:
                escapes = self.leaks[vertex] / pivot  # the probability of leaking before meeting a later vertex
            else:  # The vertex is a root. Whatever enters it never comes back.
                escapes = 1.0
                pivot = 1.0
            saw_tiny |= (escapes > 0) & (escapes < least)

            # Reroute the paths through the vertex. Going backwards, each `far` entry has been divided already.
            for near in range(stop - 1, start - 1, -1):
                up, down = self.entries[2 * near] / pivot, self.entries[2 * near + 1]
                self.entries[2 * near] = up
                saw_tiny |= (up > 0) & (up < least) | (down > 0) & (down < least)
                self.leaks[self.above[near]] += down * escapes
                # Join `near` to each higher neighbour `far`. `link` seeks that pair's entries in near's own list.
                link = self.starts[self.above[near]]
                for far in range(near + 1, stop):
                    link += self.above[link] != self.above[far]  # A fast path: the usual advance, without a branch.
                    while self.above[link] != self.above[far]:
                        link += 1
                    self.entries[2 * link] += down * self.entries[2 * far]  # near → vertex → far
                    self.entries[2 * link + 1] += self.entries[2 * far + 1] * up  # far → vertex → near

    def solve(self, component: cython.int) -> cython.void:
        """Turn a factored component's `values` from c into x. The components that it leads to must hold x already."""
        self.collect(component)
        self.carry(component, False)
        self.descend(component)

    def collect(self, component: cython.int) -> cython.void:
        """Add to each vertex's value what its edges out of the component are worth."""
        for edge in range(self.first[self.bounds[component]], self.first[self.bounds[component + 1]]):
            if self.slots[edge] == LEAVES and not self.fixed[self.tails[edge]]:
                self.values[self.tails[edge]] += self.discount * self.weights[edge] * self.values[self.heads[edge]]

    def carry(self, component: cython.int, keep_roots: cython.bint) -> cython.void:
        """Forward substitution: make each value what a walk collects until it meets a later vertex or leaks.

        A root gets 0, or with `keep_roots`, what a walk from it collects until it returns.
        """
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
        """Back substitution: from the last vertex down, add what the later vertex that a walk meets is worth."""
        for vertex in range(self.bounds[component + 1] - 1, self.bounds[component] - 1, -1):
            value = self.values[vertex]
            for near in range(self.starts[vertex], self.starts[vertex + 1]):
                value += self.entries[2 * near] * self.values[self.above[near]]
            self.values[vertex] = value

    def push(self, component: cython.int) -> cython.void:
        """Forward substitution for the transposed equations, in which `values` hold the flow into each vertex.

        Each vertex passes its flow on to later ones. A root ends with all that enters its class.
        """
        for vertex in range(self.bounds[component], self.bounds[component + 1]):
            for near in range(self.starts[vertex], self.starts[vertex + 1]):
                self.values[self.above[near]] += self.values[vertex] * self.entries[2 * near]

    def pull(self, component: cython.int) -> cython.void:
        """Back substitution for the transposed equations: turn pushed flow into visits. A root keeps its value."""
        for vertex in range(self.bounds[component + 1] - 1, self.bounds[component] - 1, -1):
            if self.pivots[vertex] > 0:
                value = self.values[vertex]
                for near in range(self.starts[vertex], self.starts[vertex + 1]):
                    value += self.values[self.above[near]] * self.entries[2 * near + 1]
                self.values[vertex] = value / self.pivots[vertex]

    def idle(self, component: cython.int) -> cython.bint:
        """Return whether all values in a cyclic component and behind its edges are 0, so that it needs no solving."""
        for edge in range(self.first[self.bounds[component]], self.first[self.bounds[component + 1]]):
            if self.values[self.heads[edge]] != 0:
                return False
        return True

    def stream(self, low: cython.int, high: cython.int) -> cython.void:
        """Solve consecutive vertices that are on no cycle, and so depend only on lower ones.

        This is a fast path. One loop over all their edges, with a factor of 0 or 1 in place of a test, leaves the
        processor no branch to guess.
        """
        discount = self.discount
        for edge in range(self.first[low], self.first[high]):
            tail = self.tails[edge]
            is_free: cython.int = 1 - self.fixed[tail]
            self.values[tail] += is_free * discount * self.weights[edge] * self.values[self.heads[edge]]

    def sweep(self, start: cython.int, stop: cython.int) -> cython.void:
        """Turn `values` from c into x, for the components from `start` to `stop` − 1."""
        solved_to = self.bounds[start]
        for component in range(start, stop):
            if self.cyclic[component]:
                self.stream(solved_to, self.bounds[component])
                solved_to = self.bounds[component + 1]
                if self.idle(component):
                    continue
                self.strained = False
                self.factor(component)
                if self.strained and self.rescue is not None:
                    self.rescue(self, component)
                else:
                    self.solve(component)
        self.stream(solved_to, self.bounds[stop])

    def aim(self, positions: cython.int[::1], goals: cython.int[::1]) -> None:
        """Make the goals, which are given as vertices, the targets: fix them at the value 1."""
        for index in range(len(goals)):
            self.fixed[positions[goals[index]]] = 1
            self.values[positions[goals[index]]] = 1.0


def gather(values: cython.double[::1], positions: cython.int[::1], ceiling: cython.double) -> Any:
    """Return the values in the order of the vertices, capped at a ceiling that only rounding could exceed."""
    result = np.empty(len(positions))
    reordered: cython.double[::1] = result
    for vertex in range(len(positions)):
        reordered[vertex] = min(values[positions[vertex]], ceiling)
    return result
