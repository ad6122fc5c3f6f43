"""Chooses an order of elimination by the minimum degree heuristic.

Method: always eliminate a vertex that has the fewest neighbours, and join those neighbours to one another.

Example: in the path 0 - 1 - 2 - 3, only the ends have one neighbour. Vertex 0 goes, which leaves vertex 1 with one,
and so on. No edge is ever added, and the width is 1.

Cost: a vertex of degree d takes d² look-ups in a hash table of edges. The list of a vertex with very many neighbours
is read only once, when that vertex goes.

Limits: the order is not always the narrowest. The search stops once every degree is above a limit, or once the graph
that is left has grown to twice its first size, as only a hopelessly wide one does. It then hands that graph back.
"""

from typing import Any

import cython
import numpy as np

NEARBY_ATTEMPTS = cython.declare(cython.int, 8)  # The hash table tries this many adjacent cells before it jumps.
SPARE_EDGES = cython.declare(cython.int, 100_000)  # A small graph may grow by this much more, since that is cheap.


@cython.final
@cython.cclass
class _Graph:
    """An undirected graph that can gain edges.

    Each vertex has a linked list of its neighbours. Edge k is the two *links* 2k and 2k + 1, one in the list of
    each end. The even link leads to the lower end.
    """

    degree: cython.int[::1]  # for each vertex, how many of its neighbours have not been eliminated
    newest: cython.int[::1]  # for each vertex, the first link of its list, or -1
    older: cython.int[::1]  # for each link, the next in its list, or -1
    head: cython.int[::1]  # for each link, the vertex that it leads to
    table: cython.int[::1]  # a hash table that holds each edge's even link; -1 marks an empty cell
    links: cython.int  # how many links are in use

    def __init__(self, size: int, edges: int) -> None:
        self.degree = np.zeros(size, np.int32)
        self.newest = np.full(size, -1, np.int32)
        self.older = np.empty(0, np.int32)
        self.head = np.empty(0, np.int32)
        self.links = 0
        self.reserve(1 << (4 * edges + 8).bit_length())  # A power of two, with room for the edges to double.

    @cython.cfunc
    def reserve(self, capacity: cython.Py_ssize_t) -> cython.void:
        """Make room for this many links, and rebuild the table. The capacity must be a power of two."""
        spare = np.empty(capacity - self.links, np.int32)
        self.older = np.concatenate((self.older[: self.links], spare))
        self.head = np.concatenate((self.head[: self.links], spare))
        self.table = np.full(capacity, -1, np.int32)
        for link in range(0, self.links, 2):
            self.table[self.probe(self.head[link], self.head[link + 1])] = link

    @cython.cfunc
    @cython.exceptval(check=False)
    def probe(self, low: cython.int, high: cython.int) -> cython.longlong:
        """Return the cell of the table that holds this edge, or else the empty cell where it belongs.

        The first hash is weak on purpose: edges between nearby vertices get nearby cells, which spares the processor's
        cache. If that stretch is crowded, the search jumps by a well-mixed hash, which is odd so as to try every cell.
        """
        mask: cython.longlong = len(self.table) - 1
        one: cython.longlong = cython.cast(cython.longlong, low)
        other: cython.longlong = cython.cast(cython.longlong, high)
        cell: cython.longlong = (5 * one + 2 * other) & mask
        attempt: cython.longlong = 1
        while self.table[cell] >= 0:
            if self.head[self.table[cell]] == low and self.head[self.table[cell] + 1] == high:
                break
            if attempt < NEARBY_ATTEMPTS:
                cell = (cell + 1) & mask
            else:  # Any two large odd multipliers would do. The shift drops the poorly mixed low bits.
                jump: cython.longlong = ((one * 1640531527 + other * 1013904223) >> 7) | 1
                cell = (cell + jump) & mask
            attempt += 1
        return cell

    @cython.cfunc
    def join(self, one: cython.int, other: cython.int) -> cython.void:
        """Add an edge between two different vertices, unless there is one already."""
        low, high = min(one, other), max(one, other)
        cell = self.probe(low, high)
        if self.table[cell] >= 0:
            return
        link = self.links
        self.table[cell] = link
        # Put one link at the front of each end's list.
        self.head[link] = low
        self.older[link] = self.newest[high]
        self.newest[high] = link
        self.head[link + 1] = high
        self.older[link + 1] = self.newest[low]
        self.newest[low] = link + 1
        self.degree[low] += 1
        self.degree[high] += 1
        self.links += 2
        if self.links == len(self.head):
            self.reserve(2 * len(self.head))


@cython.final
@cython.cclass
class _Buckets:
    """The vertices sorted by degree, in one circular, doubly linked list for each degree.

    The list of degree d starts at the extra member `size + d`. One last list holds all that are over the limit or gone.
    """

    after: cython.int[::1]  # the next member of each member's list
    before: cython.int[::1]  # the previous one
    size: cython.int  # the number of vertices
    limit: cython.int  # the highest degree that `take` considers

    def __init__(self, size: int, limit: int) -> None:
        self.after = np.arange(size + limit + 2, dtype=np.int32)
        self.before = np.arange(size + limit + 2, dtype=np.int32)
        self.size = size
        self.limit = limit

    @cython.cfunc
    @cython.exceptval(check=False)
    def move(self, vertex: cython.int, degree: cython.int) -> cython.void:
        """Take the vertex out of its list, and put it at the front of the list for this degree."""
        self.after[self.before[vertex]] = self.after[vertex]
        self.before[self.after[vertex]] = self.before[vertex]
        start = self.size + min(degree, self.limit + 1)
        self.after[vertex] = self.after[start]
        self.before[vertex] = start
        self.before[self.after[start]] = vertex
        self.after[start] = vertex

    @cython.cfunc
    @cython.exceptval(check=False)
    def take(self) -> cython.int:
        """Remove and return a vertex of the least degree, or return -1 if none is within the limit."""
        for start in range(self.size, self.size + self.limit + 1):
            vertex = self.after[start]
            if vertex != start:
                self.move(vertex, self.limit + 1)
                return vertex
        return -1


def order_by_degree(size: cython.int, sources: cython.int[::1], targets: cython.int[::1], limit: cython.int) -> Any:
    """Return the vertices that can be eliminated with at most `limit` neighbours, in order.

    Also return the edges that are then left among the other vertices, as an array of pairs.
    """
    graph: _Graph = _Graph(size, len(sources))
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            graph.join(sources[edge], targets[edge])
    buckets: _Buckets = _Buckets(size, limit)
    for index in range(size - 1, -1, -1):  # Backwards, so that the lowest vertex wins a tie.
        buckets.move(index, graph.degree[index])

    order: cython.int[::1] = np.empty(size, np.int32)
    gone: cython.uchar[::1] = np.zeros(size, np.uint8)
    neighbours: cython.int[::1] = np.empty(limit + 1, np.int32)
    done: cython.int = 0
    vertex = buckets.take()
    # There are two links to an edge, so this lets the graph double.
    most_edges: cython.longlong = graph.links + SPARE_EDGES
    while vertex >= 0 and graph.links // 2 < most_edges:
        order[done] = vertex
        done += 1
        gone[vertex] = 1
        # List the neighbours that are still there.
        count: cython.int = 0
        link = graph.newest[vertex]
        while link >= 0:
            if not gone[graph.head[link]]:
                neighbours[count] = graph.head[link]
                count += 1
            link = graph.older[link]
        # Join them to one another, and file each under its new degree.
        for index in range(count):
            for other in range(index + 1, count):
                graph.join(neighbours[index], neighbours[other])
            graph.degree[neighbours[index]] -= 1
            buckets.move(neighbours[index], graph.degree[neighbours[index]])
        most_edges += count  # The graph still stores the edges of the vertex that went, but they do not count.
        vertex = buckets.take()

    if done == size:
        return np.asarray(order), np.empty((0, 2), np.int32)
    pairs = np.asarray(graph.head)[: graph.links].reshape(-1, 2)
    has_lost_an_end = np.asarray(gone)[pairs].any(axis=1)
    return np.asarray(order)[:done], pairs[~has_lost_an_end]
