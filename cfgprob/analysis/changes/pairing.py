"""Finds which statement of the base each statement of the work tree is. The two sides are called *old* and *new*.

Pairing goes by text and surroundings, never by position, so it follows code that has moved or been laid out anew.
Methods are paired first, and then the statements of each pair of methods. Both happen in rounds, from the surest
likeness to the weakest. A round is one pass with a hash table over what the rounds before it have left.

    old                       new
    if (a) return 0;          if (b) { return 0; }
    if (b) return 0;

Here the new `return 0;` has the text of two old ones. An early round also asks for the same parent statement, and
so pairs it with the second. What is left in the end counts as new or removed, unless it has moved to another method.
"""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Generic, NamedTuple, TypeVar

from cfgprob.analysis.changes.outlines import MethodOutline, StatementOutline
from cfgprob.profiles.format.names import short_name

Item = TypeVar("Item", MethodOutline, StatementOutline)

_DISTINCTIVE_LENGTH = 16  # Text of fewer characters, such as `return null;`, turns up anywhere and proves nothing.
_MOST_HOLDERS = 50  # Nor does a statement that is in more methods than this show that two of them are alike.
_LEAST_LIKENESS = 0.5  # Two methods must share half their text to be taken for one that was edited.

# The numbers in the ids of lambdas, of local and anonymous classes, and of namesakes. They change when another of
# their kind is put before them. The group holds what stands between the `$` and the number.
_ID_NUMBER = re.compile(r"(?<=\$)([\w.]*?)\d+\b|#\d+")


class Pair(NamedTuple):
    """One statement as it is on each side, and the method that it is in there."""

    old_method: MethodOutline
    old: StatementOutline
    new_method: MethodOutline
    new: StatementOutline


class PairedStatements(NamedTuple):
    """What became of the statements of the two sides."""

    pairs: list[Pair]  # in the source order of the work tree
    new: list[tuple[MethodOutline, StatementOutline]]  # the statements that only the work tree has
    moved: int  # how many statements went to another method
    removed: int  # how many statements only the base has


class _Rounds(Generic[Item]):
    """Methods or statements that are being paired."""

    def __init__(self, old: Iterable[Item], new: Iterable[Item]) -> None:
        # Those that have no partner yet. The dictionaries serve as sets that keep their order.
        self.old: dict[Item, None] = dict.fromkeys(old)
        self.new: dict[Item, None] = dict.fromkeys(new)
        self.partners: dict[Item, Item] = {}  # for each new one that is paired, the old one

    def pair(self, old: Item, new: Item) -> None:
        del self.old[old]
        del self.new[new]
        self.partners[new] = old

    def pair_by(self, key_of: Callable[[Item], Hashable], only: Callable[[Item], bool] | None = None) -> None:
        """Play one round: pair those that have equal keys, in order. If `only` is given, it tells which take part."""
        if not self.old or not self.new:
            return
        waiting: defaultdict[Hashable, deque[Item]] = defaultdict(deque)
        for old in self.old:
            if only is None or only(old):
                waiting[key_of(old)].append(old)
        for new in list(self.new):
            if only is not None and not only(new):
                continue
            if candidates := waiting.get(key_of(new)):
                self.pair(candidates.popleft(), new)


def pair_statements(old: list[MethodOutline], new: list[MethodOutline]) -> PairedStatements:
    old_methods = _pair_methods(old, new)
    pairs: list[Pair] = []
    for method in new:
        if method in old_methods:
            pairs += _pair_within(old_methods[method], method)

    paired = {pair.old for pair in pairs} | {pair.new for pair in pairs}
    rest = _Rounds(_unpaired(old, paired), _unpaired(new, paired))
    rest.pair_by(lambda each: each.key, only=lambda each: len(each.key) >= _DISTINCTIVE_LENGTH)
    added = []
    for method in new:
        added += [(method, statement) for statement in method.statements if statement in rest.new]
    return PairedStatements(pairs, added, moved=len(rest.partners), removed=len(rest.old))


def _unpaired(methods: list[MethodOutline], paired: set[StatementOutline]) -> Iterator[StatementOutline]:
    for method in methods:
        yield from (statement for statement in method.statements if statement not in paired)


def _pair_methods(old: list[MethodOutline], new: list[MethodOutline]) -> dict[MethodOutline, MethodOutline]:
    """Return the old method for each new one that has one. Each round's comment says which edit it sees through."""
    rounds = _Rounds(old, new)
    rounds.pair_by(lambda each: (each.path, each.id, _body(each)))  # none
    rounds.pair_by(lambda each: (each.path, each.id), only=_has_stable_id)  # a new body
    rounds.pair_by(lambda each: each.id, only=_has_stable_id)  # the file has moved
    rounds.pair_by(lambda each: (_bare_name(each), _body(each)))  # a new class, parameter or number
    rounds.pair_by(lambda each: (each.path, _body(each)))  # a new name
    rounds.pair_by(_body, only=_has_distinctive_body)  # a new name in another file
    _pair_alike(rounds)  # any of these, with changes to the body
    rounds.pair_by(lambda each: (each.path, each.id))  # a rewritten lambda that has kept its number
    rounds.pair_by(lambda each: short_name(each.id), only=_has_stable_id)  # new parameters and a rewritten body
    return rounds.partners


def _body(method: MethodOutline) -> tuple[str, ...]:
    return tuple(statement.key for statement in method.statements)


def _has_distinctive_body(method: MethodOutline) -> bool:
    return sum(len(statement.key) for statement in method.statements) >= _DISTINCTIVE_LENGTH


def _has_stable_id(method: MethodOutline) -> bool:
    return not _ID_NUMBER.search(method.id)


def _bare_name(method: MethodOutline) -> str:
    """Return a method's name without its class, parameters and numbers: "add" for shop.Cart.add(Item,int)."""
    return short_name(_ID_NUMBER.sub(r"\1", method.id)).rpartition(".")[2]


def _pair_alike(rounds: _Rounds[MethodOutline]) -> None:
    """Pair the methods that share at least half their text: those that kept their name first, then the most alike.

    Likeness is the shared part of the two texts, in characters, with each distinct statement counted once. Methods
    of 40 and 60 characters that share statements of 30 have a likeness of (30 + 30) / (40 + 60), which is 0.6.
    """
    keys = {method: list(dict.fromkeys(_body(method))) for method in (*rounds.old, *rounds.new)}
    sizes = {method: sum(map(len, distinct)) for method, distinct in keys.items()}
    holders: defaultdict[str, list[MethodOutline]] = defaultdict(list)  # for each statement, the old methods with it
    for old in rounds.old:
        for key in keys[old]:
            holders[key].append(old)

    scores: dict[tuple[MethodOutline, MethodOutline], float] = {}
    for new in rounds.new:
        for old, shared in _count_shared_text(keys[new], holders).items():
            likeness = 2 * shared / (sizes[new] + sizes[old])
            if likeness >= _LEAST_LIKENESS and shared >= _DISTINCTIVE_LENGTH:
                name_bonus = 1 if _bare_name(old) == _bare_name(new) else 0  # outweighs any difference in likeness
                scores[old, new] = likeness + name_bonus

    for old, new in sorted(scores, key=lambda candidates: -scores[candidates]):
        if old in rounds.old and new in rounds.new:
            rounds.pair(old, new)


def _count_shared_text(keys: list[str], holders: dict[str, list[MethodOutline]]) -> Counter[MethodOutline]:
    """Return, for each old method that has some of these statements, how many characters those have."""
    shared: Counter[MethodOutline] = Counter()
    for key in keys:
        methods = holders.get(key, [])
        if len(methods) <= _MOST_HOLDERS:
            for method in methods:
                shared[method] += len(key)
    return shared


def _pair_within(old: MethodOutline, new: MethodOutline) -> list[Pair]:
    """Pair the statements of two versions of a method. The text must be equal; the surroundings only break ties."""
    neighbours = chain(pairwise(old.statements), pairwise(new.statements))
    previous_key = {statement: previous.key for previous, statement in neighbours}
    rounds = _Rounds(old.statements, new.statements)
    rounds.pair_by(lambda each: (each.key, each.parent_key, each.lead, previous_key.get(each)))
    rounds.pair_by(lambda each: (each.key, each.parent_key, each.lead))
    rounds.pair_by(lambda each: (each.key, each.parent_key))
    rounds.pair_by(lambda each: (each.key, previous_key.get(each)))
    rounds.pair_by(lambda each: each.key)
    return [Pair(old, rounds.partners[each], new, each) for each in new.statements if each in rounds.partners]
