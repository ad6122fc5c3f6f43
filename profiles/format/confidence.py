"""Counts as ranges of probability."""

import math
from functools import cache

from cfgprob.frontends.problems import InputError
from cfgprob.profiles.format.model import UNKNOWN, Range


def read_confidence(written: str | float) -> float:
    text = str(written).strip()
    try:
        level = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        level = math.nan
    if not 0 < level < 1:
        raise InputError("", None, f"the confidence is {text}, but must be between 0 and 1: write it as 95% or 0.95")
    return level


def score_interval(seen: float, runs: float, confidence: float) -> Range:
    """Wilson's two-sided interval, in a form that does not cancel when few were seen."""
    if runs <= 0:
        return UNKNOWN
    square, seen = _deviations(confidence) ** 2, min(seen, runs)
    upper = seen + square / 2 + math.sqrt(square * (seen * ((runs - seen) / runs) + square / 4))
    low = seen / runs * (seen / upper) if seen else 0.0
    return Range(low, min(upper / (runs + square), 1.0) if seen < runs else 1.0)


@cache
def _deviations(confidence: float) -> float:
    from statistics import NormalDist

    return -NormalDist().inv_cdf((1 - confidence) / 2)
