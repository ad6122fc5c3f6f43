"""The language of expectations: `reach < 1%`, `visits <= 20`, or several with commas between."""

import math
import re

from msgspec import Struct

from cfgprob.frontends.problems import InputError

EXAMPLES = "`reach < 1%` or `visits <= 20`"
_NUMBER = r"(?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_BOUND = re.compile(rf"(reach|visits) ?(<=|>=|==|<|>) ?({_NUMBER}) ?(%?)", re.ASCII | re.IGNORECASE).fullmatch
_ROUNDING = 1e-12  # relative. Numbers as close as this are equal, so that 0.1 + 0.2 is at most 30%.


class Bound(Struct, frozen=True):
    text: str
    measure: str
    sign: str
    limit: float

    def holds(self, value: float) -> bool:
        if math.isclose(value, self.limit, rel_tol=_ROUNDING):
            return "=" in self.sign
        return ("<" if value < self.limit else ">") in self.sign


def exceeds(value: float, limit: float) -> bool:
    return value > limit and not math.isclose(value, limit, rel_tol=_ROUNDING)


def read_bounds(text: str, path: str, line: int) -> list[Bound]:
    return [_read_bound(each.strip(), text, path, line) for each in " ".join(text.split()).split(",")]


def _read_bound(text: str, whole: str, path: str, line: int) -> Bound:
    if not (found := _BOUND(text)):
        remedy = f"write one such as {EXAMPLES}, with a decimal point, and any remark after ` -- `"
        raise InputError(path, line, f"`{whole}` is no expectation: {remedy}")
    measure, sign, digits, percent = found[1].lower(), found[2], found[3], found[4]
    limit = float(digits.replace("_", "")) / (100 if percent else 1)
    if measure == "visits" and percent:
        raise InputError(path, line, f"in `{text}`, visits are a number of times: leave out the %")
    if measure == "reach" and limit > 1:
        remedy = f"did you mean {digits}%?" if not percent and limit <= 100 else "lower it"
        raise InputError(path, line, f"in `{text}`, reach is between 0 and 1, or 0% and 100%: {remedy}")
    return Bound(f"{measure} {sign} {digits}{percent}", measure, sign, limit)
