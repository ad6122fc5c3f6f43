"""A source file by lines, which is all that reports know of it."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.spans import head_end
from cfgprob.frontends.sites import Condition, Statement, Switch
from cfgprob.profiles.importers.parsing import count_parameters


class MisfitError(Exception):
    """Why a report cannot be of a member as that is now."""


class Head(Struct, eq=False):
    """A statement without the statements in its body."""

    flow: Flow
    statement: Statement
    end: int
    span: range  # its lines
    own: range  # those up to the first lambda, class or statement inside it
    plain: bool  # there is none inside it

    @property
    def may_be_bypassed(self) -> bool:
        """javac sends a jump that would land on a `break` or a `continue` straight on, past that line."""
        jumps = self.statement.kind in ("break", "continue")
        return jumps and self.flow.targets.count(self.statement.vertices[0]) > 1


class Member:
    """A method, an initialiser or a field, with the lambdas and classes in it. It fits a report whole or not at all."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self.file, self.source, self.flow = file, file.source, flow
        self.flows = [flow]
        self.span = self.lines(flow.start, flow.end)

    def lines(self, start: int, end: int) -> range:
        return range(self.source.line(start), self.source.line(end - 1) + 1)

    @cached_property
    def heads(self) -> list[Head]:
        """In source order."""
        statements = [(flow, statement) for flow in self.flows for statement in flow.statements]
        statements.sort(key=lambda each: each[1].start)
        starts = sorted([*(each.start for _, each in statements), *(flow.start for flow in self.flows), self.flow.end])
        heads = []
        for flow, statement in statements:
            end, inside = head_end(self.file, statement), starts[bisect_left(starts, statement.start + 1)]
            span = self.lines(statement.start, end)
            own = span if inside >= end else self.lines(statement.start, inside + 1)
            heads.append(Head(flow, statement, end, span, own, inside >= end))
        return heads

    @cached_property
    def heads_on(self) -> dict[int, list[Head]]:
        found: dict[int, list[Head]] = {}
        for head in self.heads:
            for line in head.own:
                found.setdefault(line, []).append(head)
        return found

    def branches(self) -> Iterator[tuple[Flow, Condition | Switch]]:
        return ((flow, branch) for flow in self.flows for branch in flow.all_branches())

    def code(self, start: int, end: int) -> bytes:
        return self.source.code[start:end]


def find_members(file: FileFlows) -> list[Member]:
    members: list[Member] = []
    for flow in file.flows:
        if members and flow.start < members[-1].flow.end:
            members[-1].flows.append(flow)
        else:
            members.append(Member(file, flow))
    return members


def signature(flow: Flow) -> tuple[str, int]:
    """Of a method or a constructor: its name, and how many parameters it has."""
    name, _, parameters = flow.id.rpartition("(")
    return name.rpartition(".")[2], count_parameters("(" + parameters)


def is_open(branch: Condition | Switch) -> bool:
    """No constant decides it."""
    return branch.chosen is None if isinstance(branch, Switch) else not isinstance(branch.first_operand, bool)


def edges_from(flow: Flow, vertices: list[int]) -> list[int]:
    return [edge for vertex in vertices for edge in range(flow.edge_offsets[vertex], flow.edge_offsets[vertex + 1])]


def outcome_edges(flow: Flow, condition: Condition) -> tuple[list[int], list[int]]:
    """The edges on which it is settled as true, and as false."""
    true, false = list[int](), list[int]()
    for operand in condition.operands:
        for way, following in enumerate((operand.on_true, operand.on_false)):
            if following is condition.yes or following is condition.no:
                edges = [flow.edge_offsets[vertex] + way for vertex in (*operand.first_vertices, *operand.vertices)]
                (true if following is condition.yes else false).extend(edges)
    return true, false


def case_edges(flow: Flow, switch: Switch) -> list[list[int]]:
    """For each case, the edges on which its arm is taken."""
    edges = []
    for stage in switch.stages:
        for way, number in enumerate(stage.cases):
            guard = switch.cases[number].guard
            if guard and is_open(guard):
                edges.append(outcome_edges(flow, guard)[0])
            else:
                edges.append([flow.edge_offsets[vertex] + way for vertex in stage.vertices])
    return edges
