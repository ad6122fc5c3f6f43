"""Tells the likeliest path to a null as a list of the tests and assignments in the source.

The path is read backwards, so that the null can be followed from variable to variable to its *origin*: the place where
it is assigned, or where a test finds it. In `y = null; if (b()) y = p; x = y; x.f();` it is first in x, then in y, and
its origin is `y = null`. Assignments to variables that do not hold the null at that moment are left out.
"""

from functools import cached_property
from typing import NamedTuple

from cfgprob.analysis.nulls.product import START, TO_FAILURE, Edge, Product, learn
from cfgprob.analysis.nulls.results import NullStep
from cfgprob.frontends.effects import ASKED, IF_TRUE, NULL, Assign, Use
from cfgprob.frontends.sites import Condition, Operand, Stage, Switch, ThrowPoint
from cfgprob.profiles.format.model import Basis
from cfgprob.results import BASES

ASSIGNED = "assigned"


class _Choice(NamedTuple):
    """The site that a vertex with several edges stands for."""

    site: Operand | ThrowPoint | Switch
    stage: Stage | None = None  # which stage of a switch
    iterates: bool = False  # the operand is that of a for-each loop

    def outcome(self, position: int) -> str:
        """Return the words for taking one edge, or an empty string if that is not worth telling."""
        if isinstance(self.site, ThrowPoint):
            return "" if position in (self.site.normal_edge, TO_FAILURE) else "throws"
        if isinstance(self.site, Switch):
            assert self.stage is not None
            if position >= len(self.stage.cases):  # the edge to the next stage
                return ""
            return "case " + ", ".join(self.site.cases[self.stage.cases[position]].labels)
        if self.iterates:
            return "has more" if position == IF_TRUE else "has no more"
        return "true" if position == IF_TRUE else "false"


class Paths:
    """The likeliest paths through one product."""

    def __init__(self, product: Product) -> None:
        self._product = product
        self._source = product.weights.source
        self._before = product.likeliest_paths()

    def to(self, pairs: list[int]) -> list[NullStep]:
        """Return the likeliest path to any of these pairs. The variable must be null in all of them."""
        wanted = set(pairs)
        pair = next((each for each in self._before if each in wanted), START)  # The likeliest come first.
        steps: list[NullStep] = []  # last first
        holder: int | None = ASKED  # the slot that holds the null; None once its origin has been passed
        while pair != START:
            pair, number = self._before[pair]
            if pair in self._product.failures:
                continue
            edge = self._product.edges[pair][number]
            is_origin = holder is not None and self._finds_null(pair, edge, holder)
            self._tell_choice(pair, edge, is_origin, steps)
            holder = None if is_origin else self._tell_assignments(pair, edge, holder, steps)
        return steps[::-1]

    def _finds_null(self, pair: int, edge: Edge, slot: int) -> bool:
        """Tell whether taking this edge is what shows that a slot is null."""
        vertex, state = self._product.pairs[pair]
        if state[slot] is NULL:
            return False
        tests = self._product.effects.tests.get(vertex, ())
        return learn(state, tests, edge.position)[slot] is NULL

    def _tell_choice(self, pair: int, edge: Edge, is_origin: bool, steps: list[NullStep]) -> None:
        vertex, _ = self._product.pairs[pair]
        choice = self._choices.get(vertex)
        if choice and (outcome := choice.outcome(edge.position)):
            step = self._step(choice.site.start, choice.site.end, outcome, edge.probability, self._product.bases[pair])
            step.origin = is_origin
            steps.append(step)

    def _tell_assignments(self, pair: int, edge: Edge, holder: int | None, steps: list[NullStep]) -> int | None:
        """Add the assignments that pass the null on, and return the slot that held it before them."""
        for action in reversed(self._actions_done(pair, edge)):
            if not isinstance(action, Assign) or action.slot != holder:
                continue
            if action.reads == 1 << action.slot:  # It only hands the slot's value on to itself.
                continue
            # In `x = a ? null : b`, the arm needs no step if the step for the whole assignment comes right after it.
            if not (action.bare_null and steps and steps[-1].outcome == ASSIGNED):
                steps.append(self._step(action.start, action.end, ASSIGNED, 1.0, Basis.STRUCTURE))
            if action.reads:
                holder = action.reads.bit_length() - 1  # the one slot that it copies
            else:
                steps[-1].origin = True
                holder = None
        return holder

    def _actions_done(self, pair: int, edge: Edge) -> list[Assign | Use]:
        """Return the actions of a pair that happen before the call leaves along this edge."""
        vertex, _ = self._product.pairs[pair]
        actions = self._product.effects.actions.get(vertex, [])
        if failed := self._product.failures.get(edge.target):
            return actions[: actions.index(failed)]
        if edge.position:  # Only the first edge is normal, and an exception comes before the last assignments.
            for number, action in enumerate(actions):
                if isinstance(action, Assign) and action.last:
                    return actions[:number]
        return actions

    def _step(self, start: int, end: int, outcome: str, probability: float, basis: int) -> NullStep:
        line, column = self._source.locate(start)
        return NullStep(
            line=line,
            column=column,
            code=self._source.quote(start, end),
            outcome=outcome,
            probability=probability,
            basis=BASES[basis],
            origin=False,
        )

    @cached_property
    def _choices(self) -> dict[int, _Choice]:
        """The site of each flow vertex that has several edges."""
        flow = self._product.weights.flow
        choices: dict[int, _Choice] = {}
        for point in flow.throw_points:
            choices.update(dict.fromkeys(point.vertices, _Choice(point)))
        for branch in flow.branches:
            if isinstance(branch, Condition):
                for operand in branch.operands:
                    choice = _Choice(operand, iterates=branch.kind == "foreach")
                    choices.update(dict.fromkeys((*operand.vertices, *operand.first_vertices), choice))
            else:
                for stage in branch.stages:
                    choices.update(dict.fromkeys(stage.vertices, _Choice(branch, stage)))
        return choices
