"""The local variables and parameters of one method, and the places that name each."""

import re
from collections.abc import Iterator
from functools import cached_property

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import Context, context_of
from cfgprob.frontends.java.parsing.syntax import ancestors, text_of, type_name
from cfgprob.frontends.java.resolution.scopes import Variable

Chain = list[Node]  # a node, last, with those around it

PRIMITIVES = frozenset({"boolean", "byte", "short", "char", "int", "long", "float", "double"})
WORD = re.compile(rb"(?<![\w$])[A-Za-z_$\x80-\xff][\w$\x80-\xff]*")
_APART = frozenset({"lambda_expression", "class_body"})
_NO_VARIABLES = frozenset(
    {"labeled_statement", "break_statement", "continue_statement", "switch_label", "scoped_identifier"}
    | {"annotation", "marker_annotation", "element_value_pair", "record_pattern"}
)
_SCOPES = frozenset(
    {"block", "constructor_body", "switch_block", "for_statement", "enhanced_for_statement", "catch_clause"}
    | {"try_with_resources_statement", "method_declaration", "constructor_declaration", "lambda_expression"}
    | {"record_declaration", "program"}
)
_PATTERNS = frozenset({"type_pattern", "record_pattern_component", "instanceof_expression"})


class Local:
    """`declaration` is the node that its name stands in, such as a declarator or a parameter."""

    def __init__(self, method: "Locals", variable: Variable) -> None:
        around = ancestors(method.context.unit.root, variable.name)
        self.method, self.node, self.name = method, variable.name, text_of(variable.name)
        self.declaration = around[-1]
        self.scope = next(each for each in reversed(around) if each.type in _SCOPES)
        self.type = type_name(variable.type).removeprefix("java.lang.") if variable.type else "var"
        if self.declaration.child_by_field_name("dimensions"):
            self.type += "[]"

    @cached_property
    def mentions(self) -> list[Chain]:
        """In this method's own code, after the declaration."""
        method, name, found = self.method, self.name.encode(), []
        start, end = max(self.node.end_byte, method.node.start_byte), min(self.scope.end_byte, method.node.end_byte)
        bound = self.declaration.type in _PATTERNS  # its scope follows the flow, so the name may be another's
        while (start := method.code.find(name, start, end)) >= 0:
            word = WORD.match(method.code, start)
            chain = method.chain_at(*word.span()) if word and word[0] == name else None
            if chain and names_variable(chain) and (not bound or method.find(chain[-1]) is self):
                found.append(chain)
            start += len(name)
        return found


class Locals:
    """What is said here holds for a method's plain graph and its detailed one alike."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self.context: Context = context_of(file)
        self.code = file.source.code
        self.nodes, self.owners = self.context.sites.nodes, self.context.sites.owners
        self.node = self.nodes[flow]
        self._known: dict[int, Local] = {}
        self._found: dict[int, Local | None] = {}

    def find(self, node: Node) -> Local | None:
        """None for a field, and for anything but a name."""
        if node.type != "identifier":
            return None
        if node.id not in self._found:
            variable = self.context.scopes.find(node)
            if variable and (not variable.is_field or self._is_component(variable)):
                if variable.name.id not in self._known:
                    self._known[variable.name.id] = Local(self, variable)
                self._found[node.id] = self._known[variable.name.id]
        return self._found.setdefault(node.id, None)

    def chain_at(self, start: int, end: int) -> Chain | None:
        """The node with just this extent, unless it belongs to a lambda or a class inside the method."""
        node = self.node.named_descendant_for_byte_range(start, end)
        if node is None or node.start_byte != start or node.end_byte != end:
            return None
        chain = [*ancestors(self.node, node), node]
        return None if any(each.type in _APART for each in chain[1:]) else chain

    def visible_at(self, offset: int) -> dict[str, Local]:
        """With those that a lambda or a local class captures."""
        around = ancestors(self.context.unit.root, self.node)
        outermost = next((each for each in around if each.type in _SCOPES - {"program"}), self.node)
        found = (self.find(node) for node in self._names(outermost, offset))
        return {each.name: each for each in found if each and offset < each.scope.end_byte}

    def _names(self, node: Node, end: int) -> Iterator[Node]:
        for word in WORD.finditer(self.code, node.start_byte, end):
            if name := node.named_descendant_for_byte_range(*word.span()):
                yield name
        if self.node.type == "compact_constructor_declaration":
            words = WORD.finditer(self.code, self.node.start_byte, self.node.end_byte)
            yield from filter(None, (self.node.named_descendant_for_byte_range(*each.span()) for each in words))

    def _is_component(self, variable: Variable) -> bool:
        """In a compact constructor, a record's components are parameters (JLS 8.10.4.2)."""
        parent = variable.name.parent if self.node.type == "compact_constructor_declaration" else None
        return parent is not None and parent.type == "formal_parameter"


def names_variable(chain: Chain) -> bool:
    """Rather than a method, a label or another object's field."""
    parent, node = chain[-2:]
    if node.type != "identifier" or parent.type in _NO_VARIABLES:
        return False
    if parent.type in ("method_invocation", "field_access"):
        return parent.child_by_field_name("object") == node
    if parent.type == "method_reference":
        return parent.start_byte == node.start_byte
    return parent.child_by_field_name("name") != node
