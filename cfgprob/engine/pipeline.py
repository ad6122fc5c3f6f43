"""Sources to solved methods: lower, match the evidence, weigh, solve. Every question starts from this."""

from collections.abc import Callable, Sequence

from msgspec import Struct

from cfgprob.engine.batch import Solved, solve_methods
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java import JavaSource, Reparser, read_java
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.profiles.matching.derived_counts import derive_counts
from cfgprob.profiles.matching.facts import Facts, Tally, gather
from cfgprob.profiles.weighing.weighing import weigh
from cfgprob.project.project import Project


class SolvedFile(Struct):
    flows: FileFlows
    methods: list[Solved]
    problems: list[Problem]  # in the file, and in what the evidence says of it
    tallies: list[Tally]  # per source of evidence


def solve_sources(
    project: Project,
    sources: Sequence[JavaSource],
    detailed: Callable[[str], bool] | None = None,
    reparser: Reparser | None = None,
) -> list[SolvedFile]:
    """`detailed` asks, by id, for detailed graphs besides those that the evidence needs."""
    askers = [each.needs_detail for each in project.evidence] + ([detailed] if detailed else [])

    def needs_detail(method: str) -> bool:
        return bool(askers) and any(asks(method) for asks in askers)

    return solve_flows(project, [read_java(source, project.library, needs_detail, reparser) for source in sources])


def solve_flows(project: Project, files: Sequence[FileFlows]) -> list[SolvedFile]:
    results, weighed, no_facts = [], [], Facts(listed=False)
    for file in files:
        matches = [each.match(file) for each in project.evidence]
        for flow in file.flows:
            facts = derive_counts(file, flow, gather(matches, flow)) if matches else no_facts
            weighed.append(weigh(file, flow, facts, project.smoothing))
        problems = [*file.problems, *(problem for match in matches for problem in match.problems)]
        results.append(SolvedFile(file, [], problems, [match.tally for match in matches]))
    solved = iter(solve_methods(weighed))
    for result in results:
        result.methods = [next(solved) for _ in result.flows.flows]
        result.problems += dict.fromkeys(each for method in result.methods for each in method.weights.problems)
    return results


def solve_single(project: Project, detailed: Callable[[str], bool] | None = None) -> SolvedFile:
    """The project's one file. Of what the evidence says of other files, nothing is a problem."""
    if len(project.files) != 1 or not project.singles:
        raise InputError("", None, "a place is in one .java file: write FILE:LINE, or ARCHIVE!/FILE:LINE")
    file = solve_sources(project, [project.files[0].read(project.encoding)], detailed)[0]
    for evidence, tally in zip(project.evidence, file.tallies, strict=True):
        file.problems += evidence.review([tally], whole=False)
    return file
