"""Works out the numbers of each statement of a method, from those of its guard (see `matching/outline.py`).

The first of these rules that applies gives a statement's reach:

1. It cannot start twice in a call. Its reach equals its visits.
2. Its reach was counted. Or it follows its guard, and the calls that got lost between the two were counted.
3. Every call that gets to its guard gets to it too.
4. It is the head of a loop that starts only once, and so is reached if the first test is true.
5. Otherwise its reach is estimated, by `passes.py` or else by the chain, and is not exact.

An entry says how many starts it has seen. If the branches' counts give another number, then the code was edited, or the
profile was added to one without such entries. The entry then only improves the estimate.
"""

import math

from cfgprob.engine.batch import Solved
from cfgprob.engine.refining.cleanups import count_visits, find_pooled
from cfgprob.engine.refining.figures import AT_ENTRY, AllFigures, Figures, raise_guards
from cfgprob.engine.refining.passes import Passes
from cfgprob.frontends.sites import Operand, Statement
from cfgprob.profiles.format.model import Basis, StatementEntry
from cfgprob.profiles.matching.facts import Facts
from cfgprob.profiles.matching.outline import Outline

_ROUNDING = 1e-12  # what the solver's rounding may do to a reach
_COUNT_ROUNDING = 1e-9  # what it may do to a number of starts, in a long loop


class Refinement:
    """The numbers of one method's statements. Without `use_counts`, they rest on the probabilities alone."""

    def __init__(self, method: Solved, outline: Outline, use_counts: bool = True) -> None:
        self._method = method
        self._outline = outline
        facts = method.weights.facts
        self._calls = facts.calls or 0
        self._entries = facts.statements if use_counts and self._calls else {}
        self.pooled = find_pooled(method)
        self.counted_visits = count_visits(method, outline, self.pooled) if self.pooled and use_counts else {}
        self.figures: AllFigures = {}
        self._passes = Passes(method, outline, self.figures, self._calls if use_counts and _is_counted(facts) else 0)
        for statement in method.flow.statements:
            self.figures[statement] = self._work_out(statement)
        self._pass_back_to_guards()
        raise_guards(outline, self.figures)

    def _pass_back_to_guards(self) -> None:
        """A statement that was put in before a counted one has no entry, but always runs with it."""
        for statement in reversed(self.figures):
            guard, own = self._outline.guard(statement), self.figures[statement]
            if guard and own.exact and self._outline.follows_guard(statement):
                before = self.figures[guard]
                if not before.exact and self._is_same(own.visits, before.visits):
                    self.figures[guard] = own

    def _work_out(self, statement: Statement) -> Figures:
        chain_reach, chain_visits, basis = self._method.numbers(statement)
        visits, are_visits_exact = self._visits(statement, chain_visits)
        if not visits:
            return Figures(0.0, 0.0, exact=True)
        if chain_reach == chain_visits:
            return Figures(min(visits, 1.0), visits, are_visits_exact)

        guard = self._outline.guard(statement)
        before = self.figures[guard] if guard else AT_ENTRY
        entry = self._entries.get(statement)
        if entry and entry.reached is not None and self._is_same(visits, (entry.starts or 0) / self._calls):
            return Figures(min(entry.reached / self._calls, 1.0), visits, exact=True)
        if self._calls and self._outline.follows_guard(statement):
            skipped, missed = (entry.skipped or 0, entry.missed or 0) if entry else (0, 0)
            if self._is_same(visits + skipped / self._calls, before.visits):
                return Figures(self._without(before.reach, missed, visits), visits, before.exact)

        chain_before = self._method.numbers(guard)[0] if guard else 1.0
        reach = chain_reach if before.reach == chain_before else before.reach * chain_reach / chain_before
        if chain_reach >= chain_before * (1 - _ROUNDING) or (guard and self._is_entered_as_counted(guard, statement)):
            return Figures(min(reach, visits), visits, before.exact)
        if basis != Basis.ESTIMATE:
            reach = self._passes.estimate(statement, visits) or reach
        if entry and entry.reached and entry.starts and visits < math.inf:
            reach = self._blend(entry, reach, visits)
        return Figures(min(reach, before.reach, visits), visits, exact=False)

    def _visits(self, statement: Statement, chain_visits: float) -> tuple[float, bool]:
        """Return a statement's visits, and whether they are exact."""
        pooled = self.pooled.intersection(statement.vertices)
        if not pooled or not pooled <= self.counted_visits.keys():
            return chain_visits, not pooled
        return sum(self.counted_visits.get(vertex, self._method.visits[vertex]) for vertex in statement.vertices), True

    @staticmethod
    def _is_same(visits: float, other: float) -> bool:
        return visits < math.inf and math.isclose(visits, other, rel_tol=_COUNT_ROUNDING)

    def _without(self, reach: float, missed: float, visits: float) -> float:
        """Take some calls out of a reach. What is left cannot be nothing, since the statement has visits."""
        rest = reach - missed / self._calls
        return min(rest if rest > 0 else reach, visits)

    def _is_entered_as_counted(self, loop: Statement, statement: Statement) -> bool:
        """Tell whether this is the head of a loop that starts only once, and whose first test is known by itself."""
        loops = self._outline.loops[statement]
        if not loops or loops[-1] is not loop or self._outline.head(loop) is not statement:
            return False
        reach, visits, _ = self._method.numbers(loop)
        if reach != visits:
            return False
        condition = self._outline.condition(loop)
        return condition is None or all(self._knows_first_test(each) for each in condition.operands)

    def _knows_first_test(self, operand: Operand) -> bool:
        if operand.first_value is not None or not self._method.total_visits(operand.first_vertices):
            return True
        entry = self._method.weights.origins[operand].entry
        if entry and entry.skipped is not None:
            return True
        return 0 in self._method.weights.get(operand.first_vertices[0])  # All its tests went the same way.

    def _blend(self, entry: StatementEntry, estimate: float, visits: float) -> float:
        """Return the counted reach for the starts that an entry has seen, plus a share of the estimate for the rest."""
        assert entry.reached and entry.starts
        counted_visits = entry.starts / self._calls
        seen = min(counted_visits, visits)
        return seen * entry.reached / entry.starts + estimate * (1 - seen / visits)


def _is_counted(facts: Facts) -> bool:
    """Tell whether all of a method's branches have real counts, and not probabilities or figures from coverage."""
    entries = facts.branches.values()
    return all((each.counts or (each.cases and each.cases.total)) and each.basis == Basis.PROFILE for each in entries)
