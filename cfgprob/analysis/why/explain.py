"""Why a statement is as likely as it is. For all the statements of a method, `routes.Routes` is the cheaper way."""

from collections.abc import Sequence

from msgspec.structs import asdict

from cfgprob.analysis.statements.results import describe_method
from cfgprob.analysis.why.paths import LikeliestPaths
from cfgprob.analysis.why.sensitivity import find_sensitivities
from cfgprob.engine.batch import Solved
from cfgprob.engine.locations import Location, find_statement
from cfgprob.engine.pipeline import solve_single
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.assumptions import Assumptions
from cfgprob.project.project import Project
from cfgprob.project.whatif import assuming
from cfgprob.results import Explanation


def explain(method: Solved, statement: Statement, *, sensitivities: bool = True) -> Explanation:
    """Linear in the size of the method."""
    result = describe_method(method).statements[method.flow.statements.index(statement)]
    route, probability = LikeliestPaths(method).route(statement)
    return Explanation(
        **asdict(result),
        path=method.weights.file.source.path,
        method=method.flow.id,
        route=route,
        route_probability=probability,
        sensitivities=find_sensitivities(method, statement) if sensitivities else [],
    )


def explain_location(
    project: Project, place: Location, assume: Sequence[str] = (), bounds: bool = False, confidence: float | None = None
) -> Explanation:
    """The project is that of the place's file alone."""
    assumptions = Assumptions(assume)
    file = solve_single(project, assumptions.needs_detail)
    method, statement = find_statement(file, place)
    before = None
    if assume:
        assumptions.require_in(file.flows, method.flow)
        before = method.numbers(statement)[0]
        file = solve_single(assuming(project, assume))
        method, statement = find_statement(file, place)
    explanation = explain(method, statement)
    explanation.reach_before, explanation.problems = before, file.problems
    if bounds or confidence is not None:
        from cfgprob.analysis.bounds.solve import bound_methods

        [found], number = bound_methods([method], confidence), method.flow.statements.index(statement)
        explanation.reach_min, explanation.reach_max = found.least[number], found.most[number]
        explanation.problems += [found.problem] if found.problem else []
    return explanation
