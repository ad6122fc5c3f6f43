"""The state of adding counters to one method, and the pieces of Java that every kind of probe is built from.

A method with counters starts by declaring two local variables:

    long[] counts = Counting.enter(1);    this thread's array of counters for this file
    int mark = 0;                         which throw point is running; `marks.py` explains it

Some code cannot use those, such as a field's initialiser. It calls `Counting.mine()` each time, and has no mark.
"""

from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.counters import MethodCounters, Sum, method_id
from cfgprob.frontends.flow import Flow
from cfgprob.frontends.java.lowering.state import Context
from cfgprob.frontends.java.parsing.syntax import descendants
from cfgprob.frontends.java.probes.edits import Edits, Layer
from cfgprob.frontends.java.probes.marks import Marks
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.sites import Handler, Operand, ThrowPoint

# An operand of a loop has four counters: true and false in the later tests, and then true and false in the first test.
LOOP_COUNTERS = 4
TO_FIRST_TEST = 2  # how far the first test's counter is from the later tests' one; `counting_class.txt` knows this too

_MOST_TINY_STATEMENTS = 2
_STATEMENT_LISTS = frozenset({"block", "constructor_body", "switch_block_statement_group"})
_CALLS_AND_BRANCHES = frozenset(
    {"method_invocation", "object_creation_expression", "ternary_expression", "switch_expression", "&&", "||"}
)


class ProbeRegion(NamedTuple):
    """A stretch of a method, and the names that probes can use in it."""

    start: int
    end: int
    array: str  # the expression for this thread's array of counters
    mark: str | None  # the variable that holds the mark, or None if there can be none


class MethodProbes:
    """The counters and the edits that one method has been given so far. The other modules here add to it."""

    def __init__(self, context: Context, constants: Constants, flow: Flow, counting_class: str, size: int) -> None:
        self.context = context
        self.constants = constants  # unlike the context's, these allow for constants of other files
        self.flow = flow
        self.nodes = context.sites.nodes
        self.owners = context.sites.owners
        self.counting_class = counting_class
        self.marks = Marks(flow, context.sites)
        # HotSpot may inline a tiny method before it has profiled it, and then inlines no call in it. So the probes of
        # a tiny method make no calls. Those of other methods do, because that takes fewer bytes.
        self._is_tiny = len(flow.statements) <= _MOST_TINY_STATEMENTS and len(flow.branches) <= 1

        self.size = size  # the next free counter of the file
        self.counters = MethodCounters(flow.id, method_id(flow))
        self.edits = Edits()
        self.regions = [ProbeRegion(flow.start, flow.end, f"{counting_class}.mine()", None)]
        # The first counter of the row (see `reserve_row`) for each handler, and under None for leaving the method.
        self.rows: dict[Handler | None, int] = {}

    # Counters and names

    def reserve(self, count: int = 1) -> int:
        """Set aside this many counters, and return the first."""
        first = self.size
        self.size += count
        return first

    def reserve_row(self) -> int:
        """Set aside a *row*: one counter for each value of the mark, to be incremented as `counts[row + mark]++`."""
        return self.reserve(len(self.marks.points) + 1)

    def fresh_name(self, letter: str) -> str:
        """Return a name that nothing else in the file has. It uses up a counter's number to be sure of that."""
        return f"${letter}${self.reserve()}"

    def region(self, offset: int) -> ProbeRegion:
        """Return the smallest region around an offset, and among equal ones the latest."""
        around = (region for region in reversed(self.regions) if region.start <= offset <= region.end)
        return min(around, key=lambda region: region.end - region.start)

    def throws(self, point: ThrowPoint, handler: Handler | None) -> Sum:
        """Return the table's list of counters for the exceptions from a throw point to a handler, to read or change."""
        by_handler = self.counters.throws.setdefault(point.id, {})
        return by_handler.setdefault(handler.id if handler else None, [])

    def set_leaving(self, point: ThrowPoint, terms: Sum) -> None:
        """Say in the table how the exceptions that leave the method from a throw point are counted."""
        self.counters.throws.setdefault(point.id, {})[None] = terms

    def is_plain(self, operand: Operand) -> bool:
        """Tell whether an operand has no call and no branch inside, so that it is at once true or false, or throws."""
        node = self.nodes[operand]
        for each in (node, *descendants(node)):
            kind = each.child_by_field_name("operator") if each.type == "binary_expression" else each
            if kind and kind.type in _CALLS_AND_BRANCHES:
                return False
        return True

    def starts_of(self, operand: Operand) -> Sum:
        """Return how often a plain operand starts. It must have its counters already, and be in no `try`."""
        outcomes = self.counters.tests[operand.id]
        point = self.marks.point_of(self.nodes[operand])
        assert point
        return [*outcomes.true, *outcomes.false, *self.counters.throws[point.id][None]]

    # Pieces of Java, each for use at an offset

    def count(self, offset: int, counter: int | str) -> str:
        """Return a statement that increments a counter."""
        return f"{self.region(offset).array}[{counter}]++;"

    def count_by_mark(self, offset: int, row: int) -> str:
        """Return a statement that increments the mark's counter in a row."""
        return self.count(offset, f"{row}+{self.region(offset).mark}")

    def hit(self, offset: int, counter: int, is_first: str = "") -> str:
        """Return an expression that increments a counter, and is true.

        In a loop, `is_first` is the Java test for whether this is the first test, which has counters of its own.
        """
        array = self.region(offset).array
        if self._is_tiny:
            index = loop_counter(counter, is_first) if is_first else counter
            return f"++{array}[{index}]>0"
        if is_first:
            return f"{self.counting_class}.hit({array},{counter},{is_first})"
        return f"{self.counting_class}.hit({array},{counter})"

    def declare_array(self, name: str, counter: int | None) -> str:
        """Return statements that fetch this thread's array, and increment a counter in it if one is given."""
        owner = self.counting_class
        if self._is_tiny:  # This is the start of `mine()`, written out.
            fetch = (
                f"long[] {name}={owner}.now()=={owner}.a?{owner}.A:{owner}.now()=={owner}.b?{owner}.B:{owner}.mine();"
            )
            return fetch if counter is None else f"{fetch}{name}[{counter}]++;"
        if counter is None:
            return f"long[] {name}={owner}.mine();"
        return f"long[] {name}={owner}.enter({counter});"

    def set_mark(self, offset: int, point: ThrowPoint | None, form: str = "{}") -> str:
        """Return an assignment such as `mark=3`, put into `form`. It is empty if there is no throw point or no mark."""
        name = self.region(offset).mark
        if point is None or name is None:
            return ""
        return form.format(f"{name}={self.marks.numbers[point]}")

    def set_mark_and(self, operand: Operand) -> str:
        """Return text that sets the mark before an operand. The compiler knows that the text is never false."""
        return self.set_mark(operand.start, self.marks.for_expression(self.nodes[operand]), "(({})>=0||true)&&")

    def rethrow(self, action: str) -> str:
        """Return a `catch` that does something and throws the exception again.

        It needs no `throws`, as the compiler knows that it throws only what its `try` does (JLS 11.2.2).
        """
        name = self.fresh_name("t")
        return f"catch(java.lang.Throwable {name}){{{action}throw {name};}}"

    # Putting them in

    def wrap(self, node: Node, before: str, after: str, layer: Layer = Layer.EXPRESSION) -> None:
        self.edits.wrap(node.start_byte, node.end_byte, before, after, layer)

    def wrap_inside(self, block: Node, before: str, after: str = "") -> None:
        """Put text just inside the braces of a block."""
        self.edits.wrap(block.start_byte + 1, block.end_byte - 1, before, after, Layer.BODY)

    def surround(self, statement: Node, before: str, after: str = "") -> None:
        """Put statements before and after a statement.

        Braces are added only where they are needed, as in `if (a) b();`. In a block they would hide the variables that
        the statement declares.
        """
        node = with_labels(statement)
        if node.parent and node.parent.type not in _STATEMENT_LISTS:
            before = "{" + before
            after += "}"
        self.wrap(node, before, after, Layer.STATEMENT)


def with_labels(statement: Node) -> Node:
    """Return a statement together with its labels, and with the `;` that may follow a switch."""
    while (parent := statement.parent) and parent.type in ("labeled_statement", "expression_statement"):
        statement = parent
    return statement


def loop_counter(counter: int, is_first: str) -> str:
    """Return the Java expression that chooses between a counter of the later tests and that of the first test."""
    return f"{is_first}?{counter + TO_FIRST_TEST}:{counter}"
