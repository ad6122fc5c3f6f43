"""Diagnostics: the findings that an editor underlines.

In a Java file they are what `cfgprob check` finds. In `cfgprob.yaml` and in a profile they are that file's faults,
and the entries that match no code, as `cfgprob profile check` finds them.
"""

import asyncio
import os
from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from lsprotocol.types import Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location

from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.verdict import reach_verdict
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.problems import InputError, Problem
from cfgprob.lsp.documents import Analysis, Document, Documents
from cfgprob.lsp.fading import SOURCE, find_faded
from cfgprob.lsp.positions import Lines
from cfgprob.lsp.settings import Settings, stamp_of
from cfgprob.profiles.format.names import short_name
from cfgprob.profiles.matching.facts import Tally
from cfgprob.profiles.matching.methods import ProfileEvidence
from cfgprob.project.files import JavaFile
from cfgprob.project.project import Project
from cfgprob.project.surroundings import ProjectSurroundings, review_evidence

_SEVERITIES = {
    "error": DiagnosticSeverity.Error,
    "warning": DiagnosticSeverity.Warning,
    "note": DiagnosticSeverity.Information,
}


class _Matched(NamedTuple):
    """How the evidence fitted one Java file."""

    problems: list[Problem]  # entries that are about this file, but could not be applied
    tallies: list[Tally]  # for each source of evidence, which of its methods were found here


class _ClosedFile(NamedTuple):
    """What is kept of a Java file that is not open, until it changes on disk."""

    stamp: Hashable
    matched: _Matched


async def let_requests_in() -> None:
    """Pause between two files, so that the server's one thread can answer the editor."""
    await asyncio.sleep(0.001)


class Diagnoser:
    """Works out the diagnostics, and keeps what it found in each file until that file changes."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents
        self._closed_files = WeakKeyDictionary[Settings, dict[str, _ClosedFile]]()

    def in_java(self, document: Document, analysis: Analysis) -> list[Diagnostic]:
        settings, checked = analysis.settings, analysis.checked
        verdict = reach_verdict([checked], [], settings.rules, settings.inputs, settings.accepted)
        findings = [each for each in verdict.findings if each.path == document.name]
        findings += [_finding(each, "error") for each in checked.faults if each.path == document.name]
        # The editor's own Java support reports syntax errors, so ours are only notes.
        findings += [_finding(each, "note") for each in analysis.file.problems if each.path == document.name]
        for problem in settings.unusable:
            message = f"estimates take the place of a profile until this is mended: {problem}"
            findings.append(_finding(Problem(document.name, 1, message), "warning"))
        diagnostics = [_diagnostic(each, analysis.lines, document.uri) for each in findings]
        return [*diagnostics, *find_faded(analysis)]

    async def in_settings(self, settings: Settings) -> dict[str, list[Diagnostic]]:
        """Return the diagnostics of a configuration and of the files that it names, by URI.

        While a profile is open, all of it is checked. Otherwise only its entries for the open Java files are.
        """
        matched: dict[str, _Matched] = {}  # by Java file
        faults = list(settings.problems)
        problems: list[Problem] = []
        for document in list(self._documents.java.values()):
            analysis = self._documents.analyse(document.uri)
            if analysis and analysis.settings is settings:
                matched[document.path or document.uri] = _Matched(analysis.file.problems, analysis.file.tallies)
                faults += [each for each in analysis.checked.faults if each.path != document.name]
                problems += analysis.checked.misfits
        has_open_profile = any(os.path.abspath(each) in self._documents.buffers for each in settings.inputs.profiles)
        if has_open_profile:
            await self._match_closed_files(settings, matched)
        for file in matched.values():
            problems += file.problems
        analysed = [JavaFile(path, path, None, 0) for path in matched]
        surroundings = ProjectSurroundings(settings.neighbourhood, analysed, whole=has_open_profile)
        for number, evidence in enumerate(settings.evidence):
            tallies = [file.tallies[number] for file in matched.values()]
            problems = review_evidence(evidence, tallies, problems, surroundings, has_open_profile)
        findings = reach_verdict([], problems, settings.rules, settings.inputs, settings.accepted).findings
        return self._by_uri([*findings, *(_finding(each, "error") for each in dict.fromkeys(faults))])

    async def _match_closed_files(self, settings: Settings, matched: dict[str, _Matched]) -> None:
        """Add to `matched` as many of the project's other files as it takes to find every class in the profiles."""
        names = _names_in_profiles(settings)
        likely = [file for file in settings.files if file.stem in names]
        others = [file for file in settings.files if file.stem not in names]
        project = settings.open_project()
        known = self._closed_files.setdefault(settings, {})
        for files in (likely, others):
            for file in files:
                key = file.path if file.member else file.location
                if key in matched:
                    continue
                stamp = stamp_of(file.location)
                if key not in known or known[key].stamp != stamp:
                    known[key] = _ClosedFile(stamp, _match(project, file))
                    await let_requests_in()
                matched[key] = known[key].matched
            unused_anywhere = _find_unused(settings, matched, whole=True)
            unused_in_found_classes = _find_unused(settings, matched, whole=False)
            if len(unused_anywhere) == len(unused_in_found_classes):
                return

    def _by_uri(self, findings: list[Finding]) -> dict[str, list[Diagnostic]]:
        found: dict[str, list[Diagnostic]] = {}
        for path in {each.path for each in findings}:
            text = ""  # A file that cannot be read gets its diagnostics at its start.
            with suppress(InputError):
                text = self._documents.read(path) or ""
            lines = Lines(text, self._documents.encoding)
            uri = self._documents.uri_of(path)
            found[uri] = [_diagnostic(each, lines, uri) for each in findings if each.path == path]
        return found


def _names_in_profiles(settings: Settings) -> set[str]:
    """Return every part of every method's name. A file is usually named after one of them: its class."""
    names: set[str] = set()
    for evidence in settings.evidence:
        if isinstance(evidence, ProfileEvidence):
            for method in evidence.profile.methods:
                names.update(short_name(method.name).split("."))
    return names


def _match(project: Project, file: JavaFile) -> _Matched:
    try:
        [solved] = solve_sources(project, [file.read(project.encoding)])
    except InputError:
        return _Matched([], [Tally() for _ in project.evidence])
    return _Matched(solved.problems, solved.tallies)


def _find_unused(settings: Settings, matched: dict[str, _Matched], whole: bool) -> list[Problem]:
    """Return what in the evidence matched no method. Unless these files are the `whole` project, only their classes."""
    problems = []
    for number, evidence in enumerate(settings.evidence):
        problems += evidence.review([file.tallies[number] for file in matched.values()], whole)
    return problems


def _finding(problem: Problem, severity: str) -> Finding:
    return Finding(rule="", level=severity, path=problem.path, line=problem.line or 1, message=problem.message)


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
