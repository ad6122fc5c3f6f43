"""GitLab's Code Quality report."""

from collections.abc import Iterator, Sequence

from msgspec.json import encode

from cfgprob.analysis.checks.findings import Finding
from cfgprob.reports.findings.locations import in_repository
from cfgprob.wording import printable

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def write_code_quality(findings: Sequence[Finding]) -> Iterator[bytes]:
    yield b"["
    for number, finding in enumerate(findings):
        entry = {
            "description": printable(finding.message),
            "check_name": f"cfgprob/{finding.rule}",
            "fingerprint": finding.fingerprint,
            "severity": _SEVERITIES[finding.level],
            "location": {"path": in_repository(finding.path), "lines": {"begin": finding.line}},
        }
        yield (b",\n" if number else b"\n") + encode(entry)
    yield b"\n]\n"
