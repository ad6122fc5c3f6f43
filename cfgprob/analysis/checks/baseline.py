"""Findings that a project has accepted for now. They are known by rule, method and code, never by line or figure."""

from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, MsgspecError, Struct, json

from cfgprob.analysis.checks.findings import Finding
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.problems import InputError

Identity = tuple[str, str, str]
_REMEDY = "Write it afresh with `cfgprob check --update-baseline`"


class _Entry(Struct, omit_defaults=True, forbid_unknown_fields=True):
    rule: str
    method: str
    code: str
    count: Annotated[int, Meta(ge=1)] = 1


class _Document(Struct, forbid_unknown_fields=True):
    version: Literal[1]
    findings: list[_Entry]


def identify(finding: Finding | _Entry) -> Identity:
    return finding.rule, finding.method, JavaSource.key(finding.code)


def add_fingerprints(findings: Iterable[Finding]) -> None:
    """Findings with one identity are numbered in the order of their places."""
    seen: Counter[Identity] = Counter()
    for finding in sorted(findings, key=lambda each: (each.path, each.line, each.column or 0)):
        identity = identify(finding)
        seen[identity] += 1
        finding.fingerprint = sha256(json.encode((*identity, seen[identity]))).hexdigest()[:32]


def read_baseline(path: str) -> Counter[Identity]:
    try:
        document = json.decode(decode(Path(path).read_bytes(), path), type=_Document)
    except OSError as error:
        raise InputError(path, None, f"cannot read this baseline: {error.strerror}. {_REMEDY}") from None
    except MsgspecError as error:
        raise InputError(path, None, f"is not a baseline of version 1 ({error}). {_REMEDY}") from None
    accepted: Counter[Identity] = Counter()
    for entry in document.findings:
        accepted[identify(entry)] += entry.count
    return accepted


def write_baseline(findings: Iterable[Finding]) -> Iterator[bytes]:
    """Sorted, one to a line, so that it merges well."""
    counts = Counter((each.method, each.code, each.rule) for each in findings)
    entries = [_Entry(rule, method, code, count) for (method, code, rule), count in sorted(counts.items())]
    yield b'{"version": 1, "findings": ['
    yield b",".join(b"\n  " + json.format(json.encode(entry), indent=0) for entry in entries)
    yield b"\n]}\n"


def leave_out(findings: Iterable[Finding], accepted: Counter[Identity]) -> tuple[list[Finding], int]:
    """The findings that are new, and how many of the accepted ones are gone."""
    left, new = accepted.copy(), []
    for finding in findings:
        if left[identity := identify(finding)]:
            left[identity] -= 1
        else:
            new.append(finding)
    return new, left.total()
