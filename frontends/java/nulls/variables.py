"""The local variables and parameters of one method, and the places that name each.

Walking a whole syntax tree is slow, so this package searches the text for a word first. That only skips needless
work: the node at each match decides what it is, so the same word in a comment or a string means nothing.
"""

import re
from collections.abc import Iterator
from functools import cache, cached_property

from tree_sitter import Node

from cfgprob.frontends.flow import FileFlows, Flow
from cfgprob.frontends.java.lowering.state import Context, context_of
from cfgprob.frontends.java.parsing.syntax import ancestors, text_of, type_name
from cfgprob.frontends.java.resolution.scopes import Variable

Chain = list[Node]  # a node and those around it: the method comes first, and the node itself last

PRIMITIVES = frozenset({"boolean", "byte", "short", "char", "int", "long", "float", "double"})
PATTERNS = frozenset({"type_pattern", "record_pattern_component", "instanceof_expression"})  # they declare variables

_WORD = re.compile(rb"(?<![\w$])[A-Za-z_$\x80-\xff][\w$\x80-\xff]*")
_HAVE_THEIR_OWN_GRAPHS = frozenset({"lambda_expression", "class_body"})
# A name that stands directly in one of these is a label, a type or a constant.
_NO_VARIABLES = frozenset(
    {"labeled_statement", "break_statement", "continue_statement", "switch_label", "scoped_identifier"}
    | {"annotation", "marker_annotation", "element_value_pair", "record_pattern"}
)
_SCOPES = frozenset(
    {"block", "constructor_body", "switch_block", "for_statement", "enhanced_for_statement", "catch_clause"}
    | {"try_with_resources_statement", "method_declaration", "constructor_declaration", "lambda_expression"}
    | {"record_declaration", "program"}
)


class Local:
    """A local variable or a parameter. `Locals.find` gives one object for each, so they compare by identity."""

    def __init__(self, method: "Locals", name: Node, written_type: Node | None) -> None:
        around = ancestors(method.context.unit.root, name)
        self.method = method
        self.node = name  # the name in its declaration
        self.name = text_of(name)
        self.declaration = around[-1]  # the node that this name stands in, such as a declarator or a parameter
        self.scope = next(each for each in reversed(around) if each.type in _SCOPES)
        self.type = type_name(written_type).removeprefix("java.lang.") if written_type else "var"
        if self.declaration.child_by_field_name("dimensions"):  # as in `int counts[]`
            self.type += "[]"

    @cached_property
    def mentions(self) -> list[Chain]:
        """The places that name it after its declaration, in this method's own code and in source order."""
        method = self.method
        name = self.name.encode()
        start = max(self.node.end_byte, method.node.start_byte)
        end = min(self.scope.end_byte, method.node.end_byte)
        found = []
        while (start := method.code.find(name, start, end)) >= 0:
            word = _WORD.match(method.code, start)
            if word and word[0] == name:
                chain = method.chain_at(*word.span())
                if chain and self._is_named_by(chain):
                    found.append(chain)
            start += len(name)
        return found

    def _is_named_by(self, chain: Chain) -> bool:
        if not _names_a_variable(chain):
            return False
        # A pattern's scope follows the flow, and an inner class may use a captured variable's name for one of its own.
        if self.declaration.type in PATTERNS or self.node.start_byte < self.method.node.start_byte:
            return self.method.find(chain[-1]) is self
        return True


class Locals:
    """Looks up the variables of one method. Its answers hold for the plain graph and the detailed one alike."""

    def __init__(self, file: FileFlows, flow: Flow) -> None:
        self.context: Context = context_of(file)
        self.code = file.source.code
        self.nodes = self.context.sites.nodes  # the syntax node of each site
        self.owners = self.context.sites.owners  # the node that each branch steers
        self.node = self.nodes[flow]  # the method's own node
        self._resolve = cache(self._look_up)
        self._local = cache(self._make_local)

    def find(self, node: Node) -> Local | None:
        """Return the variable that a node names. That is None for a field, and for anything but a name."""
        return self._resolve(node) if node.type == "identifier" else None

    def chain_at(self, start: int, end: int) -> Chain | None:
        """Return the node with just this extent, unless it belongs to a lambda or a class inside the method."""
        node = self.node.named_descendant_for_byte_range(start, end)
        if node is None or node.start_byte != start or node.end_byte != end:
            return None
        chain = [*ancestors(self.node, node), node]
        if any(each.type in _HAVE_THEIR_OWN_GRAPHS for each in chain[1:]):
            return None
        return chain

    def named_in(self, node: Node) -> Iterator[Local]:
        """Yield the variable of each name in an expression, leaving out the lambdas and classes inside it."""
        pending = [[node, node]]
        while pending:
            chain = pending.pop()
            current = chain[-1]
            if current.type == "identifier":
                if (current is node or _names_a_variable(chain)) and (local := self.find(current)):
                    yield local
            elif current.type not in _HAVE_THEIR_OWN_GRAPHS:
                pending += ([current, child] for child in reversed(current.named_children))

    def visible_at(self, offset: int) -> dict[str, Local]:
        """Return the variables in scope at an offset, including those that a lambda or a local class captures."""
        around = ancestors(self.context.unit.root, self.node)
        outermost = next((each for each in around if each.type in _SCOPES - {"program"}), self.node)
        words = list(self._words(outermost, offset))
        if self.node.type == "compact_constructor_declaration":  # Its parameters are declared by the record.
            words += self._words(self.node, self.node.end_byte)
        found = map(self.find, words)
        return {each.name: each for each in found if each and offset < each.scope.end_byte}

    def _look_up(self, identifier: Node) -> Local | None:
        variable = self.context.scopes.find(identifier)
        if variable is None or (variable.is_field and not self._is_component(variable)):
            return None
        return self._local(variable.name, variable.type)

    def _make_local(self, name: Node, written_type: Node | None) -> Local:
        return Local(self, name, written_type)

    def _words(self, node: Node, end: int) -> Iterator[Node]:
        """Yield the node at each word from the start of `node` up to `end`."""
        for word in _WORD.finditer(self.code, node.start_byte, end):
            if found := node.named_descendant_for_byte_range(*word.span()):
                yield found

    def _is_component(self, variable: Variable) -> bool:
        """In a compact constructor, a record's components are parameters (JLS 8.10.4.2)."""
        if self.node.type != "compact_constructor_declaration":
            return False
        parent = variable.name.parent
        return parent is not None and parent.type == "formal_parameter"


def _names_a_variable(chain: Chain) -> bool:
    """Tell the name of a variable from that of a method, a label or another object's field."""
    parent, node = chain[-2:]
    if node.type != "identifier" or parent.type in _NO_VARIABLES:
        return False
    if parent.type in ("method_invocation", "field_access"):
        return parent.child_by_field_name("object") == node
    if parent.type == "method_reference":
        return parent.start_byte == node.start_byte
    return parent.child_by_field_name("name") != node
