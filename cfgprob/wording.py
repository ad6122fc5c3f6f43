"""Numbers and foreign text as people should see them."""

import math
import re

from cfgprob.results import Decision, Statement

LONGEST_CODE = 56
MARKS = {"estimate": "~", "coverage": "?"}  # before a number that rests on a guess
_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def percent(probability: float) -> str:
    """Three digits; and 0% or 100% only if that is exact."""
    if probability in (0, 1):
        return f"{probability:.0%}"
    if probability >= 0.9995:
        return ">99.9%"
    if probability < 1e-5:
        return "<0.001%"
    return f"{probability * 100:.{3 if probability >= 0.001 else 2}g}%"


def amount(number: float) -> str:
    """Visits, or a cost."""
    if number == math.inf:
        return "endless"
    return f"{number:,.0f}" if 100 <= number < 999_999 else f"{number:.3g}"


def reach_of(statement: Statement) -> str:
    if statement.unseen_in:
        return f"0 of {statement.unseen_in:,}"
    return MARKS.get(statement.basis, "") + percent(statement.reach)


def plural(count: float, noun: str, ending: str = "s") -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else ending}"


def shorten(text: str, longest: int = 60) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def printable(text: str) -> str:
    """Source text and file names must not steer the terminal."""
    return _UNPRINTABLE.sub(lambda match: repr(match[0])[1:-1], text)


_TESTS = {None: "", "first": " at first", "later": " after a pass"}


_ELEMENTS = {
    (None, "true"): "has a next element",
    ("first", "true"): "is not empty",
    ("first", "false"): "is empty",
    ("later", "true"): "has another element",
    ("later", "false"): "has no more elements",
}


def say_decision(decision: Decision) -> str:
    """Such as `items.isEmpty() is false`."""
    code = shorten(decision.when, LONGEST_CODE)
    if decision.kind == "foreach":
        return f"{code} {_ELEMENTS[decision.test, decision.outcome]}"
    if decision.kind == "assert" and decision.outcome in ("on", "off"):
        return f"assertions are {decision.outcome}"
    return f"{code}{' ' if decision.kind == 'call' else ' is '}{decision.outcome}{_TESTS[decision.test]}"
