"""Tells which class files a source is compiled to, and which of its graphs end up in which of their methods.

class Cart {                              Cart
    static int made = count();                <clinit>    runs `count()`
    List<Item> items = load();                <init>      runs `load()`, and then the constructor's body
    Cart() { made++; }
    void each() { run(() -> pay()); }         each        creates the lambda, whose body is a method of its own
    class Row { }                         Cart$Row
    Task task = new Task() { };           Cart$1          but compilers differ in how they number such classes
}
"""

import re
from collections.abc import Iterator
from functools import cached_property

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.features.generated import Generated
from cfgprob.frontends.java.lowering.methods import lower_value
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.site_nodes import site_nodes
from cfgprob.frontends.java.parsing.syntax import (
    TYPE_DECLARATIONS,
    ancestors,
    field,
    has_modifier,
    text_of,
    type_variables,
)
from cfgprob.frontends.java.resolution.unit import FIELDS, Type

CONSTRUCTOR = "<init>"
STATIC_INITIALISER = "<clinit>"


class DeclaredMethod(Struct, eq=False):
    name: str  # as in a class file
    parameters: list[str]  # the simple names of their types, such as "List" and "int[]"; "?" for a type variable
    flow: Flow


class DeclaredClass:
    """A class of the source, with a name or without."""

    def __init__(self, file: FileFlows, declared: Type, outer: "DeclaredClass | None", generated: Generated) -> None:
        self._file = file
        self._type = declared
        self._generated = generated
        self.name = declared.name
        self.start = declared.node.start_byte
        self.end = declared.node.end_byte
        self.is_enum = declared.node.type == "enum_declaration"
        self.flows: list[Flow] = []  # its graphs, with those of its lambdas but without those of its inner classes
        self.binary_name: str = self._name_pattern(outer)  # a pattern for its name in a class file, without the package

    def _name_pattern(self, outer: "DeclaredClass | None") -> str:
        """JLS 13.1: `Cart$Row` is a member, `Cart$1Row` is local, and `Cart$1` is anonymous."""
        node = self._type.node
        if outer is None:
            return re.escape(self.name.rpartition(".")[2])
        if node.type not in TYPE_DECLARATIONS:
            return rf"{outer.binary_name}\$\d+"
        name = re.escape(text_of(field(node, "name")))
        return rf"{outer.binary_name}\${name}" if node in outer._type.members else rf"{outer.binary_name}\$\d+{name}"

    @cached_property
    def methods(self) -> list[DeclaredMethod]:
        """Its methods and constructors that have a body."""
        return [self._describe(flow) for flow in self.flows if flow.kind in ("method", "constructor")]

    def _describe(self, flow: Flow) -> DeclaredMethod:
        node = site_nodes(self._file).nodes[flow]
        name = CONSTRUCTOR if flow.kind == "constructor" else text_of(field(node, "name"))
        around = [*ancestors(context_of(self._file).unit.root, node), node]
        variables = {variable for each in around for variable in type_variables(each)}
        written = flow.id.rpartition("(")[2].partition(")")[0]
        parameters = []
        for qualified in written.replace("...", "[]").split(",") if written else ():
            element, bracket, rest = qualified.rpartition(".")[2].partition("[")
            parameters.append("?" if element in variables else element + bracket + rest)
        return DeclaredMethod(name, parameters, flow)

    @cached_property
    def field_names(self) -> set[str]:
        return {text_of(field(declaration, "name")) for declaration, _, _ in self._variables()}

    @cached_property
    def moved_initialisers(self) -> dict[str, Flow]:
        """The initialisers that Lombok moves into methods of their own, by the name of their field."""
        nodes = site_nodes(self._file).nodes
        moved = [flow for flow in self.flows if flow.kind == "field" and self._generated.is_moved(flow)]
        return {text_of(field(nodes[flow], "name")): flow for flow in moved}

    @cached_property
    def static_initialisers(self) -> list[Flow]:
        return self._initialisers(static=True)

    @cached_property
    def instance_initialisers(self) -> list[Flow]:
        return self._initialisers(static=False)

    def _initialisers(self, static: bool) -> list[Flow]:
        """Return the blocks and the fields' initialisers in the order in which they run. Some graphs are made here."""
        nodes = site_nodes(self._file).nodes
        block_type = "static_initializer" if static else "block"
        found = [flow for flow in self.flows if flow.kind == "initialiser" and nodes[flow].type == block_type]
        branching = {flow.start: flow for flow in self.flows if flow.kind == "field"}
        for declaration, value, is_static in self._variables():
            if value and is_static == static:
                flow = branching.get(declaration.start_byte) or lower_value(context_of(self._file), declaration, value)
                if not self._generated.is_moved(flow):
                    found.append(flow)
        return sorted(found, key=lambda flow: flow.start)

    def _variables(self) -> Iterator[tuple[Node, Node | None, bool]]:
        """Yield each field and enum constant, with the code that initialises it, and whether it is static."""
        for member in self._type.members:
            if member.has_error:
                continue
            if member.type == "enum_constant":
                yield member, member.child_by_field_name("arguments"), True
            elif member.type in FIELDS:
                is_static = member.type == "constant_declaration" or has_modifier(member, "static")
                for declarator in member.children_by_field_name("declarator"):
                    yield declarator, declarator.child_by_field_name("value"), is_static or self._is_utility_class

    @cached_property
    def _is_utility_class(self) -> bool:
        """Lombok's `@UtilityClass` makes every member static."""
        return any(each.start == self.start for each in self._generated.all_static)


def declared_classes(file: FileFlows, generated: Generated) -> list[DeclaredClass]:
    """Return the classes of a file in source order."""
    unit = context_of(file).unit
    by_body: dict[int, DeclaredClass] = {}

    def around(node: Node) -> DeclaredClass | None:
        return next((by_body[each.id] for each in reversed(ancestors(unit.root, node)) if each.id in by_body), None)

    for body, declared in sorted(unit.by_body.items(), key=lambda pair: _outer_first(pair[1].node)):
        by_body[body] = DeclaredClass(file, declared, around(declared.node), generated)
    for flow in file.flows:
        if owner := around(site_nodes(file).nodes[flow]):
            owner.flows.append(flow)
    return list(by_body.values())


def _outer_first(node: Node) -> tuple[int, int]:
    return node.start_byte, -node.end_byte
