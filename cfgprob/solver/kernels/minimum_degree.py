"""An elimination order by minimum degree.

Model: always eliminate a vertex with the fewest neighbours, and join these to one another.
Cost: d² look-ups in a hash table of edges for a vertex of degree d. A hub's list is read once, when it goes.
Known flaws: a heuristic. It stops once every degree is above a limit, or the graph that is left has grown to twice
its first size, as only a hopelessly wide one does; and hands that graph back.
"""

from typing import Any

import cython
import numpy as np


@cython.final
@cython.cclass
class _Graph:
    """An undirected graph that gains edges. Edge k is the two links 2k and 2k + 1, one in each end's list."""

    degree: cython.int[::1]
    newest: cython.int[::1]  # per vertex: its first link, or -1
    older: cython.int[::1]  # per link: the next in its list
    head: cython.int[::1]  # per link: the vertex it leads to
    table: cython.int[::1]  # even links by the hash of their ends, or -1
    links: cython.int

    def __init__(self, size: int, edges: int) -> None:
        self.degree = np.zeros(size, np.int32)
        self.newest = np.full(size, -1, np.int32)
        self.older = np.empty(0, np.int32)
        self.head = np.empty(0, np.int32)
        self.links = 0
        self.reserve(1 << (4 * edges + 8).bit_length())

    @cython.cfunc
    def reserve(self, capacity: cython.Py_ssize_t) -> cython.void:
        spare = np.empty(capacity - self.links, np.int32)
        self.older = np.concatenate((self.older[: self.links], spare))
        self.head = np.concatenate((self.head[: self.links], spare))
        self.table = np.full(capacity, -1, np.int32)
        for link in range(0, self.links, 2):
            self.table[self.probe(self.head[link], self.head[link + 1])] = link

    @cython.cfunc
    @cython.exceptval(check=False)
    def probe(self, low: cython.int, high: cython.int) -> cython.longlong:
        """The edge's place in the table. Near vertices try near places first, which spares the cache."""
        mask: cython.longlong = len(self.table) - 1
        one: cython.longlong = cython.cast(cython.longlong, low)
        other: cython.longlong = cython.cast(cython.longlong, high)
        place: cython.longlong = (5 * one + 2 * other) & mask
        step: cython.longlong = 1
        while self.table[place] >= 0:
            if self.head[self.table[place]] == low and self.head[self.table[place] + 1] == high:
                break
            place = (place + (1 if step < 8 else ((one * 1640531527 + other * 1013904223) >> 7) | 1)) & mask
            step += 1
        return place

    @cython.cfunc
    def join(self, one: cython.int, other: cython.int) -> cython.void:
        low, high = min(one, other), max(one, other)
        place = self.probe(low, high)
        if self.table[place] >= 0:
            return
        link = self.links
        self.table[place] = link
        self.head[link], self.older[link], self.newest[high] = low, self.newest[high], link
        self.head[link + 1], self.older[link + 1], self.newest[low] = high, self.newest[low], link + 1
        self.degree[low] += 1
        self.degree[high] += 1
        self.links += 2
        if self.links == len(self.head):
            self.reserve(2 * len(self.head))


@cython.final
@cython.cclass
class _Buckets:
    """The vertices by degree, as circular lists. The list of degree d starts at the extra member `size + d`."""

    after: cython.int[::1]
    before: cython.int[::1]
    size: cython.int
    limit: cython.int

    def __init__(self, size: int, limit: int) -> None:
        self.after = np.arange(size + limit + 2, dtype=np.int32)
        self.before = np.arange(size + limit + 2, dtype=np.int32)
        self.size, self.limit = size, limit

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, vertex: cython.int, degree: cython.int) -> cython.void:
        self.after[self.before[vertex]] = self.after[vertex]
        self.before[self.after[vertex]] = self.before[vertex]
        start = self.size + min(degree, self.limit + 1)
        self.after[vertex], self.before[vertex] = self.after[start], start
        self.before[self.after[start]] = vertex
        self.after[start] = vertex

    @cython.cfunc
    @cython.exceptval(check=False)
    def take(self) -> cython.int:
        """A vertex of the least degree within the limit, or -1."""
        for start in range(self.size, self.size + self.limit + 1):
            vertex = self.after[start]
            if vertex != start:
                self.move(vertex, self.limit + 1)
                return vertex
        return -1


def order_by_degree(size: cython.int, sources: cython.int[::1], targets: cython.int[::1], limit: cython.int) -> Any:
    """The vertices that go with at most `limit` neighbours, in order; and the edges among the others, as pairs."""
    graph: _Graph = _Graph(size, len(sources))
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            graph.join(sources[edge], targets[edge])
    buckets: _Buckets = _Buckets(size, limit)
    for index in range(size - 1, -1, -1):
        buckets.move(index, graph.degree[index])
    order: cython.int[::1] = np.empty(size, np.int32)
    gone: cython.uchar[::1] = np.zeros(size, np.uint8)
    around: cython.int[::1] = np.empty(limit + 1, np.int32)
    done: cython.int = 0
    vertex = buckets.take()
    most: cython.longlong = graph.links + 100_000  # edges among the vertices that are left
    while vertex >= 0 and graph.links // 2 < most:
        order[done] = vertex
        done += 1
        gone[vertex] = 1
        count: cython.int = 0
        link = graph.newest[vertex]
        while link >= 0:
            if not gone[graph.head[link]]:
                around[count] = graph.head[link]
                count += 1
            link = graph.older[link]
        for index in range(count):
            for other in range(index + 1, count):
                graph.join(around[index], around[other])
            graph.degree[around[index]] -= 1
            buckets.move(around[index], graph.degree[around[index]])
        most += count
        vertex = buckets.take()
    pairs = np.asarray(graph.head)[: graph.links if done < size else 0].reshape(-1, 2)
    return np.asarray(order)[:done], pairs[~np.asarray(gone)[pairs].any(axis=1)]
