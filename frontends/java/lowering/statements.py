"""Lowers the simple statements (JLS 14), and holds the tables that say which function lowers which kind of node.

To support a new kind of statement, write its function and add it to `STATEMENT_RULES`. A new kind of expression needs
an entry in `EXPRESSION_RULES` only if it branches or holds statements.
"""

from tree_sitter import Node

from cfgprob.frontends.builder import FlowError, Landing
from cfgprob.frontends.java.lowering import conditions, exceptions, loops, switches
from cfgprob.frontends.java.lowering.conditions import add_test, read_condition
from cfgprob.frontends.java.lowering.state import MAY_BRANCH, ExpressionRule, Label, Lowering, StatementRule
from cfgprob.frontends.java.parsing.syntax import COMMENTS, TYPE_DECLARATIONS, field, inner, parts, text_of, unwrap


def lower_block(lowering: Lowering, node: Node) -> None:
    rules = lowering.context.statement_rules  # a fast path for `lowering.lower(child)`
    for child in node.named_children:
        rules[child.type](lowering, child)


def lower_expression_statement(lowering: Lowering, node: Node) -> None:
    if lowering.is_plain(node) and node.start_byte not in lowering.context.exits.candidates:
        # A fast path: most statements are one vertex, and their trees need not be read.
        lowering.order.append(lowering.begin(node, "expression"))
        return
    expression = inner(node)
    if expression.type == "switch_expression":  # That is how the grammar reads a switch statement with a `;` after it.
        switches.lower_switch_statement(lowering, expression)
    else:
        lower_as_statement(lowering, node, "expression", expression)


def lower_as_statement(lowering: Lowering, node: Node, kind: str, expression: Node) -> None:
    """Add a statement that consists of one expression.

    expression
    halt                if the expression is a call such as System.exit(1)
    """
    vertex = lowering.begin(node, kind)
    lowering.evaluate(expression)
    if lowering.context.exits.ends_the_program(expression):
        lowering.halt()
    lowering.order.append(vertex)


def lower_constructor_call(lowering: Lowering, node: Node) -> None:
    """Add `this(...);` or `super(...);`."""
    lower_as_statement(lowering, node, "expression", node)


def lower_declaration(lowering: Lowering, node: Node) -> None:
    lowering.context.constants.note(node)
    vertex = lowering.begin(node, "declaration")
    lowering.evaluate(node)
    lowering.order.append(vertex)


def lower_if(lowering: Lowering, node: Node) -> None:
    """Add an `if` statement.

           if (!condition) goto else
           consequence
           goto after
    else:  alternative
    after:
    """
    vertex = lowering.begin(node, "if")
    if_false = add_test(lowering, read_condition(lowering, "if", field(node, "condition"), node))
    if consequence := node.child_by_field_name("consequence"):
        lowering.lower(consequence)
    if alternative := node.child_by_field_name("alternative"):
        after_consequence = lowering.cursor
        lowering.cursor = if_false
        lowering.lower(alternative)
        lowering.join(after_consequence)
    else:
        lowering.join(if_false)
    lowering.order.append(vertex)


def lower_synchronized(lowering: Lowering, node: Node) -> None:
    """Add a `synchronized` statement: its lock expression, and then its body. Waiting for the lock is not a branch."""
    vertex = lowering.begin(node, "synchronized")
    lowering.evaluate(unwrap(inner(node)))
    lowering.lower(field(node, "body"))
    lowering.order.append(vertex)


def lower_labelled(lowering: Lowering, node: Node) -> None:
    """Add a statement with a label.

           statement           `break label` goes to after; if it is a loop, `continue label` goes to its next pass
    after:
    """
    identifier, *body = parts(node)  # The body is empty in `label: ;`.
    name = text_of(identifier)
    shadowed = lowering.labels.get(name)
    # In `a: b: while (...)`, both labels continue the same loop.
    on_continue = lowering.labelled_continues.get(node.start_byte) or lowering.landing()
    label = lowering.labels[name] = Label(lowering.landing(), on_continue)
    vertex = lowering.add_vertex()
    for statement in body:
        lowering.labelled_continues[statement.start_byte] = on_continue
        lowering.lower(statement)
        del lowering.labelled_continues[statement.start_byte]
    del lowering.labels[name]
    if shadowed:
        lowering.labels[name] = shadowed
    lowering.join(label.on_break.edges)
    lowering.order.append(vertex)


def lower_break(lowering: Lowering, node: Node) -> None:
    if parts(node):
        label = lowering.labels.get(text_of(inner(node)))
        if not label:
            raise FlowError(node.start_byte, f"no statement around this `break` is labelled `{text_of(inner(node))}`")
        target = label.on_break
    elif lowering.breaks:
        target = lowering.breaks[-1]
    else:
        raise FlowError(node.start_byte, "`break` is outside any statement that it could leave")
    _lower_jump(lowering, node, "break", target)


def lower_continue(lowering: Lowering, node: Node) -> None:
    if parts(node):
        label = lowering.labels.get(text_of(inner(node)))
        if not label or label.on_continue not in lowering.continues:
            raise FlowError(node.start_byte, f"no loop around this `continue` is labelled `{text_of(inner(node))}`")
        target = label.on_continue
    elif lowering.continues:
        target = lowering.continues[-1]
    else:
        raise FlowError(node.start_byte, "`continue` is outside any statement that it could leave")
    _lower_jump(lowering, node, "continue", target)


def lower_yield(lowering: Lowering, node: Node) -> None:
    if not lowering.yields:
        raise FlowError(node.start_byte, "`yield` is outside any switch expression")
    _lower_jump(lowering, node, "yield", lowering.yields[-1], evaluate=True)


def lower_return(lowering: Lowering, node: Node) -> None:
    # A bare `return;` evaluates nothing, so it cannot throw. Asking `is_plain` first spares reading most trees.
    evaluate = not lowering.is_plain(node) and bool(parts(node))
    _lower_jump(lowering, node, "return", lowering.returned, evaluate)


def _lower_jump(lowering: Lowering, node: Node, kind: str, target: Landing, evaluate: bool = False) -> None:
    """Add a statement that jumps.

    value               for `return` and `yield`
    goto target         through every `finally` in between
    """
    vertex = lowering.begin(node, kind)
    if evaluate:
        lowering.evaluate(node)
    lowering.jump(target)
    lowering.order.append(vertex)


def _declare_type(lowering: Lowering, node: Node) -> None:
    """Declare a local class at once, as the statements after it may throw it or read its constants."""
    lowering.context.declare_type(node)


def _add_nothing(lowering: Lowering, node: Node) -> None:
    """An empty statement and a comment get no vertex."""


def _refuse(lowering: Lowering, node: Node) -> None:
    raise FlowError(node.start_byte, f"a {node.type.replace('_', ' ')} cannot stand among statements")


def _set_aside(lowering: Lowering, node: Node) -> bool:
    """The body of a lambda or an anonymous class does not run here. It gets a graph of its own later."""
    lowering.nested[node.start_byte] = node
    return True


def _skip_if_only_data(lowering: Lowering, node: Node) -> bool:
    """An array initialiser can have thousands of elements. Do not visit them unless one may add something."""
    return not (lowering.detailed or MAY_BRANCH(lowering.code, node.start_byte, node.end_byte))


def _skip(lowering: Lowering, node: Node) -> bool:
    """Types and annotations do not run, although they may hold a `?` or a `{`."""
    return True


class _StatementRules(dict[str, StatementRule]):
    """The grammar accepts more than Java does, such as an `import` inside a method. Those nodes are refused."""

    def __missing__(self, kind: str) -> StatementRule:
        return _refuse


STATEMENT_RULES = _StatementRules(
    block=lower_block,
    constructor_body=lower_block,
    expression_statement=lower_expression_statement,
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
STATEMENT_RULES.update(dict.fromkeys((";", *COMMENTS), _add_nothing))

EXPRESSION_RULES: dict[str, ExpressionRule] = {
    "ternary_expression": conditions.lower_ternary,
    "binary_expression": conditions.lower_binary,
    "switch_expression": switches.lower_switch_expression,
    "lambda_expression": _set_aside,
    "class_body": _set_aside,
    "array_initializer": _skip_if_only_data,
    "modifiers": _skip,
    "annotation": _skip,
    "generic_type": _skip,
    "type_arguments": _skip,
}
