"""Fits one file of a report to one source file, member by member.

A member that still fits gets facts from the importer for the report's format. One that does not is *stale*: it has
been edited or moved since the report was written, and gets nothing, so it is estimated instead.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.generated import Generated, read_generated
from cfgprob.frontends.java.features.lines import CodeLines, read_code_lines
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.bytecode import check_branches, check_lines
from cfgprob.profiles.importers.clover import CloverFit
from cfgprob.profiles.importers.cobertura import LineCounts
from cfgprob.profiles.importers.coverage import LineStates
from cfgprob.profiles.importers.dropping import find_left_out
from cfgprob.profiles.importers.hits import shows_a_loop
from cfgprob.profiles.importers.layout import CountsError, Member, MisfitError, find_members, signature
from cfgprob.profiles.importers.records import FileRecord, Format, Line, MethodRecord, ReportRecord
from cfgprob.profiles.matching.facts import Facts


class Fit(Struct):
    """What one file of a report gives for one source file."""

    record: FileRecord
    facts: dict[Flow, Facts] = {}
    stale: dict[Member, str] = {}  # each with the reason why it does not fit


def fit_file(report: ReportRecord, record: FileRecord, file: FileFlows, has_branches: bool) -> Fit:
    """Fit `record` to `file`. `has_branches` tells whether the report lists the branches of its lines at all."""
    record = _with_homeless_methods(record, file)
    try:
        return _fit_members(_FileFitter(report, record, file, has_branches), record)
    except _FlagsError:
        as_coverage = replace(report, format=Format.COBERTURA_COVERAGE)
        return _fit_members(_FileFitter(as_coverage, record, file, has_branches), record)


class _FlagsError(Exception):
    """A member shows that the hits of its file are no counts, but flags that were added up."""


def _with_homeless_methods(record: FileRecord, file: FileFlows) -> FileRecord:
    """Add the methods of this file's classes that the report has under no file."""
    if not record.homeless:
        return record
    prefixes = tuple(name.rpartition(".")[2] + "$" for name in file.types)
    own = [method for method in record.homeless if (method.owner + "$").startswith(prefixes)]
    return replace(record, methods=record.methods + own)


def _fit_members(fitter: "_FileFitter", record: FileRecord) -> Fit:
    fit = Fit(record)
    for member in fitter.members:
        try:
            fit.facts.update((flow, facts) for flow, facts in fitter.read(member).items() if facts)
        except MisfitError as error:
            fit.stale[member] = str(error)
    if not fit.stale:
        return fit
    # A member that the report does not name could fit another's lines by accident, so it goes by its neighbour.
    for member, neighbour in fitter.find_nameless():
        if neighbour in fit.stale and any(flow in fit.facts for flow in member.flows):
            for flow in member.flows:
                fit.facts.pop(flow, None)
            fit.stale[member] = "it may have moved with the method next to it"
    return fit


class _FileFitter:
    """What all the members of one file share while they are fitted."""

    def __init__(self, report: ReportRecord, record: FileRecord, file: FileFlows, has_branches: bool) -> None:
        self.members = find_members(file)
        self._format = report.format
        self._record = record
        self._file = file
        self._has_branches = has_branches
        self._blank = ProfileEntry(report.path, record.at)  # New entries point at this place in the report.
        edge_lines = Counter(line for member in self.members for line in {member.span[0], member.span[-1]})
        self._shared = {line for line, members in edge_lines.items() if members > 1}  # the lines of several members
        self._methods_at: dict[int | None, list[MethodRecord]] = {}  # the report's methods, by line
        for method in record.methods:
            self._methods_at.setdefault(method.line, []).append(method)

    @cached_property
    def _code(self) -> CodeLines:
        return read_code_lines(self._file)

    @cached_property
    def _generated(self) -> Generated:
        return read_generated(self._file)

    def read(self, member: Member) -> dict[Flow, Facts | None]:
        """Return the facts for each of a member's graphs, or raise `MisfitError`."""
        record = self._record
        if record.lines.keys().isdisjoint(member.span):  # It is new, or the tool left it out, unless it has moved.
            self._check_not_moved(member)
            return {}
        if self._format is Format.CLOVER:
            fit = CloverFit(member, record, self._methods_in(member), self._shared, self._code)
            return fit.facts(self._file, self._blank)
        return self._read_bytecode(member)

    def _read_bytecode(self, member: Member) -> dict[Flow, Facts | None]:
        record = self._record
        shared = self._shared | self._generated.lines  # the lines that have other code than the member's
        if left_out := find_left_out(member, record, self._generated):
            if member.flow in left_out:  # What the report has in its lines is of the lambdas and classes in it.
                self._check_not_moved(member)
                return {}
            shared.update(*(member.lines(flow.start, flow.end) for flow in left_out))
            member = member.without(left_out)
        check_lines(member, record, self._methods_in(member), self._code, self._generated.lines)
        if self._lists_branches_of(member):
            check_branches(member, record, shared)
        lines = {number: record.lines[number] for number in member.span if number in record.lines}
        if self._format.has_counts:
            return self._read_hits(member, lines, shared)
        return LineStates(member, lines, shared).facts(self._file, self._blank)

    def _read_hits(self, member: Member, lines: dict[int, Line], shared: set[int]) -> dict[Flow, Facts | None]:
        own = {number: line for number, line in lines.items() if number not in shared}
        counts = LineCounts(member, own, self._code, self._generated.wrapped)
        found = None
        try:
            found = counts.facts(self._file, self._blank)
            counts.check_outcomes(found)
        except CountsError:
            if not shows_a_loop(self._record):
                raise _FlagsError from None
            if found is None:  # They are counts, and do not balance: the code has changed.
                raise
            return LineStates(member, lines, shared).facts(self._file, self._blank)
        return found

    def find_nameless(self) -> Iterator[tuple[Member, Member | None]]:
        """Yield each member that the report does not name, with the next named one, or the last if none follows."""
        named = {member: self._is_named(member) for member in self.members}
        neighbour = next((member for member in reversed(self.members) if named[member]), None)
        for member in reversed(self.members):
            if named[member]:
                neighbour = member
            else:
                yield member, neighbour

    def _methods_in(self, member: Member) -> list[MethodRecord]:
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
            if not is_namesake or not method.line or any(method.line in span for span in spans):
                continue
            if method.line not in self._generated.lines:  # There, it is Lombok's method for another class.
                raise MisfitError(f"the report has it at line {method.line}")
