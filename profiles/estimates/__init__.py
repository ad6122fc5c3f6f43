"""Guesses for the branches that no profile speaks of. Every probability is strictly between 0 and 1."""

from frontends.flow import LOOPS, Condition, FileFlows, Flow, Switch, Try
from profiles.diagrams import leanings
from profiles.model import Basis
from profiles.weights import Origin

_COIN = 0.5, 0.5, Origin(Basis.ESTIMATE, reason="an even chance")
_LOOP = Origin(Basis.ESTIMATE, reason="loops usually repeat")
_HOLDS = Origin(Basis.ESTIMATE, reason="assertions hold")


def estimate_condition(file: FileFlows, flow: Flow, condition: Condition) -> list[tuple[float, float, Origin]]:
    """For each operand: the chance that it is true in a loop's first test, and in any other test; and why."""
    if condition.kind not in LOOPS and condition.kind != "assert":
        return [_COIN] * len(condition.operands)
    if condition.trips:
        again = max(1 - 1 / condition.trips, 1e-9)
        return [(0.9, again, Origin(Basis.ESTIMATE, reason=f"its bounds give {condition.trips:,} passes"))]
    likely, origin = (0.999, _HOLDS) if condition.kind == "assert" else (0.9, _LOOP)
    chances = [likely if towards else 1 - likely for towards in leanings(condition).values()]
    return [(chance, chance, origin) for chance in chances]


def estimate_cases(file: FileFlows, flow: Flow, switch: Switch) -> tuple[list[float], Origin]:
    """For each case: the chance that its label is the first to match. They add up to 1."""
    labels = sum(len(case.labels) for case in switch.cases)
    return [len(case.labels) / labels for case in switch.cases], Origin(Basis.ESTIMATE, reason="all labels alike")


def estimate_handlers(file: FileFlows, flow: Flow, site: Try) -> tuple[list[float], Origin]:
    """For each handler: the chance per entry into the `try` that it gets an exception which no `throw` there made."""
    return [0.02 / len(site.handlers)] * len(site.handlers), Origin(Basis.ESTIMATE, reason="exceptions are rare")
