"""One start, every vertex: reach and visits in one pass.

Model: with G = (I − P)⁻¹, visits(v) = G[start, v] and reach(v) = G[start, v] / G[v, v]. G[v, v] depends on v's
component alone. Every vertex of a closed class is reached as soon as the class is.
Cost: t² a vertex.
Stages: flow runs through the components from the start; each is factored, solved transposed, and inverted on
its fill pattern only (Takahashi's selected inversion). All terms are positive, so nothing cancels.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.kernels.elimination import Elimination


@cython.cfunc
@cython.exceptval(check=False)
def _invert(core: Elimination, vertex: cython.int, green: cython.double[::1], own: cython.double[::1]) -> cython.void:
    """G between the vertex and those above it, laid out like `core.entries`, and its diagonal in `own`."""
    start, stop = core.starts[vertex], core.starts[vertex + 1]
    for near in range(start, stop):
        up, down = core.entries[2 * near], core.entries[2 * near + 1]
        green[2 * near] += up * own[core.above[near]]
        green[2 * near + 1] += own[core.above[near]] * down
        link = core.starts[core.above[near]]
        for far in range(near + 1, stop):
            while core.above[link] != core.above[far]:
                link += 1
            green[2 * far] += up * green[2 * link]
            green[2 * near] += core.entries[2 * far] * green[2 * link + 1]
            green[2 * near + 1] += green[2 * link] * core.entries[2 * far + 1]
            green[2 * far + 1] += green[2 * link + 1] * down
    total = 1.0 / core.pivots[vertex]
    for near in range(start, stop):
        green[2 * near + 1] /= core.pivots[vertex]
        total += core.entries[2 * near] * green[2 * near + 1]
    own[vertex] = total


def spread_flow(core: Elimination, closed: cython.uchar[::1]) -> Any:
    """Turns `core.values` from the chance of starting at each vertex into visits, and returns reach.

    In a closed class, where visits are infinite, the values become the share of the long run spent at each vertex.
    After reach come G off and on its diagonal, and which components were beyond the range of floats.
    """
    sizes = len(core.values), len(core.entries), len(core.values)
    result = [np.zeros(size, core.number) for size in sizes] + [np.zeros(len(core.cyclic), np.uint8)]
    reach: cython.double[::1] = result[0]
    green: cython.double[::1] = result[1]
    own: cython.double[::1] = result[2]
    strained: cython.uchar[::1] = result[3]
    component: cython.int
    vertex: cython.int
    for component in range(len(core.cyclic) - 1, -1, -1):
        low, high = core.bounds[component], core.bounds[component + 1]
        inflow = 0.0
        for vertex in range(low, high):
            inflow += core.values[vertex]
        if inflow == 0:
            continue
        for vertex in range(low, high):
            reach[vertex] = inflow
        if core.cyclic[component]:
            core.strained = False
            core.factor(component)
            if closed[component]:
                _settle(core, component, inflow)
                strained[component] = core.strained
                continue
            core.push(component)
            core.pull(component)
            for vertex in range(high - 1, low - 1, -1):
                if core.pivots[vertex] > 0:
                    _invert(core, vertex, green, own)
                    reach[vertex] = core.values[vertex] / own[vertex]
                    core.strained |= not own[vertex] < 1e290
            strained[component] = core.strained
        for vertex in range(low, high):
            for edge in range(core.first[vertex], core.first[vertex + 1]):
                if core.heads[edge] < low:
                    core.values[core.heads[edge]] += core.values[vertex] * core.weights[edge]
    return result


@cython.cfunc
@cython.exceptval(check=False)
def _settle(core: Elimination, component: cython.int, inflow: cython.double) -> cython.void:
    """Shares the inflow of a factored closed class by the visits between two returns to its root."""
    low, high = core.bounds[component], core.bounds[component + 1]
    for vertex in range(low, high):
        core.values[vertex] = 0.0
    core.values[high - 1] = 1.0
    core.pull(component)
    total = 0.0
    for vertex in range(low, high):
        total += core.values[vertex]
    core.strained |= not total < 1e290
    for vertex in range(low, high):
        core.values[vertex] = core.values[vertex] / total * inflow
