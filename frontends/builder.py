"""Builds a flow graph from front to back, in any language.

The *cursor* is the list of edges that lead to whatever comes next. An edge that is never pointed anywhere leads to
the exit. The elimination order is Thorup's: a construct's inner vertices go before the one that opens it, so a bag
holds little but that vertex, the next one, and the jump targets in scope.
"""

from collections.abc import Iterator

from cfgprob.frontends.flow import ENTRY, EXIT

MOST_EDGES = 1_000_000  # a method of 20,000 branches in a `finally` has a quarter of this


class FlowError(Exception):
    """A method of which no graph can be made."""

    def __init__(self, offset: int, message: str) -> None:
        self.offset, self.message = offset, message


class Landing:
    """Where jumps go, before that place has a vertex."""

    __slots__ = ("depth", "edges", "exceptional")

    def __init__(self, depth: int, exceptional: bool) -> None:
        self.depth = depth  # how many cleanups are around it
        self.exceptional = exceptional
        self.edges: list[int] = []


class Builder:
    def __init__(self) -> None:
        self.edge_offsets = [0, 1]
        self.targets = [EXIT]
        self.order: list[int] = []
        self.cursor = [0]
        self.cleanups: list[dict[Landing, list[int]]] = []  # per `finally` around us: the jumps that wait for it
        self.returned = Landing(0, False)
        self.uncaught = Landing(0, True)
        self.halting_edges: list[int] = []

    def open(self) -> int:
        """A vertex that the cursor runs through. Its place in the order is left to the caller."""
        targets = self.targets
        vertex, edge = len(self.edge_offsets), len(targets)
        for incoming in self.cursor:
            targets[incoming] = vertex
        self.edge_offsets.append(edge)
        targets.append(EXIT)
        self.cursor = [edge]
        return vertex

    def fork(self, ways: int) -> tuple[int, int]:
        """As `open`, with several edges, of which the cursor takes the first. Returns that edge too."""
        vertex = self.open()
        self.targets += [EXIT] * (ways - 1)
        return vertex, self.cursor[0]

    def point(self, edges: list[int], vertex: int) -> None:
        for edge in edges:
            self.targets[edge] = vertex

    def join(self, edges: list[int]) -> None:
        """Adds edges to the cursor, and uses up their list."""
        if len(edges) > len(self.cursor):
            self.cursor, edges = edges, self.cursor
        self.cursor += edges

    def take(self) -> list[int]:
        """The cursor, leaving it empty."""
        edges, self.cursor = self.cursor, []
        return edges

    def landing(self, exceptional: bool = False) -> Landing:
        return Landing(len(self.cleanups), exceptional)

    def send(self, edges: list[int], landing: Landing) -> None:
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
        self.cleanups.append({})

    def leave_cleanup(self) -> Iterator[Landing | None]:
        """Puts the cursor on each way out in turn, for the caller to add the cleanup, and then resumes that way.

        None is the normal end. It comes last, and is left out if it cannot happen and something else can.
        """
        waiting, normal = self.cleanups.pop(), self.take()
        for landing, self.cursor in waiting.items():
            yield landing
            self.jump(landing)
        if normal or not waiting:
            self.cursor = normal
            yield None

    def require_room(self, offset: int) -> None:
        if len(self.targets) > MOST_EDGES:
            raise FlowError(
                offset,
                f"the method's graph has grown past {MOST_EDGES:,} edges, as each way out of a `try` gets its own "
                "copy of the `finally`: move inner `try` statements into methods of their own",
            )

    def finish(self) -> None:
        self.edge_offsets.append(len(self.targets))
        self.order += (ENTRY, EXIT)
