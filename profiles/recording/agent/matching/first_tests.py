"""Tells which tests of a loop's condition came before the loop's first pass.

The source's graph has the condition twice, but the bytecode has it once. The agent counts its outcomes apart for each
way into it. The passages show which ways come from the start of the loop:

    while (true)                way 0: from the entry             first test of `more()`
        while (more())          way 1: from after `work()`        later test
            work();             way 2: from `more()` being false  first test again, as the inner loop starts anew
"""

from collections import defaultdict

from cfgprob.frontends.sites import Condition, Operand
from cfgprob.profiles.recording.agent.matching.blaming import Blame
from cfgprob.profiles.recording.agent.matching.forks import FALSE, TRUE
from cfgprob.profiles.recording.agent.matching.tally import Tally
from cfgprob.profiles.recording.agent.matching.walking import Match, Passage
from cfgprob.profiles.recording.agent.shapes import Edge
from cfgprob.profiles.recording.site_counts import Outcomes


class FirstTests:
    def __init__(self, match: Match, tally: Tally, blames: dict[int, Blame]) -> None:
        self._match = match
        self._tally = tally
        self._blames = blames
        self._first: dict[Operand, dict[int, Passage]] = defaultdict(dict)  # by the step of each copy of its jump
        self._tested_later: set[int] = set()  # the steps of jumps that are later tests, too
        for passage in match.passages:
            branch = passage.branch
            if branch and isinstance(branch.site, Operand):
                if branch.is_first_test:
                    self._first[branch.site][passage.stretch.last] = passage
                else:
                    self._tested_later.add(passage.stretch.last)
        self._ways: dict[Condition, dict[int, dict[int, bool]]] = {}

    def of(self, operand: Operand) -> Outcomes | None:
        """Return None outside a loop's condition, and where the counts do not tell."""
        if operand not in self._first:
            return None
        totals = [0, 0]
        for passage in self._first[operand].values():
            assert passage.fork
            for position, edge in passage.fork.outcomes:
                share = self._share(passage, edge)
                if share is None:
                    return None
                totals[position] += share
        return Outcomes(totals[TRUE], totals[FALSE])

    def _share(self, passage: Passage, edge: Edge) -> int | None:
        """Return how often first tests took one edge of the jump at which a passage ends."""
        step = passage.stretch.last
        failed_fetches = [i for i, blame in self._blames.items() if blame.position < 0 and blame.passage.origin is edge]
        if step not in self._tested_later:
            return self._tally.taken(edge) - sum(map(self._tally.threw, failed_fetches))
        assert passage.branch
        assert isinstance(passage.branch.owner, Condition)
        heads = self._ways_into(passage.branch.owner)
        head = max((each for each in heads if each <= step), default=None)
        if head is None:
            return None
        ways = {way for way, is_first in heads[head].items() if is_first}
        share = self._tally.taken_by_ways(edge, head, ways)
        if share is None:
            return None
        return max(0, share - sum(self._tally.threw_by_ways(index, ways) for index in failed_fetches))

    def _ways_into(self, condition: Condition) -> dict[int, dict[int, bool]]:
        """Return for each copy of a loop's head which of its ways lead to a first test. Leave out a head in doubt."""
        if condition not in self._ways:
            heads: dict[int, dict[int, bool]] = defaultdict(dict)
            in_doubt = set()
            for passage in self._match.passages:
                branch = passage.branch
                if branch and condition.start <= branch.site.start < condition.end:
                    is_first = self._is_in_first_test(passage, condition)
                    for head, way in self._last_ways(passage):
                        if heads[head].setdefault(way, is_first) != is_first:
                            in_doubt.add(head)
            self._ways[condition] = {head: ways for head, ways in heads.items() if head not in in_doubt}
        return self._ways[condition]

    def _is_in_first_test(self, passage: Passage, condition: Condition) -> bool:
        """The passage may end at a branch inside an operand. Those are numbered right before the operand's vertex."""
        _, base = self._match.routes.locate(passage.route.end)
        copies = [(vertex, False) for operand in condition.operands for vertex in operand.vertices]
        copies += [(vertex, True) for operand in condition.operands for vertex in operand.first_vertices]
        return min((each for each in copies if base + each[0] >= passage.route.end), default=(0, False))[1]

    def _last_ways(self, passage: Passage) -> list[tuple[int, int]]:
        """Return the last loop's head on a passage, with each way by which the passage gets there."""
        edges = [passage.origin] if isinstance(passage.origin, Edge) else []
        edges += [edge for index in passage.stretch.steps[:-1] for edge in self._tally.steps[index].next]
        ways = [(edge.to, edge.way) for edge in edges if edge.way is not None]
        return [(head, way) for head, way in ways if head == ways[-1][0]]
