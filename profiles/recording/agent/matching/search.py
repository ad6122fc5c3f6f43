"""Finds a way to meet a goal, where each way needs further goals to be met.

Here a goal is "this piece of source matches that piece of bytecode", and it needs the pieces after it to match too.
Loops make goals need themselves. So every goal is taken to be met until it has run out of ways:

    A: needs B, or else needs C        A tries B, which has no way, and so moves on to C.
    B: has no way                      C needs A, which still has a way.
    C: needs A                         The answer is A's second way, and C's first.

No way is tried twice, so the time is linear in the number of ways.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, TypeVar

Goal = TypeVar("Goal", bound=Hashable)
Way = TypeVar("Way")


class Search(Generic[Goal, Way]):
    def __init__(self, ways_to: Callable[[Goal], Iterator[Way]], needs: Callable[[Way], Sequence[Goal]]) -> None:
        self._ways_to = ways_to
        self._needs = needs
        self._untried: dict[Goal, Iterator[Way]] = {}
        self._chosen: dict[Goal, Way] = {}
        self._needed_by: dict[Goal, list[Goal]] = defaultdict(list)
        self.failed: dict[Goal, None] = {}  # the goals that have run out of ways, in the order in which they did

    def meet(self, root: Goal) -> list[Way] | None:
        """Return the ways that together meet a goal, or None if there are none."""
        pending = [root]
        while pending and root not in self.failed:
            goal = pending.pop()
            if goal not in self.failed and not self._has_way(goal):
                pending += self._move_on(goal)
        return None if root in self.failed else self._collect(root)

    def _has_way(self, goal: Goal) -> bool:
        return goal in self._chosen and self._is_open(self._chosen[goal])

    def _is_open(self, way: Way) -> bool:
        return not any(need in self.failed for need in self._needs(way))

    def _move_on(self, goal: Goal) -> Sequence[Goal]:
        """Choose a goal's next way. Return the goals that must be looked at because of that."""
        if goal not in self._untried:
            self._untried[goal] = self._ways_to(goal)
        way = next(filter(self._is_open, self._untried[goal]), None)
        if way is None:
            self.failed[goal] = None
            return self._needed_by[goal]
        self._chosen[goal] = way
        for need in self._needs(way):
            self._needed_by[need].append(goal)
        return self._needs(way)

    def _collect(self, root: Goal) -> list[Way]:
        goals = [root]
        seen = {root}
        for goal in goals:  # This list grows meanwhile.
            for need in self._needs(self._chosen[goal]):
                if need not in seen:
                    seen.add(need)
                    goals.append(need)
        return [self._chosen[goal] for goal in goals]
