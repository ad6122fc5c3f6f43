"""The textbook searches and sorts of a directed graph, each in linear time. `cfgprob.solver.graph` wraps several.

The neighbours of vertex v are `heads[offsets[v]:offsets[v + 1]]`. For example, the edges 0 → 1, 0 → 2 and 2 → 1 have
the offsets [0, 2, 2, 3] and the heads [1, 2, 1].

No function recurses, because a path may be millions of vertices long. A depth-first search keeps its own stack, `path`,
and a `cursor` for each vertex that tells which of its edges comes next.
"""

from typing import Any

import cython
import numpy as np


def is_compiled() -> bool:
    """Return whether this module was compiled, rather than being run by Python."""
    return bool(cython.compiled)


def group(keys: cython.int[::1], size: cython.int) -> Any:
    """Sort the indices of `keys` stably by their key, which is less than `size`. This is a counting sort.

    Return `offsets` and `members`, such that the key is k at the indices `members[offsets[k]:offsets[k + 1]]`.
    For example, the keys [1, 0, 1] give the offsets [0, 1, 3] and the members [1, 0, 2].
    """
    result = np.zeros(size + 2, np.int32), np.empty(len(keys), np.int32)
    offsets: cython.int[::1] = result[0]
    members: cython.int[::1] = result[1]
    # Count each key two cells further on. After summing, offsets[k + 1] is where key k starts.
    for index in range(len(keys)):
        offsets[keys[index] + 2] += 1
    for key in range(size):
        offsets[key + 2] += offsets[key + 1]
    # Use that cell as key k's cursor. It ends up where key k + 1 starts, as it should.
    for index in range(len(keys)):
        members[offsets[keys[index] + 1]] = index
        offsets[keys[index] + 1] += 1
    return result[0][: size + 1], result[1]


def find_components(offsets: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Return each vertex's strongly connected component, and their count. No edge leads to a higher component.

    This is Tarjan's algorithm. In a depth-first search, a vertex that is finished without a path back to an earlier
    waiting vertex closes a component, which consists of itself and all that have started to wait since.
    """
    size: cython.int = len(offsets) - 1
    result = np.full(size, -1, np.int32)
    component: cython.int[::1] = result
    seen_at: cython.int[::1] = np.zeros(size, np.int32)  # when the search first met each vertex; 0 if not yet
    lowest: cython.int[::1] = np.empty(size, np.int32)  # the earliest waiting vertex that each is known to reach
    cursor: cython.int[::1] = np.array(offsets)
    path: cython.int[::1] = np.empty(size + 1, np.int32)
    waiting: cython.int[::1] = np.empty(size, np.int32)  # a stack of the vertices that have no component yet
    clock: cython.int = 0
    count: cython.int = 0
    waiting_count: cython.int = 0
    for root in range(size):
        if seen_at[root]:
            continue
        path[0] = root
        depth: cython.int = 0
        while depth >= 0:
            vertex = path[depth]
            if not seen_at[vertex]:
                clock += 1
                seen_at[vertex] = lowest[vertex] = clock
                waiting[waiting_count] = vertex
                waiting_count += 1
            if cursor[vertex] < offsets[vertex + 1]:
                head = heads[cursor[vertex]]
                if not seen_at[head]:  # Descend. The cursor stays, so this edge is looked at again on the return.
                    depth += 1
                    path[depth] = head
                    continue
                cursor[vertex] += 1
                if component[head] < 0:
                    lowest[vertex] = min(lowest[vertex], lowest[head])
                continue
            # All of the vertex's edges are done.
            depth -= 1
            if lowest[vertex] == seen_at[vertex]:
                while component[vertex] < 0:
                    waiting_count -= 1
                    component[waiting[waiting_count]] = count
                count += 1
    return result, count


def sort_successors_first(offsets: cython.int[::1], heads: cython.int[::1], roots: cython.int[::1]) -> Any:
    """Return the vertices in the order in which a depth-first search from the roots finishes them.

    Each vertex comes after its successors, except where a cycle makes that impossible. The roots must reach
    all vertices.
    """
    size: cython.int = len(offsets) - 1
    result = np.empty(size, np.int32)
    order: cython.int[::1] = result
    cursor: cython.int[::1] = np.full(size, -1, np.int32)  # -1 until the search meets the vertex
    path: cython.int[::1] = np.empty(size, np.int32)
    done: cython.int = 0
    for index in range(len(roots)):
        if cursor[roots[index]] >= 0:
            continue
        depth: cython.int = 0
        path[0] = roots[index]
        while depth >= 0:
            vertex = path[depth]
            # Start the cursor if the vertex is new, and skip the edges to vertices that have been met.
            cursor[vertex] = max(cursor[vertex], offsets[vertex])
            while cursor[vertex] < offsets[vertex + 1] and cursor[heads[cursor[vertex]]] >= 0:
                cursor[vertex] += 1
            if cursor[vertex] < offsets[vertex + 1]:
                depth += 1
                path[depth] = heads[cursor[vertex]]
            else:
                depth -= 1
                order[done] = vertex
                done += 1
    return result


def sort_by_distance(offsets: cython.int[::1], heads: cython.int[::1], roots: cython.int[::1]) -> Any:
    """Return the vertices in the order in which a breadth-first search meets them, from one root after another."""
    result = np.empty(len(offsets) - 1, np.int32)
    order: cython.int[::1] = result  # From `done` to `queued`, this is also the queue.
    seen: cython.uchar[::1] = np.zeros(len(offsets) - 1, np.uint8)
    done: cython.int = 0
    queued: cython.int = 0
    for index in range(len(roots)):
        if not seen[roots[index]]:
            seen[roots[index]] = 1
            order[queued] = roots[index]
            queued += 1
        while done < queued:
            for edge in range(offsets[order[done]], offsets[order[done] + 1]):
                if not seen[heads[edge]]:
                    seen[heads[edge]] = 1
                    order[queued] = heads[edge]
                    queued += 1
            done += 1
    return result[:queued]


def flood(offsets: cython.int[::1], heads: cython.int[::1], seeds: cython.int[::1]) -> Any:
    """Flag the seeds and every vertex that a path leads to from one of them."""
    result = np.zeros(len(offsets) - 1, np.uint8)
    reached: cython.uchar[::1] = result
    stack: cython.int[::1] = np.empty(len(offsets) + len(seeds), np.int32)
    height: cython.Py_ssize_t = len(seeds)
    for index in range(len(seeds)):
        stack[index] = seeds[index]
        reached[seeds[index]] = 1
    while height:
        height -= 1
        vertex = stack[height]
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            if not reached[heads[edge]]:
                reached[heads[edge]] = 1
                stack[height] = heads[edge]
                height += 1
    return result.view(np.bool_)


def join_both_ways(size: cython.int, sources: cython.int[::1], targets: cython.int[::1]) -> Any:
    """Return the offsets and heads of the graph that has each edge in both directions, without self-loops.

    This is the counting sort of `group`, with each edge counted at both its ends.
    """
    padded = np.zeros(size + 2, np.int32)
    offsets: cython.int[::1] = padded
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            offsets[sources[edge] + 2] += 1
            offsets[targets[edge] + 2] += 1
    for vertex in range(size):
        offsets[vertex + 2] += offsets[vertex + 1]
    neighbours = np.empty(offsets[size + 1], np.int32)
    heads: cython.int[::1] = neighbours
    for edge in range(len(sources)):
        source, target = sources[edge], targets[edge]
        if source != target:
            heads[offsets[source + 1]] = target
            heads[offsets[target + 1]] = source
            offsets[source + 1] += 1
            offsets[target + 1] += 1
    return padded[: size + 1], neighbours
