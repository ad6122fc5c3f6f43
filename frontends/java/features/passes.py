"""Tells what the source shows about how a test behaves from one pass of a loop to the next.

    for (int i = 0; i < names.length; i++) {
        if (isVerbose) log(names[i]);       *steady*: the loop changes nothing that the test reads
        if (i > 0) out.append(", ");        false at most *once* each time that the loop runs
    }

Other threads, and other names for the same object, are not considered. So the answers are only good for estimates.
"""

from collections import defaultdict
from collections.abc import Iterator

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.syntax import (
    descendants,
    field,
    has_modifier,
    inner,
    operator,
    parts,
    text_of,
    unwrap,
)
from cfgprob.frontends.sites import Condition, Operand, Statement, Switch

_DECLARATIONS = ("variable_declarator", "enhanced_for_statement", "catch_formal_parameter", "resource")
_OPERATIONS = (
    "binary_expression",
    "unary_expression",
    "parenthesized_expression",
    "ternary_expression",
    "array_access",
)
_FIXED_VALUES = ("true", "false", "this", "string_literal")
_QUESTIONS = frozenset({"length", "size", "isEmpty", "equals", "equalsIgnoreCase", "charAt", "startsWith", "endsWith"})
_GETTER_PREFIXES = ("is", "get")
_ORDERS = ("<", "<=", ">", ">=")
_COMPARISONS = ("==", "!=", *_ORDERS)


class LoopSyntax:
    """What one loop changes."""

    def __init__(self, file: FileFlows, loop: Statement) -> None:
        self._context = context_of(file)
        self._nodes = self._context.sites.nodes
        self._loop = self._nodes[loop]
        self._assignments: dict[str, list[Node]] = defaultdict(list)  # by the variable's name; `++` counts too
        self._declared: set[str] = set()  # the variables that are new in each pass
        self._handled: set[str] = set()  # those whose object or array a call or an assignment may change
        self._calls_own_methods = False
        for node in self._repeated_nodes():
            self._note(node)

    def _repeated_nodes(self) -> Iterator[Node]:
        if name := self._loop.child_by_field_name("name"):
            self._declared.add(text_of(name))
        for part in ("condition", "update", "body"):
            for child in self._loop.children_by_field_name(part):
                yield from descendants(child)

    def _note(self, node: Node) -> None:
        kind = node.type
        if kind in ("assignment_expression", "update_expression"):
            target = unwrap(inner(node))
            if target.type == "array_access":
                self._handled.add(_root_name(target))
            else:
                self._assignments[_variable_name(target)].append(node)
        elif kind in (*_DECLARATIONS, "instanceof_expression"):
            if name := node.child_by_field_name("name"):
                self._declared.add(text_of(name))
        elif kind in ("type_pattern", "record_pattern_component"):
            self._declared.add(text_of(parts(node)[-1]))
        elif kind == "method_invocation" and not _only_asks(node):
            receiver = node.child_by_field_name("object")
            self._calls_own_methods |= receiver is None or receiver.type in ("this", "super")
            handled = parts(field(node, "arguments")) + ([receiver] if receiver else [])
            self._handled.update(map(_root_name, handled))

    def is_steady(self, test: Operand | Switch) -> bool:
        """Tell whether a test, or the selector of a switch, has the same value in all the passes."""
        return self._is_steady(self._nodes[test])

    def starts_alike(self, inner_loop: Condition, test: Operand) -> bool:
        """Tell whether the first test of a loop inside this one has the same value in all the passes of this one."""
        counters = set()
        for initialiser in self._context.sites.owners[inner_loop].children_by_field_name("init"):
            for declarator in initialiser.children_by_field_name("declarator"):
                value = declarator.child_by_field_name("value")
                if value and self._is_steady(value):
                    counters.add(text_of(field(declarator, "name")))
        return self._is_steady(self._nodes[test], frozenset(counters))

    def _is_steady(self, expression: Node, known: frozenset[str] = frozenset()) -> bool:
        pending = [expression]
        while pending:
            node = pending.pop()
            if node.type == "identifier" and text_of(node) in known:
                continue
            read = self._read_by(node)
            if read is None:
                return False
            pending += read
        return True

    def _read_by(self, node: Node) -> list[Node] | None:
        """Return the expressions on which an expression's value depends, or None if it can change by itself."""
        kind = node.type
        if kind in _FIXED_VALUES or kind.endswith("_literal"):
            return []
        if kind == "identifier":
            return None if self._may_change(node) else []
        if kind == "field_access":
            owner, name = field(node, "object"), field(node, "field")
            if owner.type == "this":
                return None if self._may_change(name) else []
            is_changed = text_of(name) in self._assignments or _root_name(owner) in self._handled
            return None if is_changed and text_of(name) != "length" else [owner]
        if kind == "array_access" and _root_name(node) in self._handled:
            return None
        if kind in _OPERATIONS:
            return parts(node)
        if kind in ("cast_expression", "instanceof_expression"):
            return [field(node, "value" if kind == "cast_expression" else "left")]
        if kind == "method_invocation" and _only_asks(node) and (receiver := node.child_by_field_name("object")):
            return None if self._may_be_changed_inside(receiver) else [receiver, *parts(field(node, "arguments"))]
        return None

    def _may_be_changed_inside(self, receiver: Node) -> bool:
        """Tell whether the loop may change an object. The class's own methods can get at any that is not a local."""
        if _root_name(receiver) in self._handled:
            return True
        if not self._calls_own_methods or receiver.type == "string_literal":
            return False
        variable = self._context.scopes.find(receiver) if receiver.type == "identifier" else None
        return variable is None or variable.is_field

    def _may_change(self, identifier: Node) -> bool:
        name = text_of(identifier)
        if name in self._assignments or name in self._declared:
            return True
        if not self._calls_own_methods:
            return False
        variable = self._context.scopes.find(identifier)
        if variable is None:  # It is a type, a constant of another file, or an inherited field.
            return name[0].islower()
        declaration = variable.type.parent if variable.type else None
        return variable.is_field and not (declaration and has_modifier(declaration, "final"))

    def rare_outcome(self, test: Operand) -> bool | None:
        """Return the outcome that a test has at most once each time that the loop runs, if the source shows one."""
        node = self._nodes[test]
        if node.type == "identifier":  # as `first` in `if (first) first = false;`
            return self._rare_value_of_flag(text_of(node))
        if node.type != "binary_expression" or operator(node) not in _COMPARISONS:
            return None
        left, sign, right = unwrap(field(node, "left")), operator(node), unwrap(field(node, "right"))
        if self._is_steady(left):
            left, sign, right = right, sign.translate(str.maketrans("<>", "><")), left
        if not self._is_steady(right):
            return None
        if right.type == "null_literal":  # as in `if (found == null) found = new ArrayList<>();`
            return sign == "==" if self._is_filled_in(left) else None
        if not self._is_counter(left):
            return None
        if sign in ("==", "!="):
            return sign == "=="
        if text_of(right) in ("0", "1"):  # as in `i > 0`
            return sign in ("<", "<=")
        if right.type == "binary_expression" and operator(right) == "-":  # as in `i < names.length - 1`
            return sign in (">", ">=")
        return None

    def _rare_value_of_flag(self, name: str) -> bool | None:
        values = {_assigned_value(each) for each in self._assignments.get(name, ())}
        if name in self._declared or values not in ({"true"}, {"false"}):
            return None
        return values == {"false"}

    def _is_filled_in(self, variable: Node) -> bool:
        name = _variable_name(variable)
        values = {_assigned_value(each) for each in self._assignments.get(name, ())}
        return bool(values) and name not in self._declared and "null_literal" not in values

    def _is_counter(self, node: Node) -> bool:
        """Tell whether an expression moves only one way, as `i`, `i + 1`, `count++` and `text.length()` may."""
        is_offset = node.type == "binary_expression" and operator(node) in ("+", "-")
        if node.type == "update_expression" or (is_offset and self._is_steady(field(node, "right"))):
            node = unwrap(inner(node))
        if node.type == "method_invocation" and text_of(field(node, "name")) in ("length", "size"):
            name = _root_name(node)
            return name in self._handled and name not in self._declared and name not in self._assignments
        name = _variable_name(node)
        changes = self._assignments.get(name, ())
        return bool(changes) and name not in self._declared and all(map(_is_step, changes))

    def seeks_extreme(self, condition: Condition, test: Operand) -> bool:
        """Tell whether a test is like that in `if (size > most) most = size;`, which is mostly true at first."""
        node = self._nodes[test]
        if node.type != "binary_expression" or operator(node) not in _ORDERS:
            return False
        left, right = field(node, "left"), field(node, "right")
        return self._is_set_under(condition, left, right) or self._is_set_under(condition, right, left)

    def _is_set_under(self, condition: Condition, variable: Node, value: Node) -> bool:
        name = _variable_name(variable)
        if not name or name in self._declared or self._is_steady(value):
            return False
        under = [
            each for each in self._assignments.get(name, ()) if condition.end <= each.start_byte < condition.owner.end
        ]
        return any(_assigned_value(each) and field(each, "right").text == value.text for each in under)

    def has_fixed_passes(self, condition: Condition) -> bool:
        """Tell whether the loop makes the same number of passes each time, unless it is left early."""
        if condition.trips is not None:
            return True
        node = self._nodes[condition]
        if condition.kind == "foreach":
            return self._is_fixed(node)
        starts_at_literal = any(
            (value := declarator.child_by_field_name("value")) and value.type.endswith("_literal")
            for initialiser in self._loop.children_by_field_name("init")
            for declarator in initialiser.children_by_field_name("declarator")
        )
        if node.type != "binary_expression" or operator(node) not in _COMPARISONS:
            return False
        is_counted = self._is_counter(field(node, "left")) and self._is_fixed(field(node, "right"))
        return is_counted and starts_at_literal

    def _is_fixed(self, node: Node) -> bool:
        """Tell whether a bound or a collection looks the same in every call, as `Day.values()` and `KEYS.length` do."""
        called = text_of(field(node, "name")) if node.type == "method_invocation" else ""
        if called == "values":
            return _root_name(node)[:1].isupper()
        if called in ("of", "asList"):  # A single argument may be an array.
            return len(parts(field(node, "arguments"))) > 1
        if called in ("length", "size") or _variable_name(node) == "length":
            node = node.child_by_field_name("object") or node
        return node.type.endswith("_literal") or _variable_name(node).isupper()


def _only_asks(call: Node) -> bool:
    """Guess from its name whether a call changes nothing."""
    name = text_of(field(call, "name"))
    if name in _QUESTIONS:
        return True
    return any(name.startswith(prefix) and name[len(prefix) :][:1].isupper() for prefix in _GETTER_PREFIXES)


def _variable_name(node: Node) -> str:
    """Return `count` for `count` and for `this.count`, and "" for what is no variable."""
    if node.type == "field_access":
        return text_of(field(node, "field"))
    return text_of(node) if node.type == "identifier" else ""


def _root_name(node: Node) -> str:
    """Return the variable with which an expression starts: `rows` for `this.rows[i].size()`. It may be ""."""
    while node.type in ("field_access", "array_access", "method_invocation"):
        owner = node.child_by_field_name("array" if node.type == "array_access" else "object")
        if owner is None or owner.type == "this":
            break
        node = owner
    return _variable_name(node)


def _assigned_value(assignment: Node) -> str:
    """Return the kind of expression that a plain assignment stores, such as "true". It is "" for `+=` and `++`."""
    if assignment.type == "update_expression" or operator(assignment) != "=":
        return ""
    return field(assignment, "right").type


def _is_step(assignment: Node) -> bool:
    return assignment.type == "update_expression" or operator(assignment) in ("+=", "-=")
