"""What evidence of any kind gives for a method, once it has been matched to the source.

Profiles, coverage reports and assumptions are all `Evidence`. The engine uses them in three steps:

1. For each file, each evidence returns a `Match`, which has `Facts` for the methods that it knows.
2. For each method, `gather` adds up the facts of all the matches. `weighing` turns the sum into probabilities.
3. After the last file, each evidence reviews the `Tally` of every file, and warns of what matched nothing anywhere.
"""

from typing import Protocol

from msgspec import Struct, field

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import Condition, Operand, Statement, Switch, ThrowPoint
from cfgprob.profiles.format.adding import (
    add_calls,
    add_entries,
    add_listed,
    add_statements,
    lists_every_exception,
    mark_total_as_minimum,
)
from cfgprob.profiles.format.model import ProfileEntry, StatementEntry

Branch = Condition | Operand | Switch  # a site for which an entry can give probabilities or counts


class Facts(Struct):
    """The profile entries for one method, by the site that each is about. `Facts()` means that nothing is known.

    The keys are the sites of one `Flow`, so the facts fit no other graph, not even another of the same method.

    An entry here is always about its site, never about the site's negation. In `if (a && !b)` the second operand is
    `b`, so `when: '!b'` with a probability of 10% is kept under `b` with 90%.
    """

    calls: float | None = None  # how often the method was called; None if that is unknown, and 0 if it never ran
    listed: bool | None = None  # true if no exceptions are to be estimated (see `Profile.listed`); None if not given
    branches: dict[Branch, ProfileEntry] = {}  # for whole conditions, their parts, their operands, and switches
    throws: dict[ThrowPoint, ProfileEntry] = {}  # the entries that have `throws`
    costs: dict[ThrowPoint, ProfileEntry] = {}  # the entries that have `cost`
    # Counted entries that a later probability, such as an assumption, has replaced in `branches`. They still tell how
    # often the code ran in the recording, which `derived_counts.py` needs to know.
    overruled: dict[Branch, ProfileEntry] = {}
    statements: dict[Statement, StatementEntry] = {}  # what was counted at statements, such as their reach in a loop


class Tally(Struct):
    """What one evidence met in one file. It holds no sites, so a worker process can send it back for the review."""

    used: list[int] = []  # what it has applied or has warned of, by its own numbering, such as a profile's methods
    types: list[str] = []  # the file's top-level types
    methods: list[str] = []  # names in the file that a warning may suggest, such as the ids of its methods
    # The rest is filled in only by a profile, for `staleness.py`.
    package: str = ""
    file: str = ""  # the path by which the profile's names mean this file and not its twin, if they do
    misfits: dict[int, list[Problem]] = {}  # the warnings in `Match.problems`, by the number of their method


class Match(Struct):
    """What one evidence gives for one file."""

    facts: dict[Flow, Facts] = {}  # only for the methods that it knows
    listed: bool = False  # stands in for `Facts.listed` in the methods that do not give their own
    problems: list[Problem] = []  # warnings about entries that could not be applied
    tally: Tally = field(default_factory=Tally)


class Evidence(Protocol):
    """A profile in any format. It is pickled for other processes, so using it must not change it."""

    def needs_detail(self, method: str) -> bool:
        """Return whether the method with this id needs a detailed graph, as it may have `throws` or `cost` entries."""

    def match(self, file: FileFlows) -> Match:
        """Return what this evidence gives for the methods of a file."""

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """Return warnings about what matched nothing in any of the files.

        Unless the `whole` project was analysed, it says nothing of what may belong to the other files.
        """


def gather(matches: list[Match], flow: Flow) -> Facts:
    """Return the sum of the facts that the matches have for one method.

    `format/adding.py` has the rules. If only one match knows the method, its own `Facts` are returned and not a copy.
    """
    found = [match.facts[flow] for match in matches if flow in match.facts]
    if len(found) == 1:
        facts = found[0]
    else:
        facts = Facts()
        for later in found:
            _add_facts(facts, later)
        if facts.throws:
            _mark_incomplete_totals(facts, matches, flow)
    if facts.listed is None:
        # A recording shows nothing about the exceptions of a method that never ran in it.
        facts.listed = facts.calls != 0 and any(match.listed for match in matches)
    return facts


def _add_facts(facts: Facts, later: Facts) -> None:
    facts.calls = add_calls(facts.calls, later.calls)
    facts.listed = add_listed(facts.listed, later.listed, later.calls)
    for branch, entry in later.branches.items():
        earlier = facts.branches.get(branch)
        if earlier:
            entry = add_entries(earlier, entry)
            if _is_counted(earlier) and not _is_counted(entry):
                facts.overruled[branch] = earlier
        facts.branches[branch] = entry
    for point, entry in later.throws.items():
        earlier = facts.throws.get(point)
        facts.throws[point] = add_entries(earlier, entry) if earlier else entry
    for statement, counted in later.statements.items():
        so_far = facts.statements.get(statement)
        facts.statements[statement] = add_statements(so_far, counted) if so_far else counted
    facts.costs.update(later.costs)  # The later cost wins, whatever its basis.


def _mark_incomplete_totals(facts: Facts, matches: list[Match], flow: Flow) -> None:
    """Mark the `throws` counts that lack the runs of a recording in which the method ran but that call never threw."""
    for match in matches:
        own = match.facts.get(flow)
        if own and lists_every_exception(own.calls, own.listed, match.listed):
            for point in facts.throws.keys() - own.throws.keys():
                facts.throws[point] = mark_total_as_minimum(facts.throws[point])


def _is_counted(entry: ProfileEntry) -> bool:
    if entry.counts:
        return True
    return entry.cases is not None and entry.cases.total is not None
