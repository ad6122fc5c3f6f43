"""Linear-time passes over a directed graph. None recurses."""

from typing import Any

import cython
import numpy as np


def is_compiled() -> bool:
    return bool(cython.compiled)


def group(keys: cython.int[::1], size: cython.int) -> Any:
    """A stable counting sort: `members[first[k]:first[k + 1]]` are the indices at which the key is k."""
    result = np.zeros(size + 2, np.int32), np.empty(len(keys), np.int32)
    first: cython.int[::1] = result[0]
    members: cython.int[::1] = result[1]
    for index in range(len(keys)):
        first[keys[index] + 2] += 1
    for key in range(size):
        first[key + 2] += first[key + 1]
    for index in range(len(keys)):
        members[first[keys[index] + 1]] = index
        first[keys[index] + 1] += 1
    return result[0][: size + 1], result[1]


def find_components(first: cython.int[::1], heads: cython.int[::1]) -> Any:
    """Each vertex's strongly connected component, and their count. No edge leads to a higher number (Tarjan)."""
    size: cython.int = len(first) - 1
    result = np.full(size, -1, np.int32)
    component: cython.int[::1] = result
    seen_at: cython.int[::1] = np.zeros(size, np.int32)
    lowest: cython.int[::1] = np.empty(size, np.int32)
    cursor: cython.int[::1] = np.array(first)
    path: cython.int[::1] = np.empty(size + 1, np.int32)
    waiting: cython.int[::1] = np.empty(size, np.int32)
    clock: cython.int = 0
    count: cython.int = 0
    waiters: cython.int = 0
    for root in range(size):
        path[0] = root
        depth: cython.int = -1 if seen_at[root] else 0
        while depth >= 0:
            vertex = path[depth]
            if not seen_at[vertex]:
                clock += 1
                seen_at[vertex] = lowest[vertex] = clock
                waiting[waiters] = vertex
                waiters += 1
            if cursor[vertex] < first[vertex + 1]:
                head = heads[cursor[vertex]]
                if not seen_at[head]:
                    depth += 1
                    path[depth] = head
                    continue
                cursor[vertex] += 1
                if component[head] < 0:
                    lowest[vertex] = min(lowest[vertex], lowest[head])
                continue
            depth -= 1
            if lowest[vertex] == seen_at[vertex]:
                while component[vertex] < 0:
                    waiters -= 1
                    component[waiting[waiters]] = count
                count += 1
    return result, count


def sort_successors_first(first: cython.int[::1], heads: cython.int[::1], roots: cython.int[::1]) -> Any:
    """The vertices as a depth-first search from the roots finishes them: after their successors, but for cycles."""
    size: cython.int = len(first) - 1
    result = np.empty(size, np.int32)
    order: cython.int[::1] = result
    cursor: cython.int[::1] = np.full(size, -1, np.int32)
    path: cython.int[::1] = np.empty(size, np.int32)
    done: cython.int = 0
    for index in range(len(roots)):
        depth: cython.int = 0 if cursor[roots[index]] < 0 else -1
        path[0] = roots[index]
        while depth >= 0:
            vertex = path[depth]
            cursor[vertex] = max(cursor[vertex], first[vertex])
            while cursor[vertex] < first[vertex + 1] and cursor[heads[cursor[vertex]]] >= 0:
                cursor[vertex] += 1
            if cursor[vertex] < first[vertex + 1]:
                depth += 1
                path[depth] = heads[cursor[vertex]]
            else:
                depth -= 1
                order[done] = vertex
                done += 1
    return result


def sort_by_distance(first: cython.int[::1], heads: cython.int[::1], roots: cython.int[::1]) -> Any:
    """The vertices as a breadth-first search meets them, from one root after another."""
    result = np.empty(len(first) - 1, np.int32)
    order: cython.int[::1] = result
    seen: cython.uchar[::1] = np.zeros(len(first) - 1, np.uint8)
    done: cython.int = 0
    queued: cython.int = 0
    for index in range(len(roots)):
        if not seen[roots[index]]:
            seen[roots[index]] = 1
            order[queued] = roots[index]
            queued += 1
        while done < queued:
            for edge in range(first[order[done]], first[order[done] + 1]):
                if not seen[heads[edge]]:
                    seen[heads[edge]] = 1
                    order[queued] = heads[edge]
                    queued += 1
            done += 1
    return result[:queued]


def flood(first: cython.int[::1], heads: cython.int[::1], seeds: cython.int[::1]) -> Any:
    """Which vertices a path leads to from one of the seeds, these included."""
    result = np.zeros(len(first) - 1, np.uint8)
    reached: cython.uchar[::1] = result
    stack: cython.int[::1] = np.empty(len(first) + len(seeds), np.int32)
    height: cython.Py_ssize_t = len(seeds)
    for index in range(len(seeds)):
        stack[index] = seeds[index]
        reached[seeds[index]] = 1
    while height:
        height -= 1
        vertex = stack[height]
        for edge in range(first[vertex], first[vertex + 1]):
            if not reached[heads[edge]]:
                reached[heads[edge]] = 1
                stack[height] = heads[edge]
                height += 1
    return result.view(np.bool_)


def join_both_ways(size: cython.int, sources: cython.int[::1], targets: cython.int[::1]) -> Any:
    """The undirected graph under the given edges, without self-loops."""
    offsets = np.zeros(size + 2, np.int32)
    first: cython.int[::1] = offsets
    for edge in range(len(sources)):
        if sources[edge] != targets[edge]:
            first[sources[edge] + 2] += 1
            first[targets[edge] + 2] += 1
    for vertex in range(size):
        first[vertex + 2] += first[vertex + 1]
    neighbours = np.empty(first[size + 1], np.int32)
    heads: cython.int[::1] = neighbours
    for edge in range(len(sources)):
        source, target = sources[edge], targets[edge]
        if source != target:
            heads[first[source + 1]] = target
            heads[first[target + 1]] = source
            first[source + 1] += 1
            first[target + 1] += 1
    return offsets[: size + 1], neighbours
