"""Pairs the outcomes of a condition's operand with the edges of a jump.

A compiler may jump where the operand is true, or where it is false. The relation of the jump tells which:

    if (size < 5) small();        load size; int 5; if ge    The jump is the opposite of `<`, so it is taken if false.
"""

from collections.abc import Iterator

from msgspec import Struct

from cfgprob.frontends.java.features.jumps import Test
from cfgprob.frontends.sites import Span
from cfgprob.profiles.recording.agent.matching.glue import Glue
from cfgprob.profiles.recording.agent.matching.routes import Route
from cfgprob.profiles.recording.agent.matching.stretches import stretches_from
from cfgprob.profiles.recording.agent.shapes import Edge, Step

TRUE = 0  # the positions of an operand's edges, and of "enabled" and "disabled" for an assert
FALSE = 1

ASSERTIONS_DISABLED = "get $assertionsDisabled"

_OPPOSITE = {"eq": "ne", "ne": "eq", "lt": "ge", "ge": "lt", "gt": "le", "le": "gt"}
_TURNED = {"eq": "eq", "ne": "ne", "lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}  # `0 < x` is `x > 0`


class Fork(Struct):
    """How one branch of the source is compiled."""

    outcomes: list[tuple[int, Edge]]  # for each edge: `TRUE`, `FALSE`, or the position of a switch's case
    inside: list[int] = []  # further steps that belong to it
    mixed_up: list[Span] = []  # cases whose counts are in those of the `default`


def fork_of_assert(step: Step) -> Iterator[Fork]:
    if step.is_test and ASSERTIONS_DISABLED in step.code:
        yield Fork(_outcomes(step, jumps_if_true=step.code[-1] == "ifzero eq"))


def fork_of_foreach(step: Step) -> Iterator[Fork]:
    if step.code[-1] in ("if lt", "if ge") or (step.is_test and "call hasNext" in step.code):
        yield Fork(_outcomes(step, jumps_if_true=step.code[-1] in ("if lt", "ifzero ne")))


def forks_of_operand(glue: Glue, index: int, test: Test, route: Route) -> Iterator[Fork]:
    step = glue.steps[index]
    if test.arms and len(step.code) > 1:  # The jump is in one arm, and not after them all.
        arm = route.tested_arm(test)
        if not isinstance(arm, Test):
            return
        test = arm
    if not step.is_test or ASSERTIONS_DISABLED in step.code or _reads_another_field(step, test):
        return
    jumps_if_true = _jumps_if_true(step, test)
    if jumps_if_true is not None:
        yield from _with_inner_patterns(
            glue, Fork(_outcomes(step, jumps_if_true != test.is_negated)), test.inner_patterns
        )


def _outcomes(step: Step, jumps_if_true: bool) -> list[tuple[int, Edge]]:
    falling, jumping = step.next
    return [(TRUE, jumping), (FALSE, falling)] if jumps_if_true else [(TRUE, falling), (FALSE, jumping)]


def _reads_another_field(step: Step, test: Test) -> bool:
    """In `Log.ON && verbose`, the only jump is that of `verbose` if `Log.ON` is a constant."""
    action, _, name = step.code[-2].partition(" ") if len(step.code) > 1 else ("", "", "")
    return test.constant_names is not None and action == "get" and name not in test.constant_names and "$" not in name


def _jumps_if_true(step: Step, test: Test) -> bool | None:
    """Return None if the jump cannot be that of this test."""
    kind, relation = step.code[-1].split()
    is_against_zero = kind == "ifzero" and "compare" not in step.code[-2:]
    if not test.relation:
        return {"ne": True, "eq": False}.get(relation) if is_against_zero else None
    if not _has_bound(step, test, is_against_zero):
        return None
    candidates = [test.relation]
    if is_against_zero and test.is_against_true:  # ECJ compiles `done == true` as `done != 0`.
        candidates = [_OPPOSITE[test.relation]]
    elif is_against_zero and test.may_be_turned:
        candidates.append(_TURNED[test.relation])
    for written in candidates:
        if relation in (written, _OPPOSITE[written]):
            return relation == written
    return None


def _has_bound(step: Step, test: Test, is_against_zero: bool) -> bool:
    if test.bound is None or test.may_be_turned:
        return True
    if is_against_zero:
        return test.bound == 0
    before = step.code[-2] if len(step.code) > 1 else ""
    return not before.startswith("int ") or before == f"int {test.bound}"


def _with_inner_patterns(glue: Glue, fork: Fork, most_tests: int) -> Iterator[Fork]:
    """`shape instanceof Box(Circle c)` is true only after a second jump, unless a `Box` always holds a `Circle`.

    The source does not tell that. So yield the fork with the most jumps first, and then those with fewer.
    """
    (_, matching), *failing = fork.outcomes
    if most_tests and (stretch := next(stretches_from(glue, matching.to), None)):
        step = glue.steps[stretch.last]
        if not stretch.surely_has_calls and step.code[-2:] in (
            ("instanceof", "ifzero eq"),
            ("instanceof", "ifzero ne"),
        ):
            outcomes = _outcomes(step, jumps_if_true=step.code[-1] == "ifzero ne")
            longer = Fork([*outcomes, *failing], [*fork.inside, *stretch.steps])
            yield from _with_inner_patterns(glue, longer, most_tests - 1)
    yield fork
