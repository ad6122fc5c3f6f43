"""Counts how often an expression starts, where no statement can be put before it and no type is known.

The probe goes on a name or a literal that the expression reads before anything can throw:

    x -> f(x)       becomes    x -> f(hit(CALLS) ? x : x)          if the type of `x` is written out
    x -> x.run()    becomes    x -> (hit(CALLS) ? x : null).run()

Both arms of the `?:` give the type that the name had, so the compiler chooses the same overloads as before. If there is
no such name, the starts are not counted.
"""

from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.counters import Sum
from cfgprob.frontends.java.parsing.syntax import ancestors, descendants, field, operator, parts, type_name, unwrap
from cfgprob.frontends.java.probes.method_probes import MethodProbes
from cfgprob.frontends.java.resolution.scopes import Variable
from cfgprob.frontends.java.resolution.unit import Type, Unit

_STATEMENT_EXPRESSIONS = frozenset(
    {"method_invocation", "object_creation_expression", "assignment_expression", "update_expression"}
)
_START_WITH_FIRST_PART = frozenset({"binary_expression", "unary_expression", "ternary_expression", "array_access"})
_CALLS_AND_FIELDS = frozenset(
    {"method_invocation", "object_creation_expression", "explicit_constructor_invocation", "field_access"}
)
_CANNOT_THROW = frozenset({"null_literal", "class_literal", "lambda_expression"})


def _jdk_interfaces() -> dict[str, bool]:
    """Return the JDK's common functional interfaces, each with whether its method returns a value."""
    void = ["Runnable", "BiConsumer"]
    valued = ["Callable", "Comparator", "BooleanSupplier", "BiFunction", "BiPredicate"]
    for prefix in ("", "Int", "Long", "Double"):
        void.append(f"{prefix}Consumer")
        valued += (prefix + kind for kind in ("Supplier", "Function", "Predicate", "UnaryOperator", "BinaryOperator"))
    for primitive in ("Int", "Long", "Double"):
        void.append(f"Obj{primitive}Consumer")
        valued.append(f"To{primitive}Function")
    return dict.fromkeys(void, False) | dict.fromkeys(valued, True)


_JDK_INTERFACES = _jdk_interfaces()


class _Carrier(NamedTuple):
    """A name or a literal that can carry the probe."""

    node: Node
    other_arm: str  # what stands after the `:`; it is never evaluated


def returns_value(probes: MethodProbes, function: Node, body: Node) -> bool | None:
    """Tell whether a lambda whose body is an expression returns its value, or return None if that is unknown.

    `x -> x + 1` must return it. A call or an assignment also fits a `void` method (JLS 15.27.3), so then only a type
    that is written next to the lambda can tell, as in `Runnable task = () -> run();`.
    """
    if body.type not in _STATEMENT_EXPRESSIONS:
        return True
    unit = probes.context.unit
    written = _written_type(unit, function)
    if written is None:
        return None
    name = type_name(written)
    if declared := unit.find_type(name, function.start_byte):
        return _own_interface_returns_value(declared)
    return _jdk_interface_returns_value(unit, name)


def count_start(probes: MethodProbes, expression: Node) -> Sum | None:
    """Count the starts of an expression and return the counter, or return None if nothing can carry a probe."""
    carrier = _find_carrier(probes, expression)
    if carrier is None:
        return None
    counter = probes.reserve()
    probes.wrap(carrier.node, f"({probes.hit(carrier.node.start_byte, counter)}?", f":{carrier.other_arm})")
    return [counter]


def _written_type(unit: Unit, function: Node) -> Node | None:
    """Return the type of the variable that a lambda initialises, or the type to which it is cast."""
    *_, grandparent, parent = ancestors(unit.root, function)
    if parent.type == "variable_declarator":
        return grandparent.child_by_field_name("type")
    if parent.type == "cast_expression":
        return parent.child_by_field_name("type")
    return None


def _own_interface_returns_value(interface: Type) -> bool | None:
    if interface.supertypes:  # The abstract method may be inherited.
        return None
    methods = [member for member in interface.members if member.type == "method_declaration"]
    abstract = [method for method in methods if not method.child_by_field_name("body")]
    answers = {field(method, "type").type != "void_type" for method in abstract}
    return answers.pop() if len(answers) == 1 else None


def _jdk_interface_returns_value(unit: Unit, name: str) -> bool | None:
    qualified = next((each for each in unit.imports if each.endswith("." + name)), name)
    package, _, simple = qualified.rpartition(".")
    if package:
        is_from_jdk = package.startswith("java.")
    else:
        is_from_jdk = simple == "Runnable" or "java.util.function.*" in unit.imports
    return _JDK_INTERFACES.get(simple) if is_from_jdk else None


def _find_carrier(probes: MethodProbes, node: Node, is_argument: bool = False) -> _Carrier | None:
    """Follow an expression to what it evaluates first. `is_argument` says that its value is passed or assigned."""
    node = unwrap(node)
    kind = node.type
    if kind == "identifier":
        variable = _changing_variable(probes, node)
        if variable is None or (is_argument and not _has_repeatable_type(variable)):
            return None
        return _repeated(probes, node)
    if _is_literal(node):
        # Anywhere but in an argument it may be part of a constant. A text block cannot be repeated on one line.
        is_text_block = node.children[0].type == '"""' if node.children else False
        return _repeated(probes, node) if is_argument and not is_text_block else None
    if kind in _START_WITH_FIRST_PART:
        return _find_carrier(probes, parts(node)[0])
    if kind == "cast_expression":
        return _find_carrier(probes, field(node, "value"))
    if kind == "assignment_expression":
        value = field(node, "right")
        # In `a[i] = x` the left side runs first and may throw. `b = 1` needs its constant, if `b` is a byte.
        if field(node, "left").type != "identifier" or _is_literal(unwrap(value)):
            return None
        return _find_carrier(probes, value, is_argument=operator(node) == "=")
    if kind in _CALLS_AND_FIELDS:
        return _find_carrier_in_call(probes, node)
    return None


def _find_carrier_in_call(probes: MethodProbes, call: Node) -> _Carrier | None:
    """Try the receiver, and then each argument until one that may throw."""
    if receiver := call.child_by_field_name("object"):
        if receiver.type == "this" or (receiver.type == "identifier" and _changing_variable(probes, receiver)):
            return _Carrier(receiver, "null")
        if not _is_name(receiver):
            return _find_carrier(probes, receiver)
    elif call.type == "object_creation_expression" and call.children[0].type != "new":
        return None  # In `outer.new Inner(x)`, `outer` runs first and may throw.
    arguments = call.child_by_field_name("arguments")
    if arguments is None:
        return None
    for argument in parts(arguments):
        if carrier := _find_carrier(probes, argument, is_argument=True):
            return carrier
        if not (_is_name(argument) or argument.type in _CANNOT_THROW):
            return None
    return None


def _repeated(probes: MethodProbes, node: Node) -> _Carrier:
    return _Carrier(node, probes.context.unit.source.quote(node.start_byte, node.end_byte))


def _changing_variable(probes: MethodProbes, name: Node) -> Variable | None:
    """Return the variable of this file that a name means, unless it may be a constant, which has to stay one."""
    if probes.constants.may_be_constant(name):
        return None
    return probes.context.scopes.find(name)


def _has_repeatable_type(variable: Variable) -> bool:
    """A wildcard is captured apart in each arm of a `?:`, which spoils inference. An unwritten type may have one."""
    if variable.type is None or variable.type.text == b"var":
        return False
    return not any(node.type == "wildcard" for node in descendants(variable.type))


def _is_literal(node: Node) -> bool:
    """Tell whether a node is a literal of a primitive type or a string."""
    kind = node.type
    return kind in ("true", "false") or (kind.endswith("_literal") and kind not in ("null_literal", "class_literal"))


def _is_name(node: Node) -> bool:
    """Tell whether a node is like `a`, `a.b.c` or `this.a`."""
    while node.type == "field_access":
        node = field(node, "object")
    return node.type in ("identifier", "this", "super")
