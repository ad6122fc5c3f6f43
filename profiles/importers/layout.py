"""Describes a source file by its lines, which is all that a report knows of it. Every importer works from this.

A file is divided into *members*, and a member's statements are represented by their *heads*. The functions at the end
find the edges of a flow graph that stand for one outcome, so that a count can be attached to them.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import Condition, Statement, Switch
from cfgprob.profiles.importers.readers import count_parameters


class MisfitError(Exception):
    """The report cannot have been made from a member as it stands. The message says why."""


class CountsError(MisfitError):
    """The member's lines fit the report, but no run of its code can have given these counts."""


class Head(Struct, eq=False):
    """A statement without the statements in its body: `if (a)` for an `if`, and all of a simple statement."""

    flow: Flow
    statement: Statement
    end: int  # an offset; it starts where the statement does
    span: range  # its lines
    own: range  # its lines up to the one on which a lambda, a class's member or a statement inside it starts
    plain: bool  # there is no such thing inside it

    @property
    def may_be_bypassed(self) -> bool:
        """javac sends a jump that would land on a `break` or a `continue` straight on, past that statement's line."""
        if self.statement.kind not in ("break", "continue"):
            return False
        return self.flow.targets.count(self.statement.vertices[0]) > 1


class Member:
    """A method, an initialiser or a field, with the lambdas and classes in it. It fits a report whole or not at all."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self.file = file
        self.source = file.source
        self.flow = flow  # its own graph
        self.flows = [flow]  # that graph and those inside it, in source order
        self.span = self.lines(flow.start, flow.end)
        self._left_out: list[Flow] = []

    def lines(self, start: int, end: int) -> range:
        """Return the lines that a stretch of the source touches."""
        return range(self.source.line(start), self.source.line(end - 1) + 1)

    def without(self, left_out: list[Flow]) -> "Member":
        """Return the same member without some of the graphs inside it, and without those inside them."""
        rest = Member(self.file, self.flow)
        rest.flows = [flow for flow in self.flows if not any(each.start <= flow.start < each.end for each in left_out)]
        rest._left_out = left_out
        return rest

    @cached_property
    def heads(self) -> list[Head]:
        """The heads of all its statements, in source order."""
        statements = [(flow, statement) for flow in self.flows for statement in flow.statements]
        statements.sort(key=lambda each: each[1].start)
        starts = [statement.start for _, statement in statements]
        starts += [flow.start for flow in (*self.flows, *self._left_out)]
        starts.append(self.flow.end)  # so that the last statement has a next start too
        starts.sort()
        heads = []
        for flow, statement in statements:
            end = head_end(self.file, statement)
            next_start = starts[bisect_left(starts, statement.start + 1)]
            plain = next_start >= end
            span = self.lines(statement.start, end)
            own = span if plain else self.lines(statement.start, next_start + 1)
            heads.append(Head(flow, statement, end, span, own, plain))
        return heads

    @cached_property
    def heads_on(self) -> dict[int, list[Head]]:
        """For each line, the heads that have it among their `own`, in source order."""
        found: dict[int, list[Head]] = {}
        for head in self.heads:
            for line in head.own:
                found.setdefault(line, []).append(head)
        return found

    def branches(self) -> Iterator[tuple[Flow, Condition | Switch]]:
        """Yield every branch in it, with the graph that the branch belongs to."""
        for flow in self.flows:
            for branch in flow.all_branches():
                yield flow, branch


def find_members(file: FileFlows) -> list[Member]:
    """Group the graphs of a file. One that starts inside another belongs to the same member."""
    members: list[Member] = []
    for flow in file.flows:
        if members and flow.start < members[-1].flow.end:
            members[-1].flows.append(flow)
        else:
            members.append(Member(file, flow))
    return members


def signature(flow: Flow) -> tuple[str, int]:
    """Return the name of a method or a constructor and the number of its parameters, by which reports are searched."""
    qualified_name, _, parameters = flow.id.rpartition("(")
    return qualified_name.rpartition(".")[2], count_parameters("(" + parameters)


def is_open(branch: Condition | Switch) -> bool:
    """Tell whether a branch is decided at run time, and not by a constant."""
    if isinstance(branch, Switch):
        return branch.chosen is None
    return not isinstance(branch.first_operand, bool)


def edges_from(flow: Flow, vertices: list[int]) -> list[int]:
    """Return all the edges that leave some vertices. Their counts add up to the visits of those vertices."""
    return [edge for vertex in vertices for edge in flow.edges(vertex)]


def outcome_edges(flow: Flow, condition: Condition) -> tuple[list[int], list[int]]:
    """Return the edges on which a condition turns out true, and those on which it turns out false.

    For `a && b`, the first list has the true edge of b, and the second the false edges of a and of b.
    """
    if_true: list[int] = []
    if_false: list[int] = []
    for operand in condition.operands:
        vertices = (*operand.first_vertices, *operand.vertices)
        for position, following in enumerate((operand.on_true, operand.on_false)):
            if following is condition.yes:
                if_true += [flow.edge(vertex, position) for vertex in vertices]
            elif following is condition.no:
                if_false += [flow.edge(vertex, position) for vertex in vertices]
    return if_true, if_false


def case_edges(flow: Flow, switch: Switch) -> list[list[int]]:
    """Return, for each case, the edges on which the switch chooses it."""
    edges = []
    for stage in switch.stages:
        for position, number in enumerate(stage.cases):
            guard = switch.cases[number].guard
            if guard and is_open(guard):  # The case is chosen only if its guard holds too.
                if_true, _ = outcome_edges(flow, guard)
                edges.append(if_true)
            else:
                edges.append([flow.edge(vertex, position) for vertex in stage.vertices])
    return edges
