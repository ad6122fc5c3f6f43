"""Lowers conditions, one operand at a time, and the expressions that branch on them (JLS 15.15.6, 15.23 to 15.25).

This takes two passes. `read_condition` turns the tree into a `Condition`, whose operands say where testing goes on.
`add_test` then adds a vertex for each operand, as often as the graph needs a copy. For `if (a && !(b || c))`:

    if (!a) goto false
    if (b) goto false
    if (c) goto false
    goto true

The operators have no vertices. They only decide where the edges of the operands lead.
"""

from tree_sitter import Node

from cfgprob.frontends.java.lowering.state import Context, Lowering
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, span_of, unwrap
from cfgprob.frontends.java.resolution.arithmetic import Value
from cfgprob.frontends.sites import Condition, Operand

Next = Operand | bool  # the operand that is tested next, or the value of the whole condition

# What a node stands directly inside. Besides these, it can be "&&" or "||".
_TOP = ""  # nothing: it is a whole condition, or a whole part
_NOT = "!"
_GROUP = "("  # parentheses, or two `!` that cancel out
_ARM = "?"  # an arm of a `?:`


class _ConditionReader:
    """Reads one condition from right to left, so that each operand is made after those that it leads to."""

    __slots__ = ("_context", "operands", "parts")

    def __init__(self, context: Context) -> None:
        self._context = context
        self.operands: list[Operand] = []  # from right to left
        self.parts: list[Condition] = []

    def read(self, node: Node, on_true: Next, on_false: Next, inside: str = _TOP) -> Next:
        """Return where the testing of a node starts, given where it goes on when the node is true or false."""
        kind = node.type
        if kind == "parenthesized_expression":
            return self.read(inner(node), on_true, on_false, inside if inside in (_TOP, _NOT) else _GROUP)
        sign = operator(node) if kind in ("binary_expression", "unary_expression") else ""
        if sign == "!":
            return self.read(field(node, "operand"), on_false, on_true, _GROUP if inside == _NOT else _NOT)
        if sign in ("&&", "||") or kind == "ternary_expression":
            # In a chain such as `a && b && c`, the `a && b` is no part of its own. In `a && b || c`, it is.
            if inside not in (_TOP, sign):
                part = self._read_part("operand", node, node, on_true, on_false)
                part.negated = inside == _NOT
                return part.first_operand
            if sign:
                return self._read_and_or(node, sign, on_true, on_false)
            return self._read_ternary(node, on_true, on_false)
        if kind != "method_invocation":  # a fast path: a call is common, and is never a constant
            constant = self._context.constants.judge(node)
            if isinstance(constant, Value):
                return on_true if constant.value else on_false
        operand = Operand(node.start_byte, node.end_byte, inside == _NOT, on_true, on_false, [], [])
        self.operands.append(operand)
        self._context.sites.nodes[operand] = node
        return operand

    def _read_and_or(self, node: Node, sign: str, on_true: Next, on_false: Next) -> Next:
        right = self.read(field(node, "right"), on_true, on_false, sign)
        if sign == "&&":
            return self.read(field(node, "left"), right, on_false, sign)
        return self.read(field(node, "left"), on_true, right, sign)

    def _read_ternary(self, node: Node, on_true: Next, on_false: Next) -> Next:
        alternative = self.read(field(node, "alternative"), on_true, on_false, _ARM)
        consequence = self.read(field(node, "consequence"), on_true, on_false, _ARM)
        part = self._read_part("ternary", unwrap(field(node, "condition")), node, consequence, alternative)
        return part.first_operand

    def _read_part(self, kind: str, node: Node, owner: Node, on_true: Next, on_false: Next) -> Condition:
        """Read a node, and also record it as a smaller condition, so that a profile can have an entry for it."""
        earlier = len(self.operands)
        first_operand = self.read(node, on_true, on_false)
        operands = self.operands[earlier:][::-1]
        part = Condition(
            kind, node.start_byte, node.end_byte, span_of(owner), first_operand, operands, on_true, on_false
        )
        self._context.sites.nodes[part] = node
        self._context.sites.owners[part] = owner
        self.parts.append(part)
        return part


def read_condition(lowering: Lowering, kind: str, node: Node, owner: Node) -> Condition:
    """Return the site of a condition, making it if this is the first copy of the code. It adds no vertex."""
    node = unwrap(node)
    known = lowering.branches.get(node.id)
    if isinstance(known, Condition):
        return known
    reader = _ConditionReader(lowering.context)
    first_operand = reader.read(node, True, False)
    reader.operands.reverse()
    condition = Condition(kind, node.start_byte, node.end_byte, span_of(owner), first_operand, reader.operands)
    lowering.nodes[condition] = node
    lowering.owners[condition] = owner
    if reader.parts:
        condition.parts = tuple(reader.parts)
    if reader.operands or kind != "boolean":  # A constant value such as `DEBUG && VERBOSE` is no branch.
        lowering.branches[node.id] = condition
    return condition


def add_test(lowering: Lowering, condition: Condition, is_first_test: bool = False) -> list[int]:
    """Add one copy of a condition. Leave the cursor where it is true, and return the edges on which it is false."""
    edges_to: dict[Next, list[int]] = {condition.first_operand: lowering.take()}
    for operand in condition.operands:
        lowering.cursor = edges_to.pop(operand, [])  # Nothing leads to an operand that a constant rules out.
        if condition.kind == "foreach":
            lowering.add_throw_point(lowering.nodes[operand], ".next()")
        else:
            lowering.evaluate(lowering.nodes[operand])
        vertex, true_edge = lowering.add_branch_vertex(2)
        if is_first_test:
            operand.first_vertices.append(vertex)
        else:
            operand.vertices.append(vertex)
        lowering.order.append(vertex)
        edges_to.setdefault(operand.on_true, []).append(true_edge)
        edges_to.setdefault(operand.on_false, []).append(true_edge + 1)
    lowering.cursor = edges_to.get(True, [])
    return edges_to.get(False, [])


def lower_ternary(lowering: Lowering, node: Node) -> bool:
    """Add a `?:` that is used as a value.

           if (!condition) goto else
           consequence
           goto after
    else:  alternative
    after:
    """
    vertex = lowering.add_vertex()
    if_false = add_test(lowering, read_condition(lowering, "ternary", field(node, "condition"), node))
    lowering.evaluate(unwrap(field(node, "consequence")))
    after_consequence = lowering.cursor
    lowering.cursor = if_false
    lowering.evaluate(unwrap(field(node, "alternative")))
    lowering.join(after_consequence)
    lowering.order.append(vertex)
    return True


def lower_binary(lowering: Lowering, node: Node) -> bool:
    """Add an `&&` or `||` that is used as a value. Other operators do not branch.

           if (!condition) goto after
    after:
    """
    if operator(node) not in ("&&", "||"):
        return False
    if_false = add_test(lowering, read_condition(lowering, "boolean", node, node))
    lowering.join(if_false)
    return True
