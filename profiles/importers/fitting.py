"""Fits one file of a report to one source file, member by member.

A member that still fits gets facts from the importer for the report's format. One that does not is *stale*: it has
been edited or moved since the report was written, and gets nothing, so it is estimated instead.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.lines import CodeLines, read_code_lines
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.bytecode import check_branches, check_lines
from cfgprob.profiles.importers.clover import CloverFit
from cfgprob.profiles.importers.cobertura import LineCounts
from cfgprob.profiles.importers.coverage import LineStates
from cfgprob.profiles.importers.layout import Member, MisfitError, find_members, signature
from cfgprob.profiles.importers.records import FileRecord, Format, Method, Report
from cfgprob.profiles.matching.facts import Facts


class Fit(Struct):
    """What one file of a report gives for one source file."""

    record: FileRecord
    facts: dict[Flow, Facts] = {}
    stale: dict[Member, str] = {}  # each with the reason why it does not fit


def fit_file(report: Report, record: FileRecord, file: FileFlows, has_branches: bool) -> Fit:
    """Fit `record` to `file`. `has_branches` tells whether the report lists the branches of its lines at all."""
    fit = Fit(record)
    fitting = _Fitting(report, record, file, has_branches)
    for member in fitting.members:
        try:
            fit.facts.update((flow, facts) for flow, facts in fitting.read(member).items() if facts)
        except MisfitError as error:
            fit.stale[member] = str(error)
    if not fit.stale:
        return fit
    # A member that the report does not name could fit another's lines by accident, so it goes by its neighbour.
    for member, neighbour in fitting.find_nameless():
        if neighbour in fit.stale and any(flow in fit.facts for flow in member.flows):
            for flow in member.flows:
                fit.facts.pop(flow, None)
            fit.stale[member] = "it may have moved with the method next to it"
    return fit


class _Fitting:
    """What all the members of one file share while they are fitted."""

    def __init__(self, report: Report, record: FileRecord, file: FileFlows, has_branches: bool) -> None:
        self.members = find_members(file)
        self._format = report.format
        self._record = record
        self._file = file
        self._has_branches = has_branches
        self._blank = ProfileEntry(report.path, record.at)  # New entries point at this place in the report.
        edge_lines = Counter(line for member in self.members for line in {member.span[0], member.span[-1]})
        self._shared = {line for line, members in edge_lines.items() if members > 1}  # the lines of several members
        self._methods_at: dict[int | None, list[Method]] = {}  # the report's methods, by line
        for method in record.methods:
            self._methods_at.setdefault(method.line, []).append(method)

    @cached_property
    def _code(self) -> CodeLines:
        return read_code_lines(self._file)

    def read(self, member: Member) -> dict[Flow, Facts | None]:
        """Return the facts for each of a member's graphs, or raise `MisfitError`."""
        record = self._record
        if record.lines.keys().isdisjoint(member.span):  # It is new, or the tool left it out, unless it has moved.
            self._check_not_moved(member)
            return {}
        declared = self._methods_in(member)
        if self._format is Format.CLOVER:
            return CloverFit(member, record, declared, self._shared).facts(self._file, self._blank)
        check_lines(member, record, declared, self._code)
        if self._lists_branches_of(member):
            check_branches(member, record, self._shared)
        numbers = [number for number in member.span if number in record.lines and number not in self._shared]
        lines = {number: record.lines[number] for number in numbers}
        if self._format.has_counts:
            return LineCounts(member, lines, self._code).facts(self._file, self._blank)
        return LineStates(member, lines).facts(self._file, self._blank)

    def find_nameless(self) -> Iterator[tuple[Member, Member | None]]:
        """Yield each member that the report does not name, with the next named one, or the last if none follows."""
        named = {member: self._is_named(member) for member in self.members}
        neighbour = next((member for member in reversed(self.members) if named[member]), None)
        for member in reversed(self.members):
            if named[member]:
                neighbour = member
            else:
                yield member, neighbour

    def _methods_in(self, member: Member) -> list[Method]:
        return [method for line in member.span for method in self._methods_at.get(line, ())]

    def _lists_branches_of(self, member: Member) -> bool:
        if self._format is not Format.JACOCO and member.flow.kind in ("field", "initialiser"):
            return False  # Cobertura lists no branches in static initialisers.
        return self._has_branches

    def _is_named(self, member: Member) -> bool:
        """Tell whether a report of this format has a method that starts in the member's lines."""
        kind = member.flow.kind
        if self._format is Format.CLOVER:
            return kind != "field"
        if kind == "constructor":  # It may start at the initialiser of a field instead.
            return any(method.name == "<init>" for method in self._methods_in(member))
        return kind == "method"

    def _check_not_moved(self, member: Member) -> None:
        """Raise `MisfitError` if the report has such a method at a line where the source has none."""
        if member.flow.kind != "method":
            return
        wanted = signature(member.flow)
        namesakes = [flow for flow in self._file.flows if flow.kind == "method" and signature(flow) == wanted]
        spans = [member.lines(flow.start, flow.end) for flow in namesakes]
        for method in self._record.methods:
            is_namesake = (method.name, method.parameters) == wanted
            if is_namesake and method.line and not any(method.line in span for span in spans):
                raise MisfitError(f"the report has it at line {method.line}")
