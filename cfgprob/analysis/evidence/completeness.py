"""How much of the code the evidence covers, and what in it has gone stale."""

from collections.abc import Collection, Iterable

from msgspec import Struct, field
from msgspec.structs import astuple

from cfgprob.engine.batch import Solved
from cfgprob.engine.pipeline import SolvedFile
from cfgprob.engine.question import Question
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition, Switch
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.importers.layout import is_open

_NOT_COUNTED = ("assert", "throw")


class Methods(Struct):
    described: int = 0
    never_ran: int = 0
    no_entry: int = 0  # the evidence has no word on its calls or its branches


class Branches(Struct):
    """Whole conditions and switches that no constant decides, by their weakest basis. Asserts are not among them."""

    profile: int = 0
    coverage: int = 0
    estimate: int = 0

    @property
    def total(self) -> int:
        return self.profile + self.coverage + self.estimate

    @property
    def covered(self) -> float | None:
        return (self.profile + self.coverage) / self.total if self.total else None


class FileCompleteness(Struct):
    path: str
    methods: Methods = field(default_factory=Methods)
    branches: Branches = field(default_factory=Branches)


class Completeness(Struct):
    """Its fields are those of the JSON."""

    version: int
    covered: float | None  # the share of the branches that rest on the evidence; None if there are no branches
    methods: Methods
    branches: Branches
    stale: list[Problem]
    files: list[FileCompleteness]

    @property
    def says_nothing(self) -> bool:
        return not (self.methods.described or self.methods.never_ran)


class MeasureCompleteness(Question[FileCompleteness]):
    def answer(self, files: list[SolvedFile]) -> list[FileCompleteness]:
        return [measure_file(file) for file in files]


def measure_file(file: SolvedFile) -> FileCompleteness:
    cover = FileCompleteness(file.flows.source.path)
    for method in file.methods:
        facts = method.weights.facts
        if facts.calls == 0:
            cover.methods.never_ran += 1
        elif facts.calls or facts.branches or facts.throws or facts.costs:
            cover.methods.described += 1
        else:
            cover.methods.no_entry += 1
        branches = [each for each in method.flow.all_branches() if is_open(each) and each.kind not in _NOT_COUNTED]
        bases = [_basis(method, branch) for branch in branches]
        cover.branches.estimate += bases.count(Basis.ESTIMATE)
        cover.branches.coverage += bases.count(Basis.COVERAGE)
        cover.branches.profile += bases.count(Basis.PROFILE)
    return cover


def _basis(method: Solved, branch: Condition | Switch) -> Basis:
    origins = method.weights.origins
    if isinstance(branch, Switch):
        return origins[branch].basis
    return max((origins[operand].basis for operand in branch.operands), default=Basis.STRUCTURE)


def sum_up(files: Iterable[FileCompleteness], problems: list[Problem], profiles: Collection[str]) -> Completeness:
    """`problems` are a run's, which are complete once `files` is used up. Those in these `profiles` are stale."""
    files = list(files)
    methods = Methods(*map(sum, zip(*(astuple(file.methods) for file in files), strict=True)))
    branches = Branches(*map(sum, zip(*(astuple(file.branches) for file in files), strict=True)))
    stale = sorted((each for each in problems if each.path in profiles), key=lambda each: (each.path, each.line or 0))
    return Completeness(1, branches.covered, methods, branches, stale, files)
