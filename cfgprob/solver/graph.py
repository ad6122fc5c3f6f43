"""Directed graphs as the kernels take them."""

from typing import NamedTuple

import numpy as np

from cfgprob.solver.inputs import Flags, Ints
from cfgprob.solver.kernels import graphs


class Components(NamedTuple):
    """Strongly connected components, numbered so that no edge leads to a higher one."""

    of: Ints  # per vertex
    cyclic: Flags  # per component: it has an edge inside
    bottom: Flags  # per component: no edge leaves it


def adjacency(size: int, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
    """`first` and `heads`: the edges of vertex v lead to `heads[first[v]:first[v + 1]]`."""
    first, edges = graphs.group(sources, size)
    return first, targets[edges]


def reachable(size: int, sources: Ints, targets: Ints, seeds: Ints | Flags) -> Flags:
    """The seeds, given as numbers or as one flag per vertex, and all that a path leads to from them."""
    numbers = np.flatnonzero(seeds).astype(np.int32) if seeds.dtype == np.bool_ else seeds
    reached: Flags = graphs.flood(*adjacency(size, sources, targets), numbers)
    return reached


def find_components(size: int, sources: Ints, targets: Ints) -> Components:
    of, count = graphs.find_components(*adjacency(size, sources, targets))
    tails = of[sources]
    inside = tails == of[targets]
    cyclic, bottom = np.zeros(count, np.bool_), np.ones(count, np.bool_)
    cyclic[tails[inside]] = True
    bottom[tails[~inside]] = False
    return Components(of, cyclic, bottom)


def invert(order: Ints) -> Ints:
    """Where each number stands in a permutation."""
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


def sort_by(order: Ints, keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each key's run starts, and the order sorted stably by its vertices' keys."""
    first, places = graphs.group(keys[order], count)
    return first, order[places]
