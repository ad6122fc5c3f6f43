"""Compares the calls on a route of the source with those in a stretch of bytecode.

The bytecode must make all of the source's calls, in the same order. It may add only those that compilers add:

    total += prices.get(item);        call get
    bytecode                          call get, call intValue
"""

from collections.abc import Iterable

PERHAPS = "perhaps "  # stands before a call that the source may or may not show

_PRIMITIVES = ("boolean", "byte", "char", "short", "int", "long", "float", "double")
_ADDED_BY_COMPILERS = frozenset(
    {
        *("call valueOf", *(f"call {name}Value" for name in _PRIMITIVES)),  # boxing and unboxing
        *("init StringBuilder", "init StringBuffer", "call append", "call toString"),  # + on strings
        *("call iterator", "call hasNext", "call next"),  # for-each
        *("call ordinal", "call hashCode", "call equals"),  # switch
        *("call requireNonNull", "call getClass"),  # null checks, as in `outer.new Inner()`
        *("init AssertionError", "call desiredAssertionStatus"),
    }
)
# Before Java 11, a nested class used such a method to reach a private member: a field, or a method of any name.
_ACCESSOR = "call access$"
_HELPERS = ("call $", "call stringConcat$")  # such as `$values`; tools that rewrite classes for old JVMs add the second


class Calls:
    """The calls of one stretch. A *position* is the number of those that have been accounted for."""

    def __init__(self, words: list[str], also_added: frozenset[str]) -> None:
        self._words = words
        self._also_added = also_added

    def after(self, positions: frozenset[int], wanted: Iterable[str]) -> frozenset[int]:
        """Return the positions that are possible once the source has made more calls. There are none if it cannot."""
        for name in wanted:
            positions = frozenset(found + 1 for position in positions for found in self._find(position, name))
        return positions

    def may_end_at(self, positions: frozenset[int]) -> bool:
        return any(all(map(self._may_be_added, self._words[position:])) for position in positions)

    def _find(self, position: int, name: str) -> list[int]:
        """Return the first call that can be the wanted one. If the compiler may have added that, look further too."""
        found: list[int] = []
        for index in range(position, len(self._words)):
            word = self._words[index]
            is_added = self._may_be_added(word)
            if _is_same(word.removeprefix(PERHAPS), name) and not (found and is_added):
                found.append(index)
            if not is_added:
                break
        return found

    def _may_be_added(self, word: str) -> bool:
        if word in _ADDED_BY_COMPILERS or word in self._also_added:
            return True
        if word.startswith("init "):  # An enum's constants are made in its static initialiser.
            return "init enum constant" in self._also_added and word.removeprefix("init ").isdigit()
        return word.startswith((PERHAPS, _ACCESSOR, *_HELPERS)) and word != "call $closeResource"


def _is_same(word: str, name: str) -> bool:
    if name.startswith("init "):
        made = word.removeprefix("init ").lstrip("0123456789")  # A local class is `1Row`, and an anonymous one `1`.
        return word.startswith("init ") and made in ("", name.removeprefix("init "))
    return word == name or word.startswith(_ACCESSOR) or (word, name) == ("call $closeResource", "call close")
