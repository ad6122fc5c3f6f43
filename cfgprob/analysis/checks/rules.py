"""The rules, and their settings under `rules` in cfgprob.yaml. docs/check.md has the keys."""

from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from cfgprob.analysis.checks.comparisons import Bound, read_bounds
from cfgprob.analysis.checks.findings import LEVELS

if TYPE_CHECKING:
    from cfgprob.profiles.format.yaml_nodes import Value

OFF = "off"
GUESSES = ("coverage", "estimate")  # the bases that are not measured


class Setting(Struct, frozen=True):
    level: str
    estimates: str = OFF  # the level of a finding that rests on a guess
    limit: float | None = None  # `above` or `below`
    calls: float = 0  # a method with fewer recorded calls is not judged

    def level_for(self, basis: str) -> str | None:
        level = self.estimates if basis in GUESSES and self.level != OFF else self.level
        return None if level == OFF else level


class Rule(NamedTuple):
    title: str
    description: str
    remedy: str
    default: Setting
    keys: tuple[str, ...] = ()  # besides `level`


RULES = {
    "expectation": Rule(
        "An expectation does not hold",
        "A statement's reach or visits are outside a bound that a comment or cfgprob.yaml states.",
        "See what decides it with `cfgprob reach FILE:LINE`. Then change the code, the profile or the expectation.",
        Setting("error"),
        ("methods",),
    ),
    "untested": Rule(
        "Likely but untested",
        "The profile says that this code runs often, and the coverage report says that no test ran it.",
        "Write a test that reaches it. `cfgprob reach FILE:LINE` shows the likeliest way there.",
        Setting("warning", limit=0.1, calls=100),
        ("above", "calls", "estimates"),
    ),
    "weighted-coverage": Rule(
        "Coverage weighted by use is too low",
        "Of the lines that run, each counted as often as calls reach it, too few are run by a test.",
        "Test the code that the `untested` rule reports, likeliest first.",
        Setting("error"),
        ("below", "estimates"),
    ),
    "likely-throw": Rule(
        "A likely throw",
        "A large share of a method's calls reach this `throw`, so the exception is not exceptional.",
        "Return a value for the common case, or correct the callers that cause it.",
        Setting("warning", limit=0.1, calls=100),
        ("above", "calls", "estimates"),
    ),
    "likely-null": Rule(
        "A likely null dereference",
        "A local variable or parameter can be null where it is dereferenced.",
        "Test for null first, or give the variable a value on every path. `cfgprob null FILE` shows the path.",
        Setting("warning", limit=0.001, calls=100),
        ("above", "calls", "estimates"),
    ),
    "unreachable": Rule(
        "A statement cannot be reached",
        "No path leads to this statement, whichever way the branches go.",
        "Remove it, or move it before whatever ends the path.",
        Setting("warning"),
    ),
    "stale-profile": Rule(
        "The profile is stale",
        "An entry of a profile no longer fits the source, so an estimate takes its place.",
        "Record the profile again with `cfgprob record`, or correct the entry.",
        Setting("warning"),
    ),
    "changed-reach": Rule(
        "A statement became more or less likely",
        "A statement's reach differs from what it was at the base revision.",
        "Check that the change is meant. `cfgprob reach FILE:LINE` shows what decides it now.",
        Setting("note", estimates="note", limit=0.01),
        ("above", "estimates"),
    ),
}


class Expectation(Struct, frozen=True):
    """One that the configuration states, on its line `at`."""

    at: int
    method: str
    statement: str
    nth: int | None
    bounds: list[Bound]


class Rules(Struct, frozen=True):
    settings: dict[str, Setting] = field(default_factory=lambda: {name: it.default for name, it in RULES.items()})
    expectations: list[Expectation] = []
    path: str = ""  # of the configuration
    lines: dict[str, int] = {}  # where it sets each rule

    def is_on(self, name: str) -> bool:
        return self.settings[name].level != OFF

    def changed(self, name: str, **values: object) -> "Rules":
        return replace(self, settings={**self.settings, name: replace(self.settings[name], **values)})


def read_rules(value: "Value | None") -> Rules:
    """From `Configuration.rules`."""
    if value is None:
        return Rules()
    rules = Rules(path=value.path)
    for name, written in value.fields("`rules`", RULES).items():
        rule = RULES[name]
        is_short = isinstance(written.content, str)
        fields = {"level": written} if is_short else written.fields(f"`{name}`", ("level", *rule.keys))
        rules.settings[name], rules.lines[name] = _read_setting(name, fields), written.line
        if name == "weighted-coverage" and rules.is_on(name) and "below" not in fields:
            raise written.error("`weighted-coverage` needs a threshold, as in `weighted-coverage: {below: 80%}`")
        for method, listed in fields["methods"].pairs("`methods`").items() if "methods" in fields else ():
            rules.expectations.extend(_read_expectation(method, each) for each in listed.items(method))
    return rules


def _read_setting(name: str, fields: "dict[str, Value]") -> Setting:
    setting = RULES[name].default
    for key, value in fields.items():
        if key in ("level", "estimates"):
            setting = replace(setting, **{key: value.word(name if key == "level" else key, (*LEVELS, OFF))})
        elif key in ("above", "below"):
            setting = replace(setting, limit=value.probability(key).true)
        elif key == "calls":
            setting = replace(setting, calls=value.number(key))
    return setting


def _read_expectation(method: str, value: "Value") -> Expectation:
    fields = value.fields("an expectation", ("statement", "nth", "expect"))
    if "statement" not in fields or "expect" not in fields:
        raise value.error("an expectation needs `statement`, with how it begins, and `expect`, such as `reach < 1%`")
    bounds = read_bounds(fields["expect"].text("expect"), value.path, fields["expect"].line)
    nth = fields["nth"].whole("nth", 1) if "nth" in fields else None
    return Expectation(value.line, method, fields["statement"].text("statement"), nth, bounds)
