"""The clues at each branch. A clue is a function and its arguments, so that it is cheap to make and to look up.

Calling the function gives the clue's features. The clues of an operand speak for or against its `Form`, which a
test shares with its negation, and see arms only by where the form's being true leads. So negating a condition and
swapping its arms leaves every clue as it was.
"""

from typing import Any

from cfgprob.frontends.java.features.arms import NOTHING
from cfgprob.frontends.java.features.comparisons import Form
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import Condition, Operand, Switch, Try
from cfgprob.profiles.estimates.features import (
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
MOST_REMEMBERED = 100_000
_VARIABLES = ("variable", "field")
_forms: dict[bytes, tuple[Form, bool, str]] = {}


def choice_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue]]]:
    """For each operand of a condition that is no loop's: whether it denies its form, and the clues."""
    found, code = [], around.code
    position, share, ways = around.place(condition)
    for operand, leaning, role in read_roles(condition):
        text = code[operand.start : operand.end]
        form, denies, family = _forms.get(text) or _read(around, text, operand)
        if denies:
            leaning, role = -leaning, -role
        clues: list[Clue] = [(of_form, form, family), (of_place, family, condition.kind, position, role)]
        if ways and leaning:
            holds, fails = ways if leaning > 0 else ways[::-1]
            if holds is not NOTHING:
                clues.append((of_arm, 1, holds.arm, fails is NOTHING, position, share, role))
            if fails is not NOTHING:
                clues.append((of_arm, -1, fails.arm, holds is NOTHING, position, share, -role))
            if holds.assigns != fails.assigns and form.left in _VARIABLES:
                if holds.assigns == form.left_name:
                    clues.append((of_assignment, 1, family))
                elif fails.assigns == form.left_name:
                    clues.append((of_assignment, -1, family))
        found.append((denies, clues))
    return found


def loop_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue], list[Clue]]]:
    """For each operand: whether its being true works towards the end, and the clues for going on: first, and later."""
    found: list[tuple[bool, list[Clue], list[Clue]]] = []
    owner, kind = condition.owner, condition.kind
    body, nested = around.body(condition).arm, around.in_loop(owner.start)
    for operand, leaning, role in read_roles(condition):
        text = around.code[operand.start : operand.end]
        form, denies, _ = _forms.get(text) or _read(around, text, operand)
        ends = leaning < 0
        test, loop = (kind == "foreach", form, ends == denies), (kind, role * leaning, nested, body)
        first = [(of_loop_form, "first", *test), (of_loop, "first", *loop)]
        later = [(of_loop_form, "later", *test), (of_loop, "later", *loop)]
        found.append((ends, first, later) if leaning else (False, [], []))
    return found


def case_clues(around: Surroundings, switch: Switch) -> list[list[Clue]]:
    found: list[list[Clue]] = []
    for number, case in enumerate(switch.cases):
        label = "unwritten" if not case.span else "default" if "default" in case.labels else case.labels[0]
        count = min(len(case.labels).bit_length(), 4)
        found.append([(of_label, label, count, min(number, 3)), (of_case, around.case_way(case).arm)])
    return found


def handler_clues(around: Surroundings, site: Try) -> list[list[Clue]]:
    return [[(of_handler, each.types[0], around.body(each).arm)] for each in site.handlers]


def read_roles(condition: Condition) -> list[tuple[Operand, int, int]]:
    """Each operand with its leaning, which is 1 if its being true works towards the whole's, -1 if against, or 0.

    And its role: 0 if it is alone; 1 if, being true, it passes on to another operand, as the first of `a && b`
    does; 2 if it is the last, and is true where the one before passes on; or the negatives, with false for true.
    """
    operands = condition.operands
    if len(operands) == 1:
        only = operands[0]
        return [(only, (only.on_true is True) - (only.on_false is True), 0)]
    ahead: dict[Operand | bool, float] = {True: 1.0, False: -1.0}
    for each in reversed(operands):
        ahead[each] = (ahead[each.on_true] + ahead[each.on_false]) / 2
    roles, spared = [], set[tuple[Operand | bool, Operand | bool]]()  # an operand, and an outcome that goes round it
    for each in operands:
        yes, no = each.on_true, each.on_false
        role = isinstance(no, bool) - isinstance(yes, bool)
        if role:
            spared.add((yes, no) if role > 0 else (no, yes))
        elif isinstance(yes, bool):
            role = 2 * (((each, no) in spared) - ((each, yes) in spared))
        roles.append((each, (ahead[yes] > ahead[no]) - (ahead[yes] < ahead[no]), role))
    return roles


def _read(around: Surroundings, text: bytes, operand: Operand) -> tuple[Form, bool, str]:
    form, denies = around.form(operand)
    if len(_forms) >= MOST_REMEMBERED:
        _forms.clear()
    known = _forms[text] = form, denies, family_of(form)
    return known
