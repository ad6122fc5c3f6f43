"""The classic heuristics, carried over from machine branches to Java's operands. Each gives an operand's chance.

Java's source has no types, so a comparison with null stands for one of pointers, and one with a literal or a
constant for one of integers.
"""

import re
from collections.abc import Iterator

from cfgprob.frontends.java.features.arms import NOTHING, OutcomeFeatures
from cfgprob.frontends.java.features.comparisons import LITERALS, Form
from cfgprob.frontends.java.features.surroundings import Surroundings
from cfgprob.frontends.sites import LOOPS, Condition
from cfgprob.profiles.estimates.clues import read_roles

Lead = tuple[OutcomeFeatures, bytes]  # a way, and the text of its first statement
_CALLS = re.compile(rb"\b(?!(?:if|for|while|switch)\b)\w+\(").search
_NAMES = re.compile(rb"\w+").findall


def wu_larus(around: Surroundings, condition: Condition) -> list[float]:
    """Ball and Larus's nine heuristics with Wu and Larus's probabilities, combined by Dempster and Shafer's rule."""
    chances = []
    for form, denies, leaning, ways in _operands(around, condition):
        votes = [0.88 if (leaning > 0) != denies else 0.12] if condition.kind in LOOPS else [_vote_on_form(form)]
        for (way, text), holds in zip(ways, (True, False), strict=True):
            votes += [vote if holds else 1 - vote for vote in _vote_on_way(way, text, form)]
        odds = 1.0
        for vote in votes:
            odds *= vote / (1 - vote)
        chances.append(round((1 if denies else odds) / (1 + odds), 9))
    return chances


def llvm(around: Surroundings, condition: Condition) -> list[float]:
    """LLVM's static weights: the first that applies, of loops, ways that never return, pointers, and zero."""
    chances = []
    for form, denies, leaning, ((yes, _), (no, _)) in _operands(around, condition):
        if condition.kind in LOOPS:
            chance = 124 / 128 if (leaning > 0) != denies else 4 / 128
        elif (yes.arm.end == "throw") != (no.arm.end == "throw"):
            chance = 2**-20 if yes.arm.end == "throw" else 1 - 2**-20
        elif around.in_loop(condition.start) and _leaves(yes) != _leaves(no):
            chance = 4 / 128 if _leaves(yes) else 124 / 128
        elif form.left != "mask" and form.right in ("null", "0", "-1"):
            chance = 20 / 32 if form.sign == ">" else 12 / 32
        else:
            chance = 0.5
        chances.append(1 - chance if denies else chance)
    return chances


def _operands(around: Surroundings, condition: Condition) -> Iterator[tuple[Form, bool, int, tuple[Lead, Lead]]]:
    """With the ways that the form's holding and failing lead straight to."""
    arms = (around._sites.owners[condition].child_by_field_name(name) for name in ("consequence", "alternative"))
    texts = (arm.text.partition(b";")[0] if arm else b"" for arm in arms)
    ways = dict(zip((True, False), zip(around.place(condition)[2] or (), texts, strict=False), strict=False))
    for operand, leaning, _ in read_roles(condition):
        form, denies = around.form(operand)
        yes, no = (ways.get(target, (NOTHING, b"")) for target in (operand.on_true, operand.on_false))
        yield form, denies, leaning, (no, yes) if denies else (yes, no)


def _leaves(way: OutcomeFeatures) -> bool:
    return way.arm.end.startswith(("break", "return"))


def _vote_on_form(form: Form) -> float:
    if form.sign == "==":
        return 0.16 if form.right in LITERALS - {"null", "class"} else 0.40  # opcode, or pointer
    return {"<": 0.16, ">": 0.84}[form.sign] if form.right == "0" else 0.5


def _vote_on_way(way: OutcomeFeatures, text: bytes, form: Form) -> Iterator[float]:
    if way.arm.end == "break":
        yield 0.20  # loop exit
    if way.arm.end.startswith(("return", "throw")):
        yield 0.28  # return
    if _CALLS(text):
        yield 0.22  # call
    if way.assigns:
        yield 0.45  # store
    if way.arm.start == "loop":
        yield 0.75  # loop header
    if form.left == "variable" and way.assigns != form.left_name and form.left_name in _NAMES(text):
        yield 0.62  # guard
