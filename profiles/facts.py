"""What evidence of any kind has to say of one file's methods, and how several such sayings add up."""

from collections.abc import Iterable
from typing import Protocol

from msgspec import Struct, field
from msgspec.structs import replace

from frontends.flow import Condition, FileFlows, Flow, Operand, Step, Switch
from frontends.problems import Problem
from profiles.model import Chance, Counts, Entry, Shares

Branch = Condition | Operand | Switch


class Facts(Struct):
    """Entries, by the site of one method that each is about. An entry for an operand is never about its negation."""

    calls: float | None = None
    listed: bool | None = None  # only listed exceptions happen
    branches: dict[Branch, Entry] = {}
    throws: dict[Step, Entry] = {}
    costs: dict[Step, Entry] = {}
    overruled: dict[Branch, Entry] = {}  # counts that a later probability has taken the place of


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


def add_entries(earlier: Entry, later: Entry) -> Entry:
    if earlier.basis != later.basis:
        return earlier if earlier.basis < later.basis and not is_empty(earlier) else later
    if is_empty(later) and not (later.skipped and earlier.counts):  # an assert counts while it is off
        return earlier
    if earlier.counts and later.counts:
        counts = Counts(earlier.counts.true + later.counts.true, earlier.counts.false + later.counts.false)
        skipped, entries = _add(earlier.skipped, later.skipped), _add(earlier.entries, later.entries)
        later = replace(later, counts=counts, skipped=skipped, entries=entries)
    return replace(
        later, cases=_add_shares(earlier.cases, later.cases), throws=_add_shares(earlier.throws, later.throws)
    )


def leave_open(entry: Entry) -> Entry:
    """For `throws` counts, beside a recording in which the method ran and the step threw nothing."""
    if entry.throws and entry.throws.total is not None:
        return replace(entry, throws=replace(entry.throws, at_least=True))
    return entry


def _is_counted(entry: Entry) -> bool:
    return bool(entry.counts or (entry.cases and entry.cases.total is not None))


def is_empty(entry: Entry) -> bool:
    """It has counts, but of nothing: the code did not run."""
    totals = [each.total for each in (entry.counts, entry.cases, entry.throws) if each]
    return bool(totals) and all(total == 0 for total in totals)


def _add(one: Chance | float | None, other: Chance | float | None) -> float | None:
    return None if isinstance(one, Chance | None) or isinstance(other, Chance | None) else one + other


def _add_shares(one: Shares | None, other: Shares | None) -> Shares | None:
    if not (one and other) or one.total is None or other.total is None:
        return other
    labels: Iterable[str] = {**one.amounts, **other.amounts}
    amounts = {label: one.amounts.get(label, 0) + other.amounts.get(label, 0) for label in labels}
    return Shares(amounts, one.total + other.total, one.at_least or other.at_least)
