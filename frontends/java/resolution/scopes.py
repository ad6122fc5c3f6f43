"""Finds the declaration that a variable's name refers to (JLS 6.3), as far as one file can tell.

A look-up walks outwards from the name, through the blocks, methods and classes around it, and stops at the first that
declares it. Few names are ever looked up, so lowering keeps no table: each scope is read when it is first needed.

One rule is approximate. Where a pattern variable is in scope depends on the flow of control, as `s` shows in
`if (!(o instanceof String s)) return;`. Here it is in scope from its declaration to the end of the method.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import (
    ancestors,
    descendants,
    field,
    has_modifier,
    inner,
    nodes_at_matches,
    parts,
    text_of,
)
from cfgprob.frontends.java.resolution.unit import FIELDS, Type, Unit

_BLOCKS = frozenset({"block", "constructor_body", "for_statement"})
_WITH_PARAMETERS = frozenset({"method_declaration", "constructor_declaration", "lambda_expression"})

# This only says where in the tree to look. It passes over `instanceof Type)` and `case CONSTANT:`, which bind nothing.
_MAY_START_PATTERN = re.compile(rb"instanceof(?!\s+[\w.]+\s*[)&|?;])|case(?!\s+[-\w.']+\s*:)")


class Variable(NamedTuple):
    """The declaration of a local, a parameter, a pattern variable or a field."""

    name: Node
    type: Node | None  # None for a lambda's parameter without one, and for `Type... name`
    value: Node | None  # its initialiser, but only if it is final
    is_field: bool = False


class Scopes:
    """The variables of one file."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._fields = cache(_read_fields)
        self._locals = cache(_read_locals)
        self._pattern_variables = cache(partial(_read_pattern_variables, unit.source.code))

    def find(self, identifier: Node) -> Variable | None:
        """Return the variable that a name refers to, or None if this file declares none in scope."""
        name = text_of(identifier)
        offset = identifier.start_byte
        child = identifier  # the child of `scope` that holds the identifier
        for scope in reversed(ancestors(self._unit.root, identifier)):
            if owner := self._unit.by_body.get(scope.id):
                if found := self._find_pattern_variable(child, name, offset) or self.find_field(owner, name):
                    return found
            else:
                found = self._locals(scope).get(name)
                if found and _is_visible(found, scope, offset):
                    return found
            child = scope
        return None

    def find_field(self, owner: Type, name: str) -> Variable | None:
        """Return a type's own field, or one that it inherits from a type in the same file."""
        types = [owner]
        for current in types:  # This list grows meanwhile, so that nearer supertypes are searched first.
            found = self._fields(current).get(name)
            if found and (current is owner or not _is_private(found)):
                return found
            for written in current.supertypes:
                supertype = self._unit.find_type(written, current.node.start_byte)
                if supertype and supertype not in types:
                    types.append(supertype)
        return None

    def _find_pattern_variable(self, member: Node, name: str, offset: int) -> Variable | None:
        """Return the last pattern variable of this name that a member of a class declares up to this offset."""
        for variable in reversed(self._pattern_variables(member).get(name, ())):
            if variable.name.start_byte <= offset:
                return variable
        return None


def _is_visible(variable: Variable, scope: Node, offset: int) -> bool:
    """Return whether a local that `scope` declares can be used at an offset inside that scope."""
    if scope.type == "enhanced_for_statement":  # In `for (T x : x.items())`, the second `x` is another variable.
        return offset == variable.name.start_byte or offset >= field(scope, "value").end_byte
    if scope.type == "try_with_resources_statement" and offset >= field(scope, "body").end_byte:
        return False  # The handlers and the `finally` do not see the resources.
    return variable.name.start_byte <= offset


def _is_private(variable: Variable) -> bool:
    declaration = variable.type.parent if variable.type else None
    return declaration is not None and has_modifier(declaration, "private")


def _read_fields(owner: Type) -> dict[str, Variable]:
    found: list[Variable] = []
    for member in owner.members:
        if member.type in FIELDS:
            found += _declarators(member)
    if owner.node.type == "record_declaration":
        found += _parameters(field(owner.node, "parameters"))
    return {text_of(each.name): each._replace(is_field=True) for each in found}


def _read_locals(scope: Node) -> dict[str, Variable]:
    return {text_of(each.name): each for each in _declared_by(scope)}


def _declared_by(scope: Node) -> Iterator[Variable]:
    """Yield the locals and parameters that a node itself declares. Most kinds of node declare none."""
    kind = scope.type
    if kind in _BLOCKS:
        yield from _declared_in_block(scope)
    elif kind == "switch_block":  # A local of one `case` is in scope in the later ones too.
        for group in scope.named_children:
            yield from _declared_in_block(group)
    elif kind in _WITH_PARAMETERS:
        yield from _parameters(field(scope, "parameters"))
    elif kind == "enhanced_for_statement":
        yield Variable(field(scope, "name"), field(scope, "type"), None)
    elif kind == "catch_clause":
        parameter = inner(scope)
        caught = next(child for child in parameter.named_children if child.type == "catch_type")
        yield Variable(field(parameter, "name"), caught, None)
    elif kind == "try_with_resources_statement":
        for resource in parts(field(scope, "resources")):
            if name := resource.child_by_field_name("name"):
                yield Variable(name, field(resource, "type"), None)


def _declared_in_block(block: Node) -> Iterator[Variable]:
    for child in block.named_children:
        if child.type == "local_variable_declaration":
            yield from _declarators(child)


def _declarators(declaration: Node) -> Iterator[Variable]:
    """Yield the variables of a declaration such as `final int a = 1, b = 2;`. An interface's fields are all final."""
    is_final = declaration.type == "constant_declaration" or has_modifier(declaration, "final")
    for declarator in declaration.children_by_field_name("declarator"):
        value = declarator.child_by_field_name("value") if is_final else None
        yield Variable(field(declarator, "name"), field(declaration, "type"), value)


def _parameters(parameters: Node) -> Iterator[Variable]:
    if parameters.type == "identifier":  # as in `x -> x + 1`
        yield Variable(parameters, None, None)
        return
    for parameter in parts(parameters):
        if parameter.type == "identifier":
            yield Variable(parameter, None, None)
        elif parameter.type == "formal_parameter":
            yield Variable(field(parameter, "name"), field(parameter, "type"), None)
        elif parameter.type == "spread_parameter":
            yield Variable(field(parts(parameter)[-1], "name"), None, None)


def _read_pattern_variables(code: bytes, member: Node) -> dict[str, list[Variable]]:
    """Return all the pattern variables inside a member of a class, by name and in source order."""
    found: dict[str, list[Variable]] = {}
    for node in nodes_at_matches(member, code, _MAY_START_PATTERN):
        for variable in _bound_by(node):
            found.setdefault(text_of(variable.name), []).append(variable)
    return found


def _bound_by(node: Node) -> Iterator[Variable]:
    """Yield the variables that an `instanceof` or a switch label declares."""
    if node.type == "instanceof_expression":
        if name := node.child_by_field_name("name"):
            yield Variable(name, field(node, "right"), None)
        elif pattern := node.child_by_field_name("pattern"):
            yield from _variables_in(pattern)
    elif node.type == "switch_label":
        for item in node.named_children:
            if item.type == "pattern":
                yield from _variables_in(item)


def _variables_in(pattern: Node) -> Iterator[Variable]:
    """Yield the variables of a pattern such as `Line(Point(int x, _), var end)`."""
    for node in descendants(pattern):
        if node.type in ("type_pattern", "record_pattern_component"):
            children = parts(node)
            if len(children) > 1 and children[-1].type == "identifier":
                yield Variable(children[-1], children[-2], None)
