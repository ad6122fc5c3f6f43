"""The flow graph of one method: all the paths that a call can take through it.

    void pay(Order order) {               0  entry                  -> 2
        if (order.isEmpty())              2  the `if` starts        -> 3
            throw new Refused();          3  order.isEmpty()        -> 4 if true, 5 if false
        charge(order);                    4  the `throw` starts     -> 1, and the call ends by throwing
    }                                     5  charge(order) starts   -> 1, and the call ends by returning
                                          1  exit

Vertices and edges are numbers. Each vertex's edges are numbered in one run, and what each means is given by its place
in that run. The sites of `sites.py` say which vertices stand for which code. Other vertices only join paths.

The graph leaves out the values of variables, and what happens inside the methods that are called. A lambda, and each
method of a local or anonymous class, has a graph of its own. There are no probabilities here: `profiles` adds them.

A *plain* graph has only the exceptions that the source shows: those of a `throw`, and those that a `catch` expects.
A *detailed* graph can also throw after every call, and lists its call sites. It is several times larger, so it is
built only for the methods that need it.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from operator import attrgetter
from typing import Protocol

from msgspec import Struct

from cfgprob.frontends.problems import Problem
from cfgprob.frontends.sites import (
    AnySite,
    CallSite,
    Condition,
    Handler,
    Resumption,
    SiteId,
    Statement,
    Switch,
    ThrowPoint,
    Try,
    Unwinding,
)
from cfgprob.frontends.source import Source

ENTRY = 0  # the vertex at which every call starts
EXIT = 1  # the vertex at which every call ends; it has no edges

_START = attrgetter("start")


class Ending(Enum):
    """How a call ends.

    The edges into `EXIT` are told apart by this, instead of leading to three vertices. That tells a caller just as
    much, and keeps the graph narrow, which is what makes it quick to solve.
    """

    RETURNS = "returns"  # the normal exit
    THROWS = "throws"  # the exceptional exit
    HALTS = "halts"  # the program ends, as after `System.exit`, so no caller goes on


class Flow(Struct, eq=False):
    """The graph of one method, and its sites. Each list of sites is in source order."""

    id: str  # the name that profiles and reports use, such as shop.Cart.add(Item,int)
    kind: str  # "method", "constructor", "initialiser", "field" or "lambda"
    start: int  # an offset into `Source.code`, like `end` and `name_start`
    end: int
    name_start: int
    detailed: bool
    edge_offsets: list[int]  # vertex v has the edges from edge_offsets[v] up to edge_offsets[v + 1]
    targets: list[int]  # for each edge, the vertex that it leads to
    throwing_edges: Sequence[int]  # the edges into `EXIT` on which an exception leaves the method
    halting_edges: Sequence[int]  # the edges into `EXIT` on which the program ends
    order: list[int]  # the order in which the solver should remove the vertices; see `builder.py`
    statements: list[Statement]
    branches: list[Condition | Switch]
    throw_points: list[ThrowPoint]
    call_sites: Sequence[CallSite]  # empty unless the graph is detailed
    tries: list[Try]  # outer ones before inner ones
    resumptions: list[Resumption]
    # These two tell where compiled code throws and catches. Like `call_sites`, only a detailed graph has them.
    raising_edges: Sequence[int] = ()  # the edges on which a `throw`, a failed `assert` or an `Unwinding` throws
    unwindings: Sequence[Unwinding] = ()

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.edge_offsets) - 1

    def edges(self, vertex: int) -> range:
        """Return the edges that leave a vertex."""
        return range(self.edge_offsets[vertex], self.edge_offsets[vertex + 1])

    def edge(self, vertex: int, position: int) -> int:
        """Return one edge of a vertex, given its position among them, such as `ThrowPoint.normal_edge`."""
        return self.edge_offsets[vertex] + position

    def sources(self) -> list[int]:
        """Return, for each edge, the vertex that it leaves."""
        return [vertex for vertex in range(self.size) for _ in self.edges(vertex)]

    def exits(self) -> dict[Ending, list[int]]:
        """Return the edges into `EXIT`, by how the call ends on them."""
        abrupt = {*self.throwing_edges, *self.halting_edges}
        returning = [edge for edge, target in enumerate(self.targets) if target == EXIT and edge not in abrupt]
        return {
            Ending.RETURNS: returning,
            Ending.THROWS: list(self.throwing_edges),
            Ending.HALTS: list(self.halting_edges),
        }

    def all_branches(self) -> Iterator[Condition | Switch]:
        """Yield the branches, each followed by the conditions of the `?:` expressions inside it."""
        for branch in self.branches:
            yield branch
            if isinstance(branch, Condition) and branch.parts:
                yield from sorted((part for part in branch.parts if part.kind == "ternary"), key=_START)

    def all_sites(self) -> Iterator[AnySite]:
        yield from self.statements
        for branch in self.branches:
            yield branch
            if isinstance(branch, Condition):
                yield from branch.parts
                yield from branch.operands
        for attempt in self.tries:
            yield attempt
            yield from attempt.handlers
        yield from self.throw_points
        yield from self.call_sites

    def sites_by_id(self) -> dict[SiteId, AnySite]:
        return {site.id: site for site in self.all_sites()}

    def statement_around(self, site: AnySite) -> Statement | None:
        """Return the innermost statement that holds a site. A field's initialiser has sites but no statements."""
        span = site.id
        started = bisect_right(self.statements, span.start, key=_START)
        for position in reversed(range(started)):
            if span.end <= self.statements[position].end:
                return self.statements[position]
        return None


class Catching(Protocol):
    """Knows the exception types that one file can see, and so which handler catches which."""

    consulted: set[str]  # the names of the other files that its answers so far depend on

    def find_handler(self, name: str, handlers: list[Handler]) -> tuple[Handler | None, Handler | None]:
        """Return the handler that catches the exception type with this name, or None if none does.

        The second result is an earlier handler that might catch it too, where the types in sight cannot tell.
        """


class FileFlows(Struct, eq=False):
    """All that a front end makes of one file."""

    source: Source
    package: str
    types: list[str]  # the qualified names of its top-level types
    flows: list[Flow]  # a graph for each method, in source order
    problems: list[Problem]  # what could not be read
    catching: Catching
    in_detail: Callable[[Flow], Flow]  # makes one of `flows` again as a detailed graph; may raise `FlowError`
    syntax: object  # the front end's table from sites to syntax trees, which no other package can read
