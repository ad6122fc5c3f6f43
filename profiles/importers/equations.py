"""Solves linear equations exactly, as they arrive one by one. `counting.py` uses this to derive counts.

The most trusted equations must come first: one that follows from earlier ones, or contradicts them, changes nothing.
Any sum of unknowns can be asked for, and may be determined although its terms are not:

    add([a, b], total=10)     a is solved as 10 − b. total([a]) is None, but total([a, b]) is 10.
    add([b], total=3)         b is 3, which is put into a's solution: total([a]) is 7.
    add([a], total=9)         returns 2, the size of the contradiction. a stays 7.

The method is Gauss-Jordan elimination. An unknown is either *free* or *solved*, and each solved one is kept as a sum
of free ones. Only the terms that are not zero are stored.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

Number = int | Fraction
Terms = dict[int, Number]  # a sum: the factor of each unknown in it

_ONE = -1  # stands for the number 1, so that a sum's constant is a term like any other


class Equations:
    """A system of equations. Its unknowns are any numbers from 0 up."""

    def __init__(self) -> None:
        self._solved: dict[int, Terms] = {}
        self._users: defaultdict[int, set[int]] = defaultdict(set)  # for a free unknown: the solved ones that use it

    def add(self, plus: Iterable[int], minus: Iterable[int] = (), total: int = 0) -> Number:
        """Add the equation sum(plus) − sum(minus) = total. Return by how much earlier equations contradict it."""
        terms = self._in_free_unknowns(plus, minus, -total)  # The equation says that these add up to 0.
        free = [unknown for unknown in terms if unknown != _ONE]
        if not free:
            difference = terms.get(_ONE, 0)
            return max(difference, -difference)
        # Solving for the least used unknown leaves the fewest solutions to update.
        chosen = free[0] if len(free) == 1 else min(free, key=lambda unknown: len(self._users[unknown]))
        factor = terms.pop(chosen)
        scale = -factor if factor in (1, -1) else Fraction(-1) / factor  # Plain ints are much quicker than fractions.
        solution = {unknown: weight * scale for unknown, weight in terms.items()}
        self._solved[chosen] = solution
        users = self._users.pop(chosen, set())
        for user in users:
            other = self._solved[user]
            _add_multiple(other, solution, other.pop(chosen, 0))
        for unknown in free:
            if unknown != chosen:
                self._users[unknown].update(users, (chosen,))
        return 0

    def total(self, unknowns: Iterable[int]) -> int | None:
        """Return the sum of some unknowns, or None if the equations do not determine it."""
        terms = self._in_free_unknowns(unknowns, (), 0)
        constant = terms.pop(_ONE, 0)
        return None if terms else round(constant)

    def _in_free_unknowns(self, plus: Iterable[int], minus: Iterable[int], constant: int) -> Terms:
        """Return sum(plus) − sum(minus) + constant, with each solved unknown replaced by its solution."""
        terms: Terms = {_ONE: constant} if constant else {}
        for sign, unknowns in ((1, plus), (-1, minus)):
            for unknown in unknowns:
                solution = self._solved.get(unknown)
                _add_multiple(terms, {unknown: 1} if solution is None else solution, sign)
        return terms


def _add_multiple(terms: Terms, more: Terms, factor: Number) -> None:
    """Add `factor` times `more` to `terms`, and drop what cancels."""
    for unknown, weight in more.items():
        if total := terms.get(unknown, 0) + weight * factor:
            terms[unknown] = total
        else:
            terms.pop(unknown, None)
