"""What the vertices of a detailed graph do to a few variables, in any language.

A *state* has one value per *slot*. Slot 0 is the variable that is asked about. The others hold what goes with it: the
variables that are copied into it, flags, and the outcomes of tests that are repeated. None is an unknown value.
A *way* is the number of an edge among those of its vertex. `reads` has a bit for each slot that is looked at.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct

State = tuple[object, ...]
NULL, NOT_NULL = "null", "not null"


def change(state: State, slot: int, value: object) -> State:
    return state if state[slot] is value else (*state[:slot], value, *state[slot + 1 :])


class Assign(Struct, eq=False):
    slot: int
    value: Callable[[State], object]
    reads: int
    start: int
    end: int
    last: bool = False  # it completes its step, so it has not happened if that throws


class Use(Struct, eq=False):
    """It throws if the variable is null. So afterwards, the variable is not."""

    slot: int
    start: int
    end: int
    deliberate: bool  # a check, whose purpose is to throw


class Test(Struct, eq=False):
    ways: Callable[[State], Sequence[int] | None]  # those that are open, or None if the state does not tell
    reads: int
    learns: dict[int, list[tuple[int, object]]]  # by way: slots and their values from there on
    refine: Callable[[State, int], State] | None = None  # what a way teaches, where that depends on the state


class Effects(Struct, eq=False):
    initial: list[object] = []
    actions: dict[int, list[Assign | Use]] = {}  # by vertex, in the order they happen
    tests: dict[int, list[Test]] = {}  # by vertex. The first that tells decides.
    failures: dict[int, int] = {}  # by a vertex with a `Use`: the way that its exception takes
    barred: set[int] = set()  # edges that end the walk, although the graph goes on
