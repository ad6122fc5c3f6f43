"""The state of lowering one method, and the primitives that every kind of statement is built from."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.builder import Builder, Landing
from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.calls import read_call
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.java.resolution.scopes import Scopes
from cfgprob.frontends.java.resolution.throwables import Throwables
from cfgprob.frontends.java.resolution.unit import Unit
from cfgprob.frontends.sites import CallSite, Condition, Handler, Resumption, Statement, Switch, ThrowPoint, Try

Rule = Callable[["Lowering", Node], None]

# An expression whose text has none of these holds no branch and no body, so its tree is never visited.
# The signs are ? { && || ->, spelt to start with one set of characters, for which `re` scans three times as fast.
_BRANCHES = re.compile(rb"[?{&|>](?:(?<=[?{])|(?<=&&)|(?<=\|\|)|(?<=->))").search
_BRANCHES_OR_CALLS = re.compile(rb"[?{(&|>](?:(?<=[?{(])|(?<=&&)|(?<=\|\|)|(?<=->))").search
# The same, for text that may be a large table: the brace of a body or a switch follows a bracket.
MAY_BRANCH = re.compile(rb"[?)&|>](?:(?<=\?)|(?<=\))\s*[{/]|(?<=&&)|(?<=\|\|)|(?<=->))").search
_RISKY = re.compile(rb"[(\[/%.]|throw").search
_CALLS = frozenset({"method_invocation", "object_creation_expression"})


class Context(NamedTuple):
    """What all the methods of a file share."""

    sites: SiteNodes
    unit: Unit
    scopes: Scopes
    constants: Constants
    throwables: Throwables
    declare_type: Callable[[Node], None]  # a local one
    statement_rules: Mapping[str, Rule]
    expression_rules: Mapping[str, Callable[[Lowering, Node], bool]]  # true if it has dealt with the node


class JavaFlows(FileFlows):
    """A Java file's graphs, with what the front end knows of its names."""

    context: Context


def context_of(file: FileFlows) -> Context:
    assert isinstance(file, JavaFlows)
    return file.context


class Lowering(Builder):
    def __init__(self, context: Context, detailed: bool) -> None:
        super().__init__()
        self.context = context
        self.code = context.unit.source.code
        self.detailed = detailed
        self.nodes = context.sites.nodes
        self.owners = context.sites.owners
        self._search = _BRANCHES_OR_CALLS if detailed else _BRANCHES

        # Sites, keyed so that lowering a node again adds vertices to the same site
        self.statements: dict[int, Statement] = {}
        self.branches: dict[int, Condition | Switch] = {}
        self.throw_points: dict[tuple[int, str], ThrowPoint] = {}
        self.call_sites: list[CallSite] = []
        self.tries: dict[int, Try] = {}
        self.resumptions: dict[int, Resumption] = {}
        self.nested: dict[int, Node] = {}  # lambdas and anonymous classes, which get graphs of their own

        # What is around the cursor
        self.breaks: list[Landing] = []
        self.continues: list[Landing] = []
        self.yields: list[Landing] = []
        self.labels: dict[bytes | None, tuple[Landing, Landing]] = {}  # where `break` and `continue` go
        self.labelled: dict[int, Landing] = {}  # by where a labelled statement starts: where `continue` goes
        self.within: Try | None = None
        self.landings: dict[Try | Handler, Landing] = {}
        self.overlapping = 0  # how many copied constructs around us can run several of their copies in one call

    def lower(self, node: Node) -> None:
        """A statement of any kind."""
        self.context.statement_rules[node.type](self, node)

    def begin(self, node: Node, kind: str) -> int:
        """Starts a statement. The caller puts the vertex in the order when the statement is complete."""
        vertex, start = self.open(), node.start_byte
        if start in self.statements:
            self.statements[start].vertices.append(vertex)
        else:
            statement = self.statements[start] = Statement(kind, start, node.end_byte, [vertex], not self.overlapping)
            self.nodes[statement] = node
        return vertex

    def evaluate(self, node: Node) -> None:
        """An expression, or a statement that holds only expressions: its branches, and then its step."""
        if found := self._search(self.code, node.start_byte, node.end_byte):
            self._descend(node, found.start())
        if self.within or self.detailed:
            self.add_throw_point(node)

    def is_plain(self, node: Node) -> bool:
        """Whether `evaluate` would add nothing for it."""
        return not (self.within or self.detailed or _BRANCHES(self.code, node.start_byte, node.end_byte))

    def _descend(self, node: Node, hit: int) -> None:
        """`hit` is the first offset in the node at which something may branch."""
        rule = self.context.expression_rules.get(node.type)
        if rule and rule(self, node):
            return
        end = node.end_byte
        for child in node.named_children:
            if hit < child.start_byte:
                if not (found := self._search(self.code, child.start_byte, end)):
                    return
                hit = found.start()
            if hit < child.end_byte:
                self._descend(child, hit)
                if self.detailed and child.type in _CALLS:
                    self.add_throw_point(child, whole=False)

    def add_throw_point(self, node: Node, implied: str = "", whole: bool = True) -> None:
        """A place at which an exception may leave."""
        if not (self.within or self.detailed):
            return
        if self.detailed:
            self.require_room(node.start_byte)
        point = self.throw_points.get((node.id, implied)) or self._make_throw_point(node, implied, whole)
        vertex, first_edge = self.fork(point.edge_count)
        point.vertices.append(vertex)
        self.order.append(vertex)
        if self.within and point.untyped_edge is not None:
            self.send([first_edge + point.untyped_edge], self.landings[self.within])
        if self.detailed:
            landings = [*(self.landings[handler] for handler in point.handlers), self.uncaught]
            for edge, landing in zip(point.typed_edges, landings, strict=True):
                self.send([first_edge + edge], landing)

    def _make_throw_point(self, node: Node, implied: str, whole: bool) -> ThrowPoint:
        start, end = node.start_byte, node.end_byte - (self.code[node.end_byte - 1] == ord(";"))
        risky = bool(implied or _RISKY(self.code, start, end))
        point = ThrowPoint(start, end, implied, whole, risky, self.within, self.detailed, [])
        self.throw_points[node.id, implied] = point
        self.nodes[point] = node
        if self.detailed and (call := read_call(node, point)):
            self.call_sites.append(call)
        return point
