"""The benefit of the doubt: what a search for nulls takes on trust where the graph of one method cannot know.

    if (x == null) fail("no x");      `fail` is trusted to throw
    assert x != null;                 the assertion is trusted to hold
    validate(x);                      the check is trusted to reject a null
    if (isUsable(x)) x.use();         the test may well be one for null

Without this, most findings would be false. These are guesses, mostly from the names of methods, and the patterns here
are matched against such names only. A question about one variable at one statement trusts none of the four.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.effects import ASKED, IF_FALSE, IF_TRUE, NULL, State, Test
from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.nulls.tracking import Reading, Tracker
from cfgprob.frontends.java.nulls.uses import called
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import field, inner, parts
from cfgprob.frontends.sites import Condition

_THROWER_NAME = re.compile(
    r"_?(?:(?:re|sneaky)?[tT]hrow(?:[A-Z]\w*)?|fail|fatal\w*|\w+Fatal\w*|abort\w*|panic|die|exit"
    r"|shouldNotReachHere|unreachable|unimplemented|raise\w*)"
)
_GETTER_NAME = re.compile(
    r"(?:is|get|has(?!Next|More)|can|should|was|allows|supports|needs|requires|uses)[A-Z]\w*"
    r"|size|length|equals\w*|contains\w*|startsWith|endsWith|exists|matches"
)
_CHECK_NAME = re.compile(r"_?(?:check|assert|require|ensure|verify|validate|guarantee|notNull|nullCheck|isTrue).*")
# An expression with one of these in it changes something, or runs code that may.
_MAY_CHANGE = frozenset(
    {"assignment_expression", "update_expression", "object_creation_expression", "switch_expression"}
)


def is_named_like_a_getter(name: str) -> bool:
    return bool(_GETTER_NAME.fullmatch(name))


def find_throwers(file: FileFlows) -> frozenset[str]:
    """Return the names of the file's methods that can only throw.

    Such a method has no `return`, and ends in a `throw` or in a call of another such method. The set is grown until it
    stops changing: with `void a() { b(); }` and `void b() { throw e; }`, the first round finds b and the second a.
    """
    endings: dict[str, list[Node | None]] = {}  # by name, for each overload
    for flow in file.flows:
        if flow.kind == "method":
            method = site_nodes(file).nodes[flow]
            endings.setdefault(called(method), []).append(_only_ending(flow, method))
    found: set[str] = set()

    def throws(ending: Node | None) -> bool:
        if ending and ending.type == "throw_statement":
            return True
        name = _name_called_by(ending)
        return name in found or bool(_THROWER_NAME.fullmatch(name))

    def always_throws(name: str) -> bool:
        """Overloads may end in a call of one another, as long as one of them throws."""
        if not any(map(throws, endings[name])):
            return False
        return all(throws(ending) or _name_called_by(ending) == name for ending in endings[name])

    while more := set(filter(always_throws, endings.keys() - found)):
        found |= more
    return frozenset(found)


def _only_ending(flow: Flow, method: Node) -> Node | None:
    """Return a method's last statement, or None if it has none or can return before that."""
    body = parts(field(method, "body"))
    if not body or any(each.kind == "return" for each in flow.statements):
        return None
    return body[-1]


def _name_called_by(statement: Node | None) -> str:
    """Return the method's name if a statement is just a call, and otherwise an empty string."""
    if statement and statement.type == "expression_statement" and inner(statement).type == "method_invocation":
        return called(inner(statement))
    return ""


def find_getters(file: FileFlows) -> frozenset[str]:
    """Return the names of the file's methods that only return what they work out from fields and other getters."""
    nodes = site_nodes(file).nodes
    getters, others = set[str](), set[str]()
    for flow in file.flows:
        if flow.kind == "method":
            only_returns = len(flow.statements) == 1 and flow.statements[0].kind == "return"
            if only_returns and _changes_nothing(nodes[flow.statements[0]]):
                getters.add(called(nodes[flow]))
            else:
                others.add(called(nodes[flow]))
    return frozenset(getters - others)  # A call does not tell which overload it means.


def _changes_nothing(node: Node) -> bool:
    pending = [node]
    while pending:
        current = pending.pop()
        if current.type in _MAY_CHANGE:
            return False
        if current.type == "method_invocation" and not is_named_like_a_getter(called(current)):
            return False
        if current.type != "block":  # A block here is a lambda's body, which does not run yet.
            pending += current.named_children
    return True


def extend_trust(tracker: Tracker, throwers: frozenset[str]) -> None:
    """Add all that is taken on trust to the tracker's effects. `throwers` is the result of `find_throwers`."""
    _bar_throwing_calls(tracker, throwers)
    _trust_assertions(tracker)
    _trust_calls(tracker)


def _bar_throwing_calls(tracker: Tracker, throwers: frozenset[str]) -> None:
    method = tracker.method
    for statement in method.flow.statements:
        if statement.kind != "expression":
            continue
        node = method.names.nodes[statement]
        name = _name_called_by(node)
        if not name:
            continue
        call = inner(node)
        is_own_error = name == "error" and call.child_by_field_name("object") is None  # `log.error(...)` returns
        if is_own_error or name in throwers or _THROWER_NAME.fullmatch(name):
            point = method.throw_point_after(call)
            if point:
                tracker.effects.barred.update(method.flow.edge(vertex, point.normal_edge) for vertex in point.vertices)


def _trust_assertions(tracker: Tracker) -> None:
    """`assert x != null` holds, and so does `check(x != null && ...)`, if it mentions the variable."""
    mentions = [chain[-1].start_byte for chain in tracker.local.mentions]
    for condition in tracker.method.conditions:
        if condition.kind not in ("assert", "boolean"):
            continue
        if not any(condition.start <= each < condition.end for each in mentions):
            continue
        if condition.kind == "assert" or _is_argument_of_a_check(tracker.method.names.nodes[condition]):
            _take_as_true(tracker, condition)


def _take_as_true(tracker: Tracker, condition: Condition) -> None:
    tracker.decide(condition.gates, Test(lambda _: (IF_TRUE,), 0, {}))  # Assertions are enabled.
    flow = tracker.method.flow
    for operand in condition.operands:
        for position, following in ((IF_TRUE, operand.on_true), (IF_FALSE, operand.on_false)):
            if following is False:
                tracker.effects.barred.update(flow.edge(vertex, position) for vertex in operand.vertices)


def _trust_calls(tracker: Tracker) -> None:
    """`validate(x)` and `check(x != null)` reject a null, and `if (isUsable(x))` may well test for one."""
    operands = tracker.method.operands
    uses = tracker.method.uses(tracker.local)
    for call in uses.calls:
        if call.id in operands:
            tracker.assign(ASKED, call, Reading(_forget_null, 1 << ASKED))
        elif _CHECK_NAME.fullmatch(called(call)):
            tracker.use(ASKED, call, call, deliberate=True)
    for test in uses.tests:
        if not test.if_null and test.node.id not in operands and _is_argument_of_a_check(test.node):
            tracker.use(ASKED, test.node, test.node, deliberate=True)


def _forget_null(state: State) -> object:
    return None if state[ASKED] is NULL else state[ASKED]


def _is_argument_of_a_check(node: Node) -> bool:
    """Tell whether a node is passed to a method that demands that it be true, which `assertFalse` does not."""
    arguments = node.parent
    if arguments is None or arguments.type != "argument_list":
        return False
    call = arguments.parent
    if call is None or call.type != "method_invocation":
        return False
    return bool(_CHECK_NAME.fullmatch(called(call))) and "False" not in called(call)
