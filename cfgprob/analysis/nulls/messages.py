"""Puts a null finding into words."""

from cfgprob.analysis.nulls.results import NullFinding
from cfgprob.wording import shorten


def describe_finding(finding: NullFinding) -> str:
    """One sentence, without the place or the probability."""
    where = "" if finding.code == finding.variable else f" in `{shorten(finding.code, 70)}`"
    lines = [each.line for each in finding.steps if each.origin]
    how = "set to null" if finding.cause == "assigned" else "tested for null"
    return f"`{finding.variable}` can be null{where}" + (f" ({how} on line {lines[0]})" if lines else "")
