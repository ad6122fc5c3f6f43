"""Describes what a file declares, for questions that span files: its types, methods, annotations and string constants.

Names stay as they are written, since what they mean may depend on other files:

    @GetMapping(Paths.ORDERS + "/{id}")    Annotation("GetMapping", {"value": [[Name("Paths.ORDERS"), "/{id}"]]})
"""

from collections.abc import Iterator

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows
from cfgprob.frontends.java.lowering.methods import read_signature
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.depth import deep_recursion
from cfgprob.frontends.java.parsing.syntax import (
    ANNOTATIONS,
    TYPE_DECLARATIONS,
    field,
    has_modifier,
    inner,
    operator,
    parts,
    text_of,
    type_name,
    type_variables,
    unwrap,
)
from cfgprob.frontends.java.resolution.unit import FIELDS, Type


class Name(Struct, frozen=True):
    """A value that this file alone does not tell, such as a constant of another file, an enum constant or a class."""

    written: str


Text = list[str | Name]  # the pieces that `+` joins


class Annotation(Struct):
    name: str
    values: dict[str, list[Text]]  # A single value counts as an array of one.
    inner: "list[Annotation]" = []  # the annotations among its values


class MethodDeclaration(Struct):
    name: str
    parameters: list[str]  # the simple names of their types; `String...` is "String[]"
    annotations: list[Annotation]
    line: int
    id: str | None  # that of its graph; None if it has no body
    is_private: bool
    returns_nothing: bool


class TypeDeclaration(Struct):
    name: str  # qualified
    line: int
    is_interface: bool  # An annotation type is one too.
    is_abstract: bool  # So is an interface.
    supertypes: list[str]
    type_variables: list[str]
    annotations: list[Annotation]
    methods: list[MethodDeclaration]
    constants: dict[str, Text]


class Declarations(Struct):
    path: str
    package: str
    imports: list[str]  # Those on demand end in `.*`.
    types: list[TypeDeclaration]  # without local and anonymous ones


def read_declarations(file: FileFlows) -> Declarations:
    unit = context_of(file).unit
    reader = _Reader(file)
    with deep_recursion():
        types = [reader.read_type(each) for top in unit.top_level for each in reader.with_members(top)]
    return Declarations(file.source.path, unit.package, unit.imports, types)


class _Reader:
    def __init__(self, file: FileFlows) -> None:
        self._source = file.source
        self._context = context_of(file)
        self._ids = {flow.start: flow.id for flow in file.flows if flow.kind == "method"}

    def with_members(self, declared: Type) -> Iterator[Type]:
        yield declared
        for member in declared.members:
            body = member.child_by_field_name("body") if member.type in TYPE_DECLARATIONS else None
            if body and body.id in self._context.unit.by_body:
                yield from self.with_members(self._context.unit.by_body[body.id])

    def read_type(self, declared: Type) -> TypeDeclaration:
        node = declared.node
        members = [member for member in declared.members if not member.has_error]
        is_interface = node.type in ("interface_declaration", "annotation_type_declaration")
        name = node.child_by_field_name("name")  # A compact source file has none.
        return TypeDeclaration(
            name=declared.name,
            line=self._source.line((name or node).start_byte),
            is_interface=is_interface,
            is_abstract=is_interface or has_modifier(node, "abstract"),
            supertypes=declared.supertypes,
            type_variables=type_variables(node),
            annotations=self._annotations(node),
            methods=[self._method(member) for member in members if member.type == "method_declaration"],
            constants=dict(pair for member in members if member.type in FIELDS for pair in self._constants(member)),
        )

    def _method(self, node: Node) -> MethodDeclaration:
        name = field(node, "name")
        signature = read_signature(field(node, "parameters")).replace("...", "[]")
        return MethodDeclaration(
            name=text_of(name),
            parameters=[each.rpartition(".")[2] for each in signature.split(",") if each],
            annotations=self._annotations(node),
            line=self._source.line(name.start_byte),
            id=self._ids.get(node.start_byte),
            is_private=has_modifier(node, "private"),
            returns_nothing=field(node, "type").type == "void_type",
        )

    def _constants(self, declaration: Node) -> Iterator[tuple[str, Text]]:
        is_final = declaration.type == "constant_declaration" or has_modifier(declaration, "final")
        if is_final and type_name(field(declaration, "type")).removeprefix("java.lang.") == "String":
            for declarator in declaration.children_by_field_name("declarator"):
                if value := declarator.child_by_field_name("value"):
                    yield text_of(field(declarator, "name")), self._text(value)

    def _annotations(self, declaration: Node) -> list[Annotation]:
        modifiers = declaration.child(0)
        found = parts(modifiers) if modifiers and modifiers.type == "modifiers" else []
        return [self._annotation(each) for each in found if each.type in ANNOTATIONS and not each.has_error]

    def _annotation(self, node: Node) -> Annotation:
        annotation = Annotation(type_name(field(node, "name")), {})
        arguments = node.child_by_field_name("arguments")
        for argument in parts(arguments) if arguments else ():
            is_named = argument.type == "element_value_pair"
            key = text_of(field(argument, "key")) if is_named else "value"
            value = field(argument, "value") if is_named else argument
            items = parts(value) if value.type == "element_value_array_initializer" else [value]
            annotation.values[key] = [self._text(item) for item in items if item.type not in ANNOTATIONS]
            annotation.inner += [self._annotation(item) for item in items if item.type in ANNOTATIONS]
        return annotation

    def _text(self, node: Node) -> Text:
        node = unwrap(node)
        value = self._context.constants.evaluate(node)
        if value and value.type in ("String", "int", "long"):
            return [str(value.value)]
        if value and value.type == "char":
            return [chr(value.value)]
        if node.type == "binary_expression" and operator(node) == "+":
            return self._text(field(node, "left")) + self._text(field(node, "right"))
        if node.type == "class_literal":
            return [type_name(inner(node)).rpartition(".")[2]]
        if node.type in ("identifier", "field_access"):
            return [Name(type_name(node))]
        return [Name(self._source.quote(node.start_byte, node.end_byte))]
