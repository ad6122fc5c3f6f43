"""Puts numbers, decisions and quoted code into words, so that every report and the editor show them alike."""

import math
import re

from cfgprob.frontends.sites import UNCAUGHT
from cfgprob.results import Decision, Endings, Statement, ThrowingCall

LONGEST_CODE = 56  # the most characters of code in a decision, so that it fits on a line with its numbers
MARKS = {"estimate": "~", "coverage": "?"}  # by basis: the sign before a number that rests on a guess
APPROXIMATE = "≈"  # the sign before a reach that rests on evidence, but was not itself counted
WHY_APPROXIMATE = "Its reach was not counted, and may be off: the counts of branches cannot tell it."
NOT_RUN = "not run"  # stands in the place of reach in a method that the profile never saw called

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


def mark_of(basis: str, approximate: bool = False) -> str:
    """Return the signs that stand before a number. That of the basis comes first, as in `?≈`."""
    return MARKS.get(basis, "") + (APPROXIMATE if approximate else "")


def marked(probability: float, basis: str, approximate: bool = False) -> str:
    """Write a probability with its signs, as in `25%`, `~25%` or `≈25%`."""
    return mark_of(basis, approximate) + percent(probability)


def reach_of(statement: Statement, calls: float | None = None) -> str:
    """Write a statement's reach, as in `25%`, `~25%` for an estimate, or `0 of 1,000` if it was never seen to run.

    `calls` are those of its method. Reach is per call, so with no calls even a reach of 100% means `not run`.
    """
    if is_not_run(statement, calls):
        return NOT_RUN
    if statement.unseen_in:
        return f"0 of {statement.unseen_in:,}"
    return marked(statement.reach, statement.basis, statement.approximate)


def is_not_run(statement: Statement, calls: float | None) -> bool:
    """Tell whether a statement's numbers are for a call that never happened. Code that cannot run stays at 0%."""
    return calls == 0 and (statement.reach > 0 or statement.basis != "structure")


def share_thrown(endings: Endings) -> str:
    """Write the share of calls that end in an exception, as in `25%`, `at least 25%`, `~25%` or `unknown`."""
    if endings.throws is None:
        return "unknown"
    is_minimum = not endings.complete and endings.basis not in MARKS and endings.throws < 1
    return ("at least " if is_minimum else "") + marked(endings.throws, endings.basis)


def say_calls(calls: float | None, endings: Endings | None) -> list[str]:
    """Say what is known of a method's calls, as in `1,000 calls` and `25% end in an exception`. It may be nothing."""
    if calls == 0:
        return ["never ran"]
    parts = [plural(calls, "call")] if calls else []
    if not endings:
        return parts
    of_calls = "" if calls else " of calls"
    if endings.throws == 0 and endings.returns == 1 and calls and endings.basis not in MARKS:
        parts.append("all returned")
    elif endings.throws is not None:
        parts.append(f"{share_thrown(endings)}{of_calls} end in an exception")
    if endings.halts:
        parts.append(f"{marked(endings.halts, endings.basis)}{of_calls} end the program")
    return parts


def say_throws(call: ThrowingCall) -> str:
    """Say how often some code throws, as in `throws in 25% of calls` or `throws IOException in 2% of calls`."""
    return f"throws {name_types(call)}in {marked(call.reach, call.basis)} of calls"


def name_types(call: ThrowingCall) -> str:
    """Return the types that some code throws and a space, or nothing if the profile does not name them all."""
    if UNCAUGHT in call.types:
        return ""
    return " or ".join(name.rpartition(".")[2] for name in call.types) + " "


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
