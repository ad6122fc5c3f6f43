"""Tells where a file's annotations make its class files differ from its source.

Lombok adds code, and gives it the line number of an annotation or a declaration:

    @Synchronized                           takes and releases a lock
    String greet(@NonNull String guest) {   tests `guest == null`, which is a branch that the source does not show

JaCoCo does the opposite. It leaves out what is marked as generated, and what looks as if a compiler had written it.
"""

import re
from collections.abc import Iterator

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import context_of
from cfgprob.frontends.java.parsing.syntax import field, has_modifier, members, parts, span_of, text_of, type_name
from cfgprob.frontends.sites import Span

_AT_SIGN = re.compile(rb"@")
_ANNOTATIONS = ("annotation", "marker_annotation")
_METHODS = ("method_declaration", "constructor_declaration", "compact_constructor_declaration")
_PARAMETERS = ("formal_parameter", "spread_parameter")
_TYPES = ("class_declaration", "enum_declaration", "record_declaration", "interface_declaration")

# The annotations of Lombok that write code, by the first word of their names: `Locked` also stands for `Locked.Read`.
_WRAPPING = frozenset({"Cleanup", "Locked", "Synchronized"})  # these add a `finally` or a `synchronized` block
_LOMBOK = _WRAPPING | {
    *("NonNull", "SneakyThrows", "Getter", "Setter", "With", "Wither", "WithBy", "Delegate", "Builder", "SuperBuilder"),
    *("Data", "Value", "ToString", "EqualsAndHashCode", "FieldNameConstants", "StandardException", "UtilityClass"),
    *("NoArgsConstructor", "RequiredArgsConstructor", "AllArgsConstructor", "Helper"),
    *("Log", "Slf4j", "XSlf4j", "Log4j", "Log4j2", "CommonsLog", "JBossLog", "Flogger", "CustomLog"),
}


class Generated(Struct):
    """What the annotations of one file do to its class files, and to a report on them."""

    lines: set[int] = set()  # the lines on which Lombok may put code of its own
    moved: list[Span] = []  # the fields whose initialisers Lombok moves into a method of its own
    wrapped: list[Span] = []  # the code to whose every exit Lombok adds a cleanup
    all_static: list[Span] = []  # the classes whose members Lombok makes static
    filtered: list[Span] = []  # the declarations that JaCoCo may leave out

    def is_moved(self, flow: Flow) -> bool:
        return any(each.start <= flow.start < each.end for each in self.moved)

    def may_be_filtered(self, flow: Flow) -> bool:
        return any(each.start <= flow.name_start < each.end for each in self.filtered)


def read_generated(file: FileFlows) -> Generated:
    root = context_of(file).unit.root
    found = Generated()
    imports = _list_imports(root)
    for annotation in _find_annotations(file, root):
        name = type_name(field(annotation, "name"))
        declaration = _declaration_of(annotation)
        if declaration is None:
            continue
        if "Generated" in name.rpartition(".")[2]:  # JaCoCo goes by this word, whoever declares the annotation.
            found.filtered.append(span_of(declaration))
        elif word := _lombok_word(name, imports):
            _add_lombok(file, found, word, annotation, declaration)
    for flow in file.flows:
        node = root.named_descendant_for_byte_range(flow.start, flow.end)
        if node and _looks_written_by_a_compiler(node):
            found.filtered.append(span_of(node))
    return found


def _find_annotations(file: FileFlows, root: Node) -> Iterator[Node]:
    for match in _AT_SIGN.finditer(file.source.code):
        node = root.named_descendant_for_byte_range(*match.span())
        if node and node.type in _ANNOTATIONS and not node.has_error:
            yield node


def _declaration_of(annotation: Node) -> Node | None:
    """Return what an annotation is on. For a parameter, that is its method or its record."""
    modifiers = annotation.parent
    declaration = modifiers.parent if modifiers and modifiers.type == "modifiers" else None
    if declaration and declaration.type in _PARAMETERS and declaration.parent:
        return declaration.parent.parent
    return declaration


def _list_imports(root: Node) -> list[str]:
    """Return the imported names, such as `lombok.NonNull` and `java.util.*`."""
    declarations = [each for each in root.named_children if each.type == "import_declaration"]
    return [".".join(type_name(part) or "*" for part in parts(each)) for each in declarations]


def _lombok_word(name: str, imports: list[str]) -> str | None:
    """Return which of Lombok's annotations a name means, or None if it means another, such as Spring's `@NonNull`."""
    first, dot, rest = name.partition(".")
    imported = next((each for each in imports if each.endswith("." + first)), None)
    if imported:
        name = imported + dot + rest
    elif first in _LOMBOK and any(each.startswith("lombok.") and each.endswith("*") for each in imports):
        return first
    words = name.split(".")
    if words[0] != "lombok":
        return None
    return next((word for word in words if word in _LOMBOK), None)


def _add_lombok(file: FileFlows, found: Generated, word: str, annotation: Node, declaration: Node) -> None:
    found.lines.update(_header_lines(file, declaration))
    body = declaration.child_by_field_name("body")
    if word == "UtilityClass":
        found.all_static.append(span_of(declaration))
    if declaration.type in _TYPES and body:
        # javac puts the getters and setters that a class's annotation asks for on the lines of the fields.
        for member in members(body):
            if member.type == "field_declaration":
                found.lines.update(_header_lines(file, member))
    elif declaration.type == "field_declaration":
        if word == "Builder" or (word == "Getter" and _is_lazy(annotation)):  # On a field, it is `Builder.Default`.
            found.moved.append(span_of(declaration))
    elif word in _WRAPPING:
        # A method is wrapped whole, and a variable is cleaned up at the end of its block.
        scope = declaration if declaration.type in _METHODS else declaration.parent or declaration
        found.wrapped.append(Span(declaration.start_byte, scope.end_byte))


def _header_lines(file: FileFlows, declaration: Node) -> range:
    """Return the lines of a declaration up to its body's `{`, or up to the name of its last variable."""
    last = declaration.end_byte - 1
    if body := declaration.child_by_field_name("body"):
        last = body.start_byte
    elif variables := declaration.children_by_field_name("declarator"):
        last = variables[-1].start_byte
    return range(file.source.line(declaration.start_byte), file.source.line(last) + 1)


def _is_lazy(getter: Node) -> bool:
    arguments = getter.child_by_field_name("arguments")
    pairs = [each for each in parts(arguments) if each.type == "element_value_pair"] if arguments else []
    return any(text_of(field(pair, "key")) == "lazy" and field(pair, "value").type == "true" for pair in pairs)


def _looks_written_by_a_compiler(node: Node) -> bool:
    """JaCoCo cannot tell a record's plain accessor, or an empty private constructor, from one that nobody wrote."""
    if node.type not in ("method_declaration", "constructor_declaration") or node.has_error:
        return False
    body = node.child_by_field_name("body")
    if not body or parts(field(node, "parameters")) or not node.parent:
        return False
    statements = [each.type for each in parts(body)]
    if node.type == "constructor_declaration":
        is_private = has_modifier(node, "private") or node.parent.type == "enum_body_declarations"
        return is_private and statements in ([], ["explicit_constructor_invocation"])
    record = node.parent.parent
    if not record or record.type != "record_declaration" or statements != ["return_statement"]:
        return False
    names = [each.child_by_field_name("name") for each in parts(field(record, "parameters"))]
    return text_of(field(node, "name")) in [text_of(name) for name in names if name]
