"""Post-dominators, and what each branch decides.

Model: every path can reach the last vertex, the exit. A branch decides the vertices that a path from it meets
before its immediate post-dominator.
Cost: O(m log n) at worst, hubs included.
Stages: Lengauer and Tarjan's algorithm on the reversed graph; then a climb of the tree from each edge of a
branch, which skips whatever an earlier climb has marked.
"""

from typing import Any

import cython
import numpy as np


def _search(first: cython.int[::1], tails: cython.int[::1]) -> Any:
    """Depth first from the exit, against the edges: the vertices in preorder, their numbers, each number's parent."""
    size: cython.int = len(first) - 1
    vertices: cython.int[::1] = np.full(size, size - 1, np.int32)
    number: cython.int[::1] = np.full(size, -1, np.int32)
    parent: cython.int[::1] = np.full(size, -1, np.int32)
    cursor: cython.int[::1] = np.array(first)
    number[size - 1] = 0
    count: cython.int = 1
    current: cython.int = 0
    while current >= 0:
        vertex = vertices[current]
        if cursor[vertex] == first[vertex + 1]:
            current = parent[current]
            continue
        tail = tails[cursor[vertex]]
        cursor[vertex] += 1
        if number[tail] < 0:
            vertices[count], number[tail], parent[count] = tail, count, current
            current = count
            count += 1
    return vertices, number, parent


@cython.final
@cython.cclass
class _Forest:
    """The finished part of the search tree, by preorder number."""

    semi: cython.int[::1]
    ancestor: cython.int[::1]
    best: cython.int[::1]
    path: cython.int[::1]

    def __init__(self, size: int) -> None:
        self.semi = np.arange(size, dtype=np.int32)
        self.best = np.arange(size, dtype=np.int32)
        self.ancestor = np.full(size, -1, np.int32)
        self.path = np.empty(size, np.int32)

    @cython.cfunc
    @cython.exceptval(check=False)
    def lowest(self, start: cython.int) -> cython.int:
        """The vertex of least semidominator on the way from the start to its root. Compresses that way."""
        length: cython.int = 0
        vertex = start
        while self.ancestor[vertex] >= 0 and self.ancestor[self.ancestor[vertex]] >= 0:
            self.path[length] = vertex
            length += 1
            vertex = self.ancestor[vertex]
        for index in range(length - 1, -1, -1):
            vertex = self.path[index]
            higher = self.ancestor[vertex]
            if self.semi[self.best[higher]] < self.semi[self.best[vertex]]:
                self.best[vertex] = self.best[higher]
            self.ancestor[vertex] = self.ancestor[higher]
        return self.best[start]


def find_post_dominators(first: cython.int[::1], heads: cython.int[::1], first_in: Any, tails: Any) -> Any:
    """Each vertex's immediate post-dominator, and its depth in their tree. The exit is its own."""
    size: cython.int = len(first) - 1
    vertices: cython.int[::1]
    number: cython.int[::1]
    parent: cython.int[::1]
    vertices, number, parent = _search(first_in, tails)
    forest: _Forest = _Forest(size)
    dominator: cython.int[::1] = np.zeros(size, np.int32)
    bucket: cython.int[::1] = np.full(size, -1, np.int32)
    following: cython.int[::1] = np.empty(size, np.int32)
    for current in range(size - 1, 0, -1):
        for edge in range(first[vertices[current]], first[vertices[current] + 1]):
            forest.semi[current] = min(forest.semi[current], forest.semi[forest.lowest(number[heads[edge]])])
        following[current] = bucket[forest.semi[current]]
        bucket[forest.semi[current]] = current
        forest.ancestor[current] = parent[current]
        waiting = bucket[parent[current]]
        bucket[parent[current]] = -1
        while waiting >= 0:
            best = forest.lowest(waiting)
            dominator[waiting] = best if forest.semi[best] < forest.semi[waiting] else parent[current]
            waiting = following[waiting]
    after: cython.int[::1] = np.full(size, size - 1, np.int32)
    depth: cython.int[::1] = np.zeros(size, np.int32)
    for current in range(1, size):
        if dominator[current] != forest.semi[current]:
            dominator[current] = dominator[dominator[current]]
        after[vertices[current]] = vertices[dominator[current]]
        depth[vertices[current]] = depth[after[vertices[current]]] + 1
    return np.asarray(after), np.asarray(depth)


def spread_levels(
    first: cython.int[::1],
    heads: cython.int[::1],
    after: cython.int[::1],
    depth: cython.int[::1],
    own: cython.schar[::1],
) -> Any:
    """For each vertex, the highest `own` level among the branches that decide it, directly or through others."""
    size: cython.int = len(own)
    result = np.zeros(size, np.int8)
    levels: cython.schar[::1] = result
    unmarked: cython.int[::1] = np.arange(size, dtype=np.int32)  # leads to the nearest ancestor without a level
    stack: cython.int[::1] = np.empty(size + 1, np.int32)
    level: cython.int
    for level in range(np.max(own), 0, -1):
        for seed in range(size):
            stack[0] = seed
            height: cython.int = 1 if own[seed] == level and not levels[seed] else 0
            while height:
                height -= 1
                branch = stack[height]
                for edge in range(first[branch], first[branch + 1]):
                    vertex = heads[edge]
                    while depth[vertex] >= depth[branch]:
                        if not levels[vertex]:
                            levels[vertex] = level
                            unmarked[vertex] = after[vertex]
                            stack[height] = vertex
                            height += 1
                        unmarked[vertex] = unmarked[unmarked[vertex]]
                        vertex = unmarked[vertex]
    return result
