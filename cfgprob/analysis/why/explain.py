"""Builds the `Explanation` of one statement: its numbers, the likeliest path to it, and the branches that matter most.

`cfgprob reach` and the editor use this. To get the paths to all the statements of a method, it is cheaper to use one
`paths.LikeliestPaths` for all of them.
"""

from collections.abc import Sequence

from msgspec.structs import asdict

from cfgprob.analysis.statements.exceptions import throwing_calls_in
from cfgprob.analysis.statements.results import describe_method
from cfgprob.analysis.why.paths import LikeliestPaths
from cfgprob.analysis.why.sensitivity import find_sensitivities
from cfgprob.engine.batch import Solved
from cfgprob.engine.locations import Location, find_statement_to_explain
from cfgprob.engine.pipeline import solve_single
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.assumptions import Assumptions
from cfgprob.project.project import Project
from cfgprob.project.whatif import assuming
from cfgprob.results import Explanation


def explain(method: Solved, statement: Statement, *, sensitivities: bool = True) -> Explanation:
    """Explain a statement of a solved method. The time that this takes is linear in the size of the method."""
    described = describe_method(method)
    result = described.statements[method.flow.statements.index(statement)]
    route, probability = LikeliestPaths(method).route(statement)
    return Explanation(
        **asdict(result),
        path=method.source.path,
        method=method.flow.id,
        route=route,
        route_probability=probability,
        sensitivities=find_sensitivities(method, statement) if sensitivities else [],
        calls=described.calls,
        endings=described.endings,
        throwing_calls=throwing_calls_in(method, statement),
    )


def explain_location(
    project: Project,
    location: Location,
    assume: Sequence[str] = (),
    bounds: bool = False,
    confidence: float | None = None,
) -> Explanation:
    """Solve a project that is just the location's file, and explain the statement there.

    With assumptions the file is solved twice, so that the reach without them can be shown too.
    """
    assumptions = Assumptions(assume)
    file = solve_single(project, assumptions.needs_detail)
    method, statement = find_statement_to_explain(file, location)
    reach_before = None
    if assume:
        assumptions.require_in(file.flows, method.flow)
        reach_before, _, _ = method.numbers(statement)
        file = solve_single(assuming(project, assume))
        method, statement = find_statement_to_explain(file, location)
    explanation = explain(method, statement)
    explanation.reach_before = reach_before
    explanation.problems = file.problems
    if bounds or confidence is not None:
        _add_bounds(explanation, method, statement, confidence)
    return explanation


def _add_bounds(explanation: Explanation, method: Solved, statement: Statement, confidence: float | None) -> None:
    from cfgprob.analysis.bounds.solve import bound_methods  # Only a run that asks for bounds loads them.

    [bounds] = bound_methods([method], confidence)
    position = method.flow.statements.index(statement)
    explanation.reach_min = bounds.least[position]
    explanation.reach_max = bounds.most[position]
    if bounds.problem:
        explanation.problems.append(bounds.problem)
