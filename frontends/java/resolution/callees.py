"""Finds the method that a call names (JLS 15.12), as far as the project's sources tell.

    check(x)            the classes around the call and their supertypes, and then the static imports
    Guards.check(x)     that class
    orders.check(x)     the type that `orders` is declared with

Overloads are told apart by the number of arguments, and by their types where those are plain to see. So several can be
left. Each file that is looked at is noted as `consulted`, so that a cached answer goes when that file changes.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import ancestors, field, has_modifier, parts, text_of, type_name, unwrap
from cfgprob.frontends.java.resolution.scopes import Scopes, Variable
from cfgprob.frontends.java.resolution.throwables import Declared, Tracer
from cfgprob.frontends.java.resolution.unit import Type, Unit

AnyType = Declared | str  # a type in the sources, or else the best name that there is for it

_IN_JAVA_LANG = frozenset({"System", "Runtime", "Object", "String", "Boolean"})  # those that callers ask about
_PRIMITIVES = frozenset({"boolean", "byte", "short", "char", "int", "long", "float", "double"})
# The types whose values fit no parameter of another of these types. Other types may be related in ways unseen.
_UNRELATED = frozenset({"String", "Collection", "Map", "[]"})
_FAMILIES = {"List": "Collection", "Set": "Collection", "CharSequence": "String"}


class Callee(NamedTuple):
    """The declaration of a method."""

    unit: Unit
    owner: Type
    node: Node

    @property
    def parameters(self) -> list[Node]:
        written = parts(field(self.node, "parameters"))
        return [each for each in written if each.type in ("formal_parameter", "spread_parameter")]

    @property
    def signature(self) -> tuple[str, ...]:
        """The types of its parameters, as they are written."""
        return tuple(map(_parameter_type, self.parameters))

    @property
    def can_be_overridden(self) -> bool:
        if self.owner.node.type == "record_declaration" or has_modifier(self.owner.node, "final"):
            return False
        return not any(has_modifier(self.node, word) for word in ("private", "static", "final"))


class Target(NamedTuple):
    """What is known of the method that a call runs."""

    callees: list[Callee]  # the overloads that it may be; empty if none is in the sources
    owners: list[str]  # the qualified names of the types that it may belong to


class Callees:
    """Follows calls from one file, and from any file that those lead to."""

    def __init__(self, unit: Unit, scopes: Scopes, tracer: Tracer) -> None:
        self._tracer = tracer
        self._scopes = {unit: scopes}
        self._methods = cache(_methods_by_name)
        self._families: dict[Type, list[Declared]] = {}
        self._targets: dict[tuple[Unit, int], Target] = {}

    def find(self, unit: Unit, call: Node) -> Target:
        key = unit, call.id
        if key not in self._targets:
            self._targets[key] = Target([], [])  # In broken code such as `var a = a.f();`, a call leads to itself.
            self._targets[key] = self._look_up(unit, call)
        return self._targets[key]

    def overriding(self, unit: Unit, callee: Callee) -> Iterator[Callee]:
        """Yield the methods that override one, as far as they are in its own file or in `unit`."""
        if not callee.can_be_overridden:
            return
        name = text_of(field(callee.node, "name"))
        for home in dict.fromkeys((callee.unit, unit)):
            for owner in home.types.values():
                for node in self._methods(owner).get(name, ()):
                    other = Callee(home, owner, node)
                    if len(other.parameters) != len(callee.parameters) or not node.child_by_field_name("body"):
                        continue
                    supertypes = self._family(Declared(home, owner))[1:]
                    if any(each.type.name == callee.owner.name for each in supertypes):
                        yield other

    def is_static_field(self, unit: Unit, access: Node) -> bool | None:
        """Tell whether `a.b` names a static field, or return None if that field is not in the sources."""
        owner = self._type_of(unit, field(access, "object"))
        for home, declared in self._family(owner) if isinstance(owner, Declared) else ():
            if variable := self._scopes_of(home).find_field(declared, text_of(field(access, "field"))):
                declaration = variable.type.parent if variable.type else None
                if declaration is None:
                    return False
                return declaration.type == "constant_declaration" or has_modifier(declaration, "static")
        return None

    def constructors(self, unit: Unit, creation: Node) -> list[Callee]:
        """Return the written constructors that a `new` may run. There are none unless its class can be seen."""
        created = self._type_of(unit, creation)
        if not isinstance(created, Declared) or parts(creation)[-1].type == "class_body":
            return []
        written = [each for each in created.type.members if each.type == "constructor_declaration"]
        named = [Callee(created.unit, created.type, each) for each in written if not each.has_error]
        return self._applicable(unit, creation, named)

    def enum_constants(self, unit: Unit, value: Node) -> frozenset[str]:
        """Return the names of the constants that an expression can be. There are none unless its enum can be seen."""
        declared = self._type_of(unit, value)
        if not isinstance(declared, Declared) or declared.type.node.type != "enum_declaration":
            return frozenset()
        members = parts(field(declared.type.node, "body"))
        return frozenset(text_of(field(each, "name")) for each in members if each.type == "enum_constant")

    def _look_up(self, unit: Unit, call: Node) -> Target:
        name = text_of(field(call, "name"))
        receiver = call.child_by_field_name("object")
        if receiver:
            owner = self._type_of(unit, receiver)
            owners = [owner] if owner else []
        else:
            owners = self._owners_of_bare_name(unit, call, name)
        named = [each for owner in owners for each in self._named(owner, name)]
        return Target(self._applicable(unit, call, named), [_qualified(each) for each in owners])

    def _owners_of_bare_name(self, unit: Unit, call: Node, name: str) -> list[AnyType]:
        """The innermost class with a method of this name hides those around it, and all of them hide the imports."""
        for around in self._types_around(unit, call):
            if around is None:
                return []
            if self._named(around, name):
                return [around]
        imported = unit.static_imports
        written = [each.removesuffix("." + name) for each in imported if each.endswith("." + name)]
        if not written:
            written = [each.removesuffix(".*") for each in imported if each.endswith(".*")]
        return [self._resolve(unit, each, 0) for each in written]

    def _types_around(self, unit: Unit, node: Node) -> Iterator[Declared | None]:
        """Yield the classes around a node, innermost first. A local class of a file that is not lowered is None."""
        for each in reversed(ancestors(unit.root, node)):
            if owner := unit.by_body.get(each.id):
                yield Declared(unit, owner)
            elif each.type == "class_body":
                yield None

    def _named(self, owner: AnyType, name: str) -> list[Callee]:
        """Return a type's methods of one name, with those that it inherits and does not override."""
        if isinstance(owner, str):
            return []
        found: dict[tuple[str, ...], Callee] = {}
        for unit, declared in self._family(owner):
            for node in self._methods(declared).get(name, ()):
                if declared is owner.type or not has_modifier(node, "private"):
                    callee = Callee(unit, declared, node)
                    found.setdefault(callee.signature, callee)
        return list(found.values())

    def _family(self, owner: Declared) -> list[Declared]:
        """Return a type and those of its supertypes that are in the sources, nearest first."""
        if owner.type not in self._families:
            family = self._families[owner.type] = [owner]
            for unit, declared in family:  # The list grows meanwhile.
                for written in declared.supertypes:
                    supertype = self._resolve(unit, written, declared.node.start_byte)
                    if isinstance(supertype, Declared) and supertype not in family:
                        family.append(supertype)
        return self._families[owner.type]

    def _applicable(self, unit: Unit, call: Node, named: list[Callee]) -> list[Callee]:
        """Keep the overloads that the arguments may fit. One with `...` comes into question last (JLS 15.12.2)."""
        arguments = parts(field(call, "arguments"))
        fixed, spread = [], []
        for callee in named:
            parameters = callee.parameters
            if parameters and parameters[-1].type == "spread_parameter":
                if len(arguments) >= len(parameters) - 1:
                    spread.append(callee)
            elif len(arguments) == len(parameters):
                fixed.append(callee)
        if len(fixed) + len(spread) < 2:
            return fixed or spread
        written = [self._written_type(unit, each) for each in arguments]
        fitting = [each for each in fixed if all(map(_may_fit, written, each.signature))]
        best = [each for each in fitting if not any(_is_closer(other, each, written) for other in fitting)]
        return best or spread or fixed

    def _written_type(self, unit: Unit, argument: Node) -> str:
        """Return the type of an argument as the source spells it, or "" if that is not plain to see."""
        if argument.type == "string_literal":
            return "String"
        values = parts(argument)[1:] if argument.type == "ternary_expression" else [argument]
        if any(each.type == "null_literal" for each in values):
            return "null"
        variable = self._scopes_of(unit).find(argument) if argument.type == "identifier" else None
        if variable is None or variable.type is None or _is_array(variable):
            return ""
        return type_name(variable.type)

    def _type_of(self, unit: Unit, node: Node) -> AnyType | None:
        """Return the declared type of a receiver, or the type that it names."""
        node = unwrap(node)
        kind = node.type
        if kind in ("this", "super"):
            around = next(self._types_around(unit, node), None)
            if around is None or kind == "this":
                return around
            supertypes = around.type.supertypes
            return self._resolve(unit, supertypes[0], node.start_byte) if supertypes else None
        if kind in ("cast_expression", "object_creation_expression"):
            return self._resolve(unit, type_name(field(node, "type")), node.start_byte)
        if kind == "method_invocation":
            return self._returned_type(unit, node)
        if kind == "identifier":
            return self._type_of_name(unit, node)
        if kind == "field_access":
            owner = self._type_of(unit, field(node, "object"))
            if isinstance(owner, Declared) and (found := self._type_of_field(owner, text_of(field(node, "field")))):
                return found
            return self._resolve(unit, type_name(node), node.start_byte) if _is_qualified_name(node) else None
        return None

    def _type_of_name(self, unit: Unit, node: Node) -> AnyType | None:
        """A variable obscures a type of the same name (JLS 6.4.2)."""
        if variable := self._scopes_of(unit).find(node):
            return self._type_of_variable(unit, variable)
        name = text_of(node)
        if not name[0].isupper() or name.isupper():  # By convention, it may be a field that another file declares.
            for around in self._types_around(unit, node):
                if around and (found := self._type_of_field(around, name)):
                    return found
        return self._resolve(unit, name, node.start_byte)

    def _type_of_field(self, owner: Declared, name: str) -> AnyType | None:
        for unit, declared in self._family(owner):
            if variable := self._scopes_of(unit).find_field(declared, name):
                return self._type_of_variable(unit, variable)
        return None

    def _type_of_variable(self, unit: Unit, variable: Variable) -> AnyType | None:
        if variable.type is None or _is_array(variable):
            return None
        written = type_name(variable.type)
        if written not in ("var", "val"):  # The second is Lombok's.
            return self._resolve(unit, written, variable.type.start_byte)
        declarator = variable.name.parent
        value = declarator.child_by_field_name("value") if declarator else None
        if value is None or declarator is None or declarator.type == "enhanced_for_statement":
            return None
        is_circular = any(self._scopes_of(unit).find(each) == variable for each in _leftmost_name(value))
        return None if is_circular else self._type_of(unit, value)

    def _returned_type(self, unit: Unit, call: Node) -> AnyType | None:
        callees, owners = self.find(unit, call)
        if text_of(field(call, "name")) == "getRuntime" and "java.lang.Runtime" in owners:
            return "java.lang.Runtime"
        if len({type_name(field(each.node, "type")) for each in callees}) != 1:
            return None
        home, _, node = callees[0]
        return self._resolve(home, type_name(field(node, "type")), node.start_byte)

    def _resolve(self, unit: Unit, written: str, offset: int) -> AnyType:
        found = self._tracer.resolve(unit, written, offset)
        return f"java.lang.{found}" if found in _IN_JAVA_LANG else found

    def _scopes_of(self, unit: Unit) -> Scopes:
        if unit not in self._scopes:
            self._scopes[unit] = Scopes(unit)
        return self._scopes[unit]


def _methods_by_name(owner: Type) -> dict[str, list[Node]]:
    found: dict[str, list[Node]] = {}
    for member in owner.members:
        if member.type == "method_declaration" and not member.has_error:
            found.setdefault(text_of(field(member, "name")), []).append(member)
    return found


def _qualified(owner: AnyType) -> str:
    return owner if isinstance(owner, str) else owner.type.name


def _parameter_type(parameter: Node) -> str:
    written = type_name(field(parameter, "type"))
    is_array = parameter.type == "spread_parameter" or parameter.child_by_field_name("dimensions")
    return written + "[]" if is_array else written


def _is_array(variable: Variable) -> bool:
    """Tell whether the brackets stand behind the name, as in `int counts[]`."""
    declarator = variable.name.parent
    return declarator is not None and declarator.child_by_field_name("dimensions") is not None


def _may_fit(argument: str, parameter: str) -> bool:
    """Return False only if a value of one type is sure not to be passed for the other."""
    if argument == "null":
        return parameter not in _PRIMITIVES
    kinds = {"[]" if each.endswith("[]") else _FAMILIES.get(each, each) for each in (argument, parameter)}
    if len(kinds) == 1:
        return True
    return not (kinds <= _UNRELATED | _PRIMITIVES and kinds & _UNRELATED)


def _is_closer(one: Callee, other: Callee, arguments: list[str]) -> bool:
    """Tell whether one overload has the very type of the argument wherever it differs from the other."""
    types = zip(one.signature, other.signature, arguments, strict=True)
    return one.signature != other.signature and all(own in (theirs, given) for own, theirs, given in types)


def _is_qualified_name(node: Node) -> bool:
    while node.type == "field_access":
        node = field(node, "object")
    return node.type == "identifier"


def _leftmost_name(node: Node) -> Iterator[Node]:
    """Yield the `a` of `a.b.c`, if the expression has that form."""
    node = unwrap(node)
    while node.type == "field_access":
        node = unwrap(field(node, "object"))
    if node.type == "identifier":
        yield node
