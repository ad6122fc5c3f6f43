"""Counts how often each operand of a condition is true and false, and how often an `assert` is enabled.

Each operand gets its probe where it stands. `hit` increments a counter and returns true:

    x                   becomes    (x && (hit(TRUE) || true) || hit(FALSE) && false)
    x instanceof T t    becomes    ((hit(TESTED) || true) && x instanceof T t && (hit(TRUE) || true))

The constants tell the compiler which side can be taken, so it still knows which variables are definitely assigned when
the operand is true and when it is false (JLS 16.1). The second form has no `||` around the test, which keeps `t` in
scope (JLS 6.3.1). A simple call around the operand, like `count(x)`, would lose both.
"""

from collections import Counter

from tree_sitter import Node

from cfgprob.frontends.counters import AssertCounters, OutcomeCounters
from cfgprob.frontends.java.parsing.syntax import field, parts, unwrap
from cfgprob.frontends.java.probes.edits import Layer
from cfgprob.frontends.java.probes.method_probes import LOOP_COUNTERS, TO_FIRST_TEST, MethodProbes
from cfgprob.frontends.sites import Condition, Operand

_INSIDE_EXPRESSIONS = ("ternary", "boolean")  # the kinds of condition that are part of a larger expression

# For an operand and one of its outcomes, the operand that is tested next.
Successors = dict[tuple[Operand, bool], Operand]


def probe_condition(probes: MethodProbes, condition: Condition, is_first: str = "") -> None:
    """For a loop, `is_first` is the name of a variable that is true during its first test."""
    if _must_stay_constant(probes, condition):
        return
    implied = _find_implied(probes, condition)
    for operand in condition.operands:
        counter = probes.reserve(LOOP_COUNTERS if is_first else 2)
        by_operand = {}
        for outcome, own_counter in ((True, counter), (False, counter + 1)):
            is_implied = (operand, outcome) in implied
            by_operand[outcome] = "true" if is_implied else probes.hit(operand.start, own_counter, is_first)
            if condition.kind in _INSIDE_EXPRESSIONS:
                by_operand[outcome] += _mark_what_follows(probes, operand, outcome)
        _wrap_operand(probes, operand, by_operand[True], by_operand[False])
        is_pattern = is_pattern_test(probes.nodes[operand])
        if is_first:
            list_loop_counters(probes, operand, counter, is_pattern)
        else:
            probes.counters.tests[operand.id] = _outcome_counters(counter, is_pattern)
    # Backwards, because the next operand's own outcomes may be implied too.
    for (operand, outcome), following in reversed(implied.items()):
        outcomes = probes.counters.tests[operand.id]
        if outcome:
            outcomes.true = probes.starts_of(following)
        else:
            outcomes.false = probes.starts_of(following)


def probe_assert(probes: MethodProbes, condition: Condition) -> None:
    """Count how often an `assert` is reached, and how often its claim is tested.

    `assert claim;` becomes

        counts[REACHED]++; assert (hit(ENABLED) || true) && (claim) || (mark = 0) < 0 && false;

    The graph has its own edge for a failed assert. So a failure sets the mark to name no throw point, or else that of
    the message, if there is one.
    """
    statement = probes.owners[condition]
    offset = condition.start
    reached = probes.reserve()
    enabled = probes.reserve()
    probes.surround(statement, probes.count(offset, reached))
    probes.counters.asserts[condition.id] = AssertCounters(enabled=[enabled], disabled=[reached, -enabled])
    claim, *message = parts(statement)
    on_failure = ""
    if mark := probes.region(offset).mark:
        point = probes.marks.for_expression(unwrap(message[0])) if message else None
        assignment = probes.set_mark(offset, point) or f"{mark}=0"
        on_failure = f"||({assignment})<0&&false"
    probes.wrap(claim, f"({probes.hit(offset, enabled)}||true)&&(", ")" + on_failure, Layer.BODY)
    probe_condition(probes, condition)


def list_loop_counters(probes: MethodProbes, operand: Operand, counter: int, is_pattern: bool = False) -> None:
    """Say in the table what the `LOOP_COUNTERS` counters of a loop's operand mean."""
    later = _outcome_counters(counter, is_pattern)
    first = _outcome_counters(counter + TO_FIRST_TEST, is_pattern)
    probes.counters.tests[operand.id] = OutcomeCounters(later.true + first.true, later.false + first.false)
    probes.counters.first_tests[operand.id] = first


def is_pattern_test(node: Node) -> bool:
    """Tell whether a node is an `instanceof` that may declare a variable."""
    if node.type != "instanceof_expression":
        return False
    return bool(node.child_by_field_name("name") or node.child_by_field_name("pattern"))


def _must_stay_constant(probes: MethodProbes, condition: Condition) -> bool:
    """`vocabulary.py` says why a constant gets no probe. The compiler does not care whether an `if` has one."""
    if condition.kind in _INSIDE_EXPRESSIONS:
        return probes.constants.may_be_constant(probes.owners[condition])
    if condition.kind == "guard":  # A guard that is constantly true helps to make its switch exhaustive.
        return probes.constants.may_be_constant(probes.nodes[condition])
    return False


def _wrap_operand(probes: MethodProbes, operand: Operand, on_true: str, otherwise: str) -> None:
    """`otherwise` runs when the operand is false. For a pattern test it runs before each test instead."""
    node = probes.nodes[operand]
    opening = "(" + probes.set_mark_and(operand)
    if not is_pattern_test(node):
        probes.wrap(node, opening + "(", f")&&({on_true}||true)||{otherwise}&&false)")
        return
    tested = field(node, "left")
    if tested.type in ("identifier", "this"):
        probes.wrap(node, f"{opening}({otherwise}||true)&&", f"&&({on_true}||true))")
    else:  # In `f() instanceof T t` the call may throw, and then there is no test. So it is counted after the call.
        probes.wrap(node, opening, f"&&({on_true}||true))")
        probes.wrap(tested, f"{probes.counting_class}.then(", f",{otherwise})")


def _outcome_counters(counter: int, is_pattern: bool) -> OutcomeCounters:
    """The second counter of a pattern test counts all its tests, so the true ones are taken off."""
    if is_pattern:
        return OutcomeCounters(true=[counter], false=[counter + 1, -counter])
    return OutcomeCounters(true=[counter], false=[counter + 1])


def _find_implied(probes: MethodProbes, condition: Condition) -> Successors:
    """Find the outcomes that need no increment, because each is the only way to a plain operand.

    In `a && b > 0`, `a` is true exactly as often as `b > 0` starts, which is as often as that is true, is false or
    throws. This needs its exceptions to be counted in one place, so the condition must have a mark and be in no `try`.
    """
    flow = probes.flow
    if flow.kind != "method" or condition.kind not in ("if", *_INSIDE_EXPRESSIONS) or len(condition.operands) < 2:
        return {}
    in_try = any(each.kind == "try" and each.start < condition.start < each.end for each in flow.statements)
    if in_try or not probes.region(condition.start).mark:
        return {}
    successors: Successors = {}
    for operand in condition.operands:
        for outcome, following in ((True, operand.on_true), (False, operand.on_false)):
            if isinstance(following, Operand):
                successors[operand, outcome] = following
    arrivals = Counter(successors.values())
    implied: Successors = {}
    for (operand, outcome), following in successors.items():
        if arrivals[following] == 1 and probes.is_plain(following) and not is_pattern_test(probes.nodes[operand]):
            implied[operand, outcome] = following
    return implied


def _mark_what_follows(probes: MethodProbes, operand: Operand, outcome: bool) -> str:
    """Return text that sets the mark for the rest of the expression, such as the `b()` of `a ? b() : c`."""
    following = operand.on_true if outcome else operand.on_false
    if isinstance(following, Operand):  # That sets its own mark.
        return ""
    return probes.set_mark(operand.start, probes.marks.for_outcome(operand, outcome), "&({})>=0")
