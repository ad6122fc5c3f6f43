"""What `cfgprob check` and `cfgprob profile check` find, for the files that are open and the profiles behind them."""

import asyncio
import os
from collections.abc import Hashable, Iterator
from contextlib import suppress
from weakref import WeakKeyDictionary

from lsprotocol.types import Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location
from msgspec.structs import replace

from cfgprob.analysis.checks.checking import Checked, check_file
from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.subjects import Subject
from cfgprob.analysis.checks.verdict import reach_verdict
from cfgprob.engine.pipeline import SolvedFile, solve_sources
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.lsp.documents import Analysis, Document, Documents
from cfgprob.lsp.positions import Lines
from cfgprob.lsp.settings import Settings, stamp_of
from cfgprob.profiles.format.names import short_name
from cfgprob.profiles.matching.facts import Evidence, Tally
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project
from cfgprob.wording import plural

SOURCE = "cfgprob"
_SEVERITIES = {
    "error": DiagnosticSeverity.Error,
    "warning": DiagnosticSeverity.Warning,
    "note": DiagnosticSeverity.Information,
}
Matched = tuple[list[Problem], list[Tally]]  # what the evidence made of one file


class Diagnoser:
    """It keeps what it found in each file until that changes, and lets requests in between two files."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents
        self._checked = WeakKeyDictionary[Document, tuple[Analysis, Checked]]()
        self._closed = WeakKeyDictionary[Settings, dict[str, tuple[Hashable, Matched]]]()

    def in_java(self, document: Document, analysis: Analysis) -> list[Diagnostic]:
        settings, checked, lines = analysis.settings, self._check(document, analysis), analysis.lines
        verdict = reach_verdict([checked], [], settings.rules, settings.inputs, settings.accepted)
        findings = [each for each in verdict.findings if each.path == document.name]
        findings += [_finding(each, "error") for each in checked.faults if each.path == document.name]
        findings += [_finding(each, "note") for each in analysis.file.problems if each.path == document.name]
        for problem in settings.unusable:
            message = f"estimates take the place of a profile until this is mended: {problem}"
            findings.append(_finding(Problem(document.name, 1, message), "warning"))
        return [*(_diagnostic(each, lines, document.uri) for each in findings), *_fade(analysis)]

    async def in_settings(self, settings: Settings) -> dict[str, list[Diagnostic]]:
        """By URI. While a profile is open, all of it is checked; otherwise what it says of the open files."""
        matched, faults, misfits = dict[str, Matched](), list[Problem](), list[Problem]()
        for document in list(self._documents.java.values()):
            if (analysis := self._documents.analyse(document.uri)) and analysis.settings is settings:
                checked = self._check(document, analysis)
                matched[document.path or document.uri] = _sum_up(analysis.file, settings.evidence)
                faults += [each for each in checked.faults if each.path != document.name]
                misfits += checked.misfits
        is_open = any(os.path.abspath(each) in self._documents.buffers for each in settings.inputs.profiles)
        if is_open:
            await self._match_closed(settings, matched)
        problems = [*misfits, *(each for found, _ in matched.values() for each in found)]
        problems += _review(settings, matched, whole=is_open and not settings.configuration.exclude)
        findings = reach_verdict([], problems, settings.rules, settings.inputs, settings.accepted).findings
        return self._by_uri(
            [*findings, *(_finding(each, "error") for each in dict.fromkeys(settings.problems + faults))]
        )

    def _check(self, document: Document, analysis: Analysis) -> Checked:
        if document not in self._checked or self._checked[document][0] is not analysis:
            settings = analysis.settings
            self._checked[document] = analysis, check_file(analysis.file, settings.rules, settings.reports)
        return self._checked[document][1]

    async def _match_closed(self, settings: Settings, matched: dict[str, Matched]) -> None:
        """First the files that the profiles seem to name; the rest only while some entry has found no class."""
        profiles = [each.profile for each in settings.evidence if isinstance(each, ProfileEvidence)]
        words = {word for each in profiles for method in each.methods for word in short_name(method.name).split(".")}
        project, known = settings.open_project(), self._closed.setdefault(settings, {})
        for is_named in (True, False):
            for file in settings.files:
                key = file.path if file.member else file.location
                if (file.stem in words) == is_named and key not in matched:
                    stamp = stamp_of(file.location)
                    if key not in known or known[key][0] != stamp:
                        known[key] = stamp, _match(project, file)
                        await asyncio.sleep(0.001)
                    matched[key] = known[key][1]
            if len(_review(settings, matched, whole=True)) == len(_review(settings, matched, whole=False)):
                return

    def _by_uri(self, findings: list[Finding]) -> dict[str, list[Diagnostic]]:
        found: dict[str, list[Diagnostic]] = {}
        for path in {each.path for each in findings}:
            text, uri = "", self._documents.uri_of(path)
            with suppress(InputError):
                text = self._documents.read(path) or ""
            lines = Lines(text, self._documents.encoding)
            found[uri] = [_diagnostic(each, lines, uri) for each in findings if each.path == path]
        return found


def _match(project: Project, file: JavaFile) -> Matched:
    try:
        [solved] = solve_sources(project, [file.read(project.encoding)])
    except InputError:
        return [], [Tally() for _ in project.evidence]
    return _sum_up(solved, project.evidence)


def _sum_up(file: SolvedFile, evidence: list[Evidence]) -> Matched:
    """A method that is half typed is not gone, so no entry for the classes of a broken file counts as unused."""
    broken = tuple(f"{name}.".replace("$", ".") for name in file.flows.types) if file.flows.problems else ()
    tallies = []
    for each, tally in zip(evidence, file.tallies, strict=True):
        methods = each.profile.methods if broken and isinstance(each, ProfileEvidence) else []
        excused = [number for number, method in enumerate(methods) if short_name(method.name).startswith(broken)]
        tallies.append(replace(tally, used=tally.used + excused))
    return file.problems, tallies


def _review(settings: Settings, matched: dict[str, Matched], whole: bool) -> list[Problem]:
    return [
        problem
        for number, evidence in enumerate(settings.evidence)
        for problem in evidence.review([tallies[number] for _, tallies in matched.values()], whole)
    ]


def _finding(problem: Problem, level: str) -> Finding:
    return Finding(rule="", level=level, path=problem.path, line=problem.line or 1, message=problem.message)


def _diagnostic(finding: Finding, lines: Lines, uri: str) -> Diagnostic:
    causes = [DiagnosticRelatedInformation(Location(uri, lines.span(it.line)), it.message) for it in finding.causes]
    return Diagnostic(
        lines.span(finding.line, finding.column, finding.end_column),
        finding.message,
        _SEVERITIES[finding.level],
        code=finding.rule or None,
        source=SOURCE,
        related_information=causes or None,
    )


def _fade(analysis: Analysis) -> Iterator[Diagnostic]:
    """The outermost statements with reach 0, unless an estimate says so; and the name of a method with no calls."""

    def faded(start: int, end: int, message: str) -> Diagnostic:
        span, tags = analysis.span(start, end), [DiagnosticTag.Unnecessary]
        return Diagnostic(span, message, DiagnosticSeverity.Hint, code="never-runs", source=SOURCE, tags=tags)

    for method in analysis.file.methods:
        flow, done = method.flow, 0
        if method.weights.facts.calls == 0 and flow.kind in ("method", "constructor"):
            name_end = analysis.file.flows.source.code.find(b"(", flow.name_start, flow.end)
            yield faded(flow.name_start, max(name_end, flow.name_start), "never ran: the profile has no call of it")
        for statement, result in Subject(method).results.items() if 0 in method.reach else ():
            if not result.reach and result.basis != "estimate" and statement.start >= done:
                done = statement.end
                if result.unseen_in:
                    message = f"never ran in {plural(result.unseen_in, 'chance')}"
                else:
                    message = "never runs" + ("" if result.basis == "structure" else f", by the {result.basis}")
                yield faded(statement.start, statement.end, message)
