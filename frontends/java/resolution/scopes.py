"""Which declaration a variable's name refers to (JLS 6.3), as far as one file can tell.

Few names need this, so nothing is kept while lowering. A look-up reads the scopes around the name, once each.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, field, has_modifier, parts, text_of
from cfgprob.frontends.java.resolution.unit import FIELDS, Type, Unit

_BLOCKS = frozenset({"block", "constructor_body", "for_statement", "switch_block"})
_WITH_PARAMETERS = frozenset({"method_declaration", "constructor_declaration", "lambda_expression"})
_PATTERNS = frozenset({"type_pattern", "record_pattern_component"})

_PATTERN = re.compile(rb"instanceof(?!\s+[\w.]+\s*[)&|?;])|case(?!\s+[-\w.']+\s*:)").search  # where one may start


class Variable(NamedTuple):
    name: Node
    type: Node | None  # None where it is not written
    value: Node | None  # its initialiser, if it is final
    is_field: bool = False


class Scopes:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._declared: dict[int, dict[str, Variable]] = {}
        self._has_patterns: dict[int, bool] = {}
        self._bound: dict[tuple[int, str], list[Variable]] = {}

    def find(self, identifier: Node) -> Variable | None:
        name, offset = text_of(identifier), identifier.start_byte
        below = identifier
        for scope in reversed(ancestors(self._unit.root, identifier)):
            if owner := self._unit.by_body.get(scope.id):
                bound = [each for each in self._bindings(below, name) if each.name.start_byte <= offset]
                found = bound[-1] if bound else self.find_field(owner, name)
            else:
                found = self._locals(scope).get(name)
                if found and not _is_visible(found, scope, offset):
                    found = None
            if found:
                return found
            below = scope
        return None

    def find_field(self, owner: Type, name: str) -> Variable | None:
        """A type's own field, or one that it inherits from a type in the same file."""
        pending, seen = [owner], {owner}
        for current in pending:
            found = self._fields(current).get(name)
            if found and (current is owner or not _is_private(found)):
                return found
            for written in current.supertypes:
                supertype = self._unit.find_type(written, current.node.start_byte)
                if supertype and supertype not in seen:
                    seen.add(supertype)
                    pending.append(supertype)
        return None

    def _fields(self, owner: Type) -> dict[str, Variable]:
        key = -owner.node.id
        if key not in self._declared:
            found = [each for member in owner.members if member.type in FIELDS for each in _declarators(member)]
            if owner.node.type == "record_declaration":
                found += _parameters(field(owner.node, "parameters"))
            self._declared[key] = {text_of(each.name): each._replace(is_field=True) for each in found}
        return self._declared[key]

    def _locals(self, scope: Node) -> dict[str, Variable]:
        if scope.id not in self._declared:
            self._declared[scope.id] = {text_of(each.name): each for each in _declared_by(scope)}
        return self._declared[scope.id]

    def _bindings(self, member: Node, name: str) -> list[Variable]:
        """The member's pattern variables of this name. Their scope follows the flow; here it lasts to the end."""
        if member.id not in self._has_patterns:
            self._has_patterns[member.id] = bool(_PATTERN(self._unit.source.code, member.start_byte, member.end_byte))
        if not self._has_patterns[member.id]:
            return []
        key = member.id, name
        if key not in self._bound:
            found = self._bound[key] = []
            spelling = re.compile(rb"[\w>\]]\s+(" + re.escape(name.encode()) + rb")(?![\w$])")
            for match in spelling.finditer(self._unit.source.code, member.start_byte, member.end_byte):
                node = member.named_descendant_for_byte_range(*match.span(1))
                if node and node.type == "identifier" and (pattern := node.parent):
                    if pattern.type in _PATTERNS:
                        found.append(Variable(node, parts(pattern)[-2], None))
                    elif pattern.type == "instanceof_expression" and pattern.child_by_field_name("name") == node:
                        found.append(Variable(node, field(pattern, "right"), None))
        return self._bound[key]


def _is_visible(variable: Variable, scope: Node, offset: int) -> bool:
    if scope.type == "enhanced_for_statement":
        return offset == variable.name.start_byte or offset >= field(scope, "value").end_byte
    if scope.type == "try_with_resources_statement" and offset >= field(scope, "body").end_byte:
        return False
    return variable.name.start_byte <= offset


def _is_private(variable: Variable) -> bool:
    declaration = variable.type.parent if variable.type else None
    return declaration is not None and has_modifier(declaration, "private")


def _declared_by(scope: Node) -> Iterator[Variable]:
    kind = scope.type
    if kind in _BLOCKS:
        children = scope.named_children
        if kind == "switch_block":
            children = [statement for group in children for statement in group.named_children]
        for child in children:
            if child.type == "local_variable_declaration":
                yield from _declarators(child)
    elif kind in _WITH_PARAMETERS:
        yield from _parameters(field(scope, "parameters"))
    elif kind == "enhanced_for_statement":
        yield Variable(field(scope, "name"), field(scope, "type"), None)
    elif kind == "catch_clause":
        parameter = parts(scope)[0]
        caught = next(child for child in parameter.named_children if child.type == "catch_type")
        yield Variable(field(parameter, "name"), caught, None)
    elif kind == "try_with_resources_statement":
        for resource in parts(field(scope, "resources")):
            if name := resource.child_by_field_name("name"):
                yield Variable(name, field(resource, "type"), None)


def _declarators(declaration: Node) -> Iterator[Variable]:
    final = declaration.type == "constant_declaration" or has_modifier(declaration, "final")
    for declarator in declaration.children_by_field_name("declarator"):
        value = declarator.child_by_field_name("value") if final else None
        yield Variable(field(declarator, "name"), field(declaration, "type"), value)


def _parameters(parameters: Node) -> Iterator[Variable]:
    for parameter in parts(parameters) if parameters.type != "identifier" else [parameters]:
        if parameter.type == "identifier":
            yield Variable(parameter, None, None)
        elif parameter.type == "formal_parameter":
            yield Variable(field(parameter, "name"), field(parameter, "type"), None)
        elif parameter.type == "spread_parameter":
            yield Variable(field(parts(parameter)[-1], "name"), None, None)
