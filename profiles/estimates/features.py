"""Names the features of each kind of clue. weights.txt gives a weight for each name, and a name not in it has none.

The clue for the test `item == null` has these features, in which words from the code stand in backticks:

    test == null
    test is variable == null
    test == null of 1 words
    test `item` == null

A new feature goes into one of the `of_` functions. It has no effect until benchmarks/estimates has fitted the weights
again, and the same holds for a name whose spelling is changed. `reasons.py` puts each kind of clue into words.
"""

import re
from functools import lru_cache

from cfgprob.frontends.java.features.arms import ArmFeatures
from cfgprob.frontends.java.features.comparisons import LITERALS, Form

Features = tuple[int, list[str]]  # a sign and names: the clue's score is the sum of the names' weights, times the sign

# Where an operand stands in its condition. `clues.read_roles` finds these.
ROLES = {0: "alone", 1: "before &&", -1: "before ||", 2: "after &&", -2: "after ||"}

MOST_REMEMBERED = 100_000  # the size of each cache, which must not grow for as long as an editor stays open
_MOST_WORDS = 4  # names with more words are not told apart by their length
_LONGEST_LITERAL = 4  # a longer literal as a label, quotes included, is too rare to learn anything about

_find_words = re.compile(rb"[A-Z]?[a-z]+|[A-Z]+(?![a-z])").findall


@lru_cache(maxsize=MOST_REMEMBERED)
def words(name: bytes) -> list[str]:
    """Return the different words of a Java name, each in backticks: `isXMLName` has `is`, `xml` and `name`."""
    return list(dict.fromkeys([f"`{word.decode().lower()}`" for word in _find_words(name)]))


def family_of(form: Form) -> str:
    """Return the broad kind of a test, such as "flag", "== null" or "< constant". Other features are paired with it."""
    if not form.sign:
        if form.left != "call":
            return "flag"
        return "equals" if form.left_name.startswith((b"equal", b"startsWith", b"endsWith")) else "call"
    if form.sign == "instanceof":
        return "instanceof"
    if form.left == "mask":
        return f"mask {form.sign} 0" if form.right == "0" else f"mask {form.sign}"
    if form.right in ("null", "0") or (form.right == "-1" and form.sign == "=="):
        return f"{form.sign} {form.right}"
    return f"{form.sign} constant" if form.right in LITERALS else form.sign


def of_form(form: Form, family: str) -> Features:
    """Return the features of what an operand tests."""
    return 1, [
        f"test {family}",
        f"test is {_shape(form)}",
        f"test {family} of {min(len(words(form.left_name)), _MOST_WORDS)} words",
        *_word_features(form, family, "test"),
    ]


def of_place(family: str, kind: str, position: str, role: int) -> Features:
    """Return the features of where an operand stands: in which `kind` of condition, and where in its method."""
    names = [f"place {family} in {kind}", f"place {family} {position}", f"place {family} {ROLES[role]}"]
    if role:
        names.append(f"place {ROLES[role]} in {kind}")
    return 1, names


def of_arm(side: int, arm: ArmFeatures, lone: bool, position: str, quarters: int, role: int) -> Features:
    """Return the features of one arm of an `if` or `?:`. Their weights favour that arm.

    `side` is 1 for the arm that is taken if the form holds, and -1 for the other. An arm is `lone` if the other is
    empty. `quarters` is how much of its method the `if` makes up.
    """
    jump = _verb(arm.end)
    gist = jump or _verb(arm.start)
    company = "lone" if lone else "paired"
    names = [
        f"arm starts {arm.start}",
        f"arm of {arm.size} ends {jump or 'plainly'}",
        f"arm {gist} {position}",
        f"arm {gist} {ROLES[role]}",
        f"arm {company} {'jumps' if jump else 'works'} where the if is {quarters} quarters of all",
    ]
    if lone:
        names += ["arm lone", f"arm lone {position}", f"arm lone {ROLES[role]}"]
    if jump:
        names.append(f"arm ends {arm.end}")
    if arm.quotes:
        names.append("arm has a string")
    return side, names


def of_assignment(side: int, family: str) -> Features:
    """Return the features of an arm that assigns the tested variable. `side` is as for `of_arm`."""
    when = family if side > 0 else f"not {family}"
    return side, ["arm assigns what is tested", f"arm assigns it if {when}"]


def of_loop_form(test: str, foreach: bool, form: Form, holds: bool) -> Features:
    """Return the features of what a loop tests. Their weights favour going on.

    `test` is "first" or "later". `holds` is whether the loop goes on while the form holds, rather than until it does.
    """
    if foreach:
        names = [f"{test} over {form.left}"]
        if name_words := words(form.left_name):
            names.append(f"{test} over {name_words[-1]}")
        return 1, names
    prefix = f"{test} while" if holds else f"{test} until"
    family = family_of(form)
    return 1, [f"{prefix} {family}", f"{prefix} it is {_shape(form)}", *_word_features(form, family, prefix)]


def of_loop(test: str, kind: str, role: int, nested: bool, body: ArmFeatures) -> Features:
    """Return the features of a loop apart from what it tests. `test` is "first" or "later"."""
    names = ["test", f"test of {kind}", ROLES[role], f"body of {body.size}", f"body starts {body.start}"]
    if nested:
        names.append("nested")
    return 1, [f"{test} {name}" for name in names]


def of_label(label: str, label_class: int, position: int) -> Features:
    """Return the features of a case's first label. `label_class` is the number of bits in its count of labels."""
    names = [f"case has {2 ** (label_class - 1)} labels", f"case is number {position + 1}"]
    if label in ("default", "unwritten"):
        names += [f"case is {label}", f"case is {label} number {position + 1}"]
    elif label[0] in "'\"" or label.isdigit():
        if len(label) <= _LONGEST_LITERAL and label.isprintable():
            names.append(f"case is `{label}`")
    else:
        names += [f"case says {word}" for word in words(_simple_name(label).encode())]
    return 1, names


def of_case(arm: ArmFeatures) -> Features:
    """Return the features of a case's code."""
    return 1, [f"case starts {arm.start}", f"case ends {arm.end or 'plainly'}", f"case of {arm.size}"]


def of_handler(caught: str, arm: ArmFeatures) -> Features:
    """Return the features of a `catch`: of the type that it names, and of its code."""
    simple = _simple_name(caught)
    names = ["catch", f"catch `{simple}`", f"catch starts {_verb(arm.start)}"]
    names.append(f"catch ends {_verb(arm.end) or 'plainly'}")
    names += [f"catch says {word}" for word in words(simple.encode()) if word != "`exception`"]
    return 1, names


def _verb(action: str) -> str:
    """Return the first word of what a statement does: "return" for "return null"."""
    return action.partition(" ")[0]


def _simple_name(name: str) -> str:
    return name.rpartition(".")[2]


def _shape(form: Form) -> str:
    """Return a test without its names, such as "size > 0"."""
    return f"{form.left} {form.sign} {form.right}".rstrip()


def _word_features(form: Form, family: str, prefix: str) -> list[str]:
    """Return a feature for each word of the names in a test."""
    if form.sign:
        names = [f"{prefix} {word} {family}" for word in words(form.left_name)]
        return names + [f"{prefix} {form.sign} the {word}" for word in words(form.right_name)]
    names = [f"{prefix} says {word}" for word in words(form.left_name)]
    if form.left == "call":
        names.append(f"{prefix} named `{form.left_name.decode()}`")
    return names
