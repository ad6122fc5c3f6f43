"""Collects the clues at each branch: the things about its code that hint at how it goes.

A clue is a tuple of a function from `features.py` and its arguments, such as `(of_form, form, "== null")`. Calling the
function gives the clue's features, by name. Building those names is slow, and the same clues come up again and again.
So a clue stays a tuple, which is quick to make, and under which `model.py` remembers its score.

An operand's clues are about its `Form`, which a test shares with its negation: `x != null` has the form `x == null`,
and *denies* it. They tell the two arms of an `if` apart only by whether the form holds there, not by `then` and `else`.
So negating a condition and swapping its arms leaves every clue as it was.
"""

from collections.abc import Callable
from typing import Any

from cfgprob.frontends.java.features.arms import NOTHING
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import Condition, Operand, Switch, Try
from cfgprob.profiles.estimates.features import (
    Features,
    family_of,
    of_arm,
    of_assignment,
    of_case,
    of_form,
    of_handler,
    of_label,
    of_loop,
    of_loop_form,
    of_place,
)

Clue = tuple[Any, ...]

_ASSIGNABLE = ("variable", "field")
# Beyond these, cases are not told apart: by their number of labels (1, 2 or 3, 4 to 7, 8 or more), and by position.
_LAST_LABEL_CLASS = 4
_LAST_POSITION = 3


def features_of(clue: Clue) -> Features:
    function: Callable[..., Features] = clue[0]
    return function(*clue[1:])


def choice_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue]]]:
    """Return, for each operand of a condition that is not a loop's: whether it denies its form, and the clues."""
    per_operand = []
    position, quarters, outcomes = around.place(condition)
    for operand, leaning, role in read_roles(condition):
        form, denies = around.form(operand)
        family = family_of(form)
        if denies:  # From here on, these two are about the form.
            leaning, role = -leaning, -role
        clues: list[Clue] = [(of_form, form, family), (of_place, family, condition.kind, position, role)]
        if outcomes and leaning:
            # The code to which the form's holding leads, and that to which its failing leads.
            holds, fails = outcomes if leaning > 0 else outcomes[::-1]
            if holds is not NOTHING:
                clues.append((of_arm, 1, holds.arm, fails is NOTHING, position, quarters, role))
            if fails is not NOTHING:
                clues.append((of_arm, -1, fails.arm, holds is NOTHING, position, quarters, -role))
            if holds.assigns != fails.assigns and form.left in _ASSIGNABLE:  # as in `if (x == null) x = make();`
                if holds.assigns == form.left_name:
                    clues.append((of_assignment, 1, family))
                elif fails.assigns == form.left_name:
                    clues.append((of_assignment, -1, family))
        per_operand.append((denies, clues))
    return per_operand


def loop_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue], list[Clue]]]:
    """Return three things for each operand of a loop's condition.

    The first is whether its being true works towards ending the loop, as `done` does in `while (!done)`. The others
    are the clues that it lets the loop go on: in the first test, and in the later tests.
    """
    per_operand: list[tuple[bool, list[Clue], list[Clue]]] = []
    kind = condition.kind
    body = around.body(condition).arm
    nested = around.in_loop(condition.owner.start)
    for operand, leaning, role in read_roles(condition):
        if not leaning:  # Neither of its values favours going on.
            per_operand.append((False, [], []))
            continue
        form, denies = around.form(operand)
        ends = leaning < 0
        goes_on_while_form_holds = ends == denies
        about_test = (kind == "foreach", form, goes_on_while_form_holds)
        about_loop = (kind, role * leaning, nested, body)
        first = [(of_loop_form, "first", *about_test), (of_loop, "first", *about_loop)]
        later = [(of_loop_form, "later", *about_test), (of_loop, "later", *about_loop)]
        per_operand.append((ends, first, later))
    return per_operand


def case_clues(around: Surroundings, switch: Switch) -> list[list[Clue]]:
    """Return, for each case of a switch, the clues that it is the one taken."""
    per_case: list[list[Clue]] = []
    for position, case in enumerate(switch.cases):
        if not case.span:
            label = "unwritten"
        elif "default" in case.labels:
            label = "default"
        else:
            label = case.labels[0]
        label_class = min(len(case.labels).bit_length(), _LAST_LABEL_CLASS)
        about_label = (of_label, label, label_class, min(position, _LAST_POSITION))
        per_case.append([about_label, (of_case, around.case_way(case).arm)])
    return per_case


def handler_clues(around: Surroundings, attempt: Try) -> list[list[Clue]]:
    """Return, for each handler of a `try`, the clues that it runs."""
    return [[(of_handler, handler.types[0], around.body(handler).arm)] for handler in attempt.handlers]


def read_roles(condition: Condition) -> list[tuple[Operand, int, int]]:
    """Return each operand of a condition with its leaning and its role.

    The *leaning* is 1 if the operand's being true works towards the whole condition's being true, -1 if it works
    against that, and 0 if neither. The *role* is where it stands, as a key of `features.ROLES`. Both are numbers so
    that a minus sign gives those of the negated operand. In `a && !b`, `a` has leaning 1 and role 1 ("before &&").
    `!b` would have 1 and 2 ("after &&"), so the operand `b` has -1 and -2.
    """
    operands = condition.operands
    if len(operands) == 1:  # A fast path for most conditions.
        only = operands[0]
        return [(only, (only.on_true is True) - (only.on_false is True), 0)]
    # The mean outcome from each operand on, if true counts 1 and false -1, and all operands go either way evenly.
    outlook: dict[Operand | bool, float] = {True: 1.0, False: -1.0}
    for operand in reversed(operands):
        outlook[operand] = (outlook[operand.on_true] + outlook[operand.on_false]) / 2
    roles = []
    # Pairs of an operand and an outcome with which an earlier operand skips it: (b, False) in `a && b`.
    short_circuits: set[tuple[Operand | bool, Operand | bool]] = set()
    for operand in operands:
        on_true, on_false = operand.on_true, operand.on_false
        true_decides, false_decides = isinstance(on_true, bool), isinstance(on_false, bool)
        if true_decides and false_decides:  # It is a last operand. After `&&`, its being false is like being skipped.
            after_and = (operand, on_false) in short_circuits
            after_or = (operand, on_true) in short_circuits
            role = 2 * (after_and - after_or)
        elif false_decides:
            role = 1
            short_circuits.add((on_true, on_false))
        elif true_decides:
            role = -1
            short_circuits.add((on_false, on_true))
        else:  # Either way, another operand follows.
            role = 0
        if outlook[on_true] == outlook[on_false]:
            leaning = 0
        elif outlook[on_true] > outlook[on_false]:
            leaning = 1
        else:
            leaning = -1
        roles.append((operand, leaning, role))
    return roles
