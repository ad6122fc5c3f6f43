"""A probability for every edge of one flow graph, and where each came from.

`weigh` makes these. The engine solves them, and the analyses read them to explain their answers.
"""

from collections.abc import Callable, Sequence

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Case, Condition, Operand, Switch, ThrowPoint, Try
from cfgprob.profiles.format.model import Basis, Counts, Probability
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.matching.facts import Facts

Site = Condition | Operand | Switch | ThrowPoint | Try  # a site that can have an `Origin`


class Weights:
    """For each edge, the probability that a call which is at the edge's vertex leaves along that edge.

    If a profile gives 1% for `order.isEmpty()` in the graph at the top of `flow.py`, then `get(3)` is [0.01, 0.99],
    `bases[3]` is `Basis.PROFILE`, and that operand's origin holds the entry. Every other edge there is the only one
    of its vertex, and so has probability 1.

    Some probabilities depend on how often code runs, which only solving tells. While there are `calibrations`, those
    are provisional: solve the graph, call `calibrate`, and solve it again. `solve_methods` takes these steps.
    """

    def __init__(self, file: FileFlows, flow: Flow, facts: Facts, smoothing: float) -> None:
        # What was weighed, and from what.
        self.file = file
        self.source = file.source
        self.flow = flow
        self.facts = facts
        # This many imagined runs, divided as the estimate says, are added to each branch's counts. With 0, none are.
        self.smoothing = smoothing

        # By edge number. The probabilities of one vertex's edges add up to 1.
        self.probabilities = [1.0] * len(flow.targets)
        # By vertex number: the `Basis` of its edges' probabilities. It is `STRUCTURE` where there is no choice.
        self.bases = bytearray(flow.size)
        # Every operand and switch has an origin. So has a condition to which an entry was applied, a throw point that
        # may throw, and, once calibrated, a `try`.
        self.origins: dict[Site, Origin] = {}
        # The count or probability that a profile gives each label of a case. `case A, B` has one edge but two labels.
        self.labels: dict[tuple[Case, str], float] = {}
        # For a counted site in a loop's condition: its counts in the first tests and in the later ones, if known.
        self.loop_counts: dict[Condition | Operand, tuple[Counts, Counts]] = {}
        # Unused edges that exist only because the graph is detailed. Their probability of 0 is no finding of a
        # profile, so they must not affect the basis of any result.
        self.void: list[int] = []
        # Warnings about entries that contradict the source or one another.
        self.problems: list[Problem] = []
        # Each of these takes the visits of all vertices, and replaces some provisional probabilities by final ones.
        self.calibrations: list[Callable[[Sequence[float]], None]] = []

    def set(self, vertices: Sequence[int], probabilities: Sequence[float], basis: Basis) -> None:
        """Give each of the vertices this basis, and these probabilities for its first edges. Later edges stay."""
        for vertex in vertices:
            edge = self.flow.edge_offsets[vertex]
            self.probabilities[edge : edge + len(probabilities)] = probabilities
            self.bases[vertex] = basis

    def get(self, vertex: int) -> list[float]:
        """Return a copy of the probabilities of a vertex's edges."""
        return self.probabilities[self.flow.edge_offsets[vertex] : self.flow.edge_offsets[vertex + 1]]

    def probability(self, operand: Operand, first: bool = False) -> Probability:
        """Return the probability that an operand is true: in a loop's first test if `first`, or else in any other."""
        vertices = operand.first_vertices if first else operand.vertices
        return Probability(*self.get(vertices[0]))

    def calibrate(self, visits: Sequence[float]) -> None:
        """Make the probabilities final. `visits` has each vertex's visits per call under the provisional ones."""
        while self.calibrations:
            calibration = self.calibrations.pop()
            calibration(visits)
