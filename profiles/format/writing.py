"""A `Profile` as YAML that reads well and diffs well: one fact a line, in the order given."""

import json
import re
from collections.abc import Iterator

from cfgprob.profiles.format.model import (
    UNKNOWN,
    Basis,
    MethodProfile,
    Probability,
    Profile,
    ProfileEntry,
    Range,
    Shares,
)
from cfgprob.profiles.format.reading import VERSION

_PLAIN = re.compile(r"[\w(](?:[^:#]|:(?=\S)|(?<=\S)#)*").fullmatch
_PLAIN_IN_BRACES = re.compile(r"-?\w[\w. ]*").fullmatch
_LONGEST_KEY = 900  # YAML ends a plain key at 1,024 characters


def write_profile(profile: Profile, comment: str = "") -> str:
    lines = [f"# {line}".rstrip() for line in comment.splitlines()]
    lines.append(f"version: {VERSION}")
    if profile.listed:
        lines.append("exceptions: listed")
    lines.append("methods:" if profile.methods else "methods: {}")
    for method in profile.methods:
        lines += _method(method)
    return "\n".join(lines) + "\n"


def write_entry(entry: ProfileEntry) -> list[str]:
    """An item of `branches`, not indented."""
    return [("  " if number else "- ") + line for number, line in enumerate(_facts(entry))]


def quote(text: str, in_braces: bool = False) -> str:
    if not text.isprintable():
        return "".join(each if each.isprintable() else _escape(each) for each in json.dumps(text, ensure_ascii=False))
    if (_PLAIN_IN_BRACES if in_braces else _PLAIN)(text) and text == text.strip():
        return text
    return "'" + text.replace("'", "''") + "'"


def _escape(character: str) -> str:
    return f"\\U{ord(character):08x}"


def _key(text: str, in_braces: bool, before_colon: str) -> str:
    key = quote(text, in_braces)
    return f"? {key}{before_colon}:" if len(key.encode()) > _LONGEST_KEY else f"{key}:"


def _method(method: MethodProfile) -> list[str]:
    lines = []
    if method.calls is not None:
        lines.append(f"calls: {_number(method.calls)}")
    if method.listed is not None:
        lines.append(f"exceptions: {'listed' if method.listed else 'estimated'}")
    if method.entries:
        lines += ["branches:", *("  " + line for entry in method.entries for line in write_entry(entry))]
    key = _key(method.name, False, "\n  ")
    return [f"  {key}" + ("" if lines else " {}"), *("    " + line for line in lines)]


def _facts(entry: ProfileEntry) -> Iterator[str]:
    yield f"when: {quote(entry.when)}" if entry.when is not None else f"line: {entry.line}"
    if entry.nth:
        yield f"nth: {entry.nth}"
    if entry.counts:
        yield f"counts: {{true: {_number(entry.counts.true)}, false: {_number(entry.counts.false)}}}"
    for key in ("probability", "iterations", "skipped"):
        if (value := getattr(entry, key)) is not None:
            yield f"{key}: {_amount(value)}"
    if entry.first_tests is not None:
        yield f"entries: {_number(entry.first_tests)}"
    if entry.cases:
        yield f"cases: {_shares(entry.cases)}"
        if entry.cases.total is not None and not _is_whole(entry.cases):
            yield f"of: {_number(entry.cases.total)}"
    if entry.throws:
        yield f"throws: {_shares(entry.throws)}"
        if entry.throws.total is not None:
            yield f"of: {_number(entry.throws.total)}{'+' * entry.throws.at_least}"
    if entry.cost is not None:
        yield f"cost: {_number(entry.cost)}"
    if entry.basis != Basis.PROFILE:
        yield f"basis: {entry.basis.name.lower()}"


def _is_whole(shares: Shares) -> bool:
    """Such `cases` are read as counts without `of`."""
    amounts = shares.amounts.values()
    return sum(amounts) == shares.total and all(amount == int(amount) for amount in amounts)


def _shares(shares: Shares) -> str:
    spell = _percent if shares.total is None else _number
    return (
        "{" + ", ".join(f"{_key(label, True, ' ')} {spell(amount)}" for label, amount in shares.amounts.items()) + "}"
    )


def _amount(value: Probability | Range | float) -> str:
    if isinstance(value, Range):
        return "unknown" if value == UNKNOWN else f"[{_percent(value.low)}, {_percent(value.high)}]"
    return _percent(value.true) if isinstance(value, Probability) else _number(value)


def _percent(probability: float) -> str:
    return f"{probability * 100:.15g}%"


def _number(number: float) -> str:
    return str(int(number)) if number == int(number) else repr(number)
