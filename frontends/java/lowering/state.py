"""Holds the graph of one method while it is being built, and offers the operations that all statements are made of.

The other modules of this package each lower some kinds of statement, by calling a `Lowering`:

    begin(node, kind)   adds the vertex at which a statement starts
    evaluate(node)      adds the branches inside an expression, and then the point at which it may throw
    lower(node)         adds a whole statement of any kind

Some code is lowered more than once, such as a `finally` block. Its sites are made the first time, and each later copy
only adds its vertices to them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.builder import Builder, Landing
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.calls import looks_able_to_throw, read_call
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.java.resolution.callees import Callees
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.java.resolution.exits import Exits
from cfgprob.frontends.java.resolution.scopes import Scopes
from cfgprob.frontends.java.resolution.throwables import Throwables
from cfgprob.frontends.java.resolution.unit import Unit
from cfgprob.frontends.sites import (
    CallSite,
    Condition,
    Handler,
    Resumption,
    Statement,
    Switch,
    ThrowPoint,
    Try,
    Unwinding,
)

StatementRule = Callable[["Lowering", Node], None]
ExpressionRule = Callable[["Lowering", Node], bool]  # returns False if the node's children still need to be visited

# These three patterns only skip needless work. An expression whose text has none of the signs ? { && || -> holds no
# branch and no body, so its tree is never visited. A match in a comment or a string costs time but changes nothing.
# They are spelt to start with one set of characters, for which `re` scans three times as fast.
_FIND_BRANCH = re.compile(rb"[?{&|>](?:(?<=[?{])|(?<=&&)|(?<=\|\|)|(?<=->))").search
_FIND_BRANCH_OR_CALL = re.compile(rb"[?{(&|>](?:(?<=[?{(])|(?<=&&)|(?<=\|\|)|(?<=->))").search
# This one is for text that may be a large array, full of braces. The brace of a class body or a switch differs from
# those: it follows a `)`, unless a comment does.
MAY_BRANCH = re.compile(rb"[?)&|>](?:(?<=\?)|(?<=\))\s*[{/]|(?<=&&)|(?<=\|\|)|(?<=->))").search

_CALLS = frozenset({"method_invocation", "object_creation_expression"})


class Context(NamedTuple):
    """What all the methods of a file share."""

    sites: SiteNodes
    unit: Unit
    scopes: Scopes
    constants: Constants
    throwables: Throwables
    callees: Callees
    exits: Exits
    declare_type: Callable[[Node], None]  # is told of each local class, so that its methods get graphs too
    statement_rules: Mapping[str, StatementRule]  # by the type of the node; both tables are in `statements.py`
    expression_rules: Mapping[str, ExpressionRule]


class JavaFlows(FileFlows):
    """A Java file's graphs, with what the front end knows of its names."""

    context: Context


def context_of(file: FileFlows) -> Context:
    assert isinstance(file, JavaFlows)
    return file.context


class Label(NamedTuple):
    """Where the jumps go that name a label."""

    on_break: Landing
    on_continue: Landing


class Lowering(Builder):
    """One graph under construction. `flow.py` says how a detailed graph differs from a plain one."""

    def __init__(self, context: Context, detailed: bool) -> None:
        super().__init__()
        self.context = context
        self.code = context.unit.source.code
        self.detailed = detailed
        self.nodes = context.sites.nodes
        self.owners = context.sites.owners
        self._find_next = _FIND_BRANCH_OR_CALL if detailed else _FIND_BRANCH

        # The sites so far. Their keys let a later copy of the same code find them.
        self.statements: dict[int, Statement] = {}  # by where they start
        self.branches: dict[int, Condition | Switch] = {}  # by the id of a node, like the tries and resumptions
        self.throw_points: dict[tuple[int, str], ThrowPoint] = {}  # by the id of a node, and the implied call
        self.call_sites: list[CallSite] = []
        self.tries: dict[int, Try] = {}
        self.resumptions: dict[int, Resumption] = {}
        self.raising_edges: list[int] = []
        self.unwindings: list[Unwinding] = []
        self.nested: dict[int, Node] = {}  # lambdas and anonymous classes, which get their own graphs, by their start

        # What is around the cursor. In each list, the innermost construct is last.
        self.breaks: list[Landing] = []
        self.continues: list[Landing] = []
        self.yields: list[Landing] = []
        self.labels: dict[str, Label] = {}
        self.labelled_continues: dict[int, Landing] = {}  # each label's `on_continue`, by where its statement starts
        self.within: Try | None = None  # the nearest `try` with handlers whose body holds the cursor
        self.landings: dict[Try | Handler, Landing] = {}  # where untyped exceptions go, and those for one handler
        self.overlapping = 0  # how many of the constructs around have copies of which one call can run several

    def lower(self, node: Node) -> None:
        """Add a statement of any kind."""
        self.context.statement_rules[node.type](self, node)

    def begin(self, node: Node, kind: str) -> int:
        """Add the vertex at which a statement starts. The caller puts it in the order after the statement."""
        vertex = self.add_vertex()
        start = node.start_byte
        if start in self.statements:
            self.statements[start].vertices.append(vertex)
        else:
            statement = Statement(kind, start, node.end_byte, [vertex], not self.overlapping)
            self.statements[start] = statement
            self.nodes[statement] = node
        return vertex

    def evaluate(self, node: Node) -> None:
        """Add an expression, or a statement that holds only expressions: first its branches, then its throw point."""
        if found := self._find_next(self.code, node.start_byte, node.end_byte):
            self._descend(node, found.start())
        if self.within or self.detailed:
            self.add_throw_point(node)

    def note_throw(self) -> None:
        """Record that the code throws an exception at the cursor."""
        if self.detailed:
            self.raising_edges += self.cursor

    def is_plain(self, node: Node) -> bool:
        """Return True only if `evaluate` would add nothing for this node."""
        return not (self.within or self.detailed or _FIND_BRANCH(self.code, node.start_byte, node.end_byte))

    def _descend(self, node: Node, next_sign: int) -> None:
        """Visit the parts of an expression in the order in which they run, leaving out those that hold no sign.

        `next_sign` is the first offset in the node at which something may branch, or in a detailed graph be called.
        """
        rule = self.context.expression_rules.get(node.type)
        if rule and rule(self, node):
            return
        end = node.end_byte
        for child in node.named_children:
            if next_sign < child.start_byte:
                found = self._find_next(self.code, child.start_byte, end)
                if not found:
                    return
                next_sign = found.start()
            if next_sign < child.end_byte:
                self._descend(child, next_sign)
                if self.detailed and child.type in _CALLS:
                    self.add_throw_point(child, whole=False)

    def add_throw_point(self, node: Node, implied: str = "", whole: bool = True) -> None:
        """Add the point at which a node has been evaluated, if this graph has throw points here. See `ThrowPoint`."""
        if not (self.within or self.detailed):
            return
        if self.detailed:
            self.require_room(node.start_byte)
        point = self.throw_points.get((node.id, implied)) or self._make_throw_point(node, implied, whole)
        vertex, first_edge = self.add_branch_vertex(point.edge_count)
        point.vertices.append(vertex)
        self.order.append(vertex)
        if self.within and point.untyped_edge is not None:
            self.send([first_edge + point.untyped_edge], self.landings[self.within])
        if self.detailed:
            landings = [*(self.landings[handler] for handler in point.handlers), self.uncaught]
            for edge, landing in zip(point.typed_edges, landings, strict=True):
                self.send([first_edge + edge], landing)

    def _make_throw_point(self, node: Node, implied: str, whole: bool) -> ThrowPoint:
        end = node.end_byte
        if self.code[end - 1] == ord(";"):  # A profile names a statement without its semicolon.
            end -= 1
        risky = bool(implied) or looks_able_to_throw(node, self.code)
        point = ThrowPoint(node.start_byte, end, implied, whole, risky, self.within, self.detailed, [])
        self.throw_points[node.id, implied] = point
        self.nodes[point] = node
        if self.detailed and (call := read_call(node, point)):
            self.call_sites.append(call)
        return point
