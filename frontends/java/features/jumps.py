"""Tells what jumps a compiler makes of the source, by which they can be recognised in bytecode.

if (size > 5) ...             one jump, which compares with 5
boolean big = size > 5;       one jump too, although the flow graph has no branch here
if (Log.ENABLED) ...          none, if that is a constant
"""

from collections.abc import Iterator

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.constants import may_be_constant
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.lowering.switches import read_arms
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import descendants, field, operator, parts, text_of, unwrap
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


class Labels(Struct):
    """What a switch chooses by."""

    values: list[list[int]] | None  # for each case, its constants; None unless all are whole numbers of known value
    has_record_patterns: bool


def describe_test(file: FileFlows, operand: Operand) -> Test:
    node = site_nodes(file).nodes[operand]
    test = Test()
    if may_be_constant(file, operand, lambda qualifier, name: True):
        test.constant_names = frozenset(text_of(each) for each in descendants(node) if each.type == "identifier")
    if node.type == "instanceof_expression" and (pattern := node.child_by_field_name("pattern")):
        test.inner_patterns = sum(
            len(parts(each)) for each in descendants(pattern) if each.type == "record_pattern_body"
        )
    if _is_comparison(node):
        constants = context_of(file).constants
        left = constants.evaluate(field(node, "left"))
        right = constants.evaluate(field(node, "right"))
        test.relation = _RELATIONS[operator(node)]
        test.bound = _as_int(right)
        test.may_be_turned = constants.allowing(lambda qualifier, name: True).may_be_constant(field(node, "left"))
        test.is_against_true = Value("boolean", True) in (left, right)
    return test


def describe_labels(file: FileFlows, switch: Switch) -> Labels:
    constants = context_of(file).constants
    items = [
        [item for label in arm.labels for item in parts(label) if item.type != "guard"]
        for arm in read_arms(site_nodes(file).owners[switch])
    ]
    patterns = [item for each in items for item in each if item.type == "pattern"]
    has_record_patterns = any(each.type == "record_pattern" for pattern in patterns for each in parts(pattern))
    values = [[value for item in each if (value := _as_int(constants.evaluate(item))) is not None] for each in items]
    are_all_known = list(map(len, values)) == list(map(len, items))
    return Labels(values if are_all_known else None, has_record_patterns)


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
        is_logic = negated.type == "binary_expression" and operator(negated) in ("&&", "||")
        has_own_jump = is_logic or negated.id in tested or _needs_a_jump(negated, tested)
        return not has_own_jump
    return _is_comparison(node)


def _own_nodes(declaration: Node) -> Iterator[Node]:
    pending = list(declaration.named_children)
    while pending:
        node = pending.pop()
        if node.type not in _RUNS_LATER:
            yield node
            pending += node.named_children


def _is_comparison(node: Node) -> bool:
    return node.type == "binary_expression" and operator(node) in _RELATIONS


def _as_int(value: Value | None) -> int | None:
    return int(value.value) if value and value.type in _SMALL_WHOLE_NUMBERS else None
