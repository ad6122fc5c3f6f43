"""What the shape of a method says about its statements: which must come before which, and which can repeat.

    for (Item item : items) {
        if (item.isFree()) continue;    the loop's *head*: a call that enters the loop gets here
        weigh(item);                    its *guard* is the `if`, as each of its starts comes after one of the `if`
        pack(item);                     it *follows* its guard: only an exception can come between the two
    }

A recording uses this to choose the statements whose counts it writes down, and the analysis to work out the others.
None of it depends on any count, so the two agree, and so do all recordings of the same code.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

from cfgprob.frontends.flow import Flow
from cfgprob.frontends.sites import JUMPS, LOOPS, Condition, Statement, Switch

_ALWAYS_RUN_THEIR_BODY = ("try", "synchronized")


class Outline:
    """The statements of one method."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.statement_at = {vertex: each for each in flow.statements for vertex in each.vertices}
        self.parents: dict[Statement, Statement | None] = {}  # the innermost statement around each
        self.loops: dict[Statement, tuple[Statement, ...]] = {}  # the loops around each, from the outside in
        self._siblings: dict[Statement, Statement] = {}  # the statement before each, in the same parent
        self._first_children: dict[Statement, Statement] = {}
        self._jumping: set[Statement] = set()  # those that are or hold a jump, such as `continue`
        self._guards: dict[Statement, Statement | None] = {}
        around: list[Statement] = []
        for statement in flow.statements:
            while around and around[-1].end <= statement.start:
                self._siblings[statement] = around.pop()
            self._place(statement, around[-1] if around else None)
            around.append(statement)
            if statement.kind in JUMPS:
                self._jumping.update(around)

    def _place(self, statement: Statement, parent: Statement | None) -> None:
        self.parents[statement] = parent
        self.loops[statement] = self.loops[parent] if parent else ()
        if parent:
            self._first_children.setdefault(parent, statement)
            if parent.kind in LOOPS:
                self.loops[statement] += (parent,)

    def guard(self, statement: Statement) -> Statement | None:
        """Return the statement before this one, if the only way here is through that. Otherwise return the parent."""
        if statement not in self._guards:
            self._guards[statement] = self._find_guard(statement)
        return self._guards[statement]

    def _find_guard(self, statement: Statement) -> Statement | None:
        sibling = self._siblings.get(statement)
        if sibling is None or statement.kind == "catch":
            return self.parents[statement]
        is_only_way = all(sibling.start <= each.start < sibling.end for each in self._just_before(statement))
        return sibling if is_only_way else self.parents[statement]

    def follows_guard(self, statement: Statement) -> bool:
        """Tell whether only an exception can keep a statement from starting after its guard."""
        guard = self.guard(statement)
        if guard is None:
            return False
        if guard is self.parents[statement]:
            return guard.kind in _ALWAYS_RUN_THEIR_BODY and self._first_children[guard] is statement
        return guard not in self._jumping

    def between(self, guard: Statement, statement: Statement) -> set[int]:
        """Return the vertices on the ways from a statement's guard to it, with the guard's own but not its own."""
        met = spread(statement.vertices, self._predecessors, lambda each: self.statement_at.get(each) is guard)
        return met.difference(statement.vertices)

    def head(self, loop: Statement) -> Statement | None:
        """Return the statement with which each pass starts. A loop with a switch in its brackets is given none."""
        first = self._first_children.get(loop)
        if first is None or any(loop.start < start < first.start for start in self._switch_starts):
            return None
        return first

    def condition(self, statement: Statement) -> Condition | None:
        """Return the condition of a loop or an `if`, unless none is written."""
        return self._conditions.get((statement.kind, statement.start))

    def repeating(self) -> set[Statement]:
        """Return the statements that can start more than once in a call. A `return` in a loop cannot."""
        found = {each for each in self.flow.statements if len(each.vertices) > 1 and not each.exclusive}
        for loop in self.flow.statements:
            if loop.kind not in LOOPS:
                continue
            if head := self.head(loop):
                found.update(self._leading_to(head, loop))
            else:
                found.update(each for each, loops in self.loops.items() if loop in loops)
        return found

    def _leading_to(self, head: Statement, loop: Statement) -> list[Statement]:
        """Return the statements of a loop after which another pass can start."""
        met = spread(head.vertices, self._predecessors, lambda vertex: self.statement_at.get(vertex) is loop)
        statements = [self.statement_at[vertex] for vertex in met if vertex in self.statement_at]
        return [each for each in statements if each is not loop]

    def behind_cleanups(self) -> set[Statement]:
        """Return the statements that can come next after a `finally` block or a `close()` that has several copies."""
        met = self._from_cleanups()
        return {self.statement_at[vertex] for vertex in met if vertex in self.statement_at}

    def just_behind_cleanups(self) -> set[int]:
        """Return the vertices from the ends of those copies up to, but not including, the next statements."""
        return self._from_cleanups() - self.statement_at.keys()

    def _from_cleanups(self) -> set[int]:
        groups = [resumption.vertices for resumption in self.flow.resumptions]
        groups += [point.vertices for point in self.flow.throw_points if point.implied == ".close()"]
        ends = [vertex for vertices in groups if len(vertices) > 1 for vertex in vertices]
        return spread(ends, self.successors, self.statement_at.__contains__).union(ends)

    def successors(self, vertex: int) -> list[int]:
        return self.flow.targets[self.flow.edge_offsets[vertex] : self.flow.edge_offsets[vertex + 1]]

    def _just_before(self, statement: Statement) -> list[Statement]:
        """Return the statements that can be the last to have started before this one."""
        met = spread(statement.vertices, self._predecessors, self.statement_at.__contains__)
        return [self.statement_at[vertex] for vertex in met if vertex in self.statement_at]

    def _predecessors(self, vertex: int) -> list[int]:
        return self._sources_by_target[vertex]

    @cached_property
    def _sources_by_target(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self.flow.size)]
        for source, target in zip(self.flow.sources(), self.flow.targets, strict=True):
            found[target].append(source)
        return found

    @cached_property
    def _conditions(self) -> dict[tuple[str, int], Condition]:
        return {(each.kind, each.owner.start): each for each in self.flow.branches if isinstance(each, Condition)}

    @cached_property
    def _switch_starts(self) -> list[int]:
        return [each.owner.start for each in self.flow.branches if isinstance(each, Switch) and each.kind == "switch"]


def spread(starts: Iterable[int], neighbours: Callable[[int], list[int]], stops: Callable[[int], bool]) -> set[int]:
    """Return the vertices that are one or more steps from the starts. The walk ends at each one that `stops`."""
    met: set[int] = set()
    pending = list(starts)
    while pending:
        for vertex in neighbours(pending.pop()):
            if vertex not in met:
                met.add(vertex)
                if not stops(vertex):
                    pending.append(vertex)
    return met
