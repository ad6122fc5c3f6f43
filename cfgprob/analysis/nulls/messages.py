"""Puts a null finding into words, for the `null` and `check` commands."""

from cfgprob.analysis.nulls.results import NullFinding
from cfgprob.wording import shorten

MOST_CODE = 70  # characters of code to quote, so that a sentence stays readable in a terminal


def describe_finding(finding: NullFinding) -> str:
    """Return a sentence such as "`x` can be null in `x.f()` (set to null on line 3)", with no location or number."""
    sentence = f"`{finding.variable}` can be null"
    if finding.code != finding.variable:
        sentence += f" in `{shorten(finding.code, MOST_CODE)}`"
    origin = next((each for each in finding.steps if each.origin), None)
    if origin:
        how = "set to null" if finding.cause == "assigned" else "tested for null"
        sentence += f" ({how} on line {origin.line})"
    return sentence
