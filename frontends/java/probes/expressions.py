"""Counts the start of an expression that no statement can be put before, without knowing any type."""

from tree_sitter import Node

from cfgprob.frontends.counters import Sum
from cfgprob.frontends.java.parsing.syntax import ancestors, field, operator, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.probes.probing import Probing
from cfgprob.frontends.java.resolution.scopes import Variable

_STATEMENT_EXPRESSIONS = frozenset(
    {"method_invocation", "object_creation_expression", "assignment_expression", "update_expression"}
)
_PRIMITIVES = ("Int", "Long", "Double")
_VOID = frozenset(
    {"Runnable", "Consumer", "BiConsumer", *(f"{o}{p}Consumer" for p in _PRIMITIVES for o in ("", "Obj"))}
)
_VALUED = frozenset(
    {"Callable", "Comparator", "BooleanSupplier", "BiFunction", "BiPredicate"}
    | {
        primitive + kind
        for primitive in ("", *_PRIMITIVES)
        for kind in ("Supplier", "Function", "Predicate", "UnaryOperator", "BinaryOperator")
    }
    | {f"To{primitive}Function" for primitive in _PRIMITIVES}
)


def returns_value(probing: Probing, function: Node, body: Node) -> bool | None:
    """Of a lambda. A call or an assignment fits both kinds (JLS 15.27.3), so then only a declared type can tell."""
    if body.type not in _STATEMENT_EXPRESSIONS:
        return True
    unit = probing.context.unit
    *_, declaration, parent = ancestors(unit.root, function)
    holder = {"variable_declarator": declaration, "cast_expression": parent}.get(parent.type)
    written = holder.child_by_field_name("type") if holder else None
    if not written:
        return None
    name = type_name(written)
    if declared := unit.find_type(name, function.start_byte):
        methods = [each for each in declared.members if each.type == "method_declaration"]
        kinds = {field(each, "type").type != "void_type" for each in methods if not each.child_by_field_name("body")}
        return kinds.pop() if len(kinds) == 1 and not declared.supertypes else None
    imported = next((each for each in unit.imports if each.endswith("." + name)), name)
    package, _, simple = imported.rpartition(".")
    if package.startswith("java.") or (
        not package and (simple == "Runnable" or "java.util.function.*" in unit.imports)
    ):
        return False if simple in _VOID else simple in _VALUED or None
    return None


def count_start(probing: Probing, expression: Node) -> Sum | None:
    """Turns a name or literal `x` that is read before anything can throw into `(hit() ? x : x)`, of the same type."""
    found = _find_leaf(probing, expression, argument=False)
    if not found:
        return None
    leaf, other = found
    counter = probing.reserve()
    probing.wrap(leaf, f"({probing.hit(leaf.start_byte, counter)}?", f":{other})")
    return [counter]


def _find_leaf(probing: Probing, node: Node, argument: bool) -> tuple[Node, str] | None:
    """With what may stand in the other arm."""
    node = unwrap(node)
    kind, quote = node.type, probing.context.unit.source.quote
    if kind == "identifier":
        variable = _variable(probing, node)
        # As an argument each arm is captured apart, so a wildcard would spoil inference
        safe = variable and (not argument or (variable.type and not {"?", "var"} & set(_words(variable.type))))
        return (node, quote(node.start_byte, node.end_byte)) if safe else None
    if _is_literal(node):
        text = probing.code[node.start_byte : node.end_byte]
        return (node, quote(node.start_byte, node.end_byte)) if argument and b'"""' not in text else None
    if kind in ("binary_expression", "unary_expression", "ternary_expression", "array_access"):
        return _find_leaf(probing, parts(node)[0], argument=False)
    if kind == "cast_expression":
        return _find_leaf(probing, field(node, "value"), argument=False)
    if kind == "assignment_expression":
        plain = field(node, "left").type == "identifier" and not _is_literal(unwrap(field(node, "right")))
        return _find_leaf(probing, field(node, "right"), operator(node) == "=") if plain else None
    if kind in ("method_invocation", "object_creation_expression", "explicit_constructor_invocation", "field_access"):
        return _find_in_call(probing, node)
    return None


def _find_in_call(probing: Probing, call: Node) -> tuple[Node, str] | None:
    if receiver := call.child_by_field_name("object"):
        if receiver.type == "this" or (receiver.type == "identifier" and _variable(probing, receiver)):
            return receiver, "null"
        if not _is_name(receiver):
            return _find_leaf(probing, receiver, argument=False)
    elif call.type == "object_creation_expression" and call.children[0].type != "new":
        return None
    arguments = call.child_by_field_name("arguments")
    for argument in parts(arguments) if arguments else ():
        if found := _find_leaf(probing, argument, argument=True):
            return found
        if not (_is_name(argument) or argument.type in ("null_literal", "class_literal", "lambda_expression")):
            break
    return None


def _variable(probing: Probing, name: Node) -> Variable | None:
    """Unless it may be a constant, which has to stay one."""
    variable = probing.context.scopes.find(name)
    return variable if variable and not probing.constancy.is_possible(name) else None


def _words(written: Node) -> list[str]:
    return text_of(written).replace("?", " ? ").split()


def _is_literal(node: Node) -> bool:
    kind = node.type
    return kind in ("true", "false") or (kind.endswith("_literal") and kind not in ("null_literal", "class_literal"))


def _is_name(node: Node) -> bool:
    while node.type == "field_access":
        node = field(node, "object")
    return node.type in ("identifier", "this", "super")
