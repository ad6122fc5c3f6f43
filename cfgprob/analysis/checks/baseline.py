"""Reads, writes and applies a baseline: a file of findings that a project has accepted, so that only new ones fail.

A finding is recognised by its *identity*: its rule, its method and its code. Its line and its figure are no part of
that, so it stays accepted when code moves or a profile is recorded again. Fingerprints rest on the same identity.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta, MsgspecError, Struct, json

from cfgprob.analysis.checks.findings import Finding
from cfgprob.frontends.decoding import decode
from cfgprob.frontends.java import JavaSource
from cfgprob.frontends.problems import InputError

_REMEDY = "Write it afresh with `cfgprob check --update-baseline`"
_FINGERPRINT_DIGITS = 32  # hexadecimal, so 128 bits: too many for two findings to meet by accident


class Identity(NamedTuple):
    """What tells a finding from others, wherever its code has moved to."""

    rule: str
    method: str
    code: str  # without its layout


class _Accepted(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """One line of a baseline file."""

    rule: str
    method: str
    code: str
    count: Annotated[int, Meta(ge=1)] = 1  # how many such findings are accepted, as a method may repeat a statement


class _Document(Struct, forbid_unknown_fields=True):
    """A whole baseline file."""

    version: Literal[1]
    findings: list[_Accepted]


def identify(finding: Finding | _Accepted) -> Identity:
    return Identity(finding.rule, finding.method, JavaSource.key(finding.code))


def add_fingerprints(findings: Iterable[Finding]) -> None:
    """Give each finding the hash by which a CI service follows it from one commit to the next.

    Findings with the same identity are numbered in source order, so that their fingerprints differ. The services
    store fingerprints: if what is hashed here changed, every finding would come back as a new one.
    """
    seen: Counter[Identity] = Counter()
    for finding in sorted(findings, key=lambda each: (each.path, each.line, each.column or 0)):
        identity = identify(finding)
        seen[identity] += 1
        hashed = json.encode([identity.rule, identity.method, identity.code, seen[identity]])
        finding.fingerprint = sha256(hashed).hexdigest()[:_FINGERPRINT_DIGITS]


def read_baseline(path: str) -> Counter[Identity]:
    """Return how many findings of each identity a baseline file accepts."""
    try:
        document = json.decode(decode(Path(path).read_bytes(), path), type=_Document)
    except OSError as error:
        raise InputError(path, None, f"cannot read this baseline: {error.strerror}. {_REMEDY}") from None
    except MsgspecError as error:
        raise InputError(path, None, f"is not a baseline of version 1 ({error}). {_REMEDY}") from None
    accepted: Counter[Identity] = Counter()
    for finding in document.findings:
        accepted[identify(finding)] += finding.count
    return accepted


def write_baseline(findings: Iterable[Finding]) -> Iterator[bytes]:
    """Yield a baseline file that accepts these findings. They are sorted, one to a line, so that git merges it well."""
    counts = Counter((each.method, each.code, each.rule) for each in findings)
    lines = []
    for (method, code, rule), count in sorted(counts.items()):
        encoded = json.encode(_Accepted(rule, method, code, count))
        lines.append(b"\n  " + json.format(encoded, indent=0))
    yield b'{"version": 1, "findings": ['
    yield b",".join(lines)
    yield b"\n]}\n"


def apply_baseline(findings: Iterable[Finding], accepted: Counter[Identity]) -> tuple[list[Finding], int]:
    """Return the findings that the baseline does not accept, and how many of those that it accepts are gone."""
    unused = accepted.copy()
    new = []
    for finding in findings:
        identity = identify(finding)
        if unused[identity]:
            unused[identity] -= 1
        else:
            new.append(finding)
    return new, unused.total()
