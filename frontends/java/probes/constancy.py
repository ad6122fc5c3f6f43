"""Which expressions may be constants (JLS 15.29), although their values come from other files.

A counter would make such an expression an ordinary one. That breaks case labels, narrowing and endless loops, and
silently changes types, interning and class initialisation.
"""

import re

from msgspec import Struct
from tree_sitter import Node

from cfgprob.frontends.java.parsing.syntax import field, parts, text_of, type_name
from cfgprob.frontends.java.resolution import arithmetic
from cfgprob.frontends.java.resolution.scopes import Scopes

_DECLARATION = re.compile(r"\b(?:boolean|byte|short|char|int|long|float|double|String)\s+([\w$]+)\s*=([^;]*);")
_FURTHER = re.compile(r",\s*([\w$]+)\s*=")
_RUNS_CODE = re.compile(r"[\w$]\(|\bnew\b").search
_STRINGS = re.compile(r'"(?:[^"\\]|\\.)*"')
_OPERATIONS = frozenset({"binary_expression", "unary_expression", "ternary_expression", "parenthesized_expression"})


class Vocabulary(Struct):
    """Names that the project gives to what look like constants. So are all in capitals, as a library's are."""

    constants: set[str] = set()

    def learn(self, text: str) -> None:
        in_interface = "interface " in text
        for match in _DECLARATION.finditer(text):
            before = text[max(match.start() - 40, 0) : match.start()]
            modifiers = re.split(r"[;{}()]", before)[-1].split()
            if ("final" in modifiers or in_interface) and not _RUNS_CODE(_STRINGS.sub("", match[2])):
                self.constants.update(each for each in (match[1], *_FURTHER.findall(match[2])) if not each.isupper())

    def may_be_constant(self, name: str) -> bool:
        return name.isupper() or name in self.constants


class Constancy:
    def __init__(self, scopes: Scopes, vocabulary: Vocabulary) -> None:
        self._scopes, self._vocabulary = scopes, vocabulary
        self._values: dict[int, bool] = {}

    def is_possible(self, node: Node) -> bool:
        kind = node.type
        if kind in _OPERATIONS:
            return all(self.is_possible(child) for child in parts(node))
        if kind == "cast_expression":
            return _is_plain(field(node, "type")) and self.is_possible(field(node, "value"))
        if kind == "identifier":
            return self._variable(node)
        if kind == "field_access":
            return self._is_type(field(node, "object")) and self._vocabulary.may_be_constant(
                text_of(field(node, "field"))
            )
        return kind in ("true", "false") or (
            kind.endswith("_literal") and kind not in ("null_literal", "class_literal")
        )

    def _variable(self, name: Node) -> bool:
        variable = self._scopes.find(name)
        if not variable:
            return self._vocabulary.may_be_constant(text_of(name))
        if not (variable.value and variable.type and _is_plain(variable.type)):
            return False
        key = variable.name.id
        if key not in self._values:
            self._values[key] = False  # ends a circular definition
            self._values[key] = self.is_possible(variable.value)
        return self._values[key]

    def _is_type(self, node: Node) -> bool:
        while node.type == "field_access":
            node = field(node, "object")
        return node.type == "identifier" and not self._scopes.find(node)


def _is_plain(written: Node) -> bool:
    return type_name(written).removeprefix("java.lang.") in ("var", *arithmetic.TYPES)
