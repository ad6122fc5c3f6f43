"""The features of each kind of clue, by their names in weights.txt. Words from the code stand in backticks.

Each function returns a sign and the names: the clue's score is the sum of their weights, times the sign.
"""

import re
from functools import lru_cache

from cfgprob.frontends.java.features.arms import ArmFeatures
from cfgprob.frontends.java.features.comparisons import LITERALS, Form

Features = tuple[int, list[str]]

_WORD = re.compile(rb"[A-Z]?[a-z]+|[A-Z]+(?![a-z])").findall
_ROLES = {0: "alone", 1: "before &&", -1: "before ||", 2: "after &&", -2: "after ||"}


@lru_cache(maxsize=50_000)
def words(name: bytes) -> list[str]:
    found = _WORD(name)
    return [*dict.fromkeys((b"`%b`" % b"` `".join(found)).lower().decode().split())] if found else []


def family_of(form: Form) -> str:
    """The broad kind of a test, with which other features are paired."""
    if not form.sign:
        if form.left != "call":
            return "flag"
        return "equals" if form.left_name.startswith((b"equal", b"startsWith", b"endsWith")) else "call"
    if form.sign == "instanceof":
        return "instanceof"
    if form.left == "mask":
        return f"mask {form.sign}" + (" 0" if form.right == "0" else "")
    if form.right in ("null", "0") or (form.right == "-1" and form.sign == "=="):
        return f"{form.sign} {form.right}"
    return f"{form.sign} constant" if form.right in LITERALS else form.sign


def of_form(form: Form, family: str) -> Features:
    return 1, [
        f"test {family}",
        f"test is {_shape(form)}",
        f"test {family} of {min(len(words(form.left_name)), 4)} words",
        *_names(form, family, "test"),
    ]


def of_place(family: str, kind: str, position: str, role: int) -> Features:
    place = [f"{family} in {kind}", f"{family} {position}", f"{family} {_ROLES[role]}"]
    return 1, [f"place {each}" for each in place] + ([f"place {_ROLES[role]} in {kind}"] if role else [])


def of_arm(side: int, arm: ArmFeatures, lone: bool, position: str, share: int, role: int) -> Features:
    """`side` is 1 for the arm that the form's being true leads to. It is `lone` if the other is empty."""
    end = arm.end.partition(" ")[0]
    gist, count = end or arm.start.partition(" ")[0], "lone" if lone else "paired"
    names = [
        f"arm starts {arm.start}",
        f"arm of {arm.size} ends {end or 'plainly'}",
        f"arm {gist} {position}",
        f"arm {gist} {_ROLES[role]}",
        f"arm {count} {'jumps' if end else 'works'} where the if is {share} quarters of all",
    ]
    if lone:
        names += "arm lone", f"arm lone {position}", f"arm lone {_ROLES[role]}"
    return side, names + [f"arm ends {arm.end}"] * bool(end) + ["arm has a string"] * arm.quotes


def of_assignment(side: int, family: str) -> Features:
    return side, ["arm assigns what is tested", f"arm assigns it if {'' if side > 0 else 'not '}{family}"]


def of_loop_form(test: str, foreach: bool, form: Form, holds: bool) -> Features:
    """The loop goes on while the form `holds`, or while it does not."""
    if foreach:
        return 1, [f"{test} over {form.left}", *(f"{test} over {word}" for word in words(form.left_name)[-1:])]
    lead = f"{test} {'while' if holds else 'until'}"
    family = family_of(form)
    return 1, [f"{lead} {family}", f"{lead} it is {_shape(form)}", *_names(form, family, lead)]


def of_loop(test: str, kind: str, role: int, nested: bool, body: ArmFeatures) -> Features:
    names = ["test", f"test of {kind}", _ROLES[role], f"body of {body.size}", f"body starts {body.start}"]
    return 1, [f"{test} {name}" for name in (names + ["nested"] * nested)]


def of_label(label: str, count: int, number: int) -> Features:
    names = [f"case has {2 ** (count - 1)} labels", f"case is number {number + 1}"]
    if label in ("default", "unwritten"):
        return 1, [*names, f"case is {label}", f"case is {label} number {number + 1}"]
    if label[0] in "'\"" or label.isdigit():
        return 1, [*names, f"case is `{label}`"] if len(label) < 5 and label.isprintable() else names
    return 1, [*names, *(f"case says {word}" for word in words(label.rpartition(".")[2].encode()))]


def of_case(arm: ArmFeatures) -> Features:
    return 1, [f"case starts {arm.start}", f"case ends {arm.end or 'plainly'}", f"case of {arm.size}"]


def of_handler(caught: str, arm: ArmFeatures) -> Features:
    kind = caught.rpartition(".")[2]
    end = arm.end.partition(" ")[0] or "plainly"
    names = ["catch", f"catch `{kind}`", f"catch starts {arm.start.partition(' ')[0]}", f"catch ends {end}"]
    return 1, names + [f"catch says {word}" for word in words(kind.encode()) if word != "`exception`"]


def _shape(form: Form) -> str:
    return f"{form.left} {form.sign} {form.right}".rstrip()


def _names(form: Form, family: str, lead: str) -> list[str]:
    left = words(form.left_name)
    if not form.sign:
        named = [f"{lead} says {word}" for word in left]
        return [*named, f"{lead} named `{form.left_name.decode()}`"] if form.left == "call" else named
    right = words(form.right_name)
    return [f"{lead} {word} {family}" for word in left] + [f"{lead} {form.sign} the {word}" for word in right]
