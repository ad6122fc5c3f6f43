"""Lowers loops (JLS 14.12 to 14.14).

A loop's condition is in the graph twice: as the *first test*, before any pass, and as the test after each pass. The
two can then have different probabilities. That is how `for (int i = 0; i < 10; i++)` is known to run its body, and how
a profile can say that a loop is often skipped, but is long when it runs.
"""

from tree_sitter import Node

from cfgprob.frontends.java.lowering.conditions import add_test, read_condition
from cfgprob.frontends.java.lowering.counted_loops import learn_from_constants
from cfgprob.frontends.java.lowering.state import Lowering
from cfgprob.frontends.java.parsing.syntax import field, parts, span_of, unwrap
from cfgprob.frontends.sites import Condition, Operand


def lower_while(lowering: Lowering, node: Node) -> None:
    """Add a `while` loop.

              if (!condition) goto break
    head:     body
    continue: if (condition) goto head
    break:
    """
    vertex = lowering.begin(node, "while")
    _add_loop(lowering, node, read_condition(lowering, "while", field(node, "condition"), node), [])
    lowering.order.append(vertex)


def lower_do(lowering: Lowering, node: Node) -> None:
    """Add a `do` loop, which has no first test.

    head:     body
    continue: if (condition) goto head
    break:
    """
    vertex = lowering.begin(node, "do")
    _add_loop(lowering, node, read_condition(lowering, "do", field(node, "condition"), node), [])
    lowering.order.append(vertex)


def lower_for(lowering: Lowering, node: Node) -> None:
    """Add a `for` loop. If it has no condition, both tests are left out, and it always goes back to its head.

              initialisers
              if (!condition) goto break
    head:     body
    continue: updates
              if (condition) goto head
    break:
    """
    vertex = lowering.begin(node, "for")
    for initialiser in node.children_by_field_name("init"):
        if initialiser.type == "local_variable_declaration":
            lowering.context.constants.note(initialiser)
        lowering.evaluate(initialiser)
    condition = None
    if written := node.child_by_field_name("condition"):
        condition = read_condition(lowering, "for", written, node)
        learn_from_constants(lowering.context, node, condition)
    _add_loop(lowering, node, condition, node.children_by_field_name("update"))
    lowering.order.append(vertex)


def lower_foreach(lowering: Lowering, node: Node) -> None:
    """Add a loop such as `for (Item item : items)`. Its condition is not written, so `items` stands for it.

              items
              if (there is no next item) goto break
    head:     body
    continue: if (there is a next item) goto head
    break:
    """
    vertex = lowering.begin(node, "foreach")
    items = unwrap(field(node, "value"))
    lowering.evaluate(items)
    condition = lowering.branches.get(items.id)
    if not isinstance(condition, Condition):
        condition = lowering.branches[items.id] = _make_foreach_condition(lowering, node, items)
    _add_loop(lowering, node, condition, [])
    lowering.order.append(vertex)


def _make_foreach_condition(lowering: Lowering, loop: Node, items: Node) -> Condition:
    has_next = Operand(
        items.start_byte, items.end_byte, negated=False, on_true=True, on_false=False, vertices=[], first_vertices=[]
    )
    condition = Condition("foreach", has_next.start, has_next.end, span_of(loop), has_next, [has_next])
    lowering.nodes[has_next] = lowering.nodes[condition] = items
    lowering.owners[condition] = loop
    if items.type == "array_creation_expression" and (elements := items.child_by_field_name("value")):
        condition.trips = len(parts(elements))  # as in `new int[] {1, 2, 3}`
        has_next.first_value = condition.trips > 0
    return condition


def _add_loop(lowering: Lowering, node: Node, condition: Condition | None, updates: list[Node]) -> None:
    """Add everything from the first test on, as `lower_for` shows it."""
    on_break = lowering.landing()
    on_continue = lowering.labelled_continues.get(node.start_byte) or lowering.landing()
    if condition and condition.kind != "do":
        on_break.edges += _add_loop_test(lowering, condition, is_first_test=True)
    head = lowering.add_vertex()
    lowering.breaks.append(on_break)
    lowering.continues.append(on_continue)
    if body := node.child_by_field_name("body"):
        lowering.lower(body)
    lowering.join(on_continue.edges)
    for update in updates:
        lowering.evaluate(update)
    if condition:
        on_break.edges += _add_loop_test(lowering, condition, is_first_test=False)
    lowering.breaks.pop()
    lowering.continues.pop()
    lowering.point(lowering.cursor, head)
    lowering.order.append(head)
    lowering.cursor = on_break.edges


def _add_loop_test(lowering: Lowering, condition: Condition, is_first_test: bool) -> list[int]:
    """Do as `add_test` does. A condition can hold statements, in a switch expression, and a call runs both copies."""
    lowering.require_room(condition.start)
    lowering.overlapping += 1
    if_false = add_test(lowering, condition, is_first_test)
    lowering.overlapping -= 1
    return if_false
