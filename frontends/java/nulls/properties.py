"""Makes the comparisons of one field or getter with whole numbers agree.

    if (job.getLevel() > 1) x = make();          Behind the first test's false edge, the level is at most 1.
    if (job.getLevel() == 3) x.use();            So the second test is false too.

A slot holds the `Interval` that the tests have left. That the value stays the same between them is a guess, so only
guessed branches are decided in this way. Loop conditions and sizes are left out, because those do change. The
value is taken to be a whole number too.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from cfgprob.frontends.effects import IF_FALSE, IF_TRUE, State, Test, change
from cfgprob.frontends.java.nulls.claims import Claim, read_claim
from cfgprob.frontends.java.nulls.flags import OPPOSITE, SWAPPED, Interval
from cfgprob.frontends.java.nulls.sizes import measured
from cfgprob.frontends.java.nulls.tracking import MethodSites, Tracker
from cfgprob.frontends.java.parsing.syntax import field, operator, unwrap
from cfgprob.frontends.java.resolution.arithmetic import BITS
from cfgprob.frontends.sites import LOOPS, Operand


class _Comparison(NamedTuple):
    """An operand that says `subject sign bound`."""

    subject: Claim
    sign: str
    bound: int


class Properties:
    """Follows the compared fields and getters of one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites, is_getter: Callable[[str], bool]) -> None:
        self._method = method
        self._is_getter = is_getter

    def follow(self, tracker: Tracker, operand: Operand, guessed: frozenset[object]) -> None:
        """If an operand compares a field or a getter with a number, link all the guessed operands that compare it."""
        if operand not in self._comparisons:
            return
        subject = self._comparisons[operand].subject
        key = "property", subject.key
        linked = {site: it for site, it in self._comparisons.items() if it.subject == subject and site in guessed}
        if key in tracker.slots or len(set(linked.values())) < 2:
            return
        slot = tracker.new_slot(key)
        for number, (site, comparison) in enumerate(linked.items()):
            tracker.test(site, _comparison_test(slot, comparison, is_first=number == 0))
        for variable in subject.variables:
            tracker.forget_with(variable, slot)

    @cached_property
    def _comparisons(self) -> dict[Operand, _Comparison]:
        conditions = [each for each in self._method.written_conditions if each.kind not in LOOPS]
        return {operand: it for each in conditions for operand in each.operands if (it := self._read(operand))}

    def _read(self, operand: Operand) -> _Comparison | None:
        names = self._method.names
        node = names.nodes[operand]
        if node.type != "binary_expression" or operator(node) not in OPPOSITE:
            return None
        left, right, sign = unwrap(field(node, "left")), unwrap(field(node, "right")), operator(node)
        for side, how, other in ((left, sign, right), (right, SWAPPED[sign], left)):
            bound = names.context.constants.evaluate(other)
            if bound and bound.type in BITS and side.type != "binary_expression" and not measured(side):
                subject = read_claim(side, names, self._is_getter)
                if subject and not subject.stable:
                    return _Comparison(subject, how, bound.value)
        return None


def _comparison_test(slot: int, comparison: _Comparison, is_first: bool) -> Test:
    """The first comparison starts afresh, so that in a loop each pass can have a value of its own."""

    def behind(state: State, position: int) -> Interval | None:
        known = state[slot]
        before = known if isinstance(known, Interval) and not is_first else Interval()
        return before.narrow(comparison.sign if position == IF_TRUE else OPPOSITE[comparison.sign], comparison.bound)

    def open_edges(state: State) -> list[int] | None:
        edges = [position for position in (IF_TRUE, IF_FALSE) if behind(state, position)]
        return edges if len(edges) == 1 else None

    return Test(open_edges, 1 << slot, {}, lambda state, position: change(state, slot, behind(state, position)))
