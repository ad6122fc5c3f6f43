"""A probability for every edge of a flow graph, and where each came from."""

from collections.abc import Callable, Sequence

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Case, Condition, Operand, Switch, ThrowPoint, Try
from cfgprob.profiles.format.model import Basis, Probability
from cfgprob.profiles.format.origin import Origin
from cfgprob.profiles.matching.facts import Facts

Site = Condition | Operand | Switch | ThrowPoint | Try


class Weights:
    def __init__(self, file: FileFlows, flow: Flow, facts: Facts, smoothing: float) -> None:
        self.file, self.flow, self.facts = file, flow, facts
        self.smoothing = smoothing  # how many imagined runs of the estimate are added to all counts
        self.probabilities = [1.0] * len(flow.targets)  # per edge
        self.bases = bytearray(flow.size)  # per vertex: its basis as a branch
        self.origins: dict[Site, Origin] = {}  # of every operand, switch and try, and of steps that may throw
        self.labels: dict[tuple[Case, str], float] = {}  # what a profile gives each label of a case
        self.void: list[int] = []  # edges that are there only because the graph is detailed, and that nothing uses
        self.problems: list[Problem] = []
        # Some probabilities depend on how often code runs. They are provisional until these are given the visits.
        self.calibrations: list[Callable[[Sequence[float]], None]] = []

    def set(self, vertices: Sequence[int], probabilities: Sequence[float], basis: Basis) -> None:
        for vertex in vertices:
            edge = self.flow.edge_offsets[vertex]
            self.probabilities[edge : edge + len(probabilities)] = probabilities
            self.bases[vertex] = basis

    def get(self, vertex: int) -> list[float]:
        return self.probabilities[self.flow.edge_offsets[vertex] : self.flow.edge_offsets[vertex + 1]]

    def probability(self, operand: Operand, first: bool = False) -> Probability:
        return Probability(*self.get((operand.first_vertices if first else operand.vertices)[0]))

    def calibrate(self, visits: Sequence[float]) -> None:
        """`visits` are those under the provisional probabilities, per vertex."""
        while self.calibrations:
            self.calibrations.pop()(visits)
