"""What evidence of any kind has to say of one file's methods, and how several such sayings add up."""

from typing import Protocol

from msgspec import Struct, field

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition, Operand, Switch, ThrowPoint
from cfgprob.profiles.format.adding import add_entries, leave_open
from cfgprob.profiles.format.model import ProfileEntry

Branch = Condition | Operand | Switch


class Facts(Struct):
    """Entries, by the site of one method that each is about. An entry for an operand is never about its negation."""

    calls: float | None = None
    listed: bool | None = None  # only listed exceptions happen
    branches: dict[Branch, ProfileEntry] = {}
    throws: dict[ThrowPoint, ProfileEntry] = {}
    costs: dict[ThrowPoint, ProfileEntry] = {}
    overruled: dict[Branch, ProfileEntry] = {}  # counts that a later probability has taken the place of


class Tally(Struct):
    """What one source of evidence met in one file. It travels between processes, for `Evidence.review`."""

    used: list[int] = []  # the source's own numbers for what it has applied, or has warned of
    types: list[str] = []  # the file's top-level types
    methods: list[str] = []  # the ids in the file, where they may be needed as suggestions


class Match(Struct):
    facts: dict[Flow, Facts] = {}
    listed: bool = False  # for the methods whose facts do not say
    problems: list[Problem] = []
    tally: Tally = field(default_factory=Tally)


class Evidence(Protocol):
    """A profile in any format. It is pickled for other processes, and using it does not change it."""

    def needs_detail(self, method: str) -> bool:
        """Whether it may have `throws` or `cost` for the method with this id."""

    def match(self, file: FileFlows) -> Match: ...

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """What matched nothing in any file. Unless the `whole` project was analysed, it has no word on the rest."""


def gather(matches: list[Match], flow: Flow) -> Facts:
    """Counts add up. Otherwise the stronger basis wins, and then the later source."""
    found = [match.facts[flow] for match in matches if flow in match.facts]
    facts = found[0] if len(found) == 1 else Facts()
    for more in found if len(found) > 1 else ():
        if more.calls is not None:
            facts.calls = (facts.calls or 0) + more.calls
        if more.listed is not None and more.calls != 0:
            facts.listed = more.listed
        for branch, entry in more.branches.items():
            earlier = facts.branches.get(branch)
            facts.branches[branch] = add_entries(earlier, entry) if earlier else entry
            if earlier and _is_counted(earlier) and not _is_counted(facts.branches[branch]):
                facts.overruled[branch] = earlier
        for step, entry in more.throws.items():
            facts.throws[step] = add_entries(facts.throws[step], entry) if step in facts.throws else entry
        facts.costs.update(more.costs)
    for match in matches if found[1:] and facts.throws else ():
        if (own := match.facts.get(flow)) and own.calls and (match.listed if own.listed is None else own.listed):
            for step in facts.throws.keys() - own.throws.keys():
                facts.throws[step] = leave_open(facts.throws[step])
    if facts.listed is None:
        facts.listed = facts.calls != 0 and any(match.listed for match in matches)
    return facts


def _is_counted(entry: ProfileEntry) -> bool:
    return bool(entry.counts or (entry.cases and entry.cases.total is not None))
