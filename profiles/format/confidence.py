"""Turns counts into a range for the true probability, for the bounds that `--confidence` asks for.

A branch that was true in 1 of 10 runs has a counted probability of 10%, but so few runs prove little. At 95%
confidence its true probability is between 1.8% and 40.4%. With 100 of 1,000 runs, that narrows to 8.3% to 12.0%.
"""

import math
from functools import cache

from cfgprob.frontends.problems import error_without_file
from cfgprob.profiles.format.model import UNKNOWN, Range


def read_confidence(written: str | float) -> float:
    """Return the confidence that a user wrote as `95%` or `0.95`."""
    text = str(written).strip()
    try:
        confidence = float(text.removesuffix("%"))
    except ValueError:
        confidence = math.nan  # which is refused below
    if text.endswith("%"):
        confidence /= 100
    if not 0 < confidence < 1:
        raise error_without_file(f"the confidence is {text}, but must be between 0 and 1: write it as 95% or 0.95")
    return confidence


def score_interval(seen: float, runs: float, confidence: float) -> Range:
    """Return the range for the probability of an outcome that was `seen` so often in so many `runs`.

    This is Wilson's two-sided score interval, whose ends are the roots of a quadratic equation. The usual formula for
    the low end subtracts two nearly equal numbers when few were seen. So it is found from the roots' product instead.
    """
    if runs <= 0:
        return UNKNOWN
    seen = min(seen, runs)
    z_squared = _z_score(confidence) ** 2
    variance = seen * ((runs - seen) / runs)
    high_numerator = seen + z_squared / 2 + math.sqrt(z_squared * (variance + z_squared / 4))
    low = seen / runs * (seen / high_numerator) if seen else 0.0
    high = min(high_numerator / (runs + z_squared), 1.0) if seen < runs else 1.0
    return Range(low, high)


@cache
def _z_score(confidence: float) -> float:
    """Return how many standard deviations around its mean hold this share of a normal distribution: 1.96 for 95%."""
    from statistics import NormalDist  # It is slow to import, and most runs never need it.

    return -NormalDist().inv_cdf((1 - confidence) / 2)
