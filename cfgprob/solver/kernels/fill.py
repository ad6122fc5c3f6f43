"""The symbolic step: which edges appear when the vertices of an undirected graph go in the order 0, 1, 2...

Model: eliminating a vertex joins its later neighbours, those *above* it, to one another. The first of them is
its parent in the elimination tree. A vertex and those above it are a bag of a tree decomposition.
Cost: counting is near-linear at any width, so a hopeless order is known before memory is spent on it. Listing
takes one step per entry.
Stages: the tree (Liu), the counts (after Gilbert, Ng and Peyton), the lists.
"""

from typing import Any

import cython
import numpy as np


def find_tree(first: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Each vertex's parent in the elimination tree, or -1."""
    size: cython.int = len(first) - 1
    result = np.full(size, -1, np.int32)
    parent: cython.int[::1] = result
    shortcut: cython.int[::1] = result.copy()
    for vertex in range(size):
        for edge in range(first[vertex], first[vertex + 1]):
            below = heads[edge]
            while 0 <= below < vertex:
                following = shortcut[below]
                shortcut[below] = vertex
                if following < 0:
                    parent[below] = vertex
                below = following
    return result


def sort_children_first(parent: cython.int[::1]) -> Any:
    """A postorder of a forest in which parents have higher numbers than their children."""
    size: cython.int = len(parent)
    result = np.empty(size, np.int32)
    order: cython.int[::1] = result
    room: cython.int[::1] = np.ones(size, np.int32)  # a subtree's size, and later the end of its free places
    for vertex in range(size):
        if parent[vertex] >= 0:
            room[parent[vertex]] += room[vertex]
    free: cython.int = size
    for vertex in range(size - 1, -1, -1):
        if parent[vertex] >= 0:
            end = room[parent[vertex]]
            room[parent[vertex]] -= room[vertex]
        else:
            end = free
            free -= room[vertex]
        order[end - 1] = vertex
        room[vertex] = end - 1
    return result


def count_above(first: cython.int[::1], heads: cython.int[::1], parent: cython.int[::1]) -> Any:
    """How many vertices are above each.

    A vertex is above those on the tree paths from its earlier neighbours up to it. So put +1 where a path
    starts and -1 where it ends or meets the one before, and sum over subtrees.
    """
    size: cython.int = len(parent)
    result = np.zeros(size, np.int32)
    counts: cython.int[::1] = result
    order: cython.int[::1] = sort_children_first(parent)
    previous: cython.int[::1] = np.arange(size, dtype=np.int32)
    unfinished: cython.int[::1] = np.arange(size, dtype=np.int32)  # leads to the lowest ancestor not yet passed
    for index in range(size):
        vertex = order[index]
        for edge in range(first[vertex], first[vertex + 1]):
            if heads[edge] > vertex:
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


def list_above(first: cython.int[::1], heads: cython.int[::1], parent: cython.int[::1], starts: cython.int[::1]) -> Any:
    """The vertices above each vertex v, ascending, at `starts[v]:starts[v + 1]`."""
    size: cython.int = len(parent)
    result = np.empty(starts[size], np.int32)
    above: cython.int[::1] = result
    cursor: cython.int[::1] = np.array(starts)
    listed: cython.int[::1] = np.arange(size, dtype=np.int32)
    for vertex in range(size):
        for edge in range(first[vertex], first[vertex + 1]):
            below = heads[edge]
            while listed[below] < vertex:
                listed[below] = vertex
                above[cursor[below]] = vertex
                cursor[below] += 1
                below = parent[below]
    return result


def find_slots(starts: cython.int[::1], above: cython.int[::1], tails: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Where each edge is kept: 2k if it leads up to `above[k]`, and 2k + 1 if it leads down from there."""
    result = np.empty(len(tails), np.int32)
    slots: cython.int[::1] = result
    for edge in range(len(tails)):
        lower, upper = min(tails[edge], heads[edge]), max(tails[edge], heads[edge])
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
