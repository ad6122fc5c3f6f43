"""Offers a coverage report to the rest of cfgprob: as `Evidence`, like a profile, and as plain line coverage.

This module finds the report's record for a source file, and words the warnings. `file_fit.py` does the work for each
member. Only the members that still fit the report get anything from it.
"""

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.problems import Problem
from cfgprob.profiles.importers.file_fit import Fit, fit_file
from cfgprob.profiles.importers.layout import Member, find_members
from cfgprob.profiles.importers.records import FileRecord, Format, ReportRecord
from cfgprob.profiles.matching.facts import Match, Tally

_MOST_NAMED = 4  # how many stale members a warning names


class LineCoverage(Struct):
    """Which lines of one source file ran. A line in none of the three sets is one that the report does not mention."""

    ran: set[int] = set()  # at least in part
    missed: set[int] = set()
    stale: set[int] = set()  # all the lines of the members that the report does not fit
    problems: list[Problem] = []  # which members those are, and why


class ReportEvidence:
    """One report. `matching/facts.py` describes the methods that make it an `Evidence`."""

    def __init__(self, report: ReportRecord) -> None:
        self.report = report
        self._by_name: dict[str, list[int]] = {}  # for a file's name, positions in `report.files`
        for number, record in enumerate(report.files):
            self._by_name.setdefault(record.name, []).append(number)
        self._has_branches = _lists_branches(report)
        self._packages_that_ran: set[str] = set()  # This and the next stay empty for a report without counts.
        self._idle_methods: set[str] = set()
        if report.format.has_counts:
            for record in report.files:
                if any(line.ran for line in record.lines.values()):
                    self._packages_that_ran.add(record.package)
                self._idle_methods |= _list_idle_methods(record)

    def needs_detail(self, method: str) -> bool:
        """Counts may show that something threw, so a method that may have run needs its detailed graph."""
        name = method.partition("(")[0]
        if not self._packages_that_ran or name in self._idle_methods:
            return False
        segments = name.split(".")  # An id does not show where its package ends.
        return any(".".join(segments[:length]) in self._packages_that_ran for length in range(len(segments)))

    def match(self, file: FileFlows) -> Match:
        fit, problems = self._choose(file)
        return Match(fit.facts if fit else {}, problems=problems, tally=Tally(self._candidates(file), file.types))

    def lines(self, file: FileFlows) -> LineCoverage | None:
        """Return which lines of a file ran, or None if the report does not have this file."""
        fit, problems = self._choose(file)
        if fit is None:
            if not problems:
                return None
            every_line = set(range(1, len(file.source.lines()) + 1))  # Several records could be this file's.
            return LineCoverage(stale=every_line, problems=problems)
        coverage = LineCoverage(stale={line for member in fit.stale for line in member.span}, problems=problems)
        trusted = set(fit.record.lines)
        if fit.stale:  # The file has been edited, and nothing has checked the lines outside its members.
            trusted &= {line for member in find_members(file) for line in member.span}
        for number in trusted - coverage.stale:
            if fit.record.lines[number].ran:
                coverage.ran.add(number)
            else:
                coverage.missed.add(number)
        return coverage

    def review(self, tallies: list[Tally], whole: bool) -> list[Problem]:
        """A report is usually of more files than are analysed, so only one that has none of them is at fault."""
        if not whole or any(tally.used for tally in tallies):
            return []
        theirs = self.report.files[0].main_class
        ours = next((name for tally in tallies for name in tally.types), "none")
        message = (
            f"this report is of another project: it has classes such as {theirs}, and the sources such as {ours}. "
            "Give the report that was made from these sources"
        )
        return [Problem(self.report.path, None, message)]

    def _candidates(self, file: FileFlows) -> list[int]:
        """Return the positions of the records that could be this file's.

        Several modules may have a file of one name and package. Then those win whose paths share most folders with it.
        """
        path = file.source.path.split("/")
        records = {number: self.report.files[number] for number in self._by_name.get(path[-1], ())}
        found = [number for number, record in records.items() if record.package == file.package]
        if not found:
            found = [number for number, record in records.items() if _has_path_of_package(record, file.package)]
        likeness = {number: len(set(records[number].location.split("/")).intersection(path)) for number in found}
        return [number for number in found if likeness[number] == max(likeness.values())]

    def _choose(self, file: FileFlows) -> tuple[Fit | None, list[Problem]]:
        """Return the fit with the fewest stale members, unless a record that says something else fits as well."""
        records = [self.report.files[number] for number in self._candidates(file)]
        if not records:
            return None, []
        fits = [fit_file(self.report, record, file, self._has_branches) for record in records]
        best = min(fits, key=lambda fit: len(fit.stale))
        equals = [fit for fit in fits if len(fit.stale) == len(best.stale)]
        if any(fit.record.lines != best.record.lines for fit in equals if fit is not best):
            message = f"{len(equals)} files here could be {file.source.path}, so none is used"
            return None, [Problem(self.report.path, best.record.at, f"{message}: give each module's own report")]
        if best.stale:
            return best, [Problem(self.report.path, best.record.at, _describe_stale(file, best.stale))]
        return best, []


def _lists_branches(report: ReportRecord) -> bool:
    """Some converters into Cobertura's format drop all branches, and then their absence proves nothing."""
    if report.format is Format.JACOCO:
        return True
    return any(line.has_branches for record in report.files for line in record.lines.values())


def _list_idle_methods(record: FileRecord) -> set[str]:
    """Return the names under which no method ran, qualified as members of the file's main class."""
    may_have_run = set()
    for method in record.methods:
        line = None if method.line is None else record.lines.get(method.line)
        if line is None or line.ran:
            may_have_run.add(method.name)
    return {f"{record.main_class}.{each.name}" for each in record.methods if each.name not in may_have_run}


def _has_path_of_package(record: FileRecord, package: str) -> bool:
    """Tell whether a record is in this package's folder under `java` or `src`, whatever package the report names."""
    folders = "/" + record.location.rpartition("/")[0].replace("/", ".")
    return any(folders.endswith(f"{root}.{package}".rstrip(".")) for root in (".java", "/src", ".src"))


def _describe_stale(file: FileFlows, stale: dict[Member, str]) -> str:
    names = [member.flow.id.removeprefix(file.package + ".") for member in stale]
    reason = next(iter(stale.values()))
    message = f"{file.source.path} no longer fits this report. {names[0]} is estimated instead: {reason}."
    others = ", ".join(names[1:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        others += f" and {len(names) - _MOST_NAMED} more"
    if others:
        message += f" So it is with {others}."
    return f"{message} Run the tests and write the report again"
