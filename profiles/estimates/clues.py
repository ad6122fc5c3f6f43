"""The clues at each branch. A clue is a function and its arguments, so that it is cheap to make and to look up.

Calling the function gives the clue's features. The clues of an operand speak for or against its `Form`, which a
test shares with its negation, and see arms only by where the form's being true leads. So negating a condition and
swapping its arms leaves every clue as it was.
"""

from typing import Any

from frontends.flow import Condition, Operand, Switch, Try
from frontends.java.forms import Form, read_form
from frontends.java.surroundings import Surroundings
from profiles.estimates import features

Clue = tuple[Any, ...]
MOST_REMEMBERED = 200_000
_LONGEST_REMEMBERED = 200
_forms: dict[bytes, tuple[Form, bool, str]] = {}


def choice_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue]]]:
    """For each operand of a condition that is no loop's: whether it denies its form, and the clues."""
    found = []
    ways, position, kind = around.ways(condition), around.position(condition), condition.kind
    for operand, (leaning, role) in zip(condition.operands, read_roles(condition), strict=True):
        form, denies, family = _read(around.code, operand)
        role = -role if denies else role
        clues: list[Clue] = [(features.of_form, form), (features.of_place, family, kind, position, role)]
        name = form.left_name if form.left in ("variable", "field") else b""
        if ways and leaning:
            for side, way in zip((1, -1), ways if (leaning > 0) != denies else ways[::-1], strict=True):
                clues.append((features.of_arm, side, way.arm, position, side * role))
                if way.calls:
                    clues.append((features.of_call, side, way.calls))
                if name and way.assigns == name:
                    clues.append((features.of_assignment, side, family))
        found.append((denies, clues))
    return found


def loop_clues(around: Surroundings, condition: Condition) -> list[tuple[bool, list[Clue], list[Clue]]]:
    """For each operand: whether its being true works towards the end, and the clues for going on: first, and later."""
    found: list[tuple[bool, list[Clue], list[Clue]]] = []
    body, nested = around.body(condition.owner).arm, around.in_loop(condition.owner.start_byte)
    for operand, (leaning, role) in zip(condition.operands, read_roles(condition), strict=True):
        form, denies, _ = _read(around.code, operand)
        ends = leaning < 0
        if not leaning:
            found.append((False, [], []))
            continue
        first, later = (
            [
                (features.of_loop_form, test, condition.kind == "foreach", form, ends == denies),
                (features.of_loop, test, condition.kind, -role if ends else role, nested, body),
            ]
            for test in ("first", "later")
        )
        found.append((ends, first, later))
    return found


def case_clues(around: Surroundings, switch: Switch) -> list[list[Clue]]:
    found = []
    for number, case in enumerate(switch.cases):
        way, count = around.case_way(case), min(len(case.labels).bit_length(), 4)
        label = "unwritten" if not case.node else "default" if "default" in case.labels else case.labels[0]
        clues: list[Clue] = [(features.of_label, label, count, min(number, 3)), (features.of_case, way.arm)]
        found.append([*clues, (features.of_call, 1, way.calls)] if way.calls else clues)
    return found


def handler_clues(around: Surroundings, site: Try) -> list[list[Clue]]:
    return [[(features.of_handler, each.types[0], around.body(each.node).arm)] for each in site.handlers]


def read_roles(condition: Condition) -> list[tuple[int, int]]:
    """For each operand: its leaning, which is 1 if its being true works towards the whole's, -1 if against, or 0.

    And its role: 0 if it is alone; 1 if, being true, it passes on to another operand, as the first of `a && b`
    does; 2 if it is the last, and is true where the one before passes on; or the negatives, with false for true.
    """
    operands = condition.operands
    if len(operands) == 1:
        only = operands[0]
        return [((only.on_true is True) - (only.on_false is True), 0)]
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
        roles.append(((ahead[yes] > ahead[no]) - (ahead[yes] < ahead[no]), role))
    return roles


def _read(code: bytes, operand: Operand) -> tuple[Form, bool, str]:
    text = code[operand.start : operand.end]
    known = _forms.get(text)
    if not known:
        form, denies = read_form(operand.node)
        known = form, denies, features.family_of(form)
        if len(_forms) >= MOST_REMEMBERED:
            _forms.clear()
        if len(text) <= _LONGEST_REMEMBERED:
            _forms[text] = known
    return known
