"""What the vertices of a detailed flow graph do to a few variables, in a form that does not depend on the language.

The front end (`java/nulls`) writes these effects down, and `analysis/nulls` walks the graph and applies them.

A *state* is what is known at one moment of a call. It has one value for each *slot*, and None means "unknown".
The slot `ASKED` tells whether the variable that is asked about is null. The others hold what goes with it: variables
that are copied into it, flags, and the outcomes of tests that are repeated.

    String x = null;      Assign: x's slot becomes NULL
    if (x != null)        Test: with NULL only the false edge is open; with None, either edge tells what x is
        x.length();       Use: throws with NULL, and otherwise leaves NOT_NULL

A *position* names an edge among those of its vertex, counting from 0. A set of slots is an int with a bit for each.
"""

from collections.abc import Callable, Sequence

from msgspec import Struct

State = tuple[object, ...]
Lessons = dict[int, list[tuple[int, object]]]  # for an edge's position: slots, and the values that they have behind it

ASKED = 0
NULL = "null"
NOT_NULL = "not null"
IF_TRUE = 0  # the positions of the two edges of an operand
IF_FALSE = 1


def change(state: State, slot: int, value: object) -> State:
    """Return the state with a new value in one slot."""
    if state[slot] is value:
        return state
    return (*state[:slot], value, *state[slot + 1 :])


class Assign(Struct, eq=False):
    """Gives a slot a new value."""

    slot: int
    value: Callable[[State], object]  # works the new value out from the state before
    reads: int  # the slots that `value` looks at
    start: int  # where the code is, as offsets into `Source.code`
    end: int
    last: bool = False  # it is the last thing that its throw point does, so it has not happened if that throws
    bare_null: bool = False  # the code is only the literal `null`, as an arm of `a ? null : b` is


class Use(Struct, eq=False):
    """Throws if the variable in a slot is null. So if the call goes on, the variable is not null."""

    slot: int
    start: int  # the code to show to the user
    end: int
    deliberate: bool  # a check such as `requireNonNull(x)`, whose purpose is to throw
    failure: int  # the position of the edge that its exception takes


class Test(Struct, eq=False):
    """What a state tells about a branch, and what each outcome of the branch tells about the state."""

    open_edges: Callable[[State], Sequence[int] | None]  # the positions that can be taken; None if it cannot tell
    reads: int  # the slots that `open_edges` and `refine` look at
    learns: Lessons
    refine: Callable[[State, int], State] | None = None  # the state behind an edge, where `learns` is too simple


class Effects(Struct, eq=False):
    """All the effects on one graph. The dictionaries are keyed by vertex."""

    initial: list[object] = []  # the state in which a call starts
    actions: dict[int, list[Assign | Use]] = {}  # in the order in which they happen
    tests: dict[int, list[Test]] = {}  # the first one that can tell decides which edges are open
    barred: set[int] = set()  # edges of the graph that are trusted to end the call, although the graph goes on
