"""One statement's numbers while they are being corrected, and two rules for changing them."""

import math
from typing import NamedTuple

from cfgprob.frontends.sites import Statement
from cfgprob.profiles.matching.outline import Outline


class Figures(NamedTuple):
    reach: float
    visits: float
    exact: bool  # the reach does not rest on any assumption about passes or about the ways into a `finally`


AT_ENTRY = Figures(1.0, 1.0, exact=True)  # stands in for the guard of a statement that has none

AllFigures = dict[Statement, Figures]  # for each statement of a method, in source order


def shift(known: float, before: float, after: float) -> float:
    """Return what becomes of a `known` probability, when a rougher figure for it goes from `before` to `after`.

    A fall is followed in proportion, and a rise by its odds. The result is 0 or 1 if `after` has become so.
    If 10% was counted where the chain gave 50%, then the chain's 25% becomes 5%, and its 75% becomes 25%.
    """
    if math.isclose(before, after, rel_tol=1e-12):
        return known
    if after < before:
        return known * after / before
    if before <= 0 or after >= 1:
        return after
    if known == 0:
        return (after - before) / (1 - before)
    raised = known * after / before
    return raised / (raised + (1 - known) * (1 - after) / (1 - before))


def raise_guards(outline: Outline, figures: AllFigures) -> None:
    """Raise each inexact reach to that of the statements which it guards, as no call gets to those without it."""
    for statement in reversed(figures):
        guard = outline.guard(statement)
        if guard and not figures[guard].exact:
            least = min(figures[statement].reach, figures[guard].visits)
            if figures[guard].reach < least:
                figures[guard] = figures[guard]._replace(reach=least)
