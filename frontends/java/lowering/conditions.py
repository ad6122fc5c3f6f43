"""Conditions, operand by operand (JLS 15.15.6, 15.23 to 15.25), and the expressions that branch on them."""

from tree_sitter import Node

from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.site_nodes import SiteNodes
from cfgprob.frontends.java.parsing.syntax import field, inner, operator, span_of, unwrap
from cfgprob.frontends.java.resolution.constants import Constants
from cfgprob.frontends.sites import Condition, Operand

Next = Operand | bool


class _Diagram:
    """Reads a condition from right to left, so that each operand is made after those that it leads to."""

    def __init__(self, constants: Constants, sites: SiteNodes) -> None:
        self._sites = sites
        self._constants = constants
        self.operands: list[Operand] = []
        self.parts: list[Condition] = []

    def decide(self, node: Node, yes: Next, no: Next, under: str = "") -> Next:
        """Where the node starts, given where it ends. `under` is the operator that it is an operand of."""
        kind = node.type
        if kind == "parenthesized_expression":
            return self.decide(inner(node), yes, no, under and ("!" if under == "!" else "("))
        sign = operator(node) if kind in ("binary_expression", "unary_expression") else ""
        if sign == "!":
            return self.decide(field(node, "operand"), no, yes, "(" if under == "!" else "!")
        if sign in ("&&", "||") or kind == "ternary_expression":
            if under and under != sign:
                entry = self._part("operand", node, node, yes, no)
                self.parts[-1].negated = under == "!"
                return entry
            return self._compound(node, sign, yes, no)
        if kind != "method_invocation" and (constant := self._constants.evaluate(node)):
            return yes if constant.value else no
        self.operands.append(Operand(node.start_byte, node.end_byte, under == "!", yes, no, [], []))
        self._sites.nodes[self.operands[-1]] = node
        return self.operands[-1]

    def _compound(self, node: Node, sign: str, yes: Next, no: Next) -> Next:
        if not sign:
            otherwise = self.decide(field(node, "alternative"), yes, no, "?")
            then = self.decide(field(node, "consequence"), yes, no, "?")
            return self._part("ternary", unwrap(field(node, "condition")), node, then, otherwise)
        right = self.decide(field(node, "right"), yes, no, sign)
        return self.decide(field(node, "left"), right if sign == "&&" else yes, no if sign == "&&" else right, sign)

    def _part(self, kind: str, node: Node, owner: Node, yes: Next, no: Next) -> Next:
        count = len(self.operands)
        entry = self.decide(node, yes, no)
        operands = self.operands[count:][::-1]
        part = Condition(kind, node.start_byte, node.end_byte, span_of(owner), entry, operands, yes, no)
        self._sites.nodes[part] = node
        self._sites.owners[part] = owner
        self.parts.append(part)
        return entry


def read_condition(lowering: Lowering, kind: str, node: Node, owner: Node) -> Condition:
    node = unwrap(node)
    known = lowering.branches.get(node.id)
    if isinstance(known, Condition):
        return known
    diagram = _Diagram(lowering.context.constants, lowering.context.sites)
    entry = diagram.decide(node, True, False)
    diagram.operands.reverse()
    condition = Condition(kind, node.start_byte, node.end_byte, span_of(owner), entry, diagram.operands)
    lowering.nodes[condition] = node
    lowering.owners[condition] = owner
    if diagram.parts:
        condition.parts = tuple(diagram.parts)
    if diagram.operands or kind != "boolean":
        lowering.branches[node.id] = condition
    return condition


def test(lowering: Lowering, condition: Condition, first: bool = False) -> list[int]:
    """Leaves the cursor where the condition is true, and returns the edges on which it is false."""
    arrivals: dict[Next, list[int]] = {condition.first_operand: lowering.take()}
    for operand in condition.operands:
        lowering.cursor = arrivals.pop(operand, [])
        if condition.kind == "foreach":
            lowering.add_throw_point(lowering.nodes[operand], ".next()")
        else:
            lowering.evaluate(lowering.nodes[operand])
        vertex, edge = lowering.fork(2)
        (operand.first_vertices if first else operand.vertices).append(vertex)
        lowering.order.append(vertex)
        arrivals.setdefault(operand.on_true, []).append(edge)
        arrivals.setdefault(operand.on_false, []).append(edge + 1)
    lowering.cursor = arrivals.get(True, [])
    return arrivals.get(False, [])


def lower_ternary(lowering: Lowering, node: Node) -> bool:
    """if (condition) consequence; else alternative;"""
    vertex = lowering.open()
    otherwise = test(lowering, read_condition(lowering, "ternary", field(node, "condition"), node))
    lowering.evaluate(unwrap(field(node, "consequence")))
    done, lowering.cursor = lowering.cursor, otherwise
    lowering.evaluate(unwrap(field(node, "alternative")))
    lowering.join(done)
    lowering.order.append(vertex)
    return True


def lower_binary(lowering: Lowering, node: Node) -> bool:
    """`&&` and `||` as a value: a test whose two ends meet."""
    if operator(node) not in ("&&", "||"):
        return False
    lowering.join(test(lowering, read_condition(lowering, "boolean", node, node)))
    return True
