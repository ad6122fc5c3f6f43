"""Reads the numbers in model files, and says how far rounding may have moved them. Errors name their line."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from cfgprob.solver.errors import FormatError

MOST_DIGITS = 18  # A longer whole number counts nothing that fits in memory, and may not fit in 64 bits.
LEAST_PRECISION = 6  # C++ streams and printf write this many digits. With fewer, rounding looks like a mistake.
LONGEST_QUOTE = 40  # An error message quotes at most this many characters of a line.
NO_INTERVALS = "the model has intervals; only plain probabilities can be solved. Put one number in place of each"

_IN_PARENTHESES = re.compile(r"\(([-\d./]+)\)")  # A parametric model may write a constant as (1)/(3).


def read_whole(line: int, text: str) -> int:
    if not text.isdecimal() or len(text) > MOST_DIGITS:
        raise FormatError(line, f"expected a whole number that is not negative, not {quote(text)}")
    return int(text)


def read_real(line: int, text: str) -> float:
    """Read a finite number, which may be a decimal or a fraction."""
    try:
        value = float(Fraction(_IN_PARENTHESES.sub(r"\1", text))) if "/" in text else float(text)
    except (ArithmeticError, ValueError):
        value = math.nan
    if math.isfinite(value):
        return value
    if text.lstrip().startswith("["):
        raise FormatError(line, NO_INTERVALS)
    raise FormatError(line, f"expected a number such as 0.25 or 1/4, not {quote(text.strip())}")


def rounding_of(text: str) -> float:
    """Return how far the number that was meant may be from this one: half a unit of its last digit.

    That is 5e-7 for 0.166667, and 5e-11 for 0.1666666667. Writers drop zeros at the end, so 0.5 counts as 0.500000.
    """
    if "/" in text:  # A fraction is exact.
        return 0.0
    try:
        number = Decimal(text)
    except ArithmeticError:  # Its exponent is absurd.
        return 0.0
    last_digit = min(int(number.as_tuple().exponent), -LEAST_PRECISION)
    if "e" in text.lower():  # In 1e-05, the digits count from the 1 and not from the decimal point.
        last_digit = min(last_digit, number.adjusted() + 1 - LEAST_PRECISION)
    return 10.0**last_digit / 2


def quote(text: str) -> str:
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "…"
    return repr(text)
