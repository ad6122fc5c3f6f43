"""Profile YAML to a `Profile`, with every value checked."""

from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from cfgprob.profiles.format.model import (
    UNKNOWN,
    Basis,
    Counts,
    MethodProfile,
    Probability,
    Profile,
    ProfileEntry,
    Range,
    Shares,
)
from cfgprob.profiles.format.yaml_nodes import Value, read_document

VERSION = 1
PROFILE_KEYS = ("version", "exceptions", "methods")
METHOD_KEYS = ("calls", "exceptions", "branches")
ENTRY_KEYS = (
    *("when", "nth", "line", "probability", "counts", "iterations", "skipped", "entries"),
    *("cases", "throws", "of", "cost", "basis"),
)
_OUTCOMES = ("probability", "counts", "iterations", "cases")
_ROUNDING = Decimal("1e-9")
_SLACK = 1 + 1e-13  # weighted counts are rounded


def read_profile(text: str, path: str) -> Profile:
    root = read_document(text, path)
    if not text.strip():
        raise root.error("this file is empty: record or export it again, or start one with `cfgprob profile init`")
    if not isinstance(root.content, dict):
        raise root.error("this is no profile, which starts with `version: 1`: `cfgprob profile init` writes one")
    version = next((value for key, value in root.content.items() if key.lower() == "version"), None)
    if version and version.whole("version", 1) != VERSION:
        raise version.error(f"this cfgprob reads profiles of version {VERSION}, not {version.content}: upgrade it")
    fields = root.fields("a profile", PROFILE_KEYS)
    methods = fields["methods"].pairs("`methods`") if "methods" in fields else {}
    return Profile(path, bool(_listed(fields)), [_method(name, value) for name, value in methods.items()])


def _listed(fields: dict[str, Value]) -> bool | None:
    value = fields.get("exceptions")
    return value.word("exceptions", ("listed", "estimated")) == "listed" if value else None


def _method(name: str, value: Value) -> MethodProfile:
    fields = value.fields("a method", METHOD_KEYS)
    calls = fields["calls"].number("calls") if "calls" in fields else None
    entries = [_entry(item) for item in fields["branches"].items("branches")] if "branches" in fields else []
    return MethodProfile(name, value.line, calls, _listed(fields), entries)


def _entry(value: Value) -> ProfileEntry:
    fields = value.fields("an entry", ENTRY_KEYS)
    _check_keys(value, fields)
    found: dict[str, Any] = {}
    for key, item in fields.items():
        if key == "when":
            found[key] = item.text(key)
        elif key == "counts":
            found[key] = _counts(item)
        elif key in ("nth", "line"):
            found[key] = item.whole(key, 1)
        elif key == "probability":
            found[key] = _probability(item)
        elif key == "skipped" and "counts" not in fields:
            found[key] = item.probability(key)
        elif key == "cases":
            found[key] = _cases(item, None if "throws" in fields else fields.get("of"))
        elif key == "throws":
            found[key] = _throws(item, fields.get("of"))
        elif key == "basis":
            found[key] = Basis[item.word(key, ("profile", "coverage", "estimate")).upper()]
        elif key == "entries":
            found["first_tests"] = item.number(key)
        elif key != "of":
            found[key] = item.number(key)
    entry = ProfileEntry(value.path, value.line, **found)
    if entry.skipped is not None:
        _check_skipped(entry, fields["skipped"])
    return entry


def _check_keys(value: Value, fields: dict[str, Value]) -> None:
    if ("when" in fields) == ("line" in fields):
        raise value.error("an entry needs either `when` (source text) or `line` to say which branch it means")
    given = [key for key in _OUTCOMES if key in fields]
    if len(given) > 1:
        raise fields[given[1]].error(f"`{given[0]}` and `{given[1]}` say the same thing: keep one")
    if not given and fields.keys().isdisjoint(("skipped", "throws", "cost")):
        raise value.error("this entry says nothing: add probability, counts, iterations, cases, throws or cost")
    for key, needed in (
        ("of", "cases" if "cases" in fields else "throws"),
        ("entries", "counts"),
        ("entries", "skipped"),
    ):
        if key in fields and needed not in fields:
            raise fields[key].error(f"`{key}` belongs beside `{needed}`: add that, or remove it")
    if "skipped" in fields and "cases" in fields:
        raise fields["skipped"].error("`skipped` is for a loop and `cases` for a switch: keep one")


def _check_skipped(entry: ProfileEntry, place: Value) -> None:
    if entry.counts and entry.first_tests is not None and not isinstance(entry.skipped, Probability | None):
        if entry.skipped > entry.counts.false:
            raise place.error("`skipped` counts some of the false tests, so it cannot be more than `false`")
        if not entry.skipped <= entry.first_tests <= (entry.skipped + entry.counts.true) * _SLACK:
            raise place.error("`entries` must be at least `skipped`, and at most `skipped` plus `true`")
    elif entry.iterations is not None and isinstance(entry.skipped, Probability):
        entered = entry.skipped.false
        if entry.iterations < entered * (1 - 1e-12) or (entry.iterations and not entered):
            raise place.error(
                f"a loop that is entered {entered:.4g} of the time cannot average {entry.iterations:g} passes: "
                "change `iterations` or `skipped`"
            )


def _probability(value: Value) -> Probability | Range:
    if isinstance(value.content, list):
        if len(value.content) != 2:
            raise value.error("a range is two probabilities with decimal points, such as [10%, 12.5%]")
        low, high = (end.probability("probability") for end in value.content)
        if low.true > high.true:
            raise value.error("the range runs downwards: put its low end first")
        return low if low == high else Range(low.true, high.true)
    return UNKNOWN if value.text("probability").lower() == "unknown" else value.probability("probability")


def _counts(value: Value) -> Counts:
    fields = value.fields("`counts`", ("true", "false"))
    if len(fields) < 2:
        raise value.error("`counts` needs both sides, as in {true: 40, false: 960}")
    return Counts(fields["true"].number("true"), fields["false"].number("false"))


def _outcomes(value: Value, name: str) -> dict[str, Value]:
    pairs = value.pairs(f"`{name}`")
    for label, amount in pairs.items():
        if amount.content == "":
            raise amount.error(f"`{label}` has no value. Between braces a comma ends a value: quote what holds one")
    return pairs


def _cases(value: Value, runs: Value | None) -> Shares:
    pairs = _outcomes(value, "cases")
    if not pairs:
        raise value.error("`cases` is empty: list some, as in {CARD: 70%, default: 30%}")
    if runs:
        return _counted(pairs, runs, "the sum of `cases`")
    if all(amount.text(label).replace("_", "").isdigit() for label, amount in pairs.items()):
        counts = {label: amount.number(label) for label, amount in pairs.items()}
        return Shares(counts, sum(counts.values()))
    return _probabilities(value, "cases", pairs)


def _throws(value: Value, runs: Value | None) -> Shares:
    pairs = _outcomes(value, "throws")
    if not runs:
        for label, amount in pairs.items():
            if amount.text(label).isdigit() and amount.number(label) > 1:
                raise amount.error(f"`{label}` is {amount.content}: add `%`, or say with `of` how many runs that is of")
        return _probabilities(value, "throws", pairs)
    if at_least := runs.text("of").endswith("+"):
        runs = replace(runs, content=runs.text("of").removesuffix("+"))
    return replace(_counted(pairs, runs, "how often it threw"), at_least=at_least)


def _counted(pairs: dict[str, Value], runs: Value, what: str) -> Shares:
    shares = Shares({label: amount.number(label) for label, amount in pairs.items()}, runs.number("of"))
    if sum(shares.amounts.values()) > runs.number("of") * _SLACK:
        raise runs.error(f"`of` is how often it ran, so it cannot be less than {what}")
    return shares


def _probabilities(value: Value, name: str, pairs: dict[str, Value]) -> Shares:
    shares = Shares({label: amount.probability(label).true for label, amount in pairs.items()})
    total = sum(amount.decimal(label, percent=True) for label, amount in pairs.items())
    if total > 1 + _ROUNDING:
        raise value.error(f"`{name}` add up to {float(total) * 100:.10g}%: lower them to at most 100%")
    return shares
