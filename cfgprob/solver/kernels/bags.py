"""Checks a tree decomposition against the definition, and reads an elimination order off it.

Model: bag b is `members[first[b]:first[b + 1]]`, ascending. With the tree rooted, the bags that hold a vertex are
connected just if one alone, its *top*, has a parent that lacks it. Two such vertices then share a bag just if the
top of one holds the other.
Cost: one binary search per member and two per edge. Shares no code with the making of decompositions.
"""

from typing import Any

import cython
import numpy as np

from cfgprob.solver.errors import DecompositionError


@cython.cfunc
@cython.exceptval(check=False)
def _holds(members: cython.int[::1], start: cython.int, stop: cython.int, vertex: cython.int) -> cython.bint:
    while start < stop:
        middle = start + ((stop - start) >> 1)
        if members[middle] == vertex:
            return True
        if members[middle] < vertex:
            start = middle + 1
        else:
            stop = middle
    return False


def _root_tree(first: cython.int[::1], heads: cython.int[::1]) -> Any:
    """The bags breadth first from the last one, and each one's parent."""
    count: cython.int = len(first) - 1
    queue: cython.int[::1] = np.full(count, count - 1, np.int32)
    parent: cython.int[::1] = np.full(count, -1, np.int32)
    queued: cython.int = 1
    for index in range(count):
        if index == queued:
            apart = np.flatnonzero(np.asarray(parent) < 0)[0]
            raise DecompositionError(f"the bags form no tree: no path joins bag {apart} to bag {count - 1}")
        for edge in range(first[queue[index]], first[queue[index] + 1]):
            if parent[heads[edge]] < 0 and heads[edge] != count - 1:
                parent[heads[edge]] = queue[index]
                queue[queued] = heads[edge]
                queued += 1
    return queue, parent


def find_tops(size: cython.int, first: cython.int[::1], members: cython.int[::1], tree: Any) -> Any:
    """Each vertex's top bag, and an order in which every vertex goes before those with a higher top."""
    queue: cython.int[::1]
    parent: cython.int[::1]
    queue, parent = _root_tree(tree[0], tree[1])
    result = np.full(size, -1, np.int32), np.empty(size, np.int32)
    top: cython.int[::1] = result[0]
    order: cython.int[::1] = result[1]
    left: cython.int = size
    for index in range(len(queue)):
        bag = queue[index]
        for place in range(first[bag], first[bag + 1]):
            vertex = members[place]
            if not 0 <= vertex < size:
                raise DecompositionError(f"bag {bag} holds vertex {vertex}, but the graph has {size} vertices")
            if index and _holds(members, first[parent[bag]], first[parent[bag] + 1], vertex):
                continue
            if top[vertex] >= 0:
                raise DecompositionError(
                    f"vertex {vertex} is in bags {top[vertex]} and {bag}, but not in bag {parent[bag]} between them"
                )
            top[vertex] = bag
            left -= 1
            order[left] = vertex
    if left:
        raise DecompositionError(f"vertex {result[0].argmin()} is in no bag")
    return result


def check_edges(
    first: cython.int[::1],
    members: cython.int[::1],
    top: cython.int[::1],
    sources: cython.int[::1],
    targets: cython.int[::1],
) -> None:
    for edge in range(len(sources)):
        one, other = sources[edge], targets[edge]
        if not (
            _holds(members, first[top[one]], first[top[one] + 1], other)
            or _holds(members, first[top[other]], first[top[other] + 1], one)
        ):
            raise DecompositionError(f"no bag holds both vertex {one} and vertex {other}, which are neighbours")
