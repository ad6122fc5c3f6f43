"""A report as `Evidence`, and as plain line coverage. Only members that still fit it get anything from it."""

from collections import Counter
from collections.abc import Iterator

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.format.model import ProfileEntry
from cfgprob.profiles.importers.bytecode import check_branches, check_lines
from cfgprob.profiles.importers.clover import CloverFit
from cfgprob.profiles.importers.cobertura import LineCounts
from cfgprob.profiles.importers.coverage import LineStates
from cfgprob.profiles.importers.layout import Member, MisfitError, find_members, signature
from cfgprob.profiles.importers.records import FileRecord, Format, Method, Report
from cfgprob.profiles.matching.facts import Facts, Match, Tally


class LineCoverage(Struct):
    """Of one source file. A line in none of the three sets is one that the report does not mention."""

    ran: set[int] = set()  # in part, at least
    missed: set[int] = set()
    stale: set[int] = set()  # all the lines of the members that the report no longer fits
    problems: list[Problem] = []  # which those are, and why


class _Fit(Struct):
    number: int  # of the file in the report
    facts: dict[Flow, Facts] = {}
    stale: dict[Member, str] = {}


class ReportEvidence:
    def __init__(self, report: Report) -> None:
        self.report = report
        self._by_name: dict[str, list[int]] = {}
        for number, file in enumerate(report.files):
            self._by_name.setdefault(file.name, []).append(number)
        lines = (line for file in report.files for line in file.lines.values())  # some converters drop all branches
        self._has_branches = report.format is Format.JACOCO or any(line.taken + line.untaken for line in lines)
        counted = report.files if report.format.has_counts else []
        self._ran = {file.package for file in counted if any(line.ran for line in file.lines.values())}
        self._idle = {name for file in counted for name in _list_idle(file)}

    def needs_detail(self, method: str) -> bool:
        """Counts may show that a step threw, in a method that ran."""
        if not self._ran or method.partition("(")[0] in self._idle:
            return False
        segments = method.partition("(")[0].split(".")
        return any(".".join(segments[:length]) in self._ran for length in range(len(segments)))

    def match(self, file: FileFlows) -> Match:
        fit, problems = self._choose(file)
        return Match(fit.facts if fit else {}, problems=problems, tally=Tally(self._candidates(file), file.types))

    def lines(self, file: FileFlows) -> LineCoverage | None:
        """None if the report does not have this file."""
        fit, problems = self._choose(file)
        if not fit:
            return (
                LineCoverage(stale=set(range(1, len(file.source.lines()) + 1)), problems=problems) if problems else None
            )
        coverage = LineCoverage(stale={line for member in fit.stale for line in member.span}, problems=problems)
        inside = {line for member in find_members(file) for line in member.span} if fit.stale else None
        for number, line in self.report.files[fit.number].lines.items():
            if number not in coverage.stale and (inside is None or number in inside):
                (coverage.ran if line.ran else coverage.missed).add(number)
        return coverage

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """A report is usually of more files than are analysed, so only one that has none of them is at fault."""
        if not whole or any(tally.used for tally in tallies):
            return []
        first, here = self.report.files[0], next((name for tally in tallies for name in tally.types), "none")
        theirs = ".".join(filter(None, (first.package, first.name.removesuffix(".java"))))
        message = (
            f"this report is of another project: it has classes such as {theirs}, and the sources such as {here}. "
            "Give the report that was made from these sources"
        )
        return [Problem(self.report.path, None, message)]

    def _candidates(self, file: FileFlows) -> list[int]:
        """Several modules may have a file of one name and package: then the likeness of the paths decides."""
        folders = file.source.path.split("/")
        records = {number: self.report.files[number] for number in self._by_name.get(folders[-1], ())}
        found = [number for number, record in records.items() if record.package == file.package]
        found = found or [number for number, record in records.items() if _is_misfiled(record, file.package)]
        likeness = {number: len(set(records[number].location.split("/")).intersection(folders)) for number in found}
        return [number for number, alike in likeness.items() if alike == max(likeness.values())]

    def _choose(self, file: FileFlows) -> tuple[_Fit | None, list[Problem]]:
        fits = sorted((self._fit(file, number) for number in self._candidates(file)), key=lambda fit: len(fit.stale))
        if not fits:
            return None, []
        best, record = fits[0], self.report.files[fits[0].number]
        rivals = [self.report.files[fit.number] for fit in fits[1:] if len(fit.stale) == len(best.stale)]
        if any(rival.lines != record.lines for rival in rivals):
            message = f"{len(rivals) + 1} files here could be {file.source.path}, so none is used"
            return None, [Problem(self.report.path, record.at, f"{message}: give each module's own report")]
        return best, [Problem(self.report.path, record.at, _describe(file, best.stale))] if best.stale else []

    def _fit(self, file: FileFlows, number: int) -> _Fit:
        fit, fitting = _Fit(number), _Fitting(self.report, self.report.files[number], file, self._has_branches)
        for member in fitting.members:
            try:
                fit.facts.update((flow, facts) for flow, facts in fitting.read(member).items() if facts)
            except MisfitError as error:
                fit.stale[member] = str(error)
        for member, neighbour in fitting.find_nameless() if fit.stale else ():
            if neighbour in fit.stale and [fit.facts.pop(flow) for flow in member.flows if flow in fit.facts]:
                fit.stale[member] = "it may have moved with the method next to it"
        return fit


class _Fitting:
    """One file of a report against one source file."""

    def __init__(self, report: Report, record: FileRecord, file: FileFlows, has_branches: bool) -> None:
        self.has_branches = has_branches
        self.format, self.record, self.file = report.format, record, file
        self.blank = ProfileEntry(report.path, record.at)
        self.members, self.text = find_members(file), file.source.lines()
        ends = Counter(line for member in self.members for line in {member.span[0], member.span[-1]})
        self.shared = {line for line, count in ends.items() if count > 1}
        self.starting: dict[int | None, list[Method]] = {}
        for method in record.methods:
            self.starting.setdefault(method.line, []).append(method)

    def read(self, member: Member) -> dict[Flow, Facts | None]:
        record = self.record
        if record.lines.keys().isdisjoint(member.span):  # it is new, or filtered out, unless it has moved
            if member.flow.kind == "method" and (old := next(self._strays(member), None)):
                raise MisfitError(f"the report has it at line {old.line}")
            return {}
        declared = [method for line in member.span for method in self.starting.get(line, ())]
        if self.format is Format.CLOVER:
            return CloverFit(member, record, declared, self.shared).facts(self.file, self.blank)
        check_lines(member, record, declared, self.text)
        static = member.flow.kind in ("field", "initialiser")  # Cobertura lists no branches there
        if self.has_branches and (self.format is Format.JACOCO or not static):
            check_branches(member, record, self.shared)
        lines = {line: record.lines[line] for line in member.span if line in record.lines and line not in self.shared}
        reader = LineCounts(member, lines, self.text) if self.format.has_counts else LineStates(member, lines)
        return reader.facts(self.file, self.blank)

    def find_nameless(self) -> Iterator[tuple[Member, Member | None]]:
        """Members that the report does not name in their lines, each with the next that it should, or the last."""
        named = {member: self._is_named(member) for member in self.members}
        neighbour = next((member for member in reversed(self.members) if named[member]), None)
        for member in reversed(self.members):
            if named[member]:
                neighbour = member
            else:
                yield member, neighbour

    def _is_named(self, member: Member) -> bool:
        if self.format is Format.CLOVER:
            return member.flow.kind != "field"
        starts = (method.name for line in member.span for method in self.starting.get(line, ()))
        return member.flow.kind == "method" or (member.flow.kind == "constructor" and "<init>" in starts)

    def _strays(self, member: Member) -> Iterator[Method]:
        """The records with its name that are at no method of that name."""
        wanted = signature(member.flow)
        flows = [flow for flow in self.file.flows if flow.kind == "method" and signature(flow) == wanted]
        spans = [member.lines(flow.start, flow.end) for flow in flows]
        for method in self.record.methods:
            if (method.name, method.parameters) == wanted and method.line:
                yield from () if any(method.line in span for span in spans) else [method]


def _list_idle(record: FileRecord) -> set[str]:
    """The names, as members of the file's main class, under which no method ran."""
    ran = {each.name for each in record.methods if each.line not in record.lines or record.lines[each.line or 0].ran}
    owner = f"{record.package}.{record.name.removesuffix('.java')}".lstrip(".")
    return {f"{owner}.{each.name}" for each in record.methods if each.name not in ran}


def _is_misfiled(record: FileRecord, package: str) -> bool:
    """Whatever package the report names, the path is that of this one in a source folder."""
    folders = "/" + record.location.rpartition("/")[0].replace("/", ".")
    return folders.endswith(tuple(f"{root}.{package}".rstrip(".") for root in (".java", "/src", ".src")))


def _describe(file: FileFlows, stale: dict[Member, str]) -> str:
    names = [member.flow.id.removeprefix(file.package + ".") for member in stale]
    others = f" So it is with {', '.join(names[1:4])}" if names[1:] else ""
    others += f" and {len(names) - 4} more." if names[4:] else "." if others else ""
    return (
        f"{file.source.path} no longer fits this report. {names[0]} is estimated instead: "
        f"{next(iter(stale.values()))}.{others} Run the tests and write the report again"
    )
