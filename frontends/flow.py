"""The flow graph of one method, and the places in the source that its vertices stand for.

Vertices are numbers. A *site* is a place in the source; it has several vertices if its code was copied, as a
`finally` block is for each way out. What a site's edges mean is given by their order. `start` and `end` are offsets
into `Source.code`. `node` is the language's own syntax, which only its front end reads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from msgspec import Struct

from cfgprob.frontends.problems import Problem
from cfgprob.frontends.source import Source

ENTRY, EXIT = 0, 1
LOOPS = frozenset({"while", "do", "for", "foreach"})
UNCAUGHT = "uncaught"


class Statement(Struct, eq=False):
    """Its vertices have one edge each, and are visited when it starts."""

    kind: str
    start: int
    end: int
    node: Any
    vertices: list[int]
    exclusive: bool  # no call meets two of its vertices


class Operand(Struct, eq=False):
    """One test. Edges: true, false. Each leads to the next operand, or settles the whole condition."""

    start: int
    end: int
    node: Any
    negated: bool  # it stands right behind a `!`, which is not part of it
    on_true: Operand | bool
    on_false: Operand | bool
    vertices: list[int]
    first_vertices: list[int]  # in a loop's first test, which `vertices` leaves out
    first_value: bool | None = None  # what it is in that test, if the source says so


class Condition(Struct, eq=False):
    """A whole condition, as a decision diagram of its operands in the order they run. Constants are not among them.

    `kind` is if, ternary, guard, assert, boolean (`&&` or `||` as a value) or one of `LOOPS`.
    A *part* shares some of the operands: it is a ternary's condition, or a compound of kind "operand".
    """

    kind: str
    start: int
    end: int
    node: Any
    owner: Any  # the syntax that it steers, such as the `if` statement
    first_operand: Operand | bool
    operands: list[Operand]
    yes: Operand | bool = True  # where it ends when true
    no: Operand | bool = False
    parts: tuple[Condition, ...] = ()  # inner before outer
    gates: tuple[int, ...] = ()  # of an assert. Edges: enabled, disabled.
    trips: int | None = None  # of a loop whose bounds are constant
    negated: bool = False  # of a part: as for an operand


class Case(Struct, eq=False):
    labels: tuple[str, ...]
    node: Any  # None for an outcome that is not written out
    guard: Condition | None = None


class Stage(Struct, eq=False):
    """A run of cases that ends with a guarded one, or with the last. Edges: one per case, then the next stage."""

    cases: range
    vertices: list[int]


class Switch(Struct, eq=False):
    """A choice among many: of kind "switch" at its selector, or "throw" among the handlers of an unknown type."""

    kind: str
    start: int
    end: int
    node: Any
    owner: Any
    cases: list[Case]
    stages: list[Stage]
    chosen: int | None = None  # the case that a constant selects


class Handler(Struct, eq=False):
    types: tuple[str, ...]  # as written
    node: Any


class Try(Struct, eq=False):
    """A `try` with handlers. Its vertices send on an exception of no stated type. Edges: each handler, then `outer`."""

    statement: Statement
    handlers: list[Handler]
    outer: Try | None
    vertices: list[int]

    def all_handlers(self) -> Iterator[Handler]:
        """In the order in which an exception tries them."""
        current: Try | None = self
        while current:
            yield from current.handlers
            current = current.outer


class ThrowPoint(Struct, eq=False):
    """The end of an evaluation, which may have thrown. Branches inside it come before its vertices.

    A plain graph has steps only under a `Try`; a detailed graph has them everywhere, and one for every call too.
    Edges: go on; if `within`, an exception of no stated type; if detailed, one to each of `within.all_handlers()`
    and one out of the method.
    """

    start: int
    end: int
    node: Any
    implied: str  # a call on the node that the source does not show, such as ".close()"
    whole: bool  # a statement, an operand or an arm, rather than a call inside one
    risky: bool  # it looks able to throw
    within: Try | None
    vertices: list[int]


class Resumption(Struct, eq=False):
    """The ends of the copies of a `finally` block, where each takes up its own way out."""

    vertices: list[int]
    exclusive: bool


class Flow(Struct, eq=False):
    """`kind` is method, constructor, initialiser, field or lambda. Sites are in source order."""

    id: str
    kind: str
    start: int
    end: int
    name_start: int
    node: Any
    detailed: bool
    edge_offsets: list[int]  # vertex v has the edges first[v]..first[v + 1] - 1
    targets: list[int]  # per edge
    order: list[int]  # in which to eliminate the vertices, read off the parse tree
    statements: list[Statement]
    branches: list[Condition | Switch]
    throw_points: list[ThrowPoint]
    tries: list[Try]  # outer before inner
    resumptions: list[Resumption]

    @property
    def size(self) -> int:
        return len(self.edge_offsets) - 1

    def all_branches(self) -> Iterator[Condition | Switch]:
        """With the ternaries that are inside other conditions."""
        for branch in self.branches:
            yield branch
            if isinstance(branch, Condition) and branch.parts:
                yield from sorted((part for part in branch.parts if part.kind == "ternary"), key=lambda it: it.start)

    def sources(self) -> list[int]:
        """Per edge."""
        return [vertex for vertex in range(self.size) for _ in range(self.edge_offsets[vertex], self.edge_offsets[vertex + 1])]


class Catching(Protocol):
    consulted: set[str]  # the names of the other files that its answers depend on

    def find_handler(self, name: str, handlers: list[Handler]) -> tuple[Handler | None, Handler | None]:
        """The handler of the exception type with this name, and one before it of which that cannot be told."""


class FileFlows(Struct, eq=False):
    """All that a front end makes of one file."""

    source: Source
    package: str
    types: list[str]  # the qualified names of its top-level types
    flows: list[Flow]  # in source order
    problems: list[Problem]
    catching: Catching
    in_detail: Callable[[Flow], Flow]  # one of `flows` again, as a detailed graph. May raise `FlowError`.
    context: Any  # what the front end knows of the file's names, which only it reads
