"""Finds the reach and the visits of every vertex, for a walk from one start, in a single pass.

Result: let G[u, v] be the expected number of visits to v on a walk from u. It is the matrix (I − P)⁻¹, known as the
Green's function. Then

    visits(v) = G[start, v]        reach(v) = G[start, v] / G[v, v]

because a walk that meets v at all goes on to make G[v, v] visits on average.

Example: the test of `while (c) body();` is true with probability 3/4. The body has 3 visits. A walk that starts in the
body makes 4 visits to it, counting the first. So the body's reach is 3/4.

Method: the walk's probability flows through the components, starting with the highest. Each is factored, and solving
its transposed equations gives the visits. G[v, v] depends on v's component alone. It comes from Takahashi's selected
inversion, which computes G only between the neighbours that elimination has joined. All terms are positive, so
nothing cancels. A closed class has infinite visits, and all of it is reached as soon as any of it is.

Cost: t² operations for each vertex, at width t.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination

NEAR_OVERFLOW = cython.declare(cython.double, 1e290)  # A count of visits beyond this is not trusted as a float.


@cython.cfunc
@cython.exceptval(check=False)
def _invert(
    core: Elimination, vertex: cython.int, green: cython.double[::1], diagonal: cython.double[::1]
) -> cython.void:
    """Compute G[vertex, vertex], and G in both directions between the vertex and each neighbour above it.

    G must be known already among those neighbours. `green` is laid out like `core.entries`.
    """
    start, stop = core.starts[vertex], core.starts[vertex + 1]
    # A walk from the vertex to a neighbour first goes up to some neighbour, and a walk back last comes down from one.
    for near in range(start, stop):
        up, down = core.entries[2 * near], core.entries[2 * near + 1]
        # The terms in which that is the same neighbour.
        green[2 * near] += up * diagonal[core.above[near]]
        green[2 * near + 1] += diagonal[core.above[near]] * down
        # The terms in which it is another. `link` seeks the entries between `near` and `far`.
        link = core.starts[core.above[near]]
        for far in range(near + 1, stop):
            while core.above[link] != core.above[far]:
                link += 1
            green[2 * far] += up * green[2 * link]  # vertex → near ⇝ far
            green[2 * near] += core.entries[2 * far] * green[2 * link + 1]  # vertex → far ⇝ near
            green[2 * near + 1] += green[2 * link] * core.entries[2 * far + 1]  # near ⇝ far → vertex
            green[2 * far + 1] += green[2 * link + 1] * down  # far ⇝ near → vertex
    # The vertex's own visits are those before the walk first goes up, and those after.
    total = 1.0 / core.pivots[vertex]
    for near in range(start, stop):
        green[2 * near + 1] /= core.pivots[vertex]
        total += core.entries[2 * near] * green[2 * near + 1]
    diagonal[vertex] = total


def spread_flow(core: Elimination, closed: cython.uchar[::1]) -> Any:
    """Turn `core.values` from the probability of starting at each vertex into its visits.

    In a closed class, where visits are infinite, the values become the share of the long run spent at each vertex.
    Return four arrays: the reach, G between neighbours, G's diagonal, and which components were strained.
    """
    result = (
        np.zeros(len(core.values), core.number),
        np.zeros(len(core.entries), core.number),
        np.zeros(len(core.values), core.number),
        np.zeros(len(core.cyclic), np.uint8),
    )
    reach: cython.double[::1] = result[0]
    green: cython.double[::1] = result[1]
    diagonal: cython.double[::1] = result[2]
    strained: cython.uchar[::1] = result[3]
    component: cython.int
    vertex: cython.int
    for component in range(len(core.cyclic) - 1, -1, -1):
        low, high = core.bounds[component], core.bounds[component + 1]

        # All that leads here has been solved, so the inflow is the probability of entering the component.
        # That is the reach of a vertex on no cycle, and of all of a closed class.
        inflow = 0.0
        for vertex in range(low, high):
            inflow += core.values[vertex]
        if inflow == 0:
            continue
        for vertex in range(low, high):
            reach[vertex] = inflow

        # On a cycle, find the visits and then, from the last vertex down, G[v, v].
        if core.cyclic[component]:
            core.strained = False
            core.factor(component)
            if closed[component]:
                _share_long_run(core, component, inflow)
                strained[component] = core.strained
                continue
            core.push(component)
            core.pull(component)
            for vertex in range(high - 1, low - 1, -1):
                if core.pivots[vertex] > 0:
                    _invert(core, vertex, green, diagonal)
                    reach[vertex] = core.values[vertex] / diagonal[vertex]
                    core.strained |= not diagonal[vertex] < NEAR_OVERFLOW  # NaN counts too.
            strained[component] = core.strained

        # Pass the flow on along the edges that leave the component.
        for vertex in range(low, high):
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                if core.heads[edge] < low:
                    core.values[core.heads[edge]] += core.values[vertex] * core.weights[edge]
    return result


@cython.cfunc
@cython.exceptval(check=False)
def _share_long_run(core: Elimination, component: cython.int, inflow: cython.double) -> cython.void:
    """Share out the inflow of a factored closed class, in proportion to the visits between two returns to its root."""
    low, high = core.bounds[component], core.bounds[component + 1]
    for vertex in range(low, high):
        core.values[vertex] = 0.0
    core.values[high - 1] = 1.0
    core.pull(component)
    total = 0.0
    for vertex in range(low, high):
        total += core.values[vertex]
    core.strained |= not total < NEAR_OVERFLOW
    for vertex in range(low, high):
        core.values[vertex] = core.values[vertex] / total * inflow
