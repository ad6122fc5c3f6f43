"""The simple statements (JLS 14), and the tables that say how each kind of node is lowered."""

import re
from collections.abc import Callable

from tree_sitter import Node

from cfgprob.frontends.builder import FlowError, Landing
from cfgprob.frontends.java.lowering import conditions, exceptions, loops, switches
from cfgprob.frontends.java.lowering.conditions import read_condition, test
from cfgprob.frontends.java.lowering.state import MAY_BRANCH, Lowering, Rule
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, inner, parts, text_of, unwrap

_ENDS_THE_JVM = re.compile(
    rb"(?:java\.lang\.)?(?:System\s*\.\s*exit|Runtime\s*\.\s*getRuntime\s*\(\s*\)\s*\.\s*(?:exit|halt))\s*\("
).match


def lower_block(lowering: Lowering, node: Node) -> None:
    rules = lowering.context.statement_rules
    for child in node.named_children:
        rules[child.type](lowering, child)


def lower_expression(lowering: Lowering, node: Node) -> None:
    if lowering.is_plain(node) and not _ENDS_THE_JVM(lowering.code, node.start_byte):  # most statements are
        lowering.order.append(lowering.begin(node, "expression"))
        return
    expression = inner(node)
    if expression.type == "switch_expression":  # the grammar's reading of a switch statement with a `;` after it
        switches.lower_switch_statement(lowering, expression)
    else:
        perform(lowering, node, "expression", expression)


def perform(lowering: Lowering, node: Node, kind: str, expression: Node) -> None:
    """A statement that is one expression."""
    vertex = lowering.begin(node, kind)
    lowering.evaluate(expression)
    if _ENDS_THE_JVM(lowering.code, expression.start_byte):  # not even a `finally` runs
        lowering.halt()
    lowering.order.append(vertex)


def lower_constructor_call(lowering: Lowering, node: Node) -> None:
    perform(lowering, node, "expression", node)


def lower_declaration(lowering: Lowering, node: Node) -> None:
    if lowering.code.startswith((b"final", b"@"), node.start_byte):
        lowering.context.constants.note(node)
    vertex = lowering.begin(node, "declaration")
    lowering.evaluate(node)
    lowering.order.append(vertex)


def lower_if(lowering: Lowering, node: Node) -> None:
    vertex = lowering.begin(node, "if")
    otherwise = test(lowering, read_condition(lowering, "if", field(node, "condition"), node))
    if consequence := node.child_by_field_name("consequence"):
        lowering.lower(consequence)
    if alternative := node.child_by_field_name("alternative"):
        otherwise, lowering.cursor = lowering.cursor, otherwise
        lowering.lower(alternative)
    lowering.join(otherwise)
    lowering.order.append(vertex)


def lower_synchronized(lowering: Lowering, node: Node) -> None:
    vertex = lowering.begin(node, "synchronized")
    lowering.evaluate(unwrap(inner(node)))
    lowering.lower(field(node, "body"))
    lowering.order.append(vertex)


def lower_labelled(lowering: Lowering, node: Node) -> None:
    label, *body = parts(node)
    name, hidden = label.text, lowering.labels.get(label.text)
    after, again = lowering.landing(), lowering.labelled.get(node.start_byte) or lowering.landing()
    lowering.labels[name] = after, again
    vertex = lowering.open()
    for statement in body:
        lowering.labelled[statement.start_byte] = again
        lowering.lower(statement)
        del lowering.labelled[statement.start_byte]
    del lowering.labels[name]
    if hidden:
        lowering.labels[name] = hidden
    lowering.join(after.edges)
    lowering.order.append(vertex)


def lower_break(lowering: Lowering, node: Node) -> None:
    _leave(lowering, node, "break", _find_target(lowering, node, "break", lowering.breaks))


def lower_continue(lowering: Lowering, node: Node) -> None:
    _leave(lowering, node, "continue", _find_target(lowering, node, "continue", lowering.continues))


def lower_yield(lowering: Lowering, node: Node) -> None:
    if not lowering.yields:
        raise FlowError(node.start_byte, "`yield` is outside any switch expression")
    _leave(lowering, node, "yield", lowering.yields[-1], evaluates=True)


def lower_return(lowering: Lowering, node: Node) -> None:
    _leave(lowering, node, "return", lowering.returned, evaluates=node.named_child_count > 0)


def _find_target(lowering: Lowering, node: Node, word: str, around: list[Landing]) -> Landing:
    if not (label := parts(node)):
        if not around:
            raise FlowError(node.start_byte, f"`{word}` is outside any statement that it could leave")
        return around[-1]
    after, again = lowering.labels.get(label[0].text, (None, None))
    target = after if word == "break" else again if again in around else None
    if not target:
        what = "statement" if word == "break" else "loop"
        raise FlowError(node.start_byte, f"no {what} around this `{word}` is labelled `{text_of(label[0])}`")
    return target


def _leave(lowering: Lowering, node: Node, kind: str, target: Landing, evaluates: bool = False) -> None:
    vertex = lowering.begin(node, kind)
    if evaluates:
        lowering.evaluate(node)
    lowering.jump(target)
    lowering.order.append(vertex)


def _set_aside(lowering: Lowering, node: Node) -> bool:
    lowering.nested[node.start_byte] = node
    return True


def _is_mere_table(lowering: Lowering, node: Node) -> bool:
    return not (lowering.detailed or MAY_BRANCH(lowering.code, node.start_byte, node.end_byte))


def _declare_type(lowering: Lowering, node: Node) -> None:
    """At once, as the statements after it may throw it or read its constants."""
    lowering.context.declare_type(node)


def _refuse(lowering: Lowering, node: Node) -> None:
    raise FlowError(node.start_byte, f"a {node.type.replace('_', ' ')} cannot stand among statements")


class _Rules(dict[str, Rule]):
    def __missing__(self, kind: str) -> Rule:
        return _refuse


STATEMENT_RULES = _Rules(
    block=lower_block,
    constructor_body=lower_block,
    expression_statement=lower_expression,
    explicit_constructor_invocation=lower_constructor_call,
    local_variable_declaration=lower_declaration,
    if_statement=lower_if,
    synchronized_statement=lower_synchronized,
    labeled_statement=lower_labelled,
    break_statement=lower_break,
    continue_statement=lower_continue,
    yield_statement=lower_yield,
    return_statement=lower_return,
    while_statement=loops.lower_while,
    do_statement=loops.lower_do,
    for_statement=loops.lower_for,
    enhanced_for_statement=loops.lower_foreach,
    switch_expression=switches.lower_switch_statement,
    throw_statement=exceptions.lower_throw,
    assert_statement=exceptions.lower_assert,
    try_statement=exceptions.lower_try,
    try_with_resources_statement=exceptions.lower_try,
)
STATEMENT_RULES.update(dict.fromkeys(TYPE_DECLARATIONS, _declare_type))
STATEMENT_RULES.update(dict.fromkeys((";", "line_comment", "block_comment"), lambda lowering, node: None))

EXPRESSION_RULES: dict[str, Callable[[Lowering, Node], bool]] = {
    "ternary_expression": conditions.lower_ternary,
    "binary_expression": conditions.lower_binary,
    "switch_expression": switches.lower_switch_expression,
    "lambda_expression": _set_aside,
    "class_body": _set_aside,
    "array_initializer": _is_mere_table,
    **dict.fromkeys(("modifiers", "annotation", "generic_type", "type_arguments"), lambda lowering, node: True),
}
