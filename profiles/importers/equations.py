"""Linear equations that arrive in the order of trust, solved exactly by sparse Gauss-Jordan elimination.

An equation that follows from earlier ones, or contradicts them, changes nothing. Any sum of unknowns can be asked
for, and may be determined although its terms are not.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

Number = int | Fraction
Terms = dict[int, Number]
_ONE = -1  # the unknown that stands for the constant term


class Equations:
    def __init__(self) -> None:
        self._solved: dict[int, Terms] = {}  # in terms of the free unknowns
        self._users: defaultdict[int, set[int]] = defaultdict(set)  # for a free unknown: the solved that hold it

    def add(self, plus: Iterable[int], minus: Iterable[int] = (), total: int = 0) -> Number:
        """Says that sum(plus) − sum(minus) = total. Returns by how much earlier equations contradict that."""
        terms = self._reduce(plus, minus, -total)
        free = [unknown for unknown in terms if unknown != _ONE]
        if not free:
            left = terms.get(_ONE, 0)
            return max(left, -left)
        pivot = free[0] if len(free) == 1 else min(free, key=lambda unknown: len(self._users[unknown]))
        factor = terms.pop(pivot)
        scale = -factor if factor in (1, -1) else Fraction(-1) / factor
        solution = self._solved[pivot] = {unknown: weight * scale for unknown, weight in terms.items()}
        users = self._users.pop(pivot, set())
        for user in users:
            other = self._solved[user]
            _accumulate(other, solution, other.pop(pivot, 0))
        for unknown in free:
            if unknown != pivot:
                self._users[unknown].update(users, (pivot,))
        return 0

    def total(self, unknowns: Iterable[int]) -> int | None:
        """Their sum, if the equations determine it."""
        terms = self._reduce(unknowns, (), 0)
        constant = terms.pop(_ONE, 0)
        return None if terms else round(constant)

    def _reduce(self, plus: Iterable[int], minus: Iterable[int], constant: int) -> Terms:
        terms: Terms = {_ONE: constant} if constant else {}
        for sign, unknowns in ((1, plus), (-1, minus)):
            for unknown in unknowns:
                solution = self._solved.get(unknown)
                _accumulate(terms, {unknown: 1} if solution is None else solution, sign)
        return terms


def _accumulate(terms: Terms, more: Terms, factor: Number) -> None:
    for unknown, weight in more.items():
        if total := terms.get(unknown, 0) + weight * factor:
            terms[unknown] = total
        else:
            terms.pop(unknown, None)
