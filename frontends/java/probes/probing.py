"""The state of adding counters to one method, and the primitives that every kind of probe is built from."""

import re
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.counters import Counters, Sum
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.lowering.state import Context
from cfgprob.frontends.java.probes.constancy import Constancy
from cfgprob.frontends.java.probes.edits import Edits, Layer
from cfgprob.frontends.java.probes.marks import Marks
from cfgprob.frontends.sites import Handler, Operand, ThrowPoint

_TINY = 2  # statements
_CALLS_OR_BRANCHES = re.compile(rb"[(?{]").search
_SEQUENCES = frozenset({"block", "constructor_body", "switch_block_statement_group"})


class Region(NamedTuple):
    """A stretch of a method, and how its code names this thread's array and the mark, if it can keep one."""

    start: int
    end: int
    array: str
    mark: str | None


class Probing:
    def __init__(self, context: Context, constancy: Constancy, flow: Flow, owner: str, size: int) -> None:
        self.context, self.constancy, self.flow = context, constancy, flow
        self.nodes, self.owners = context.sites.nodes, context.sites.owners
        self.owner = owner  # the counting class
        self.size = size  # how many counters the file has so far
        self.code = context.unit.source.code
        # HotSpot may inline a tiny method before it has a profile, and then inlines no call in it. So it gets none.
        self.tiny = len(flow.statements) <= _TINY and len(flow.branches) <= 1
        self.counters = Counters(flow)
        self.edits = Edits()
        self.marks = Marks(flow, context.sites)
        self.regions = [Region(flow.start, flow.end, f"{owner}.mine()", None)]
        self.rows: dict[Handler | None, int] = {}  # where the counts by mark start, for each place that exceptions go

    def reserve(self, count: int = 1) -> int:
        self.size += count
        return self.size - count

    def fresh(self, letter: str) -> str:
        """A name that nothing else in the file has."""
        return f"${letter}${self.reserve()}"

    def region(self, offset: int) -> Region:
        around = (each for each in reversed(self.regions) if each.start <= offset <= each.end)
        return min(around, key=lambda each: each.end - each.start)

    def count(self, offset: int, counter: int | str) -> str:
        """A statement."""
        return f"{self.region(offset).array}[{counter}]++;"

    def hit(self, offset: int, counter: int, first: str = "") -> str:
        """An expression that is true. While `first` holds, it counts two places on instead."""
        array = self.region(offset).array
        if self.tiny:
            return f"++{array}[{slot(counter, first)}]>0"
        return f"{self.owner}.hit({array},{counter}{first and ','}{first})"

    def declare_array(self, name: str, counter: int | None) -> str:
        """Statements that fetch this thread's array, and count in it if there is a counter."""
        owner = self.owner
        if not self.tiny:
            return f"long[] {name}={owner}.{f'enter({counter})' if counter else 'mine()'};"
        fetch = f"{owner}.now()=={owner}.a?{owner}.A:{owner}.now()=={owner}.b?{owner}.B:{owner}.mine()"
        return f"long[] {name}={fetch};" + (f"{name}[{counter}]++;" if counter else "")

    def mark(self, offset: int, step: ThrowPoint | None) -> str:
        """An assignment; or nothing, where there is no step or no variable."""
        name = self.region(offset).mark
        return f"{name}={self.marks.numbers[step]}" if step and name else ""

    def is_plain(self, operand: Operand) -> bool:
        """Once started, it is at once true or false, or it throws."""
        return not _CALLS_OR_BRANCHES(self.code, operand.start, operand.end)

    def count_starts(self, operand: Operand) -> Sum:
        """Of a plain operand that has its counters, and that no `try` holds."""
        tests, step = self.counters.tests[operand], self.marks.step(self.nodes[operand].id)
        assert step
        return [*tests.true, *tests.false, *self.counters.throws[step, None]]

    def reserve_row(self) -> int:
        return self.reserve(len(self.marks.steps) + 1)

    def rethrow(self, action: str) -> str:
        """A clause that changes nothing else: it throws just the checked types that its `try` did (JLS 11.2.2)."""
        name = self.fresh("t")
        return f"catch(java.lang.Throwable {name}){{{action}throw {name};}}"

    def wrap(self, node: Node, before: str, after: str, layer: Layer = Layer.EXPRESSION) -> None:
        self.edits.wrap(node.start_byte, node.end_byte, before, after, layer)

    def line(self, block: Node, before: str, after: str = "") -> None:
        """Just inside the braces."""
        self.edits.wrap(block.start_byte + 1, block.end_byte - 1, before, after, Layer.BODY)

    def surround(self, statement: Node, before: str, after: str = "") -> None:
        """With statements. In a block it adds no braces, so what the statement declares or binds stays in scope."""
        node, parent = labelled(statement)
        if parent.type not in _SEQUENCES:
            before, after = "{" + before, after + "}"
        self.wrap(node, before, after, Layer.STATEMENT)


def labelled(statement: Node) -> tuple[Node, Node]:
    """The statement with its labels, and what holds that."""
    parent = statement.parent
    while parent and parent.type in ("labeled_statement", "expression_statement"):
        statement, parent = parent, parent.parent
    assert parent
    return statement, parent


def slot(counter: int, first: str) -> str:
    return f"{first}?{counter + 2}:{counter}" if first else str(counter)


def as_test(assignment: str) -> str:
    """True, and known to the compiler never to be false."""
    return f"(({assignment})>=0||true)"
