"""Basic questions about a directed graph whose edge i runs from `sources[i]` to `targets[i]`.

These functions arrange the arrays for `kernels/graphs.py`, which does the work in linear time. They check no input.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfgprob.solver.inputs import Flags, Ints
from cfgprob.solver.kernels import graphs


class Components(NamedTuple):
    """The strongly connected components of a graph, numbered so that no edge leads to a higher one.

    The edges 0 → 1, 1 → 0 and 1 → 2 give `of` = [1, 1, 0]. Component 1 is cyclic, and component 0 is at the bottom.
    """

    of: Ints  # the component of each vertex
    cyclic: Flags  # for each component, whether it has an edge inside it
    bottom: Flags  # for each component, whether no edge leaves it


def adjacency(size: int, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
    """Return `offsets` and `successors`: the edges of vertex v lead to `successors[offsets[v]:offsets[v + 1]]`."""
    offsets, edges = graphs.group(sources, size)
    return offsets, targets[edges]


def reachable(size: int, sources: Ints, targets: Ints, seeds: Ints | Flags) -> Flags:
    """Flag the seeds and every vertex that a path leads to from them. Seeds are numbers, or one flag per vertex."""
    numbers = np.flatnonzero(seeds).astype(np.int32) if seeds.dtype == np.bool_ else seeds
    reached: Flags = graphs.flood(*adjacency(size, sources, targets), numbers)
    return reached


def find_components(size: int, sources: Ints, targets: Ints) -> Components:
    """Split the graph into its largest sets of vertices that can all reach one another."""
    component_of, count = graphs.find_components(*adjacency(size, sources, targets))
    source_components = component_of[sources]
    stays_inside = source_components == component_of[targets]
    cyclic = np.zeros(count, np.bool_)
    cyclic[source_components[stays_inside]] = True
    bottom = np.ones(count, np.bool_)
    bottom[source_components[~stays_inside]] = False
    return Components(component_of, cyclic, bottom)


def invert(order: Ints) -> Ints:
    """Return the index at which each number stands in a permutation: [2, 0, 1] gives [1, 2, 0]."""
    indices = np.empty(len(order), np.int32)
    indices[order] = np.arange(len(order), dtype=np.int32)
    return indices


def highest_by(keys: Ints, values: NDArray[Any], count: int) -> NDArray[Any]:
    """Return the highest value that goes with each key below `count`, or 0 if no positive one does.

    The keys [0, 2, 0] and the values [4, 5, 6] give [6, 0, 5].
    """
    highest = np.zeros(count, values.dtype)
    np.maximum.at(highest, keys, values)  # For each i: highest[keys[i]] = max(highest[keys[i]], values[i]).
    return highest


def sort_by(items: Ints, keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Sort items stably by `keys[item]`, which is less than `count`.

    Return `offsets` and the sorted items. Those with the key k are at `offsets[k]:offsets[k + 1]`.
    """
    offsets, indices = graphs.group(keys[items], count)
    return offsets, items[indices]
