"""Measures how complete the evidence is: how many methods and branches it describes, and which entries are stale.

An entry is *stale* if it does not fit the code, as after a method has been renamed. `cfgprob profile check` shows all
this, and one of the checks uses it to demand that enough branches rest on evidence.
"""

from collections.abc import Collection, Iterable

from msgspec import Struct, field

from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.importers.layout import is_open

# Kinds of branch that no profile is expected to describe: assertions, and the choice of a handler for a thrown value.
_KINDS_NOT_COUNTED = ("assert", "throw")


class Methods(Struct):
    """How many methods there are of each kind."""

    described: int = 0  # The evidence has its calls, or an entry for something in it.
    never_ran: int = 0  # The evidence gives it 0 calls.
    no_entry: int = 0  # The evidence has nothing on it.


class Branches(Struct):
    """How many whole conditions and switches have each basis as their weakest. Constant ones are not counted."""

    profile: int = 0
    coverage: int = 0
    estimate: int = 0

    @property
    def total(self) -> int:
        return self.profile + self.coverage + self.estimate

    @property
    def covered(self) -> float | None:
        """The share of the branches that rest on evidence, or None if there are no branches."""
        return (self.profile + self.coverage) / self.total if self.total else None


class FileCompleteness(Struct):
    path: str
    methods: Methods = field(default_factory=Methods)
    branches: Branches = field(default_factory=Branches)


class Completeness(Struct):
    """The totals for a project. Its fields are those of the JSON."""

    version: int  # of the JSON format
    covered: float | None  # the share of the branches that rest on the evidence; None if there are no branches
    methods: Methods
    branches: Branches
    stale: list[Problem]  # the entries that do not fit the code
    files: list[FileCompleteness]

    @property
    def says_nothing(self) -> bool:
        """True if the evidence matches no method at all, which suggests that it is for other code."""
        return not (self.methods.described or self.methods.never_ran)


class MeasureCompleteness(Question[FileCompleteness]):
    def answer(self, files: list[SolvedFile]) -> list[FileCompleteness]:
        return [measure_file(file) for file in files]


def measure_file(file: SolvedFile) -> FileCompleteness:
    counts = FileCompleteness(file.flows.source.path)
    for method in file.methods:
        facts = method.weights.facts
        if facts.calls == 0:
            counts.methods.never_ran += 1
        elif facts.calls or facts.branches or facts.throws or facts.costs:
            counts.methods.described += 1
        else:
            counts.methods.no_entry += 1
        bases = [_weakest_basis(method, branch) for branch in method.flow.all_branches() if _is_counted(branch)]
        counts.branches.estimate += bases.count(Basis.ESTIMATE)
        counts.branches.coverage += bases.count(Basis.COVERAGE)
        counts.branches.profile += bases.count(Basis.PROFILE)
    return counts


def _is_counted(branch: Condition | Switch) -> bool:
    return is_open(branch) and branch.kind not in _KINDS_NOT_COUNTED


def _weakest_basis(method: Solved, branch: Condition | Switch) -> Basis:
    origins = method.weights.origins
    if isinstance(branch, Switch):
        return origins[branch].basis
    return max((origins[operand].basis for operand in branch.operands), default=Basis.STRUCTURE)


def sum_up(files: Iterable[FileCompleteness], problems: list[Problem], profiles: Collection[str]) -> Completeness:
    """Add up the files of a run. Those of its `problems` that lie in one of the `profiles` are the stale entries."""
    files = list(files)  # This comes first, since a run's problems are complete only after its last file.
    methods = Methods(
        described=sum(file.methods.described for file in files),
        never_ran=sum(file.methods.never_ran for file in files),
        no_entry=sum(file.methods.no_entry for file in files),
    )
    branches = Branches(
        profile=sum(file.branches.profile for file in files),
        coverage=sum(file.branches.coverage for file in files),
        estimate=sum(file.branches.estimate for file in files),
    )
    stale = [problem for problem in problems if problem.path in profiles]
    stale.sort(key=lambda problem: (problem.path, problem.line or 0))
    return Completeness(1, branches.covered, methods, branches, stale, files)
