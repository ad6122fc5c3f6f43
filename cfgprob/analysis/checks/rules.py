"""Lists the rules, and reads their settings from under `rules` in cfgprob.yaml. docs/check.md describes the keys."""

from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from cfgprob.analysis.checks.comparisons import Bound, read_bounds
from cfgprob.analysis.checks.findings import LEVELS

if TYPE_CHECKING:
    from cfgprob.profiles.format.yaml_nodes import Value

OFF = "off"  # stands in the place of a severity, to say that nothing is reported
GUESSES = ("coverage", "estimate")  # the bases of figures that were not measured


class Setting(Struct, frozen=True):
    """How one rule is set. The fields are named after the YAML keys."""

    level: str  # the severity of its findings, or `OFF`
    estimates: str = OFF  # the severity of a finding that rests on a guess
    limit: float | None = None  # the threshold, which is written as `above` or `below`
    calls: float = 0  # a method with fewer recorded calls is not judged

    def severity_for(self, basis: str) -> str | None:
        """Return the severity of a finding whose figure has this basis, or None if it is not to be reported."""
        if self.level == OFF:
            return None
        severity = self.estimates if basis in GUESSES else self.level
        return None if severity == OFF else severity


class Rule(NamedTuple):
    """What is fixed about a rule. CI services show its three texts beside its findings."""

    title: str
    description: str
    remedy: str
    default: Setting  # what holds unless cfgprob.yaml changes it
    keys: tuple[str, ...] = ()  # the YAML keys that it takes besides `level`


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
        "A large share of a method's calls throw here, by a `throw` or in a call, so the exception is not exceptional.",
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


class ConfiguredExpectation(Struct, frozen=True):
    """An expectation as cfgprob.yaml states it, before its statement has been found."""

    line: int  # in cfgprob.yaml
    method: str  # named as in a profile
    statement: str  # how the statement begins
    nth: int | None  # which of the statements that begin with that text, from 1
    bounds: list[Bound]


def _default_settings() -> dict[str, Setting]:
    return {name: rule.default for name, rule in RULES.items()}


class Rules(Struct, frozen=True):
    """The rules as one project has set them."""

    settings: dict[str, Setting] = field(default_factory=_default_settings)  # of every rule, by its name
    expectations: list[ConfiguredExpectation] = []
    path: str = ""  # of the configuration
    lines: dict[str, int] = {}  # for each rule that the configuration sets, the line on which it does

    def is_on(self, name: str) -> bool:
        return self.settings[name].level != OFF


def read_rules(value: "Value | None") -> Rules:
    """Read `Configuration.rules`, which is None if the configuration sets no rule."""
    if value is None:
        return Rules()
    rules = Rules(path=value.path)
    for name, written in value.fields("`rules`", RULES).items():
        if isinstance(written.content, str):  # `unreachable: error` is short for `unreachable: {level: error}`.
            fields = {"level": written}
        else:
            fields = written.fields(f"`{name}`", ("level", *RULES[name].keys))
        rules.settings[name] = _read_setting(name, fields)
        rules.lines[name] = written.line
        if name == "weighted-coverage" and rules.is_on(name) and "below" not in fields:
            raise written.error("`weighted-coverage` needs a threshold, as in `weighted-coverage: {below: 80%}`")
        if "methods" in fields:
            for method, listed in fields["methods"].pairs("`methods`").items():
                rules.expectations.extend(_read_expectation(method, each) for each in listed.items(method))
    return rules


def _read_setting(name: str, fields: "dict[str, Value]") -> Setting:
    """Return a rule's default setting, changed by the keys that are given."""
    setting = RULES[name].default
    severities = (*LEVELS, OFF)
    for key, value in fields.items():
        if key == "level":
            setting = replace(setting, level=value.word(name, severities))
        elif key == "estimates":
            setting = replace(setting, estimates=value.word(key, severities))
        elif key in ("above", "below"):
            setting = replace(setting, limit=value.probability(key).true)
        elif key == "calls":
            setting = replace(setting, calls=value.number(key))
    return setting


def _read_expectation(method: str, value: "Value") -> ConfiguredExpectation:
    fields = value.fields("an expectation", ("statement", "nth", "expect"))
    if "statement" not in fields or "expect" not in fields:
        raise value.error("an expectation needs `statement`, with how it begins, and `expect`, such as `reach < 1%`")
    bounds = read_bounds(fields["expect"].text("expect"), value.path, fields["expect"].line)
    nth = fields["nth"].whole("nth", 1) if "nth" in fields else None
    return ConfiguredExpectation(value.line, method, fields["statement"].text("statement"), nth, bounds)
