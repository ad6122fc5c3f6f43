"""Follows whether a collection, an array or an iterator in a variable is empty, so that its tests and loops agree.

    if (items.isEmpty()) return;              found = new ArrayList<>();
    for (Item item : items) last = item;      if (x != null) found.add(x);
    last.use();                               if (!found.isEmpty()) x.use();

A slot holds True if there are items, and False if there are none. Any use that might change the collection makes it
unknown. That no other code changes it meanwhile is a guess, so only guessed branches are decided in this way.
"""

from functools import cached_property
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.effects import IF_TRUE, Lessons, Test
from cfgprob.frontends.java.nulls.bodies import is_statement
from cfgprob.frontends.java.nulls.getters import is_named_like_a_getter
from cfgprob.frontends.java.nulls.tracking import EdgesByValue, MethodSites, Tracker, edge_if, fixed, slot_test
from cfgprob.frontends.java.nulls.uses import called, is_dereferenced
from cfgprob.frontends.java.nulls.variables import Chain, Local
from cfgprob.frontends.java.parsing.syntax import descendants, field, operator, parts, text_of, type_name, unwrap
from cfgprob.frontends.sites import Condition, Operand

# What each comparison of a size with a number gives if there are items, where having none gives the opposite.
_COMPARISONS = {("==", 0): False, ("!=", 0): True, (">", 0): True, ("<=", 0): False, (">=", 1): True, ("<", 1): False}
_SWAPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_EMPTINESS_TESTS = {"isEmpty": False, "isNotEmpty": True, "hasNext": True, "hasMoreElements": True}
_REQUIRING_ITEMS = ("notEmpty", "checkNotEmpty", "requireNonEmpty", "assertNotEmpty")
_VIEWS = ("entrySet", "keySet", "values")
_ADDING = ("add", "put", "push", "offer", "addFirst", "addLast")
_READING = ("get", "stream", "toArray", "toString", "forEach", *_EMPTINESS_TESTS, *_VIEWS)
_COLLECTIONS = ("List", "Set", "Map", "Deque", "Vector", "Stack")


class _SizeTest(NamedTuple):
    """An operand that asks whether a variable has items."""

    local: Local
    if_filled: bool  # its value if there are items
    vertices: list[int]  # the copies that ask this; of a loop over the items, only the first test does


class Sizes:
    """Follows the collections of one method, for any `Tracker` of that method."""

    def __init__(self, method: MethodSites) -> None:
        self._method = method
        self._names = method.names

    def follow(self, tracker: Tracker, operand: Operand, guessed: frozenset[object]) -> None:
        """If an operand asks whether a variable has items, follow that through all the guessed operands that do."""
        if operand in guessed and self._loops_over_constants(operand):
            tracker.decide(operand.first_vertices, Test(lambda _: (IF_TRUE,), 0, {}))
        if operand not in self._questions or operand not in guessed:
            return
        local = self._questions[operand].local
        key = "size", local
        questions = [each for site, each in self._questions.items() if each.local is local and site in guessed]
        definitions = self._method.uses(local).definitions
        starts_empty = any(_is_new_and_empty(each.value) for each in definitions)
        is_ever_known = starts_empty or len(questions) > 1 or any(map(_is_required_to_have_items, local.mentions))
        if key in tracker.slots or not is_ever_known or self._is_shared(local):
            return
        slot = tracker.new_slot(key)
        tracker.renew(local, slot)
        for node, value in definitions:
            tracker.assign(slot, node, fixed(False if _is_new_and_empty(value) else None))
        for mention in local.mentions:
            _follow_change(tracker, slot, mention)
        for _, if_filled, vertices in questions:
            filled, empty = edge_if(if_filled), edge_if(not if_filled)
            open_edges: EdgesByValue = {True: [filled], False: [empty]}
            learns: Lessons = {filled: [(slot, True)], empty: [(slot, False)]}
            tracker.decide(vertices, slot_test(slot, open_edges, learns))

    def _loops_over_constants(self, operand: Operand) -> bool:
        """Tell whether an operand is that of a for-each loop over `Colour.values()`, which is taken to have items."""
        node = self._names.nodes[operand]
        owner = None if node.id in self._method.operands else _receiver(unwrap(node), ("values",))
        context = self._names.context
        if owner is None or self._names.find(owner):
            return False
        return bool(context.callees.enum_constants(context.unit, owner))

    def _is_shared(self, local: Local) -> bool:
        """Tell whether a lambda, an inner class or another variable has the collection, and may change it unseen."""
        name = local.name.encode()
        for node in descendants(local.scope):
            is_named = node.type == "identifier" and node.text == name and node != local.node
            if is_named and self._names.chain_at(node.start_byte, node.end_byte) is None:
                return True
        for *_, parent, name_node in local.mentions:
            is_copied = parent.type == "assignment_expression" and field(parent, "right") == name_node
            if is_copied or parent.type in ("variable_declarator", "method_reference"):
                return True
        return False

    @cached_property
    def _questions(self) -> dict[Operand, _SizeTest]:
        found = {}
        for condition in self._method.conditions:
            for operand in condition.operands:
                if question := self._read(condition, operand):
                    found[operand] = question
        return found

    def _read(self, condition: Condition, operand: Operand) -> _SizeTest | None:
        node = unwrap(self._names.nodes[operand])
        everywhere = [*operand.vertices, *operand.first_vertices]
        if condition.kind == "foreach":
            return self._question(_receiver(node, _VIEWS) or node, True, operand.first_vertices)
        if node.type == "method_invocation" and called(node) in _EMPTINESS_TESTS:
            asked = [*parts(field(node, "arguments")), node.child_by_field_name("object")][0]
            return self._question(asked, _EMPTINESS_TESTS[called(node)], everywhere)
        if node.type != "binary_expression":
            return None
        sign = operator(node)
        left, right = unwrap(field(node, "left")), unwrap(field(node, "right"))
        if measured(right):
            left, right, sign = right, left, _SWAPPED.get(sign, sign)
        number = self._names.context.constants.evaluate(right)
        if number and (sign, number.value) in _COMPARISONS:
            return self._question(measured(left), _COMPARISONS[sign, number.value], everywhere)
        if sign == ">" and self._starts_at_zero(right, condition):  # the first test of `i < items.size()`
            return self._question(measured(left), True, operand.first_vertices)
        return None

    def _starts_at_zero(self, counter: Node, condition: Condition) -> bool:
        local = self._names.find(counter)
        if not local or condition.kind != "for" or local.scope != self._names.owners[condition]:
            return False
        start = local.declaration.child_by_field_name("value")
        return start is not None and text_of(start) == "0"

    def _question(self, asked: Node | None, if_filled: bool, vertices: list[int]) -> _SizeTest | None:
        local = self._names.find(asked) if asked else None
        return _SizeTest(local, if_filled, vertices) if local else None


def _follow_change(tracker: Tracker, slot: int, mention: Chain) -> None:
    """Note what one use of a collection does to it. Code that is handed it may do anything."""
    *_, around, parent, _ = mention
    if _is_required_to_have_items(mention):
        tracker.assign(slot, around, fixed(True))
    elif parent.type == "argument_list":
        if around.type != "method_invocation" or called(around) not in _EMPTINESS_TESTS:
            tracker.assign(slot, around, fixed(None))
    elif parent.type == "method_invocation" and is_dereferenced(mention):
        name = called(parent)
        if name in _ADDING or _takes_the_first(parent):
            tracker.assign(slot, parent, fixed(True))
        elif name not in _READING and not is_named_like_a_getter(name):
            tracker.assign(slot, parent, fixed(None))


def _is_required_to_have_items(mention: Chain) -> bool:
    """Tell whether a name is the first argument of a guard such as `Validate.notEmpty(items, "...");`."""
    *_, call, arguments, name = mention
    if arguments.type != "argument_list" or call.type != "method_invocation" or parts(arguments)[0] != name:
        return False
    return called(call) in _REQUIRING_ITEMS and is_statement(call)


def _takes_the_first(call: Node) -> bool:
    """Tell whether a call is `get(0)`, which throws if a list has no items."""
    return called(call) == "get" and [text_of(each) for each in parts(field(call, "arguments"))] == ["0"]


def _receiver(node: Node, methods: tuple[str, ...]) -> Node | None:
    return node.child_by_field_name("object") if node.type == "method_invocation" and called(node) in methods else None


def measured(node: Node) -> Node | None:
    """Return the `x` of `x.size()`, `x.length()` or `x.length`."""
    if node.type == "field_access" and text_of(field(node, "field")) == "length":
        return field(node, "object")
    return _receiver(node, ("size", "length"))


def _is_new_and_empty(value: Node | None) -> bool:
    """Tell whether an expression is like `new ArrayList<>()`."""
    if value is None or value.type != "object_creation_expression" or parts(value)[-1].type == "class_body":
        return False
    return type_name(field(value, "type")).endswith(_COLLECTIONS) and not parts(field(value, "arguments"))
