"""Writes a `Profile` as YAML text, which `reading.py` reads back.

People edit profiles and keep them under version control. So the text is laid out here, not by a YAML library: it has
one fact a line, keeps the order of the entries, and uses quotes only where YAML needs them.
"""

import json
import re
from collections.abc import Iterator

from cfgprob.profiles.format.model import (
    STATEMENT_COUNTS,
    UNKNOWN,
    Basis,
    MethodProfile,
    Probability,
    Profile,
    ProfileEntry,
    Range,
    Shares,
    StatementEntry,
)
from cfgprob.profiles.format.reading import VERSION

# Text that YAML takes without quotes: it starts with a letter, a digit or `(`, and holds neither `: ` nor ` #`.
_is_plain = re.compile(r"[\w(](?:[^:#]|:(?=\S)|(?<=\S)#)*").fullmatch
# Between braces, commas and brackets have a meaning too, so only names and numbers go without quotes.
_is_plain_in_braces = re.compile(r"-?\w[\w. ]*").fullmatch
_LONGEST_KEY = 900  # YAML ends an ordinary key at 1,024 characters


def write_profile(profile: Profile, comment: str = "") -> str:
    """Return the text of a profile file, with the comment at its top."""
    lines = [f"# {line}".rstrip() for line in comment.splitlines()]
    lines.append(f"version: {VERSION}")
    if profile.listed:
        lines.append("exceptions: listed")
    lines.append("methods:" if profile.methods else "methods: {}")
    for method in profile.methods:
        lines += _write_method(method)
    return "\n".join(lines) + "\n"


def write_entry(entry: ProfileEntry) -> list[str]:
    """Return the lines of one item of `branches`. The caller indents them."""
    first, *rest = _write_fields(entry)
    return [f"- {first}", *(f"  {line}" for line in rest)]


def quote(text: str, in_braces: bool = False) -> str:
    """Return text as a YAML value that reads back unchanged, in quotes only if it needs them."""
    may_be_log_command = text.count("#") > 1 and "[" in text  # On standard output, `##[` is given an escape.
    if may_be_log_command or not text.isprintable():  # Only double quotes allow escapes. A JSON string is valid YAML.
        return "".join(map(_escape_if_unprintable, json.dumps(text, ensure_ascii=False)))
    is_plain = _is_plain_in_braces if in_braces else _is_plain
    if is_plain(text) and text == text.strip():
        return text
    return "'" + text.replace("'", "''") + "'"


def _escape_if_unprintable(character: str) -> str:
    return character if character.isprintable() else f"\\U{ord(character):08x}"


def _write_key(text: str, in_braces: bool) -> str:
    """Return a method's name, or a label between braces, as a key with its colon."""
    key = quote(text, in_braces)
    if len(key.encode()) <= _LONGEST_KEY:
        return f"{key}:"
    # A key that is announced by `?` may have any length. Outside braces, its colon goes on the next line.
    return f"? {key} :" if in_braces else f"? {key}\n  :"


def _write_method(method: MethodProfile) -> list[str]:
    body = []
    if method.calls is not None:
        body.append(f"calls: {_write_number(method.calls)}")
    if method.listed is not None:
        body.append("exceptions: listed" if method.listed else "exceptions: estimated")
    if method.entries:
        body.append("branches:")
        for entry in method.entries:
            body += [f"  {line}" for line in write_entry(entry)]
    if method.statements:
        body.append("statements:")
        for counted in method.statements:
            body += [f"  {line}" for line in _write_statement(counted)]
    key = _write_key(method.name, in_braces=False)
    if not body:
        return [f"  {key} {{}}"]
    return [f"  {key}", *(f"    {line}" for line in body)]


def _write_statement(entry: StatementEntry) -> Iterator[str]:
    yield f"- statement: {quote(entry.statement)}"
    if entry.nth:
        yield f"  nth: {entry.nth}"
    for field, key in STATEMENT_COUNTS.items():
        count = getattr(entry, field)
        if count is not None:
            yield f"  {key}: {_write_number(count)}"


def _write_fields(entry: ProfileEntry) -> Iterator[str]:
    """Yield a `key: value` line for each field that the entry has."""
    if entry.when is not None:
        yield f"when: {quote(entry.when)}"
    else:
        yield f"line: {entry.line}"
    if entry.nth:
        yield f"nth: {entry.nth}"
    if entry.counts:
        yield f"counts: {{true: {_write_number(entry.counts.true)}, false: {_write_number(entry.counts.false)}}}"
    if entry.probability is not None:
        yield f"probability: {_write_amount(entry.probability)}"
    if entry.iterations is not None:
        yield f"iterations: {_write_number(entry.iterations)}"
    if entry.skipped is not None:
        yield f"skipped: {_write_amount(entry.skipped)}"
    if entry.first_tests is not None:
        yield f"entries: {_write_number(entry.first_tests)}"
    if entry.cases:
        yield f"cases: {_write_shares(entry.cases)}"
        if entry.cases.total is not None and not _total_is_implied(entry.cases):
            yield f"of: {_write_number(entry.cases.total)}"
    if entry.throws:
        yield f"throws: {_write_shares(entry.throws)}"
        if entry.throws.total is not None:
            plus = "+" if entry.throws.at_least else ""
            yield f"of: {_write_number(entry.throws.total)}{plus}"
    if entry.cost is not None:
        yield f"cost: {_write_number(entry.cost)}"
    if entry.basis != Basis.PROFILE:
        yield f"basis: {entry.basis.name.lower()}"


def _total_is_implied(cases: Shares) -> bool:
    """Return whether `of` can be left out: the reader takes whole numbers as counts, and their sum as the total."""
    amounts = cases.amounts.values()
    return sum(amounts) == cases.total and all(amount == int(amount) for amount in amounts)


def _write_shares(shares: Shares) -> str:
    write = _write_percent if shares.total is None else _write_number
    pairs = [f"{_write_key(label, in_braces=True)} {write(amount)}" for label, amount in shares.amounts.items()]
    return "{" + ", ".join(pairs) + "}"


def _write_amount(value: Probability | Range | float) -> str:
    if value == UNKNOWN:
        return "unknown"
    if isinstance(value, Range):
        return f"[{_write_percent(value.low)}, {_write_percent(value.high)}]"
    if isinstance(value, Probability):
        return _write_percent(value.true)
    return _write_number(value)


def _write_percent(probability: float) -> str:
    return f"{probability * 100:.15g}%"  # 15 digits hide the rounding error of the multiplication


def _write_number(number: float) -> str:
    return str(int(number)) if number == int(number) else repr(number)
