"""The lines of a count file that are about classes. docs/count-files.md describes each field.

A *shape* describes the bytecode of a class, so that its counts can be read without the class. Each method is a graph of
*steps*. A step is about one statement, or one test of a condition:

    if (items.isEmpty()) return;    step 0: load 0, get items, call isEmpty, ifzero eq    to 1, or by a jump to 2
    pay();                          step 1: return
                                    step 2: load 0, call pay                              to 3
                                    step 3: return
"""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated

from msgspec import Meta, Struct, field

UNCAUGHT = -1  # stands for a handler's step where an exception leaves the method

_Natural = Annotated[int, Meta(ge=0)]
ThrownKind = tuple[int, int, int]  # the step that threw, the handler's step, and the flags


class Edge(Struct, eq=False, gc=False):
    """A way from one step to the next."""

    to: _Natural
    keys: tuple[int, ...] = ()  # the values for which a switch takes it; none for its default
    counter: _Natural | None = None
    ways: _Natural = 1  # it has this many counters in a row: one for each way into its loop's head
    way: _Natural | None = None  # which of those ways it is, if it leads to a loop's head
    reach: _Natural | None = None  # the counter of the calls that took it
    groups: tuple[_Natural, ...] = ()  # counters of the calls that got to any of several places, this one among them


class Step(Struct, eq=False, gc=False):
    """A step that no path leads to has no code."""

    code: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    next: tuple[Edge, ...] = ()  # for a test: falling through, and then jumping
    throws: bool = False  # it is able to
    calls_super: bool = field(default=False, name="super")  # it ends in this(...) or super(...)
    handlers: tuple[_Natural, ...] = ()  # the steps at which its exceptions may arrive
    catches: tuple[str, ...] = ()  # for a handler: the simple names of its types, or "any"
    reach: _Natural | None = None
    groups: tuple[_Natural, ...] = ()

    @property
    def is_test(self) -> bool:
        return self.code[-1].startswith("if")

    @property
    def is_switch(self) -> bool:
        return self.code[-1] == "switch"

    @property
    def is_branch(self) -> bool:
        return self.is_test or self.is_switch


class MethodShape(Struct, eq=False):
    name: str
    descriptor: str
    synthetic: bool = False
    left_alone: str = field(default="", name="leftAlone")  # why it has no counters, and so no steps
    counters: _Natural = 0
    entry: Edge = field(default_factory=lambda: Edge(0))
    steps: tuple[Step, ...] = ()

    def __post_init__(self) -> None:
        """Refuse a damaged shape while it is decoded, so that no later code meets a number that points nowhere."""
        if self.left_alone:
            return
        edges = [self.entry, *(edge for step in self.steps for edge in step.next)]
        targets = [edge.to for edge in edges] + [handler for step in self.steps for handler in step.handlers]
        if any(target >= len(self.steps) or not self.steps[target].code for target in targets):
            raise ValueError(f"{self.name} refers to a step that it lacks")
        if max(self._used_counters(edges), default=-1) >= self.counters:
            raise ValueError(f"{self.name} refers to a counter that it lacks")

    def _used_counters(self, edges: list[Edge]) -> Iterator[int]:
        yield from (edge.counter + edge.ways - 1 for edge in edges if edge.counter is not None)
        places: list[Edge | Step] = [*edges, *self.steps]
        for place in places:
            yield from place.groups
            if place.reach is not None:
                yield place.reach

    def lines(self) -> set[int]:
        return {line for step in self.steps for line in step.lines}


class ClassShape(Struct, eq=False):
    id: str = field(name="shape")
    name: str  # such as shop/Cart$Row
    source: str  # such as Cart.java; empty if the compiler left it out
    methods: tuple[MethodShape, ...]


class ClassCounts(Struct):
    id: str = field(name="counts")
    counters: list[list[_Natural]]  # for each method; empty where all are 0
    thrown: list[tuple[_Natural, _Natural, int, _Natural, _Natural]]  # the method, a `ThrownKind`, and the count

    def fit(self, shape: ClassShape) -> bool:
        counted = [method for method in shape.methods if not method.left_alone]
        if len(self.counters) != len(counted):
            return False
        if any(len(added) not in (0, each.counters) for each, added in zip(counted, self.counters, strict=True)):
            return False
        return all(
            method < len(counted) and handler >= UNCAUGHT and max(step, handler) < len(counted[method].steps)
            for method, step, handler, _, _ in self.thrown
        )


class RecordedMethod:
    """A method's shape, with its counts from all count files so far."""

    def __init__(self, shape: MethodShape) -> None:
        self.shape = shape
        self.counters = [0] * shape.counters
        self.thrown: Counter[ThrownKind] = Counter()

    @property
    def has_run(self) -> bool:
        return any(self.counters) or bool(self.thrown)


class RecordedClass:
    """A class's shape, with its counts from all count files so far."""

    def __init__(self, shape: ClassShape) -> None:
        self.shape = shape
        self.methods = [RecordedMethod(method) for method in shape.methods]

    def add(self, counts: ClassCounts) -> None:
        """Add the counts of one JVM. If they do not fit the shape, raise `ValueError` and add nothing."""
        if not counts.fit(self.shape):
            raise ValueError(f"the counts of {self.shape.name} do not fit its shape")
        for method, added in zip(self.methods, counts.counters, strict=False):
            if added:
                method.counters = [before + more for before, more in zip(method.counters, added, strict=True)]
        for position, step, handler, flags, count in counts.thrown:
            self.methods[position].thrown[step, handler, flags] += count
