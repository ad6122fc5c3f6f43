"""Finds the edges that appear when the vertices of an undirected graph are eliminated in the order 0, 1, 2...

Result: for each vertex, the list of later neighbours that it has when its turn comes, which we say are *above* it.
Eliminating the vertex joins these to one another. The lowest of them is its parent in the *elimination tree*.

Example: in the cycle 0 - 1 - 2 - 3 - 0, vertex 0 has 1 and 3 above it, and joins them. So vertex 1 has 2 and 3 above
it, and vertex 2 has 3. The parents are [1, 2, 3, -1].

Method: this is the symbolic Cholesky factorisation. It rests on one fact: a vertex v is above exactly those vertices
that lie on the tree paths from v's earlier neighbours up to v. `find_tree` builds the tree (Liu), `count_above`
counts the lists (after Gilbert, Ng and Peyton), and `list_above` writes them.

Cost: the tree and the counts take near-linear time at any width, so a hopeless order is known before memory is spent
on it. Writing the lists takes one operation for each element.
"""

from typing import Any

import cython
import numpy as np


def find_tree(offsets: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Return each vertex's parent in the elimination tree, or -1 for a root."""
    size: cython.int = len(offsets) - 1
    result = np.full(size, -1, np.int32)
    parent: cython.int[::1] = result
    shortcut: cython.int[::1] = result.copy()  # some ancestor of each vertex, or -1, so that climbs stay short
    for vertex in range(size):
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            # Climb from an earlier neighbour to the root of its tree so far, and hang that root on this vertex.
            below = heads[edge]
            while 0 <= below < vertex:
                following = shortcut[below]
                shortcut[below] = vertex
                if following < 0:
                    parent[below] = vertex
                below = following
    return result


def sort_children_first(parent: cython.int[::1]) -> Any:
    """Return a postorder of a forest: each subtree is listed in one piece, with its root last.

    Parents must have higher numbers than their children.
    """
    size: cython.int = len(parent)
    result = np.empty(size, np.int32)
    order: cython.int[::1] = result

    # Going up, `room` becomes the size of each subtree.
    room: cython.int[::1] = np.ones(size, np.int32)
    for vertex in range(size):
        if parent[vertex] >= 0:
            room[parent[vertex]] += room[vertex]

    # Going down, each subtree takes the end of what is unused in its parent's stretch of the order.
    # From then on, `room` holds where the unused part of its own stretch ends.
    unused_end: cython.int = size
    for vertex in range(size - 1, -1, -1):
        if parent[vertex] >= 0:
            end = room[parent[vertex]]
            room[parent[vertex]] -= room[vertex]
        else:
            end = unused_end
            unused_end -= room[vertex]
        order[end - 1] = vertex
        room[vertex] = end - 1
    return result


def count_above(offsets: cython.int[::1], heads: cython.int[::1], parent: cython.int[::1]) -> Any:
    """Return how many vertices are above each, without listing them.

    Each vertex v adds 1 along the tree paths from its earlier neighbours up to v. So put +1 where such a path starts,
    and -1 where it ends or joins the previous path to the same v. A vertex's count is then the sum over its subtree.
    """
    size: cython.int = len(parent)
    result = np.zeros(size, np.int32)
    counts: cython.int[::1] = result
    order: cython.int[::1] = sort_children_first(parent)
    previous: cython.int[::1] = np.arange(size, dtype=np.int32)  # for each v, where its last path started
    unfinished: cython.int[::1] = np.arange(size, dtype=np.int32)  # leads to the lowest ancestor not yet passed
    for index in range(size):
        vertex = order[index]
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            if heads[edge] > vertex:
                # Find where this path joins the previous one, which is their lowest common ancestor.
                meeting = previous[heads[edge]]
                while unfinished[meeting] != meeting:
                    unfinished[meeting] = unfinished[unfinished[meeting]]
                    meeting = unfinished[meeting]
                counts[vertex] += 1
                counts[meeting] -= 1
                previous[heads[edge]] = vertex
        if parent[vertex] >= 0:
            unfinished[vertex] = parent[vertex]
            counts[parent[vertex]] += counts[vertex]
    return result


def list_above(
    offsets: cython.int[::1], heads: cython.int[::1], parent: cython.int[::1], starts: cython.int[::1]
) -> Any:
    """Return an array that has the vertices above each vertex v, ascending, at `starts[v]:starts[v + 1]`."""
    size: cython.int = len(parent)
    result = np.empty(starts[size], np.int32)
    above: cython.int[::1] = result
    cursor: cython.int[::1] = np.array(starts)  # where each list's next element goes
    listed: cython.int[::1] = np.arange(size, dtype=np.int32)  # the vertex that each list got last
    for vertex in range(size):
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            # Add the vertex to each list on the path up from a neighbour, as far as one that has it already.
            below = heads[edge]
            while listed[below] < vertex:
                listed[below] = vertex
                above[cursor[below]] = vertex
                cursor[below] += 1
                below = parent[below]
    return result


def find_slots(starts: cython.int[::1], above: cython.int[::1], tails: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Return where each edge's weight is kept: 2k if it leads up to `above[k]`, and 2k + 1 if down from there."""
    result = np.empty(len(tails), np.int32)
    slots: cython.int[::1] = result
    for edge in range(len(tails)):
        lower, upper = min(tails[edge], heads[edge]), max(tails[edge], heads[edge])
        # A binary search for the upper end, among the vertices above the lower one.
        low: cython.int = starts[lower]
        high: cython.int = starts[lower + 1] - 1
        while low < high:
            middle = (low + high) >> 1
            if above[middle] < upper:
                low = middle + 1
            else:
                high = middle
        slots[edge] = 2 * low + (1 if tails[edge] == upper else 0)
    return result
