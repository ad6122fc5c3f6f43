"""One parsed file: its package, its imports, and the types that it declares."""

from __future__ import annotations

from functools import cached_property
from pathlib import PurePosixPath

from tree_sitter import Node

from cfgprob.frontends.java.parsing.recovery import parse_tolerantly
from cfgprob.frontends.java.parsing.reparsing import Reparser
from cfgprob.frontends.java.parsing.syntax import TYPE_DECLARATIONS, field, members, parts, text_of, type_name
from cfgprob.frontends.java.parsing.text import JavaSource

FIELDS = frozenset({"field_declaration", "constant_declaration", "local_variable_declaration"})


class Type:
    """A class of any kind. `node` is its declaration, or what creates it if it has no name."""

    def __init__(self, name: str, node: Node, body: Node) -> None:
        self.name = name
        self.node = node
        self.members = members(body)

    @cached_property
    def supertypes(self) -> list[str]:
        """As written, with the superclass first."""
        if created := self.node.child_by_field_name("type"):
            return [type_name(created)]
        found: list[Node] = []
        for child in self.node.named_children:
            if child.type == "superclass":
                found += parts(child)
            elif child.type in ("super_interfaces", "extends_interfaces"):
                found += parts(parts(child)[0])
        return [type_name(each) for each in found]


class Unit:
    def __init__(self, source: JavaSource, reparser: Reparser | None = None) -> None:
        self.source = source
        self.root, self.problems = parse_tolerantly(source, reparser)
        self.package = ""
        self.types: dict[str, Type] = {}  # by qualified name
        self.named: dict[str, list[Type]] = {}  # by simple name
        self.by_body: dict[int, Type] = {}  # by the id of the body's node
        self._imports: list[Node] = []
        self.top_level = self._read_top_level()

    def _read_top_level(self) -> list[Type]:
        declarations, compact = [], False
        for child in members(self.root):
            kind = child.type
            if kind == "import_declaration":
                self._imports.append(child)
            elif kind == "package_declaration":
                self.package = type_name(parts(child)[-1])
            elif kind in TYPE_DECLARATIONS:
                declarations.append(child)
            elif kind == "method_declaration":
                compact = True
        prefix = self.package + "." if self.package else ""
        if compact:  # JLS 7.3: the class is named after the file
            return self.declare(prefix + PurePosixPath(self.source.path).stem, self.root, self.root)[:1]
        return [self.declare_named(prefix, each)[0] for each in declarations]

    def declare_named(self, prefix: str, node: Node) -> list[Type]:
        return self.declare(prefix + text_of(field(node, "name")), node, field(node, "body"))

    def declare(self, name: str, node: Node, body: Node) -> list[Type]:
        """Records a type and the member types inside it, and returns them all."""
        unique, count = name, 1
        while unique in self.types:
            count += 1
            unique = f"{name}#{count}"
        found = [self.types.setdefault(unique, Type(unique, node, body))]
        self.by_body[body.id] = found[0]
        if node.type in TYPE_DECLARATIONS:
            self.named.setdefault(text_of(field(node, "name")), []).append(found[0])
        for member in found[0].members:
            if member.type in TYPE_DECLARATIONS:
                found += self.declare_named(unique + ".", member)
        return found

    @cached_property
    def imports(self) -> list[str]:
        """Qualified names. Those imported on demand end in `.*`, and a module is just `*`."""
        found = []
        for node in self._imports:
            name = ".".join(type_name(child) for child in parts(node))
            found.append("*" if any(child.type == "module" for child in node.children) else name)
        return found

    def find_type(self, written: str, offset: int) -> Type | None:
        """The type of this file that a name means at this offset: of several, the one declared nearest around it."""
        head, *rest = written.removeprefix(self.package + ".").split(".")
        candidates = self.named.get(head)
        if not candidates:
            return None
        found = min(candidates, key=lambda each: _distance(each.node, offset)) if candidates[1:] else candidates[0]
        return self.types.get(".".join((found.name, *rest)))


def _distance(declaration: Node, offset: int) -> tuple[bool, int]:
    scope = declaration.parent or declaration
    return not scope.start_byte <= offset < scope.end_byte, scope.end_byte - scope.start_byte
