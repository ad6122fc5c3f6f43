"""Pairs the cases of a switch with the edges that lead to their code.

Numbers are paired by value. The keys for enums, strings and patterns mean nothing without other classes, but
compilers keep the cases' code in source order, so those are paired by position:

    switch (day) {                   switch: key 1 to step 4, keys 2 and 3 to step 2, default to step 6
        case SAT, SUN -> rest();     step 2
        case MON -> sigh();          step 4
        default -> work();           step 6
    }
"""

from collections.abc import Iterator

from cfgprob.frontends.java.features.jumps import Labels
from cfgprob.frontends.sites import Switch
from cfgprob.profiles.recording.agent.matching.forks import Fork
from cfgprob.profiles.recording.agent.matching.glue import Glue, calls_in, chooses_by_pattern
from cfgprob.profiles.recording.agent.matching.probes import PROBE
from cfgprob.profiles.recording.agent.matching.stretches import Stretch, stretches_from
from cfgprob.profiles.recording.agent.shapes import Edge


class _Exits:
    """The edges by which the bytecode leaves a switch for the code of a case. It may take several jumps to choose."""

    def __init__(self, glue: Glue, index: int, labels: Labels) -> None:
        self._glue = glue
        self._step = glue.steps[index]
        self._tests_further = labels.tests_further
        self.labelled: list[Edge] = []
        self.default: list[Edge] = []
        self.inside: list[int] = []
        *keyed, default = self._step.next
        if labels.tests_further:
            for edge in keyed:
                self._follow_pattern(edge)
        elif "call hashCode" in self._step.code and labels.values is None:
            for edge in keyed:
                self._follow_equals(edge)
        else:
            self.labelled += keyed
        self.default.append(default)

    def _follow_equals(self, edge: Edge) -> None:
        """ECJ switches on a string's hash, and then compares the string with each label that has this hash."""
        way = self._glue.idle_way(edge.to)
        step = self._glue.steps[way[-1]]
        is_before_the_cases = all(way[-1] < each.to for each in self._step.next[-1:]) and way == sorted(way)
        if step.is_test and calls_in(step) == ["call equals"] and is_before_the_cases and self._is_near(way):
            self.inside += way
            different, equal = step.next if step.code[-1] == "ifzero ne" else reversed(step.next)
            self.labelled.append(equal)
            self._follow_equals(different)
        else:
            self.default.append(edge)

    def _is_near(self, way: list[int]) -> bool:
        return all(set(self._glue.steps[index].lines) <= set(self._step.lines) for index in way)

    def _follow_pattern(self, edge: Edge) -> None:
        """A value that does not match after all goes back to the switch, which then goes on with later cases."""
        stretch = self._up_to_further_test(edge)
        if stretch is None:
            self.labelled.append(edge)
        elif stretch.last not in self.inside:
            self.inside += stretch.steps
            for each in self._glue.steps[stretch.last].next:
                if not self._restarts(each):
                    self._follow_pattern(each)

    def _up_to_further_test(self, edge: Edge) -> Stretch | None:
        """Return the steps up to a jump that tests a part of a pattern, if an edge leads to one."""
        stretch = next(stretches_from(self._glue, edge.to), None)
        if stretch is None or stretch.surely_has_calls or stretch.last < edge.to:
            return None
        step = self._glue.steps[stretch.last]
        if chooses_by_pattern(step):
            return stretch if stretch.calls else None  # It chooses by a component, which it has just read.
        if step.code[-2:-1] != ("instanceof",):
            return None
        failing = step.next[step.code[-1] == "ifzero eq"]
        return stretch if self._restarts(failing) or self._up_to_further_test(failing) else None

    def _restarts(self, edge: Edge) -> bool:
        last = self._glue.idle_way(edge.to)[-1]
        return self._glue.steps[last] is self._step or (last in self.inside and self._glue.steps[last].is_switch)

    def target(self, edge: Edge) -> int:
        """Return where an edge leads, apart from a probe of JaCoCo on it, or a jump over other alternatives."""
        first = self._glue.steps[edge.to]
        is_probed = first.code == PROBE and self._is_near([edge.to])
        if is_probed or (self._tests_further and edge not in self._step.next):
            for index in self._glue.idle_way(edge.to):
                step = self._glue.steps[index]
                if step.code == ("goto",):
                    return step.next[0].to
                if step.code not in (PROBE, ("op",)):
                    break
        return edge.to


def forks_of_switch(glue: Glue, index: int, switch: Switch, labels: Labels, empty: list[int]) -> Iterator[Fork]:
    """`empty` are the positions of the cases that may have no code but that of the next one."""
    if not glue.steps[index].is_switch:
        return
    exits = _Exits(glue, index, labels)
    fork = Fork([], exits.inside)
    default = _position_of_default(switch)
    if default is None and (throwing := glue.finds_no_case(exits.default[-1].to)):
        fork.inside += throwing
        exits.labelled = [edge for edge in exits.labelled if exits.target(edge) != exits.target(exits.default[-1])]
    else:
        default = len(switch.cases) - 1 if default is None else default  # The last pattern matches everything.
        fork.outcomes += [(default, edge) for edge in exits.default]
    if labels.values is not None and not chooses_by_pattern(glue.steps[index]):
        is_paired = _pair_by_value(fork, exits, switch, labels.values, default)
    else:
        is_paired = _pair_by_position(fork, exits, switch, default, empty)
    if is_paired:
        yield fork


def _position_of_default(switch: Switch) -> int | None:
    return next((position for position, case in enumerate(switch.cases) if "default" in case.labels), None)


def _pair_by_value(fork: Fork, exits: _Exits, switch: Switch, values: list[list[int]], default: int | None) -> bool:
    cases = {value: position for position, each in enumerate(values) for value in each}
    if default is None or not {key for edge in exits.labelled for key in edge.keys}.issuperset(cases):
        return False
    for edge in exits.labelled:
        positions = {cases.get(key, default) for key in edge.keys}
        if len(positions) == 1:
            fork.outcomes.append((positions.pop(), edge))
        else:  # Cases without code of their own share an edge.
            fork.outcomes.append((max(positions), edge))
            fork.mixed_up += [span for each in positions - {max(positions)} if (span := switch.cases[each].span)]
    return True


def _pair_by_position(fork: Fork, exits: _Exits, switch: Switch, default: int | None, empty: list[int]) -> bool:
    by_default = exits.target(exits.default[-1])
    by_target: dict[int, list[Edge]] = {}
    for edge in exits.labelled:
        by_target.setdefault(exits.target(edge), []).append(edge)
    like_default = by_target.pop(by_default, [])
    positions = [position for position in range(len(switch.cases)) if position != default]
    if len(by_target) < len(positions):  # `case A: { } case B: ...` has the same code for both.
        empty = [position for position in empty if {position, position + 1} <= set(positions)]
        empty = empty[: len(positions) - len(by_target)]
        fork.mixed_up += [span for position in empty if (span := switch.cases[position].span)]
        positions = [position for position in positions if position not in empty]
    if len(by_target) > len(positions):
        return False
    for position, target in zip(positions, sorted(by_target), strict=False):
        fork.outcomes += [(position, edge) for edge in by_target[target]]
    without_code = positions[len(by_target) :]  # as in a last `case X -> { }`
    if default is None:
        return not without_code
    label_count = sum(len(switch.cases[position].labels) for position in without_code)
    if len(without_code) == 1 and sum(len(edge.keys) or 1 for edge in like_default) == label_count:
        fork.outcomes += [(without_code[0], edge) for edge in like_default]
        return True
    fork.outcomes += [(default, edge) for edge in like_default]
    fork.mixed_up += [span for position in without_code if (span := switch.cases[position].span)]
    return bool(like_default) or not without_code
