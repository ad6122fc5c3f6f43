"""Checks that bags and a tree form a tree decomposition of a graph, and reads an elimination order off them.

`cfgprob.solver.decomposition` gives the definition. Bag b is `members[offsets[b]:offsets[b + 1]]`, in ascending order.

Method: take the last bag as the root. Call a bag a *top* of a vertex if it holds the vertex and its parent does not.
The bags that hold a vertex are connected exactly if it has one top. Two such vertices share a bag exactly if the top
of one holds the other. Eliminating vertices with deeper tops first is no wider than the decomposition.

Example: in the path of bags {0, 1} - {1, 2} - {2, 3}, the tops of the vertices 0 to 3 are the bags 0, 1, 2 and 2.
If the first bag were {0, 3}, then vertex 3 would have two tops, and be refused.

Cost: one binary search for each member of a bag, and two for each edge. This module shares no code with the making
of decompositions, so it can check those too.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.errors import DecompositionError


@cython.cfunc
@cython.exceptval(check=False)
def _holds(members: cython.int[::1], start: cython.int, stop: cython.int, vertex: cython.int) -> cython.bint:
    """Return whether the vertex is in `members[start:stop]`, by binary search."""
    while start < stop:
        middle = start + ((stop - start) >> 1)
        if members[middle] == vertex:
            return True
        if members[middle] < vertex:
            start = middle + 1
        else:
            stop = middle
    return False


def _root_tree(offsets: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Return the bags in breadth-first order from the last one, and each one's parent."""
    count: cython.int = len(offsets) - 1
    queue: cython.int[::1] = np.full(count, count - 1, np.int32)
    parent: cython.int[::1] = np.full(count, -1, np.int32)
    queued: cython.int = 1
    for index in range(count):
        if index == queued:  # The search has run dry before meeting every bag.
            unreached = np.flatnonzero(np.asarray(parent) < 0)[0]
            raise DecompositionError(f"the bags form no tree: no path joins bag {unreached} to bag {count - 1}")
        for edge in range(offsets[queue[index]], offsets[queue[index] + 1]):
            if parent[heads[edge]] < 0 and heads[edge] != count - 1:
                parent[heads[edge]] = queue[index]
                queue[queued] = heads[edge]
                queued += 1
    return queue, parent


def find_tops(size: cython.int, offsets: cython.int[::1], members: cython.int[::1], tree: Any) -> Any:
    """Return each vertex's top, and an elimination order. Raise an error unless every vertex has exactly one top.

    `tree` is the graph of the bags, with each edge in both directions.
    """
    queue: cython.int[::1]
    parent: cython.int[::1]
    queue, parent = _root_tree(tree[0], tree[1])
    result = np.full(size, -1, np.int32), np.empty(size, np.int32)
    top: cython.int[::1] = result[0]
    order: cython.int[::1] = result[1]
    without_top: cython.int = size
    for index in range(len(queue)):
        bag = queue[index]
        for member in range(offsets[bag], offsets[bag + 1]):
            vertex = members[member]
            if not 0 <= vertex < size:
                raise DecompositionError(f"bag {bag} holds vertex {vertex}, but the graph has {size} vertices")
            if index > 0 and _holds(members, offsets[parent[bag]], offsets[parent[bag] + 1], vertex):
                continue  # The parent holds it too, so this is no top. The root, at index 0, has no parent.
            if top[vertex] >= 0:
                raise DecompositionError(
                    f"vertex {vertex} is in bags {top[vertex]} and {bag}, but not in bag {parent[bag]} between them"
                )
            top[vertex] = bag
            without_top -= 1
            order[without_top] = vertex  # The order is filled from its end, so the root's vertices go last.
    if without_top:
        raise DecompositionError(f"vertex {result[0].argmin()} is in no bag")
    return result


def check_edges(
    offsets: cython.int[::1],
    members: cython.int[::1],
    top: cython.int[::1],
    sources: cython.int[::1],
    targets: cython.int[::1],
) -> None:
    """Raise an error unless the two ends of each edge share a bag."""
    for edge in range(len(sources)):
        one, other = sources[edge], targets[edge]
        if not (
            _holds(members, offsets[top[one]], offsets[top[one] + 1], other)
            or _holds(members, offsets[top[other]], offsets[top[other] + 1], one)
        ):
            raise DecompositionError(f"no bag holds both vertex {one} and vertex {other}, which are neighbours")
