"""The questions about the code on which version 1's choice of counters depended, with the answers that it gave.

Today's probes ask similar questions, and explain why. These answers must never be corrected: see `__init__.py`.
"""

import re
from collections.abc import Callable, Collection

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.syntax import ancestors, field, inner, operator, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.resolution.circular import cache_circular
from cfgprob.frontends.java.resolution.scopes import Variable
from cfgprob.frontends.sites import Operand

CONSTANT_TYPES = frozenset({"var", "boolean", "byte", "short", "char", "int", "long", "float", "double", "String"})

_OPERATIONS = frozenset({"binary_expression", "unary_expression", "ternary_expression", "parenthesized_expression"})
_STATEMENT_EXPRESSIONS = frozenset(
    {"method_invocation", "object_creation_expression", "assignment_expression", "update_expression"}
)
_CALLS_AND_FIELDS = frozenset(
    {"method_invocation", "object_creation_expression", "explicit_constructor_invocation", "field_access"}
)
_JUMPS = frozenset({"break_statement", "continue_statement", "return_statement", "throw_statement", "yield_statement"})

_IS_KNOWN_INTERFACE = re.compile(
    r"Runnable|Callable|Comparator|BooleanSupplier|Bi(?:Consumer|Function|Predicate)"
    r"|(?:Int|Long|Double)?(?:Consumer|Supplier|Function|Predicate|UnaryOperator|BinaryOperator)"
    r"|Obj(?:Int|Long|Double)Consumer|To(?:Int|Long|Double)Function"
).fullmatch
_CALLS_OR_BRANCHES = re.compile(rb"[(?{]").search
_INSTANCEOF = re.compile(rb"\binstanceof\b").search
_JUMP_WORD = re.compile(rb"\b(?:return|break|continue|yield|throw)\b").search


class Rules:
    """The rules that need to know the file. `code` is its real code, and `file` is read from the disguised code."""

    def __init__(self, file: FileFlows, code: bytes, hidden_types: set[int], constant_names: Collection[str]) -> None:
        context = context_of(file)
        self.sites = context.sites
        self._unit = context.unit
        self._scopes = context.scopes
        self._code = code
        self._hidden_types = hidden_types
        self._constant_names = constant_names
        self._variable_may_be_constant: Callable[[Variable], bool]
        self._variable_may_be_constant = cache_circular(self._initialiser_may_be_constant, if_circular=False)

    def is_thread_id(self, flow: Flow) -> bool:
        """Tell whether the method is `getId` of a thread class, which got no counters."""
        owner = self._unit.types.get(flow.id.removesuffix(".getId()"))
        return owner is not None and any(name.endswith("Thread") for name in owner.supertypes)

    def is_plain(self, operand: Operand) -> bool:
        """Tell whether the operand was taken to have no call and no branch inside."""
        return not _CALLS_OR_BRANCHES(self._code, operand.start, operand.end)

    def may_bind(self, statement: Node) -> bool:
        """Tell whether the statement was taken to declare a pattern variable for the statements after it."""
        test = statement.child_by_field_name("condition")
        return bool(test and _INSTANCEOF(self._code, test.start_byte, test.end_byte))

    def may_jump(self, cleanup: Node) -> bool:
        """Tell whether a `finally` was taken to be able to end an exception by a jump."""
        return bool(_JUMP_WORD(self._code, cleanup.start_byte, cleanup.end_byte))

    def may_be_constant(self, node: Node) -> bool:
        kind = node.type
        if kind in _OPERATIONS:
            return all(self.may_be_constant(child) for child in parts(node))
        if kind == "cast_expression":
            return is_constant_type(field(node, "type")) and self.may_be_constant(field(node, "value"))
        if kind == "identifier":
            variable = self._scopes.find(node)
            return self._variable_may_be_constant(variable) if variable else self._is_constant_name(node)
        if kind == "field_access":
            head = _first_name(node)
            is_type = head.type == "identifier" and not self._scopes.find(head)
            return is_type and self._is_constant_name(field(node, "field"))
        return _is_literal(node)

    def _is_constant_name(self, name: Node) -> bool:
        return text_of(name).isupper() or text_of(name) in self._constant_names

    def _initialiser_may_be_constant(self, variable: Variable) -> bool:
        if not (variable.value and variable.type):
            return False
        has_constant_type = variable.type.start_byte in self._hidden_types or is_constant_type(variable.type)
        return has_constant_type and self.may_be_constant(variable.value)

    def could_become_block(self, function: Node) -> bool:
        """Tell whether it was known if a lambda whose body is an expression returns a value."""
        if field(function, "body").type not in _STATEMENT_EXPRESSIONS:
            return True
        *_, grandparent, parent = ancestors(self._unit.root, function)
        holder = {"variable_declarator": grandparent, "cast_expression": parent}.get(parent.type)
        written = holder.child_by_field_name("type") if holder else None
        if not written:
            return False
        name = type_name(written)
        if declared := self._unit.find_type(name, function.start_byte):
            methods = [member for member in declared.members if member.type == "method_declaration"]
            abstract = [method for method in methods if not method.child_by_field_name("body")]
            are_void = {field(method, "type").type == "void_type" for method in abstract}
            return len(are_void) == 1 and not declared.supertypes
        imports = self._unit.imports
        package, _, simple = next((each for each in imports if each.endswith("." + name)), name).rpartition(".")
        if package:
            is_from_jdk = package.startswith("java.")
        else:
            is_from_jdk = simple == "Runnable" or "java.util.function.*" in imports
        return is_from_jdk and bool(_IS_KNOWN_INTERFACE(simple))

    def could_count_start(self, node: Node, is_argument: bool = False) -> bool:
        """Tell whether an expression starts with a name or a literal to which a counter was attached."""
        node = unwrap(node)
        kind = node.type
        if kind == "identifier":
            variable = self._changing_variable(node)
            return variable is not None and (not is_argument or self._has_repeatable_type(variable))
        if _is_literal(node):
            return is_argument and '"""' not in text_of(node)
        if kind in ("binary_expression", "unary_expression", "ternary_expression", "array_access"):
            return self.could_count_start(parts(node)[0])
        if kind == "cast_expression":
            return self.could_count_start(field(node, "value"))
        if kind == "assignment_expression":
            value = field(node, "right")
            if field(node, "left").type != "identifier" or _is_literal(unwrap(value)):
                return False
            return self.could_count_start(value, is_argument=operator(node) == "=")
        return kind in _CALLS_AND_FIELDS and self._could_count_call(node)

    def _could_count_call(self, call: Node) -> bool:
        if receiver := call.child_by_field_name("object"):
            if receiver.type == "this" or (receiver.type == "identifier" and self._changing_variable(receiver)):
                return True
            if not _is_name(receiver):
                return self.could_count_start(receiver)
        elif call.type == "object_creation_expression" and call.children[0].type != "new":
            return False
        arguments = call.child_by_field_name("arguments")
        if not arguments:
            return False
        for argument in parts(arguments):
            if self.could_count_start(argument, is_argument=True):
                return True
            if not (_is_name(argument) or argument.type in ("null_literal", "class_literal", "lambda_expression")):
                return False
        return False

    def _changing_variable(self, name: Node) -> Variable | None:
        return None if self.may_be_constant(name) else self._scopes.find(name)

    def _has_repeatable_type(self, variable: Variable) -> bool:
        if not variable.type:
            return False
        written = self._code[variable.type.start_byte : variable.type.end_byte]
        return b"?" not in written and b"var" not in written.split()


def is_constant_type(written: Node) -> bool:
    return type_name(written).removeprefix("java.lang.") in CONSTANT_TYPES


def is_pattern_test(node: Node) -> bool:
    if node.type != "instanceof_expression":
        return False
    return bool(node.child_by_field_name("name") or node.child_by_field_name("pattern"))


def declares_variable(label: Node) -> bool:
    """Tell whether a switch label has a pattern with a variable."""
    return any(item.type == "pattern" and _has_variable(item) for item in parts(label))


def may_complete(statement: Node) -> bool:
    """Tell whether the last statement of a switch arm was taken to be able to fall into the next arm."""
    kind = statement.type
    children = parts(statement)
    if kind == "block":
        return not children or may_complete(children[-1])
    if kind == "if_statement":
        arms = [statement.child_by_field_name(name) for name in ("consequence", "alternative")]
        return any(arm is None or may_complete(arm) for arm in arms)
    if kind in ("synchronized_statement", "catch_clause"):
        return may_complete(field(statement, "body"))
    if kind in ("try_statement", "try_with_resources_statement"):
        bodies = [field(statement, "body"), *(child for child in children if child.type == "catch_clause")]
        cleanups = [inner(child) for child in children if child.type == "finally_clause"]
        return any(map(may_complete, bodies)) and all(map(may_complete, cleanups))
    if kind in ("while_statement", "for_statement"):
        test = statement.child_by_field_name("condition")
        is_endless = test is None or unwrap(test).type == "true"
        return not is_endless or "break" in text_of(statement)
    return kind not in _JUMPS


def _has_variable(node: Node) -> bool:
    if node.type in ("type_pattern", "record_pattern_component"):
        return parts(node)[-1].text != b"_"
    return any(_has_variable(child) for child in parts(node))


def _is_literal(node: Node) -> bool:
    kind = node.type
    return kind in ("true", "false") or (kind.endswith("_literal") and kind not in ("null_literal", "class_literal"))


def _is_name(node: Node) -> bool:
    return _first_name(node).type in ("identifier", "this", "super")


def _first_name(node: Node) -> Node:
    """Return the `a` of `a.b.c`."""
    while node.type == "field_access":
        node = field(node, "object")
    return node
