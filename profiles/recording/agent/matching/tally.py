"""Works out how often each edge and step of a method ran, and in how many calls. docs/count-files.md has the rules."""

from collections import Counter, defaultdict
from functools import cached_property

from cfgprob.profiles.recording.agent.shapes import UNCAUGHT, Edge, RecordedMethod

_FIRST_VISIT = 1  # a flag of an exception; the rest of the flags is twice the way

Place = Edge | int  # an edge, or the start of a step


class Tally:
    def __init__(self, method: RecordedMethod) -> None:
        self.steps = method.shape.steps
        self.entry = method.shape.entry
        self._counters = method.counters
        self.sources: dict[Edge, int] = {}  # the step that each edge leaves
        self._incoming: dict[int, list[Edge]] = defaultdict(list)
        self._incoming[self.entry.to].append(self.entry)
        for index, step in enumerate(self.steps):
            for edge in step.next:
                self.sources[edge] = index
                self._incoming[edge.to].append(edge)
        self.thrown: dict[int, Counter[int]] = defaultdict(Counter)  # for a step: how many went to each handler
        self._thrown_by_flags: dict[int, Counter[int]] = defaultdict(Counter)
        self._caught: Counter[int] = Counter()
        for (index, handler, flags), count in method.thrown.items():
            self._add_thrown(index, handler, flags, count)
        self._taken: dict[Edge, int] = {}
        self._add_exceptions_from_super()

    def _add_thrown(self, index: int, handler: int, flags: int, count: int) -> None:
        if count > 0:
            self.thrown[index][handler] += count
            self._thrown_by_flags[index][flags] += count
            self._caught[handler] += count

    def _add_exceptions_from_super(self) -> None:
        """No handler may surround `super(...)`. The calls that went into it and did not come out have thrown."""
        for index, step in enumerate(self.steps):
            if step.calls_super and step.next[0].counter is not None:
                missing = self.starts(index) - self.taken(step.next[0]) - self.threw(index)
                self._add_thrown(index, UNCAUGHT, _FIRST_VISIT, missing)

    def handlers_that_caught(self) -> list[int]:
        return [handler for handler in self._caught if handler != UNCAUGHT]

    def threw(self, index: int) -> int:
        return self.thrown[index].total() if index in self.thrown else 0

    def entered(self, origin: Edge | int) -> int:
        """Return how often an edge was taken, or how many exceptions the handler at a step caught."""
        return self._caught[origin] if isinstance(origin, int) else self.taken(origin)

    def taken(self, edge: Edge) -> int:
        if edge.counter is not None:
            return sum(self._counters[edge.counter : edge.counter + edge.ways])
        if edge not in self._taken:
            source = self.sources.get(edge)
            if source is None or self.steps[source].is_branch:
                self._taken[edge] = self._left(edge.to)
            else:
                self._taken[edge] = max(0, self.starts(source) - self.threw(source))
        return self._taken[edge]

    def starts(self, index: int) -> int:
        return self._caught[index] + sum(self.taken(edge) for edge in self._incoming[index])

    def _left(self, index: int) -> int:
        step = self.steps[index]
        if step.is_branch or step.next[0].counter is not None:
            return self.threw(index) + sum(self.taken(edge) for edge in step.next)
        return self.threw(index) + self._left(step.next[0].to)

    # The rest is about loops.

    def taken_by_ways(self, edge: Edge, head: int, ways: set[int]) -> int | None:
        """Return how often an edge of a loop's condition was taken after one of some ways into the loop's head."""
        if edge.counter is not None and edge.ways > 1:
            return sum(self._counters[edge.counter + way] for way in ways if way < edge.ways)
        source = self.sources.get(edge)
        if source is None or source < head:
            return None
        others = [each for each in self.steps[source].next if each is not edge]
        if any(each.ways == 1 for each in others):
            return None
        if source == head:
            arrivals = [self.taken(each) for each in self._incoming[head] if each.way in ways]
            shares: list[int | None] = [*arrivals]
        else:
            earlier = [each for each in self._incoming[source] if self.sources.get(each, source) < source]
            if self.steps[source].catches or len(earlier) < len(self._incoming[source]):
                return None
            shares = [self.taken_by_ways(each, head, ways) for each in earlier]
        if None in shares:
            return None
        elsewhere = sum(self.taken_by_ways(each, head, ways) or 0 for each in others)
        rest = sum(share or 0 for share in shares) - elsewhere - self.threw_by_ways(source, ways)
        return max(0, min(rest, self.taken(edge)))  # The counts of a program that still runs may not add up.

    def threw_by_ways(self, index: int, ways: set[int]) -> int:
        return sum(count for flags, count in self._thrown_by_flags[index].items() if flags // 2 in ways)

    def repeats(self, place: Place) -> bool:
        """Tell whether one call can get to an edge or a step twice."""
        if isinstance(place, int):
            return place in self._cycles
        source = self.sources.get(place)
        return source in self._cycles and self._cycles[source] == self._cycles.get(place.to)

    def reach(self, place: Place) -> int | None:
        """Return how many calls got to an edge or a step, or None if that was not counted."""
        mark = self.steps[place].reach if isinstance(place, int) else place.reach
        if mark is not None:
            return self._counters[mark]
        if not self.repeats(place):
            return self.starts(place) if isinstance(place, int) else self.taken(place)
        if isinstance(place, int):
            incoming = self._incoming[place]
            return self.reach(incoming[0]) if len(incoming) == 1 and not self.steps[place].catches else None
        source = self.sources[place]
        step = self.steps[source]
        can_try_again = any(self._cycles.get(handler) == self._cycles[source] for handler in step.handlers)
        before = None if step.is_branch or can_try_again else self.reach(source)
        if before is None:
            return None
        return max(0, before - sum(n for flags, n in self._thrown_by_flags[source].items() if flags & _FIRST_VISIT))

    def exclude_each_other(self, places: set[Place]) -> bool:
        """Tell whether no call can get to two of some places."""
        for place in places:
            later = self._steps_from(place if isinstance(place, int) else place.to)
            if any((each if isinstance(each, int) else self.sources.get(each)) in later for each in places - {place}):
                return False
        return True

    def _steps_from(self, index: int) -> set[int]:
        return set(_in_order_of_finishing(self._successors, index, set()))

    @cached_property
    def _successors(self) -> list[list[int]]:
        return [[*(edge.to for edge in step.next), *step.handlers] for step in self.steps]

    @cached_property
    def groups(self) -> dict[int, set[Place]]:
        """For each counter of reach that several places share: those places."""
        found: dict[int, set[Place]] = defaultdict(set)
        for index, step in enumerate(self.steps):
            for counter in step.groups:
                found[counter].add(index)
        for edge in self.sources:
            for counter in edge.groups:
                found[counter].add(edge)
        return found

    def group_reach(self, counter: int) -> int:
        return self._counters[counter]

    @cached_property
    def _cycles(self) -> dict[int, int]:
        """For each step on a cycle, a number that it shares with the steps to which it leads and from which it is led.

        This is Kosaraju's algorithm: order the steps by when a search finishes them, and then search backwards.
        """
        later = self._successors
        earlier: list[list[int]] = [[] for _ in self.steps]
        for index, targets in enumerate(later):
            for target in targets:
                earlier[target].append(index)
        cycles = {}
        taken: set[int] = set()
        for root in reversed(_in_order_of_finishing(later, self.entry.to, set())):
            members = [] if root in taken else _in_order_of_finishing(earlier, root, taken)
            if len(members) > 1 or (members and root in later[root]):
                cycles.update(dict.fromkeys(members, root))
        return cycles


def _in_order_of_finishing(neighbours: list[list[int]], root: int, seen: set[int]) -> list[int]:
    """Search depth first through the steps that are not yet seen, and add them to those."""
    finished = []
    seen.add(root)
    path = [(root, iter(neighbours[root]))]
    while path:
        following = next((each for each in path[-1][1] if each not in seen), None)
        if following is None:
            finished.append(path.pop()[0])
        else:
            seen.add(following)
            path.append((following, iter(neighbours[following])))
    return finished
