"""Says in words why an estimate is what it is, such as "an arm that throws is less often taken".

`model.py` picks the clue that counted most, and asks here for its `Origin`. The words must be right for a test and for
its negation alike, so they never mention `then` or `else`, or whether the condition as written is true.
"""

from functools import lru_cache

from cfgprob.frontends.java.features.arms import ArmFeatures
from cfgprob.frontends.java.features.comparisons import Form
from cfgprob.frontends.sites import Case
from cfgprob.profiles.estimates import features
from cfgprob.profiles.estimates.clues import Clue
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.format.origin import Origin

# Words for what an arm does, by the names that `ArmFeatures` uses.
_ACTIONS = {
    "nothing": "does nothing",
    "throw": "throws",
    "break": "breaks out",
    "continue": "skips to the next pass",
    "yield": "yields",
    "return": "returns",
    "log": "logs",
    "complain": "reports an error",
    "call": "starts with a call",
    "count": "updates a variable",
    "declare": "declares variables",
    "if": "goes on to test more",
    "else if": "goes on to the next `if`",
    "switch": "goes on to a `switch`",
    "loop": "runs a loop",
    "try": "starts a `try`",
}
# Words for the two halves of an action such as "return null".
_VERBS = {"return": "returns", "assign": "assigns", "give": "gives"}
_RESULTS = {
    "new": "a new object",
    "call": "a call's result",
    "variable": "a variable",
    "constant": "a constant",
    "value": "a computed value",
}
_POSITIONS = {"first": "at the start of a method", "chained": "in a chain of `else if`", "in loop": "in a loop"}
_RELATIONS = {"==": "equal to", "<": "below", ">": "above"}
_OPPOSITE_RELATIONS = {"==": "different from", "<": "at least", ">": "at most"}

# These choose only the words, never a number.
_CLEAR_GAP = 50  # cases whose scores are closer than this differ by less than a factor of 1.65
_RARELY_CAUGHT = 0.03
_LARGE_ARM = 5  # statements


def _because(words: str) -> Origin:
    return Origin(Basis.ESTIMATE, reason=words)


EVEN = _because("nothing in the code favours either way")
ASSERTION = _because("assertions hold")
UNKNOWN_TYPE = _because("the exception's type is unknown, though most are some kind of Exception")


def for_clue(clue: Clue, score: int) -> Origin:
    """Return the reason for an operand, from its strongest clue. A positive score means that its form tends to hold."""
    kind, *arguments = clue
    if kind is features.of_form:
        form, _ = arguments
        return _because(_describe_form(form, score > 0))
    if kind is features.of_place:
        family, _, position, role = arguments
        where = "as part of a longer condition" if role else _POSITIONS.get(position, "in a place like this")
        return _because(f"{where}, {_describe_family(family, score > 0)}")
    side = arguments[0]
    favours_arm = score * side > 0
    if kind is features.of_assignment:
        action = "assigns the tested variable"
    else:
        _, arm, lone, *_ = arguments
        action = _describe_arm(arm)
        if lone and not arm.end:  # There is no other arm to compare it with.
            return _because(f"an `if` that {action} is more often {'entered' if favours_arm else 'skipped'}")
    return _because(f"an arm that {action} is {'more' if favours_arm else 'less'} often taken")


@lru_cache(maxsize=1024)
def for_loop(kind: str, passes: int, alone: bool) -> Origin:
    """Return the reason for an operand of a loop. Only if it is `alone` in the condition are `passes` the loop's."""
    if not alone:
        tendency = "tend to repeat" if passes > 2 else "tend to end soon"
        return _because(f"loops with a test like this {tendency}")
    loops = "for-each loops" if kind == "foreach" else f"`{kind}` loops"
    length = f"about {passes} passes" if passes > 1 else "one pass"
    return _because(f"{loops} like this tend to make {length}")


def for_bounds(trips: int) -> Origin:
    """Return the reason for a loop whose bounds are constants."""
    noun = "passes" if trips > 1 else "pass"
    return _because(f"its bounds give {trips:,} {noun}")


def for_cases(rarest: Case, clue: Clue, gap: int) -> Origin:
    """Return the reason for a switch. `clue` counts most against its rarest case, which scores `gap` below the best."""
    if gap < _CLEAR_GAP:
        return _because("nothing in the code favours one case")
    if not rarest.span:
        return _because("one of the listed cases tends to match")
    kind, *arguments = clue
    if kind is features.of_case:
        return _because(f"a case that {_describe_arm(arguments[0])} is less often taken")
    return _because(f"by its label and place, `{rarest.labels[0]}` is the least likely case")


def for_handler(caught: str, probability: float) -> Origin:
    """Return the reason for a `try`, from the type and the probability of its likeliest handler."""
    if probability > _RARELY_CAUGHT:
        return _because(f"`catch ({caught})` tends to run now and then")
    return _because("exceptions are rare")


def _describe_form(form: Form, holds: bool) -> str:
    """Say that a test tends to hold, or to fail, with the name that it tests where that helps."""
    name = form.left_name.decode()
    if not name or form.left in ("mask", "element") or form.sign == "instanceof":
        return _describe_family(features.family_of(form), holds)
    subject = f"calls like `{name}`" if form.left == "call" else f"values like `{name}`"
    if not form.sign:
        return f"{subject} are more often {str(holds).lower()}"
    other = form.right if form.right in ("null", "0", "1", "-1") else "what they are compared with"
    return f"{subject} are more often {_describe_comparison(form.sign, other, holds)}"


def _describe_family(family: str, holds: bool) -> str:
    """Say that the tests of a family tend to hold, or to fail."""
    if family in ("flag", "call"):
        return f"a {family} is more often {str(holds).lower()}"
    if family in ("instanceof", "equals"):
        test = "type test" if family == "instanceof" else "comparison"
        return f"a {test} more often {'matches' if holds else 'fails'}"
    if family == "mask == 0":
        return f"tested bits are more often {'clear' if holds else 'set'}"
    sign, _, other = family.removeprefix("mask ").partition(" ")
    if other == "constant":
        other = "the constant"
    return f"a tested value is more often {_describe_comparison(sign, other or 'the other', holds)}"


def _describe_comparison(sign: str, other: str, holds: bool) -> str:
    if other == "null":
        return "null" if holds else "not null"
    relation = _RELATIONS[sign] if holds else _OPPOSITE_RELATIONS[sign]
    return f"{relation} {other}"


def _describe_arm(arm: ArmFeatures) -> str:
    """Say what an arm does, in words that follow "an arm that"."""
    if arm.size >= _LARGE_ARM and not arm.end.startswith("throw"):
        return "does much of the work"
    action = arm.end or arm.start
    verb, _, result = action.partition(" ")
    if result and verb in _VERBS:
        return f"{_VERBS[verb]} {_RESULTS.get(result, f'`{result}`')}"
    return _ACTIONS.get(action, "is like this one")
