"""Where in its method a branch stands, and what its ways lead to.

This runs for every branch of every run. So it reads the method's list of statements rather than the tree, and
remembers what it has made of a statement's text.
"""

from bisect import bisect_left, bisect_right

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.arms import (
    BY_KIND,
    NOTHING,
    ArmFeatures,
    OutcomeFeatures,
    read_result,
    read_statement,
)
from cfgprob.frontends.java.features.comparisons import Form, read_form
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field
from cfgprob.frontends.sites import JUMPS, LOOPS, Case, Condition, Handler, Operand, Statement

# "first" (in its method), "chained" (as `else if` is), "in loop" or "later"; the quarters of the method's statements
# that an `if` holds; and where it leads if true and if false, unless it is only a value
Place = tuple[str, int, tuple[OutcomeFeatures, OutcomeFeatures] | None]

_SIZES = (0, 1, 2, 3, 3, 5, 5, 5, 5)
_MOST_REMEMBERED = 100_000
_ways: dict[bytes, OutcomeFeatures] = {}


class Surroundings:
    """Of one method. Ask for each `place` in source order, as an `if` learns from its parent that it is in a chain."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self._sites = site_nodes(file)
        self.code, self._flow, self._statements = file.source.code, flow, flow.statements
        self._starts = [each.start for each in flow.statements]
        self._loops: list[int] = []  # the first and the last offset of each outermost loop
        for each in flow.statements:
            if each.kind in LOOPS and not (self._loops and each.start < self._loops[-1]):
                self._loops += each.start, each.end - 1
        self._chained: set[int] = set()
        self._jumps: dict[int, Statement] = {}
        self._closings: set[int] | None = None

    def in_loop(self, offset: int) -> bool:
        return bisect_left(self._loops, offset) % 2 == 1

    def place(self, condition: Condition) -> Place:
        owner, starts, kind = self._sites.owners[condition], self._starts, condition.kind
        first = bisect_right(starts, condition.start)
        if self._loops and self.in_loop(condition.start):
            position = "in loop"
        elif first in self._chained:
            position = "chained"
        else:
            position = "later" if first > 1 else "first"
        if kind != "if":
            if kind != "ternary":
                return position, 0, None
            return position, 0, (read_result(field(owner, "consequence")), read_result(field(owner, "alternative")))
        first = bisect_left(starts, condition.end, first)
        stop = bisect_left(starts, owner.end_byte, first)
        other = owner.child_by_field_name("alternative")
        middle = bisect_left(starts, other.start_byte, first) if other else stop
        yes = self._way(first, middle) if first < middle else NOTHING
        no = self._way(middle, stop) if middle < stop else NOTHING
        if no is NOTHING:
            no = self._jump_after(condition, False) if yes.arm.end else no
        elif yes is NOTHING:
            yes = self._jump_after(condition, True) if no.arm.end else yes
        else:
            if yes.arm.start == "else if":
                self._chained.add(first + 1)
            if no.arm.start == "else if":
                self._chained.add(middle + 1)
        size = max(stop - first, yes.arm.size + no.arm.size)  # with the jump after it
        return position, round(4 * (size + 1) / len(starts)), (yes, no)

    def form(self, operand: Operand) -> tuple[Form, bool]:
        return read_form(self._sites.nodes[operand])

    def body(self, site: Condition | Handler) -> OutcomeFeatures:
        """Of a loop or a `catch`."""
        owner = self._sites.owners[site] if isinstance(site, Condition) else self._sites.nodes[site]
        first, stop = self._span(owner.child_by_field_name("body"))
        return self._way(first, stop) if first < stop else NOTHING

    def case_way(self, case: Case) -> OutcomeFeatures:
        first, stop = self._span(self._sites.nodes.get(case))
        if first < stop and self._statements[stop - 1].kind == "break" and self._is_outermost(first, stop - 1):
            stop -= 1
        return self._way(first, stop) if first < stop else NOTHING

    def _span(self, node: Node | None) -> tuple[int, int]:
        return (
            (bisect_left(self._starts, node.start_byte), bisect_left(self._starts, node.end_byte)) if node else (0, 0)
        )

    def _way(self, first: int, stop: int) -> OutcomeFeatures:
        """Through the statements with these numbers."""
        opening = self._statements[first]
        way = BY_KIND.get(opening.kind) or self._read(opening)
        size = stop - first
        if size == 1:
            return way
        start, end, last = way.arm.start, "", self._statements[stop - 1]
        if opening.end >= last.end:
            start, end = "else if" if start == "if" else start, way.arm.end
        elif last.kind in JUMPS and self._is_outermost(first, stop - 1):
            end = self._read(last).arm.end if last.kind == "return" else last.kind
        return OutcomeFeatures(ArmFeatures(start, end, _SIZES[size] if size < 9 else 9, way.arm.quotes), way.assigns)

    def _is_outermost(self, first: int, last: int) -> bool:
        while first < last:
            first = bisect_left(self._starts, self._statements[first].end, first + 1)
        return first == last

    def _read(self, statement: Statement) -> OutcomeFeatures:
        text = self.code[statement.start : statement.end]
        way = _ways.get(text)
        if way is None:
            if len(_ways) >= _MOST_REMEMBERED:
                _ways.clear()
            way = _ways[text] = read_statement(statement, self._sites.nodes[statement], text)
        return way

    def _jump_after(self, condition: Condition, outcome: bool) -> OutcomeFeatures:
        """In `if (c) return a; return b;`, the second jump is as good as an `else`."""
        flow = self._flow
        for last in reversed(condition.operands):
            if last.on_true is outcome or last.on_false is outcome:
                break
        else:
            return NOTHING
        vertex = flow.targets[flow.edge_offsets[last.vertices[0]] + (last.on_false is outcome)]
        if flow.throw_points:  # only some graphs have steps for `close`, and estimates must not depend on that
            if self._closings is None:
                self._closings = {
                    each for step in flow.throw_points if step.implied == ".close()" for each in step.vertices
                }
            while vertex in self._closings:
                vertex = flow.targets[flow.edge_offsets[vertex]]
        if not self._jumps:
            self._jumps = {each.vertices[0]: each for each in self._statements if each.kind in JUMPS}
        jump = self._jumps.get(vertex)
        return (BY_KIND.get(jump.kind) or self._read(jump)) if jump else NOTHING
