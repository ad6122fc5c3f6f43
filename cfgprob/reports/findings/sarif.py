"""Writes findings as a SARIF 2.1.0 log, and keeps it within the limits of GitHub's code scanning."""

import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from msgspec.json import encode

from cfgprob import __version__
from cfgprob.analysis.checks.findings import Finding
from cfgprob.analysis.checks.rules import RULES, Rule
from cfgprob.frontends.problems import Problem
from cfgprob.reports.findings.locations import in_repository
from cfgprob.wording import plural, printable

SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
MOST_ACCEPTED = 25_000  # GitHub refuses a log with more results than this,
MOST_RESULTS = 5_000  # and keeps only this many.
MOST_ZIPPED = 10_000_000  # bytes
MOST_NOTIFICATIONS = 100
Json = dict[str, Any]


def write_sarif(
    findings: Sequence[Finding], problems: Sequence[Problem], remarks: Sequence[str] = ()
) -> tuple[bytes, int]:
    """Return the log, and how many findings did not fit. The last ones are left out, so put the gravest first.

    `remarks` are about the run as a whole, such as what it could not judge.
    """
    kept = min(len(findings), MOST_RESULTS)
    while True:
        log = encode(_log(findings[:kept], len(findings) - kept, problems, remarks)) + b"\n"
        if not kept or is_small_enough(log):
            return log, len(findings) - kept
        kept = kept * 3 // 4


def is_small_enough(log: bytes) -> bool:
    return len(log) < MOST_ZIPPED or len(gzip.compress(log, 1)) < MOST_ZIPPED


def say_left_out(count: int) -> str:
    return f"{plural(count, 'finding')} of the lowest levels left out, to stay within GitHub's limits for SARIF"


def _log(findings: Sequence[Finding], left_out: int, problems: Sequence[Problem], remarks: Sequence[str]) -> Json:
    notes = []
    if left_out:
        notes.append(say_left_out(left_out))
    notes += map(str, problems[:MOST_NOTIFICATIONS])
    if len(problems) > MOST_NOTIFICATIONS:
        notes.append(plural(len(problems) - MOST_NOTIFICATIONS, "more problem"))
    notifications = [{"level": "warning", "message": _message(each)} for each in notes]
    notifications += [{"level": "note", "message": _message(each)} for each in remarks]
    rules = [_rule(name, rule) for name, rule in RULES.items()]
    run = {
        "tool": {"driver": {"name": "cfgprob", "version": __version__, "rules": rules}},
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(each) for each in findings],
        "properties": {"leftOut": left_out},
    }
    return {"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}


def _rule(name: str, rule: Rule) -> Json:
    return {
        "id": name,
        "shortDescription": {"text": rule.title},
        "fullDescription": {"text": rule.description},
        "help": {"text": rule.remedy, "markdown": rule.remedy},
        "defaultConfiguration": {"level": rule.default.level},
    }


def _result(finding: Finding) -> Json:
    location = _location(finding.path, finding.line, finding.column, finding.end_column)
    if finding.method:
        location["logicalLocations"] = [{"fullyQualifiedName": finding.method, "kind": "function"}]
    return {
        "ruleId": finding.rule,
        "ruleIndex": list(RULES).index(finding.rule),
        "level": finding.level,
        "message": _message(finding.message),
        "locations": [location],
        "relatedLocations": [
            {"id": number, "message": _message(cause.message), **_location(finding.path, cause.line)}
            for number, cause in enumerate(finding.causes, 1)
        ],
        "partialFingerprints": {"cfgprob/v1": finding.fingerprint},
        "properties": _without_missing(value=finding.value, basis=finding.basis),
    }


def _without_missing(**members: object) -> Json:
    return {name: value for name, value in members.items() if value is not None}


def _location(path: str, line: int, column: int | None = None, end_column: int | None = None) -> Json:
    path = in_repository(path)
    uri = Path(path).as_uri() if Path(path).is_absolute() else quote(path)
    region = {"startLine": line, "startColumn": column, "endColumn": end_column}
    region = {key: value for key, value in region.items() if value}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _message(text: str) -> Json:
    """Escape what SARIF would take for a link, `[text](target)`, or for a placeholder, `{0}`. See its section 3.11."""
    text = printable(text)
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return {"text": text.replace("{", "{{").replace("}", "}}")}
