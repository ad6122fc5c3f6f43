"""Sites: the places in the source that the vertices of a flow graph stand for.

A statement is a site, and so is each test in a condition, each switch, and each point at which an exception can be
thrown. Profiles are about sites, and results are reported for sites. `flow.py` shows a whole graph.

A site usually has one vertex. It has several where the graph holds copies of its code: a `finally` block is copied for
each exit from its `try`, and a loop's condition is copied for its first test.

Every `start` and `end` is an offset into `Source.code`. Sites hold no syntax nodes, so all packages may read them.
Two sites are equal only if they are the same object. To name one in a file or in another process, use its `id`.
"""

from __future__ import annotations

from collections.abc import Iterator

from msgspec import Struct

LOOPS = frozenset({"while", "do", "for", "foreach"})
JUMPS = frozenset({"return", "throw", "break", "continue", "yield"})  # the statements that never go on to the next one
UNCAUGHT = "uncaught"  # the label of the outcome in which an exception leaves the method


class Span(Struct, frozen=True, gc=False):
    """A stretch of the source, from `start` up to but not including `end`."""

    start: int
    end: int


class SiteId(Struct, frozen=True, array_like=True, gc=False):
    """Names one site of a method, in a form that can be saved.

    It depends on nothing but the source text. So it finds the site again in any graph of the same text: a plain or a
    detailed one, made by this version of cfgprob or by a later one. Work folders hold these, so roles never change.
    """

    role: str  # what kind of site it is, such as "statement" or "if condition"; several can share one stretch
    start: int
    end: int


class Statement(Struct, eq=False):
    """A statement. Each of its vertices has one edge, and is visited when the statement starts."""

    kind: str  # such as "expression", "declaration", "if" or "catch"; the JSON shows it
    start: int
    end: int
    vertices: list[int]  # one for each copy of the code
    exclusive: bool  # true if no call can run two of the copies, so that their reach simply adds up

    @property
    def id(self) -> SiteId:
        return SiteId("statement", self.start, self.end)


class Operand(Struct, eq=False):
    """One test inside a condition, such as `a` or `b` in `a && b`.

    Each of its vertices has two edges: the first is taken if it is true, the second if it is false.
    """

    start: int
    end: int
    negated: bool  # it stands right behind a `!`, which is not part of it
    on_true: Operand | bool  # the operand that is tested next, or the value of the whole condition if that is decided
    on_false: Operand | bool
    vertices: list[int]  # one for each copy of the code, apart from a loop's first test
    first_vertices: list[int]  # the copies in a loop's first test; empty outside a loop's condition
    first_value: bool | None = None  # its value in that first test, if the source decides it

    @property
    def id(self) -> SiteId:
        return SiteId("operand", self.start, self.end)


class Condition(Struct, eq=False):
    """A whole condition, or a part of one.

    Its operands point to one another in the order in which Java tests them. `a && (b || c)` is:

        a: on_true b,    on_false False
        b: on_true True, on_false c
        c: on_true True, on_false False

    A *part* is a smaller condition that shares some of these operands, as `b || c` does, so that a profile can have
    an entry for it. Constants are not operands: `DEBUG && a` with a false `DEBUG` is decided before any test.
    """

    # "if", "ternary", "guard", "assert", one of `LOOPS`, or "boolean" for `&&` or `||` used as a value.
    # A part is a "ternary" if it is the condition of a `?:`, and otherwise an "operand".
    kind: str
    start: int
    end: int
    owner: Span  # the code that it steers, such as the whole `if` statement or `?:` expression
    first_operand: Operand | bool  # where testing starts, or the condition's value if constants decide it
    operands: list[Operand]  # in the order in which they run
    yes: Operand | bool = True  # where it leads when it is true; for a part, that may be a later operand
    no: Operand | bool = False
    parts: tuple[Condition, ...] = ()  # inner ones before outer ones
    gates: tuple[int, ...] = ()  # the vertices that ask whether an `assert` is enabled; their edges are yes, then no
    trips: int | None = None  # the number of passes, for a loop whose bounds are constants
    negated: bool = False  # a part that stands right behind a `!`

    @property
    def id(self) -> SiteId:
        return SiteId(f"{self.kind} condition", self.start, self.end)


class Case(Struct, eq=False):
    """One outcome of a `Switch`."""

    labels: tuple[str, ...]  # as they are written, such as ("MONDAY", "FRIDAY") or ("default",)
    span: Span | None  # its code; None for an outcome that is not written out, such as a missing `default`
    guard: Condition | None = None  # its `when` clause


class Stage(Struct, eq=False):
    """A run of cases among which one vertex chooses.

    A guard that fails sends the value on to the later cases, so a stage ends with each guarded case. A switch without
    guards has one stage. A stage's vertices have an edge for each of its cases, and then one to the next stage, if any.
    """

    cases: range  # positions in `Switch.cases`
    vertices: list[int]  # one for each copy of the code


class Switch(Struct, eq=False):
    """A choice among many outcomes."""

    # "switch" for a switch, whose selector this site is. "throw" for a thrown value of which the source does not
    # tell the exact type: its cases are the handlers that might catch it.
    kind: str
    start: int
    end: int
    owner: Span  # the whole switch, or the code that throws
    cases: list[Case]
    stages: list[Stage]
    chosen: int | None = None  # the position of the case that is always taken, if the selector is a constant

    @property
    def id(self) -> SiteId:
        return SiteId(f"{self.kind} choice", self.start, self.end)


class Handler(Struct, eq=False):
    """A `catch` clause."""

    types: tuple[str, ...]  # the exception types that it names, as they are written
    start: int
    end: int

    @property
    def id(self) -> SiteId:
        return SiteId("handler", self.start, self.end)


class Try(Struct, eq=False):
    """A `try` that has handlers.

    Its vertices choose who catches an *untyped* exception: one that is only estimated, so that its type is unknown.
    They have an edge to each handler, and then one to the `outer` try, if there is one.
    """

    statement: Statement
    handlers: list[Handler]
    outer: Try | None  # the nearest `try` with handlers whose body holds this one
    vertices: list[int]  # one for each copy of the code

    @property
    def id(self) -> SiteId:
        return SiteId("try", self.statement.start, self.statement.end)

    def all_handlers(self) -> Iterator[Handler]:
        """Yield its own handlers and then those around it, in the order in which an exception tries them."""
        current: Try | None = self
        while current:
            yield from current.handlers
            current = current.outer


class ThrowPoint(Struct, eq=False):
    """The point at which some code has been evaluated, and has either completed or thrown.

    Branches inside that code come before its vertices. A plain graph has throw points only inside a `try` with
    handlers. A detailed graph has one after every evaluation and every call, with an edge for each place that an
    exception can go to. This class alone knows the order of the edges. For a call inside `try { } catch (A a) { }
    catch (B b) { }` in a detailed graph it is:

        0  normal_edge     nothing was thrown
        1  untyped_edge    an estimated exception, for which the `Try` chooses the handler
        2  edge_for(A)
        3  edge_for(B)
        4  uncaught_edge   the exception leaves the method

    These numbers count from a vertex's first edge: `Flow.edge` turns one into an edge of the graph.
    """

    start: int
    end: int
    implied: str  # a call on this code that the source does not show, such as ".close()"; usually empty
    whole: bool  # the code is a whole statement, operand or arm, rather than a call inside one
    risky: bool  # the code looks able to throw
    within: Try | None  # the nearest `try` with handlers whose body holds it
    detailed: bool  # it is in a detailed graph, so it has the edges to each handler and out of the method
    vertices: list[int]  # one for each copy of the code

    @property
    def id(self) -> SiteId:
        return SiteId(f"throw point{self.implied}", self.start, self.end)

    @property
    def handlers(self) -> list[Handler]:
        """The handlers around it, in the order in which an exception tries them."""
        return list(self.within.all_handlers()) if self.within else []

    @property
    def normal_edge(self) -> int:
        return 0

    @property
    def untyped_edge(self) -> int | None:
        """None outside a `try`, where no exception is estimated."""
        return 1 if self.within else None

    @property
    def first_typed_edge(self) -> int:
        """Where the edges start that only a detailed graph has."""
        return 2 if self.within else 1

    @property
    def uncaught_edge(self) -> int:
        assert self.detailed
        return self.first_typed_edge + len(self.handlers)

    @property
    def typed_edges(self) -> range:
        """The edges to each handler and out of the method. A plain graph has none."""
        return range(self.first_typed_edge, self.edge_count)

    @property
    def edge_count(self) -> int:
        return self.uncaught_edge + 1 if self.detailed else self.first_typed_edge

    def edge_for(self, handler: Handler | None) -> int:
        """Return the edge to `handler`, or out of the method if it is None."""
        if handler is None:
            return self.uncaught_edge
        assert self.detailed
        return self.first_typed_edge + self.handlers.index(handler)

    def handler_at(self, edge: int) -> Handler | None:
        """Return the handler that an edge leads straight to, or None if it leads to no one handler."""
        if edge not in self.typed_edges or edge == self.uncaught_edge:
            return None
        return self.handlers[edge - self.first_typed_edge]


class CallSite(Struct, eq=False):
    """A call of a method or a constructor, as it is written. Which method it runs is not decided here.

    The call happens at its throw point: it returns along the normal edge, and throws along the others.
    """

    # "method" for `a.f()`, "new" for `new A()`, "this" or "super" for a constructor's call of another,
    # and "implied" for a call that the source does not show, such as a resource's `close()`.
    kind: str
    name: str  # the method's name, or the type's after `new`; "<init>" for "this" and "super"
    receiver: Span | None  # what stands before the dot, if anything
    arguments: tuple[Span, ...]
    throw_point: ThrowPoint

    @property
    def id(self) -> SiteId:
        return SiteId(f"call{self.throw_point.implied}", self.throw_point.start, self.throw_point.end)


class Resumption(Struct, eq=False):
    """The ends of the copies of one `finally` block. At each, the jump or exception that entered that copy goes on."""

    vertices: list[int]
    exclusive: bool  # as for a `Statement`
    block: Span


class Unwinding(Struct, eq=False):
    """A copy of a `finally` block that runs while an exception is on its way, and then throws it on."""

    attempt: Span  # the whole `try` statement
    block: Span
    first_vertex: int
    last_vertex: int


AnySite = Statement | Operand | Condition | Switch | Handler | Try | ThrowPoint | CallSite
