"""The arrays that the writers of formats read. Chains and MDPs have them all as attributes."""

from typing import Protocol

from cfgprob.solver.inputs import Flags, Ints, Reals


class ModelArrays(Protocol):
    """A graph on the vertices 0 to `size` − 1, in which edge i runs from `sources[i]` to `targets[i]`."""

    size: int
    sources: Ints
    targets: Ints
    probabilities: Reals  # for each edge, the probability that a walk at its source takes it
    rewards: Reals  # for each edge, what a walk is paid for taking it
    controlled: Flags  # for each vertex, whether a player picks the edge there
    labels: dict[str, Ints]  # named sets of vertices
