"""Estimates the reach of a statement in a loop, where the source or the counts show more than the Markov chain knows.

A statement has a *level* for each loop around it: the number of that loop's passes, per call, in which it starts. Level
0 is its reach, and the last level is its visits. The visits are known. The other levels are found from the inside out,
each as a share of the same level of the statement's guard. `spreading.py` has the rules for one such step.

    for (Row row : rows)            Say that the `if` has the levels 1, 10 and 50, and is true in 20% of its tests.
        for (Cell cell : row)       `row` does not change in the inner loop, so `mark` starts in 20% of the 10 rows.
            if (row.isHidden)       It does in the outer one, where 20% of 10 passes give 71% of the runs.
                mark(cell);         So `mark` has the levels 0.71, 2 and 10.

benchmarks/loop_reach.py measures how far off the results are.
"""

import math
from collections.abc import Container

from cfgprob.engine.batch import Solved
from cfgprob.engine.refining import spreading
from cfgprob.engine.refining.figures import AllFigures
from cfgprob.frontends.java.features.passes import LoopSyntax
from cfgprob.frontends.sites import Condition, Statement
from cfgprob.profiles.matching.outline import Outline

_ROUNDING = 1e-9


class _Loop:
    """What the source shows about the branches inside one loop."""

    def __init__(self, method: Solved, outline: Outline, loop: Statement) -> None:
        self.steady: set[int] = set()  # the vertices that go the same way in all the passes of a run
        self.rare_edges: set[int] = set()  # those that a run takes once at most
        self.early_edges: set[int] = set()  # those that a run is likely to take in its first pass
        self._flow = method.flow
        self._syntax = syntax = LoopSyntax(method.file, loop)
        own = outline.condition(loop)
        self.has_fixed_passes = own is not None and syntax.has_fixed_passes(own)
        # As in `while (true)`, no test of its own ends it. So a `break` or `return` is its test for the last pass.
        later_tests = [vertex for operand in (own.operands if own else ()) for vertex in operand.vertices]
        self.ends_in_body = not any(method.weights.get(vertex)[1] for vertex in later_tests)
        for branch in method.flow.branches:
            if branch is own or not loop.start < branch.start < loop.end:
                continue
            if isinstance(branch, Condition):
                self._add_condition(branch)
            elif branch.kind == "switch" and syntax.is_steady(branch):
                self.steady.update(vertex for stage in branch.stages for vertex in stage.vertices)

    def _add_condition(self, condition: Condition) -> None:
        self.steady.update(condition.gates)
        for operand in condition.operands:
            if operand.first_vertices:
                if self._syntax.starts_alike(condition, operand):
                    self.steady.update(operand.first_vertices)
            elif self._syntax.is_steady(operand):
                self.steady.update(operand.vertices)
            elif (outcome := self._syntax.rare_outcome(operand)) is not None:
                self.rare_edges.update(self._flow.edge(vertex, 0 if outcome else 1) for vertex in operand.vertices)
            elif self._syntax.seeks_extreme(condition, operand):
                self.early_edges.update(self._flow.edge(vertex, 0) for vertex in operand.vertices)


class _Way:
    """The part of the graph that leads from a statement's guard to the statement."""

    def __init__(self, method: Solved, outline: Outline, guard: Statement, statement: Statement) -> None:
        self._weights = method.weights
        self._guard = guard
        self._statement = statement
        self._vertices = sorted(outline.between(guard, statement), reverse=True)  # Later code has higher numbers.

    def chance(self, by_chance: Container[int] | None = None, barred: Container[int] = ()) -> float:
        """Return the probability of getting through without a `barred` edge.

        If some vertices are named to go `by_chance`, all the others take the edge that is best for getting through.
        """
        flow, probabilities = self._weights.flow, self._weights.probabilities
        chances = dict.fromkeys(self._statement.vertices, 1.0)
        for vertex in self._vertices:
            edges = [edge for edge in flow.edges(vertex) if probabilities[edge] and edge not in barred]
            ahead = {edge: chances.get(flow.targets[edge], 0.0) for edge in edges}
            if by_chance is None or vertex in by_chance:
                chances[vertex] = sum(probabilities[edge] * chance for edge, chance in ahead.items())
            else:
                chances[vertex] = max(ahead.values(), default=0.0)
        return min(max(chances.get(vertex, 0.0) for vertex in self._guard.vertices), 1.0)

    def needs_one_of(self, edges: set[int]) -> bool:
        return bool(edges) and not self.chance(by_chance=(), barred=edges)


class Passes:
    """The estimates for one method. `figures` must hold each statement's guard by the time that it is asked about."""

    def __init__(self, method: Solved, outline: Outline, figures: AllFigures, calls: float) -> None:
        """`calls` is 0 if the probabilities are not to be taken as counts."""
        self._method = method
        self._outline = outline
        self._figures = figures
        self._calls = calls
        self._loops: dict[Statement, _Loop] = {}
        self._levels: dict[Statement, list[float]] = {}

    def estimate(self, statement: Statement, visits: float) -> float | None:
        """Return a statement's reach, or None if nothing is known that the chain does not know."""
        guard = self._outline.guard(statement)
        if not guard or not self._outline.loops[statement] or math.inf in (visits, self._figures[guard].visits):
            return None
        if not self._figures[guard].reach:
            return None
        levels, has_clue = self._step(guard, self._levels_of(guard), statement, visits)
        is_guard_corrected = not math.isclose(self._figures[guard].reach, self._method.numbers(guard)[0])
        return levels[0] if levels[0] and (has_clue or is_guard_corrected) else None

    def _levels_of(self, statement: Statement) -> list[float]:
        """Return the levels of a statement that has its figures. In a nested loop they need those of its guards."""
        waiting = []
        current: Statement | None = statement
        while current and current not in self._levels:
            waiting.append(current)
            current = self._outline.guard(current) if len(self._outline.loops[current]) > 1 else None
        for each in reversed(waiting):
            reach, visits, _ = self._figures[each]
            depth = len(self._outline.loops[each])
            guard = self._outline.guard(each)
            middle = [visits] * (depth - 1)
            if middle and guard and self._figures[guard].reach and self._figures[guard].visits < math.inf:
                middle = self._step(guard, self._levels[guard], each, visits)[0][1:-1]
            middle = [min(max(level, reach), visits) for level in middle]
            self._levels[each] = [reach, *middle, visits] if depth else [reach]
        return self._levels[statement]

    def _step(
        self, guard: Statement, at_guard: list[float], statement: Statement, visits: float
    ) -> tuple[list[float], bool]:
        """Return a statement's levels from those of its guard, and whether a clue went into them."""
        way = _Way(self._method, self._outline, guard, statement)
        loops = self._outline.loops[guard]
        opens_loop = len(self._outline.loops[statement]) > len(loops)
        share = way.chance() if opens_loop else min(visits / at_guard[-1], 1.0)
        levels = [at_guard[-1] * share, visits] if opens_loop else [visits]
        has_clue = False
        for depth in reversed(range(len(loops))):
            runs = at_guard[depth]
            passes = max(at_guard[depth + 1] / runs, 1.0)
            better = self._spread(self._loop(loops[depth]), way, share, passes, runs * self._calls) if share else None
            share = spreading.over_varying_passes(share, passes) if better is None else better
            has_clue |= better is not None
            levels.insert(0, runs * share)
        return levels, has_clue

    def _spread(self, loop: _Loop, way: _Way, share: float, passes: float, runs: float) -> float | None:
        """Turn a share of a loop's passes into a share of its runs, or return None if there is no clue.

        `runs` is how many were counted, and 0 if that is not known.
        """
        hits_per_run = share * passes
        if way.needs_one_of(loop.rare_edges) and hits_per_run <= 1 + _ROUNDING:
            return min(hits_per_run, 1.0)
        # The steady tests let this share of the runs through. Within those runs, the other tests decide pass by pass.
        possible = max(way.chance(by_chance=loop.steady), share)
        is_always_possible = possible > 1 - _ROUNDING
        share /= possible
        runs *= possible
        if is_always_possible and way.needs_one_of(loop.early_edges):
            return min(hits_per_run, 1.0)
        if loop.has_fixed_passes:
            return possible * spreading.over_fixed_passes(share, passes)
        is_recorded = self._method.weights.facts.listed  # Round numbers that were written by hand often coincide.
        if is_recorded and is_always_possible and spreading.looks_like_once_per_run(share, passes, runs):
            return min(hits_per_run, 1.0)
        if runs and spreading.are_few(share, passes, runs):
            return possible * spreading.over_few_runs(share, passes, runs)
        # The chain lets a test for the last pass end the first pass as often as any other. Real loops seldom do that.
        if not is_always_possible or (runs and loop.ends_in_body):
            return possible * spreading.over_varying_passes(share, passes)
        return None

    def _loop(self, loop: Statement) -> _Loop:
        if loop not in self._loops:
            self._loops[loop] = _Loop(self._method, self._outline, loop)
        return self._loops[loop]
