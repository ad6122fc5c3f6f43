"""Puts numbers, decisions and quoted code into words, so that every report and the editor show them alike."""

import math
import re

from cfgprob.results import Decision, Statement

LONGEST_CODE = 56  # the most characters of code in a decision, so that it fits on a line with its numbers
MARKS = {"estimate": "~", "coverage": "?"}  # by basis: the sign before a number that rests on a guess

# Control characters other than the tab, line separators, marks that turn the text's direction, and lone surrogates.
_UNPRINTABLE = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")

# What follows a decision, by which test of a loop it is about.
_TEST_SUFFIXES = {None: "", "first": " at first", "later": " after a pass"}

# A for-each loop has no condition in the source, so its outcomes get words of their own, by test and outcome.
_FOREACH_OUTCOMES = {
    (None, "true"): "has a next element",
    ("first", "true"): "is not empty",
    ("first", "false"): "is empty",
    ("later", "true"): "has another element",
    ("later", "false"): "has no more elements",
}


def percent(probability: float) -> str:
    """Write a probability with up to three digits, as in `4.96%`. Only exactly 0 and 1 become `0%` and `100%`."""
    if probability in (0, 1):
        return f"{probability:.0%}"
    if probability >= 0.9995:  # It would be rounded to 100%.
        return ">99.9%"
    if probability < 1e-5:
        return "<0.001%"
    digits = 3 if probability >= 0.001 else 2
    return f"{probability * 100:.{digits}g}%"


def amount(number: float) -> str:
    """Write a number of visits or a cost, as in `0.25`, `1,200`, `3e+09` or `endless`."""
    if number == math.inf:
        return "endless"
    if 100 <= number < 999_999:
        return f"{number:,.0f}"
    return f"{number:.3g}"


def reach_of(statement: Statement) -> str:
    """Write a statement's reach, as in `25%`, `~25%` for an estimate, or `0 of 1,000` if it was never seen to run."""
    if statement.unseen_in:
        return f"0 of {statement.unseen_in:,}"
    return MARKS.get(statement.basis, "") + percent(statement.reach)


def plural(count: float, noun: str, ending: str = "s") -> str:
    """Write a count with its noun, as in `1 file` or `1,200 files`."""
    word = noun if count == 1 else noun + ending
    return f"{count:,.0f} {word}"


def shorten(text: str, longest: int = 60) -> str:
    return text if len(text) <= longest else text[: longest - len("...")] + "..."


def printable(text: str) -> str:
    """Replace control characters by their escapes, so that source text and file names cannot steer the terminal."""
    return _UNPRINTABLE.sub(lambda match: repr(match[0])[1:-1], text)


def say_decision(decision: Decision) -> str:
    """Write a decision as a clause, such as `items.isEmpty() is false` or `pay() throws Declined`."""
    code = shorten(decision.when, LONGEST_CODE)
    if decision.kind == "foreach":
        return f"{code} {_FOREACH_OUTCOMES[decision.test, decision.outcome]}"
    if decision.kind == "assert" and decision.outcome in ("on", "off"):
        return f"assertions are {decision.outcome}"
    suffix = _TEST_SUFFIXES[decision.test]
    if decision.kind == "call":  # Its outcome is a verb already.
        return f"{code} {decision.outcome}{suffix}"
    return f"{code} is {decision.outcome}{suffix}"
