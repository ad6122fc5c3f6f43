"""Recognises the code that compilers and other tools add, and that the source has no branch or handler for.

    boolean big = size > 5;           if size <= 5 goto no; push 1; goto end; no: push 0; end:
    try (Reader in = open()) { }      if in == null goto end; in.close(); end:
    switch (name) { case "a": ...     switch name.hashCode(): if name.equals("a") index = 0; ...  end: switch index

Each of these is a *detour*: a branch whose ways all meet again. The first two look just like code that a person can
write, so they are only *possibly* glue, and the match with the source decides.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from msgspec import Struct

from cfgprob.profiles.recording.agent.matching.calls import PERHAPS
from cfgprob.profiles.recording.agent.matching.probes import PROBE, without_probes
from cfgprob.profiles.recording.agent.shapes import MethodShape, Step

_LONGEST_JUMP = 12  # in steps that do nothing
_ONLY_MOVES_VALUES = frozenset({"load", "store", "int", "op", "cast", "goto", *PROBE})
_CLOSING = frozenset({"call close", "call addSuppressed"})
_CHOOSING = frozenset({"call hashCode", "call equals", "call ordinal", "call intValue", "call charValue"})
_NO_CASE = frozenset({"init MatchException", "init IncompatibleClassChangeError"})
_THROWING_ON = _CLOSING | _NO_CASE | {"call $closeResource", "call toString", "call sneakyThrow"}


class Additions(Struct):
    """What else than the usual may have been added to one method."""

    calls: frozenset[str] = frozenset()
    lines: frozenset[int] = frozenset()  # the lines on which Lombok may have put code
    fields: frozenset[str] | None = None  # in an initialiser or a constructor: the fields that the source declares


class Detour(NamedTuple):
    inside: list[int]  # the steps that only some of its ways take
    join: int  # the step at which the method goes on
    is_certain: bool  # No source has a branch that is compiled to this.
    calls: tuple[str, ...] = ()  # those that the source shows, although only some ways make them


def calls_in(step: Step) -> list[str]:
    return [word for word in step.code if word.startswith(("call ", "init "))]


def is_idle(step: Step) -> bool:
    """Tell whether a step only moves values, as `index = 2; goto restart` does."""
    return all(word.partition(" ")[0] in _ONLY_MOVES_VALUES for word in step.code)


def may_read_component(step: Step) -> bool:
    """Recognise a record pattern's call of an accessor. A handler of its own makes it a step of its own."""
    return len(step.code) == 1 and step.code[0].startswith("call ") and bool(step.handlers)


def chooses_by_pattern(step: Step) -> bool:
    return step.is_switch and not {"dynamic typeSwitch", "dynamic enumSwitch"}.isdisjoint(step.code)


class Glue:
    """Answers for the steps of one method, which are given by their numbers."""

    def __init__(self, shape: MethodShape, additions: Additions) -> None:
        self.steps = without_probes(shape.steps)
        self.additions = additions

    def written_calls(self, index: int) -> list[str]:
        """Return a step's calls, without those that the source cannot show."""
        step = self.steps[index]
        calls = calls_in(step)
        if not calls or self._sets_generated_field(step):
            return []
        if step.calls_super:
            return calls[:-1]
        return [PERHAPS + calls[0]] if may_read_component(step) else calls

    def _sets_generated_field(self, step: Step) -> bool:
        """Recognise an initialiser that Lombok has added, such as that of `log`."""
        action, _, name = step.code[-1].partition(" ")
        fields = self.additions.fields
        is_unknown = action == "put" and fields is not None and name not in fields
        return is_unknown and self._is_on_generated_line(step)

    def _is_on_generated_line(self, step: Step) -> bool:
        return bool(step.lines) and self.additions.lines.issuperset(step.lines)

    def _calls_of(self, indices: Iterable[int]) -> set[str]:
        return {call for index in indices for call in calls_in(self.steps[index])}

    def idle_way(self, index: int) -> list[int]:
        """Return the idle steps from one on, and then the first that is not idle."""
        way = [index]
        while is_idle(self.steps[way[-1]]) and self.steps[way[-1]].next and len(way) < _LONGEST_JUMP:
            way.append(self.steps[way[-1]].next[0].to)
        return way

    def only_throws(self, first: int) -> list[int] | None:
        """Return the steps from one on, if they only clean up and then throw. That is how added handlers look."""
        allowed = _THROWING_ON | self.additions.calls
        found = [first]
        for index in found:  # This list grows meanwhile.
            step = self.steps[index]
            if not allowed.issuperset(calls_in(step)) or step.code[-1] == "return" or step.is_switch:
                return None
            if any(word.startswith(("put ", "increment")) for word in step.code):
                return None
            later = [*(edge.to for edge in step.next), *self._suppressing_handlers(step)]
            found += [each for each in dict.fromkeys(later) if each not in found]
        return found

    def _suppressing_handlers(self, step: Step) -> Iterator[int]:
        for handler in step.handlers[:1]:
            if "call close" in step.code and "call addSuppressed" in self.steps[self.idle_way(handler)[-1]].code:
                yield handler

    def finds_no_case(self, first: int) -> list[int] | None:
        """Return the steps of the `default` that a compiler adds to a switch that covers every value."""
        way = self.idle_way(first)
        last = self.steps[way[-1]]
        if _NO_CASE.isdisjoint(last.code):
            return None
        return self.only_throws(first)

    def detour_at(self, index: int, way_here: list[int]) -> Detour | None:
        step = self.steps[index]
        if step.is_switch:
            return self._choosing_a_case(index) if "call hashCode" in step.code else None
        return (
            self._constant_test(step)
            or self._test_of_known_truth(step, way_here)
            or self._null_check_by_lombok(step)
            or self._computing_a_truth(step)
            or self._closing(step)
            or (self._choosing_a_case(index) if step.code[-1].startswith("ifnull") else None)
        )

    def _constant_test(self, step: Step) -> Detour | None:
        """javac tests `true` for a component of a record pattern that always matches."""
        if step.code[-2:-1] != ("int 1",) or not step.code[-1].startswith("ifzero"):
            return None
        jumps = step.code[-1] == "ifzero ne"
        return Detour([], step.next[jumps].to, is_certain=True)

    def _test_of_known_truth(self, step: Step, way_here: list[int]) -> Detour | None:
        """javac sometimes computes a condition as a value, only to test that at once."""
        if step.code not in (("ifzero eq",), ("ifzero ne",)):
            return None
        value = self._last_value(way_here[-_LONGEST_JUMP:])
        if value not in ("int 0", "int 1"):
            return None
        jumps = (value == "int 0") == (step.code == ("ifzero eq",))
        return Detour([], step.next[jumps].to, is_certain=False)

    def _null_check_by_lombok(self, step: Step) -> Detour | None:
        if not step.code[-1].startswith("ifnull") or not self._is_on_generated_line(step):
            return None
        is_null, is_not_null = step.next if step.code[-1] == "ifnull ne" else reversed(step.next)
        way = self.idle_way(is_null.to)
        made = calls_in(self.steps[way[-1]])
        while not self.steps[way[-1]].is_branch and self.steps[way[-1]].next and len(way) < _LONGEST_JUMP:
            way.append(self.steps[way[-1]].next[0].to)
        if made in (["init NullPointerException"], ["init IllegalArgumentException"]):
            return Detour(way, is_not_null.to, is_certain=False)
        return None

    def _computing_a_truth(self, step: Step) -> Detour | None:
        first, second = (self.idle_way(edge.to) for edge in step.next)
        join = next((index for index in first if index in second), None)
        if join is None:  # ECJ compiles `return a < b` to two `return` instructions.
            if not all(self.steps[way[-1]].code[-1] == "return" for way in (first, second)):
                return None
            arms = [first, second]
            inside, join = [*first, *second[:-1]], second[-1]
        else:
            arms = [first[: first.index(join)], second[: second.index(join)]]
            inside = [*arms[0], *arms[1]]
        if {self._last_value(arm) for arm in arms} != {"int 0", "int 1"}:
            return None
        return Detour(inside, join, is_certain="call desiredAssertionStatus" in step.code)

    def _last_value(self, arm: list[int]) -> str:
        words = [word for index in arm for word in self.steps[index].code if word not in ("goto", "return", *PROBE)]
        return words[-1] if words else ""

    def _closing(self, step: Step) -> Detour | None:
        if not step.code[-1].startswith("ifnull"):
            return None
        is_null, is_not_null = step.next if step.code[-1] == "ifnull ne" else reversed(step.next)
        skipping = self.idle_way(is_null.to)
        inside, ends = self._explore([is_not_null.to], lambda index: index not in skipping and self._closes(index))
        if "call close" not in self._calls_of(inside) or not ends or not ends.issubset(skipping):
            return None
        join = max(ends, key=skipping.index)
        return Detour([*inside, *skipping[: skipping.index(join)]], join, is_certain=False, calls=("call close",))

    def _closes(self, index: int) -> bool:
        step = self.steps[index]
        is_null_check = step.code[-1].startswith("ifnull") and len(step.code) == 2
        calls = calls_in(step)
        return is_idle(step) or is_null_check or (bool(calls) and _CLOSING.issuperset(calls) and not step.is_branch)

    def _choosing_a_case(self, index: int) -> Detour | None:
        """javac turns a string, or a value that may be null, into a number first, and then switches on that."""
        step = self.steps[index]
        inside, ends = self._explore([edge.to for edge in step.next], self._helps_to_choose)
        if len(ends) != 1:
            return None
        (join,) = ends
        if not self.steps[join].is_switch or len(self.steps[join].code) > 2:
            return None
        return Detour(inside, join, is_certain=step.is_switch)

    def _helps_to_choose(self, index: int) -> bool:
        step = self.steps[index]
        calls = calls_in(step)
        is_lookup = bool(calls) and _CHOOSING.issuperset(calls) and (not step.is_switch or "call hashCode" in calls)
        return bool(step.next) and (is_idle(step) or is_lookup)

    def _explore(self, starts: list[int], belongs: Callable[[int], bool]) -> tuple[list[int], set[int]]:
        """Return the steps that belong together from some on, and the other steps to which they lead."""
        inside: dict[int, None] = {}
        ends = set()
        pending = list(starts)
        while pending:
            index = pending.pop()
            if index in inside:
                continue
            if not belongs(index):
                ends.add(index)
                continue
            inside[index] = None
            pending += [edge.to for edge in self.steps[index].next]
            pending += self._suppressing_handlers(self.steps[index])
        return sorted(inside), ends
