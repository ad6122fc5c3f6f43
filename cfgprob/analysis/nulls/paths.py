"""Tells the likeliest path to a null in the words of the source."""

from functools import cached_property

from cfgprob.analysis.nulls.product import Product
from cfgprob.analysis.nulls.results import NullStep
from cfgprob.frontends.effects import NULL, Assign
from cfgprob.frontends.sites import Condition, Operand, Stage, Switch, ThrowPoint
from cfgprob.results import BASES

ASSIGNED = "assigned"


class Paths:
    def __init__(self, product: Product) -> None:
        self._product, self._source = product, product.weights.file.source
        self.before = product.likeliest_paths()

    def to(self, vertices: list[int]) -> list[NullStep]:
        """To whichever of these vertices has the likeliest. Slot 0 must be null there."""
        wanted = set(vertices)
        vertex = next((each for each in self.before if each in wanted), 0)  # they are in order of likelihood
        steps, slot = list[NullStep](), 0  # backwards; `slot` holds the null, until its origin is met
        while vertex:
            vertex, number = self.before[vertex]
            if vertex not in self._product.failures:
                slot = self._tell(vertex, number, slot, steps)
        return steps[::-1]

    def _tell(self, vertex: int, number: int, slot: int, steps: list[NullStep]) -> int:
        product = self._product
        (place, state), (target, chance, way) = product.pairs[vertex], product.edges[vertex][number]
        tests, basis = product.effects.tests.get(place, ()), BASES[product.levels[vertex]]
        found = slot >= 0 and state[slot] is not NULL and any((slot, NULL) in it.learns.get(way, ()) for it in tests)
        if (site := self._sites.get(place)) and (outcome := self._outcome(site, way)):
            about = site[0] if isinstance(site, tuple) else site
            steps.append(self._step(about.start, about.end, outcome, chance, basis, found))
        if found:
            return -1
        for action in reversed(self._done(place, way, target)):
            if isinstance(action, Assign) and action.slot == slot and action.reads != 1 << slot:
                if (
                    self._source.code[action.start : action.end] != b"null"
                    or not steps
                    or steps[-1].outcome != ASSIGNED
                ):
                    steps.append(self._step(action.start, action.end, ASSIGNED, 1.0, BASES[0], False))
                if not action.reads:
                    next(each for each in reversed(steps) if each.outcome == ASSIGNED).origin = True
                slot = action.reads.bit_length() - 1
        return slot

    def _done(self, place: int, way: int, target: int) -> list[object]:
        """The actions that happened before the walk left this way."""
        actions = self._product.effects.actions.get(place, [])
        if target in self._product.failures:
            return list(actions[: actions.index(self._product.failures[target])])
        last = (number for number, each in enumerate(actions) if way and isinstance(each, Assign) and each.last)
        return list(actions[: next(last, len(actions))])

    def _step(self, start: int, end: int, outcome: str, chance: float, basis: str, origin: bool) -> NullStep:
        return NullStep(*self._source.locate(start), self._source.quote(start, end), outcome, chance, basis, origin)

    def _outcome(self, site: Operand | ThrowPoint | tuple[Switch, Stage], way: int) -> str:
        if isinstance(site, ThrowPoint):
            return "throws" if way > 0 else ""
        if isinstance(site, Operand):
            return (("has more", "has no more") if site in self._iterated else ("true", "false"))[way]
        switch, stage = site
        return "case " + ", ".join(switch.cases[stage.cases[way]].labels) if way < len(stage.cases) else ""

    @cached_property
    def _iterated(self) -> set[Operand]:
        branches = self._product.weights.flow.branches
        return {each.operands[0] for each in branches if isinstance(each, Condition) and each.kind == "foreach"}

    @cached_property
    def _sites(self) -> dict[int, Operand | ThrowPoint | tuple[Switch, Stage]]:
        flow = self._product.weights.flow
        sites: dict[int, Operand | ThrowPoint | tuple[Switch, Stage]] = {
            v: it for it in flow.throw_points for v in it.vertices
        }
        for branch in flow.branches:
            if isinstance(branch, Condition):
                sites.update((v, it) for it in branch.operands for v in (*it.vertices, *it.first_vertices))
            else:
                sites.update((v, (branch, stage)) for stage in branch.stages for v in stage.vertices)
        return sites
