"""One parsed file, or *compilation unit*: its package, its imports, and the types that it declares (JLS 7.3)."""

from __future__ import annotations

from functools import cached_property
from pathlib import PurePosixPath

from tree_sitter import Node

from cfgprob.frontends.java.parsing.header import imported_name, package_name, read_package
from cfgprob.frontends.java.parsing.recovery import parse_tolerantly
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, inner, members, parts, text_of, type_name
from cfgprob.frontends.java.parsing.text import JavaSource

# The grammar takes a field at the top of a compact source file for a local variable.
FIELDS = frozenset({"field_declaration", "constant_declaration", "local_variable_declaration"})


class Type:
    """A class, interface, enum or record, with a name or without."""

    def __init__(self, name: str, node: Node, body: Node) -> None:
        self.name = name  # qualified, as in the ids of its methods
        self.node = node  # its declaration; for an anonymous class, the `new` expression or the enum constant
        self.members = members(body)

    @cached_property
    def supertypes(self) -> list[str]:
        """The types that it extends and implements, as they are written. The superclass comes first."""
        if created := self.node.child_by_field_name("type"):  # It is anonymous.
            return [type_name(created)]
        found: list[Node] = []
        for child in self.node.named_children:
            if child.type == "superclass":
                found += parts(child)
            elif child.type in ("super_interfaces", "extends_interfaces"):
                found += parts(inner(child))
        return [type_name(each) for each in found]


class Unit:
    """Parses a file. Its local and anonymous classes are declared later, when lowering comes across them."""

    def __init__(self, source: JavaSource, reparser: Reparser | None = None) -> None:
        self.source = source
        self.root, self.problems = parse_tolerantly(source, reparser)
        self.package = ""
        self.types: dict[str, Type] = {}  # by qualified name
        self.named: dict[str, list[Type]] = {}  # by simple name
        self.by_body: dict[int, Type] = {}  # by the id of the body's node
        self._import_nodes: list[Node] = []
        self.top_level = self._read_top_level()  # the types that are inside no other

    def _read_top_level(self) -> list[Type]:
        declarations = []
        is_compact = False  # A compact source file has methods outside any class.
        for child in members(self.root):
            kind = child.type
            if kind == "import_declaration":
                self._import_nodes.append(child)
            elif kind == "package_declaration":
                self.package = package_name(child)
            elif kind in TYPE_DECLARATIONS:
                declarations.append(child)
            elif kind == "method_declaration":
                is_compact = True
        if self.problems and not self.package:  # Recovery from a syntax error may have given up on the whole file.
            self.package = read_package(self.source)
        prefix = self.package + "." if self.package else ""
        if is_compact:  # The whole file is the body of one class, which is named after the file (JLS 7.3).
            return self.declare(prefix + PurePosixPath(self.source.path).stem, self.root, self.root)[:1]
        return [self.declare_named(prefix, each)[0] for each in declarations]

    def declare_named(self, prefix: str, declaration: Node) -> list[Type]:
        """Do as `declare` does, for a type whose own name goes after `prefix`."""
        return self.declare(prefix + text_of(field(declaration, "name")), declaration, field(declaration, "body"))

    def declare(self, name: str, node: Node, body: Node) -> list[Type]:
        """Record a type and the member types inside it. Return them all, with that type first."""
        declared = Type(self._unused_name(name), node, body)
        self.types[declared.name] = declared
        self.by_body[body.id] = declared
        if node.type in TYPE_DECLARATIONS:
            self.named.setdefault(text_of(field(node, "name")), []).append(declared)
        found = [declared]
        for member in declared.members:
            if member.type in TYPE_DECLARATIONS:
                found += self.declare_named(declared.name + ".", member)
        return found

    def _unused_name(self, name: str) -> str:
        """Two blocks of one method may each declare a class `Row`. The second is then named `Row#2`."""
        unused = name
        count = 1
        while unused in self.types:
            count += 1
            unused = f"{name}#{count}"
        return unused

    @cached_property
    def imports(self) -> list[str]:
        """The imported names. Those imported on demand end in `.*`, and a whole module is just `*`."""
        return [imported_name(node) for node in self._import_nodes]

    @cached_property
    def static_imports(self) -> list[str]:
        """Those of `imports` that name the members of a type."""
        return [imported_name(node) for node in self._import_nodes if any(c.type == "static" for c in node.children)]

    def find_type(self, written: str, offset: int) -> Type | None:
        """Return the type of this file that a name such as `Outer.Inner` means, where it stands at this offset."""
        outermost, *inner_names = written.removeprefix(self.package + ".").split(".")
        candidates = self.named.get(outermost)
        if not candidates:
            return None
        if len(candidates) == 1:
            found = candidates[0]
        else:
            found = min(candidates, key=lambda each: _remoteness(each.node, offset))
        return self.types.get(".".join((found.name, *inner_names)))


def _remoteness(declaration: Node, offset: int) -> tuple[bool, int]:
    """Return a key that sorts first the declarations whose scope holds the offset, and of those the innermost."""
    scope = declaration.parent or declaration
    is_outside = not scope.start_byte <= offset < scope.end_byte
    return is_outside, scope.end_byte - scope.start_byte
