"""Why an estimate is what it is, in words that hold for a test and for its negation alike."""

from functools import lru_cache

from cfgprob.frontends.java.features.arms import ArmFeatures
from cfgprob.frontends.java.features.comparisons import Form
from cfgprob.frontends.sites import Case
from cfgprob.profiles.estimates import features
from cfgprob.profiles.estimates.clues import Clue
from cfgprob.profiles.format.model import Basis
from cfgprob.profiles.format.origin import Origin

_DOINGS = {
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
_VERBS = {"return": "returns", "assign": "assigns", "give": "gives"}
_RESULTS = {"new": "a new object", "call": "a call's result", "variable": "a variable", "constant": "a constant"}
_RELATIONS = {"==": ("different from", "equal to"), "<": ("at least", "below"), ">": ("at most", "above")}
_CLEAR_GAP = 50


def _because(words: str) -> Origin:
    return Origin(Basis.ESTIMATE, reason=words)


EVEN = _because("nothing in the code favours either way")
ASSERTION = _because("assertions hold")
UNKNOWN_TYPE = _because("the exception's type is unknown, though most are some kind of Exception")


def for_clue(clue: Clue, score: int) -> Origin:
    """Of the clue that weighs most at an operand. A positive score speaks for the operand's form."""
    kind, *details = clue
    if kind is features.of_form:
        return _because(_describe_form(details[0], score > 0))
    if kind is features.of_place:
        family, _, position, role = details
        place = {"first": "at the start of a method", "chained": "in a chain of `else if`", "in loop": "in a loop"}
        where = "as part of a longer condition" if role else place.get(position, "in a place like this")
        return _because(f"{where}, {_describe_family(family, score > 0)}")
    side, detail = details[:2]
    doing = _describe_arm(detail) if kind is features.of_arm else "assigns the tested variable"
    if kind is features.of_arm and details[2] and not detail.end:
        return _because(f"an `if` that {doing} is more often {'entered' if score * side > 0 else 'skipped'}")
    return _because(f"an arm that {doing} is {'more' if score * side > 0 else 'less'} often taken")


@lru_cache(maxsize=1024)
def for_loop(kind: str, passes: int, alone: bool) -> Origin:
    if not alone:
        return _because("loops with a test like this " + ("tend to repeat" if passes > 2 else "tend to end soon"))
    loops = "for-each loops" if kind == "foreach" else f"`{kind}` loops"
    return _because(f"{loops} like this tend to make " + (f"about {passes} passes" if passes > 1 else "one pass"))


def for_bounds(trips: int) -> Origin:
    return _because(f"its bounds give {trips:,} pass{'es' * (trips > 1)}")


def for_cases(rarest: Case, clue: Clue, gap: int) -> Origin:
    """`clue` speaks most against the rarest case, whose score is `gap` below the best."""
    if gap < _CLEAR_GAP:
        return _because("nothing in the code favours one case")
    if clue[0] is features.of_case and rarest.span:
        return _because(f"a case that {_describe_arm(clue[1])} is less often taken")
    if not rarest.span:
        return _because("one of the listed cases tends to match")
    return _because(f"by its label and place, `{rarest.labels[0]}` is the least likely case")


def for_handler(caught: str, chance: float) -> Origin:
    return _because(f"`catch ({caught})` tends to run now and then" if chance > 0.03 else "exceptions are rare")


def _describe_form(form: Form, holds: bool) -> str:
    name, no = form.left_name.decode(), "" if holds else "not "
    if not name or form.left in ("mask", "element") or form.sign == "instanceof":
        return _describe_family(features.family_of(form), holds)
    subject = f"{'calls' if form.left == 'call' else 'values'} like `{name}`"
    if not form.sign:
        return f"{subject} are more often {str(holds).lower()}"
    if form.right == "null":
        return f"{subject} are more often {no}null"
    other = form.right if form.right in ("0", "1", "-1") else "what they are compared with"
    return f"{subject} are more often {_RELATIONS[form.sign][holds]} {other}"


def _describe_family(family: str, holds: bool) -> str:
    no = "" if holds else "not "
    if family in ("flag", "call"):
        return f"a {family} is more often {str(holds).lower()}"
    if family in ("instanceof", "equals"):
        return (
            f"a {'type test' if family == 'instanceof' else 'comparison'} more often {'matches' if holds else 'fails'}"
        )
    if family == "mask == 0":
        return f"tested bits are more often {'clear' if holds else 'set'}"
    sign, _, other = family.removeprefix("mask ").partition(" ")
    if other == "null":
        return f"a tested value is more often {no}null"
    other = {"": "the other", "constant": "the constant"}.get(other, other)
    return f"a tested value is more often {_RELATIONS[sign][holds]} {other}"


def _describe_arm(arm: ArmFeatures) -> str:
    if arm.size >= 5 and not arm.end.startswith("throw"):
        return "does much of the work"
    return _describe_action(arm.end or arm.start)


def _describe_action(action: str) -> str:
    verb, _, result = action.partition(" ")
    if result and verb in _VERBS:
        return f"{_VERBS[verb]} {_RESULTS.get(result, 'a computed value' if result == 'value' else f'`{result}`')}"
    return _DOINGS.get(action, "is like this one")
