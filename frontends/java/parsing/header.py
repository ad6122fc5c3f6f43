"""Reads the header of a Java file: its package and its imports (JLS 7.4, 7.5).

`read_package` and `read_imports` are for callers who need no more of a file, and so they parse only its header.
"""

import re

from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import members, parse, parts, type_name
from cfgprob.frontends.java.parsing.text import COMMENT, JavaSource

# These patterns only skip needless work: they say how much of the file to parse, and the tree says what that means.
_GAP = rf"(?:[\s;]++|{COMMENT})*+"
_DECLARATION = rf"(?:package|import)\b(?:{COMMENT}|[^;])*+;"
_HEADER = re.compile(rf"{_GAP}(?P<declarations>(?:{_DECLARATION}{_GAP})*+)".encode(), re.DOTALL)


def read_package(source: JavaSource) -> str:
    """Return the name of a file's package, such as "shop.cart", or "" if it declares none."""
    for node in _parse_header(source):
        if node.type == "package_declaration":
            return package_name(node)
    return ""


def read_imports(source: JavaSource) -> list[str]:
    """Return what a file imports, static or not, in source order. `imported_name` shows the forms."""
    return [imported_name(node) for node in _parse_header(source) if node.type == "import_declaration"]


def package_name(declaration: Node) -> str:
    return type_name(parts(declaration)[-1])  # Annotations come before the name.


def imported_name(declaration: Node) -> str:
    """Return a name such as "java.util.List" or "java.util.*". The import of a whole module is just "*"."""
    if any(child.type == "module" for child in declaration.children):
        return "*"
    return ".".join(type_name(child) for child in parts(declaration))


def _parse_header(source: JavaSource) -> list[Node]:
    header = _HEADER.match(source.code)
    assert header  # It can match nothing at all.
    if not header["declarations"] and source.code.startswith(b"@", header.end()):
        # Only the parser can tell whether this annotation belongs to a package or to a class.
        return members(parse(source.code))
    return members(parse(header[0]))
