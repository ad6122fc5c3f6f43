"""Finds post-dominators, and the branches that decide each vertex. `cfgprob.solver.dependence` explains both terms.

The last vertex is the exit, and there must be a path to it from every vertex.

Result: a tree, in which each vertex's parent is the nearest vertex that all its paths to the exit must pass. For the
diamond 0 → 1 → 3 and 0 → 2 → 3, the parent of 0, 1 and 2 is 3. The branch 0 decides 1 and 2.

Method: Lengauer and Tarjan's algorithm, on the reversed graph. A depth-first search from the exit numbers the vertices.
The *semidominator* of v is the lowest-numbered vertex from which the search could reach v through higher-numbered
vertices only. It is often v's parent in the tree, and the parent can always be derived from it.

Cost: O(m log n) at worst, for m edges and n vertices, even if some vertices have very many edges.
"""

from typing import Any

import cython
import numpy as np


def _search(offsets: cython.int[::1], tails: cython.int[::1]) -> Any:
    """Search depth first from the exit, against the edges, and number the vertices as they are met.

    Return the vertex of each number, the number of each vertex, and for each number the one that it was reached from.
    """
    size: cython.int = len(offsets) - 1
    vertices: cython.int[::1] = np.full(size, size - 1, np.int32)
    number: cython.int[::1] = np.full(size, -1, np.int32)
    parent: cython.int[::1] = np.full(size, -1, np.int32)
    cursor: cython.int[::1] = np.array(offsets)
    number[size - 1] = 0
    count: cython.int = 1
    current: cython.int = 0
    while current >= 0:
        vertex = vertices[current]
        if cursor[vertex] == offsets[vertex + 1]:  # All edges are done, so go back.
            current = parent[current]
            continue
        tail = tails[cursor[vertex]]
        cursor[vertex] += 1
        if number[tail] < 0:
            vertices[count] = tail
            number[tail] = count
            parent[count] = current
            current = count
            count += 1
    return vertices, number, parent


@cython.final
@cython.cclass
class _Forest:
    """The part of the search tree that has been processed. Vertices are named by their numbers in the search."""

    semi: cython.int[::1]  # each vertex's semidominator
    ancestor: cython.int[::1]  # some ancestor of each vertex in the forest, or -1 for a root
    best: cython.int[::1]  # the vertex of least semidominator from each vertex up to, but without, that ancestor
    path: cython.int[::1]  # working space for `lowest`

    def __init__(self, size: int) -> None:
        self.semi = np.arange(size, dtype=np.int32)
        self.best = np.arange(size, dtype=np.int32)
        self.ancestor = np.full(size, -1, np.int32)
        self.path = np.empty(size, np.int32)

    @cython.cfunc
    @cython.exceptval(check=False)
    def lowest(self, start: cython.int) -> cython.int:
        """Return the vertex of least semidominator on the path from `start` up to its root. Textbooks call this EVAL.

        Each vertex on the path is then linked straight to the root, which makes later calls short.
        """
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


def find_post_dominators(offsets: cython.int[::1], heads: cython.int[::1], reverse_offsets: Any, tails: Any) -> Any:
    """Return each vertex's nearest post-dominator, and its depth in their tree. The exit is its own post-dominator.

    The last two arguments are the same graph with its edges reversed.
    """
    size: cython.int = len(offsets) - 1
    vertices: cython.int[::1]
    number: cython.int[::1]
    parent: cython.int[::1]
    vertices, number, parent = _search(reverse_offsets, tails)
    forest: _Forest = _Forest(size)
    dominator: cython.int[::1] = np.zeros(size, np.int32)  # the result, by number
    bucket: cython.int[::1] = np.full(size, -1, np.int32)  # starts a list of the vertices with this semidominator
    following: cython.int[::1] = np.empty(size, np.int32)  # the next in that list
    for current in range(size - 1, 0, -1):
        # Find the vertex's semidominator, and file the vertex under it.
        for edge in range(offsets[vertices[current]], offsets[vertices[current] + 1]):
            forest.semi[current] = min(forest.semi[current], forest.semi[forest.lowest(number[heads[edge]])])
        following[current] = bucket[forest.semi[current]]
        bucket[forest.semi[current]] = current
        # Link the vertex into the forest. Each vertex that is filed under its parent now gets its post-dominator,
        # or else another vertex that has the same one.
        forest.ancestor[current] = parent[current]
        waiting = bucket[parent[current]]
        bucket[parent[current]] = -1
        while waiting >= 0:
            best = forest.lowest(waiting)
            dominator[waiting] = best if forest.semi[best] < forest.semi[waiting] else parent[current]
            waiting = following[waiting]

    # In rising order, resolve those references to other vertices, and turn numbers back into vertices.
    post_dominator: cython.int[::1] = np.full(size, size - 1, np.int32)
    depth: cython.int[::1] = np.zeros(size, np.int32)
    for current in range(1, size):
        if dominator[current] != forest.semi[current]:
            dominator[current] = dominator[dominator[current]]
        post_dominator[vertices[current]] = vertices[dominator[current]]
        depth[vertices[current]] = depth[post_dominator[vertices[current]]] + 1
    return np.asarray(post_dominator), np.asarray(depth)


def spread_levels(
    offsets: cython.int[::1],
    heads: cython.int[::1],
    post_dominator: cython.int[::1],
    depth: cython.int[::1],
    branch_levels: cython.schar[::1],
) -> Any:
    """Return for each vertex the highest level among the branches that decide it, directly or through others.

    A branch decides the vertices on the tree path from the head of each of its edges up to, but without, its own
    post-dominator. The highest level goes first, so a vertex's first mark is final, and later climbs skip it.
    """
    size: cython.int = len(branch_levels)
    result = np.zeros(size, np.int8)
    levels: cython.schar[::1] = result
    unmarked: cython.int[::1] = np.arange(size, dtype=np.int32)  # leads to the nearest ancestor without a level
    stack: cython.int[::1] = np.empty(size + 1, np.int32)  # vertices that have yet to pass this level on
    level: cython.int
    for level in range(np.max(branch_levels), 0, -1):
        for seed in range(size):
            if branch_levels[seed] != level or levels[seed]:  # One that is marked has passed on at least this level.
                continue
            stack[0] = seed
            height: cython.int = 1
            while height:
                height -= 1
                branch = stack[height]
                for edge in range(offsets[branch], offsets[branch + 1]):
                    vertex = heads[edge]
                    while depth[vertex] >= depth[branch]:  # The branch's post-dominator is one less deep.
                        if not levels[vertex]:
                            levels[vertex] = level
                            unmarked[vertex] = post_dominator[vertex]
                            stack[height] = vertex
                            height += 1
                        unmarked[vertex] = unmarked[unmarked[vertex]]
                        vertex = unmarked[vertex]
    return result
