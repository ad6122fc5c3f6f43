"""Reads a profile's YAML into a `Profile`, and checks every value.

Whatever is wrong in the file itself raises an `InputError` with its line. Whether the entries fit the Java source is
checked later, by `matching`. A new key goes into the lists below, `writing.py` and `profile.schema.json`.
"""

from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from cfgprob.profiles.format.model import (
    STATEMENT_COUNTS,
    UNKNOWN,
    Basis,
    Counts,
    MethodProfile,
    Probability,
    Profile,
    ProfileEntry,
    Range,
    Shares,
    StatementEntry,
)
from cfgprob.profiles.format.yaml_nodes import Value, read_document

VERSION = 1
PROFILE_KEYS = ("version", "exceptions", "methods")
METHOD_KEYS = ("calls", "exceptions", "branches", "statements")
ENTRY_KEYS = (
    *("when", "nth", "line", "probability", "counts", "iterations", "skipped", "entries"),
    *("cases", "throws", "of", "cost", "basis"),
)
STATEMENT_KEYS = ("statement", "nth", *STATEMENT_COUNTS.values())
_OUTCOME_KEYS = ("probability", "counts", "iterations", "cases")  # each says how a branch goes, so one is enough

_SUM_TOLERANCE = Decimal("1e-9")  # shares that were rounded may add up to a little more than 100%
_COUNT_MARGIN = 1 + 1e-13  # a weighted merge rounds its counts, so a sum of them may be a little too large
_PASSES_MARGIN = 1 - 1e-12  # `iterations` may be a rounding error below the share of runs that enter the loop


def read_profile(text: str, path: str) -> Profile:
    """Return the profile in this YAML text. `path` is used only in messages."""
    root = read_document(text, path)
    if not text.strip():
        raise root.error("this file is empty: record or export it again, or start one with `cfgprob profile init`")
    if not isinstance(root.content, dict):
        raise root.error("this is no profile, which starts with `version: 1`: `cfgprob profile init` writes one")
    # The version is checked first, as a later version may have keys that this one would call unknown.
    version = next((value for key, value in root.content.items() if key.lower() == "version"), None)
    if version and version.whole("version", 1) != VERSION:
        raise version.error(f"this cfgprob reads profiles of version {VERSION}, not {version.content}: upgrade it")
    fields = root.fields("a profile", PROFILE_KEYS)
    methods = fields["methods"].pairs("`methods`") if "methods" in fields else {}
    return Profile(path, bool(_read_listed(fields)), [_read_method(name, value) for name, value in methods.items()])


def _read_listed(fields: dict[str, Value]) -> bool | None:
    """Return whether `exceptions` is `listed`, or None if it is not given."""
    if "exceptions" not in fields:
        return None
    return fields["exceptions"].word("exceptions", ("listed", "estimated")) == "listed"


def _read_method(name: str, value: Value) -> MethodProfile:
    fields = value.fields("a method", METHOD_KEYS)
    calls = fields["calls"].number("calls") if "calls" in fields else None
    items = fields["branches"].items("branches") if "branches" in fields else []
    entries = [_read_entry(item) for item in items]
    items = fields["statements"].items("statements") if "statements" in fields else []
    if items and calls is None:
        raise fields["statements"].error("`statements` are counted per call: add the method's `calls`")
    statements = [_read_statement(item, calls or 0) for item in items]
    return MethodProfile(name, value.line, calls, _read_listed(fields), entries, statements)


def _read_statement(value: Value, calls: float) -> StatementEntry:
    fields = value.fields("a statement's entry", STATEMENT_KEYS)
    if "statement" not in fields:
        raise value.error("this entry needs `statement` (source text) to say which statement it means")
    for key, needed in (("reached", "starts"), ("of", "starts"), ("missed", "skipped"), ("skipped", "missed")):
        if key in fields and needed not in fields:
            raise fields[key].error(f"`{key}` belongs beside `{needed}`: add that, or remove it")
    if fields.keys().isdisjoint(("reached", "of", "missed")):
        raise value.error("this entry says too little: give `starts`, and in how many calls it was `reached`")

    counts = {key: fields[key].number(key) for key in STATEMENT_COUNTS.values() if key in fields}
    limits = {"calls": calls, **counts}
    for key, limit in (("reached", "starts"), ("reached", "calls"), ("missed", "skipped"), ("of", "calls")):
        if key in counts and counts[key] > limits[limit] * _COUNT_MARGIN:
            raise fields[key].error(f"`{key}` counts calls, so it cannot be more than `{limit}`")
    if counts.get("starts") and counts.get("reached") == 0:
        raise fields["reached"].error("a statement that has `starts` was reached in some call: raise `reached`")
    nth = fields["nth"].whole("nth", 1) if "nth" in fields else None
    numbers = {field: counts.get(key) for field, key in STATEMENT_COUNTS.items()}
    return StatementEntry(value.path, value.line, fields["statement"].text("statement"), nth, **numbers)


def _read_entry(value: Value) -> ProfileEntry:
    fields = value.fields("an entry", ENTRY_KEYS)
    _check_keys(value, fields)
    arguments: dict[str, Any] = {}
    for key, item in fields.items():
        if key == "when":
            arguments[key] = item.text(key)
        elif key == "counts":
            arguments[key] = _read_counts(item)
        elif key in ("nth", "line"):
            arguments[key] = item.whole(key, 1)
        elif key == "probability":
            arguments[key] = _read_probability_or_range(item)
        elif key == "skipped":
            arguments[key] = item.number(key) if "counts" in fields else item.probability(key)
        elif key == "cases":
            runs = None if "throws" in fields else fields.get("of")  # Beside both, `of` belongs to `throws`.
            arguments[key] = _read_cases(item, runs)
        elif key == "throws":
            arguments[key] = _read_throws(item, fields.get("of"))
        elif key == "basis":
            arguments[key] = Basis[item.word(key, ("profile", "coverage", "estimate")).upper()]
        elif key == "entries":
            arguments["first_tests"] = item.number(key)
        elif key in ("iterations", "cost"):
            arguments[key] = item.number(key)
    entry = ProfileEntry(value.path, value.line, **arguments)
    if entry.skipped is not None:
        _check_skipped(entry, fields["skipped"])
    return entry


def _check_keys(value: Value, fields: dict[str, Value]) -> None:
    """Refuse an entry whose keys do not make sense together."""
    if ("when" in fields) == ("line" in fields):
        raise value.error("an entry needs either `when` (source text) or `line` to say which branch it means")
    given = [key for key in _OUTCOME_KEYS if key in fields]
    if len(given) > 1:
        raise fields[given[1]].error(f"`{given[0]}` and `{given[1]}` say the same thing: keep one")
    if not given and fields.keys().isdisjoint(("skipped", "throws", "cost")):
        raise value.error("this entry says nothing: add probability, counts, iterations, cases, throws or cost")
    counted_key = "cases" if "cases" in fields else "throws"
    for key, needed in (("of", counted_key), ("entries", "counts"), ("entries", "skipped")):
        if key in fields and needed not in fields:
            raise fields[key].error(f"`{key}` belongs beside `{needed}`: add that, or remove it")
    if "skipped" in fields and "cases" in fields:
        raise fields["skipped"].error("`skipped` is for a loop and `cases` for a switch: keep one")


def _check_skipped(entry: ProfileEntry, written: Value) -> None:
    """Refuse a `skipped` that contradicts the entry's other numbers."""
    skipped = entry.skipped_count
    if entry.counts and entry.first_tests is not None and skipped is not None:
        if skipped > entry.counts.false:
            raise written.error("`skipped` counts some of the false tests, so it cannot be more than `false`")
        if not skipped <= entry.first_tests <= (skipped + entry.counts.true) * _COUNT_MARGIN:
            raise written.error("`entries` must be at least `skipped`, and at most `skipped` plus `true`")
    elif entry.iterations is not None and isinstance(entry.skipped, Probability):
        entered = entry.skipped.false
        too_few = entry.iterations < entered * _PASSES_MARGIN  # Each run that enters the loop makes at least one pass.
        never_entered = entry.iterations > 0 and entered == 0
        if too_few or never_entered:
            raise written.error(
                f"a loop that is entered {entered:.4g} of the time cannot average {entry.iterations:g} passes: "
                "change `iterations` or `skipped`"
            )


def _read_probability_or_range(value: Value) -> Probability | Range:
    if isinstance(value.content, list):
        if len(value.content) != 2:
            raise value.error("a range is two probabilities with decimal points, such as [10%, 12.5%]")
        low, high = (end.probability("probability") for end in value.content)
        if low.true > high.true:
            raise value.error("the range runs downwards: put its low end first")
        return low if low == high else Range(low.true, high.true)
    if value.text("probability").lower() == "unknown":
        return UNKNOWN
    return value.probability("probability")


def _read_counts(value: Value) -> Counts:
    fields = value.fields("`counts`", ("true", "false"))
    if len(fields) < 2:
        raise value.error("`counts` needs both sides, as in {true: 40, false: 960}")
    return Counts(fields["true"].number("true"), fields["false"].number("false"))


def _read_outcomes(value: Value, name: str) -> dict[str, Value]:
    """Return the amounts under `cases` or `throws`, by label or exception type."""
    outcomes = value.pairs(f"`{name}`")
    for label, amount in outcomes.items():
        if amount.content == "":
            raise amount.error(f"`{label}` has no value. Between braces a comma ends a value: quote what holds one")
    return outcomes


def _read_cases(value: Value, runs: Value | None) -> Shares:
    """Read `cases`. They are counts if `of` gives the `runs` or if all are whole, and otherwise probabilities."""
    outcomes = _read_outcomes(value, "cases")
    if not outcomes:
        raise value.error("`cases` is empty: list some, as in {CARD: 70%, default: 30%}")
    if runs:
        return _shares_from_counts(outcomes, runs, "the sum of `cases`")
    if all(amount.text(label).replace("_", "").isdigit() for label, amount in outcomes.items()):
        counts = {label: amount.number(label) for label, amount in outcomes.items()}
        return Shares(counts, sum(counts.values()))
    return _shares_from_probabilities(value, "cases", outcomes)


def _read_throws(value: Value, runs: Value | None) -> Shares:
    """Read `throws`. They are counts if `of` gives the `runs`, and otherwise probabilities."""
    outcomes = _read_outcomes(value, "throws")
    if not runs:
        for label, amount in outcomes.items():
            if amount.text(label).isdigit() and amount.number(label) > 1:
                raise amount.error(f"`{label}` is {amount.content}: add `%`, or say with `of` how many runs that is of")
        return _shares_from_probabilities(value, "throws", outcomes)
    written_runs = runs.text("of")
    at_least = written_runs.endswith("+")
    if at_least:
        runs = replace(runs, content=written_runs.removesuffix("+"))
    return replace(_shares_from_counts(outcomes, runs, "how often it threw"), at_least=at_least)


def _shares_from_counts(outcomes: dict[str, Value], runs: Value, sum_in_words: str) -> Shares:
    counts = {label: amount.number(label) for label, amount in outcomes.items()}
    total = runs.number("of")
    if sum(counts.values()) > total * _COUNT_MARGIN:
        raise runs.error(f"`of` is how often it ran, so it cannot be less than {sum_in_words}")
    return Shares(counts, total)


def _shares_from_probabilities(value: Value, name: str, outcomes: dict[str, Value]) -> Shares:
    probabilities = {label: amount.probability(label).true for label, amount in outcomes.items()}
    total = sum(amount.decimal(label, percent=True) for label, amount in outcomes.items())
    if total > 1 + _SUM_TOLERANCE:
        raise value.error(f"`{name}` add up to {float(total) * 100:.10g}%: lower them to at most 100%")
    return Shares(probabilities)
