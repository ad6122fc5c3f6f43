"""Carries counted reach over to other probabilities, such as those of `--assume`.

    if (isOpen)                       Say that 40% of the calls ran `weigh`, where the branches alone give 80%.
        for (Item item : items)       If `isOpen` is assumed to be true half as often, the branches give 40%,
            if (item.isHeavy())       and so the answer is 20%.
                weigh(item);

This is done step by step, for the share of the calls that go on from each guard to its statement. A step that the
assumption does not touch keeps its counted share. So assuming just what was recorded changes nothing.
"""

import math

from cfgprob.engine.refining.figures import AT_ENTRY, AllFigures, Figures, raise_guards, shift
from cfgprob.frontends.sites import Statement
from cfgprob.profiles.matching.outline import Outline


def carry_over(outline: Outline, counted: AllFigures, before: AllFigures, after: AllFigures) -> AllFigures:
    """`before` and `after` are what the branches alone give, as they were recorded and as they are assumed."""
    result: AllFigures = {}
    for statement, assumed in after.items():
        if assumed.exact:
            result[statement] = assumed
            continue
        guard = outline.guard(statement)
        at_guard = result[guard] if guard else AT_ENTRY
        counted_share, old_share, new_share = (_share(each, statement, guard) for each in (counted, before, after))
        reach = at_guard.reach * shift(counted_share, old_share, new_share)
        visits = assumed.visits
        if 0 < before[statement].visits < math.inf:  # The two differ only behind a `finally`.
            visits *= counted[statement].visits / before[statement].visits
        if assumed.reach == assumed.visits:  # It cannot repeat.
            visits = min(visits, at_guard.reach)
            reach = visits
        is_untouched = counted[statement].exact and math.isclose(old_share, new_share, rel_tol=1e-9)
        result[statement] = Figures(min(reach, visits), visits, at_guard.exact and (is_untouched or new_share == 1))
    raise_guards(outline, result)
    return result


def _share(figures: AllFigures, statement: Statement, guard: Statement | None) -> float:
    """Return the share of the calls that reach the guard which reach the statement too."""
    at_guard = figures[guard].reach if guard else 1.0
    return min(figures[statement].reach / at_guard, 1.0) if at_guard else 0.0
