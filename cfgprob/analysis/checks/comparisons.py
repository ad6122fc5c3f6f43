"""Reads and tests the bounds of an expectation: `reach < 1%`, `visits <= 20`, or several with commas between.

Every rule compares its figures through this module, so that rounding in the last digits never decides a build.
"""

import math
import re

from msgspec import Struct

from cfgprob.frontends.problems import InputError

EXAMPLES = "`reach < 1%` or `visits <= 20`"
_NUMBER = r"(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?"  # such as 20, 1_000, 0.5, .5 or 1e-9
_BOUND = re.compile(
    rf"(?P<measure>reach|visits) ?(?P<sign><=|>=|==|<|>) ?(?P<digits>{_NUMBER}) ?(?P<percent>%?)",
    re.ASCII | re.IGNORECASE,
)
_ROUNDING = 1e-12  # Numbers that differ by less than this share count as equal, so that 0.1 + 0.2 is at most 30%.


class Bound(Struct, frozen=True):
    """One comparison, such as `reach < 1%`."""

    text: str  # with regular spacing, for messages
    measure: str  # "reach" or "visits"
    sign: str  # <, <=, ==, >= or >
    limit: float  # 0.01 for 1%

    def holds(self, value: float) -> bool:
        if math.isclose(value, self.limit, rel_tol=_ROUNDING):
            return self.sign in ("<=", "==", ">=")
        if value < self.limit:
            return self.sign in ("<", "<=")
        return self.sign in (">", ">=")


def exceeds(value: float, limit: float) -> bool:
    """Return whether a value is above a limit by more than rounding explains."""
    return value > limit and not math.isclose(value, limit, rel_tol=_ROUNDING)


def read_bounds(text: str, path: str, line: int) -> list[Bound]:
    """Read an expectation. `path` and `line` tell where it is written, for the error if it is malformed."""
    single_spaced = " ".join(text.split())
    return [_read_bound(each.strip(), text, path, line) for each in single_spaced.split(",")]


def _read_bound(text: str, whole_expectation: str, path: str, line: int) -> Bound:
    found = _BOUND.fullmatch(text)
    if not found:
        remedy = f"write one such as {EXAMPLES}, with a decimal point, and any remark after ` -- `"
        raise InputError(path, line, f"`{whole_expectation}` is no expectation: {remedy}")
    measure = found["measure"].lower()
    sign, digits, percent = found.group("sign", "digits", "percent")
    limit = float(digits.replace("_", ""))
    if percent:
        limit /= 100
    if measure == "visits" and percent:
        raise InputError(path, line, f"in `{text}`, visits are a number of times: leave out the %")
    if measure == "reach" and limit > 1:
        may_lack_percent = not percent and limit <= 100
        remedy = f"did you mean {digits}%?" if may_lack_percent else "lower it"
        raise InputError(path, line, f"in `{text}`, reach is between 0 and 1, or 0% and 100%: {remedy}")
    return Bound(f"{measure} {sign} {digits}{percent}", measure, sign, limit)
