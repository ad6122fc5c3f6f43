"""Builds a flow graph from front to back, while a front end walks over a method. It knows no language.

The *cursor* is the list of edges that lead to whatever comes next. Adding a vertex points those edges at it, and puts
the cursor on its own edge. For `if (c) a(); b();`:

    add_branch_vertex(2) for c      the cursor is [c true]; the front end keeps [c false] aside
    add_vertex() for a()            the cursor is [a done]
    join([c false])                 the cursor is [a done, c false]
    add_vertex() for b()            both edges lead to b(), and the cursor is [b done]

An edge that is never pointed anywhere leads to the exit. An empty cursor means that the next code is unreachable.
A jump forwards cannot be pointed yet, so its edges wait in a `Landing`.

The front end also fills in `order`: the order in which the solver removes the vertices, one by one. Removing a vertex
joins all its neighbours to one another, so a good order removes each while it has few. The rule is that a construct's
inner vertices go before the one that opens it. A vertex is then left with little but the opening vertex, the next one,
and the jump targets in scope. This is from Thorup, "All structured programs have small tree width" (1998).
"""

from collections.abc import Iterator

from cfgprob.frontends.flow import ENTRY, EXIT

MOST_EDGES = 1_000_000  # A method with 20,000 branches in a `finally` has a quarter of this.


class FlowError(Exception):
    """No graph can be made of a method. `offset` is where in `Source.code` the cause is."""

    def __init__(self, offset: int, message: str) -> None:
        self.offset = offset
        self.message = message


class Landing:
    """Collects the jumps to one destination, such as the end of a loop, until that has a vertex."""

    __slots__ = ("depth", "edges", "exceptional")

    def __init__(self, depth: int, exceptional: bool) -> None:
        self.depth = depth  # how many cleanups are around the destination
        self.exceptional = exceptional  # True if exceptions go there, rather than `break`, `return` and the like
        self.edges: list[int] = []  # the edges that have arrived


class Builder:
    """A graph under construction. It starts with `ENTRY` and `EXIT`, and with the cursor on the edge of `ENTRY`.

    A *cleanup* is code that runs on every exit from a block, such as a `finally`.
    """

    def __init__(self) -> None:
        self.edge_offsets = [0, 1]  # as in `Flow`, like the next three
        self.targets = [EXIT]
        self.order: list[int] = []
        self.halting_edges: list[int] = []
        self.cursor = [0]
        # For each cleanup around the cursor, innermost last: the jumps that must run it first, by their destination.
        self.cleanups: list[dict[Landing, list[int]]] = []
        self.returned = Landing(0, False)  # where `return` goes
        self.uncaught = Landing(0, True)  # where the exceptions go that leave the method

    def add_vertex(self) -> int:
        """Add a vertex with one edge, and move the cursor through it. The caller must put it in the order."""
        targets = self.targets
        vertex = len(self.edge_offsets)
        edge = len(targets)
        for incoming in self.cursor:
            targets[incoming] = vertex
        self.edge_offsets.append(edge)
        targets.append(EXIT)
        self.cursor = [edge]
        return vertex

    def add_branch_vertex(self, edge_count: int) -> tuple[int, int]:
        """Add a vertex with several edges. Return it and its first edge, which is where the cursor is left."""
        vertex = self.add_vertex()
        self.targets += [EXIT] * (edge_count - 1)
        return vertex, self.cursor[0]

    def point(self, edges: list[int], vertex: int) -> None:
        """Make edges lead to a vertex that exists already, as the edge back to the head of a loop does."""
        for edge in edges:
            self.targets[edge] = vertex

    def join(self, edges: list[int]) -> None:
        """Add edges to the cursor. The caller must not use their list afterwards."""
        if len(edges) > len(self.cursor):  # Extending the longer list keeps a long `else if` chain from being slow.
            self.cursor, edges = edges, self.cursor
        self.cursor += edges

    def take(self) -> list[int]:
        """Return the cursor's edges, and leave it empty."""
        edges = self.cursor
        self.cursor = []
        return edges

    def landing(self, exceptional: bool = False) -> Landing:
        """Return a new landing, for a destination that has the same cleanups around it as the cursor."""
        return Landing(len(self.cleanups), exceptional)

    def send(self, edges: list[int], landing: Landing) -> None:
        """Send edges to a landing. If a cleanup lies in between, they wait for `leave_cleanup` to send them on."""
        if len(self.cleanups) == landing.depth:
            landing.edges += edges
        elif edges:
            self.cleanups[-1].setdefault(landing, []).extend(edges)

    def jump(self, landing: Landing) -> None:
        self.send(self.take(), landing)

    def halt(self) -> None:
        """End the program here. Not even a `finally` runs, so the cursor goes straight to the exit."""
        self.halting_edges += self.take()

    def enter_cleanup(self) -> None:
        """Start a block that has a cleanup."""
        self.cleanups.append({})

    def leave_cleanup(self) -> Iterator[Landing | None]:
        """End the block, and yield each destination for which it is left. Each time, the caller adds the cleanup.

            for destination in builder.leave_cleanup():
                ...     # The cursor holds the jumps to this destination. Afterwards they are sent on to it.

        None stands for the block's normal end. It comes last, so the cursor ends up after the whole statement. It is
        left out if the block cannot end normally, unless there is no other exit: the cleanup needs at least one copy.
        """
        waiting = self.cleanups.pop()
        normal_end = self.take()
        for landing, edges in waiting.items():
            self.cursor = edges
            yield landing
            self.jump(landing)
        if normal_end or not waiting:
            self.cursor = normal_end
            yield None

    def require_room(self, offset: int) -> None:
        """Refuse a graph that has grown too large. Copies of nested code multiply, so call this before making one."""
        if len(self.targets) > MOST_EDGES:
            raise FlowError(
                offset,
                f"the method's graph has grown past {MOST_EDGES:,} edges, as each way out of a `try` gets its own "
                "copy of the `finally`: move inner `try` statements into methods of their own",
            )

    def finish(self) -> None:
        """Complete the arrays. The edges that are still in the cursor lead to the exit."""
        self.edge_offsets.append(len(self.targets))
        self.order += (ENTRY, EXIT)
