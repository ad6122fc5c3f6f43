"""Which of the base's statements each of today's is, by text and surroundings and never by position.

Methods are paired first, then the statements of each pair. Both go in rounds, from the surest likeness to the weakest,
and each round is one pass with a hash table. What is left is new or removed, unless it has moved to another method.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

from cfgprob.analysis.changes.outlines import Outline, Row
from cfgprob.profiles.format.names import short_name

Item = TypeVar("Item", Outline, Row)
DISTINCT = 16  # a statement of fewer characters turns up anywhere, so it does not show that code has moved
COMMON = 50  # nor does one that is in more methods than this show that two are alike
_NUMBERED = re.compile(r"(?<=\$)([\w.]*?)\d+\b|#\d+")  # these change when a lambda or a class is put before them


class Pairing(NamedTuple):
    pairs: list[tuple[Outline, Row, Outline, Row]]  # the base's, then today's
    new: list[tuple[Outline, Row]]
    moved: int
    removed: int


class _Rounds(Generic[Item]):
    def __init__(self, old: Iterable[Item], new: Iterable[Item]) -> None:
        self.old: dict[Item, None] = dict.fromkeys(old)
        self.new: dict[Item, None] = dict.fromkeys(new)
        self.partners: dict[Item, Item] = {}  # by the new one

    def pair(self, old: Item, new: Item) -> None:
        del self.old[old], self.new[new]
        self.partners[new] = old

    def pair_by(self, key: Callable[[Item], Hashable]) -> None:
        """Those with the same key, in order. A false key pairs with nothing."""
        waiting: dict[Hashable, deque[Item]] = {}
        for item in self.old if self.new else ():
            waiting.setdefault(key(item), deque()).append(item)
        for item in list(self.new) if waiting else ():
            if (its := key(item)) and waiting.get(its):
                self.pair(waiting[its].popleft(), item)


def pair_statements(old: list[Outline], new: list[Outline]) -> Pairing:
    partners, pairs = _pair_methods(old, new), []
    for method in new:
        if before := partners.get(method):
            rows = _pair_rows(before.rows, method.rows)
            pairs += [(before, rows[row], method, row) for row in method.rows if row in rows]
    paired = {row for pair in pairs for row in pair[1::2]}
    old_rows, new_rows = ([row for it in side for row in it.rows if row not in paired] for side in (old, new))
    rest = _Rounds(old_rows, new_rows)
    rest.pair_by(lambda row: len(row.key) >= DISTINCT and row.key)
    added = [(method, row) for method in new for row in method.rows if row in rest.new]
    return Pairing(pairs, added, len(rest.partners), len(rest.old))


def _pair_methods(old: list[Outline], new: list[Outline]) -> dict[Outline, Outline]:
    rounds = _Rounds(old, new)
    rounds.pair_by(lambda it: (it.path, it.id, _body(it)))
    rounds.pair_by(lambda it: not _NUMBERED.search(it.id) and (it.path, it.id))
    rounds.pair_by(lambda it: not _NUMBERED.search(it.id) and it.id)
    rounds.pair_by(lambda it: (_name(it), _body(it)))
    rounds.pair_by(lambda it: (it.path, _body(it)))
    rounds.pair_by(lambda it: sum(map(len, _body(it))) >= DISTINCT and _body(it))
    _pair_alike(rounds)
    rounds.pair_by(lambda it: (it.path, it.id))
    rounds.pair_by(lambda it: not _NUMBERED.search(it.id) and short_name(it.id))
    return rounds.partners


def _body(method: Outline) -> tuple[str, ...]:
    return tuple(row.key for row in method.rows)


def _name(method: Outline) -> str:
    return short_name(_NUMBERED.sub(r"\1", method.id)).rpartition(".")[2]


def _pair_alike(rounds: _Rounds[Outline]) -> None:
    """Methods that share at least half their text, the most alike first."""
    holders: dict[str, list[Outline]] = {}
    sizes = {method: sum(map(len, set(_body(method)))) for method in (*rounds.old, *rounds.new)}
    for method in rounds.old:
        for key in dict.fromkeys(_body(method)):
            holders.setdefault(key, []).append(method)
    candidates = []
    for method in rounds.new:
        shared: Counter[Outline] = Counter()
        for key in dict.fromkeys(_body(method)):
            if len(holders.get(key, ())) <= COMMON:
                shared.update(dict.fromkeys(holders.get(key, ()), len(key)))
        for other, size in shared.items():
            likeness = 2 * size / (sizes[method] + sizes[other])
            if likeness >= 0.5 and size >= DISTINCT:
                candidates.append((likeness + (_name(other) == _name(method)), other, method))
    for _, other, method in sorted(candidates, key=lambda each: -each[0]):
        if other in rounds.old and method in rounds.new:
            rounds.pair(other, method)


def _pair_rows(old: list[Row], new: list[Row]) -> dict[Row, Row]:
    rounds = _Rounds(old, new)
    previous = {row: before.key for rows in (old, new) for before, row in pairwise(rows)}
    rounds.pair_by(lambda row: (row.key, row.parent, row.lead, previous.get(row)))
    rounds.pair_by(lambda row: (row.key, row.parent, row.lead))
    rounds.pair_by(lambda row: (row.key, row.parent))
    rounds.pair_by(lambda row: (row.key, previous.get(row)))
    rounds.pair_by(lambda row: row.key)
    return rounds.partners
