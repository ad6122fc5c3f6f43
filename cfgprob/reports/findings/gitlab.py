"""Writes findings as a Code Quality report for GitLab, which is one JSON array. A merge request shows the new ones."""

from collections.abc import Iterator, Sequence

from msgspec.json import encode

from cfgprob.analysis.checks.findings import Finding
from cfgprob.reports.findings.locations import in_repository
from cfgprob.wording import printable

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def write_code_quality(findings: Sequence[Finding]) -> Iterator[bytes]:
    yield b"["
    separator = b"\n"
    for finding in findings:
        entry = {
            "description": printable(finding.message),
            "check_name": f"cfgprob/{finding.rule}",
            "fingerprint": finding.fingerprint,
            "severity": _SEVERITIES[finding.level],
            "location": {"path": in_repository(finding.path), "lines": {"begin": finding.line}},
        }
        yield separator + encode(entry)
        separator = b",\n"
    yield b"\n]\n"
