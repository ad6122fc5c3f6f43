"""Tells what jumps a compiler makes of the source, by which they can be recognised in bytecode.

if (size > 5) ...             one jump, which compares with 5
boolean big = size > 5;       one jump too, although the flow graph has no branch here
if (Log.ENABLED) ...          none, if that is a constant
"""

from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import descendants, field, inner, operator, parts, text_of, unwrap
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.sites import Condition, Operand, Switch

_RELATIONS = {"==": "eq", "!=": "ne", "<": "lt", ">=": "ge", ">": "gt", "<=": "le"}
_SMALL_WHOLE_NUMBERS = frozenset({"byte", "short", "char", "int"})
_RUNS_LATER = frozenset({"lambda_expression", "class_body", "interface_body", "enum_body", "modifiers"})


class Test(Struct):
    """What an operand tests."""

    relation: str = ""  # "eq", "ne", "lt", "ge", "gt" or "le" for a comparison
    bound: int | None = None  # the constant `int` on its right
    may_be_turned: bool = False  # Its left side may be a constant, so a compiler may swap the sides.
    is_against_true: bool = False  # as in `done == true`
    inner_patterns: int = 0  # the patterns inside a record pattern, each of which may need a jump of its own
    constant_names: frozenset[str] | None = None  # its names, if they may all be constants of other files
    # For a switch expression: what each arm yields, by where its statement starts. javac tests that in the arm itself.
    arms: "dict[int, Test | bool]" = {}
    logical_arms: set[int] = set()  # where those values start that are made with `&&` or `||`
    is_negated: bool = False  # for such an arm, as in `case A -> !done`


class Labels(Struct):
    """What a switch chooses by."""

    values: list[list[int]] | None  # for each case, its constants; None unless all are whole numbers of known value
    tests_further: bool  # A case has a record pattern, or several patterns, so one jump cannot choose it.


def describe_test(file: FileFlows, operand: Operand) -> Test:
    return _describe(file, site_nodes(file).nodes[operand])


def _describe(file: FileFlows, node: Node) -> Test:
    constants = context_of(file).constants
    may_be_constant = constants.allowing(lambda qualifier, name: True).may_be_constant
    test = Test()
    if node.type == "switch_expression":
        values = {arm.start_byte: unwrap(inner(arm)) for arm in _yielding_statements(node)}
        test.arms = {start: _describe_arm(file, value) for start, value in values.items()}
        test.logical_arms = {value.start_byte for value in values.values() if _is_logic(value)}
    if may_be_constant(node):
        test.constant_names = frozenset(text_of(each) for each in descendants(node) if each.type == "identifier")
    if node.type == "instanceof_expression" and (pattern := node.child_by_field_name("pattern")):
        test.inner_patterns = sum(
            len(parts(each)) for each in descendants(pattern) if each.type == "record_pattern_body"
        )
    if _is_comparison(node):
        left = constants.evaluate(field(node, "left"))
        right = constants.evaluate(field(node, "right"))
        test.relation = _RELATIONS[operator(node)]
        test.bound = _as_int(right)
        test.may_be_turned = may_be_constant(field(node, "left"))
        test.is_against_true = Value("boolean", True) in (left, right)
    return test


def _describe_arm(file: FileFlows, value: Node) -> Test | bool:
    if constant := context_of(file).constants.evaluate(value):
        return bool(constant.value)
    is_negated = False
    while value.type == "unary_expression":
        value, is_negated = unwrap(field(value, "operand")), not is_negated
    return replace(_describe(file, value), is_negated=is_negated)


def _yielding_statements(switch: Node) -> Iterator[Node]:
    for arm in read_arms(switch):
        if arm.node.type == "switch_rule" and arm.body[0].type == "expression_statement":
            yield arm.body[0]
        else:
            yield from (each for each in descendants(arm.node) if each.type == "yield_statement")


def describe_labels(file: FileFlows, switch: Switch) -> Labels:
    constants = context_of(file).constants
    items = [
        [item for label in arm.labels for item in parts(label) if item.type != "guard"]
        for arm in read_arms(site_nodes(file).owners[switch])
    ]
    patterns = [item for each in items for item in each if item.type == "pattern"]
    has_record_patterns = any(each.type == "record_pattern" for pattern in patterns for each in parts(pattern))
    has_alternatives = any(len(each) > 1 and each[0].type == "pattern" for each in items)
    values = [[value for item in each if (value := _as_int(constants.evaluate(item))) is not None] for each in items]
    are_all_known = list(map(len, values)) == list(map(len, items))
    return Labels(values if are_all_known else None, has_record_patterns or has_alternatives)


def computed_truths(file: FileFlows, flow: Flow) -> list[int]:
    """Return where each expression ends that needs a jump to compute a `boolean`, but is no branch of the graph."""
    constants = context_of(file).constants
    nodes = site_nodes(file).nodes
    conditions = [branch for branch in flow.branches if isinstance(branch, Condition)]
    tested = {nodes[operand].id for condition in conditions for operand in condition.operands}
    return [
        node.end_byte
        for node in _own_nodes(nodes[flow])
        if node.id not in tested and _needs_a_jump(node, tested) and not constants.evaluate(node)
    ]


def _needs_a_jump(node: Node, tested: set[int]) -> bool:
    if node.type == "instanceof_expression":
        return node.child_by_field_name("name") is not None
    if node.type == "unary_expression" and operator(node) == "!":
        negated = unwrap(field(node, "operand"))
        has_own_jump = _is_logic(negated) or negated.id in tested or _needs_a_jump(negated, tested)
        return not has_own_jump
    return _is_comparison(node)


def _own_nodes(declaration: Node) -> Iterator[Node]:
    pending = list(declaration.named_children)
    while pending:
        node = pending.pop()
        if node.type not in _RUNS_LATER:
            yield node
            pending += node.named_children


def _is_logic(node: Node) -> bool:
    return node.type == "binary_expression" and operator(node) in ("&&", "||")


def _is_comparison(node: Node) -> bool:
    return node.type == "binary_expression" and operator(node) in _RELATIONS


def _as_int(value: Value | None) -> int | None:
    return int(value.value) if value and value.type in _SMALL_WHOLE_NUMBERS else None
