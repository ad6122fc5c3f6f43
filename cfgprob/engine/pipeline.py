"""Takes source files through the five stages that end in solved methods. Every question starts from the result.

1. Read: the front end turns each method into a flow graph.
2. Match: the entries of the evidence are matched to the graph's sites, which gives the method's `Facts`.
3. Weigh: each edge gets a probability, from those facts or else from an estimate.
4. Solve: the solver works out the reach and visits of each vertex, for all the methods in one call.
5. Refine: in a profiled method, reach that the solver can only approximate is corrected, or else marked.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat

from msgspec import Struct
from msgspec.structs import replace

from cfgprob.engine.batch import Solved, solve_methods
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java import JavaSource, Reparser, read_java
from cfgprob.frontends.problems import Problem, error_without_file
from cfgprob.profiles.matching.derived_counts import derive_counts
from cfgprob.profiles.matching.facts import Facts, Match, Tally, gather
from cfgprob.profiles.weighing.weighing import weigh
from cfgprob.profiles.weighing.weights import Weights
from cfgprob.project.project import Project


class SolvedFile(Struct):
    """One file after all the stages."""

    flows: FileFlows
    methods: list[Solved]  # one for each of `flows.flows`
    problems: list[Problem]  # in the file itself, and in the evidence's entries for it
    tallies: list[Tally]  # for each piece of evidence, which of its entries the file used


def solve_sources(
    project: Project,
    sources: Sequence[JavaSource],
    detailed: Callable[[str], bool] | None = None,
    reparser: Reparser | None = None,
) -> list[SolvedFile]:
    """Take the sources through all the stages.

    A method gets a detailed graph if the evidence needs one, or if `detailed` returns true for the method's id.
    An editor passes a `reparser`, so that only what has changed is parsed again.
    """
    askers: list[Callable[[str], bool]] = [evidence.needs_detail for evidence in project.evidence]
    if detailed:
        askers.append(detailed)

    def needs_detail(method: str) -> bool:
        if not askers:  # A fast path: this runs for every method.
            return False
        return any(asks(method) for asks in askers)

    return solve_flows(project, [read_java(source, project.library, needs_detail, reparser) for source in sources])


def solve_flows(project: Project, files: Sequence[FileFlows]) -> list[SolvedFile]:
    """Match, weigh and solve files that have been read already."""
    results = []
    weighed = []  # the methods of all the files
    as_recorded = []  # those of them whose counts were changed, once more without the change
    no_facts = Facts(listed=False)
    for file in files:
        matches = [evidence.match(file) for evidence in project.evidence]
        all_facts = _gather_facts(file, matches) if matches else repeat(no_facts)
        for flow, facts in zip(file.flows, all_facts, strict=False):
            weighed.append(weigh(file, flow, facts, project.smoothing))
            if facts.calls and (recorded := _weigh_as_recorded(file, flow, matches, project.smoothing)):
                as_recorded.append(recorded)
        problems = list(file.problems)
        for match in matches:
            problems += match.problems
        results.append(SolvedFile(file, methods=[], problems=problems, tallies=[match.tally for match in matches]))

    methods = solve_methods(weighed)
    if project.evidence:
        _refine_all(methods, solve_methods(as_recorded))
    solved = iter(methods)
    for result in results:
        result.methods = [next(solved) for _ in result.flows.flows]
        weighing_problems = chain.from_iterable(method.weights.problems for method in result.methods)
        result.problems += dict.fromkeys(weighing_problems)  # This drops repeats, and keeps the order.
    return results


def _weigh_as_recorded(file: FileFlows, flow: Flow, matches: list[Match], smoothing: float) -> Weights | None:
    """Weigh a method by its recordings alone. Return None if nothing else, such as an assumption, has any effect."""
    knowing = [match for match in matches if flow in match.facts]
    recordings = [match for match in knowing if match.facts[flow].calls is not None]
    if len(recordings) == len(knowing) and not smoothing:
        return None
    return weigh(file, flow, derive_counts(file, flow, gather(recordings, flow)))


def _refine_all(methods: list[Solved], as_recorded: list[Solved]) -> None:
    from cfgprob.engine.refining.refine import refine  # A run without a profile need not load it.

    recorded = {method.flow: method for method in as_recorded}
    for method in methods:
        facts = method.weights.facts
        if facts.branches or facts.throws or facts.statements:
            refine(method, recorded.get(method.flow))


def _gather_facts(file: FileFlows, matches: list[Match]) -> Iterator[Facts]:
    """Yield the facts of each method of a file.

    A recording cannot count every lambda. But one in a method that never ran was never even made, so it never ran.
    """
    idle_method = None  # the latest one that never ran
    for flow in file.flows:
        facts = derive_counts(file, flow, gather(matches, flow))
        if idle_method and idle_method.start <= flow.start < idle_method.end:
            if flow.kind == "lambda" and facts.calls is None and not facts.branches and not facts.throws:
                facts = replace(facts, calls=0, listed=False)
        elif facts.calls == 0:
            idle_method = flow
        yield facts


def solve_single(project: Project, detailed: Callable[[str], bool] | None = None) -> SolvedFile:
    """Solve a project that is one file. Entries of the evidence that are for other files are not problems."""
    if len(project.files) != 1 or not project.singles:
        raise error_without_file("a place is in one .java file: write FILE:LINE, or ARCHIVE!/FILE:LINE")
    [file] = solve_sources(project, [project.files[0].read(project.encoding)], detailed)
    file.problems = project.review([file.tallies], file.problems, whole=False)
    return file
